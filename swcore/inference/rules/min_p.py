"""The weighted minimum p-value test. It has Bonferroni's evidence, and a smaller p-value."""

from swcore.inference.rules.base import JointRule, z_limits
from swcore.inference.rules.bonferroni import Bonferroni
from swcore.inference.sampler import Sampler
from swcore.inference.statistic import blocks
from swcore.inference.union import exact_union, sampled_union
from swcore.inputs.types import Floats, Ints


class MinP(Bonferroni, JointRule):
    """The smallest weighted p-value, referred to the joint normal law."""

    closed_name = ""
    summary = "The smallest p-value, using the correlations."
    method = "the smallest weighted p-value, referred to the large-sample joint normal distribution of the estimates"

    def exact_tail(self, corr: Floats, weights: Floats, evidence: Floats) -> tuple[Floats, Floats]:
        return exact_union(corr, z_limits(weights, evidence))

    def sampler(self, corr: Floats) -> Sampler:
        return _UnionSampler(corr)


class _UnionSampler(Sampler):
    def __init__(self, corr: Floats) -> None:
        self._corr = corr

    def tail(
        self, members: Ints, weights: Floats, evidence: Floats, points: int, *, large: bool = False
    ) -> tuple[Floats, Floats]:
        # Each point serves every member in turn, so fewer are needed for the same work.
        return sampled_union(blocks(self._corr, members), z_limits(weights, evidence), max(points // 4, 32))


RULE = MinP()
