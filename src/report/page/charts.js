// Elements, axes and charts. Text from the data only ever becomes a text node.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const figure = (value, digits = 9) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");
const rgb = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const extent = (values) =>
  values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [Infinity, -Infinity]);

// Undoes `encoded` of document.cpp.
function decodePlane(text) {
  const packed = atob(text);
  const plane = [];
  for (let at = 0; at < packed.length; ) {
    const count = packed.charCodeAt(at++);
    if (count < 128) for (let n = 0; n <= count; n++) plane.push(packed.charCodeAt(at++));
    else plane.push(...Array(count - 126).fill(packed.charCodeAt(at++)));
  }
  return plane;
}

// A canvas with one pixel for each value. A plane's first row is its lowest.
function paint(plane, width, palette) {
  const height = plane.length / width;
  const canvas = html("canvas", { width, height });
  const image = new ImageData(width, height);
  plane.forEach((code, n) => {
    if (palette[code]) image.data.set([...palette[code], 255], 4 * ((height - 1 - Math.floor(n / width)) * width + (n % width)));
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function linearTicks([least, most], wanted) {
  const rough = (most - least) / Math.max(wanted, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(least / step - 1e-9);
  const count = Math.max(Math.floor(most / step + 1e-9) - first + 1, 0);
  return Array.from({ length: count }, (_, n) => (first + n) * step + 0);
}

function logTicks([least, most], wanted) {
  if (most / least < 5) return linearTicks([least, most], wanted - 1).filter((value) => value > 0);
  const decades = Math.log10(most / least);
  const ticks = [];
  for (let power = Math.floor(Math.log10(least)); 10 ** power <= most; power += Math.ceil(decades / wanted))
    ticks.push(...(decades < 1.7 ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power));
  return ticks.filter((value) => value >= least && value <= most);
}

function tickLabel(value, isMap) {
  const size = Math.abs(value);
  if (isMap || size === 0 || (size >= 1e-3 && size < 1e5)) return figure(value);
  return Number(value.toPrecision(4)).toExponential().replace("e+", "e").replaceAll("-", "−");
}

// Axes around a plot of this size, with `x` and `y` to place values in it.
function axes({ width, height, xRange, yRange, xLabel, yLabel, logX = false, isMap = false, top = 8 }) {
  const yTicks = linearTicks(yRange, height / 45);
  const longest = Math.max(...yTicks.map((value) => tickLabel(value, isMap).length), 3);
  const left = yLabel === null ? 12 : 12 + 6.6 * longest + (yLabel ? 18 : 0);
  const scale = logX ? Math.log : (value) => value;
  const x = (value) => left + (width * (scale(value) - scale(xRange[0]))) / (scale(xRange[1]) - scale(xRange[0]));
  const y = (value) => top + (height * (yRange[1] - value)) / (yRange[1] - yRange[0]);
  const size = [left + width + 24, top + height + (xLabel ? 40 : 24)];
  const root = svg("svg", { viewBox: `0 0 ${size}`, width: size[0], role: "img" });
  const plot = svg("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` });
  root.append(plot, svg("rect", { x: left, y: top, width, height, class: "frame" }));
  for (const value of (logX ? logTicks : linearTicks)(xRange, width / (isMap ? 90 : 55))) {
    root.append(svg("path", { d: `M${x(value)} ${top + height}v4`, class: "frame" }));
    root.append(svg("text", { x: x(value), y: top + height + 17, class: "middle" }, tickLabel(value, isMap)));
  }
  for (const value of yLabel === null ? [] : yTicks) {
    root.append(svg("path", { d: `M${left} ${y(value)}h-4`, class: "frame" }));
    root.append(svg("text", { x: left - 7, y: y(value) + 4, class: "end" }, tickLabel(value, isMap)));
  }
  root.append(svg("text", { x: left + width / 2, y: top + height + 34, class: "middle" }, xLabel));
  root.append(svg("text", { transform: `translate(12 ${top + height / 2}) rotate(-90)`, class: "middle" }, yLabel ?? ""));
  const picture = (canvas) =>
    svg("image", { x: left, y: top, width, height, preserveAspectRatio: "none", href: canvas.toDataURL() });
  return { root, plot, x, y, picture };
}

function fittedRange(values, isLog) {
  const [least, most] = extent(values.filter((value) => value !== null && (!isLog || value > 0)));
  if (least > most) return [1, 10];
  if (isLog) return [least / 1.1, most * 1.1];
  const margin = (most - least) * 0.04 || Math.abs(most) * 0.1 || 1;
  return [least === 0 ? 0 : least - margin, most + margin];
}

function drawSeries({ kind, colour, x: xs, y: ys, xEnd, yEnd }, { x, y }, yRange) {
  const known = xs.map((_, n) => n).filter((n) => [xs, ys, xEnd, yEnd].every((values) => values[n] !== null));
  const point = (n) => `${x(xs[n]).toFixed(1)} ${y(ys[n]).toFixed(1)}`;
  const path = (parts) => svg("path", { d: parts.join(""), class: kind, color: colour });
  if (kind === "upright") return path(known.map((n) => `M${x(xs[n])} ${y(yRange[0])}V${y(yRange[1])}`));
  if (kind === "dots") return path(known.map((n) => `M${point(n)}h0`));
  if (kind === "bars") return path(known.map((n) => `M${point(n)}H${x(xEnd[n])}V${y(0)}H${x(xs[n])}z`));
  const outward = known.map((n, at) => (at > 0 && (kind === "band" || known[at - 1] === n - 1) ? "L" : "M") + point(n));
  if (kind !== "band") return path(outward);
  return path([...outward, ...known.reverse().map((n) => `L${x(xEnd[n] ?? xs[n])} ${y(yEnd[n] ?? ys[n])}`)]);
}

function drawChart(chart, width, legend) {
  const all = (...keys) => chart.series.flatMap((series) => keys.flatMap((key) => series[key]));
  const bars = chart.series.some((series) => series.kind === "bars");
  const xRange = chart.xRange.length ? chart.xRange : fittedRange(all("x", "xEnd"), chart.logX);
  const yRange = chart.yRange.length ? chart.yRange : fittedRange([...all("y", "yEnd"), ...(bars ? [0] : [])]);
  const height = chart.picture ? (chart.yLabel ? width : 50) : Math.min(0.62 * width, 260);
  const frame = axes({ ...chart, width, height, xRange, yRange, yLabel: chart.picture ? chart.yLabel || null : chart.yLabel });
  if (chart.picture) {
    const plane = decodePlane(chart.picture);
    frame.plot.append(frame.picture(paint(plane, Math.sqrt(plane.length), legend.map((entry) => rgb(entry.colour)))));
  }
  frame.plot.append(...chart.series.map((series) => drawSeries(series, frame, yRange)));
  frame.root.setAttribute("aria-label", chart.title);
  return html("figure", {}, html("figcaption", {}, chart.title), frame.root);
}

function drawLegend(entries) {
  const marks = { line: "M0 7h20", dashed: "M0 7h20", dots: "M10 7h0", upright: "M10 0v14" };
  const mark = ({ kind = "patch", colour }) =>
    svg("svg", { width: 20, height: 14 }, svg("path", { d: marks[kind] ?? "M1 1h18v12H1z", class: kind, color: colour }));
  return html("div", { class: "legend" }, ...entries.map((entry) => html("span", {}, mark(entry), entry.name)));
}
