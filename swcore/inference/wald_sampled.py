"""P(Q ≥ t) on the boundary of the null for four or more hypotheses, by importance sampling.

With z = Lu, Q is homogeneous of degree 2 in u, so along each direction the tail is an exact χ² tail and
only the average over directions is left. Directions come from a law fitted to the rejection region in
pilot rounds (the cross-entropy method), which keeps the relative error small in the far tail.
"""

import numpy as np
from scipy.special import log_ndtr, softmax

from swcore.inference.directions import FARTHEST, DirectionLaw, dot, log_radius_tail, unit
from swcore.inference.pivoting import Pivoting
from swcore.inference.points import REPLICATES, mean_and_error, normal_blocks, normal_points, replicate_sums
from swcore.inference.statistic import blocks
from swcore.inputs.types import Floats, Ints

_MAX_CLIMB = 30
_PILOTS = (256, 1024, 4096)


def sampled_tail(family: Pivoting, members: Ints, weights: Floats, t: Floats, points: int) -> tuple[Floats, Floats]:
    """P(Q ≥ t) and its error for intersections of one size, a row each, from `points` directions each."""
    size = members.shape[1]
    region = _Region(family, members, weights, t)
    law = region.first_law()
    for stream, pilot in enumerate(_PILOTS, start=1):
        if pilot <= points // 4:
            law = region.improved(law, normal_points(pilot, size + 1, stream))

    sums, largest, unit_term = np.zeros((len(t), REPLICATES)), np.zeros(len(t)), np.zeros(len(t))
    for index, block in enumerate(normal_blocks(points, size + 1)):
        log_terms = region.sample(law, block)[0]
        if index == 0:
            unit_term = log_terms.max(axis=1)  # sum on this scale, or the spread of tiny terms would underflow
        terms = np.exp(log_terms - unit_term[:, None])
        sums += replicate_sums(terms)
        largest = np.maximum(largest, terms.max(axis=1))
    mean, error = mean_and_error(sums * REPLICATES / points)
    # The terms are skewed, and their spread alone understates the error when a large one has yet to come. That
    # risk grows with the region's distance and fades with the points; `make validate` checks the allowance.
    unseen = 1.6 * dot(law.anchors, law.anchors).min(axis=1) / points
    error += 2 * largest / points + mean * (unseen + 3e-4 + 30 * np.sqrt(family.shrinkage))
    return mean * np.exp(unit_term), error * np.exp(unit_term)


class _Region:
    """The rejection regions {u: Q ≥ t} of a stack of problems."""

    def __init__(self, family: Pivoting, members: Ints, weights: Floats, t: Floats) -> None:
        self._size = members.shape[1]
        self._family = family
        self._masks = (1 << members).sum(axis=1)
        self._factor = np.linalg.cholesky(blocks(family.corr, members))
        largest = weights.max(axis=1, keepdims=True)
        self._to_x = np.zeros((len(t), len(family.corr), self._size))
        self._to_x[np.arange(len(t))[:, None], members] = (weights / largest)[..., None] * self._factor
        self._t = t[:, None] / largest**2

    def _along(
        self, directions: Floats, rows: Ints | slice = slice(None), guess: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """How far the regions in `rows` are along unit directions, and the best λ there."""
        x, t = directions @ self._to_x[rows].mT, self._t[rows]
        dual = self._family.dual(x, self._masks[rows], guess)
        return np.sqrt(t / np.maximum(dot(dual, x), t / FARTHEST**2)), dual

    def first_law(self) -> DirectionLaw:
        """Anchored where each hypothesis alone rejects, and at the peaks of Q that a climb from there finds."""
        alone = self._factor
        mixes = np.maximum(normal_points(REPLICATES, self._size, stream=9)[:4], 0) + 0.1
        directions: Floats = np.concatenate([alone, unit(mixes @ alone)], axis=1)
        radius, dual = self._along(directions)
        alone_radius, rows = radius[:, : self._size].copy(), np.arange(len(radius))
        for _ in range(_MAX_CLIMB):
            # The normal of the half-space that a point lies in leads to a higher Q, as in the power method.
            directions[rows], before = unit(dual @ self._to_x[rows] + 1e-100 * directions[rows]), radius[rows] ** 2
            radius[rows], dual = self._along(directions[rows], rows, dual)
            after = radius[rows] ** 2
            promising = 2 * after - before < after.min(axis=1, keepdims=True) + 6
            going = (promising & (before - after > 1)).any(axis=1)
            rows, dual = rows[going], dual[going]
            if not rows.size:
                break
        radius = np.concatenate([alone_radius, radius], axis=1)
        anchors = np.concatenate([alone, directions], axis=1) * np.minimum(radius + 0.5, 45)[..., None]
        return DirectionLaw.around(anchors, _anchor_shares(anchors, radius))

    def sample(self, law: DirectionLaw, normals: Floats) -> tuple[Floats, Floats, Floats]:
        """Log terms whose mean is the tail, with their directions and the region's radius along them."""
        directions = law.draw(normals)
        radius = self._along(directions)[0]
        return log_radius_tail(self._size, radius) - law.log_density(directions), directions, radius

    def improved(self, law: DirectionLaw, normals: Floats) -> DirectionLaw:
        """The law fitted to a pilot sample of the region."""
        log_terms, directions, radius = self.sample(law, normals)
        # About the mean length of a normal point, given that it lies beyond the radius.
        length = np.sqrt(np.maximum(radius**2 + 2 + self._size / (1 + radius**2 / 4), self._size))
        return law.fitted(directions * np.minimum(length, 45)[..., None], softmax(log_terms, axis=1))


def _anchor_shares(anchors: Floats, radius: Floats) -> Floats:
    """By the chance of the half-space behind each anchor, split among anchors that coincide."""
    square = dot(anchors, anchors)
    crowd = np.exp(anchors @ anchors.mT / 2 - (square[:, None] + square[..., None]) / 4).sum(axis=2)
    shares: Floats = softmax(0.8 * log_ndtr(-radius) - np.log(crowd), axis=1)
    return shares
