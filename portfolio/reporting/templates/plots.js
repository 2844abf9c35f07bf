"use strict";
// The figures that Plotly draws.
const data = JSON.parse(document.getElementById("data").textContent);
const NARROW = 520;
const LEGEND_ROW = 20;

// A negative time is the lower bound of a run that did not finish, and 0 is no run.
function pairPlot(labels, across, up) {
  const points = labels
    .map((label, i) => ({ label, x: across.seconds[i], y: up.seconds[i] }))
    .filter(({ x, y }) => x !== 0 && y !== 0 && (x > 0 || y > 0));
  const shown = (time) => (time < 0 ? `over ${-time} s` : `${time} s`);
  const beats = (own, other) => own > 0 && own < Math.abs(other);
  const symbol = ({ x, y }) => (x < 0 ? "triangle-right-open" : y < 0 ? "triangle-up-open" : "circle");
  const sides = [
    [`${across.name} faster`, "#0077BB", points.filter(({ x, y }) => beats(x, y))],
    [`${up.name} faster`, "#EE7733", points.filter(({ x, y }) => beats(y, x))],
    ["tied or unknown", "#8a9099", points.filter(({ x, y }) => !beats(x, y) && !beats(y, x))],
  ];
  const traces = sides.flatMap(([name, color, own]) => {
    const shared = { name, legendgroup: name, mode: "markers" };
    const key = { ...shared, x: [null], y: [null], marker: { color, size: 7 } };
    const trace = {
      ...shared,
      x: own.map(({ x }) => Math.abs(x)),
      y: own.map(({ y }) => Math.abs(y)),
      text: own.map(({ label, x, y }) => `${label}<br>${shown(x)} against<br>${shown(y)}`),
      hoverinfo: "text",
      showlegend: false,
      marker: { symbol: own.map(symbol), color, size: 7, opacity: 0.8 },
    };
    return own.length ? [trace, key] : [];
  });
  const times = points.flatMap(({ x, y }) => [Math.abs(x), Math.abs(y)]);
  const low = times.reduce((a, b) => Math.min(a, b), times[0] ?? 1) / 1.5;
  const high = times.reduce((a, b) => Math.max(a, b), times[0] ?? 1) * 1.5;
  const axis = ({ name }) => ({ type: "log", title: { text: `${name} (s)` }, range: [low, high].map(Math.log10) });
  const line = { color: "#8a9099", width: 1, dash: "dot" };
  const shapes = [{ type: "line", x0: low, y0: low, x1: high, y1: high, line }];
  return { data: traces, layout: { xaxis: axis(across), yaxis: axis(up), height: 440, shapes, showlegend: true } };
}

// Plotly's own ticks on a logarithmic axis mix powers of ten with bare digits.
function labelDecades(plot, name) {
  const axis = plot.layout[`${name}axis`];
  const values = plot.data.flatMap((trace) => trace[name] ?? []).filter((value) => value > 0);
  if (axis.type !== "log" || !values.length) return;
  const low = Math.log10(values.reduce((a, b) => Math.min(a, b)));
  const high = Math.log10(values.reduce((a, b) => Math.max(a, b)));
  if (high - low < 0.5) return;
  const digits = high - low > 2.2 ? [1] : high - low > 1.5 ? [1, 3] : [1, 2, 5];
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 1 });
  axis.tickvals = [];
  for (let power = Math.floor(low) - 1; power <= high + 1; power++) {
    axis.tickvals.push(...digits.map((digit) => digit * 10 ** power));
  }
  axis.ticktext = axis.tickvals.map(compact.format);
  axis.tickangle = 0;
}

function choices(figure) {
  return [...figure.querySelectorAll("select")].map((select) => select.selectedIndex);
}

function chosenView(figure) {
  return data.figures[figure.id][choices(figure)[0] ?? 0];
}

function chosenPlot(figure) {
  if (figure.id === "pair") return pairPlot(data.pair.labels, ...choices(figure).map((i) => data.pair.members[i]));
  const view = chosenView(figure);
  return view.members ? pairPlot(view.labels, ...view.members) : structuredClone(view);
}

function fitted(plot, width) {
  const { layout } = plot;
  Object.assign(layout, { template: data.template, width });
  const entries = layout.showlegend ? plot.data.filter((trace) => trace.showlegend !== false).length : 0;
  if (entries > 7 && width >= 700) {
    layout.legend = { orientation: "v", x: 1.01, y: 1, yanchor: "top" };
  } else if (width < NARROW) {
    layout.height += LEGEND_ROW * Math.min(Math.floor(entries / 2), 8);
  }
  for (const name of "xy") labelDecades(plot, name);
  return plot;
}

function drawPlot(figure) {
  const plot = fitted(chosenPlot(figure), figure.clientWidth);
  const config = { displayModeBar: false, showTips: false };
  return Plotly.newPlot(figure.querySelector(".plot"), plot.data, plot.layout, config);
}

// At a paper's proportions whatever the screen, and without the members that the reader has hidden.
function plotToSave(figure) {
  const plot = fitted(chosenPlot(figure), figure.closest(".grid") ? 520 : 800);
  const drawn = figure.querySelector(".plot").data ?? [];
  const hidden = drawn.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name);
  plot.data = plot.data.filter((trace) => !hidden.includes(trace.name)).map((trace) => ({ ...trace, visible: true }));
  return plot;
}
