"""A law for directions that can be fitted to a rejection region, and its density on the sphere.

It mixes one normal law of any shape, which follows the bulk of the region, with unit normal laws around
a few anchor points, which guard the region's corners and separate peaks. Only a draw's direction is used.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.special import gammaln, log_ndtr, logsumexp, ndtr

from swcore.inputs.types import Floats

_STEP = 0.02
_GRID = np.arange(-60, 60, _STEP)
FARTHEST = 59.0
"""The largest radius that needs telling from infinity: every χ² tail has underflowed there."""

_ANCHORED = 0.25  # the anchors' share of the draws
_WIDENING = 1.25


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
        covariance += (old_covariance - covariance) * (4 * size / (4 * size + effective))[..., None]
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
        bulk = _look_up(_log_ray_mass(size), (white @ self.centre[..., None])[..., 0] / length)
        offset = np.log(1 - _ANCHORED) - dot(self.centre, self.centre) / 2 - np.log(self.scale).sum(axis=1)
        bulk += offset[:, None] - size * np.log(length)

        # Single precision halves the cost of this, the largest array, and is good to 1e-4 in the worst case.
        along = self.anchors.astype(np.float32) @ directions.mT.astype(np.float32)
        parts = _look_up(_log_ray_mass(size).astype(np.float32), along)
        parts += (np.log(_ANCHORED * self.anchor_shares + 1e-300) - dot(self.anchors, self.anchors) / 2)[..., None]
        top = np.maximum(parts.max(axis=1), bulk.astype(np.float32))
        parts -= top[:, None]
        total = np.exp(np.maximum(parts, -60, out=parts), out=parts).sum(axis=1) + np.exp(bulk - top)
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
    scale, axes = np.sqrt(_WIDENING * np.maximum(variance[:, ::-1], 0.3)), axes[..., ::-1].copy()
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
    powers = np.arange(size % 2, size - 1, 2)[:, None]
    terms = powers * np.log(r / np.sqrt(2)) - gammaln(powers / 2 + 1) - r**2 / 2
    odd = [np.log(2) + log_ndtr(-r)] if size % 2 else []
    result: Floats = logsumexp(np.vstack([terms, *odd]), axis=0)
    return result


@cache
def _log_ray_mass(size: int) -> Floats:
    """log ∫ r^(size−1) exp(rm − r²/2) dr over r > 0 for m on the grid, less its value at m = 0."""
    m = np.arange(-60, 60.1, 0.25)[:, None]
    # The trapezoid rule in log r, centred on the integrand's peak and scaled to its width.
    peak = (m + np.sqrt(m**2 + 4 * size)) / 2
    width = 1 / np.sqrt(size + peak**2)
    offsets = width * np.arange(-12, 7, 0.5)
    r, height = peak * np.exp(offsets), peak * m - peak**2 / 2
    mass = np.log(np.exp(size * offsets + r * m - r**2 / 2 - height).sum(axis=1))
    mass += (size * np.log(peak) + height + np.log(width))[:, 0]
    smooth = CubicSpline(m[:, 0], mass)
    result: Floats = smooth(_GRID) - smooth(0)
    return result
