// The explorer's controls, shortlist and plan. Users' names reach the page as text nodes only.
"use strict";

const SHORTLIST_STEP = 8;
const MOST_SHORTLIST_OBJECTIVES = 24;
const ROUTES_STEP = 3;
const MOST_VARIABLES_WITH_ZEROS = 24;
const MOST_UNSCROLLED_VARIABLES = 60;

const study = new Study(JSON.parse(document.getElementById("explorer-data").textContent));
const choice = new Choice(study);
const view = { opened: NONE, rowCount: SHORTLIST_STEP, routeCount: ROUTES_STEP, sorting: null };

function byId(id) {
  return document.getElementById(id);
}

function element(tag, properties = {}, children = []) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(child);
  return made;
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

function gauge(membership) {
  const made = cell(membership.toFixed(3), "gauge");
  made.style.setProperty("--level", `${100 * membership}%`);
  return made;
}

// A long name may break after an underscore or before a bracket.
function breakable(name) {
  const pieces = name.replaceAll("_", "_\0").replaceAll("[", "\0[").split("\0");
  return pieces.flatMap((piece, place) => (place ? [element("wbr"), piece] : [piece]));
}

// Floors

function floorBox(label, dimensions) {
  const input = element("input", { type: "number", min: 0, max: 1, step: "any", placeholder: "0" });
  input.addEventListener("input", () => {
    const floor = input.valueAsNumber > 0 ? input.valueAsNumber : -Infinity;
    for (const dimension of dimensions) Object.assign(dimension, { low: floor, high: Infinity });
    refresh();
  });
  byId("floors").append(element("label", {}, [input, element("span", {}, breakable(label))]));
  return { input, dimensions };
}

function showFloors() {
  for (const { input, dimensions } of floors) {
    const floor = Math.min(...dimensions.map(({ low }) => low));
    const typed = input.valueAsNumber > 0 ? input.valueAsNumber : -Infinity;
    if (typed !== floor) input.value = floor > 0 ? floor : ""; // or "0." could never become "0.5"
  }
}

// The shortlist

const shortlistColumns = [
  { label: "Name", className: "name", key: (compromise) => -compromise, cell: nameCell },
  ...study.parameters.map((label, parameter) =>
    numberColumn(label, (compromise) => study.parameterValues(compromise)[parameter], (value) => cell(precise(value))),
  ),
  numberColumn("Least", (compromise) => study.least[compromise], (value) => cell(value.toFixed(3))),
  numberColumn("Mean", (compromise) => study.mean[compromise], (value) => cell(value.toFixed(3))),
  {
    label: "Dominated by",
    key: (compromise) => -study.integers.dominatedBy[compromise],
    cell: (compromise) => cell(study.dominator(compromise)),
  },
  {
    label: "Methods",
    className: "name",
    key: (compromise) => -study.integers.methods[choice.routes(compromise)[0]],
    cell: (compromise) => cell(study.methodLabels(choice.routes(compromise)).join("; "), "methods"),
  },
  ...study.objectives
    .slice(0, MOST_SHORTLIST_OBJECTIVES)
    .map((label, objective) => numberColumn(label, (compromise) => study.membership(compromise, objective), gauge)),
];

function numberColumn(label, key, toCell) {
  return { label, key, cell: (compromise) => toCell(key(compromise)) };
}

function nameCell(compromise) {
  return cell(element("button", { type: "button" }, [study.name(compromise)]), "name");
}

function heading(column) {
  const button = element("button", { type: "button" }, breakable(column.label));
  button.addEventListener("click", () => {
    view.sorting = column;
    showShortlist();
  });
  const made = element("th", { scope: "col", className: column.className ?? "" }, [button]);
  if (column === view.sorting) made.setAttribute("aria-sort", "descending");
  return made;
}

function shortlistRow(compromise) {
  const cells = shortlistColumns.map((column) => column.cell(compromise));
  const row = element("tr", { className: compromise === view.opened ? "chosen" : "" }, cells);
  row.addEventListener("click", () => {
    Object.assign(view, { opened: compromise, routeCount: ROUTES_STEP });
    show();
    byId("plan").scrollIntoView({ block: "nearest" });
  });
  return row;
}

function sortedShortlist() {
  if (view.sorting === null) return choice.compromises;
  const keys = choice.compromises.map(view.sorting.key);
  return indices(keys.length)
    .sort((first, second) => keys[second] - keys[first])
    .map((place) => choice.compromises[place]);
}

function showShortlist() {
  const found = choice.compromises.length;
  const scenarios = study.integers.hits.reduce((sum, hits, route) => sum + hits * choice.isChosen[route], 0);
  byId("tally").textContent = found
    ? `${whole(found)} of ${counted(study.count, "compromise")}, from ${counted(scenarios, "scenario")}.`
    : "No compromise meets all of that. Lower a floor, or reset.";
  byId("shortlist").replaceChildren(
    element("thead", {}, [element("tr", {}, shortlistColumns.map(heading))]),
    element("tbody", {}, sortedShortlist().slice(0, view.rowCount).map(shortlistRow)),
  );
  byId("more").hidden = found <= view.rowCount;
  byId("download").disabled = found === 0;
}

// The plan

function objectivesTable(compromise, route) {
  const hasWeights = study.takesWeights[study.integers.methods[route]];
  const numbers = ["Value", "Membership", "Goal", "Limit", ...(hasWeights ? ["Priority"] : [])];
  const headings = [
    element("th", { className: "name" }, ["Objective"]),
    ...numbers.map((label) => element("th", {}, [label])),
    element("th", { className: "name" }, ["Of"]),
  ];
  const rows = study.objectives.map((name, objective) =>
    element("tr", {}, [
      element("td", { className: "name" }, breakable(name)),
      cell(precise(study.values(compromise)[objective])),
      gauge(study.membership(compromise, objective)),
      cell(precise(study.goals(compromise)[objective])),
      cell(precise(study.limits(compromise)[objective])),
      ...(hasWeights ? [cell(precise(study.weights(route)[objective]))] : []),
      cell(study.owners[objective], "name"),
    ]),
  );
  const table = element("table", {}, [element("thead", {}, [element("tr", {}, headings)]), element("tbody", {}, rows)]);
  return element("div", { className: "scroll" }, [table]);
}

function variablesList(route) {
  const point = study.point(route);
  if (point === null) {
    const cause = study.variables.length ? "The page has no room for this plan's" : "The run did not store the";
    return [hint(`${cause} variables. A command below prints them.`)];
  }
  const isFew = point.length <= MOST_VARIABLES_WITH_ZEROS;
  const shown = indices(point.length).filter((variable) => isFew || Math.abs(point[variable]) >= study.negligible);
  const entries = shown.map((variable) =>
    element("div", {}, [element("dt", {}, [study.variables[variable]]), element("dd", {}, [precise(point[variable])])]),
  );
  const zeros = point.length - shown.length;
  const list = element("dl", shown.length > MOST_UNSCROLLED_VARIABLES ? { className: "long", tabIndex: 0 } : {}, entries);
  return [list, ...(zeros ? [hint(`At 0, and not listed: ${counted(zeros, "variable")}.`)] : [])];
}

function hint(text) {
  return element("p", { className: "hint" }, [text]);
}

function commandBox(command) {
  const pieces = command.split(/(\s)/).map((piece) => (piece.startsWith("--") ? element("span", {}, [piece]) : piece));
  return element("pre", {}, pieces);
}

// `shown` is the route whose variables are on the page.
function routeLines(route, shown) {
  const { methods, hits, isTied, isProved } = study.integers;
  const facts = [study.methods[methods[route]]];
  study.axes.forEach(({ noun, isSwept }, axis) => {
    const value = study.axisValue(route, axis);
    if (isSwept && !Number.isNaN(value)) facts.push(`${noun} ${precise(value)}`);
  });
  if (hits[route] > 1) facts.push(`one of ${whole(hits[route])} weight vectors`);
  if (study.pointsDiffer(route, shown)) facts.push("the same objectives from other variables");
  if (isTied[route]) facts.push("tied, so it may give another point that is as good for the method");
  if (!isProved[route]) facts.push("not proved optimal");
  const command = study.command(route);
  const missing = "The problem or the method was a Python object, so there is no command.";
  return [hint(facts.join(", ")), command === null ? hint(missing) : commandBox(command)];
}

function routesList(routes) {
  const lines = routes.slice(0, view.routeCount).flatMap((route) => routeLines(route, routes[0]));
  if (routes.length > view.routeCount) {
    const more = element("button", { type: "button" }, [`Show more of the ${whole(routes.length)} ways`]);
    more.addEventListener("click", () => {
      view.routeCount *= 4;
      showPlan();
    });
    lines.push(element("p", {}, [more]));
  }
  return [hint(study.commands.advice), ...lines];
}

function scoringLines(route) {
  const command = study.scoring(route);
  if (command === null) return [];
  const summary = element("summary", {}, ["The command that scores and audits exactly this point"]);
  return [element("details", {}, [summary, commandBox(command)])];
}

// The variables and priorities are those of the first way that meets the reader's choice.
function showPlan() {
  const compromise = view.opened;
  byId("plan").hidden = compromise === NONE;
  if (compromise === NONE) return;
  const setting = study.parameterValues(compromise);
  const values = study.parameters.map((name, place) => `${name} = ${precise(setting[place])}`);
  const routes = choice.routes(compromise);
  byId("plan").replaceChildren(
    element("h3", {}, [[study.name(compromise), ...values].join(", ")]),
    objectivesTable(compromise, routes[0]),
    element("h4", {}, ["Variables"]),
    ...variablesList(routes[0]),
    element("h4", {}, ["To get it again"]),
    ...routesList(routes),
    ...scoringLines(routes[0]),
  );
}

// The whole

function download() {
  const address = URL.createObjectURL(new Blob(csvLines(choice), { type: "text/csv;charset=utf-8" }));
  element("a", { href: address, download: "shortlist.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

let pendingDrawing = null;

// After the tables, and once for a burst of keys.
function drawSoon() {
  clearTimeout(pendingDrawing);
  pendingDrawing = setTimeout(() => coordinates.draw(view.opened), 60);
}

function show() {
  showFloors();
  showShortlist();
  showPlan();
  drawSoon();
}

function refresh() {
  choice.apply();
  view.rowCount = SHORTLIST_STEP;
  if (!choice.compromises.includes(view.opened)) view.opened = NONE;
  show();
}

function readControls() {
  choice.hidesDominated = byId("undominated").checked;
  choice.method = byId("method").value === "" ? NONE : Number(byId("method").value);
  refresh();
}

const floors = [
  floorBox("All of them", choice.memberships),
  ...choice.memberships.map((dimension) => floorBox(dimension.label, [dimension])),
];
const coordinates = new Coordinates(byId("coordinates"), byId("drawn"), choice, refresh);

study.methods.forEach((label, method) => byId("method").append(element("option", { value: method }, [label])));
byId("method").addEventListener("change", readControls);
byId("undominated").addEventListener("change", readControls);
byId("download").addEventListener("click", download);
byId("more").addEventListener("click", () => {
  view.rowCount *= 3;
  showShortlist();
});
byId("reset").addEventListener("click", () => {
  choice.reset();
  byId("undominated").checked = false;
  byId("method").value = "";
  refresh();
});
window.addEventListener("resize", drawSoon);
byId("explorer").hidden = false;
readControls();
