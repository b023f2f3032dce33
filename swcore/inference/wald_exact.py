"""P(Q ≥ t) on the boundary of the null for two and three hypotheses, by quadrature over one angle.

Write z = Lu with u standard normal. On the cone of u where face S is the best one, Q is a quadratic
form in u, and all but one dimension of the integral has a closed form. Every function takes a stack of
problems: `corr` (B, k, k), `weights` (B, k) and `t` (B,), with t > 0.
"""

from itertools import combinations

import numpy as np
from scipy.special import ndtr

from swcore.inference.quadrature import arcs, integrate
from swcore.inference.statistic import regular
from swcore.inputs.types import Floats, Ints, Key

NULL, A1, A2, A3 = range(4)
"""The regions of the plane. From A1 a point projects onto L1, from A3 onto L2, from A2 onto the corner."""


def pair_regions(x1: Floats, x2: Floats, rho: Floats | float) -> tuple[Ints, Floats]:
    """The region of each weighted point (x1, x2), and its statistic Q."""
    corner = (x1 > rho * x2) & (x2 > rho * x1) & (np.abs(rho) < 1)
    region = np.where(corner, A2, np.where(np.maximum(x1, x2) <= 0, NULL, np.where(x1 >= x2, A1, A3)))
    beyond = (x2 - rho * x1) ** 2 / np.where(corner, (1 - rho) * (1 + rho), 1)
    return region, np.where(corner, x1**2 + beyond, np.maximum(np.maximum(x1, x2), 0) ** 2)


def pair_shares(rho: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t and the point lies in region r) at [problem, r], and each problem's error."""
    w1, w2 = weights.T
    root = np.sqrt((1 - rho) * (1 + rho))

    def at(angle: Floats, i: Ints) -> tuple[Ints, Floats]:
        z1, z2 = np.cos(angle), rho[i, None] * np.cos(angle) + root[i, None] * np.sin(angle)
        return pair_regions(w1[i, None] * z1, w2[i, None] * z2, rho[i, None])

    # Cut where the line a·z1 + b·z2 = 0 parts two regions, and at right angles to z1 and z2, where Q peaks.
    one, zero = np.ones_like(rho), np.zeros_like(rho)
    a, b = np.array([(one, zero), (zero, one), (w1, -rho * w2), (-rho * w1, w2)]).transpose(1, 2, 0)
    normals = np.arctan2(b * root[:, None], a + b * rho[:, None])
    low, high, row = arcs(np.concatenate([normals + np.pi / 2, normals[:, :2]], axis=1))
    region = at((low + high)[:, None] / 2, row)[0][:, 0]
    low, high, row, region = (part[region != NULL] for part in (low, high, row, region))

    def integrand(angle: Floats, piece: Ints) -> Floats:
        return np.exp(-_ratio(t[row[piece], None], at(angle, row[piece])[1]) / 2) / (2 * np.pi)

    value, error = integrate(integrand, low, high, 4 * row + region, 4 * len(t), rtol=1e-10)
    shares = value.reshape(-1, 4)
    return shares, error.reshape(-1, 4).sum(axis=1) + 1e-10 * shares.sum(axis=1)


def pair_tail(corr: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t) for two hypotheses, and its error."""
    shares, error = pair_shares(corr[:, 0, 1], weights, t)
    return shares.sum(axis=1), error


def triple_tail(corr: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t) for three hypotheses, and its error."""
    solvable = regular(corr)
    # A zero weight is the limit of small ones; taking a small one settles ties between faces.
    smallest = np.minimum(np.where(weights > 0, weights, 1).min(axis=1), np.sqrt(t))
    forms, walls = _face_cones(solvable, np.where(weights > 0, weights, 1e-10 * smallest[:, None]))

    # Along the axes of each form, Q = b1·u1² + b2·u2² + b3·u3². The azimuth turns about the third.
    _, singular, axes = np.linalg.svd(forms)
    b, walls = singular**2, walls @ axes.mT
    walls /= np.maximum(np.abs(walls).max(axis=2, keepdims=True), 1e-300)
    edges = np.cross(walls, np.roll(walls, 1, axis=1))
    cuts = [
        np.arctan2(walls[..., 0], -walls[..., 1]),
        np.arctan2(edges[..., 1], edges[..., 0]),
        np.tile([0, np.pi / 2], (len(b), 1)),
    ]
    low, high, cone = arcs(np.concatenate(cuts, axis=1))
    bottom, top = _slopes(walls[cone], np.cos((low + high)[:, None] / 2), np.sin((low + high)[:, None] / 2))
    inside = top[:, 0] > bottom[:, 0]
    low, high, cone = low[inside], high[inside], cone[inside]

    def integrand(azimuth: Floats, piece: Ints) -> Floats:
        i, cos, sin = cone[piece], np.cos(azimuth), np.sin(azimuth)
        level = b[i, :1] * cos**2 + b[i, 1:2] * sin**2
        return _wedge(*_slopes(walls[i], cos, sin), level, b[i, 2:], t[i // 7, None]) / (2 * np.pi)

    value, error = integrate(integrand, low, high, cone // 7, len(t), rtol=1e-6)
    shrunk = np.sqrt(np.abs(solvable - corr).max(axis=(1, 2)))
    return value, error + value * (5e-6 + 30 * shrunk)


def _ratio(t: Floats, q: Floats) -> Floats:
    """t / q, capped where the tail beyond it has long underflowed."""
    return t / np.maximum(q, t * 1e-4)


def _face_cones(corr: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """For each problem's 7 faces in turn, F with Q = |Fu|² and the three walls n with n·u ≥ 0."""
    x = weights[:, :, None] * np.linalg.cholesky(corr)
    # Regress x_j on each face as if R were their covariance. For j outside the face the residual is ≤ 0,
    # and for j inside, the residual on the rest of the face has the sign of λ_j.
    residual: dict[Key, Floats] = {(): x}
    spread: dict[Key, Floats] = {(): corr}
    forms, walls = np.zeros((2, len(x), 7, 3, 3))
    faces = [face for size in (1, 2, 3) for face in combinations(range(3), size)]
    for face in faces[:-1]:
        rest, j = face[:-1], face[-1]
        slope = spread[rest][:, :, j, None] / spread[rest][:, j, j, None, None]
        residual[face] = residual[rest] - slope * residual[rest][:, None, j]
        spread[face] = spread[rest] - slope * spread[rest][:, None, j]
    for place, face in enumerate(faces):
        for step, j in enumerate(face):
            forms[:, place, step] = residual[face[:step]][:, j] / np.sqrt(spread[face[:step]][:, j, j, None])
        for j in range(3):
            rest = tuple(member for member in face if member != j)
            walls[:, place, j] = residual[rest][:, j] if j in face else -residual[rest][:, j]
    return forms.reshape(-1, 3, 3), walls.reshape(-1, 3, 3)


def _slopes(walls: Floats, cos: Floats, sin: Floats) -> tuple[Floats, Floats]:
    """The range of u3 / √(u1² + u2²) inside the walls, at each azimuth."""
    rise = walls[:, :, 2:]
    limit = -(walls[:, :, :1] * cos[:, None] + walls[:, :, 1:2] * sin[:, None])
    limit = np.clip(limit / np.where(np.abs(rise) > 1e-100, rise, np.copysign(1e-100, rise)), -1e30, 1e30)
    floor = ~np.signbit(rise)
    return np.where(floor, limit, -1e30).max(axis=1), np.where(floor, 1e30, limit).min(axis=1)


def _wedge(bottom: Floats, top: Floats, level: Floats, upright: Floats, t: Floats) -> Floats:
    """∫∫ r·exp(−r²/2)·φ(s) dr ds over bottom ≤ s/r ≤ top, outside the ellipse level·r² + upright·s² = t."""
    # The wedge is symmetric in s: turn it upwards, so that normal tails are subtracted and not ones.
    flip = top + bottom < 0
    slopes = np.where(flip, [-top, -bottom], [bottom, top])
    sine = slopes / np.sqrt(1 + slopes**2)
    scaled = _ratio(t, level)
    flatness = np.minimum(upright / np.maximum(level, 1e-300), 1)
    radius = np.sqrt(scaled / np.maximum(1 / (1 + slopes**2) + flatness * sine**2, 1e-60))
    squeeze = np.sqrt(np.maximum(1 - flatness, 1e-14))
    inner, outer = ndtr(-radius * sine * squeeze), sine * ndtr(-radius)
    value = np.exp(-scaled / 2) * (inner[0] - inner[1]) / squeeze + outer[1] - outer[0]
    return np.where(top > bottom, value, 0)
