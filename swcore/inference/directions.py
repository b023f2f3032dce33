"""A law for directions that can be fitted to a rejection region, and its density on the sphere.

It mixes one normal law of any shape, which follows the bulk of the region, with unit normal laws around
a few anchor points, which guard the region's corners and separate peaks. Only a draw's direction is used.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, log_ndtr, ndtr

from swcore.inputs.checks import MAX_HYPOTHESES
from swcore.inputs.types import Floats

_STEP = 0.02
_GRID = np.arange(-60, 60, _STEP)
FARTHEST = 59.0
"""The largest radius that needs telling from infinity: every χ² tail has underflowed there."""

_ANCHORED = 0.25  # the anchors' share of the draws
_WIDENING = 1.25  # of the bulk's variances: a law that is too narrow costs far more than one that is too wide
_LEAST_VARIANCE = 0.3  # likewise, along any axis
_PRIOR_POINTS = 4  # for each dimension: what the old covariance counts for in a new fit. The old mean counts for 1
_NEGLIGIBLE = -60  # on the log scale; anything less would be slow to compute in single precision
_FORWARD_FROM = -2  # the recurrence for a ray's mass is stable upwards from here on, and downwards before
_DOWNWARD_START = 60  # far enough above any size for the error of its start to have died out


@dataclass(frozen=True)
class DirectionLaw:
    """For each of a stack of problems. The bulk is axes·(scale∘(centre + ξ)), with ξ standard normal."""

    axes: Floats
    scale: Floats
    centre: Floats
    anchors: Floats
    anchor_shares: Floats

    @classmethod
    def around(cls, anchors: Floats, shares: Floats) -> Self:
        """The law whose bulk spans the anchors."""
        mean, covariance = _moments(anchors, shares)
        return cls(*_bulk(mean, covariance + np.eye(anchors.shape[2])), anchors, shares)

    def fitted(self, points: Floats, shares: Floats) -> Self:
        """The same anchors, with the bulk matched to weighted points as far as their number allows."""
        size = points.shape[2]
        mean, covariance = _moments(points, shares)
        effective = 1 / dot(shares, shares)[:, None]
        old_mean = (self.axes @ (self.scale * self.centre)[..., None])[..., 0]
        old_covariance = (self.axes * self.scale[:, None] ** 2) @ self.axes.mT
        mean += (old_mean - mean) * size / (size + effective)
        covariance += (old_covariance - covariance) * (_PRIOR_POINTS * size / (_PRIOR_POINTS * size + effective))[
            ..., None
        ]
        axes, scale, centre = _bulk(mean, covariance)
        return replace(self, axes=axes, scale=scale, centre=centre)

    def draw(self, normals: Floats) -> Floats:
        """Unit directions from rows of standard normals; the first column chooses the component."""
        xi, choice = normals[:, 1:], ndtr(normals[:, 0]) / _ANCHORED
        points = (xi + self.centre[:, None]) @ (self.axes * self.scale[:, None]).mT
        rows = np.flatnonzero(choice < 1)
        anchor = (choice[rows, None] > self.anchor_shares.cumsum(axis=1)[:, None, :-1]).sum(axis=2)
        points[:, rows] = xi[rows] @ self.axes.mT + self.anchors[np.arange(len(anchor))[:, None], anchor]
        return unit(points)

    def log_density(self, directions: Floats) -> Floats:
        """The log density of unit directions, relative to the uniform law on the sphere."""
        size = directions.shape[2]
        white = directions @ (self.axes / self.scale[:, None])
        length = np.sqrt(dot(white, white))
        bulk = _look_up(_log_ray_masses()[size - 1], (white @ self.centre[..., None])[..., 0] / length)
        offset = np.log(1 - _ANCHORED) - dot(self.centre, self.centre) / 2 - np.log(self.scale).sum(axis=1)
        bulk += offset[:, None] - size * np.log(length)

        # Single precision halves the cost of this, the largest array, and is good to 1e-4 in the worst case.
        along = self.anchors.astype(np.float32) @ directions.mT.astype(np.float32)
        parts = _look_up(_log_ray_masses()[size - 1].astype(np.float32), along)
        parts += (np.log(_ANCHORED * self.anchor_shares + 1e-300) - dot(self.anchors, self.anchors) / 2)[..., None]
        top = np.maximum(parts.max(axis=1), bulk.astype(np.float32))
        parts -= top[:, None]
        total = np.exp(np.maximum(parts, _NEGLIGIBLE, out=parts), out=parts).sum(axis=1) + np.exp(bulk - top)
        result: Floats = top + np.log(total)
        return result


def dot(a: Floats, b: Floats) -> Floats:
    """Inner products along the last axis."""
    result: Floats = np.einsum("...i,...i->...", a, b)
    return result


def unit(points: Floats) -> Floats:
    """Points scaled to length 1."""
    return points / np.maximum(np.sqrt(dot(points, points)), 1e-150)[..., None]


def log_radius_tail(size: int, radius: Floats) -> Floats:
    """log P(|u| ≥ radius) for u standard normal in `size` dimensions."""
    return _look_up(_log_chi_tail(size), radius)


def _moments(points: Floats, shares: Floats) -> tuple[Floats, Floats]:
    mean = (shares[:, None] @ points)[:, 0]
    centred = points - mean[:, None]
    return mean, (centred * shares[..., None]).mT @ centred


def _bulk(mean: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    variance, axes = np.linalg.eigh(covariance)
    # The widest axes come first, where quasi-random points are most even.
    scale, axes = np.sqrt(_WIDENING * np.maximum(variance[:, ::-1], _LEAST_VARIANCE)), axes[..., ::-1].copy()
    return axes, scale, (mean[:, None] @ axes)[:, 0] / scale


def _look_up(table: NDArray[Any], at: NDArray[Any]) -> Floats:
    """A smooth function tabulated on the grid, interpolated to 5e-5."""
    position: Floats = (np.clip(at, -FARTHEST, FARTHEST) - float(_GRID[0])) / _STEP
    whole = np.floor(position)
    index = whole.astype(np.intp)
    position -= whole
    position *= np.diff(table).take(index, mode="wrap")
    position += table.take(index, mode="wrap")
    return position


@cache
def _log_chi_tail(size: int) -> Floats:
    """log P(χ² ≥ r²) on the grid, by its finite series, which does not underflow."""
    r = np.maximum(_GRID, 1e-100)
    if size <= 2:
        start: Floats = np.log(2) + log_ndtr(-r) if size == 1 else -(r**2) / 2
        return start
    last_term = (size - 2) * np.log(r / np.sqrt(2)) - gammaln(size / 2) - r**2 / 2
    result: Floats = np.logaddexp(_log_chi_tail(size - 2), last_term)
    return result


@cache
def _log_ray_masses() -> Floats:
    """At [k − 1, m on the grid]: log M_k, less its value at m = 0, where M_k = ∫ r^(k−1) exp(rm − r²/2) dr over r > 0.

    M_1 is Φ(m)/φ(m). Integration by parts gives the ratios ρ_k = M_(k+1)/M_k: ρ_1 = m + 1/M_1, and ρ_(k+1) = m + k/ρ_k.
    """
    log_first = log_ndtr(_GRID) + _GRID**2 / 2 + np.log(2 * np.pi) / 2
    split = np.searchsorted(_GRID, _FORWARD_FROM)
    low, high = _GRID[:split], _GRID[split:]
    upwards = [high + np.exp(-log_first[split:])]
    for k in range(1, MAX_HYPOTHESES - 1):
        upwards.append(high + k / upwards[-1])
    downwards = [(low + np.sqrt(low**2 + 4 * _DOWNWARD_START)) / 2]  # where the recurrence would stand still
    for k in range(_DOWNWARD_START - 1, 0, -1):
        downwards.append(k / (downwards[-1] - low))
    ratios = np.hstack([downwards[::-1][: len(upwards)], upwards])
    masses = np.vstack([log_first, np.log(ratios)]).cumsum(axis=0)
    result: Floats = masses - masses[:, np.abs(_GRID).argmin(), None]
    return result
