// The playback of one neurite. It draws stored frames, and works out no position of its own.
"use strict";

{
  const { length, film, sites, frames } = JSON.parse(byId("neurite-data").textContent);
  const [slider, button, readout] = ["frame", "play", "readout"].map((name) => byId(`neurite-${name}`));
  const FRAME_MS = 100;
  const SIDES = [
    { name: "Plus end inward", color: COLOURS[4], symbol: "triangle-left" },
    { name: "Plus end outward", color: COLOURS[5], symbol: "triangle-right" },
  ];

  // A microtubule keeps its row for life, and a newborn takes a free one on its side of row 0.
  const rows = new Map();
  for (const { shown } of frames) {
    const taken = new Set(shown.map(([id]) => rows.get(id)));
    for (const [id, , , isOutward] of shown.filter(([each]) => !rows.has(each))) {
      const way = isOutward ? 1 : -1;
      let row = way;
      while (taken.has(row)) row += way;
      taken.add(row);
      rows.set(id, row);
    }
  }
  const range = [-1, 1].map((way) => way * (1 + [...rows.values()].reduce((far, row) => Math.max(far, way * row), 0)));

  const upright = (x0, x1, look) => ({ type: "line", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", ...look });
  const shapes = [
    upright(...film, { type: "rect", fillcolor: "#ebebeb", line: { width: 0 } }),
    ...sites.map((x) => upright(x, x, { line: { color: INK, width: 1, dash: "dot" } })),
    ...[0, length].map((x) => upright(x, x, { line: { color: GREY, width: 4 } })),
  ];
  const annotations = [["Cell body", 0, "left"], ["Tip", length, "right"]].map(([text, x, xanchor]) =>
    ({ text, x, xanchor, yref: "paper", y: 1, yanchor: "bottom", showarrow: false }));

  function tracesOf(shown, { name, color, symbol }, side) {
    const own = shown.filter(([, , , isOutward]) => isOutward === side);
    const bodies = {
      x: own.flatMap(([, minus, plus]) => [minus, plus, null]),
      y: own.flatMap(([id]) => [rows.get(id), rows.get(id), null]),
    };
    const heads = { x: own.map(([, , plus]) => plus), y: own.map(([id]) => rows.get(id)) };
    const marker = { symbol, size: 9, color: own.map(([, , , , isComet]) => (isComet ? INK : color)) };
    return [
      { ...bodies, name, mode: "lines", line: { color, width: 2 }, ...SILENT },
      { ...heads, name, mode: "markers", marker, cliponaxis: false, ...SILENT },
    ];
  }

  function show() {
    const { time, counts: [all, outward, comets, outwardComets], shown } = frames[slider.value];
    const at = `${time.toFixed(2)} min`;
    readout.textContent = `Microtubules: ${number(all)}, with ${number(outward)} plus-end-out. ` +
      `Comets in the whole neurite: ${number(comets)}, with ${number(outwardComets)} moving outward.`;
    showSetting("neurite-frame", at, `${at}. ${readout.textContent}`);
    draw("neurite-playback", SIDES.flatMap((look, side) => tracesOf(shown, look, side)), {
      xaxis: axis("Distance from cell body (µm)", { range: [0, length], showgrid: false }),
      yaxis: { visible: false, fixedrange: true, range },
      margin: { l: 10, r: 16, t: 24, b: 10 },
      shapes,
      annotations,
    });
  }

  let timer = null;
  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }
  function advance() {
    slider.stepUp();
    show();
    if (slider.value === slider.max) pause();
  }
  function play() {
    if (slider.value === slider.max) slider.value = 0;
    show();
    timer = setInterval(advance, FRAME_MS);
    button.textContent = "Pause";
  }

  byId("neurite-frame-value").setAttribute("aria-live", "off"); // or a reader would say every frame
  button.addEventListener("click", () => (timer === null ? play() : pause()));
  slider.addEventListener("input", () => {
    pause();
    show();
  });
  addEventListener("pagehide", pause); // or it would go on by itself after Back
  show();
}
