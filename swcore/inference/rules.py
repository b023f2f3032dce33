"""The three intersection tests behind one interface.

Each test sums up the z-scores of an intersection in one number, its *evidence*: Q for the signed Wald
test, and max w_j/p_j for min-p and Bonferroni. Evidence uses the plan's weights without rescaling them
inside the intersection. That leaves p-values as they are, and makes evidence grow with the intersection.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from swcore.inference.pivoting import Pivoting
from swcore.inference.statistic import blocks, max_over_subsets, membership, statistics, statistics_of_draws
from swcore.inference.union import exact_union, sampled_union
from swcore.inference.wald_exact import pair_tail, triple_tail
from swcore.inference.wald_sampled import sampled_tail
from swcore.inputs.plan import Test
from swcore.inputs.types import Floats, Ints

Sampler = Callable[[Ints, Floats, Floats, int], tuple[Floats, Floats]]
"""(members, weights, evidence, points) → tail probabilities and their errors."""

_LARGEST_Z = 37.5  # 1 − Φ(z) is still a normal float here


class Rule(ABC):
    """One intersection test."""

    exact_up_to = 3
    """Larger intersections need sampling."""

    def evidence(self, z: Floats, weights: Floats, corr: Floats) -> Floats:
        """The evidence at [mask, i] of the points z[:, i]; `corr` is one matrix, or one for each point."""
        table = self._evidence(z, weights, corr)
        unweighted = weights == 0
        if unweighted.any():
            only_those = ~membership(len(weights))[:, ~unweighted].any(axis=1)
            table[only_those] = self._evidence(z, unweighted.astype(float), corr)[only_those]
        return table

    @abstractmethod
    def _evidence(self, z: Floats, weights: Floats, corr: Floats) -> Floats: ...

    @abstractmethod
    def exact_tail(self, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
        """P-values and their errors for a stack of small intersections with evidence above 0."""

    @abstractmethod
    def sampler(self, corr: Floats) -> Sampler:
        """The same for large intersections of one family."""

    @abstractmethod
    def alone(self, weights: Floats, alpha: float) -> Floats:
        """The critical evidence, if the heaviest hypothesis of each row of weights stood alone."""

    @abstractmethod
    def statistic(self, evidence: Floats, total_weight: Floats) -> Floats:
        """The statistic as it is reported, with weights that sum to 1 inside the intersection."""


class SignedWald(Rule):
    """The squared distance from the weighted z-scores to the null."""

    def _evidence(self, z: Floats, weights: Floats, corr: Floats) -> Floats:
        x = weights[:, None] * z
        return statistics(x, corr) if corr.ndim == 3 else statistics_of_draws(x, corr)

    def exact_tail(self, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
        largest = weights.max(axis=1)
        tail = pair_tail if weights.shape[1] == 2 else triple_tail
        return tail(corr, weights / largest[:, None], np.maximum(evidence / largest**2, 1e-200))

    def sampler(self, corr: Floats) -> Sampler:
        family = Pivoting(corr)
        return lambda members, weights, evidence, points: sampled_tail(family, members, weights, evidence, points)

    def alone(self, weights: Floats, alpha: float) -> Floats:
        critical: Floats = (weights.max(axis=1) * ndtri(alpha)) ** 2
        return critical

    def statistic(self, evidence: Floats, total_weight: Floats) -> Floats:
        return evidence / total_weight**2


class MinP(Rule):
    """The smallest weighted p-value, referred to the joint normal law."""

    def _evidence(self, z: Floats, weights: Floats, corr: Floats) -> Floats:
        table = np.zeros((1 << len(z), z.shape[1]))
        table[1 << np.arange(len(z))] = weights[:, None] / ndtr(-np.minimum(z, _LARGEST_Z))
        return max_over_subsets(table)

    def exact_tail(self, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
        return exact_union(corr, z_limits(weights, evidence))

    def sampler(self, corr: Floats) -> Sampler:
        # Each point serves every member in turn, so fewer are needed for the same work.
        return lambda members, weights, evidence, points: sampled_union(
            blocks(corr, members), z_limits(weights, evidence), max(points // 4, 32)
        )

    def alone(self, weights: Floats, alpha: float) -> Floats:
        critical: Floats = weights.max(axis=1) / alpha
        return critical

    def statistic(self, evidence: Floats, total_weight: Floats) -> Floats:
        return total_weight / evidence


class Bonferroni(MinP):
    """The smallest weighted p-value, taken as it is."""

    exact_up_to = 1 << 30

    def exact_tail(self, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
        return weights.sum(axis=1) / evidence, np.zeros(len(evidence))


RULES: dict[Test, Rule] = {"signed_wald": SignedWald(), "min_p": MinP(), "bonferroni": Bonferroni()}


def z_limits(weights: Floats, evidence: Floats) -> Floats:
    """For min-p and Bonferroni: the z-score at which each hypothesis reaches the given evidence."""
    return -ndtri(np.minimum(weights / evidence[:, None], 1))


def weights_within(weights: Floats, members: Ints) -> Floats:
    """The weights of each row of members; equal ones where all are zero."""
    own = weights[members]
    return np.where(own.any(axis=-1, keepdims=True), own, 1.0)
