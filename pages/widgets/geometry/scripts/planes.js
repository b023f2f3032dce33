// One plane of the picture. `whiteness` runs from 0, the z-scores, to 1, the whitened plane u = R^(−1/2)·z.

import { layerMarks } from "./layers.js";
import { spaced } from "./numerics.js";
import { REGIONS, correlationPower, plus, times } from "./scene.js";
import { drawn, plotArea, tag, text, ticks } from "./svg.js";

export const MARGIN = { left: 38, right: 8, top: 22, bottom: 38 }; // pixels around the square, for axes and title
export const FILL = 0.92; // the fraction of an axis that the points may take up
const LEAST_LIMIT = 4.5; // room for the boundaries at any usual α

export const mappingOf = (view, whiteness) => correlationPower(view.rho, -whiteness / 2);
const towards = (angle, length = 1) => [length * Math.cos(angle), length * Math.sin(angle)];

// How far the axes must reach from 0 to hold the estimate and its projection.
export function axisLimit({ view, estimate: { z, x, projection } }, whiteness) {
  const coordinates = [z, x, projection].flatMap((point) => times(mappingOf(view, whiteness), point));
  return Math.max(LEAST_LIMIT, ...coordinates.map((value) => Math.abs(value) / FILL));
}

// The angles between which each region lies, anticlockwise. The null's sides are L2 and L1.
function wedges(rho, mapping) {
  const rays = [[-1, 0], [0, -1], [1, rho], [rho, 1], [-1, 0]].map((ray) => times(mapping, ray));
  const angles = rays.map(([x, y]) => Math.atan2(y, x));
  return REGIONS.map((name, i) => ({ name, start: angles[i], turn: (angles[i + 1] - angles[i] + 2 * Math.PI) % (2 * Math.PI) }));
}

// The closed test's outcomes are shaded in the regions' colours, and would be taken for the regions.
const hasRegions = ({ view, parts }) => parts.has("regions") && !view.layers.includes("outcomes");

// The null, and the regions around it, in the plane's own coordinates.
function regionMarks({ view, parts, colours }, mapping, limit) {
  // A layer with shading of its own would turn the regions' muddy.
  let tint = view.layers.length ? 0.08 : 0.16;
  if (view.layers.includes("draws")) tint = 0;
  return wedges(view.rho, mapping).flatMap(({ name, start, turn }) => {
    const rim = spaced(start, start + turn, 5).map((angle) => towards(angle, 2 * limit));
    const area = { area: [[0, 0], ...rim], colour: colours[name], opacity: name === "Null" ? 0.33 : tint };
    if (name === "Null") return [area, { line: [rim[0], [0, 0], rim[4]], colour: colours.Null, width: 2.5, role: "null" }];
    return hasRegions({ view, parts }) ? [area, { line: [[0, 0], rim[4]], colour: colours.Null, width: 1, dash: "dot" }] : [];
  });
}

// The grid of the z-scores, carried along to show how whitening stretches the plane.
function carriedGrid({ colours }, limit) {
  const far = 3 * limit;
  const lines = ticks(-far, far, 30).flatMap((at) => [[[at, -far], [at, far]], [[-far, at], [far, at]]]);
  return lines.map((line) => ({ line, colour: colours.Null, width: 1, opacity: 0.28 }));
}

// The null draws come with a curve of equal distance of their own, and two would confuse.
const hasContour = ({ view, parts }) => parts.has("whitening") && !view.layers.includes("draws");

// The estimate and what follows it, from the bottom up.
function estimateMarks(frame) {
  const { view, parts, colours } = frame;
  const { z, x, projection, distance } = frame.estimate;
  const colouring = correlationPower(view.rho, 0.5);
  const contour = spaced(0, 2 * Math.PI, 121).map((angle) => plus(x, times(colouring, towards(angle, distance))));
  const measured = parts.has("distance");
  const weighted = view.weight !== 0.5;
  return [
    hasContour(frame) && { line: contour, colour: colours.distance, width: 1.3, opacity: view.layers.length ? 0.35 : 0.8, name: "equally far", role: "contour" },
    measured && { line: [x, projection], colour: colours.distance, width: 3, name: "distance d" },
    measured && { dots: [projection], colour: colours.distance, symbol: "cross", radius: 4.5, width: 3, name: "projection", role: "projection" },
    weighted && { line: [z, x], colour: colours.estimate, width: 1.5, dash: "dot" },
    weighted && { dots: [x], colour: colours.estimate, symbol: "diamond", radius: 7, width: 2.5, name: "after weighting", role: "weighted" },
    { dots: [z], colour: colours.estimate, radius: 9, rim: "white", name: frame.draggable ? "estimate (drag it)" : "estimate", role: "estimate" },
  ].filter(Boolean);
}

// Each label takes the first of its places that is clear of the points and the other labels, or else the clearest.
// Where that leaves a choice, it also keeps off the pixels of `curve`.
function labels({ view, estimate, parts, readings, colours }, { whiteness, limit, last }, toPixel, curve) {
  const mapping = mappingOf(view, whiteness);
  const { z, x, projection, distance } = estimate;
  const taken = [z, x, projection].map((point) => toPixel(times(mapping, point)));
  // From 0, on top of one of them, to 1, a label's size away from all.
  const clear = (place, others) =>
    others.reduce((least, other) => Math.min(least, Math.max(Math.abs(place[0] - other[0]) / 42, Math.abs(place[1] - other[1]) / 24)), 1);
  const room = (place) => clear(place, taken) + 0.01 * clear(place, curve);
  const label = (places, content, style) => {
    const rooms = places.map(room);
    taken.push(places[rooms.indexOf(Math.max(...rooms))]);
    return text(taken.at(-1), content, { "font-size": 15, class: view.layers.length ? "label haloed" : "label", ...style });
  };
  const outwards = (angles, fractions) =>
    fractions.flatMap((fraction) => angles.map((angle) => toPixel(towards(angle, (fraction * limit) / Math.max(...towards(angle).map(Math.abs))))));

  const written = [];
  // The length is written only where a ruler would agree with it.
  if (last && (whiteness === 1 || view.rho === 0) && parts.has("distance") && distance > 0 && !view.layers.includes("draws")) {
    const [from, to] = taken.slice(1);
    const across = Math.atan2(to[1] - from[1], to[0] - from[0]) + Math.PI / 2;
    const middle = plus(from, plus(to, from, -1), 0.5);
    const beside = [1, -1, 2, -2].map((side) => plus(middle, [42 * Math.cos(across), 17 * Math.sin(across)], side));
    written.push(label(beside, `d = ${readings.d}`, { fill: colours.distance, "font-weight": 700, "font-size": 14 }));
    taken.push(plus(taken.at(-1), [-15, 0]), plus(taken.at(-1), [15, 0])); // it is wider than the others
  }
  const regions = wedges(view.rho, mapping);
  for (const { name, start, turn } of hasRegions({ view, parts }) ? regions : regions.slice(0, 1)) {
    written.push(label(outwards([0.5, 0.3, 0.7].map((fraction) => start + fraction * turn), [0.8, 0.6, 0.42]), name, { "font-weight": 700 }));
  }
  if (parts.has("regions")) {
    const { start, turn } = regions[0];
    const along = [0.9, 0.7, 0.5, 0.35];
    written.push(label(outwards([start + turn + 0.09], along), "L1", { "font-style": "italic" }));
    written.push(label(outwards([start - 0.09], along), "L2", { "font-style": "italic" }));
  }
  return written;
}

function title(frame, whiteness) {
  const [name, shape] = { 0: ["z-scores", "an ellipse"], 1: ["Whitened", "a circle"] }[whiteness] ?? ["Whitening …"];
  return [tag("tspan", { "font-weight": 700 }, name), shape && hasContour(frame) ? `: distance is ${shape}` : ""];
}

// The plane as SVG, the marks for its legend, and the pixel of the estimate.
export function drawPlane(frame, plane) {
  const { view } = frame;
  const { id, whiteness, limit, side, stretching } = plane;
  const mapping = mappingOf(view, whiteness);
  const axis = (index) => ({
    range: [-limit, limit],
    ticks: ticks(-limit, limit, side < 300 ? 6 : 8),
    gridless: stretching,
    title: { 0: `z${index}`, 1: `u${index}` }[whiteness] ?? "",
  });
  const { toPixel, framed } = plotArea({ ...MARGIN, width: side, height: side }, axis("₁"), axis("₂"), frame.colours.Null);
  const fromZ = (point) => toPixel(times(mapping, point));
  const reach = { s: limit * (1 + view.rho) ** (whiteness / 2), d: limit * (1 - view.rho) ** (whiteness / 2) };
  const layers = layerMarks(frame, reach);
  const estimate = estimateMarks(frame);
  const curve = layers.find(({ role }) => role === "signed_wald")?.line ?? [];
  const content = [
    ...regionMarks(frame, mapping, limit).map((mark) => drawn(mark, toPixel)),
    ...[...(stretching ? carriedGrid(frame, limit) : []), ...layers, ...estimate].map((mark) => drawn(mark, fromZ, id)),
  ];
  return {
    width: MARGIN.left + side + MARGIN.right,
    height: MARGIN.top + side + MARGIN.bottom,
    content: [
      framed(content),
      text([MARGIN.left + side / 2, 10], title(frame, whiteness), { "font-size": 15 }),
      labels(frame, plane, toPixel, curve.map(fromZ)),
    ],
    marks: [...estimate.toReversed(), ...layers],
    estimate: fromZ(frame.estimate.z),
  };
}
