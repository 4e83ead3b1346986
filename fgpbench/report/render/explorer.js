// The explorer's filters, shortlist and open solution. Users' names reach the page as text nodes only.
"use strict";

const SHORTLIST_STEP = 8;
const MOST_SHORTLIST_OBJECTIVES = 24;
const CONFIGURATIONS_STEP = 3;
const MOST_VARIABLES_WITH_ZEROS = 24;
const MOST_UNSCROLLED_VARIABLES = 60;
const DECIMALS = 3; // of a membership, here and in the page's tables
const PRINTED_WIDTH = 620; // pixels, on A4
const ARROW_STEPS = { ArrowUp: 0.01, ArrowDown: -0.01 };

const study = new Study(JSON.parse(document.getElementById("explorer-data").textContent));
const choice = new Choice(study);
const FIRST_VIEW = { opened: NONE, rowCount: SHORTLIST_STEP, sortedBy: 0, isDescending: false };
const view = { ...FIRST_VIEW, configurationCount: CONFIGURATIONS_STEP };

function byId(id) {
  return document.getElementById(id);
}

function element(tag, properties = {}, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
}

function button(id, children, onClick) {
  return element("button", { type: "button", id, onclick: onClick }, children);
}

function hint(text) {
  return element("p", { className: "hint" }, [text]);
}

function whole(value) {
  return Math.round(value).toLocaleString("en-US");
}

function counted(number, noun) {
  return `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
}

// As `precise` in notation.py.
function precise(value) {
  if (Number.isNaN(value)) return "\u2013";
  const size = Math.abs(value);
  if (size < study.negligible) return "0";
  const text = size >= 999.95 && size < 1e12 ? whole(value) : String(Number(value.toPrecision(4)));
  return text.replace("-", "\u2212");
}

function cell(text, className = "") {
  return element("td", { className }, [text]);
}

function fixed(membership) {
  return Number.isNaN(membership) ? "\u2013" : membership.toFixed(DECIMALS);
}

function gauge(membership) {
  const made = cell(fixed(membership), "gauge");
  made.style.setProperty("--level", `${100 * membership}%`);
  return made;
}

// A long name may break after an underscore or before a bracket.
function breakable(name) {
  const pieces = name.replaceAll("_", "_\0").replaceAll("[", "\0[").split("\0");
  return pieces.flatMap((piece, place) => (place ? [element("wbr"), piece] : [piece]));
}

// The filters

// The number in a box, with a decimal point or comma. It is 0 for none yet, and NaN if it is not from 0 to 1.
function typedMinimum(box) {
  const text = box.value.trim().replace(",", ".");
  const value = /^\d*\.?\d*$/.test(text) ? Number("0" + text) : NaN;
  return value <= 1 ? value : NaN;
}

function minimumBox(dimension) {
  const box = element("input", { inputMode: "decimal", placeholder: "0", autocomplete: "off" });
  box.setAttribute("aria-describedby", "how refused");
  box.addEventListener("input", () => {
    dimension.high = Infinity;
    refilter();
  });
  box.addEventListener("keydown", (event) => {
    if (!(event.key in ARROW_STEPS)) return;
    event.preventDefault();
    const stepped = Math.min(Math.max((typedMinimum(box) || 0) + ARROW_STEPS[event.key], 0), 1);
    box.value = Number(stepped.toFixed(DECIMALS));
    box.dispatchEvent(new Event("input"));
  });
  const label = element("span", {}, breakable(dimension.boxLabel ?? dimension.label));
  byId("minimums").append(element("label", {}, [box, label]));
  return box;
}

// The range of a membership is rounded, so that its box shows exactly what applies.
function onDrag(dimension, low, high) {
  const rounded = (value) => Math.round(value * 100) / 100;
  if (dimension.box) {
    dimension.box.value = rounded(low) > 0 ? rounded(low) : "";
    dimension.high = rounded(high) < 1 ? rounded(high) : Infinity;
  } else {
    Object.assign(dimension, { low, high });
  }
  refilter();
}

// The controls are the one source of the filters, so that the list cannot disagree with them.
function readControls() {
  const refused = [];
  for (const dimension of choice.memberships) {
    const { box } = dimension;
    const minimum = typedMinimum(box);
    // Half a unit of the last digit, so that a membership meets the minimum as which it is shown.
    const decimals = Math.max(box.value.trim().split(/[.,]/)[1]?.length ?? 0, DECIMALS);
    dimension.slack = 0.5 * 10 ** -decimals + study.accuracy;
    dimension.low = minimum > 0 ? minimum : -Infinity;
    box.setAttribute("aria-invalid", Number.isNaN(minimum));
    if (Number.isNaN(minimum)) refused.push(`"${box.value}" for ${dimension.label}`);
  }
  byId("refused").textContent = refused.length ? `From 0 to 1, such as 0.6. Not applied: ${refused.join("; ")}.` : "";
  byId("refused").hidden = refused.length === 0;
  choice.hidesDominated = byId("undominated").checked;
  choice.method = Number(byId("method").value);
  choice.apply();
}

function filtersInWords() {
  const filters = choice.bounded.map(({ label, low, high, box }) => {
    const [from, to] = [low, high].map(box ? String : precise);
    if (high === Infinity) return `${label} at least ${from}`;
    return low === -Infinity ? `${label} at most ${to}` : `${label} from ${from} to ${to}`;
  });
  if (choice.method !== NONE) filters.push(`method ${study.methods[choice.method]}`);
  if (choice.hidesDominated) filters.push("not dominated");
  return filters.length ? `Filters: ${filters.join("; ")}.` : "No filter is set.";
}

// The shortlist

const methodsOf = (compromise) => study.methodLabels(choice.configurations(compromise)).join("; ");
const decisionOf = (compromise) => study.floats.decisions[choice.configurations(compromise)[0]];
const { dominatedBy, isInefficient } = study.integers;
const shortlistColumns = [
  { label: "Name", className: "name", key: (compromise) => compromise, cell: nameCell },
  ...study.parameters.map((label, parameter) =>
    numberColumn(label, (compromise) => study.parameterValues(compromise)[parameter], (value) => cell(precise(value))),
  ),
  numberColumn("Least", (compromise) => study.least[compromise]),
  numberColumn("Mean", (compromise) => study.mean[compromise]),
  ...(study.hasDecision ? [numberColumn("Decision", decisionOf)] : []),
  {
    label: "Dominated by",
    key: (compromise) => (study.isDominated(compromise) ? dominatedBy[compromise] : isInefficient[compromise] - 2),
    cell: (compromise) => cell(study.dominator(compromise)),
  },
  { label: "Methods", className: "name", key: methodsOf, cell: (compromise) => cell(methodsOf(compromise), "methods") },
  ...study.objectives
    .slice(0, MOST_SHORTLIST_OBJECTIVES)
    .map((label, objective) => numberColumn(label, (compromise) => study.membership(compromise, objective), gauge)),
];

function numberColumn(label, key, toCell = (value) => cell(fixed(value))) {
  return { label, key, cell: (compromise) => toCell(key(compromise)), startsDescending: true };
}

function nameCell(compromise) {
  const opener = button(`open-${compromise}`, [study.name(compromise)]);
  opener.setAttribute("aria-expanded", compromise === view.opened);
  return cell(opener, "name");
}

function heading({ label, className = "", startsDescending = false }, place) {
  const isSorted = place === view.sortedBy;
  const sort = () => show({ sortedBy: place, isDescending: isSorted ? !view.isDescending : startsDescending });
  const made = element("th", { scope: "col", className }, [button(`sort-${place}`, breakable(label), sort)]);
  if (isSorted) made.setAttribute("aria-sort", view.isDescending ? "descending" : "ascending");
  return made;
}

function shortlistRow(compromise) {
  const cells = shortlistColumns.map((column) => column.cell(compromise));
  const row = element("tr", { className: compromise === view.opened ? "chosen" : "" }, cells);
  row.addEventListener("click", () => {
    show({ opened: compromise, configurationCount: CONFIGURATIONS_STEP });
    byId("solution").scrollIntoView({ block: "nearest" });
  });
  return row;
}

function sortedShortlist() {
  const keys = choice.compromises.map(shortlistColumns[view.sortedBy].key).map((key) => key || 0); // NaN has no order
  const sign = view.isDescending ? -1 : 1;
  return indices(keys.length)
    .sort((first, second) => sign * ((keys[first] > keys[second]) - (keys[first] < keys[second])))
    .map((place) => choice.compromises[place]);
}

function showShortlist() {
  const found = choice.compromises.length;
  const scenarios = study.integers.counts.reduce((sum, count, place) => sum + count * choice.isChosen[place], 0);
  const cut = found > view.rowCount ? ` The first ${whole(view.rowCount)} are listed.` : "";
  byId("tally").textContent = found
    ? `${whole(found)} of ${counted(study.count, "compromise")}, from ${counted(scenarios, "scenario")}.`
    : "No compromise meets every filter. Lower a minimum, or reset.";
  byId("applied").textContent = filtersInWords() + cut;
  byId("shortlist").tHead.replaceChildren(element("tr", {}, shortlistColumns.map(heading)));
  byId("shortlist").tBodies[0].replaceChildren(...sortedShortlist().slice(0, view.rowCount).map(shortlistRow));
  byId("more").hidden = !cut;
  byId("download").disabled = found === 0;
}

// The open solution

function objectivesTable(compromise, configuration) {
  const hasWeights = study.takesWeights[study.integers.methods[configuration]];
  const numbers = ["Value", "Membership", "Goal", "Limit", ...(hasWeights ? ["Priority (weight)"] : [])];
  const headings = [
    element("th", { className: "name" }, ["Objective"]),
    ...numbers.map((label) => element("th", {}, [label])),
    element("th", { className: "name" }, ["Decision maker"]),
  ];
  const rows = study.objectives.map((name, objective) =>
    element("tr", {}, [
      element("td", { className: "name" }, breakable(name)),
      cell(precise(study.values(compromise)[objective])),
      gauge(study.membership(compromise, objective)),
      cell(precise(study.goals(compromise)[objective])),
      cell(precise(study.limits(compromise)[objective])),
      ...(hasWeights ? [cell(precise(study.weights(configuration)[objective]))] : []),
      cell(study.owners[objective], "name"),
    ]),
  );
  const table = element("table", {}, [element("thead", {}, [element("tr", {}, headings)]), element("tbody", {}, rows)]);
  return element("div", { className: "scroll" }, [table]);
}

function variablesList(configuration) {
  const point = study.point(configuration);
  if (point === null) {
    const cause = study.variables.length ? "The page has no room for this solution's" : "The run did not store the";
    return [hint(`${cause} variables. A command below prints them.`)];
  }
  const isFew = point.length <= MOST_VARIABLES_WITH_ZEROS;
  const shown = indices(point.length).filter((variable) => isFew || Math.abs(point[variable]) >= study.negligible);
  const entries = shown.map((variable) =>
    element("div", {}, [element("dt", {}, [study.variables[variable]]), element("dd", {}, [precise(point[variable])])]),
  );
  const zeros = point.length - shown.length;
  const scrolling = shown.length > MOST_UNSCROLLED_VARIABLES ? { className: "long", tabIndex: 0 } : {};
  const list = element("dl", scrolling, entries);
  return [list, ...(zeros ? [hint(`At 0, and not listed: ${counted(zeros, "variable")}.`)] : [])];
}

function commandBox(id, command) {
  const pieces = command.split(/(\s)/).map((piece) => (piece.startsWith("--") ? element("span", {}, [piece]) : piece));
  const text = element("pre", {}, pieces);
  const copy = button(id, ["Copy"], async () => {
    try {
      await navigator.clipboard.writeText(command);
      copy.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(text); // a page that is served by plain HTTP has no clipboard
      copy.textContent = "Selected: now copy it";
    }
  });
  copy.addEventListener("blur", () => (copy.textContent = "Copy"));
  return element("div", { className: "command" }, [text, copy]);
}

// `shown` is the configuration whose variables are on the page.
function configurationLines(configuration, shown) {
  const { methods, counts, isTied, isProved } = study.integers;
  const facts = [study.methods[methods[configuration]]];
  study.axes.forEach(({ noun, isSwept }, axis) => {
    const value = study.axisValue(configuration, axis);
    if (isSwept && !Number.isNaN(value)) facts.push(`${noun} ${precise(value)}`);
  });
  if (study.hasDecision) facts.push(`decision membership ${fixed(study.floats.decisions[configuration])}`);
  if (counts[configuration] > 1) facts.push(`one of ${whole(counts[configuration])} weight vectors`);
  if (study.pointsDiffer(configuration, shown)) facts.push("the same objectives from other variables");
  if (isTied[configuration]) facts.push("has alternative optima, so the command may give another of them");
  if (!isProved[configuration]) facts.push("not proved optimal");
  const command = study.command(configuration);
  const missing = "The problem or the method was a Python object, so there is no command.";
  return [hint(facts.join(", ")), command === null ? hint(missing) : commandBox(`copy-${configuration}`, command)];
}

function configurationsList(configurations) {
  const count = view.configurationCount;
  const lines = configurations.slice(0, count).flatMap((each) => configurationLines(each, configurations[0]));
  if (configurations.length > count) {
    const more = () => {
      show({ configurationCount: 4 * count });
      (byId(`copy-${configurations[count]}`) ?? byId(`open-${view.opened}`))?.focus();
    };
    const label = `Show more of the ${whole(configurations.length)} configurations`;
    lines.push(element("p", {}, [button("more-configurations", [label], more)]));
  }
  return [hint(study.commands.advice), ...lines];
}

function scoringLines(configuration) {
  const command = study.scoring(configuration);
  if (command === null) return [];
  const summary = element("summary", {}, ["The command that scores and audits exactly this solution"]);
  return [element("details", {}, [summary, commandBox("copy-scoring", command)])];
}

function levelLines(compromise) {
  if (!study.levels.length) return [];
  const least = study.levels.map((_, place) => `${fixed(study.leastOfLevel(compromise, place))} at level ${place + 1}`);
  return [element("p", { id: "levels" }, [`The least membership is ${least.join(", ")}.`])];
}

function decisionLines(configuration) {
  if (!study.hasDecision) return [];
  const membership = fixed(study.floats.decisions[configuration]);
  const whose = study.levels.length ? "with a decision goal" : "of the leader";
  const meaning = Number(membership) === 0 ? ` A variable ${whose} has used up its tolerance.` : "";
  return [element("p", { id: "decision" }, [`The decision membership is ${membership}.${meaning}`])];
}

// The variables, priorities and decision membership are those of the first configuration that meets the filters.
function showSolution() {
  const compromise = view.opened;
  byId("solution").hidden = compromise === NONE;
  if (compromise === NONE) return;
  const setting = study.parameterValues(compromise);
  const values = study.parameters.map((name, place) => `${name} = ${precise(setting[place])}`);
  const configurations = choice.configurations(compromise);
  byId("solution").replaceChildren(
    element("h3", {}, [[study.name(compromise), ...values].join(", ")]),
    objectivesTable(compromise, configurations[0]),
    ...levelLines(compromise),
    ...decisionLines(configurations[0]),
    element("h4", {}, ["Variables"]),
    ...variablesList(configurations[0]),
    element("h4", {}, ["To reproduce it"]),
    ...configurationsList(configurations),
    ...scoringLines(configurations[0]),
  );
}

// The whole

function download() {
  const file = new Blob(csvLines(choice, sortedShortlist()), { type: "text/csv;charset=utf-8" });
  const address = URL.createObjectURL(file);
  element("a", { href: address, download: "shortlist.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

let pendingDrawing = null;

// After the tables, and once for a burst of keys.
function drawSoon() {
  clearTimeout(pendingDrawing);
  pendingDrawing = setTimeout(() => coordinates.draw(view.opened), 60);
}

function show(changes) {
  Object.assign(view, changes);
  if (!choice.compromises.includes(view.opened)) view.opened = NONE;
  const focused = document.activeElement;
  showShortlist();
  showSolution();
  if (!focused.isConnected) byId(focused.id)?.focus({ preventScroll: true }); // on the button that replaces it
  drawSoon();
  remember();
}

function refilter() {
  readControls();
  show({ rowCount: SHORTLIST_STEP });
}

// The browser's history keeps the filters and the view, for Back and Reload. A report that was written anew may have
// other dimensions and methods, and then starts afresh.
const layoutKey = JSON.stringify([choice.dimensions.map(({ label }) => label), study.methods, study.count]);

function remember() {
  const ranges = choice.dimensions.map(({ low, high, box }) => ({ low, high, typed: box?.value }));
  history.replaceState({ layoutKey, view, ranges, method: choice.method, hidesDominated: choice.hidesDominated }, "");
}

function restore({ view: shown = FIRST_VIEW, ranges = [], method = NONE, hidesDominated = false }) {
  choice.dimensions.forEach((dimension, place) => {
    const { low, high, typed = "" } = ranges[place] ?? UNBOUNDED;
    Object.assign(dimension, { low, high });
    if (dimension.box) dimension.box.value = typed;
  });
  byId("method").value = method;
  byId("undominated").checked = hidesDominated;
  readControls();
  show(shown);
}

for (const dimension of choice.memberships) dimension.box = minimumBox(dimension);
const coordinates = new Coordinates(byId("coordinates"), byId("drawn"), choice, onDrag);

study.methods.forEach((label, method) => byId("method").append(element("option", { value: method }, [label])));
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("method").addEventListener("change", refilter);
byId("undominated").addEventListener("change", refilter);
byId("reset").addEventListener("click", () => restore({}));
byId("download").addEventListener("click", download);
byId("more").addEventListener("click", () => {
  const firstNew = view.rowCount;
  show({ rowCount: 3 * firstNew });
  byId("shortlist").tBodies[0].rows[firstNew].querySelector("button").focus();
});
window.addEventListener("resize", drawSoon);
window.addEventListener("beforeprint", () => {
  for (const wide of document.querySelectorAll("#explorer .scroll > *")) {
    wide.style.setProperty("--print-zoom", Math.min(PRINTED_WIDTH / wide.scrollWidth, 1)); // paper cannot scroll
  }
});
byId("explorer").hidden = false;
restore(history.state?.layoutKey === layoutKey ? history.state : {});
