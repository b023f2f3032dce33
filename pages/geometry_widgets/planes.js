// The geometry picture, with an estimate that can be dragged. Python draws the figure and supplies every
// number. During a drag this only previews the marks that follow the estimate, and reports where it lands.

const NARROW = 560; // pixels, below which the planes are stacked

function loadPlotly() {
  window.planesPlotly ??= new Promise((resolve, reject) => {
    // Streamlit's own charts may use the global name, so leave it as it was.
    const theirs = window.Plotly;
    const script = Object.assign(document.createElement("script"), { src: "geometry-scripts/plotly.min.js", onerror: reject });
    script.onload = () => {
      resolve(window.Plotly);
      window.Plotly = theirs;
    };
    document.head.append(script);
  });
  return window.planesPlotly;
}

const times = (m, [a, b]) => [m[0][0] * a + m[0][1] * b, m[1][0] * a + m[1][1] * b];
const clamp = (value, limit) => Math.max(-limit, Math.min(limit, value));

// The twin of Scene.projection and Scene.contour in swcore; a browser test holds the two together.
function marksAt(z, { rho, shrink, whitening, colouring }) {
  const x = [shrink[0] * z[0], shrink[1] * z[1]];
  let projection = x;
  if (x[0] > rho * x[1] && x[1] > rho * x[0]) projection = [0, 0];
  else if (x[0] > 0 && x[0] >= x[1]) projection = [0, x[1] - rho * x[0]];
  else if (x[1] > 0) projection = [x[0] - rho * x[1], 0];
  const distance = Math.hypot(...times(whitening, [x[0] - projection[0], x[1] - projection[1]]));
  const contour = Array.from({ length: 121 }, (_, i) => {
    const offset = times(colouring, [Math.cos((i * Math.PI) / 60), Math.sin((i * Math.PI) / 60)]);
    return [x[0] + distance * offset[0], x[1] + distance * offset[1]];
  });
  return { estimate: [z], weighted: [x], weighting: [z, x], projection: [projection], residual: [x, projection], contour };
}

function preview(Plotly, plot, z) {
  const marks = marksAt(z, plot.given);
  const update = { x: [], y: [] };
  const indices = [];
  plot.data.forEach((trace, index) => {
    if (!marks[trace.meta]) return;
    const points = marks[trace.meta].map((p) => (trace.xaxis === "x2" ? times(plot.given.whitening, p) : p));
    update.x.push(points.map((p) => p[0]));
    update.y.push(points.map((p) => p[1]));
    indices.push(index);
  });
  return Plotly.restyle(plot, update, indices);
}

// Where the pointer is in a plane (0 or 1), and how many pixels a unit takes there.
function pointIn(plot, plane, event) {
  const box = plot.querySelectorAll(".nsewdrag")[plane].getBoundingClientRect();
  const limit = plot.given.limits[plane];
  const scale = box.width / (2 * limit);
  return { at: [(event.clientX - box.left) / scale - limit, limit - (event.clientY - box.top) / scale], limit, scale };
}

function enableDragging(Plotly, plot) {
  let plane = -1;
  let frame = 0;
  const move = (event) => {
    const { limits, whitening, colouring, largest } = plot.given;
    const at = pointIn(plot, plane, event).at.map((value) => clamp(value, 0.94 * limits[plane]));
    const z = plane ? times(colouring, at) : at;
    // Stay inside both planes, so that the axes need not move.
    const excess = (point, limit) => Math.max(...point.map(Math.abs)) / limit;
    const over = Math.max(1, excess(z, Math.min(0.94 * limits[0], largest)), excess(times(whitening, z), 0.94 * limits[1]));
    plot.held = z.map((value) => Math.round((100 * value) / over) / 100);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => plot.held && preview(Plotly, plot, plot.held));
  };
  const grabbed = (event) =>
    [0, 1].findIndex((own) => {
      const { at, limit, scale } = pointIn(plot, own, event);
      if (event.pointerType === "mouse") return Math.max(...at.map(Math.abs)) <= limit;
      // A finger elsewhere scrolls the page.
      const estimate = own ? times(plot.given.whitening, plot.given.z) : plot.given.z;
      return Math.hypot(at[0] - estimate[0], at[1] - estimate[1]) * scale < 30;
    });
  plot.addEventListener("pointerdown", (event) => {
    if (event.button || (plane = grabbed(event)) < 0) return;
    event.preventDefault();
    plot.setPointerCapture(event.pointerId);
    document.body.classList.add("dragging-estimate");
    move(event);
  });
  plot.addEventListener("touchstart", (event) => plane >= 0 && event.preventDefault(), { passive: false });
  plot.addEventListener("pointermove", (event) => plane >= 0 && move(event));
  plot.addEventListener("lostpointercapture", () => {
    if (plane < 0) return;
    preview(Plotly, plot, plot.held);
    plot.report("dropped", plot.held);
    [plane, plot.held] = [-1, null];
    document.body.classList.remove("dragging-estimate");
  });
}

// How many rows the legend takes, erring towards too many.
function legendRows(data, width) {
  const entries = data.filter((trace) => trace.showlegend).sort((a, b) => (a.legendrank ?? 1e3) - (b.legendrank ?? 1e3));
  let [rows, used] = [1, 0];
  for (const { name } of entries) {
    const own = 48 + 5.8 * name.length;
    [rows, used] = used + own > width ? [rows + 1, own] : [rows, used + own];
  }
  return rows;
}

function fitted(figure, width, colour) {
  const { data, layout } = JSON.parse(figure);
  const stacked = width < NARROW;
  const side = Math.min(stacked ? width - 48 : 0.46 * (width - 48), 520);
  const below = 48 + 19 * legendRows(data, width - 48);
  const inner = stacked ? 2 * side + 70 : side;
  Object.assign(layout, { width, height: inner + 24 + below, font: { ...layout.font, color: colour, family: "sans-serif" } });
  Object.assign(layout.margin, { b: below, autoexpand: false });
  if (stacked) {
    layout.xaxis.domain = layout.xaxis2.domain = [0, 1];
    layout.yaxis.domain = [1 - side / inner, 1];
    layout.yaxis2.domain = [0, side / inner];
  }
  return { data, layout };
}

async function draw(Plotly, plot) {
  if (!plot.isConnected || !plot.clientWidth) return;
  const { data, layout } = fitted(plot.given.figure, plot.clientWidth, getComputedStyle(plot).color);
  await Plotly.react(plot, data, layout, { displayModeBar: false });
  if (plot.held) await preview(Plotly, plot, plot.held);
}

function download(Plotly, plot, format) {
  const figure = fitted(plot.given.figure, 1000, "#222");
  figure.layout.paper_bgcolor = "white";
  Plotly.downloadImage(figure, { format, filename: "geometry", width: 1000, height: figure.layout.height, scale: format === "png" ? 2 : 1 });
}

export default function ({ data, parentElement, setTriggerValue }) {
  const plot = parentElement.querySelector(".planes");
  Object.assign(plot, { given: data, report: setTriggerValue });
  loadPlotly().then(async (Plotly) => {
    await draw(Plotly, plot);
    if (plot.ready) return;
    plot.ready = true;
    enableDragging(Plotly, plot);
    new ResizeObserver(() => plot.clientWidth !== plot.layout?.width && draw(Plotly, plot)).observe(plot);
    for (const button of parentElement.querySelectorAll("button")) button.onclick = () => download(Plotly, plot, button.value);
  });
}
