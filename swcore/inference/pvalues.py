"""The p-values of all intersections: exact where small, else screened and then refined where it matters."""

import numpy as np
from scipy.special import ndtr

from swcore.inference.null_law import NullLaw
from swcore.inference.points import MAX_POINTS
from swcore.inference.rules import Rule, weights_within
from swcore.inference.statistic import membership
from swcore.inputs.formatting import SMALLEST_P
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats, Ints

TOLERANCE = 0.01
"""The relative error to which adjusted p-values are refined."""

_SCREEN_BUDGET = 1 << 16
_DECISIVE_BUDGET = 1 << 24  # points for intersections that bear on an adjusted p-value or a decision
_SIDE_BUDGET = 1 << 17  # points for the others that have α within their error
_TIE = 1e-10  # a p-value this close to α, relatively, is α: floating-point noise never decides


class PValues:
    """Tables by bit mask of the `evidence`, the p-value `p` and its `error`, for the `wanted` intersections."""

    def __init__(self, rule: Rule, z: Floats, corr: Floats, weights: Floats, alpha: float, wanted: Ints) -> None:
        self._law, self._z, self._weights, self._alpha = NullLaw(rule, corr), z, weights, alpha
        self._holds = membership(len(z))
        self._size = self._holds.sum(axis=1)
        self._wanted = wanted
        self._points = np.zeros(len(self._size), dtype=np.int64)  # stays 0 where the value is exact
        self.evidence = rule.evidence(z[:, None], weights, corr[None])[:, 0]
        self.p, self.error = np.zeros((2, len(self._size)))
        self._weighted = (self._holds & (weights > 0)).sum(axis=1)

    def compute(self, progress: Progress) -> None:
        """Fill the tables."""
        rest = self._closed_forms(self._wanted)
        sampled = self._size[rest] > self._law.rule.exact_up_to
        effort = np.clip(_SCREEN_BUDGET >> int(sampled.sum()).bit_length() << 1, 128, 32768)
        self._evaluate(rest, sampled * effort, lambda done: progress(0.7 * done))
        if sampled.any():
            self._refine(lambda done: progress(0.7 + 0.3 * done))
        self.p[np.abs(self.p - self._alpha) <= _TIE * self._alpha] = self._alpha
        self.error[self._wanted] += 1e-13 * self.p[self._wanted] + SMALLEST_P * (self.p[self._wanted] < SMALLEST_P)
        progress(1.0)

    def adjusted(self, values: Floats) -> Floats:
        """For each hypothesis, the largest of `values` among the intersections that hold it."""
        return np.array([values[column].max() for column in self._holds.T])

    def imprecise(self) -> bool:
        """Whether the effort ran out before all adjusted p-values reached the tolerance."""
        return bool(self._contenders(self._dominators() == 0)[0].any())

    def _closed_forms(self, masks: Ints) -> Ints:
        """Settle the intersections that need no integration, and return the others."""
        lone = (self._weighted[masks] == 1) | (self._size[masks] == 1)
        heaviest = np.where(self._holds[masks[lone]], self._weights, -1).argmax(axis=1)
        self.p[masks[lone]] = ndtr(-self._z[heaviest])
        inside_null = (self.evidence[masks] == 0) & (self._size[masks] > 1)
        self.p[masks[inside_null]] = 1
        rest: Ints = masks[~lone & ~inside_null]
        return rest

    def _evaluate(self, masks: Ints, points: Ints, progress: Progress) -> None:
        total, done = max(points.sum(), 1), 0
        sizes = self._size[masks]
        for size, effort in sorted(set(zip(sizes.tolist(), points.tolist(), strict=True))):
            group = masks[(sizes == size) & (points == effort)]
            members = np.nonzero(self._holds[group])[1].reshape(-1, size)
            share = part(progress, done / total, (done := done + len(group) * effort) / total)
            weights = weights_within(self._weights, members)
            self.p[group], self.error[group] = self._law.tail(members, weights, self.evidence[group], effort, share)
            self._points[group] = effort

    def _dominators(self) -> Ints:
        """For each intersection, a larger one with the same evidence, or 0.

        The larger one has more evidence at every other point too, so its p-value is at least as large.
        """
        masks = np.arange(len(self.p))
        found = np.zeros_like(masks)
        for j in range(len(self._z)):
            larger = masks | 1 << j
            same_weights = (self._weighted[larger] > 0) == (self._weighted > 0)
            same = (larger != masks) & same_weights & (self.evidence[larger] == self.evidence)
            found[same] = larger[same]
        return found

    def _lowest(self, per_hypothesis: Floats) -> Floats:
        """For each intersection, the lowest value among its members."""
        lowest: Floats = np.where(self._holds, per_hypothesis, np.inf).min(axis=1)
        return lowest

    def _contenders(self, free: Flags) -> tuple[Flags, Floats]:
        """The intersections that could move an adjusted p-value by more than the tolerance, and the error allowed."""
        allowed = self._lowest(self.adjusted(self.p * (free | (self._points == 0)))) * (1 + TOLERANCE) - self.p
        allowed = np.maximum(allowed, np.maximum(TOLERANCE * self.p, 10 * SMALLEST_P))
        return free & (self._points > 0) & (self.error > allowed), allowed

    def _refine(self, progress: Progress) -> None:
        dominators = self._dominators()
        free = dominators == 0
        decisive_left, side_left, done = _DECISIVE_BUDGET, _SIDE_BUDGET, 0.0
        while True:
            contender, allowed = self._contenders(free)
            gap = np.abs(self.p - self._alpha)
            borderline = (self._points > 0) & (gap <= self.error)
            undecided = self._lowest(self.adjusted(self.p - self.error)) <= self._alpha
            allowed = np.where(borderline, np.where(contender, np.minimum(gap, allowed), gap), allowed)
            # The error falls about as points^(−2/3). Grow by 16 at most, since the target itself is rough.
            excess = np.minimum(self.error, 10 * allowed + 1e-300) / (allowed + 1e-301)
            growth = np.clip(np.ceil(1.5 * np.log2(np.maximum(excess, 1))), 1, 4).astype(np.int64)
            points = np.minimum(self._points << growth, MAX_POINTS)
            decisive = contender | (borderline & undecided & free)
            first = _affordable(decisive & (points > self._points), points, decisive_left)
            second = _affordable(borderline & ~decisive & (points > self._points), points, side_left)
            if not first.size + second.size:
                break
            decisive_left -= points[first].sum()
            side_left -= points[second].sum()
            masks = np.concatenate([first, second])
            self._evaluate(masks, points[masks], part(progress, done, done := done + (1 - done) / 4))
        self._respect(dominators)

    def _respect(self, dominators: Ints) -> None:
        """Lower a rough p-value that came out above one that is known to be at least as large."""
        for size in range(len(self._z) - 1, 0, -1):
            masks = np.flatnonzero((self._size == size) & (self._points > 0) & (dominators > 0))
            masks = masks[self.p[masks] > self.p[dominators[masks]]]
            ceiling, ceiling_error = self.p[dominators[masks]], self.error[dominators[masks]]
            self.error[masks] = np.maximum(ceiling_error * 1.001, self.error[masks] - (self.p[masks] - ceiling))
            self.p[masks] = ceiling


def _affordable(wanted: Flags, points: Ints, budget: int) -> Ints:
    """The cheapest of the wanted intersections that the budget pays for."""
    masks = np.flatnonzero(wanted)
    masks = masks[np.argsort(points[masks], kind="stable")]
    return masks[points[masks].cumsum() <= budget]
