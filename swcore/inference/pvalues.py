"""The p-values of all intersections: exact where small, else screened and then refined where it matters."""

import numpy as np
from scipy.special import ndtr

from swcore.inference.null_law import NullLaw
from swcore.inference.points import MAX_POINTS
from swcore.inference.statistic import membership
from swcore.inference.weighting import Weighting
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
    """The `evidence`, the p-value `p` and its `error` for each row of a weighting that a `wanted` intersection has."""

    def __init__(self, weighting: Weighting, z: Floats, corr: Floats, alpha: float, wanted: Ints) -> None:
        self._weighting, self._z, self._alpha = weighting, z, alpha
        self._law = NullLaw(weighting.rule, corr, tie_breakers=(z, -weighting.shares[weighting.row_of[-1]]))
        self._wanted = np.unique(weighting.row_of[wanted])
        self._size = weighting.members.sum(axis=1)
        self._weighted = np.count_nonzero(weighting.weights, axis=1)
        self._points = np.zeros(len(self._size), dtype=np.int64)  # stays 0 where the value is exact
        self.evidence = weighting.evidence(z[:, None], corr)[:, 0]
        self.p, self.error = np.zeros((2, len(self._size)))
        # At [row, j]: whether the row serves an intersection that holds j, and so bears on j's adjusted p-value.
        self._bears = np.zeros(weighting.members.shape, dtype=bool)
        masks, held = np.nonzero(membership(len(z)))
        self._bears[weighting.row_of[masks], held] = True

    def compute(self, progress: Progress) -> None:
        """Fill the tables."""
        rest = self._closed_forms(self._wanted)
        sampled = self._law.is_sampled(self._size[rest])
        effort = np.clip(_SCREEN_BUDGET >> int(sampled.sum()).bit_length() << 1, 128, 32768)
        self._evaluate(rest, sampled * effort, part(progress, 0, 0.7))
        if sampled.any():
            self._refine(part(progress, 0.7, 1))
        self.p = untied(self.p, self._alpha)
        self.error[self._wanted] += 1e-13 * self.p[self._wanted] + SMALLEST_P * (self.p[self._wanted] < SMALLEST_P)
        progress(1.0)

    def adjusted(self, values: Floats) -> Floats:
        """For each hypothesis, the largest of `values` among the intersections that hold it."""
        return np.array([values[column].max() for column in self._bears.T])

    def imprecise(self) -> bool:
        """Whether the effort ran out before all adjusted p-values reached the tolerance."""
        return bool(self._points.any() and self._contenders(self._dominators() == 0)[0].any())

    def _record(self, rows: Ints, joint: Floats, error: Floats) -> None:
        """Turn the p-values of the joint tests into the intersections', as the weighting prescribes."""
        level, apart = self._weighting.level[rows], self._weighting.apart[rows]
        ceiling = np.divide(ndtr(-self._z), apart, out=np.ones(apart.shape), where=apart > 0).min(axis=1, initial=1)
        p, spread = (np.divide(own, level, out=np.ones(len(rows)), where=level > 0) for own in (joint, error))
        self.p[rows] = np.minimum(p, ceiling)
        self.error[rows] = np.clip(spread - (p - self.p[rows]), 0, 1) * (level > 0)

    def _closed_forms(self, rows: Ints) -> Ints:
        """Settle the rows that need no integration, and return the others."""
        inside_null = (self.evidence[rows] == 0) & (self._size[rows] != 1)
        settled = inside_null | (self._weighted[rows] == 1)
        heaviest = self._weighting.weights[rows].argmax(axis=1)
        p = np.where(inside_null, 1, ndtr(-self._z[heaviest]))
        self._record(rows[settled], p[settled], np.zeros(settled.sum()))
        rest: Ints = rows[~settled]
        return rest

    def _evaluate(self, rows: Ints, points: Ints, progress: Progress) -> None:
        total, done = max(points.sum(), 1), 0
        for effort in np.unique(points).tolist():
            for group, members, weights in self._weighting.stacks(rows[points == effort]):
                share = part(progress, done / total, (done := done + len(group) * effort) / total)
                self._record(group, *self._law.tail(members, weights, self.evidence[group], effort, share))
                self._points[group] = effort

    def _dominators(self) -> Ints:
        """For each intersection, a larger one with the same evidence, or 0.

        Under one weight vector, the larger one has more evidence at every other point too, so its p-value is at
        least as large. On a graph the weights change with the intersection, and nothing of the kind holds.
        """
        masks = np.arange(len(self.p))
        found = np.zeros_like(masks)
        if (common := self._weighting.common) is None:
            return found
        has_weight = self._weighting.members @ common > 0
        for j in range(len(self._z)):
            larger = masks | 1 << j
            same = (larger != masks) & (has_weight[larger] == has_weight) & (self.evidence[larger] == self.evidence)
            found[same] = larger[same]
        return found

    def _lowest(self, per_hypothesis: Floats) -> Floats:
        """For each row, the lowest value among the hypotheses that it bears on."""
        lowest: Floats = np.where(self._bears, per_hypothesis, np.inf).min(axis=1)
        return lowest

    def _contenders(self, free: Flags) -> tuple[Flags, Floats]:
        """The rows that could move an adjusted p-value by more than the tolerance, and the error allowed."""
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
            rows = np.concatenate([first, second])
            self._evaluate(rows, points[rows], part(progress, done, done := done + (1 - done) / 4))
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


def untied(p: Floats, alpha: float) -> Floats:
    """P-values, with α itself in place of those that differ from it by floating-point noise."""
    return np.where(np.abs(p - alpha) <= _TIE * alpha, alpha, p)
