// Where things lie in the plane of the z-scores: the browser's copy of swcore/geometry/scene.py and dykstra.py.
// A scene is { z1, z2, rho, weight, alpha }, a point is [z1, z2], and a matrix is a list of rows.

export const REGIONS = ["Null", "A1", "A2", "A3"];

const DRAWN_TOLERANCE = 1e-4;
const DRAWN_ROUNDS = 1000;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
export const times = (matrix, point) => [dot(matrix[0], point), dot(matrix[1], point)];
export const plus = (a, b, multiple = 1) => [a[0] + multiple * b[0], a[1] + multiple * b[1]];

// R to a power. Its eigenvalues are 1 + ρ and 1 − ρ, along the two diagonals.
export function correlationPower(rho, power) {
  const [along, across] = [(1 + rho) ** power / 2, (1 - rho) ** power / 2];
  return [
    [along + across, along - across],
    [along - across, along + across],
  ];
}

export const largerWeight = ({ weight }) => Math.max(weight, 1 - weight);

// The heavier coordinate stays put, and the lighter one shrinks.
export function weigh(scene, [z1, z2] = [scene.z1, scene.z2]) {
  return [(scene.weight / largerWeight(scene)) * z1, ((1 - scene.weight) / largerWeight(scene)) * z2];
}

// A weighted point's region, the nearest point of the null, and the distance to it in the metric of R⁻¹.
export function project([x1, x2], rho) {
  if (x1 > rho * x2 && x2 > rho * x1) {
    return { region: "A2", projection: [0, 0], distance: Math.sqrt(x1 ** 2 + (x2 - rho * x1) ** 2 / (1 - rho ** 2)) };
  }
  if (Math.max(x1, x2) <= 0) return { region: "Null", projection: [x1, x2], distance: 0 };
  if (x1 >= x2) return { region: "A1", projection: [0, x2 - rho * x1], distance: x1 };
  return { region: "A3", projection: [x1 - rho * x2, 0], distance: x2 };
}

// The estimate z, its weighted point x, and what `project` finds for that.
export const estimateOf = (scene) => ({ z: [scene.z1, scene.z2], x: weigh(scene), ...project(weigh(scene), scene.rho) });

// Dykstra's steps in the whitened plane. Each takes back its side's last increment, and projects onto that side.
export function dykstra(scene) {
  const normals = correlationPower(scene.rho, 0.5);
  const steps = [];
  const pushes = [0, 0]; // the length of each side's last increment
  let point = times(correlationPower(scene.rho, -0.5), weigh(scene));
  for (let round = 0, moved = Infinity; round < DRAWN_ROUNDS && moved > DRAWN_TOLERANCE; round++) {
    moved = 0;
    normals.forEach((normal, side) => {
      const released = plus(point, normal, pushes[side]);
      const push = Math.max(dot(normal, released), 0);
      moved = Math.max(moved, ...normal.map((part) => Math.abs(part * (push - pushes[side]))));
      pushes[side] = push;
      point = plus(released, normal, -push);
      steps.push({ side, released, point });
    });
  }
  return steps;
}
