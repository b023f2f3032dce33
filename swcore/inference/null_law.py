"""P-values and critical values on the boundary of the null, for many intersections of one family."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property

import numpy as np

from swcore.inference.rules.base import EXACT_UP_TO, JointRule, Rule, Sampler
from swcore.inference.statistic import blocks
from swcore.inference.weighting import Weighting, distinct_rows
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Flags, Floats, Ints

_POINTS_AT_ONCE = 16384  # in smaller batches the interpreter takes more time than the arithmetic
_EXACT_AT_ONCE = 32  # intersections, whose quadrature nodes then stay in the cache
_ROUGH_POINTS = 256  # enough to find a critical value to some 3% in α
_OWN_SAMPLER_UP_TO = 12  # hypotheses, whose tables take a few milliseconds
_WORKERS = min(4, os.cpu_count() or 1)


class NullLaw:
    """The law of one test's evidence, for intersections of hypotheses with correlation `corr`.

    Intersections come as rows of `members`, all of one size, each with its row of `weights`. They are sampled in an
    order that the correlations and the `tie_breakers` decide, so that the order of entry has no effect on the result.
    """

    def __init__(self, rule: Rule, corr: Floats, tie_breakers: Sequence[Floats] = ()) -> None:
        self.rule = rule
        self.corr = corr
        self._tie_breakers = tie_breakers

    @cached_property
    def _order(self) -> Ints:
        keys = [*self._tie_breakers[:1], self.corr.sum(axis=1), *self._tie_breakers[1:]]
        order: Ints = np.lexsort(np.round(keys, 9))
        return order

    @cached_property
    def _sampler(self) -> Sampler:
        assert isinstance(self.rule, JointRule)
        return self.rule.sampler(self.corr[np.ix_(self._order, self._order)])

    def is_sampled(self, sizes: Ints | int) -> Flags:
        """Whether intersections of these sizes need sampling."""
        return np.greater(sizes, EXACT_UP_TO) & isinstance(self.rule, JointRule)

    def tail(
        self,
        members: Ints,
        weights: Floats,
        evidence: Floats,
        points: int,
        progress: Progress | None = None,
        *,
        large: bool = False,
    ) -> tuple[Floats, Floats]:
        """P-values and their errors. `points` is the sampling effort for intersections that need any.

        `large` says that only p-values from about 0.1 up matter, which lets a sampler take a quicker way.
        """
        if not self.is_sampled(members.shape[1]):
            return exact_tails(self.rule, blocks(self.corr, members), weights, evidence)
        ranks = np.argsort(self._order)[members]
        members, weights = np.sort(ranks, axis=1), np.take_along_axis(weights, ranks.argsort(axis=1), axis=1)
        # Exchangeable hypotheses give the same problem many times over.
        own_corr = blocks(self.corr, self._order[members]).reshape(len(members), -1)
        first, copies = distinct_rows(np.column_stack([own_corr, weights, np.log(evidence)]).round(11))
        if len(members) == 1 and members.size <= _OWN_SAMPLER_UP_TO and isinstance(self.rule, JointRule):
            # A sampler's tables double with each hypothesis, so one intersection gets its own.
            sampler = self.rule.sampler(own_corr.reshape(members.size, -1))
            members = np.arange(members.size)[None]
        else:
            sampler = self._sampler
        batches = np.array_split(first, min(len(first), -(-len(first) * points // _POINTS_AT_ONCE)))
        value, error = _in_batches(
            lambda i: sampler(members[i], weights[i], evidence[i], points, large), batches, progress
        )
        return np.minimum(value, 1)[copies], error[copies]

    def critical(
        self, members: Ints, weights: Floats, alpha: Floats | float, points: int, progress: Progress | None = None
    ) -> Floats:
        """The evidence at which the p-value is α, which may differ between the intersections."""
        if not self.is_sampled(members.shape[1]):
            return exact_critical(self.rule, blocks(self.corr, members), weights, alpha)
        alphas, waiting = np.broadcast_to(alpha, len(members)), part(progress, 0, 0)
        level, slope = _solve(
            lambda i, evidence: self.tail(members[i], weights[i], evidence, _ROUGH_POINTS, waiting)[0],
            self.rule.alone(weights, alphas) * 1.5,
            alphas,
            tolerance=0.03,
        )
        # The rough slope is good enough for Newton steps this short.
        for effort in sorted(own for own in {points // 8, points} if own > _ROUGH_POINTS):
            level += _miss(self.tail(members, weights, np.exp(level), effort, waiting)[0], alphas) / slope
        part(progress)(1)
        return np.exp(level)

    def critical_tables(
        self, weightings: Sequence[Weighting], alpha: float, points: int, progress: Progress | None = None
    ) -> list[Floats]:
        """For each weighting, the critical evidence of each row; infinity for a row without any share of α."""
        tables = [np.full(len(own.level), np.inf) for own in weightings]
        stacks = [(i, *stack) for i, own in enumerate(weightings) for stack in own.stacks()]
        sizes = sorted({members.shape[1] for _, _, members, _ in stacks})
        for done, size in enumerate(sizes):
            owners, rows, all_members, all_weights = zip(
                *(own for own in stacks if own[2].shape[1] == size), strict=True
            )
            members, weights = np.concatenate(all_members), np.concatenate(all_weights)
            levels = alpha * np.concatenate([weightings[i].level[own] for i, own in zip(owners, rows, strict=True)])
            # Only the ratios of an intersection's weights matter, and many weightings share them.
            ratios = weights / weights.max(axis=1, keepdims=True)
            first, copies = distinct_rows(np.column_stack([members, ratios, np.log(levels)]).round(12))
            step = part(progress, done / len(sizes), (done + 1) / len(sizes))
            alone = self.rule.alone(weights, levels)
            inflation = self.critical(members[first], weights[first], levels[first], points, step) / alone[first]
            pieces = np.split(inflation[copies] * alone, np.cumsum([len(own) for own in rows[:-1]]))
            for i, own, piece in zip(owners, rows, pieces, strict=True):
                tables[i][own] = piece
        part(progress)(1)
        return tables


def exact_tails(rule: Rule, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
    """P-values and their errors for any number of small intersections, each with its own correlation."""
    if not isinstance(rule, JointRule):
        return np.minimum(weights.sum(axis=1) / evidence, 1), np.zeros(len(evidence))
    batches = np.array_split(np.arange(len(evidence)), max(1, len(evidence) // _EXACT_AT_ONCE))
    value, error = _in_batches(lambda i: rule.exact_tail(corr[i], weights[i], evidence[i]), batches, None)
    return np.clip(value, 0, 1), error


def exact_critical(rule: Rule, corr: Floats, weights: Floats, alpha: Floats | float, tolerance: float = 1e-7) -> Floats:
    """The critical evidence of small intersections, each with its own correlation, to a relative `tolerance`."""
    if not isinstance(rule, JointRule):
        critical: Floats = weights.sum(axis=1) / alpha
        return critical
    if weights.shape[1] == 1:
        return rule.alone(weights, alpha)
    level, _ = _solve(
        lambda i, evidence: exact_tails(rule, corr[i], weights[i], evidence)[0],
        rule.alone(weights, alpha) * 1.2,
        np.broadcast_to(alpha, len(weights)),
        tolerance,
    )
    return np.exp(level)


def _miss(p: Floats, alpha: Floats) -> Floats:
    """How far p is above α, on a scale where it is nearly linear in the log of the evidence."""
    miss: Floats = np.log(np.log(alpha) / np.log(np.clip(p, 1e-300, 0.999)))
    return miss


def _solve(
    tail: Callable[[Ints, Floats], Floats], start: Floats, alpha: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """The log evidence at which each tail is α, by the secant method, and the slope of `_miss` there."""
    level, todo = np.log(start), np.arange(len(start))
    miss = _miss(tail(todo, start), alpha)
    step, slope = np.where(miss > 0, 0.3, -0.3), np.ones(len(start))
    for _ in range(100):
        level[todo] += step[todo]
        before, miss[todo] = miss[todo], _miss(tail(todo, np.exp(level[todo])), alpha[todo])
        secant = np.maximum((before - miss[todo]) / step[todo], 1e-3)
        # Across a short step, the secant of a sampled tail is mostly noise.
        slope[todo] = np.where(np.abs(step[todo]) > 5 * tolerance, secant, slope[todo])
        step[todo] = np.clip(miss[todo] / slope[todo], -1.5, 1.5)
        todo = todo[np.abs(miss[todo]) > tolerance]
        if not todo.size:
            return level + step, slope
    raise ArithmeticError("The search for a critical value did not converge.")


def _in_batches(
    work: Callable[[Ints], tuple[Floats, Floats]], batches: list[Ints], progress: Progress | None
) -> tuple[Floats, Floats]:
    """Run batches side by side (NumPy releases the interpreter's lock) and join their results in order."""
    results = []
    with ExitStack() as stack:
        outcomes: Iterable[tuple[Floats, Floats]] = map(work, batches)
        if len(batches) > 1:
            pool = ThreadPoolExecutor(_WORKERS)
            stack.callback(pool.shutdown, cancel_futures=True)
            outcomes = pool.map(work, batches)
        for outcome in outcomes:
            results.append(outcome)
            part(progress)(len(results) / len(batches))
    value, error = np.concatenate(results, axis=1)
    return value, error
