"""What an intersection test must provide. `docs/code-map.md` shows how to add one.

A test is of one of two kinds. A `ClosedFormTest` has a formula for its p-value, as Bonferroni's has. A
`JointNormalTest` refers a statistic to its distribution under the joint normal null, as the signed Wald test does.

The closed test, its bounds and its power rely on three properties of every test:

1. A larger z-score never raises the p-value.
2. The order of the members does not matter.
3. A member that holds all the weight is tested by its raw p-value, however many members of weight 0 stand beside it.

`tests/inference/test_registered_tests.py` checks these for every registered test. Whatever else saves time holds only
for a test that declares it.

Tests get intersections in stacks of one size. `members` has a row of hypotheses for each intersection, and `weights` a
row of their weights, which need not sum to 1. `z[:, i]` holds the z-scores of the whole family at point i: the observed
ones, or those of one simulated trial.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.messages import InputError
from swcore.numerics.matrices import blocks
from swcore.numerics.roots import excess, solve

Corner = Literal["square", "rounded", "stepped"]

EXACT_UP_TO = 3
"""The largest intersection whose null distribution is integrated rather than sampled."""

ROUGH_POINTS = 256
"""Enough sampled points to find a critical value to some 3% in α."""

NO_HELP = -40.0
"""The z-score of a member that is to give the others no help: its p-value is 1 to the last digit."""

_LARGEST_Z = 37.5  # 1 − Φ(z) is still a normal float here
_SMALLEST_P = 1e-308  # can still be divided by
_SEARCHED_Z = 1000.0  # a member that would need a larger z-score is taken to need an infinite one
_BISECTIONS = 60  # narrow that range to the precision of a float
_ROUGH_TOLERANCE = 0.03  # about the noise of `ROUGH_POINTS`
_SHORTEST_SECANT = 5 * _ROUGH_TOLERANCE  # across a shorter step, a slope would be mostly that noise


@dataclass(frozen=True, kw_only=True)
class Wording:
    """What the pages and the report say about a test."""

    summary: str
    """What it does, for someone who is choosing a test."""
    method: str
    """Completes “Each intersection will be tested with …”."""
    symbol: str = "p"
    meaning: str = "The statistic is the p-value itself."
    """The reported statistic's symbol, and a sentence on it."""
    rejects_when: Literal["≤", "≥"] = "≤"
    """How the reported statistic compares with its critical value."""
    closed_name: str = ""
    """The name of its closed test without a graph, where that has one."""
    on_graph: str = ""
    """What a reader must know about its use on a graph."""


class IntersectionTest(ABC):
    """A test of the null that no member of an intersection has an effect. Extend one of the two kinds below."""

    wording: Wording

    # What the test needs.
    needs_variance = False
    """Whether its statistic is unbounded where a sum of the z-scores has no variance. Such input is then refused."""
    weights_are_shares = True
    """Whether a plan's weights act as shares of α."""

    # Shortcuts. Each only saves time, and gives wrong results if it is declared where it does not hold.
    grows_with_members = False
    """Whether adding a member never lowers the statistic, when the others keep their weights."""
    rejects_by_one_member = False
    """Whether it rejects only when some member reaches a critical z-score that does not depend on the others."""
    corner: Corner | None = None
    """The shape of its rejection region for two hypotheses, if it is one that `geometry.pair` has a formula for."""

    @property
    @abstractmethod
    def needs_correlations(self) -> bool:
        """Whether it uses the correlations. If so, unknown ones are refused. If not, it is given NaN for them."""

    @abstractmethod
    def statistic(self, z: Floats, corr: Floats, members: Ints, weights: Floats) -> Floats:
        """The statistic at [intersection, point]. It is 0 or more, and a large one rejects.

        `corr` is the family's correlation matrix, or one for each point.
        """

    def statistic_table(self, z: Floats, corr: Floats, weights: Floats) -> Floats | None:
        """A shortcut, if there is one: the statistic at [mask, point] of all intersections under one weight vector."""
        return None

    def reported_statistic(self, statistic: Floats, total_weight: Floats) -> Floats:
        """The statistic as it is shown, with the weights divided by `total_weight`."""
        with np.errstate(divide="ignore"):
            return total_weight / statistic

    def critical_alone(self, weights: Floats, alpha: Floats | float) -> Floats:
        """The critical value, if the heaviest member of each intersection stood alone."""
        critical: Floats = weights.max(axis=1) / alpha
        return critical

    def needed_z(self, z: Floats, corr: Floats, members: Ints, weights: Floats, critical: Floats) -> Floats:
        """At [intersection, member], the z-score at which that member would lift the statistic to `critical`.

        The other members keep their z-scores `z`. This searches by bisection, and a test may know a quicker way.
        """
        needed = np.full(members.shape, np.inf)
        for i, (row, row_weights) in enumerate(zip(members, weights, strict=True)):
            low, high = np.full(len(row), -_SEARCHED_Z), np.full(len(row), _SEARCHED_Z)
            points = np.tile(z[:, None], len(row))  # point j tries z-scores for member j
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                points[row, np.arange(len(row))] = middle
                rejects = self.statistic(points, corr, row[None], row_weights[None])[0] >= critical[i]
                low, high = np.where(rejects, low, middle), np.where(rejects, middle, high)
            needed[i] = np.where(high < _SEARCHED_Z, high, np.inf)
        return needed

    def graph_weights(self, shares: Floats) -> tuple[Floats, Floats]:
        """For rows of a graph's shares: the weights of the members tested jointly, and the shares of the others."""
        return shares, np.zeros_like(shares)

    def notes(self, corr: Floats, together: Flags, names: Sequence[str]) -> tuple[str, ...]:
        """What the user must be told, given which pairs of hypotheses are ever tested `together`."""
        return ()


class ClosedFormTest(IntersectionTest):
    """A test with a formula for its p-value. A plan with interim looks refuses any but Bonferroni's.

    Internally its statistic is Σw/p, so that a large one rejects, at Σw/α. What is reported is p itself.
    """

    @abstractmethod
    def pvalue(self, z: Floats, corr: Floats, weights: Floats) -> Floats:
        """The p-value, which may exceed 1, from the members' z-scores and their weights, which sum to 1.

        Some weights may be 0, so a formula that counts the members must count `weights > 0`.
        The members are the last axis of `z` and `weights`, and the last two of `corr`. Any axes before those hold
        other intersections and points, and broadcast.
        """

    def statistic(self, z: Floats, corr: Floats, members: Ints, weights: Floats) -> Floats:
        total = weights.sum(axis=1, keepdims=True)
        # All three get the axes [intersection, point] in front.
        member_z, member_weights = z[members].mT, (weights / total)[:, None]
        member_corr = blocks(corr.reshape(-1, len(z), len(z)), members).swapaxes(0, 1)
        with np.errstate(divide="ignore"):  # by a weight of 0
            p = self.pvalue(member_z, member_corr, member_weights)
        statistic: Floats = total / np.maximum(p, _SMALLEST_P)
        return statistic


class JointNormalTest(IntersectionTest):
    """A test whose p-value comes from the joint normal distribution of the z-scores."""

    needs_correlations = True

    @abstractmethod
    def exact_tail(self, corr: Floats, weights: Floats, statistic: Floats) -> tuple[Floats, Floats]:
        """P-values and their errors for a stack of up to `EXACT_UP_TO` members, with statistics above 0."""

    @abstractmethod
    def sampler(self, corr: Floats) -> "Sampler":
        """What gives the same for the larger intersections of one family."""


class Sampler(ABC):
    """The null distribution of a statistic, from sampled points, for intersections of one family of hypotheses."""

    @abstractmethod
    def tail(
        self, members: Ints, weights: Floats, statistic: Floats, points: int, *, large: bool = False
    ) -> tuple[Floats, Floats]:
        """P-values and their errors. `large` says that only p-values from about 0.1 up matter."""

    @abstractmethod
    def tail_draws(self, weights: Floats, statistic: float, normals: Floats) -> tuple[Floats, Floats]:
        """For the intersection of the whole family: rows of z-scores where the statistic is at least this large.

        Each row of `normals`, with two more columns than there are hypotheses, gives one draw. Also returns the null
        probability that each draw stands for. Interim looks need this and `statistics`.
        """

    @abstractmethod
    def statistics(self, weights: Floats, z: Floats) -> Floats:
        """For the intersection of the whole family: the statistic of each of many rows of z-scores."""

    def critical(self, members: Ints, weights: Floats, alpha: Floats, start: Floats, points: int) -> Floats:
        """The statistic at which each p-value is α, searching from `start`. A test may know a quicker way."""

        def rough_tail(rows: Ints, statistic: Floats) -> Floats:
            return self.tail(members[rows], weights[rows], statistic, ROUGH_POINTS)[0]

        critical, slope = solve(rough_tail, start, alpha, _ROUGH_TOLERANCE, _SHORTEST_SECANT)
        # The rough slope is good enough for Newton steps this short.
        for effort in (points // 8, points):
            if effort > ROUGH_POINTS:
                critical *= np.exp(excess(self.tail(members, weights, critical, effort)[0], alpha) / slope)
        return critical


def refuse_nan(values: Floats) -> Floats:
    """A test's statistics or p-values, unless one is NaN, which every comparison would take for a decision."""
    if np.isnan(values).any():
        raise InputError(
            "The intersection test has no result for these z-scores and correlations, so nothing is decided. "
            "Give any correlations that are missing, or choose another test."
        )
    return values


def upper_tail(z: Floats) -> Floats:
    """One-sided p-values that can be divided by."""
    return ndtr(-np.minimum(z, _LARGEST_Z))


def critical_z(weights: Floats, critical: Floats) -> Floats:
    """At [intersection, member], the z-score at which w/p reaches the intersection's `critical` value."""
    return -ndtri(np.minimum(weights / critical[:, None], 1))
