// The compromises and their routes, as `one_problem/explorer.py` packs them. Nothing here touches the page.
"use strict";

const NONE = -1;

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
    this.routeCount = this.integers.methods.length;
    this.ownerOfRoute = new Int32Array(this.routeCount);
    this.least = new Float64Array(this.count);
    this.mean = new Float64Array(this.count);
    for (let compromise = 0; compromise < this.count; compromise++) {
      const memberships = this.memberships(compromise);
      this.ownerOfRoute.fill(compromise, this.integers.starts[compromise], this.integers.starts[compromise + 1]);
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

  // null where the page does not hold it.
  point(route) {
    const place = this.integers.pointPlaces[route];
    return place === NONE ? null : rowOf(this.floats.points, this.variables.length, place);
  }

  // As `points_differ` in routes.py. A point that the page has no room for is unlike one that it holds.
  pointsDiffer(route, other) {
    const [own, theirs] = [this.point(route), this.point(other)];
    if (own === null || theirs === null) return own !== theirs;
    const noise = (first, second) => this.accuracy * Math.max(Math.abs(first), Math.abs(second), this.accuracy);
    return own.some((value, variable) => Math.abs(value - theirs[variable]) > noise(value, theirs[variable]));
  }

  isDominated(compromise) {
    return this.integers.dominatedBy[compromise] !== NONE;
  }

  dominator(compromise) {
    if (this.isDominated(compromise)) return this.name(this.integers.dominatedBy[compromise]);
    return this.integers.isInefficient[compromise] ? "a point of G" : "none";
  }

  // The plainest comes first.
  routes(compromise) {
    const start = this.integers.starts[compromise];
    return indices(this.integers.starts[compromise + 1] - start).map((offset) => start + offset);
  }

  // NaN where the route's method does not use the axis.
  axisValue(route, axis) {
    return this.floats.axes[route * this.axes.length + axis];
  }

  weights(route) {
    return rowOf(this.floats.vectors, this.objectives.length, this.integers.vectors[route]);
  }

  methodLabels(routes) {
    const methods = new Set(routes.map((route) => this.integers.methods[route]));
    return this.methods.filter((_, method) => methods.has(method));
  }

  scenarioCount(routes) {
    return routes.reduce((sum, route) => sum + this.integers.hits[route], 0);
  }

  // null where the problem or the method was a Python object.
  command(route) {
    const setting = this.integers.settings[this.ownerOfRoute[route]];
    const words = [this.commands.ofSettings[setting], this.commands.ofMethods[this.integers.methods[route]]];
    if (words.includes(null)) return null;
    const weights = this.weights(route);
    if (weights.some((weight) => weight !== 1)) words.push("--weights", weights.join(","));
    this.axes.forEach(({ flag, usual }, axis) => {
      const value = this.axisValue(route, axis);
      if (!Number.isNaN(value) && value !== usual) words.push(flag, value);
    });
    return words.join(" ");
  }

  // The command that scores the route's very point. null without the problem or the point, or if it is too long.
  scoring(route) {
    const { scorings, aroundValues } = this.commands;
    const start = scorings[this.integers.settings[this.ownerOfRoute[route]]];
    const point = this.point(route);
    if (start === null || point === null || aroundValues === null) return null;
    return `${start} ${aroundValues.map((text, variable) => text + (point[variable] ?? "")).join("")}`;
  }
}

// What the reader has asked for, and the routes and compromises that meet it.
class Choice {
  constructor(study) {
    this.study = study;
    this.memberships = study.objectives.map((label, objective) => ({
      label,
      slack: study.accuracy,
      of: (route) => study.membership(study.ownerOfRoute[route], objective),
    }));
    const parameters = study.parameters.map((label, parameter) => ({
      label,
      of: (route) => study.parameterValues(study.ownerOfRoute[route])[parameter],
    }));
    const axes = study.axes.map(({ noun, usual }, axis) => ({
      label: noun,
      usual,
      of: (route) => study.axisValue(route, axis),
    }));
    this.settings = [...parameters, ...axes.filter((_, axis) => study.axes[axis].isSwept)];
    this.reset();
  }

  get dimensions() {
    return [...this.settings, ...this.memberships];
  }

  reset() {
    for (const dimension of this.dimensions) Object.assign(dimension, { low: -Infinity, high: Infinity });
    this.method = NONE;
    this.hidesDominated = false;
  }

  // By the choices that have no axis.
  admits(route) {
    const { study } = this;
    if (this.method !== NONE && study.integers.methods[route] !== this.method) return false;
    return !(this.hidesDominated && study.isDominated(study.ownerOfRoute[route]));
  }

  apply() {
    const { study } = this;
    const bounded = this.dimensions.filter(({ low, high }) => low > -Infinity || high < Infinity);
    this.isChosen = new Uint8Array(study.routeCount);
    this.compromises = [];
    for (let route = 0; route < study.routeCount; route++) {
      if (!this.admits(route) || bounded.some((dimension) => isOutside(dimension, route))) continue;
      this.isChosen[route] = 1;
      if (this.compromises.at(-1) !== study.ownerOfRoute[route]) this.compromises.push(study.ownerOfRoute[route]);
    }
  }

  routes(compromise) {
    return this.study.routes(compromise).filter((route) => this.isChosen[route]);
  }
}

// A method that does not use an axis gives the same answer all along it, and NaN is outside no range.
function isOutside({ of, low, high, slack = 0 }, route) {
  const value = of(route);
  return value < low - slack || value > high + slack;
}

// The rule of `store/wide/spreadsheet_text.py`: text that a spreadsheet would run gets an apostrophe.
function csvField(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (value === null) return "";
  const isFormula = /^[=+\-@\t\r\n]/.test(value) && !/^-\d*\.?\d+$/.test(value);
  return `"${isFormula ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

function csvLines(choice) {
  const { study } = choice;
  const line = (fields) => fields.map(csvField).join(",") + "\r\n";
  const unknownPoint = study.variables.map(() => null);
  const lines = choice.compromises.map((compromise) => {
    const routes = choice.routes(compromise);
    return line([
      study.name(compromise),
      study.dominator(compromise),
      study.methodLabels(routes).join("; "),
      study.scenarioCount(routes),
      study.least[compromise],
      study.mean[compromise],
      study.command(routes[0]),
      ...study.parameterValues(compromise),
      ...study.values(compromise),
      ...study.memberships(compromise),
      ...(study.point(routes[0]) ?? unknownPoint),
    ]);
  });
  return ["\ufeff" + line(study.csvHeadings), ...lines]; // Excel needs the mark
}
