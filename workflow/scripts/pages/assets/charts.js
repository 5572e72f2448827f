// What the page's plots share: their looks, how numbers are written, and saving as CSV.
// Plotly reads markup in any text that it is given, so a user's names must never be passed to it.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const GAMMA_UNIT = "µm⁻¹ min⁻¹";
const INK = "#222222";
const GREY = "#6b6b6b";
// The figures' colours. Shapes repeat what the colours say, for readers who cannot see those.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", INK];
const SHAPES = [
  "circle", "square", "triangle-up", "diamond", "triangle-down", "triangle-left",
  "triangle-right", "pentagon", "star", "hexagon", "bowtie", "hourglass",
];

const byId = (id) => document.getElementById(id);

function lookOf(gamma) {
  const place = DATA.points.findIndex((row) => row[0].gamma === gamma);
  return { color: COLOURS[place % COLOURS.length], symbol: SHAPES[place] };
}

const faint = (colour) => `${colour}44`;

function number(value, digits = 3) {
  if (Math.abs(value) >= 10 ** digits) return Math.round(value).toLocaleString("en");
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

// A mean is given to the second digit of its standard error, within the six digits that it has.
function withError(mean, error) {
  if (mean === null) return "–";
  if (!(error > 1e-6 * Math.abs(mean))) return number(mean);
  const [ofError, ofMean] = [error, mean || error].map((value) => Math.floor(Math.log10(Math.abs(value))));
  const decimals = Math.max(Math.min(1 - ofError, 5 - ofMean, 12), 0);
  const options = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return `${mean.toLocaleString("en", options)} ± ${error.toLocaleString("en", options)}`;
}

const titled = (name, unit) => (unit ? `${name} (${unit})` : name);
const gammaLabel = (gamma) => `γ = ${number(gamma, 6)}`;
const labelled = (text) => (text.includes("±") ? `${text}<br>± is simulation noise only` : text);
const hovering = (texts) => ({ hovertext: texts.map(labelled), hovertemplate: "%{hovertext}<extra></extra>" });
const errorBars = (errors, color) => ({ array: errors, color, thickness: 1, width: 0 });
const SILENT = { hoverinfo: "skip", showlegend: false };

function errorBand(x, means, errors, colour) {
  const edge = (sign) => means.map((mean, i) => (mean === null ? null : mean + sign * errors[i]));
  const common = { x, mode: "lines", line: { width: 0 }, ...SILENT };
  return [
    { ...common, y: edge(-1) },
    { ...common, y: edge(1), fill: "tonexty", fillcolor: faint(colour) },
  ];
}

function unsettledMarks(x, y) {
  const marker = { symbol: "x-thin", size: 9, line: { color: INK, width: 1.3 } };
  return { x, y, name: "Unsettled", mode: "markers", marker, hoverinfo: "skip" };
}

// Roughly, in pixels, before the plot is drawn.
const axisWidth = (id) => 0.9 * (byId(id).clientWidth - 70);

// Logarithmic if most of the values would pile up at the left of a linear axis.
function scaleFor(values, id) {
  const isCrowded = values[Math.floor(values.length / 2)] < values.at(-1) / 8;
  if (!(values[0] > 0 && isCrowded)) return { type: "linear" };
  // Plotly's own labels would read 5, 1000, 2, 5.
  const [low, high] = [values[0], values.at(-1)].map(Math.log10);
  const decade = axisWidth(id) / (high - low);
  const [multiples, tickvals] = [decade > 220 ? [1, 2, 5] : decade > 140 ? [1, 3] : [1], []];
  for (let power = Math.floor(low) - 1; power <= high + 1; power++) {
    tickvals.push(...multiples.map((multiple) => Number(`${multiple}e${power}`)));
  }
  return { type: "log", tickvals, ticktext: tickvals.map((value) => number(value)) };
}

function axis(title, more = {}) {
  return {
    title: { text: title, standoff: 6, font: { size: 13 } }, fixedrange: true, automargin: true, zeroline: false,
    showline: true, linecolor: GREY, gridcolor: "#eeeeee", ticks: "outside", ticklen: 3,
    exponentformat: "none", ...more,
  };
}

function draw(id, traces, layout) {
  const common = {
    font: { family: "system-ui, sans-serif", size: 13, color: INK },
    margin: { l: 10, r: 12, t: 8, b: 10 },
    legend: {
      orientation: "h", x: 0, y: 1.01, yanchor: "bottom", itemclick: false, itemdoubleclick: false,
      traceorder: "normal",
    },
    hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
    dragmode: false, // so that a finger scrolls the page
  };
  const config = { displayModeBar: false, responsive: true };
  return Plotly.react(id, traces, { ...common, ...layout }, config);
}

function showSetting(id, text, spoken = text) {
  byId(`${id}-value`).textContent = text;
  byId(id).setAttribute("aria-valuetext", spoken);
}

function csvField(value) {
  if (typeof value !== "string") return value ?? "";
  // A spreadsheet would run a name that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(name, columns, rows) {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  const text = lines.map((line) => `${line.map(csvField).join(",")}\r\n`).join("");
  // Excel reads µ rightly only after a byte order mark.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
