// The plots of perturbations and of interventions, where the study has them.
"use strict";

const LABEL_HEIGHT = 15; // in pixels, of a line of text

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

// Up the left of each step's line. Steps that are too close for a label each share one.
function stepLabels(steps, minutesAPixel) {
  const labels = [];
  for (const [time, changes] of steps) {
    const text = `${number(time, 6)} min: ${changes.join(", ")}`;
    const last = labels.at(-1);
    if (last && time - last.x < LABEL_HEIGHT * minutesAPixel) last.text = `${number(last.x, 6)} to ${number(time, 6)} min: see the list`;
    else labels.push({ x: time, text: text.length > 50 ? `${number(time, 6)} min: see the list` : text });
  }
  return labels.map((label) => ({
    ...label, yref: "paper", y: 1, yanchor: "top", xanchor: label.x < LABEL_HEIGHT * minutesAPixel ? "left" : "right",
    textangle: -90, showarrow: false, borderpad: 0, font: { size: 12 }, bgcolor: "#ffffffaa",
  }));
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
    xaxis: axis(titled(x_name, x_unit), scaleFor(x)),
    yaxis: axis(titled(name, unit), { rangemode: "tozero" }),
    shapes: steps.map(([time]) => ({
      type: "line", yref: "paper", y0: 0, y1: 1, x0: time, x1: time, line: { color: GREY, width: 1 },
    })),
    annotations: stepLabels(steps, x.at(-1) / (0.7 * byId(kind).clientWidth)),
    showlegend: true,
  });
}

// What the plot shows, for those who use a keyboard or a screen reader.
function describeExperiment(kind, { quantities, steps, samples, x_unit }, quantity, place) {
  const { x, lines } = quantities[quantity];
  const { name, unit } = DATA.quantities[quantity];
  const items = steps?.map(([time, changes]) => `At ${number(time, 6)} min, ${changes.join(" and ")}.`) ?? [];
  if (steps && !steps.length) items.push("Nothing is changed.");
  byId(`${kind}-steps`).replaceChildren(
    ...items.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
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
  choice.addEventListener("change", show);
  quantity.addEventListener("change", show);
  place.addEventListener("input", () => {
    at = chosen().quantities[quantity.value].x[place.value];
    show();
  });
  byId(`${kind}-save`).addEventListener("click", () => saveExperiment(kind, chosen(), quantity.value));
  show();
}
