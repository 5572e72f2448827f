// The plots that the two sliders move. Every number is one that DATA holds.
"use strict";

const POOLS = { mean_polymer: "In microtubules", mean_free: "Free", mean_unavailable: "Unavailable" };
const LISTED = new Set(["mean_length", "stationary_length", "sd_length", ...DATA.outcomes, ...Object.keys(POOLS)]);
let pinned = null;

const selected = () => DATA.points[byId("gamma").value][byId("tubulin").value];
const tubulinLabel = (point) => `${number(point.total_tubulin, 6)} µm`;
const label = (point) => `${gammaLabel(point.gamma)}, ${tubulinLabel(point)}`;
const meanOf = (point, name) => withError(point[name], point[`${name}_se`]);

// The pinned setting is grey and dashed or hatched, so that it differs by more than colour.
function inView() {
  const point = selected();
  const views = [{ point, role: "Selected", colour: lookOf(point.gamma).color, dash: "solid" }];
  if (pinned) views.push({ point: pinned, role: "Pinned", colour: GREY, dash: "dash", hatch: "/" });
  return views.map((view) => ({
    ...view,
    name: `${view.role}${view.point.drifting ? " (✕ unsettled)" : ""}`,
    about: `${label(view.point)}${view.point.drifting ? ", unsettled" : ""}`,
  }));
}

function bars({ colour, hatch }, outline) {
  const line = { color: colour, width: outline };
  if (!hatch) return { color: faint(colour), line };
  return { color: "#ffffff00", pattern: { shape: hatch, fgcolor: colour, size: 6, solidity: 0.15 }, line };
}

function titrationTraces(row) {
  const look = lookOf(row[0].gamma);
  const column = (name) => row.map((point) => point[name]);
  const x = column("total_tubulin");
  const texts = row.map((point) => [
    label(point),
    `Simulated: ${meanOf(point, "mean_length")} µm${point.drifting ? ", unsettled" : ""}`,
    `Exact theory: ${meanOf(point, "stationary_length")} µm`,
  ].join("<br>"));
  const dash = { symbol: "line-ew", size: 24, line: { color: look.color, width: 1.5 } };
  return [
    {
      x, y: column("stationary_length"), mode: row.length > 1 ? "lines" : "markers",
      line: { color: look.color, width: 1.5 }, marker: dash, ...SILENT,
    },
    {
      x, y: column("mean_length"), name: gammaLabel(row[0].gamma), mode: "markers",
      marker: { ...look, size: 7 }, error_y: errorBars(column("mean_length_se"), look.color),
      ...hovering(texts),
    },
  ];
}

function drawTitration(views) {
  const levels = DATA.points[0].map((point) => point.total_tubulin);
  const drifting = DATA.points.flat().filter((point) => point.drifting);
  const rings = views.map(({ point, role, hatch }) => ({
    x: [point.total_tubulin], y: [point.mean_length], name: role, mode: "markers", hoverinfo: "skip",
    marker: { symbol: hatch ? "square-open" : "circle-open", size: 20, color: INK, line: { width: 2 } },
  }));
  const line = { color: GREY, width: 1, dash: "dot" };
  const font = { size: 12, color: GREY };
  const target = {
    type: "line", xref: "paper", x0: 0, x1: 1, y0: DATA.target_length, y1: DATA.target_length,
    line: { ...line, dash: "dash" }, layer: "below", name: "Target", showlegend: true,
  };
  const own = {
    type: "line", yref: "paper", y0: 0, y1: 1, x0: DATA.own_tubulin, x1: DATA.own_tubulin, line,
    label: { text: "The cell's own", font, textposition: "start", textangle: 0, xanchor: "left", yanchor: "bottom" },
  };
  const marks = unsettledMarks(drifting.map((p) => p.total_tubulin), drifting.map((p) => p.mean_length));
  return draw("titration", [...DATA.points.flatMap(titrationTraces), marks, ...rings], {
    xaxis: axis("Total tubulin (µm)", scaleFor(levels, "titration")),
    yaxis: axis("Mean length (µm)", { rangemode: "tozero" }),
    shapes: DATA.target_length === null ? [own] : [target, own],
  });
}

const binCentres = ({ width, count }) => count.map((_, i) => (i + 0.5) * width);

// Where all but the last 0.4 % of the simulated lengths lie, and the bulk of the theory's.
function lengthShown({ histogram, stationary_length, stationary_sd }) {
  const counts = histogram?.count ?? [];
  let left = 0.996 * counts.reduce((sum, count) => sum + count, 0);
  const bins = 1 + counts.findIndex((count) => (left -= count) <= 0);
  return Math.max(bins * (histogram?.width ?? 0), stationary_length + 3 * stationary_sd) || 1;
}

function lengthTraces(view) {
  const { histogram, theory } = view.point;
  const traces = [];
  if (histogram) {
    const { width, count } = histogram;
    const density = histogram.density_of_all ?? histogram.density;
    const texts = density.map((value, i) =>
      `${view.about}<br>${number(i * width, 6)} to ${number((i + 1) * width, 6)} µm: ` +
      `${number(value)} per µm<br>${number(count[i])} sampled lengths`);
    traces.push({
      type: "bar", x: binCentres(histogram), y: density, width, name: view.name,
      marker: bars(view, 0), ...hovering(texts), // the outlines of narrow bars would hide the theory
    });
  }
  if (theory) {
    const texts = theory.length.map((length, i) =>
      `${label(view.point)}<br>Exact theory at ${number(length)} µm: ${number(theory.density[i])} per µm`);
    traces.push({
      x: theory.length, y: theory.density, mode: "lines", showlegend: false,
      line: { color: view.hatch ? GREY : INK, dash: view.dash, width: 2 }, ...hovering(texts),
    });
  }
  return traces;
}

function drawLengths(views) {
  const longest = Math.max(...views.map(({ point }) => lengthShown(point)));
  return draw("lengths", views.flatMap(lengthTraces), {
    xaxis: axis("Length (µm)", { range: [0, 1.05 * longest] }),
    yaxis: axis("Density (1/µm)", { rangemode: "tozero" }),
    barmode: "overlay", showlegend: true,
  });
}

function curveTraces({ point: { curve }, name, about, colour, dash }) {
  if (!curve) return [];
  const texts = curve.time.map((time, i) =>
    `${about}<br>After ${number(time, 6)} min: ${withError(curve.mean[i], curve.se[i])}`);
  return [
    ...errorBand(curve.time, curve.mean, curve.se, colour),
    { x: curve.time, y: curve.mean, name, mode: "lines", line: { color: colour, dash }, ...hovering(texts) },
  ];
}

// One time axis for all settings, so that a slower curve looks slower.
const TIME_SHOWN = Math.max(...DATA.points.flat().map(({ curve }) => {
  const last = curve?.mean.findLastIndex((mean) => mean > 0.05) ?? 0;
  return curve?.time[last + 1] ?? curve?.time.at(-1) ?? 0;
}));

function drawTurnover(views) {
  return draw("turnover", views.flatMap(curveTraces), {
    xaxis: axis("Time since tagging (min)", { range: [0, TIME_SHOWN] }),
    yaxis: axis("Relative fluorescence", { range: [0, 1.04] }),
    showlegend: true,
  });
}

function drawPools(views) {
  const names = Object.keys(POOLS);
  const traces = views.map((view) => ({
    type: "bar", x: Object.values(POOLS), y: names.map((name) => view.point[name]), name: view.name,
    error_y: errorBars(names.map((name) => view.point[`${name}_se`]), INK), marker: bars(view, 0.7),
    ...hovering(names.map((name) => `${view.about}<br>${POOLS[name]}: ${meanOf(view.point, name)} µm`)),
  }));
  const most = Math.max(...views.map(({ point }) => point.total_tubulin));
  return draw("pools", traces, {
    xaxis: axis("", { tickangle: 0, tickfont: { size: 12 } }),
    yaxis: axis("Tubulin (µm)", { range: [0, most] }),
    showlegend: true,
  });
}

function tableRow(section, title, cells, tag) {
  const row = section.insertRow();
  row.append(Object.assign(document.createElement("th"), { textContent: title }));
  for (const textContent of cells) {
    row.append(Object.assign(document.createElement(tag), { textContent, className: "number" }));
  }
}

// What hovering tells, for those who use a keyboard or a screen reader.
function listValues(views) {
  const table = byId("values");
  table.replaceChildren();
  const heads = views.map(({ point, role }) =>
    [role, gammaLabel(point.gamma), tubulinLabel(point), ...(point.drifting ? ["unsettled"] : [])].join("\n"));
  const about = `Means of ${number(selected().replicates)} run(s), ± simulation noise`;
  tableRow(table.createTHead(), about, heads, "th");
  const body = table.createTBody();
  for (const quantity of LISTED) {
    const { name, unit } = DATA.quantities[quantity];
    tableRow(body, titled(name, unit), views.map(({ point }) => meanOf(point, quantity)), "td");
  }
  const unsettled = [...new Set(views.map(({ point }) => point))].filter((point) => point.drifting);
  byId("unsettled").textContent = unsettled.map((point) =>
    `✕ The runs at ${label(point)} had not reached steady state.` +
    (point.suggested_burn_in ? "" : " No duration would do.")).join(" ");
  byId("warning").hidden = !unsettled.length;
  byId("warning").classList.toggle("hopeless", !unsettled.some((point) => point.suggested_burn_in));
}

function rowsInView() {
  const rows = [];
  const add = (plot, point, quantity, unit, value, more) => rows.push({
    plot, gamma: point.gamma, total_tubulin: point.total_tubulin, quantity, value, unit,
    drifting: point.drifting, ...more,
  });
  const addMean = (plot, point, name) => add(
    plot, point, name, DATA.quantities[name].unit, point[name], { standard_error: point[`${name}_se`] },
  );
  for (const point of DATA.points.flat()) {
    for (const name of ["mean_length", "stationary_length"]) addMean("titration", point, name);
  }
  for (const point of new Set(inView().map((view) => view.point))) {
    const { histogram, theory, curve } = point;
    for (const name of LISTED) addMean(name in POOLS ? "pools" : "values", point, name);
    for (const name of ["density", "density_of_all"]) {
      histogram?.[name]?.forEach((value, i) =>
        add("lengths", point, name, "1/µm", value, { length: (i + 0.5) * histogram.width }));
    }
    theory?.density.forEach((value, i) =>
      add("lengths", point, "stationary_density", "1/µm", value, { length: theory.length[i] }));
    curve?.mean.forEach((value, i) => add("photoconversion", point, DATA.tagging.curve, "", value, {
      time_since_tagging: curve.time[i], standard_error: curve.se[i],
    }));
  }
  return rows;
}

function update() {
  const [point, views] = [selected(), inView()];
  const isOwn = point.total_tubulin === DATA.own_tubulin;
  showSetting("gamma", `${number(point.gamma, 6)} ${GAMMA_UNIT}`);
  showSetting("tubulin", `${tubulinLabel(point)}${isOwn ? " (the cell's own)" : ""}`);
  byId("pin").textContent = pinned ? "Unpin" : "Pin for comparison";
  listValues(views);
  for (const drawPlot of [drawTitration, drawLengths, drawTurnover, drawPools]) drawPlot(views);
}

update();
addEventListener("resize", () => drawTitration(inView())); // for its ticks
byId("gamma").addEventListener("input", update);
byId("tubulin").addEventListener("input", update);
byId("pin").addEventListener("click", () => {
  pinned = pinned ? null : selected();
  update();
});
byId("save").addEventListener("click", () => saveCsv("mtlength_in_view.csv", [
  "plot", "gamma", "total_tubulin", "quantity", "length", "time_since_tagging", "value",
  "standard_error", "unit", "drifting",
], rowsInView()));
byId("titration").on("plotly_click", ({ points: [{ curveNumber, pointNumber }] }) => {
  byId("gamma").value = Math.floor(curveNumber / 2); // each γ has a line and then its points
  byId("tubulin").value = pointNumber;
  update();
});
