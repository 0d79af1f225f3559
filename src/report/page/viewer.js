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

const cellEdge = (viewer, axis, cell) => viewer.origin[axis] + cell * viewer.spacing[axis];
const gridRange = (viewer, axis) => [cellEdge(viewer, axis, 0), cellEdge(viewer, axis, viewer.cells[axis])];
const logPlace = (viewer, log) => log.cell.map((cell, axis) => cellEdge(viewer, axis, cell + 0.5));

// A turned grid is drawn along its own axes, whose coordinates are its origin plus the distance along them.
function axisLabel({ angle }, axis) {
  if (!angle) return ["x (east)", "y (north)"][axis];
  return `${"xy"[axis]} (azimuth ${figure((((90 - 90 * axis - angle) % 360) + 360) % 360, 4)}°)`;
}

function mapAxes(viewer, mostWidth, mostHeight) {
  const [xRange, yRange] = [gridRange(viewer, 0), gridRange(viewer, 1)];
  const aspect = (yRange[1] - yRange[0]) / (xRange[1] - xRange[0]);
  const width = Math.min(mostWidth, mostHeight / aspect);
  return axes({ width, height: width * aspect, xRange, yRange, xLabel: axisLabel(viewer, 0), yLabel: axisLabel(viewer, 1), isMap: true, top: 20 });
}

// The height of a section with the largest round exaggeration that fits.
function sectionHeight(width, xRange, yRange, mostHeight) {
  const trueHeight = (width * (yRange[1] - yRange[0])) / (xRange[1] - xRange[0]);
  const most = mostHeight / trueHeight;
  const power = 10 ** Math.floor(Math.log10(most));
  const exaggeration = power * [8, 6, 5, 4, 3, 2.5, 2, 1.5, 1].find((factor) => factor * power <= most * 1.0001);
  return { height: trueHeight * exaggeration, exaggeration };
}

// Moves each column of a section's pixels to its true elevations.
function hang(viewer, canvas, slice, [lowest, highest], height) {
  const hung = html("canvas", { width: canvas.width, height });
  const context = hung.getContext("2d");
  context.imageSmoothingEnabled = false;
  const [base, top] = gridRange(viewer, 2);
  const scale = height / (highest - lowest);
  slice.offsets.forEach((offset, n) => {
    const stretch = slice.stretches[n];
    if (offset === null) return;
    context.drawImage(canvas, n, 0, 1, canvas.height, n, (highest - offset - stretch * top) * scale, 1, stretch * (top - base) * scale);
  });
  return hung;
}

function elevationRange(viewer, slices) {
  const ends = ({ offsets, stretches }) =>
    offsets.flatMap((offset, n) => (offset === null ? [] : gridRange(viewer, 2).map((level) => offset + stretches[n] * level)));
  const all = slices.flatMap(ends);
  return all.length ? extent(all) : gridRange(viewer, 2);
}

// A log on a section, at the coordinate `along`. Its name stands at the height `nameAt`, if there is room.
function drawLog(viewer, { x, y }, log, { along, projected, nameAt, hasRoom, title = log.name }) {
  const middle = x(along);
  const at = (cell) => y(log.placement[0] + log.placement[1] * cellEdge(viewer, 2, cell));
  const box = (first, end, attributes) =>
    svg("rect", { x: middle - 4, width: 8, y: at(end), height: at(first) - at(end), ...attributes });
  const colours = viewer.variables[0].legend;
  const [first, end] = [log.beds[0][0], log.beds.at(-1)[1]];
  const group = svg("g", { class: "log" }, svg("title", {}, title), box(first, end, { class: "halo" }));
  group.append(...log.beds.map(([from, to, facies]) => box(from, to, { fill: colours[facies].colour })));
  group.append(box(first, end, { class: projected ? "well projected" : "well" }));
  const name = log.name.slice(0, 14);
  if (hasRoom(middle - 4 * name.length, 0, name)) group.append(svg("text", { x: middle, y: nameAt, class: "middle name" }, name));
  return group;
}

// A well on a map. Many get smaller dots than `radius`.
function drawCollar(viewer, { x, y }, log, colour, radius) {
  const [east, north] = logPlace(viewer, log);
  const r = radius * (viewer.logs.length > 500 ? 0.3 : viewer.logs.length > 60 ? 0.5 : 1);
  return svg("circle", { cx: x(east), cy: y(north), r, fill: colour, class: "collar" }, svg("title", {}, log.name));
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

  makePanel(axis) {
    const slices = this.viewer.slices.filter((slice) => slice.axis === axis);
    const wells = (slice) =>
      this.logsNear(slice).reduce((sum, log) => sum + (log.cell[axis] === slice.position ? 4 : 1), 0);
    const appeal = slices.map((slice, n) => (axis < 2 ? wells(slice) : 0) - Math.abs(n / slices.length - 0.5));
    const coordinate = axis === 2 && this.viewer.stratigraphic ? "level" : "xyz"[axis];
    const describe = (slice) => `${coordinate} = ${figure(cellEdge(this.viewer, axis, slice.position + 0.5))}`;
    const name = (this.viewer.angle ? ["Along y", "Along x", "Map"] : ["South to north", "West to east", "Map"])[axis];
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

  drawSection(panel, canvas, fullWidth, isFirst) {
    const slice = panel.control.chosen();
    const along = 1 - slice.axis;
    const width = canvas.width === 1 ? 160 : fullWidth;
    const { viewer } = this;
    const [xRange, yRange] = [gridRange(viewer, along), elevationRange(viewer, panel.slices)];
    const { height, exaggeration } = sectionHeight(width, xRange, yRange, isFirst ? 380 : 350);
    const frame = axes({ width, height, xRange, yRange, xLabel: axisLabel(viewer, along), yLabel: "elevation", isMap: true, top: 20 });
    frame.plot.append(frame.picture(viewer.stratigraphic ? hang(viewer, canvas, slice, yRange, Math.ceil(2 * height)) : canvas));
    const logs = this.logsNear(slice);
    const hasRoom = nameSpacer();
    for (const log of logs) {
      const place = { along: logPlace(viewer, log)[along], projected: log.cell[slice.axis] !== slice.position };
      frame.root.append(drawLog(viewer, frame, log, { ...place, nameAt: 14, hasRoom }));
    }
    const projected = logs.some((log) => log.cell[slice.axis] !== slice.position);
    panel.note.textContent = `vertical exaggeration ×${figure(exaggeration)}${projected ? "; dashed wells are projected" : ""}`;
    return frame;
  }

  drawMap(slice, canvas, mostWidth) {
    const [xRange, yRange] = [gridRange(this.viewer, 0), gridRange(this.viewer, 1)];
    const frame = mapAxes(this.viewer, mostWidth, 400);
    const { plot, root, x, y } = frame;
    plot.append(frame.picture(canvas));
    for (const { axis, control } of this.panels.filter((panel) => panel.axis < 2)) {
      const at = cellEdge(this.viewer, axis, control.chosen().position + 0.5);
      const d = axis === 0 ? `M${x(at)} ${y(yRange[0])}V${y(yRange[1])}` : `M${x(xRange[0])} ${y(at)}H${x(xRange[1])}`;
      plot.append(svg("path", { d, class: "halo" }), svg("path", { d, class: "well projected" }));
    }
    const { logs, variables } = this.viewer;
    const hasRoom = nameSpacer();
    for (const log of logs) {
      const bed = log.beds.find(([first, end]) => slice.position >= first && slice.position < end);
      const [east, north] = logPlace(this.viewer, log);
      const [cx, cy] = [x(east), y(north)];
      root.append(drawCollar(this.viewer, frame, log, bed ? variables[0].legend[bed[2]].colour : "#ffffff", 5));
      const name = log.name.slice(0, 14);
      if (logs.length <= 25 && hasRoom(cx, cy, name)) root.append(svg("text", { x: cx + 8, y: cy + 4, class: "name" }, name));
    }
    return frame;
  }
}

// Controls to choose among `options`, each with a name and a legend. `draw` gets the one in use, now and at each change.
function chooser(options, draw, moreControls = () => []) {
  const choice = html("select", { "aria-label": "Show" }, ...options.map((option) => html("option", {}, option.name)));
  const legend = html("div");
  const changed = () => {
    legend.replaceChildren(options[choice.selectedIndex].legend);
    draw(options[choice.selectedIndex]);
  };
  choice.addEventListener("change", changed);
  const label = options.length > 1 ? [html("label", {}, "Show", choice)] : [];
  const controls = html("div", { class: "controls" }, ...label, ...moreControls(changed), legend);
  changed();
  return controls;
}

// Each option also has a palette, and a way to pick a slice's plane.
function viewsWithChoice(viewer, options, moreControls) {
  let shown;
  const views = new SliceViews(viewer, () => shown);
  const draw = (option) => {
    shown = option;
    views.draw();
  };
  return [chooser(options, draw, moreControls), views.node];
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

function shareOptions(viewer) {
  const palette = rampPalette(viewer.fullShare);
  const names = [...viewer.variables[0].legend.map((entry) => `probability of ${entry.name}`), "entropy"];
  return names.map((name, n) => ({
    name,
    palette,
    legend: n + 1 < names.length ? rampLegend(palette, 1, "") : rampLegend(palette, viewer.fullEntropy, "nats"),
    plane: (slice) => slice.shares[n],
  }));
}

const statisticsViews = (viewer) => viewsWithChoice(viewer, shareOptions(viewer));
