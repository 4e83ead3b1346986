// The compromises and their configurations, as `one_problem/explorer.py` packs them. Nothing here touches the page.
"use strict";

const NONE = -1;
const UNBOUNDED = { low: -Infinity, high: Infinity, slack: 0 };

function unpacked(texts, Kind) {
  const arrays = {};
  for (const [name, text] of Object.entries(texts)) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
    arrays[name] = new Kind(bytes.buffer);
  }
  return arrays;
}

function rowOf(values, width, row) {
  return values.subarray(row * width, (row + 1) * width);
}

function indices(count) {
  return Array.from({ length: count }, (_, index) => index);
}

class Study {
  constructor({ floats, integers, ...names }) {
    Object.assign(this, names);
    this.floats = unpacked(floats, Float64Array);
    this.integers = unpacked(integers, Int32Array);
    this.count = this.integers.settings.length;
    this.configurationCount = this.integers.methods.length;
    this.compromiseOf = new Int32Array(this.configurationCount);
    this.least = new Float64Array(this.count);
    this.mean = new Float64Array(this.count);
    for (let compromise = 0; compromise < this.count; compromise++) {
      const memberships = this.memberships(compromise);
      this.compromiseOf.fill(compromise, this.integers.starts[compromise], this.integers.starts[compromise + 1]);
      this.least[compromise] = Math.min(...memberships);
      this.mean[compromise] = memberships.reduce((sum, value) => sum + value) / memberships.length;
    }
  }

  name(compromise) {
    return `C${compromise + 1}`;
  }

  membership(compromise, objective) {
    return this.floats.memberships[compromise * this.objectives.length + objective];
  }

  memberships(compromise) {
    return rowOf(this.floats.memberships, this.objectives.length, compromise);
  }

  // `levels` lists each level's objectives. It is empty unless there are more than two levels.
  leastOfLevel(compromise, place) {
    return Math.min(...this.levels[place].map((objective) => this.membership(compromise, objective)));
  }

  values(compromise) {
    return rowOf(this.floats.objectives, this.objectives.length, compromise);
  }

  goals(compromise) {
    return rowOf(this.floats.goals, this.objectives.length, this.integers.settings[compromise]);
  }

  limits(compromise) {
    return rowOf(this.floats.limits, this.objectives.length, this.integers.settings[compromise]);
  }

  parameterValues(compromise) {
    return rowOf(this.floats.parameters, this.parameters.length, this.integers.settings[compromise]);
  }

  // The values of the variables, or null where the page does not hold them.
  point(configuration) {
    const place = this.integers.pointPlaces[configuration];
    return place === NONE ? null : rowOf(this.floats.points, this.variables.length, place);
  }

  // As `points_differ` in configurations.py. A solution that the page has no room for is unlike one that it holds.
  pointsDiffer(configuration, other) {
    const [own, theirs] = [this.point(configuration), this.point(other)];
    if (own === null || theirs === null) return own !== theirs;
    const noise = (first, second) => this.accuracy * Math.max(Math.abs(first), Math.abs(second), this.accuracy);
    return own.some((value, variable) => Math.abs(value - theirs[variable]) > noise(value, theirs[variable]));
  }

  isDominated(compromise) {
    return this.integers.dominatedBy[compromise] !== NONE;
  }

  dominator(compromise) {
    if (this.isDominated(compromise)) return this.name(this.integers.dominatedBy[compromise]);
    return this.integers.isInefficient[compromise] ? this.unlisted : "none";
  }

  // The one that is nearest to the defaults comes first.
  configurations(compromise) {
    const start = this.integers.starts[compromise];
    return indices(this.integers.starts[compromise + 1] - start).map((offset) => start + offset);
  }

  // NaN where the configuration's method does not use the axis.
  axisValue(configuration, axis) {
    return this.floats.axes[configuration * this.axes.length + axis];
  }

  weights(configuration) {
    return rowOf(this.floats.vectors, this.objectives.length, this.integers.vectors[configuration]);
  }

  methodLabels(configurations) {
    const methods = new Set(configurations.map((configuration) => this.integers.methods[configuration]));
    return this.methods.filter((_, method) => methods.has(method));
  }

  scenarioCount(configurations) {
    return configurations.reduce((sum, configuration) => sum + this.integers.counts[configuration], 0);
  }

  // null where the problem or the method was a Python object.
  command(configuration) {
    const setting = this.integers.settings[this.compromiseOf[configuration]];
    const words = [this.commands.of_settings[setting], this.commands.of_methods[this.integers.methods[configuration]]];
    if (words.includes(null)) return null;
    const weights = this.weights(configuration);
    if (weights.some((weight) => weight !== 1)) words.push("--weights", weights.join(","));
    this.axes.forEach(({ flag, usual }, axis) => {
      const value = this.axisValue(configuration, axis);
      if (!Number.isNaN(value) && value !== usual) words.push(flag, value);
    });
    return words.join(" ");
  }

  // The command that scores the stored solution. null without the problem or the variables, or if it is too long.
  scoring(configuration) {
    const { scorings, around_values: aroundValues } = this.commands;
    const start = scorings[this.integers.settings[this.compromiseOf[configuration]]];
    const point = this.point(configuration);
    if (start === null || point === null || aroundValues === null) return null;
    return `${start} ${aroundValues.map((text, variable) => text + (point[variable] ?? "")).join("")}`;
  }
}

// The reader's filters, and the configurations and compromises that meet them. A dimension is a number of each
// configuration, with the range from `low` to `high` in which it must lie.
class Choice {
  constructor(study) {
    this.study = study;
    const ofCompromise = (label, of) => ({ label, of: (configuration) => of(study.compromiseOf[configuration]) });
    const objectives = study.objectives.map((name, k) => ofCompromise(name, (each) => study.membership(each, k)));
    const least = ofCompromise("least membership", (each) => study.least[each]);
    const decision = { label: "decision membership", of: (configuration) => study.floats.decisions[configuration] };
    const decisionLabel = study.levels.length ? "Every decision goal" : "The leader's decision";
    const levels = study.levels.map((_, place) =>
      ofCompromise(`least at level ${place + 1}`, (each) => study.leastOfLevel(each, place)),
    );
    this.memberships = [
      { ...least, boxLabel: "Every objective" },
      ...(study.hasDecision ? [{ ...decision, boxLabel: decisionLabel }] : []),
      ...levels.map((dimension, place) => ({ ...dimension, boxLabel: `Level ${place + 1}` })),
      ...objectives,
    ];
    const parameters = study.parameters.map((name, k) => ofCompromise(name, (each) => study.parameterValues(each)[k]));
    const axes = study.axes.map(({ noun, usual }, axis) => ({
      label: noun,
      usual,
      of: (configuration) => study.axisValue(configuration, axis),
    }));
    this.settings = [...parameters, ...axes.filter((_, axis) => study.axes[axis].isSwept)];
    this.dimensions = [...this.settings, ...this.memberships];
    for (const dimension of this.dimensions) Object.assign(dimension, UNBOUNDED);
    Object.assign(this, { method: NONE, hidesDominated: false });
  }

  get bounded() {
    return this.dimensions.filter(({ low, high }) => low > -Infinity || high < Infinity);
  }

  // By the filters that have no axis.
  admits(configuration) {
    const { study } = this;
    if (this.method !== NONE && study.integers.methods[configuration] !== this.method) return false;
    return !(this.hidesDominated && study.isDominated(study.compromiseOf[configuration]));
  }

  apply() {
    const { study, bounded } = this;
    this.isChosen = new Uint8Array(study.configurationCount);
    this.compromises = [];
    study.compromiseOf.forEach((compromise, configuration) => {
      if (!this.admits(configuration) || bounded.some((dimension) => isOutside(dimension, configuration))) return;
      this.isChosen[configuration] = 1;
      if (this.compromises.at(-1) !== compromise) this.compromises.push(compromise);
    });
  }

  configurations(compromise) {
    return this.study.configurations(compromise).filter((configuration) => this.isChosen[configuration]);
  }
}

// A method that does not use an axis gives the same answer all along it, and NaN is outside no range.
function isOutside({ of, low, high, slack }, configuration) {
  const value = of(configuration);
  return value < low - slack || value > high + slack;
}

// The rule of `store/wide/spreadsheet_text.py`: text that a spreadsheet would run gets an apostrophe.
function csvField(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (value === null) return "";
  const isFormula = /^[=+\-@\t\r\n]/.test(value) && !/^-\d*\.?\d+$/.test(value);
  return `"${isFormula ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

function csvLines(choice, compromises) {
  const { study } = choice;
  const line = (fields) => fields.map(csvField).join(",") + "\r\n";
  const unknownPoint = study.variables.map(() => null);
  const lines = compromises.map((compromise) => {
    const configurations = choice.configurations(compromise);
    return line([
      study.name(compromise),
      study.dominator(compromise),
      study.methodLabels(configurations).join("; "),
      study.scenarioCount(configurations),
      study.least[compromise],
      study.mean[compromise],
      study.command(configurations[0]),
      ...study.parameterValues(compromise),
      ...study.values(compromise),
      ...study.memberships(compromise),
      ...(study.point(configurations[0]) ?? unknownPoint),
      study.floats.decisions[configurations[0]],
    ]);
  });
  return ["\ufeff" + line(study.csvHeadings), ...lines]; // Excel needs the mark
}
