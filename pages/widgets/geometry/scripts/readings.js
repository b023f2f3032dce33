// A scene's numbers as text: the browser's copy of swcore/summaries/scene_text.py and swcore/common/formatting.py.

import { nullDistribution, tested } from "./inference.js";
import { REGIONS, correlationPower, dykstra, estimateOf, largerWeight, plus, times } from "./scene.js";

const SMALLEST_P = 1e-300;
const PAST_TIES = 1 + 1e-9; // so that a value half way between two displayed ones rounds up, as in Python

// Python's "#g": an exponent below 1e-4, and trailing zeros kept.
const significant = (value, digits) =>
  value && Math.abs(value.toPrecision(digits)) < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);

export function number(value, digits = 4) {
  const raised = value * PAST_TIES;
  const text = Math.abs(raised) >= 10 ** digits - 0.5 ? raised.toFixed(0) : significant(raised, digits);
  return (text.includes(".") ? text.replace(/\.?0*(e|$)/, "$1") : text).replace(/^-/, "−");
}

export function fixed(value, decimals) {
  const text = (value * PAST_TIES).toFixed(decimals);
  return text.replace("-", Number(text) ? "−" : "");
}

// Three digits, or as many more as it takes to show on which side of α it lies.
function pValue(p, alpha) {
  if (p < SMALLEST_P) return `<${SMALLEST_P}`;
  let digits = 3;
  while (digits < 17 && (Number(p.toPrecision(digits)) <= alpha) !== (p <= alpha)) digits++;
  return p === 1 ? "1" : significant(p, digits);
}

function rejections({ p, rejected: [first, second] }, alpha) {
  if (p > alpha) return "none";
  if (first) return second ? "both" : "H1";
  return second ? "H2" : "neither";
}

export function sceneReadings(scene, step, opening) {
  const { rho, weight, alpha } = scene;
  const distribution = nullDistribution(scene);
  const result = tested(scene);
  const path = dykstra(scene);
  const { x, region, projection, distance } = estimateOf(scene);
  const last = Math.min(step, path.length) - 1;
  const p = pValue(result.signed_wald.p, alpha);
  const heavier = ["H2", "neither", "H1"][1 + Math.sign(weight - 0.5)];
  const readings = {
    opening: Object.keys(opening).every((name) => scene[name] === opening[name]) ? "yes" : "no",
    region,
    place: region === "A2" && [0, 1].includes(weight) ? `A2 by ${heavier}` : region,
    heavier,
    point: weight === 0.5 ? "z" : "x",
    w: number(largerWeight(scene)),
    alpha: number(alpha, 6),
    d: number(distance),
    Q: number(result.Q),
    critical: number(distribution.criticalQ),
    p,
    p_is: p.startsWith("<") ? `p < ${p.slice(1)}` : `p = ${p}`,
    p_min_p: pValue(result.min_p.p, alpha),
    signed_wald: rejections(result.signed_wald, alpha),
    min_p: rejections(result.min_p, alpha),
    steps: String(path.length),
    round: String(Math.floor(last / 2) + 1),
    side: String(path[last].side + 1),
    increment: plus(path[last].point, path[last].released, -1).map((part) => fixed(part, 3)).join(", "),
    gap: fixed(Math.hypot(...plus(path[last].point, times(correlationPower(rho, -0.5), projection), -1)), 4),
  };
  for (const [name, value] of Object.entries({ x1: x[0], x2: x[1], rho })) {
    readings[name] = number(value);
    readings[`${name}_factor`] = value < 0 ? `(${number(value)})` : number(value);
  }
  for (const name of REGIONS) {
    const part = distribution.regionTail(name, distance);
    readings[`part_${name}`] = number(part > Math.max(1e-6 * result.signed_wald.p, SMALLEST_P) ? part : 0, 3);
    readings[`chance_${name}`] = fixed(name === "Null" ? 1 - distribution.tail(0) : distribution.regionTail(name, 0), 3);
  }
  return readings;
}

// A phrase with its slots filled.
export function fill(phrase, phrases, readings) {
  return phrase.replace(/\{(\w+)(?::(\w+))?\}/g, (_, name, choice) => {
    if (choice) return fill(phrases[`${name}:${readings[choice]}`], phrases, readings);
    return readings[name] ?? fill(phrases[name], phrases, readings);
  });
}
