// The optional layers of the planes, as marks in the plane of the z-scores.
// Each takes the frame (see pair.js), and a `tracer` for the plane that is being drawn.

import { boundary, height } from "./inference.js";
import { spaced } from "./numerics.js";
import { REGIONS, correlationPower, dykstra, project, times, weigh } from "./scene.js";

const REGION_SYMBOLS = { Null: "circle", A1: "right", A2: "square", A3: "up" };
const CURVE_POINTS = 120; // about five pixels apart

// Draws a height s(d) as the points (s + d, s − d): evenly across the plane, and at the square corners.
// `reach` is how far the plane extends along s and along d.
function tracer(distribution, reach) {
  const corners = Object.values(distribution.limits).map(([first, second]) => (first - second) / 2);
  const offsets = [0, ...corners.filter((d) => Math.abs(d) < reach.d), ...spaced(-reach.d, reach.d, CURVE_POINTS)];
  offsets.sort((a, b) => a - b);
  const curve = (heightAt) => offsets.map((d) => [heightAt(d) + d, heightAt(d) - d]);
  const between = (lower, upper) => [...curve(lower), ...curve(upper).reverse()];
  return { curve, between, above: (lower) => between(lower, (d) => Math.max(lower(d), reach.s)), reach };
}

function outcomes({ distribution, colours }, { between, above }) {
  const from = (outcome) => (d) => boundary(distribution, "signed_wald", d, outcome);
  return [
    { area: between(from("first"), from("both")), colour: colours.A1, opacity: 0.22, hatch: "|", name: "rejects H1 only" },
    { area: between(from("second"), from("both")), colour: colours.A3, opacity: 0.22, hatch: "-", name: "H2 only" },
    { area: above(from("both")), colour: colours.A2, opacity: 0.3, name: "both" },
    { area: between(from("intersection"), from("any")), colour: colours.distance, opacity: 0.25, hatch: "x", name: "intersection only (non-consonant)" },
  ];
}

function boundaries({ view, distribution, colours, tests }, { curve, between }) {
  const from = (test) => (d) => boundary(distribution, test, d);
  const both = (d) => Math.max(from("signed_wald")(d), from("min_p")(d));
  const differences = [
    { area: between(from("signed_wald"), both), colour: colours.signed_wald, opacity: 0.25, hatch: "/", name: "only signed Wald rejects" },
    { area: between(from("min_p"), both), colour: colours.min_p, opacity: 0.55, name: "min-p rejects, signed Wald not" },
  ];
  const lines = tests.map(({ test, name, dash }) => ({ line: curve(from(test)), colour: colours[test], width: 2, dash, name, role: test }));
  // Two sets of shaded areas on top of each other cannot be read.
  return view.layers.includes("outcomes") ? lines : [...differences, ...lines];
}

// Weighted estimates with both effects at their margins, by region, and the zone whose chance is p.
function draws({ view, estimate: { distance }, colours, readings, normals }, { curve, above, reach }) {
  const colouring = correlationPower(view.rho, 0.5);
  const trials = normals.map((normal) => weigh(view, times(colouring, normal))).map((x) => ({ x, ...project(x, view.rho) }));
  const chosen = (wanted) => trials.filter(wanted).map(({ x }) => x);
  const clouds = REGIONS.map((name) => ({
    dots: chosen(({ region }) => region === name),
    colour: colours[name],
    opacity: 0.75,
    symbol: REGION_SYMBOLS[name],
    radius: 2,
    name: `P(${name}) = ${readings[`chance_${name}`]}`,
  }));
  // Every trial is at least as far out as an estimate inside the null.
  const edge = (d) => (distance > 0 ? height([distance, distance], d, view.rho) : -2 * reach.s);
  const colour = colours.distance;
  return [
    { area: above(edge), colour, opacity: view.layers.length > 1 ? 0 : 0.12 },
    { line: curve(edge), colour, width: 1.3 },
    ...clouds,
    { dots: chosen((trial) => distance > 0 && trial.distance >= distance), colour, radius: 4, width: 1.2, name: "at least as far out" },
  ];
}

// The first steps of Dykstra's algorithm, with the latest one's increment.
function steps({ view, estimate, colours }) {
  const toZ = (point) => times(correlationPower(view.rho, 0.5), point);
  const path = dykstra(view).slice(0, view.step);
  const visited = [estimate.x, ...path.map(({ point }) => toZ(point))];
  const released = toZ(path.at(-1).released);
  const colour = colours.dykstra;
  return [
    { line: visited, colour, width: 1.5, opacity: 0.6, name: "Dykstra’s path" },
    { dots: visited, colour, radius: 3 },
    { line: [visited.at(-2), released], colour, width: 1.5, dash: "dot", name: "old increment taken back" },
    { line: [released, visited.at(-1)], colour, width: 3, name: "new increment Δ" },
    { dots: [visited.at(-1)], colour, radius: 5 },
  ];
}

// The marks of the layers that are turned on, from the bottom up.
export function layerMarks(frame, reach) {
  const layers = Object.entries({ outcomes, boundaries, draws, dykstra: steps }).filter(([name]) => frame.view.layers.includes(name));
  return layers.flatMap(([, marks]) => marks(frame, tracer(frame.distribution, reach)));
}
