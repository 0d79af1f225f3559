// Sections along the user's lines, and maps of thickness.

const MOST_WELLS_ON_A_SECTION = 40;
const pointName = (n) => String.fromCharCode(65 + (n % 26)) + "′".repeat(Math.floor(n / 26));

// The point of a line that is nearest to a place: how far `along` the line it lies, and how far `away` the place is.
function project({ points, distances }, [x, y]) {
  const feet = points.slice(1).map(([x1, y1], n) => {
    const [[x0, y0], length] = [points[n], distances[n + 1] - distances[n]];
    const share = Math.min(Math.max(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / length ** 2, 0), 1);
    return { along: distances[n] + share * length, away: Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0)) };
  });
  return feet.reduce((best, foot) => (foot.away < best.away ? foot : best));
}

// The logs within a twentieth of the line's length, and no less than a cell, from the nearest on.
function logsAlong(viewer, traverse) {
  const cell = Math.hypot(viewer.spacing[0], viewer.spacing[1]);
  const reach = Math.max(traverse.distances.at(-1) / 20, cell);
  const near = viewer.logs
    .map((log) => ({ log, ...project(traverse, logPlace(viewer, log)) }))
    .filter(({ away }) => away <= reach)
    .sort((a, b) => a.away - b.away);
  const names = new Set([...new Set(near.map(({ log }) => log.name))].slice(0, MOST_WELLS_ON_A_SECTION));
  const shown = near.filter(({ log }) => names.has(log.name));
  return shown.map((one) => ({ ...one, projected: one.away > cell / 2 }));
}

function drawTraverse(viewer, traverse, logs, canvas) {
  const length = traverse.distances.at(-1);
  const [width, yRange] = [PAGE_WIDTH - 110, elevationRange(viewer, [traverse.slice])];
  const { height, exaggeration } = sectionHeight(width, [0, length], yRange, 380);
  const frame = axes({ width, height, xRange: [0, length], yRange, xLabel: "distance along the line", yLabel: "elevation", isMap: true, top: 36 });
  frame.plot.append(frame.picture(hang(viewer, canvas, traverse.slice, yRange, Math.ceil(2 * height))));
  traverse.distances.forEach((distance, n) => {
    const d = `M${frame.x(distance)} ${frame.y(yRange[0])}V${frame.y(yRange[1])}`;
    frame.root.append(svg("path", { d, class: "frame" }), svg("text", { x: frame.x(distance), y: 13, class: "middle name" }, pointName(n)));
  });
  const hasRoom = nameSpacer();
  const groups = logs.map(({ log, along, away, projected }) =>
    drawLog(viewer, frame, log, { along, projected, nameAt: 30, hasRoom, title: `${log.name}, ${figure(away, 3)} from the line` }));
  frame.root.append(...groups.reverse());
  return { root: frame.root, exaggeration };
}

function drawLocator(viewer, traverse, logs) {
  const { root, plot, x, y } = mapAxes(viewer, 300, 220);
  const shown = new Set(logs.map(({ log }) => log));
  for (const log of viewer.logs) plot.append(drawCollar(viewer, { x, y }, log, shown.has(log) ? "#d55e00" : "#ffffff", 3));
  plot.append(svg("path", { d: `M${traverse.points.map(([east, north]) => `${x(east)} ${y(north)}`).join("L")}`, class: "well" }));
  traverse.points.forEach(([east, north], n) => plot.append(svg("text", { x: x(east), y: y(north) + 4, class: "middle name" }, pointName(n))));
  root.setAttribute("aria-label", "The line in plan");
  return html("figure", {}, root);
}

function traverseViews(viewer, traverse) {
  const { legend } = viewer.variables[0];
  const facies = { palette: legend.map((entry) => rgb(entry.colour)), legend: drawLegend(legend) };
  const options = traverse.slice.codes.map((codes, n) => ({ ...facies, name: `realization ${viewer.realizations[n]}`, plane: () => codes }));
  if (viewer.statisticsNote) options.push({ ...facies, name: "likeliest facies", plane: () => traverse.likeliest }, ...shareOptions(viewer));
  const logs = logsAlong(viewer, traverse);
  const [stage, note] = [html("figure"), html("span", { class: "note" })];
  const controls = chooser(options, ({ palette, plane }) => {
    const canvas = paint(decodePlane(plane(traverse.slice)), traverse.pixels[0], palette);
    const { root, exaggeration } = drawTraverse(viewer, traverse, logs, canvas);
    root.setAttribute("aria-label", "Section along the line");
    stage.replaceChildren(root);
    note.textContent = `vertical exaggeration ×${figure(exaggeration)}`;
  });
  controls.append(note);
  const route = traverse.worldPoints.map(([x, y], n) => `${pointName(n)} (${figure(x)}, ${figure(y)})`).join(" to ");
  const farthest = figure(Math.max(...logs.map(({ away }) => away), 0), 3);
  const wells = logs.some((one) => one.projected) ? ` Dashed wells are projected onto it, from up to ${farthest} away.` : "";
  return [html("p", {}, `From ${route}.${wells}`), controls, stage, drawLocator(viewer, traverse, logs)];
}

function thicknessViews(viewer, { note, titles, pixels, facies }) {
  const palette = rampPalette(viewer.fullShare);
  const maps = html("div", { class: "charts" });
  maps.style.setProperty("--columns", titles.length);
  const options = facies.map((one) => ({ ...one, legend: rampLegend(palette, one.most, "") }));
  const drawMap = (plane, n) => {
    const frame = mapAxes(viewer, PAGE_WIDTH / titles.length - 105, 380);
    frame.plot.append(frame.picture(paint(decodePlane(plane), pixels[0], palette)));
    frame.root.append(...viewer.logs.map((log) => drawCollar(viewer, frame, log, "#ffffff", 2.5)));
    frame.root.setAttribute("aria-label", titles[n]);
    return html("figure", {}, html("figcaption", {}, titles[n]), frame.root);
  };
  return [html("p", {}, note), chooser(options, ({ planes }) => maps.replaceChildren(...planes.map(drawMap))), maps];
}
