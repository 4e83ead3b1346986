// The parallel coordinates, by plotly.js. Filters apply to every configuration, but only a sample of many is drawn.
"use strict";

const MOST_LINES = { chosen: 2000, others: 1000 };
const MOST_LINES_IN_SOFTWARE = { chosen: 200, others: 100 }; // with no graphics card, a line takes a millisecond
const SOFTWARE_RENDERERS = /SwiftShader|llvmpipe|Basic Render|Software/i;
const MOST_MEMBERSHIP_AXES = 26; // the least membership, the decision's and 24 objectives
const MOST_TICKS = 12;
const LONGEST_LABEL = 28;
const AXIS_WIDTH = 52; // pixels
// For the dominated, the others, and the one that is open. The blues fade then, so that its line shows.
const COLOURS = [[0, "#9cc4de"], [0.5, "#0072b2"], [1, "#b83200"]];
const FADED_COLOURS = [[0, "#cfe3f0"], [0.5, "#8dbbd9"], [1, "#b83200"]];

// Plotly reads tags and entities in a label, and mathematics between dollar signs.
function plainLabel(text) {
  const letters = [...text];
  const short = letters.length > LONGEST_LABEL ? letters.slice(0, LONGEST_LABEL - 1).join("") + "\u2026" : text;
  return short.replace(/[&<>$]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

function evenSample(items, most) {
  return items.length <= most ? items : indices(most).map((place) => items[Math.floor((place * items.length) / most)]);
}

// The name of what draws WebGL, or null if that is switched off.
function webGlRenderer() {
  const context = document.createElement("canvas").getContext("webgl");
  if (context === null) return null;
  const names = context.getExtension("WEBGL_debug_renderer_info");
  return String(context.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? context.RENDERER));
}

class Coordinates {
  constructor(holder, note, choice, onDrag) {
    Object.assign(this, { holder, note, choice, onDrag });
    const renderer = webGlRenderer();
    this.canDraw = renderer !== null;
    this.most = SOFTWARE_RENDERERS.test(renderer) ? MOST_LINES_IN_SOFTWARE : MOST_LINES;
    const memberships = choice.memberships.slice(0, MOST_MEMBERSHIP_AXES);
    this.dimensions = [...choice.settings, ...memberships];
    this.scales = new Map(memberships.map((dimension) => [dimension, { range: [0, 1], tickformat: ".1f" }]));
    for (const dimension of choice.settings) this.scales.set(dimension, this.settingScale(dimension));
    this.order = indices(this.dimensions.length); // the reader may drag an axis to another place
  }

  settingScale(dimension) {
    const values = new Set(indices(this.choice.study.configurationCount).map(dimension.of));
    const known = [...values].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
    const range = [known[0] ?? 0, known.at(-1) ?? 0];
    return known.length > MOST_TICKS ? { range } : { range, tickvals: known, ticktext: known.map(precise) };
  }

  draw(opened) {
    if (!this.canDraw) {
      this.note.textContent = "This browser has WebGL switched off, so there is no plot. The filters still work.";
      return;
    }
    const { study } = this.choice;
    const configurations = this.drawnConfigurations(opened);
    const shade = (compromise) => (compromise === opened ? 1 : study.isDominated(compromise) ? 0 : 0.5);
    const trace = {
      type: "parcoords",
      dimensions: this.order.map((place) => this.axis(place, configurations)),
      line: {
        color: configurations.map((configuration) => shade(study.compromiseOf[configuration])),
        colorscale: opened === NONE ? COLOURS : FADED_COLOURS,
        cmin: 0,
        cmax: 1,
      },
      unselected: { line: { color: "#d9d9d9", opacity: 0.5 } },
      labelangle: -35,
      labelfont: { size: 12, color: "#1c2024" },
      tickfont: { size: 11, color: "#1c2024" },
      rangefont: { size: 1, color: "rgba(0, 0, 0, 0)" },
    };
    const isFirst = !this.holder.on;
    Plotly.react(this.holder, [trace], this.layout(), { displayModeBar: false });
    if (isFirst) this.holder.on("plotly_restyle", ([changes]) => this.readRanges(changes));
  }

  layout() {
    const longest = Math.min(Math.max(...this.dimensions.map(({ label }) => label.length)), LONGEST_LABEL);
    const margin = { l: 50, r: 20 + 5.2 * longest, t: 45 + 3.8 * longest, b: 15 };
    const needed = margin.l + margin.r + AXIS_WIDTH * (this.dimensions.length - 1);
    const width = Math.max(this.holder.parentElement.clientWidth, needed);
    return { width, height: 230 + margin.t, margin, font: { family: "system-ui, sans-serif" } };
  }

  drawnConfigurations(opened) {
    const { choice, most } = this;
    const admitted = indices(choice.study.configurationCount).filter((configuration) => choice.admits(configuration));
    const chosen = admitted.filter((configuration) => choice.isChosen[configuration]);
    const others = admitted.filter((configuration) => !choice.isChosen[configuration]);
    const own = opened === NONE ? [] : choice.configurations(opened).slice(0, most.others);

    let note = "Each line is a configuration: pale if dominated, grey if filtered out, and red if it is open.";
    note += " Drag along an axis to filter by it, and click beside the range to clear it.";
    if (chosen.length > most.chosen) {
      note += ` Of ${whole(chosen.length)} lines, an even sample of ${whole(most.chosen)} is drawn.`;
    }
    if (choice.memberships.length > MOST_MEMBERSHIP_AXES) {
      note += ` Only the first ${MOST_MEMBERSHIP_AXES} memberships have axes.`;
    }
    this.note.textContent = note;
    return [...evenSample(others, most.others), ...evenSample(chosen, most.chosen), ...own];
  }

  axis(place, configurations) {
    const dimension = this.dimensions[place];
    const scale = this.scales.get(dimension);
    const [least, most] = scale.range;
    const low = Math.max(dimension.low - dimension.slack, least);
    const high = Math.min(dimension.high + dimension.slack, most);
    const isFiltered = dimension.low > -Infinity || dimension.high < Infinity;
    // A method that does not use the axis meets every filter on it, so its line goes through the range.
    const resting = Math.min(Math.max(dimension.usual ?? least, low), high);
    return {
      ...scale,
      name: String(place),
      label: plainLabel(dimension.label),
      values: configurations.map(dimension.of).map((value) => (Number.isNaN(value) ? resting : value)),
      multiselect: false,
      constraintrange: isFiltered ? [low, high] : undefined,
    };
  }

  readRanges(changes) {
    const axes = this.holder.data[0].dimensions;
    this.order = axes.map(({ name }) => Number(name));
    for (const key of Object.keys(changes)) {
      const match = /^dimensions\[(\d+)\]\.constraintrange$/.exec(key);
      if (!match) continue;
      const { name, constraintrange } = axes[match[1]];
      const [low = -Infinity, high = Infinity] = (constraintrange ?? []).flat();
      this.onDrag(this.dimensions[name], low, high);
    }
  }
}
