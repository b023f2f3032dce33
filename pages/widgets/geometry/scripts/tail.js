// P(Q ≥ t) with both effects at their margins, stacked by the region that contributes it.

import { tested } from "./inference.js";
import { clamp, spaced } from "./numerics.js";
import { largerWeight } from "./scene.js";
import { drawn, plotArea, text, ticks } from "./svg.js";

const MARGIN = { left: 60, right: 10, top: 8, bottom: 35 };
const BANDS = [
  { region: "A1", hatch: "|", atEqualWeights: "¼·P(χ²₁ ≥ 4t)" },
  { region: "A2", atEqualWeights: "arccos(ρ)/2π·P(χ²₂ ≥ 4t)" },
  { region: "A3", hatch: "-", atEqualWeights: "¼·P(χ²₁ ≥ 4t)" },
];

// The tail as SVG, and the marks for its legend.
export function drawTail({ view, distribution, readings, colours, parts }, width, height) {
  const { Q, signed_wald: { p } } = tested(view);
  const critical = distribution.criticalQ;
  const spacious = parts.has("free play"); // in the tour the tail is small, and its legend has one row
  // Close enough to read α, and wide enough for the estimate unless it is very far out.
  const end = 1.6 * clamp(Q, critical, 3 * critical);
  const top = Math.min(1.05, Math.max(6 * view.alpha, 1.4 * p));
  const box = { ...MARGIN, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
  const { toPixel, framed } = plotArea(
    box,
    { range: [0, end], ticks: ticks(0, end, box.width / 55), title: "t" },
    { range: [0, top], ticks: ticks(0, top, 4), title: "P(Q ≥ t)", turned: true },
    colours.Null,
  );

  // The tail falls fastest near 0, so the points are evenly spaced in the distance, not in t.
  let below = spaced(0, Math.sqrt(end), 40).map((root) => [root ** 2, 0]);
  const bands = BANDS.map(({ region, hatch, atEqualWeights }) => {
    const above = below.map(([t, sum]) => [t, Math.min(sum + distribution.regionTail(region, Math.sqrt(t) / largerWeight(view)), 9 * top)]);
    const area = [...above, ...below.toReversed()];
    below = above;
    const name = view.weight === 0.5 && spacious ? `${region}: ${atEqualWeights}` : `from ${region}`;
    return { area, colour: colours[region], opacity: 0.35, hatch, name };
  });
  const at = [Math.min(Q, end), p];
  const marks = [
    ...bands,
    { line: below, colour: "currentColor", width: 1.2, opacity: 0.7, role: "tail" },
    { line: [[0, view.alpha], [critical, view.alpha], [critical, 0]], colour: "currentColor", width: 1.2, dash: "dash", name: spacious && `α, at the critical value ${readings.critical}` },
    { line: [[0, p], at, [at[0], 0]], colour: colours.estimate, width: 2 },
  ];
  const [x, y] = toPixel(at);
  const flipped = x > width - 175; // the label would run off the right
  const label = text([x + (flipped ? 0 : 8), y - 17], `Q = ${readings.Q}, ${readings.p_is}${Q > end ? " →" : ""}`, {
    fill: colours.estimate,
    "font-size": 14,
    "font-weight": 700,
    "text-anchor": "start",
    ...(flipped && { x: width - MARGIN.right - 4, "text-anchor": "end" }),
  });
  const level = text(toPixel([0, view.alpha]), "α", { dx: 9, dy: -4, "font-size": 14, "font-weight": 700 });
  const point = drawn({ dots: [at], colour: colours.estimate, radius: 6, rim: "white" }, toPixel);
  return { width, height, marks, content: [framed(marks.map((mark) => drawn(mark, toPixel, "tail"))), level, point, label] };
}
