// The front and the progress curve.

const MOST_MARKERS = 3000;
const MOST_LINES = 300;
const [BLUE, ORANGE, GRID] = ["#2563eb", "#ea580c", "#e9edf3"];
const CONFIG = {
  responsive: true,
  displaylogo: false,
  // A list of our own, as Plotly's has a button that uploads the chart.
  modeBarButtons: [["toImage", "resetViews"]],
};

// Plotly reads a part of HTML in every label.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const titled = (c) => plain(c.name) + (c.role !== "objective" ? "" : c.maximize ? " (max)" : " (min)");
const axis = (text) => ({
  title: { text, standoff: 8 },
  gridcolor: GRID,
  zeroline: false,
  automargin: true,
  exponentformat: "e",
});

function layout(extra) {
  return {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#475366" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: "#c5ccd8", font: { color: "#1c2533" }, align: "left" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    ...extra,
  };
}

function hover(row) {
  const state = row === data.knee && objectives.length > 1 ? "knee" : shown(row, STATE);
  const lines = [...describe(row, results), "", ...describe(row, variables)].map(plain);
  return [`<b>Trial ${value(row, ID)}, ${state}</b>`, ...lines].join("<br>");
}

function thinned(rows, most) {
  if (rows.length <= most) return rows;
  byId("front-note").textContent = "A sample of the trials is drawn; the table has the rest.";
  return Array.from({ length: most }, (_, i) => rows[Math.round((i * (rows.length - 1)) / (most - 1))]);
}

const frontRows = rowsIn(FRONT).sort((a, b) => value(a, objectives[0]) - value(b, objectives[0]));
const kneeRows = data.knee === null ? [] : [data.knee];
const KNEE = { color: ORANGE, symbol: "diamond", line: { color: "white", width: 1.5 } };

function markers(axes) {
  const scale = axes.length === 3 ? 0.55 : 1;
  const groups = [
    ["infeasible", rowsIn(INFEASIBLE), { color: "#e3b5b5", symbol: "circle-open", size: 6 }],
    ["dominated", rowsIn(DOMINATED), { color: "#b9c2d0", size: 6 }],
    ["front", frontRows, { color: BLUE, size: 8 }],
    [objectives.length > 1 ? "knee" : "best", kneeRows, { ...KNEE, size: 15 }],
  ];
  const traces = groups.map(([name, all, marker], index) => {
    const rows = thinned(all, MOST_MARKERS);
    const [x, y, z] = axes.map((column) => rows.map((row) => value(row, column)));
    return {
      type: z ? "scatter3d" : "scatter",
      ...{ name, x, y, z, mode: "markers", hovertext: rows.map(hover), hoverinfo: "text" },
      marker: { ...marker, size: marker.size * scale },
      legendrank: -index,
      // In depth, the other trials would hide the front.
      visible: z && index < 2 && frontRows.length ? "legendonly" : true,
    };
  });
  const wished = axes.map((column) => objectives.indexOf(column));
  if (!wished.includes(-1)) {
    const [x, y, z] = wished.map((at) => data.references.map((point) => point[at]));
    const marker = { color: "#0f766e", symbol: "cross", size: 12 * scale };
    traces.push({ type: traces[0].type, name: "reference", x, y, z, mode: "markers", marker });
  }
  return traces.filter((trace) => trace.x.length);
}

function extent(rows, column) {
  const values = rows.map((row) => value(row, column));
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

// Early trials can lie far off, and would squeeze the front into a corner.
function nearFront(column) {
  if (frontRows.length < 3 || objectives.length < 2) return {};
  const [low, high] = extent(frontRows, column);
  const wished = data.references.map((point) => point[objectives.indexOf(column)]);
  const [from, to] = [Math.min(low, ...wished), Math.max(high, ...wished)];
  return to > from ? { range: [from - (to - from) * 0.08, to + (to - from) * 0.08] } : {};
}

function flatView(axes) {
  const [xaxis, yaxis] = axes.map((column) => ({ ...axis(titled(column)), ...nearFront(column) }));
  return [markers(axes), layout({ xaxis, yaxis })];
}

function solidView(axes) {
  const [xaxis, yaxis, zaxis] = axes.map((column) => axis(titled(column)));
  const camera = { eye: { x: 1.55, y: 1.35, z: 0.7 }, center: { x: 0, y: 0, z: -0.15 } };
  return [markers(axes), layout({ scene: { xaxis, yaxis, zaxis, aspectmode: "cube", camera } })];
}

// Drawn as lines, since Plotly's own parallel coordinates have no hover.
function parallelView() {
  const extents = objectives.map((column) => extent(frontRows, column));
  const height = (row, i) => {
    const [low, high] = extents[i];
    return high > low ? (value(row, objectives[i]) - low) / (high - low) : 0.5;
  };
  const along = (rows, at) => rows.flatMap((row) => [...objectives.map((_, i) => at(row, i)), null]);
  const lines = (name, rows, color, width) => ({
    ...{ name, mode: "lines+markers", hoverinfo: "text", line: { color, width } },
    ...{ x: along(rows, (_, i) => i), y: along(rows, height), hovertext: along(rows, hover) },
    marker: { color, size: 3 + 2 * width },
  });
  const label = { showarrow: false, bgcolor: "white" };
  const end = (x, y, number) => ({ ...label, x, y, text: short(number, 4), yshift: y ? 15 : -15 });
  const ticks = { tickvals: objectives.map((_, i) => i), ticktext: objectives.map(titled) };
  return [
    [lines("front", thinned(frontRows, MOST_LINES), "rgba(37,99,235,0.3)", 1), lines("knee", kneeRows, ORANGE, 3)],
    layout({
      xaxis: { ...axis(""), ...ticks, gridcolor: "#aab3c2" },
      yaxis: { visible: false, range: [-0.08, 1.08] },
      annotations: extents.flatMap(([low, high], x) => [end(x, 0, low), end(x, 1, high)]),
    }),
  ];
}

function showFront() {
  const axes = objectives.length > 1 ? objectives.slice(0, 3) : [ID, objectives[0]];
  const views = { "2-D": [2, flatView] };
  const hasWebGL = () => Boolean(document.createElement("canvas").getContext("webgl"));
  if (objectives.length > 2 && hasWebGL()) views["3-D"] = [3, solidView];
  if (objectives.length > 2 && frontRows.length) views.Parallel = [0, parallelView];

  function draw(label) {
    const [size, view] = views[label];
    const pickers = axes.slice(0, objectives.length > 2 ? size : 0).map((chosen, i) => {
      const options = objectives.map((o) => element("option", { selected: o === chosen }, o.name));
      const onchange = ({ target }) => {
        axes[i] = objectives[target.selectedIndex];
        draw(label);
      };
      return element("select", { onchange, ariaLabel: `${"xyz"[i]} axis` }, ...options);
    });
    byId("axes").replaceChildren(...pickers);
    byId("front-note").textContent = "";
    Plotly.newPlot("front", ...view(axes.slice(0, size)), CONFIG);
    if (!frontRows.length) byId("front-note").textContent = "No trial is feasible, so the front is empty.";
  }

  const first = [objectives.length === 3 && "3-D", "Parallel", "2-D"].find((label) => label in views);
  tabs(byId("views"), Object.keys(views), first, draw);
}

function showProgress({ x, y, label }) {
  const trace = { x, y, mode: x.length > 1 ? "lines" : "markers", line: { color: BLUE, shape: "hv" } };
  const xaxis = axis(data.progress.imported ? "evaluations, with those imported" : "evaluations");
  byId("measure").textContent = label;
  const config = { ...CONFIG, displayModeBar: false };
  Plotly.newPlot("progress", [trace], layout({ xaxis, yaxis: axis("") }), config);
}

if (!data.curve) {
  byId("side").hidden = true;
  byId("front-card").className = "wide";
}
if (allRows.length > data.counts[FAILED]) {
  showFront();
} else {
  byId("front").hidden = true;
  byId("front-note").textContent = allRows.length ? "Every trial has failed." : "No trials yet.";
}
if (data.curve) showProgress(data.curve); // last, as it takes its height from the front
