"""The power of a test of two hypotheses, by quadrature.

The half-sum s and the half-difference d of two z-scores are independent, and a test rejects where s is
above a height that depends on d. That leaves one integral, over d.
"""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Floats
from swcore.geometry.pair import Outcome, PairBoundary

_LIMIT = 6.5  # of the integral, in standard deviations of d; the mass beyond is below 1e-10
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_LARGEST_MEAN = 500.0  # a power that takes a larger mean z-score counts as out of reach


def pair_power(boundary: PairBoundary, means: Floats, outcome: Outcome = "intersection") -> Floats:
    """The chance of the outcome for each pair, whose z-scores have the means in its row."""
    centre_s, centre_d = (means[:, :1] + means[:, 1:]) / 2, (means[:, :1] - means[:, 1:]) / 2
    spread_s, spread_d = np.sqrt(np.maximum([1 + boundary.rho, 1 - boundary.rho], 1e-30)) / np.sqrt(2)
    # As ρ nears −1 the integrand nears a step, and needs more panels.
    panels = int(np.clip(4 * (spread_d / spread_s).max(), 12, 50_000))
    even = np.tile(np.linspace(-_LIMIT, _LIMIT, panels + 1), (len(means), 1))
    edges = np.sort(np.hstack([even, np.clip((boundary.bends() - centre_d) / spread_d, -_LIMIT, _LIMIT)]))
    half = np.diff(edges)[..., None] / 2
    nodes = (edges[:, :-1, None] + half * (1 + _NODES)).reshape(len(means), -1)
    weights = (half * _WEIGHTS).reshape(len(means), -1) * np.exp(-(nodes**2) / 2)
    above = ndtr((centre_s - boundary.height(centre_d + spread_d * nodes, outcome)) / spread_s)
    power: Floats = (weights * above).sum(axis=1) / weights.sum(axis=1)
    return power


def needed_mean(boundary: PairBoundary, shape: Floats, power: float, outcome: Outcome) -> Floats:
    """The multiple of each row of `shape` that gives this power; NaN where none does."""

    def shortfall(log_multiple: Floats, rows: Floats) -> Floats:
        pairs = rows.astype(np.int64)
        reached = pair_power(boundary.rows(pairs), np.exp(log_multiple)[:, None] * shape[pairs], outcome)
        # On the scale of normal quantiles the curve is nearly straight, and the root takes fewer steps.
        return ndtri(np.clip(reached, 1e-300, 1 - 1e-16)) - ndtri(power)

    rows = np.arange(len(shape), dtype=float)
    # Nearly all roots lie close to that of one hypothesis alone, so try a narrow bracket first.
    near = np.log([boundary.z_alpha * 0.7, boundary.z_alpha * 1.5 + 3])
    below, above = (shortfall(np.full(len(rows), end), rows) for end in near)
    outside = [below > 0, above < 0]  # the root lies below that bracket, or above it
    low = np.select(outside, [-12, near[1]], near[0])
    high = np.select(outside, [near[0], np.log(_LARGEST_MEAN)], near[1])
    root = find_root(shortfall, (low, high), args=(rows,), tolerances={"xatol": 1e-8, "fatol": 1e-8})
    return np.where(root.success, np.exp(root.x), np.nan)
