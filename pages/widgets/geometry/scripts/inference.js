// P-values and rejection boundaries of two hypotheses: the browser's copy of the signed Wald and min-p tests
// in swcore/inference, and of swcore/geometry/pair.py. It serves while the user drags, and is tested against those.

import { nodes, normalLimit, normalTail, solve, sum } from "./numerics.js";
import { estimateOf, largerWeight, project, weigh } from "./scene.js";

const FAR = 1e6; // stands in for the limit of a hypothesis without weight, which is infinite
const TIE = 1e-10; // a p-value this close to α, relatively, is α

// With both effects at their margins, z = r·(cos θ, cos(θ − arccos ρ)) with θ uniform and P(r² ≥ s) = exp(−s/2).
// The distance is r times its value at r = 1, so the tail is an integral over θ alone.
function distanceDistribution(scene) {
  const { rho, weight } = scene;
  const between = Math.acos(rho);
  const at = (angle) => project(weigh(scene, [Math.cos(angle), Math.cos(angle - between)]), rho);
  // Cut where a line a·z1 + b·z2 = 0 parts two regions, and where z1 and z2 peak.
  const lines = [[1, 0], [0, 1], [weight, -rho * (1 - weight)], [-rho * weight, 1 - weight]];
  const cuts = [0, between, ...lines.map(([a, b]) => Math.atan2(a + b * rho, -b * Math.sin(between)))]
    .flatMap((angle) => [(angle + Math.PI) % Math.PI, ((angle + Math.PI) % Math.PI) + Math.PI])
    .sort((a, b) => a - b);
  const terms = { Null: [], A1: [], A2: [], A3: [] };
  cuts.forEach((low, i) => {
    const high = cuts[i + 1] ?? 2 * Math.PI;
    const { region } = at((low + high) / 2);
    if (region === "Null" || high === low) return;
    for (const [angle, width] of nodes(low, high)) {
      terms[region].push({ rate: 0.5 / Math.max(at(angle).distance ** 2, 1e-300), mass: width / (2 * Math.PI) });
    }
  });
  // P(the distance is at least d, and the point lies in the region)
  return (region, d) => {
    let total = 0;
    for (const { rate, mass } of terms[region]) total += mass * Math.exp(-rate * d * d);
    return total;
  };
}

// P(Z1 ≥ a or Z2 ≥ b), by Plackett's identity: the value for independence, less its change on the way to ρ.
function union([a, b], rho) {
  const density = (angle) => Math.exp(-(a * a + b * b - 2 * a * b * Math.sin(angle)) / (2 * Math.cos(angle) ** 2));
  const overlap = sum(nodes(0, Math.asin(rho)).map(([angle, width]) => width * density(angle))) / (2 * Math.PI);
  return normalTail(a) + normalTail(b) * normalTail(-a) - overlap;
}

// All that depends on ρ, the weight and α alone. `limits` are the z-scores at which one hypothesis alone rejects.
function newDistribution(scene) {
  const { rho, alpha } = scene;
  const weights = [scene.weight, 1 - scene.weight];
  const regionTail = distanceDistribution(scene);
  const tail = (d) => regionTail("A1", d) + regionTail("A2", d) + regionTail("A3", d);
  const minPLimits = (level) => weights.map((weight) => (weight ? normalLimit(weight * level) : FAR));
  // Weighting stretches a distance by less than 15 while |ρ| ≤ 0.99, and normal tails end before 40.
  const criticalDistance = solve(tail, alpha, 0, 15 * 40);
  const limits = {
    signed_wald: weigh(scene, [1, 1]).map((shrink) => criticalDistance / Math.max(shrink, 1e-12)),
    min_p: minPLimits(solve((level) => -union(minPLimits(level), rho), -alpha, alpha, 2 * alpha)),
    bonferroni: minPLimits(alpha),
  };
  const criticalQ = (largerWeight(scene) * criticalDistance) ** 2;
  return { rho, weights, regionTail, tail, minPLimits, criticalQ, limits, zAlpha: normalLimit(alpha) };
}

let latest = {};

// A drag changes only the z-scores, so the latest distribution is kept.
export function nullDistribution(scene) {
  const key = [scene.rho, scene.weight, scene.alpha].join();
  if (key !== latest.key) latest = { key, distribution: newDistribution(scene) };
  return latest.distribution;
}

// The statistic, and for each test the intersection's p-value and the hypotheses that the closed test rejects.
export function tested(scene) {
  const distribution = nullDistribution(scene);
  const { z, distance } = estimateOf(scene);
  const raw = z.map(normalTail);
  const smallest = Math.min(...raw.map((p, j) => p / distribution.weights[j]));
  const settled = (p) => (Math.abs(p - scene.alpha) <= TIE * scene.alpha ? scene.alpha : Math.min(p, 1));
  const closed = (p) => ({ p: settled(p), rejected: raw.map((single) => Math.max(settled(p), settled(single)) <= scene.alpha) });
  return {
    Q: (largerWeight(scene) * distance) ** 2,
    signed_wald: closed(distance > 0 ? distribution.tail(distance) : 1),
    min_p: closed(union(distribution.minPLimits(smallest), scene.rho)),
  };
}

// Points are z = (s + d, s − d). A test rejects from one height s upwards at each d.
export function height([first, second], d, roundedBy = null) {
  const square = Math.min(first - d, second + d);
  if (roundedBy === null) return square;
  // The signed Wald test cuts the corner off with the ellipse yᵀR⁻¹y = 1, for y = z / limits.
  const [a, b, rho] = [1 / first, 1 / second, roundedBy];
  const leading = (a - b) ** 2 + 2 * (1 - rho) * a * b;
  const s = (Math.sqrt((1 - rho * rho) * (leading - (2 * a * b * d) ** 2)) - (a * a - b * b) * d) / leading;
  const [y1, y2] = [a * (s + d), b * (s - d)];
  return y1 >= rho * y2 && y2 >= rho * y1 ? Math.min(square, s) : square;
}

// The height from which on a test rejects the intersection, or its closed test has another outcome.
export function boundary(distribution, test, d, outcome = "intersection") {
  const lead = { intersection: Infinity, first: d, second: -d, any: Math.abs(d), both: -Math.abs(d) }[outcome];
  return Math.max(height(distribution.limits[test], d, test === "signed_wald" ? distribution.rho : null), distribution.zAlpha - lead);
}
