// Sections and maps of the ensemble, with the wells drawn in.

const PAGE_WIDTH = 1080;

// From pale to dark through the stops of a scale that is ordered for all readers.
function rampPalette(steps) {
  const stops = ["#fbf8e6", "#c7e4b0", "#5fb8b2", "#2a78ab", "#1b2a66"].map(rgb);
  return Array.from({ length: steps + 1 }, (_, n) => {
    const at = Math.min((4 * n) / steps, 3.999);
    const [low, high] = stops.slice(Math.floor(at));
    return low.map((value, channel) => Math.round(value + (at % 1) * (high[channel] - value)));
  });
}

function rampLegend(palette, most, unit) {
  const bar = paint([...palette.keys()], palette.length, palette);
  return html("div", { class: "legend" }, html("span", {}, "0", bar, `${figure(most, 3)} ${unit}`));
}

function slider(name, values, first, describe, changed) {
  const input = html("input", { type: "range", min: 0, max: values.length - 1, value: first, "aria-label": name });
  const output = html("output", {}, describe(values[first]));
  const chosen = () => values[input.valueAsNumber];
  input.disabled = values.length < 2;
  input.addEventListener("input", () => {
    output.textContent = describe(chosen());
    changed();
  });
  return { node: html("label", {}, name, input, output), chosen };
}

// Says whether a name at this place would keep clear of those that it has allowed so far.
function nameSpacer() {
  const taken = [];
  return (left, y, name) => {
    const right = left + 8 * name.length + 4;
    if (taken.some((other) => left < other.right && other.left < right && Math.abs(y - other.y) < 13)) return false;
    taken.push({ left, right, y });
    return true;
  };
}

class SliceViews {
  // `shown` gives the palette in use, and picks a slice's plane.
  constructor(viewer, shown) {
    Object.assign(this, { viewer, shown });
    const { cells } = viewer;
    const wanted = [1, 0, 2].filter((axis) => cells.every((count, other) => other === axis || count > 1));
    this.panels = (wanted.length ? wanted : [cells[1] > 1 ? 0 : 1]).map((axis) => this.makePanel(axis));
    this.node = html("div", { class: "views" }, ...this.panels.map((panel) => panel.node));
  }

  edge(axis, cell) {
    return this.viewer.origin[axis] + cell * this.viewer.spacing[axis];
  }

  range(axis) {
    return [this.edge(axis, 0), this.edge(axis, this.viewer.cells[axis])];
  }

  makePanel(axis) {
    const slices = this.viewer.slices.filter((slice) => slice.axis === axis);
    const wells = (slice) =>
      this.logsNear(slice).reduce((sum, log) => sum + (log.cell[axis] === slice.position ? 4 : 1), 0);
    const appeal = slices.map((slice, n) => (axis < 2 ? wells(slice) : 0) - Math.abs(n / slices.length - 0.5));
    const coordinate = axis === 2 && this.viewer.stratigraphic ? "level" : "xyz"[axis];
    const describe = (slice) => `${coordinate} = ${figure(this.edge(axis, slice.position + 0.5))}`;
    const name = ["South to north", "West to east", "Map"][axis];
    const control = slider(name, slices, appeal.indexOf(Math.max(...appeal)), describe, () => this.draw());
    const [stage, note] = [html("div"), html("span", { class: "note" })];
    const node = html("figure", {}, html("figcaption", { class: "controls" }, control.node, note), stage);
    return { axis, slices, control, stage, note, node };
  }

  logsNear({ axis, position }) {
    const reach = this.viewer.logs.length > 60 ? 0 : Math.floor(this.viewer.cells[axis] / 30);
    return this.viewer.logs.filter((log) => Math.abs(log.cell[axis] - position) <= reach);
  }

  draw() {
    const { palette, plane } = this.shown();
    for (const [n, panel] of this.panels.entries()) {
      const slice = panel.control.chosen();
      const across = slice.axis === 0 ? 1 : 0;
      const canvas = paint(decodePlane(plane(slice)), this.viewer.pixels[across], palette);
      const width = n === 0 ? PAGE_WIDTH - 110 : PAGE_WIDTH / 2 - 125;
      const frame = slice.axis === 2 ? this.drawMap(slice, canvas, width) : this.drawSection(panel, canvas, width, n === 0);
      frame.root.setAttribute("aria-label", panel.control.node.textContent);
      panel.stage.replaceChildren(frame.root);
    }
  }

  // On a stratigraphic grid, each column of pixels is moved to its true elevations.
  hang(canvas, slice, [lowest, highest], height) {
    const hung = html("canvas", { width: canvas.width, height });
    const context = hung.getContext("2d");
    context.imageSmoothingEnabled = false;
    const [base, top] = this.range(2);
    const scale = height / (highest - lowest);
    slice.offsets.forEach((offset, n) => {
      const stretch = slice.stretches[n];
      if (offset === null) return;
      context.drawImage(canvas, n, 0, 1, canvas.height, n, (highest - offset - stretch * top) * scale, 1, stretch * (top - base) * scale);
    });
    return hung;
  }

  elevations(slices) {
    const ends = ({ offsets, stretches }) =>
      offsets.flatMap((offset, n) => (offset === null ? [] : this.range(2).map((level) => offset + stretches[n] * level)));
    const all = slices.flatMap(ends);
    return all.length ? extent(all) : this.range(2);
  }

  drawSection(panel, canvas, fullWidth, isFirst) {
    const slice = panel.control.chosen();
    const along = 1 - slice.axis;
    const width = canvas.width === 1 ? 160 : fullWidth;
    const [xRange, yRange] = [this.range(along), this.elevations(panel.slices)];
    const trueHeight = (width * (yRange[1] - yRange[0])) / (xRange[1] - xRange[0]);
    const most = (isFirst ? 380 : 350) / trueHeight;
    const power = 10 ** Math.floor(Math.log10(most));
    const exaggeration = power * [8, 6, 5, 4, 3, 2.5, 2, 1.5, 1].find((factor) => factor * power <= most * 1.0001);
    const height = trueHeight * exaggeration;
    const frame = axes({ width, height, xRange, yRange, xLabel: ["x (east)", "y (north)"][along], yLabel: "elevation", isMap: true, top: 20 });
    frame.plot.append(frame.picture(this.viewer.stratigraphic ? this.hang(canvas, slice, yRange, Math.ceil(2 * height)) : canvas));
    const logs = this.logsNear(slice);
    const hasRoom = nameSpacer();
    for (const log of logs) this.drawLog(frame, log, along, slice, hasRoom);
    const projected = logs.some((log) => log.cell[slice.axis] !== slice.position);
    panel.note.textContent = `vertical exaggeration ×${figure(exaggeration)}${projected ? "; dashed wells are projected" : ""}`;
    return frame;
  }

  drawLog({ root, x, y }, log, along, slice, hasRoom) {
    const middle = x(this.edge(along, log.cell[along] + 0.5));
    const at = (cell) => y(log.placement[0] + log.placement[1] * this.edge(2, cell));
    const box = (first, end, attributes) =>
      svg("rect", { x: middle - 4, width: 8, y: at(end), height: at(first) - at(end), ...attributes });
    const colours = this.viewer.variables[0].legend;
    const [first, end] = [log.beds[0][0], log.beds.at(-1)[1]];
    const group = svg("g", { class: "log" }, svg("title", {}, log.name), box(first, end, { class: "halo" }));
    group.append(...log.beds.map(([from, to, facies]) => box(from, to, { fill: colours[facies].colour })));
    group.append(box(first, end, { class: log.cell[slice.axis] === slice.position ? "well" : "well projected" }));
    const name = log.name.slice(0, 14);
    if (hasRoom(middle - 4 * name.length, 0, name)) group.append(svg("text", { x: middle, y: 14, class: "middle name" }, name));
    root.append(group);
  }

  drawMap(slice, canvas, mostWidth) {
    const [xRange, yRange] = [this.range(0), this.range(1)];
    const aspect = (yRange[1] - yRange[0]) / (xRange[1] - xRange[0]);
    const width = Math.min(mostWidth, 400 / aspect);
    const frame = axes({ width, height: width * aspect, xRange, yRange, xLabel: "x (east)", yLabel: "y (north)", isMap: true, top: 20 });
    const { plot, root, x, y } = frame;
    plot.append(frame.picture(canvas));
    for (const { axis, control } of this.panels.filter((panel) => panel.axis < 2)) {
      const at = this.edge(axis, control.chosen().position + 0.5);
      const d = axis === 0 ? `M${x(at)} ${y(yRange[0])}V${y(yRange[1])}` : `M${x(xRange[0])} ${y(at)}H${x(xRange[1])}`;
      plot.append(svg("path", { d, class: "halo" }), svg("path", { d, class: "well projected" }));
    }
    const { logs, variables } = this.viewer;
    const hasRoom = nameSpacer();
    for (const log of logs) {
      const bed = log.beds.find(([first, end]) => slice.position >= first && slice.position < end);
      const [cx, cy] = [x(this.edge(0, log.cell[0] + 0.5)), y(this.edge(1, log.cell[1] + 0.5))];
      const colour = bed ? variables[0].legend[bed[2]].colour : "#ffffff";
      const r = logs.length > 500 ? 1.5 : logs.length > 60 ? 2.5 : 5;
      root.append(svg("circle", { cx, cy, r, fill: colour, class: "collar" }, svg("title", {}, log.name)));
      const name = log.name.slice(0, 14);
      if (logs.length <= 25 && hasRoom(cx, cy, name)) root.append(svg("text", { x: cx + 8, y: cy + 4, class: "name" }, name));
    }
    return frame;
  }
}

// Views with a choice among `options`, each with a name, a palette, a legend and a way to pick a slice's plane.
function viewsWithChoice(viewer, options, moreControls) {
  const choice = html("select", { "aria-label": "Show" }, ...options.map((option) => html("option", {}, option.name)));
  const legend = html("div");
  const views = new SliceViews(viewer, () => options[choice.selectedIndex]);
  const draw = () => {
    legend.replaceChildren(options[choice.selectedIndex].legend);
    views.draw();
  };
  choice.addEventListener("change", draw);
  const chooser = options.length > 1 ? [html("label", {}, "Show", choice)] : [];
  const controls = html("div", { class: "controls" }, ...chooser, ...moreControls(draw), legend);
  draw();
  return [controls, views.node];
}

function realizationViews(viewer) {
  const count = viewer.realizations.length;
  let realization;
  const options = viewer.variables.map(({ name, legend }, n) => ({
    name,
    palette: legend.map((entry) => rgb(entry.colour)),
    legend: drawLegend(legend),
    plane: (slice) => slice.codes[n * count + realization.chosen()],
  }));
  return viewsWithChoice(viewer, options, (draw) => {
    realization = slider("Realization", [...viewer.realizations.keys()], 0, (n) => String(viewer.realizations[n]), draw);
    return [realization.node];
  });
}

function statisticsViews(viewer) {
  const palette = rampPalette(viewer.fullShare);
  const names = [...viewer.variables[0].legend.map((entry) => `probability of ${entry.name}`), "entropy"];
  const options = names.map((name, n) => ({
    name,
    palette,
    legend: n + 1 < names.length ? rampLegend(palette, 1, "") : rampLegend(palette, viewer.fullEntropy, "nats"),
    plane: (slice) => slice.shares[n],
  }));
  return viewsWithChoice(viewer, options, () => []);
}
