"""A law for directions that can be fitted to a rejection region, and its density on the sphere.

It mixes one normal law of any shape, which follows the bulk of the region, with unit normal laws around
a few anchor points, which guard the region's corners and separate peaks. Only a draw's direction is used.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from swcore.inference.radial import log_ray_mass
from swcore.inference.statistic import at_least
from swcore.inputs.types import Floats

_ANCHORED = 0.25  # the anchors' share of the draws
_WIDENING = 1.6  # of the bulk's variances: a law that is too narrow costs far more than one that is too wide
_LEAST_VARIANCE = 0.3  # likewise, along any axis
_PRIOR_POINTS = 4  # for each dimension: what the old covariance counts for in a new fit. The old mean counts for 1
_NEGLIGIBLE = -60  # on the log scale; anything less would be slow to compute in single precision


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
        # Here and below the points are the last axis, and in single precision: each more than halves the time.
        xi, anchored = _single(normals.T[1:]), np.flatnonzero(normals[:, 0] < ndtri(_ANCHORED))
        points = _single(self.axes * self.scale[:, None]) @ xi
        points += _single(self.axes @ (self.scale * self.centre)[..., None])
        before = ndtr(normals[anchored, 0]) < _ANCHORED * self.anchor_shares.cumsum(axis=1)[:, :-1, None]
        chosen = np.diff(before, axis=1, prepend=False, append=True)  # at [problem, anchor, draw]
        points[..., anchored] = _single(self.axes) @ xi[:, anchored] + _single(self.anchors.mT) @ _single(chosen)
        return unit(points.mT)

    def log_density(self, directions: Floats) -> Floats:
        """The log density of unit directions, relative to the uniform law on the sphere."""
        size = directions.shape[2]
        white = (_single(self.axes / self.scale[:, None]).mT @ directions.mT).mT
        length = np.sqrt(dot(white, white))
        # The log of each component's part is at [problem, component, point], with the bulk first.
        along = np.empty((len(white), 1 + self.anchors.shape[1], white.shape[1]), np.float32)
        along[:, 0] = (white @ _single(self.centre[..., None]))[..., 0] / length
        np.matmul(_single(self.anchors), directions.mT, out=along[:, 1:])
        parts = log_ray_mass(size, along)
        parts[:, 0] -= size * np.log(length)
        bulk = np.log(1 - _ANCHORED) - dot(self.centre, self.centre) / 2 - np.log(self.scale).sum(axis=1)
        anchored = np.log(_ANCHORED * self.anchor_shares + 1e-300) - dot(self.anchors, self.anchors) / 2
        parts += _single(np.column_stack([bulk, anchored]))[..., None]
        top = parts.max(axis=1)
        parts -= top[:, None]
        result: Floats = top + np.log(np.exp(at_least(parts, _NEGLIGIBLE), out=parts).sum(axis=1))
        return result


def dot(a: Floats, b: Floats) -> Floats:
    """Inner products along the last axis."""
    result: Floats = np.einsum("...i,...i->...", a, b)
    return result


def unit(points: Floats) -> Floats:
    """Points scaled to length 1."""
    return points / np.maximum(np.sqrt(dot(points, points)), 1e-150)[..., None]


def _moments(points: Floats, shares: Floats) -> tuple[Floats, Floats]:
    mean = (shares[:, None] @ points)[:, 0]
    centred = points - mean[:, None]
    return mean, (centred * shares[..., None]).mT @ centred


def _bulk(mean: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    variance, axes = np.linalg.eigh(covariance)
    # The widest axes come first, where quasi-random points are most even.
    scale, axes = np.sqrt(_WIDENING * np.maximum(variance[:, ::-1], _LEAST_VARIANCE)), axes[..., ::-1].copy()
    return axes, scale, (mean[:, None] @ axes)[:, 0] / scale


def _single(values: NDArray[Any]) -> NDArray[Any]:
    return values.astype(np.float32)
