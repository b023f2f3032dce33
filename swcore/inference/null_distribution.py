"""P-values and critical values on the boundary of the null, for many intersections of one family."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.cache import cached_property
from swcore.common.progress import Progress, part, parts
from swcore.inference.base import EXACT_UP_TO, IntersectionTest, JointNormalTest, Sampler
from swcore.inference.weighting import Weighting
from swcore.numerics.matrices import blocks, distinct_rows
from swcore.numerics.roots import solve
from swcore.numerics.threads import WORKERS, in_batches

EXACT_TOLERANCE = 1e-7
"""Relative, for the critical values of small intersections."""

# The work of sampling is counted in coordinates: points times hypotheses.
_WORTH_A_THREAD = 1 << 16
_WORK_AT_ONCE = 1 << 19  # some 50 MB. In smaller batches the threads spend more time waiting for the interpreter

_EXACT_AT_ONCE = 32  # intersections, whose quadrature nodes then stay in the cache
_GROWTH = 0.4  # the power of the members' number that a critical value of Q about follows, at α = 0.025 and ρ = 0.3
_SEPARATE_SAMPLER_UP_TO = 12  # hypotheses, whose tables take a few milliseconds


class NullDistribution:
    """The null distribution of one test's statistic, for intersections of hypotheses with correlation `corr`.

    Intersections come as rows of `members`, all of one size, each with its row of `weights`. They are sampled in an
    order that the correlations and the `tie_breakers` decide, so that the order of entry has no effect on the result.
    """

    def __init__(self, test: IntersectionTest, corr: Floats, tie_breakers: Sequence[Floats] = ()) -> None:
        self.test = test
        self.corr = corr
        self._tie_breakers = tie_breakers

    @cached_property
    def _order(self) -> Ints:
        keys = [*self._tie_breakers[:1], self.corr.sum(axis=1), *self._tie_breakers[1:]]
        return np.lexsort(np.round(keys, 9))

    @cached_property
    def _sampler(self) -> Sampler:
        assert isinstance(self.test, JointNormalTest)
        return self.test.sampler(self.corr[np.ix_(self._order, self._order)])

    def is_sampled(self, sizes: Ints | int) -> Flags:
        """Whether intersections of these sizes need sampling."""
        return np.greater(sizes, EXACT_UP_TO) & isinstance(self.test, JointNormalTest)

    def tail(
        self,
        members: Ints,
        weights: Floats,
        statistic: Floats,
        points: int,
        progress: Progress | None = None,
        *,
        large: bool = False,
    ) -> tuple[Floats, Floats]:
        """P-values and their errors. `points` is the sampling effort for intersections that need any.

        `large` says that only p-values from about 0.1 up matter, which lets a sampler take a quicker way.
        """
        if not self.is_sampled(members.shape[1]):
            return exact_tails(self.test, blocks(self.corr, members), weights, statistic)

        def work(sampler: Sampler, ranks: Ints, ranked_weights: Floats, rows: Ints) -> Floats:
            return np.array(sampler.tail(ranks, ranked_weights, statistic[rows], points, large=large))

        p, error = self._sampled(work, members, weights, statistic, points, progress)
        return np.minimum(p, 1), error

    def critical(
        self,
        members: Ints,
        weights: Floats,
        alpha: Floats | float,
        points: int,
        progress: Progress | None = None,
        *,
        tolerance: float = EXACT_TOLERANCE,
    ) -> Floats:
        """The statistic at which the p-value is α, which may differ between the intersections.

        `points` is the effort for large intersections, and `tolerance` that of `exact_critical` for small ones.
        """
        if not self.is_sampled(members.shape[1]):
            return exact_critical(self.test, blocks(self.corr, members), weights, alpha, tolerance)
        alphas = np.broadcast_to(alpha, len(members))
        start = _first_guess(self.test, weights, alpha)

        def work(sampler: Sampler, ranks: Ints, ranked_weights: Floats, rows: Ints) -> Floats:
            return sampler.critical(ranks, ranked_weights, alphas[rows], start[rows], points)

        return self._sampled(work, members, weights, alphas, points, progress)

    def _sampled(
        self,
        work: Callable[[Sampler, Ints, Floats, Ints], Floats],
        members: Ints,
        weights: Floats,
        given: Floats,
        points: int,
        progress: Progress | None,
    ) -> Floats:
        """What `work` finds for each intersection, on the last axis, from its statistic or its α: the number `given`.

        `work` gets batches: a sampler, members and weights in that sampler's order, and the rows that they came from.
        """
        ranks = np.argsort(self._order)[members]
        members = np.sort(ranks, axis=1)
        weights = np.take_along_axis(weights, ranks.argsort(axis=1), axis=1)
        # Exchangeable hypotheses give the same problem many times over.
        member_corr = blocks(self.corr, self._order[members]).reshape(len(members), -1)
        first, copies = distinct_rows(np.column_stack([member_corr, weights, np.log(given)]).round(11))
        if len(members) == 1 and members.size <= _SEPARATE_SAMPLER_UP_TO and isinstance(self.test, JointNormalTest):
            # A sampler's tables double with each hypothesis, so one intersection gets a sampler of its size.
            sampler = self.test.sampler(member_corr.reshape(members.size, -1))
            members = np.arange(members.size)[None]
        else:
            sampler = self._sampler
        total = len(first) * points * members.shape[1]
        count = max(math.ceil(total / _WORK_AT_ONCE), min(total // _WORTH_A_THREAD, WORKERS))
        batches = np.array_split(first, min(count, len(first)))
        found = in_batches(lambda rows: work(sampler, members[rows], weights[rows], rows), batches, progress)
        return np.concatenate(found, axis=-1)[..., copies]

    def critical_tables(
        self,
        weightings: Sequence[Weighting],
        alpha: float,
        points: int,
        progress: Progress | None = None,
        *,
        tolerance: float = EXACT_TOLERANCE,
    ) -> list[Floats]:
        """For each weighting, the critical value of each row; infinity for a row without any share of α."""
        tables = [np.full(weighting.row_count, np.inf) for weighting in weightings]
        by_size = defaultdict(list)
        for weighting, table in zip(weightings, tables, strict=True):
            for rows, members, weights in weighting.stacks():
                by_size[members.shape[1]].append((table, rows, members, weights, alpha * weighting.joint_share[rows]))

        for size, step in parts(sorted(by_size), progress):
            targets, row_numbers, *columns = zip(*by_size[size], strict=True)
            members, weights, levels = map(np.concatenate, columns)
            # Only the ratios of an intersection's weights matter, and many weightings have the same ones.
            ratios = weights / weights.max(axis=1, keepdims=True)
            first, copies = distinct_rows(np.column_stack([members, ratios, np.log(levels)]).round(12))
            critical = self.critical(members[first], weights[first], levels[first], points, step, tolerance=tolerance)
            alone = self.test.critical_alone(weights, levels)
            rescaled = (critical / alone[first])[copies] * alone
            pieces = np.split(rescaled, np.cumsum([len(rows) for rows in row_numbers[:-1]]))
            for table, rows, piece in zip(targets, row_numbers, pieces, strict=True):
                table[rows] = piece
        part(progress)(1)
        return tables


def exact_tails(test: IntersectionTest, corr: Floats, weights: Floats, statistic: Floats) -> tuple[Floats, Floats]:
    """P-values and their errors for any number of small intersections, each with its own correlation."""
    if not isinstance(test, JointNormalTest):
        return np.minimum(weights.sum(axis=1) / statistic, 1), np.zeros(len(statistic))
    batches = np.array_split(np.arange(len(statistic)), max(1, len(statistic) // _EXACT_AT_ONCE))
    value, error = np.hstack(in_batches(lambda i: test.exact_tail(corr[i], weights[i], statistic[i]), batches))
    return np.clip(value, 0, 1), error


def exact_critical(
    test: IntersectionTest, corr: Floats, weights: Floats, alpha: Floats | float, tolerance: float = EXACT_TOLERANCE
) -> Floats:
    """The critical values of small intersections, each with its own correlation, to a relative `tolerance`."""
    if not isinstance(test, JointNormalTest):
        critical: Floats = weights.sum(axis=1) / alpha
        return critical
    if weights.shape[1] == 1:
        return test.critical_alone(weights, alpha)

    def tail(rows: Ints, statistic: Floats) -> Floats:
        return exact_tails(test, corr[rows], weights[rows], statistic)[0]

    return solve(tail, _first_guess(test, weights, alpha), np.broadcast_to(alpha, len(weights)), tolerance)[0]


def _first_guess(test: IntersectionTest, weights: Floats, alpha: Floats | float) -> Floats:
    """A critical value grows with the number of members, among which the lighter ones count for less."""
    members = ((weights / weights.max(axis=1, keepdims=True)) ** 2).sum(axis=1)
    guess: Floats = test.critical_alone(weights, alpha) * members**_GROWTH
    return guess
