"""The p-values that a closed test's adjusted p-values need, and no others.

An adjusted p-value is the largest among the intersections that hold its hypothesis. So:

1. Pass over the intersections whose p-value is at most that of another (`dominance.py`).
2. Compute the rest: exactly where they are small, and else from a few sampled points.
3. Give more points to those whose error still reaches an adjusted p-value, or α where that could change a decision.
"""

from copy import copy
from typing import Self

import numpy as np
from scipy.special import ndtr

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.formatting import SMALLEST_P
from swcore.common.progress import Progress, part, parts
from swcore.inference.adjusted.dominance import Dominated, by_exchange, by_larger, undominated, upper_bounds
from swcore.inference.base import refuse_nan
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.weighting import Weighting, weighting_of
from swcore.inputs.plan import Plan
from swcore.numerics.normal_points import MAX_POINTS

TOLERANCE = 0.01
"""The relative error to which adjusted p-values, and the p-value of an intersection that is asked for, are refined."""

# The first points are divided among a family's sampled intersections, within these limits for each.
_FIRST_BUDGET = 131_072
_FEWEST_POINTS = 128  # 8 in each replicate, below which their spread says too little about the error
_MOST_FIRST_POINTS = 32_768  # about 0.1% for four hypotheses

_LARGE_P = 0.1  # from here up, uniform directions give more for the time than fitted ones
_LARGE_LEVEL = 0.05  # and from here up, the fewest of them can show that a p-value is below a level

_DECISIVE_BUDGET = 16_777_216  # points for all refining, some ten seconds of work. A note says if they run out
_CONVERGENCE = 2 / 3  # the error falls about as points^(−2/3): between Monte Carlo's 1/2 and Sobol's ideal 1
_MOST_GROWTH = 16  # in points at one step, since a rough error says only roughly how many are needed

_ROUNDING = 1e-13  # the relative error of a closed form
_TIE = 1e-10  # a p-value this close to α, relatively, is α: floating-point noise never decides


class PValueTable:
    """A table with an entry for each row of a plan's weighting, which is filled as far as it is needed.

    `statistic` is there from the start. `p` and its `error` are 0 until the row is `known`, and `points` counts what
    was sampled for them: 0 where the value is exact.
    """

    def __init__(self, plan: Plan, z: Floats, corr: Floats) -> None:
        self.plan, self.z, self.corr = plan, z, corr
        self._null = self._null_distribution()
        weighting = self.weighting
        self.statistic = weighting.statistics(z[:, None], corr)[:, 0]
        self.p, self.error = np.zeros((2, len(self.statistic)))
        self.known = np.zeros(len(self.statistic), dtype=bool)
        self.points = np.zeros(len(self.statistic), dtype=np.int64)

        # One weighted member has its raw p-value, and an estimate inside the null has p = 1.
        inside_null = (self.statistic == 0) & (weighting.sizes != 1)
        rows = np.flatnonzero(inside_null | ((weighting.weights > 0).sum(axis=1) == 1))
        p = np.where(inside_null, 1, ndtr(-z[weighting.weights.argmax(axis=1)]))
        self._record(rows, p[rows], np.zeros(len(rows)))
        self.sampled = self._null.is_sampled(weighting.sizes) & ~self.known

    @property
    def weighting(self) -> Weighting:
        """Looked up rather than held, since a result may be kept for long and a weighting can be large."""
        return weighting_of(self.plan, len(self.z))

    def copy(self) -> Self:
        """A table to fill further while this one stays as it is. It holds none of the sampler's large tables."""
        other = copy(self)
        other.p, other.error, other.known = self.p.copy(), self.error.copy(), self.known.copy()
        other.points = self.points.copy()
        other._null = self._null_distribution()
        return other

    def _null_distribution(self) -> NullDistribution:
        return NullDistribution(self.weighting.test, self.corr, tie_breakers=(self.z, -self.weighting.initial_shares))

    def find_adjusted(self, progress: Progress) -> None:
        """Fill in every row that could set an adjusted p-value."""
        if not self.sampled.any():
            self.screen(~self.known, progress)
            return
        dominated = self.dominated()
        candidates = undominated(self.weighting.affects, dominated)
        self.screen(candidates & ~self.sampled)
        sizes = self.weighting.sizes
        sampled_sizes, counts = np.unique(sizes[candidates & self.sampled], return_counts=True)
        for size, step in parts(sampled_sizes.tolist(), part(progress, 0, 0.5), counts.tolist()):
            # The smaller intersections already tell the least that a p-value must reach to matter.
            large = (self.lowest(self.adjusted(self.p)) >= _LARGE_LEVEL) & (self._first_points() == _FEWEST_POINTS)
            self.screen(candidates & (sizes == size), step, large=large)
        self.refine(part(progress, 0.5, 1))
        # A small intersection is computed exactly if it comes near, so that it never yields to a sampled value.
        near = upper_bounds(self.p + self.error, self.known, dominated) >= self.lowest(self.adjusted(self.p))
        self.screen(near & ~self.sampled)
        progress(1)

    def find_overall(self, progress: Progress) -> None:
        """Fill in the intersection of all hypotheses alone."""
        wanted = np.arange(len(self.p)) == self.weighting.row_of[-1]
        self.known &= wanted
        self.sampled = self.sampled & wanted
        self.p[~wanted] = self.error[~wanted] = 0
        self.screen(wanted, part(progress, 0, 0.5))
        self.refine(part(progress, 0.5, 1))
        progress(1)

    def dominated(self) -> list[Dominated]:
        """The rows whose p-values are known to be at most those of others."""
        return by_larger(self.weighting, self.statistic) + by_exchange(self.weighting, self.z, self.corr)

    def adjusted(self, values: Floats) -> Floats:
        """For each hypothesis, the largest of `values` among the rows that affect it."""
        largest: Floats = np.where(self.weighting.affects[self.known], values[self.known, None], 0).max(axis=0)
        return largest

    def lowest(self, per_hypothesis: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """For each row, the lowest value among the hypotheses that it affects."""
        lowest: Floats = np.where(self.weighting.affects[rows], per_hypothesis, np.inf).min(axis=1)
        return lowest

    def screen(self, wanted: Flags, progress: Progress | None = None, *, large: Flags | None = None) -> None:
        """Give the wanted rows a first value, unless they have one. Of `large` ones only a large value matters."""
        rows = np.flatnonzero(wanted & ~self.known)
        flags = np.zeros(len(rows), dtype=bool) if large is None else large[rows]
        self._evaluate(rows, np.where(self.sampled[rows], self._first_points(), 0), flags, progress)
        part(progress)(1)

    def _first_points(self) -> int:
        each: int = 2 ** int(np.log2(_FIRST_BUDGET / (self.sampled.sum() + 1)))  # Sobol' points come in powers of 2
        return min(max(each, _FEWEST_POINTS), _MOST_FIRST_POINTS)

    def refine(self, progress: Progress) -> None:
        """Sample until the adjusted p-values are within the tolerance, and α is outside every error that matters."""
        rows = np.flatnonzero(self.points)
        budget = _DECISIVE_BUDGET
        while rows.size:
            undecided = self.lowest(self.adjusted(self.p - self.error), rows) <= self.plan.alpha
            allowed = np.minimum(self._allowed(rows), np.where(undecided, self.gap_to_alpha(rows), np.inf))
            # Nobody knows how many rounds there will be, so each takes a quarter of what is left of the bar.
            spent = self.improve(rows, allowed, budget, part(progress, 0, 0.25))
            progress = part(progress, 0.25, 1)
            if not spent:
                break
            budget -= spent

    def imprecise(self) -> bool:
        """Whether the effort ran out before all adjusted p-values reached the tolerance."""
        rows = np.flatnonzero(self.points)
        return bool(rows.size and (self.error[rows] > self._allowed(rows)).any())

    def _allowed(self, rows: Ints) -> Floats:
        """The largest error with which each row cannot move an adjusted p-value by more than the tolerance."""
        room = self.lowest(self.adjusted(self.p), rows) * (1 + TOLERANCE) - self.p[rows]
        return np.maximum(room, self.tolerated(rows))

    def tolerated(self, rows: Ints) -> Floats:
        """The error at which a p-value counts as refined. Below the smallest that is shown, none needs refining."""
        return np.maximum(TOLERANCE * self.p[rows], 10 * SMALLEST_P)

    def gap_to_alpha(self, rows: Ints) -> Floats:
        """The largest error that leaves a row's decision certain."""
        return np.abs(self.p[rows] - self.plan.alpha)

    def improve(self, rows: Ints, allowed: Floats, budget: int, progress: Progress | None = None) -> int:
        """Sample anew the rows with more than their `allowed` error, within `budget`. Returns the points used."""
        too_wide = (self.error[rows] > allowed) & (self.points[rows] > 0) & (self.points[rows] < MAX_POINTS)
        rows, allowed = rows[too_wide], allowed[too_wide]
        with np.errstate(divide="ignore", over="ignore"):
            growth = np.minimum((self.error[rows] / allowed) ** (1 / _CONVERGENCE), _MOST_GROWTH)
        points = np.minimum(self.points[rows] * 2 ** np.ceil(np.log2(growth)), MAX_POINTS).astype(np.int64)
        cheapest = np.argsort(points, kind="stable")
        paid = cheapest[points[cheapest].cumsum() <= budget]
        self._evaluate(rows[paid], points[paid], self.p[rows[paid]] >= _LARGE_P, progress)
        return int(points[paid].sum())

    def _evaluate(self, rows: Ints, points: Ints, large: Flags, progress: Progress | None) -> None:
        jobs = [
            (effort, is_large, *stack)
            for effort, is_large in sorted(set(zip(points.tolist(), large.tolist(), strict=True)))
            for stack in self.weighting.stacks(rows[(points == effort) & (large == is_large)])
        ]
        work = [effort * len(stack) for effort, _, stack, _, _ in jobs]
        for (effort, is_large, stack, members, weights), step in parts(jobs, progress, work):
            p, error = self._null.tail(members, weights, self.statistic[stack], effort, step, large=is_large)
            self._record(stack, p, error)
            self.points[stack] = effort

    def _record(self, rows: Ints, joint: Floats, joint_error: Floats) -> None:
        """Turn the p-values of the joint tests into the intersections', as the weighting prescribes."""
        weighting = self.weighting
        p, error = joint, joint_error
        if weighting.plan_weights is None:  # on a graph, each p-value is divided by its test's share of α
            share, others = weighting.joint_share[rows], weighting.separate_shares[rows]
            alone = np.divide(ndtr(-self.z), others, out=np.ones(others.shape), where=others > 0)
            joint = np.divide(joint, share, out=np.ones(len(rows)), where=share > 0)
            joint_error = np.divide(joint_error, share, out=np.zeros(len(rows)), where=share > 0)
            p = np.minimum(joint, alone.min(axis=1, initial=1))
            error = np.clip(joint_error - (joint - p), 0, 1)
        self.p[rows] = untied(refuse_nan(p), self.plan.alpha)
        self.error[rows] = error + _ROUNDING * p + np.where(p < SMALLEST_P, SMALLEST_P, 0)
        self.known[rows] = True


def untied(p: Floats, alpha: float) -> Floats:
    """P-values, with α itself in place of those that differ from it by floating-point noise."""
    return np.where(np.abs(p - alpha) <= _TIE * alpha, alpha, p)


def is_borderline(p: Floats, error: Floats, alpha: float) -> Flags:
    """Whether α lies within the error. A p-value that equals α to floating-point accuracy is simply rejected."""
    return (np.abs(p - alpha) <= error) & (error > 10 * _TIE * alpha)
