// Lays out the page from its data.

function drawTable([header, ...rows]) {
  const row = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html("table", {}, html("thead", {}, row("th", header)), html("tbody", {}, ...rows.map((cells) => row("td", cells))));
}

function sectionParts({ paragraphs, charts, columns, legend, table, listing }) {
  const parts = paragraphs.map((text) => html("p", {}, text));
  const named = charts.flatMap((chart) => chart.series).filter((series) => series.name);
  const entries = [...legend, ...new Map(named.map((series) => [series.name, series])).values()];
  if (entries.length) parts.push(drawLegend(entries));
  const width = PAGE_WIDTH / columns - 92;
  const grid = html("div", { class: "charts" }, ...charts.map((chart) => drawChart(chart, width, legend)));
  grid.style.setProperty("--columns", columns);
  if (charts.length) parts.push(grid);
  if (table.length) parts.push(drawTable(table));
  if (listing) parts.push(html("pre", {}, listing));
  return parts;
}

function drawPage({ title, subtitle, viewer, traverses, thickness, sections, verdict, provenance }) {
  const [contents, main] = [html("nav"), html("main")];
  const add = (heading, parts, id = `part-${main.children.length}`) => {
    contents.append(html("a", { href: `#${id}` }, heading));
    main.append(html("section", { id }, html("h2", {}, heading), ...parts));
  };
  add("Realizations", realizationViews(viewer), "realizations");
  if (viewer.statisticsNote)
    add("Probability and entropy", [html("p", {}, viewer.statisticsNote), ...statisticsViews(viewer)], "statistics");
  traverses.forEach((traverse, n) =>
    add(traverses.length > 1 ? `Section ${n + 1}` : "Section", traverseViews(viewer, traverse), `section-${n + 1}`));
  if (thickness.facies.length) add("Maps of thickness", thicknessViews(viewer, thickness), "thickness");
  for (const section of sections) add(section.title, sectionParts(section));
  const findings = verdict.map(({ good, text }) => html("li", { class: good ? "good" : "doubt" }, text));
  add("Verdict", [html("ul", {}, ...findings)], "verdict");
  add(provenance.title, sectionParts(provenance));

  const doubts = verdict.filter((finding) => !finding.good).length;
  const summary = doubts ? `${doubts} ${doubts > 1 ? "points need" : "point needs"} attention` : "No check raised a doubt";
  const badge = html("a", { href: "#verdict", class: `badge ${doubts ? "doubt" : "good"}` }, summary);
  document.body.append(html("header", {}, html("h1", {}, title), badge, html("p", {}, subtitle), contents), main);
}

drawPage(JSON.parse(document.getElementById("data").textContent));
