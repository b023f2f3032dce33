"""P(Q ≥ t) on the boundary of the null for two and three hypotheses, by quadrature over one angle.

Write z = Lu with u standard normal. On the cone of u where face S is the best one, Q is a quadratic
form in u, and all but one dimension of the integral has a closed form. Every function takes a stack of
problems: `corr` (B, k, k), `weights` (B, k) and `t` (B,), with t > 0.
"""

import numpy as np
from scipy.special import ndtr

from swcore.common.arrays import Floats, Ints
from swcore.inference.signed_wald.statistic import NULL, pair_regions
from swcore.numerics.matrices import PER_ROOT_SHRINKAGE, regular
from swcore.numerics.quadrature import arcs, integrate
from swcore.numerics.subsets import membership

_FACES = membership(3)[1:]
_FOR_ZERO = 1e-10  # of the smallest weight or of √t, whichever is less: the weight that stands in for 0
_STEEPEST = 1e30  # the slope of an upright wall, whose square is still far from overflow
_TRIPLE_ARITHMETIC = 5e-6  # relative: allows for rounding in thin cones, which the quadrature cannot see


def pair_tail_by_region(rho: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t and the point lies in region r) at [problem, r], and each problem's error."""
    w1, w2 = weights.T
    root = np.sqrt((1 - rho) * (1 + rho))
    one, zero = np.ones(len(t)), np.zeros(len(t))

    # In the direction of an angle, z1 = cos and z2 = ρ·cos + root·sin. The regions are parted by four lines of the form
    # a·z1 + b·z2 = 0. With x = w∘z, they are x1 = 0, x2 = 0, x1 = ρ·x2 and x2 = ρ·x1.
    a = np.array([one, zero, w1, -rho * w1])
    b = np.array([zero, one, -rho * w2, w2])
    normals = np.arctan2(b * root, a + b * rho)
    # Cut the circle along those lines, and at right angles to the first two, where Q peaks.
    low, high, row = arcs(np.concatenate([normals + np.pi / 2, normals[:2]]).T)
    cos, sin = np.cos((low + high) / 2), np.sin((low + high) / 2)
    region = pair_regions(w1[row] * cos, (w2 * rho)[row] * cos + (w2 * root)[row] * sin, rho[row])[0]
    low, high, row, region = (part[region != NULL] for part in (low, high, row, region))

    # In each region Q = (c1·cos)² + (c2·cos + c3·sin)².
    in_null = zero, zero, zero
    in_a1 = w1, zero, zero  # x1²
    in_a2 = w1, rho * (w2 - w1) / np.where(root > 0, root, 1), w2  # x1² + (x2 − ρ·x1)²/(1 − ρ²); it is empty at ρ = ±1
    in_a3 = zero, w2 * rho, w2 * root  # x2²
    c1, c2, c3 = np.array([in_null, in_a1, in_a2, in_a3])[region, :, row].T

    def integrand(angle: Floats, piece: Ints) -> Floats:
        """Along a direction, Q reaches t at the squared radius t/q, which a χ² on two degrees of freedom exceeds."""
        cos = np.cos(angle)
        q = (c1[piece] * cos) ** 2 + (c2[piece] * cos + c3[piece] * np.sin(angle)) ** 2
        return np.exp(-_ratio(t[row[piece]], q) / 2) / (2 * np.pi)

    value, error = integrate(integrand, low, high, 4 * row + region, 4 * len(t), rtol=1e-10)
    by_region = value.reshape(-1, 4)
    return by_region, error.reshape(-1, 4).sum(axis=1) + 1e-10 * by_region.sum(axis=1)


def pair_tail(corr: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t) for two hypotheses, and its error."""
    by_region, error = pair_tail_by_region(corr[:, 0, 1], weights, t)
    return by_region.sum(axis=1), error


def triple_tail(corr: Floats, weights: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(Q ≥ t) for three hypotheses, and its error."""
    solvable = regular(corr)
    # A zero weight is the limit of small ones; taking a small one settles ties between faces.
    smallest = np.minimum(np.where(weights > 0, weights, 1).min(axis=1), np.sqrt(t))
    forms, walls = _face_cones(solvable, np.where(weights > 0, weights, _FOR_ZERO * smallest[:, None]))

    # Along the axes of each form, Q = b1·u1² + b2·u2² + b3·u3². The azimuth turns about the third.
    _, singular, axes = np.linalg.svd(forms)
    low, high, cone, bounding = _sectors(walls @ axes.mT)
    b, problem = singular[cone] ** 2, cone // len(_FACES)

    def integrand(azimuth: Floats, piece: Ints) -> Floats:
        cos, sin, (b1, b2, b3) = np.cos(azimuth), np.sin(azimuth), b[piece].T
        bottom, top = (by_cos * cos + by_sin * sin for by_cos, by_sin in bounding[piece].transpose(1, 2, 0).copy())
        return _wedge(bottom, top, b1 * cos**2 + b2 * sin**2, b3, t[problem[piece]]) / (2 * np.pi)

    value, error = integrate(integrand, low, high, problem, len(t), rtol=1e-6)
    shrunk = np.sqrt(np.abs(solvable - corr).max(axis=(1, 2)))
    return value, error + value * (_TRIPLE_ARITHMETIC + PER_ROOT_SHRINKAGE * shrunk)


def _ratio(t: Floats, q: Floats) -> Floats:
    """t / q, capped where the tail beyond it has long underflowed."""
    return t / np.maximum(q, t * 1e-4)


def _face_cones(corr: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """For each problem's 7 faces in turn, F with Q = |Fu|² and the three walls n with n·u ≥ 0."""
    x, on = (weights[:, :, None] * np.linalg.cholesky(corr))[:, None], _FACES[:, :, None]
    whitening = np.linalg.inv(np.linalg.cholesky(np.where(on & on.mT, corr[:, None], np.eye(3)))) * on.mT
    forms = whitening @ x
    # The face is the best one where λ = R_SS⁻¹x_S is positive on it, and Rλ is at least x off it.
    walls = np.where(on, whitening.mT @ forms, (corr[:, None] @ whitening.mT) @ forms - x)
    return forms.reshape(-1, 3, 3), walls.reshape(-1, 3, 3)


def _sectors(walls: Floats) -> tuple[Floats, Floats, Ints, Floats]:
    """Cut each cone into arcs of azimuth, over which one wall is its floor and one its ceiling.

    Returns the arcs' ends, the cone of each, and at [arc, floor or ceiling] the pair (a, b) for which that wall has
    the slope u3 / √(u1² + u2²) = a·cos + b·sin.
    """
    n1, n2, n3 = (walls / np.maximum(np.abs(walls).max(axis=2, keepdims=True), 1e-300)).transpose(2, 0, 1)
    m1, m2, m3 = (normal[:, [1, 2, 0]] for normal in (n1, n2, n3))
    # Cut where a wall crosses u3 = 0, where two walls meet, and along the axes, where Q peaks.
    level, meeting = np.arctan2(n1, -n2), np.arctan2(n3 * m1 - n1 * m3, n2 * m3 - n3 * m2)
    low, high, cone = arcs(np.concatenate([level, meeting, np.full((len(walls), 2), [0, np.pi / 2])], axis=1))

    rise = np.copysign(np.maximum(np.abs(n3), 1 / _STEEPEST), n3)
    tilts, middle = (np.stack([n1, n2], axis=2) / -rise[..., None])[cone], (low + high) / 2
    heading = np.stack([np.cos(middle), np.sin(middle)], axis=1)
    # Two more walls, which are as good as upright, close a cone that is open above or below.
    tilts = np.concatenate([tilts, heading[:, None] * [[-_STEEPEST], [_STEEPEST]]], axis=1)
    is_floor = np.concatenate([rise > 0, np.full((len(walls), 2), [True, False])], axis=1)[cone]
    slopes = np.matvec(tilts, heading)
    floors, ceilings = np.where(is_floor, slopes, -np.inf), np.where(is_floor, np.inf, slopes)
    inside = np.flatnonzero(ceilings.min(axis=1) > floors.max(axis=1))
    bounding = np.stack([floors.argmax(axis=1), ceilings.argmin(axis=1)], axis=1)[inside]
    return low[inside], high[inside], cone[inside], tilts[inside[:, None], bounding]


def _wedge(bottom: Floats, top: Floats, level: Floats, upright: Floats, t: Floats) -> Floats:
    """∫∫ r·exp(−r²/2)·φ(s) dr ds over bottom ≤ s/r ≤ top, outside the ellipse level·r² + upright·s² = t."""
    # The wedge is symmetric in s: turn it upwards, so that normal tails are subtracted and not ones.
    slopes = np.array([np.maximum(bottom, -top), np.maximum(top, -bottom)])
    scaled, flatness = _ratio(t, level), np.minimum(upright / np.maximum(level, 1e-300), 1)
    squeeze = np.sqrt(np.maximum(1 - flatness, 1e-14))
    # Each slope meets the ellipse at this r, and at `secant` times that from the origin.
    r, secant = np.sqrt(scaled / (1 + flatness * slopes**2)), np.sqrt(1 + slopes**2)
    inner, outer = ndtr(-squeeze * r * slopes), slopes / secant * ndtr(-r * secant)
    value = np.exp(-scaled / 2) * (inner[0] - inner[1]) / squeeze + outer[1] - outer[0]
    return np.where(top > bottom, value, 0)
