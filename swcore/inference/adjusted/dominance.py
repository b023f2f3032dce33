"""Intersections whose p-value is known, without any integration, to be at most that of another.

There are two cases. Both need one weight vector: on a graph the weights change with the intersection.

- **A member that adds nothing.** For a test that declares `grows_with_members`, adding a hypothesis never lowers the
  statistic at any point. So if it leaves the *observed* statistic as it is, the larger intersection's p-value is at
  least as large.
- **Exchangeable hypotheses** have the same weight, and the same correlation with every other hypothesis. Putting the
  one with the smaller z-score in the other's place leaves the null distribution as it is, and does not raise the
  statistic. This follows from the properties that `base.py` asks of every test.

Intersections are addressed by bit mask.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from swcore.common.arrays import Flags, Floats, Ints
from swcore.inference.weighting import Weighting
from swcore.numerics.subsets import mask_of

_SAME = 1e-12  # correlations and weights that differ by less differ by floating-point noise


@dataclass(frozen=True)
class Dominated:
    """The p-value of each of `masks` is at most that of the same place in `by`, which lacks only `lost` of it."""

    masks: Ints
    by: Ints
    lost: int | None = None


def by_larger(weighting: Weighting, statistic: Floats) -> list[Dominated]:
    """For each hypothesis, the intersections whose statistic would stay as it is with that hypothesis added."""
    if weighting.plan_weights is None or not weighting.test.grows_with_members:
        return []
    # An intersection of weightless hypotheses gets equal weights, so it compares only with others like it.
    has_weight = weighting.members @ (weighting.plan_weights > 0)
    cases = []
    for j, holds in enumerate(weighting.members.T):
        masks = np.flatnonzero(~holds)
        larger = masks + mask_of((j,))
        adds_nothing = (statistic[larger] == statistic[masks]) & (has_weight[larger] == has_weight[masks])
        cases.append(Dominated(masks[adds_nothing], larger[adds_nothing]))
    return cases


def by_exchange(weighting: Weighting, z: Floats, corr: Floats) -> list[Dominated]:
    """The intersections that hold a hypothesis, and not the exchangeable one with the next smaller z-score."""
    if weighting.plan_weights is None:
        return []
    cases = []
    for group in _exchangeable(weighting.plan_weights, corr):
        for strong, weak in pairwise(sorted(group, key=lambda j: -z[j])):
            masks = np.flatnonzero(weighting.members[:, strong] & ~weighting.members[:, weak])
            cases.append(Dominated(masks, masks - mask_of((strong,)) + mask_of((weak,)), lost=strong))
    return cases


def _exchangeable(weights: Floats, corr: Floats) -> set[tuple[int, ...]]:
    """The groups of exchangeable hypotheses."""
    itself = np.eye(len(corr), dtype=bool)
    # At [i, j, k]: whether i and j have the same correlation with k, or k is one of the two.
    alike = (np.abs(corr[:, None] - corr) < _SAME) | itself[:, None] | itself
    exchangeable = alike.all(axis=2) & (np.abs(weights[:, None] - weights) <= _SAME * weights)
    return {tuple(np.flatnonzero(row).tolist()) for row in exchangeable}


def undominated(holds: Flags, cases: list[Dominated]) -> Flags:
    """Whether each intersection has a member j such that no other intersection that holds j dominates it."""
    free = holds.copy()
    for case in cases:
        free[case.masks] &= np.arange(holds.shape[1]) == case.lost
    return free @ np.ones(holds.shape[1], dtype=bool)


def upper_bounds(values: Floats, known: Flags, cases: list[Dominated]) -> Floats:
    """The `known` values, and for each other intersection the least of the known ones that dominate it, or 1."""
    upper = np.where(known, values, 1.0)
    steps = [(case.masks[~known[case.masks]], case.by[~known[case.masks]]) for case in cases]
    while True:
        before = upper.copy()
        for masks, by in steps:
            upper[masks] = np.minimum(upper[masks], upper[by])
        if np.array_equal(upper, before):
            return upper
