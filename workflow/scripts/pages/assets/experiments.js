// The plots of perturbations and of interventions, where the study has them.
"use strict";

const LETTER_WIDTH = 7; // in pixels
const BELOW_THE_LABELS = 0.94;

const valueOf = (line, i, unit) =>
  `${withError(line.mean[i], line.se[i])} ${unit}`.trim() + (line.drifting?.[i] ? ", unsettled" : "");

function lineTraces(line, x, x_unit, unit) {
  const { mean, se, drifting } = line;
  const look = lookOf(line.gamma);
  const texts = x.map((at, i) => `${gammaLabel(line.gamma)}, at ${number(at, 6)} ${x_unit}<br>${valueOf(line, i, unit)}`);
  const trace = {
    x, y: mean, name: gammaLabel(line.gamma), mode: "lines+markers",
    line: { color: look.color, width: 1.5 }, ...hovering(texts),
  };
  // A sweep has a few steady states, and a course through time has hundreds of samples.
  if (drifting) return [{ ...trace, marker: { ...look, size: 8 }, error_y: errorBars(se, look.color) }];
  return [...errorBand(x, mean, se, look.color), { ...trace, marker: { ...look, size: 7, maxdisplayed: 12 } }];
}

// Each has its number in the list, and its changes too if they fit. Close steps share a label.
function stepLabels(steps, end, width) {
  const letters = (from, to) => ((to - from) / end) * (width / LETTER_WIDTH);
  const labels = [];
  steps.forEach(([time, changes], i) => {
    const [last, text] = [labels.at(-1), `${i + 1}. ${changes.join(", ")}`];
    if (last && letters(steps[i - 1][0], time) < 3) last.text = `${parseInt(last.text)}–${i + 1}`;
    else labels.push({ x: time, text: text.length < letters(time, steps[i + 1]?.[0] ?? end) ? text : `${i + 1}` });
  });
  const place = { yref: "paper", y: BELOW_THE_LABELS, yanchor: "bottom", xanchor: "left", xshift: -5 };
  return labels.map((label) => ({ ...label, ...place, showarrow: false, font: { size: 12 } }));
}

function drawExperiment(kind, { quantities, steps = [], x_name, x_unit }, quantity, place) {
  const { x, lines } = quantities[quantity];
  const { name, unit } = DATA.quantities[quantity];
  const unsettled = (of) => lines.flatMap((line) => of(line).filter((_, i) => line.drifting?.[i]));
  const rings = {
    x: lines.map(() => x[place]), y: lines.map((line) => line.mean[place]), mode: "markers", ...SILENT,
    marker: { symbol: "circle-open", size: 14, color: INK }, cliponaxis: false,
  };
  const traces = lines.flatMap((line) => lineTraces(line, x, x_unit, unit));
  return draw(kind, [...traces, unsettledMarks(unsettled(() => x), unsettled((line) => line.mean)), rings], {
    xaxis: axis(titled(x_name, x_unit), scaleFor(x, kind)),
    yaxis: axis(titled(name, unit), { rangemode: "tozero", domain: [0, BELOW_THE_LABELS] }),
    shapes: steps.map(([time]) => ({
      type: "line", yref: "paper", y0: 0, y1: BELOW_THE_LABELS, x0: time, x1: time,
      line: { color: GREY, width: 1 },
    })),
    annotations: stepLabels(steps, x.at(-1), axisWidth(kind)),
    showlegend: true,
  });
}

// What the plot shows, for those who use a keyboard or a screen reader.
function describeExperiment(kind, { quantities, steps, samples, x_unit }, quantity, place) {
  const { x, lines } = quantities[quantity];
  const { name, unit } = DATA.quantities[quantity];
  const items = (steps ?? []).map(([time, changes]) =>
    Object.assign(document.createElement("li"), { textContent: `At ${number(time, 6)} min, ${changes.join(" and ")}.` }));
  byId(`${kind}-steps`).replaceChildren(...(steps?.length === 0 ? ["Nothing is changed."] : items));
  byId(`${kind}-thinned`).textContent = x.length === samples ? "" :
    `The plot and its CSV file have ${x.length} of the ${number(samples)} samples, with every curve's highest and ` +
    `lowest values and both sides of any step. The table ${kind} has them all.`;
  const at = `${number(x[place], 6)} ${x_unit}`;
  const values = lines.map((line) => `${valueOf(line, place, unit)} at ${gammaLabel(line.gamma)}`).join("; ");
  byId(`${kind}-values`).textContent = `${name}: ${values}.`;
  showSetting(`${kind}-place`, at, `${at}: ${values}`);
}

function saveExperiment(kind, { name, quantities, x_unit }, quantity) {
  const { x, lines } = quantities[quantity];
  const rows = lines.flatMap((line) => x.map((at, i) => ({
    name, gamma: line.gamma, at, at_unit: x_unit, quantity, value: line.mean[i],
    standard_error: line.se[i], unit: DATA.quantities[quantity].unit,
    ...(line.drifting && { drifting: line.drifting[i] }),
  })));
  saveCsv(`mtlength_${kind}.csv`, Object.keys(rows[0]), rows);
}

for (const kind of ["perturbations", "interventions"].filter((each) => each in DATA)) {
  const [choice, quantity, place] = ["choice", "quantity", "place"].map((name) => byId(`${kind}-${name}`));
  const chosen = () => DATA[kind][choice.value];
  let at = 0; // kept when the menus change, since each curve may have its own samples
  const show = () => {
    const { x } = chosen().quantities[quantity.value];
    const index = Math.max(x.findLastIndex((each) => each <= at), 0);
    Object.assign(place, { max: x.length - 1, value: index, disabled: x.length < 2 });
    for (const action of [describeExperiment, drawExperiment]) action(kind, chosen(), quantity.value, index);
  };
  addEventListener("resize", show); // which changes the room for labels
  choice.addEventListener("change", show);
  quantity.addEventListener("change", show);
  place.addEventListener("input", () => {
    at = chosen().quantities[quantity.value].x[place.value];
    show();
  });
  byId(`${kind}-save`).addEventListener("click", () => saveExperiment(kind, chosen(), quantity.value));
  show();
}
