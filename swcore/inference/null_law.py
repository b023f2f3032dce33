"""P-values and critical values on the boundary of the null, for many intersections of one family."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property

import numpy as np

from swcore.inference.rules import Rule, Sampler, weights_within
from swcore.inference.statistic import blocks, subsets
from swcore.inputs.progress import Progress, part
from swcore.inputs.types import Floats, Ints

_POINTS_AT_ONCE = 16384  # in smaller batches the interpreter takes more time than the arithmetic
_EXACT_AT_ONCE = 32
_WORKERS = min(4, os.cpu_count() or 1)


class NullLaw:
    """The law of one test's evidence, for intersections of hypotheses with correlation `corr`.

    Intersections come as rows of `members`, all of one size, each with its row of `weights`.
    """

    def __init__(self, rule: Rule, corr: Floats) -> None:
        self.rule = rule
        self.corr = corr

    @cached_property
    def _sampler(self) -> Sampler:
        return self.rule.sampler(self.corr)

    def tail(
        self, members: Ints, weights: Floats, evidence: Floats, points: int, progress: Progress | None = None
    ) -> tuple[Floats, Floats]:
        """P-values and their errors. `points` is the sampling effort for intersections that need any."""
        if members.shape[1] <= self.rule.exact_up_to:
            return exact_tails(self.rule, blocks(self.corr, members), weights, evidence)
        # Exchangeable hypotheses give the same problem many times over.
        problems = np.column_stack([blocks(self.corr, members).reshape(len(members), -1), weights, np.log(evidence)])
        fingerprint = np.round(problems, 11).view([("", np.void, problems.itemsize * problems.shape[1])]).ravel()
        _, first, copies = np.unique(fingerprint, return_index=True, return_inverse=True)
        sampler = self._sampler
        batches = np.array_split(first, min(len(first), -(-len(first) * points // _POINTS_AT_ONCE)))
        value, error = _in_batches(lambda i: sampler(members[i], weights[i], evidence[i], points), batches, progress)
        return np.minimum(value, 1)[copies], error[copies]

    def critical(self, members: Ints, weights: Floats, alpha: float, points: int = 16384) -> Floats:
        """The evidence at which the p-value is α."""
        if members.shape[1] <= self.rule.exact_up_to:
            return exact_critical(self.rule, blocks(self.corr, members), weights, alpha)
        level, slope = _solve(
            lambda i, evidence: self.tail(members[i], weights[i], evidence, 256)[0],
            self.rule.alone(weights, alpha) * 1.5,
            alpha,
            tolerance=0.03,
        )
        # The rough slope is good enough for Newton steps this short.
        for effort in sorted({max(points // 8, 256), points}):
            level += _miss(self.tail(members, weights, np.exp(level), effort)[0], alpha) / slope
        return np.exp(level)

    def critical_table(self, weights: Floats, alpha: float, points: int, progress: Progress | None = None) -> Floats:
        """The critical evidence at [mask, i] of every intersection, for each row weights[i] of the family's."""
        count = len(self.corr)
        table = np.zeros((1 << count, len(weights)))
        for size in range(1, count + 1):
            members, masks = subsets(count, size)
            within = np.concatenate([weights_within(row, members) for row in weights])
            # Only the ratios of an intersection's weights matter, and many weightings share them.
            problems = np.column_stack(
                [np.tile(members, (len(weights), 1)), within / within.max(axis=1, keepdims=True)]
            )
            _, first, copies = np.unique(problems.round(12), axis=0, return_index=True, return_inverse=True)
            alone = self.rule.alone(within, alpha)
            inflation = self.critical(members[first % len(members)], within[first], alpha, points) / alone[first]
            table[masks] = (inflation[copies] * alone).reshape(len(weights), -1).T
            part(progress)(size / count)
        return table


def exact_tails(rule: Rule, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
    """P-values and their errors for any number of small intersections, each with its own correlation."""
    batches = np.array_split(np.arange(len(evidence)), max(1, len(evidence) // _EXACT_AT_ONCE))
    value, error = _in_batches(lambda i: rule.exact_tail(corr[i], weights[i], evidence[i]), batches, None)
    return np.clip(value, 0, 1), error


def exact_critical(rule: Rule, corr: Floats, weights: Floats, alpha: float) -> Floats:
    """The critical evidence of small intersections, each with its own correlation."""
    if weights.shape[1] == 1:
        return rule.alone(weights, alpha)
    level, _ = _solve(
        lambda i, evidence: exact_tails(rule, corr[i], weights[i], evidence)[0],
        rule.alone(weights, alpha) * 1.2,
        alpha,
        tolerance=1e-7,
    )
    return np.exp(level)


def _miss(p: Floats, alpha: float) -> Floats:
    """How far p is above α, on a scale where it is nearly linear in the log of the evidence."""
    miss: Floats = np.log(np.log(alpha) / np.log(np.clip(p, 1e-300, 0.999)))
    return miss


def _solve(
    tail: Callable[[Ints, Floats], Floats], start: Floats, alpha: float, tolerance: float
) -> tuple[Floats, Floats]:
    """The log evidence at which each tail is α, by the secant method, and the slope of `_miss` there."""
    level, todo = np.log(start), np.arange(len(start))
    miss = _miss(tail(todo, start), alpha)
    step, slope = np.where(miss > 0, 0.3, -0.3), np.ones(len(start))
    for _ in range(100):
        level[todo] += step[todo]
        before, miss[todo] = miss[todo], _miss(tail(todo, np.exp(level[todo])), alpha)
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
