"""Simultaneous one-sided bounds that agree with the closed test's decisions, by partitioning.

With Bonferroni tests they are those of Strassburger and Bretz (2008). Everything here is in z-scores: a hypothesis's
bound is the margin against which its z-score would be `needed`.
"""

import numpy as np

from swcore.common.arrays import Flags, Floats, Ints
from swcore.common.progress import Progress, part, parts
from swcore.inference.base import JointNormalTest, critical_z
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.weighting import Weighting, weighting_of
from swcore.inputs.plan import Plan
from swcore.numerics.subsets import membership

# Sampled critical values are found in rounds: (points, how many rows go on to the next round for each hypothesis).
# Only the row that asks the most of a hypothesis counts, and a rough round tells which rows could be that one.
_ROUGH_ROUNDS = ((256, 16), (4096, 2))
_ROUND_TIMES = (7, 1)  # their parts of the progress bar
_FINAL_POINTS = 32768  # gives a bound to about 0.001 standard errors
_SHORTFALL = 1e-9  # the least by which a hypothesis that is not rejected misses, where sampling cannot tell


def needed_scores(z: Floats, corr: Floats, plan: Plan, significant: Flags, progress: Progress | None) -> Floats:
    """Each hypothesis's z-score against its bound. `significant` says which intersections have p ≤ α.

    - Not rejected: the least z-score at which it would be, with the others as they are. That may be infinite.
    - Rejected, but not all are: its observed z-score, so that the bound is the margin.
    - All are rejected: its single-step critical value under the initial shares, or its z-score if that is less.
    """
    weighting = weighting_of(plan, len(z))
    retained = np.flatnonzero(~significant[1:]) + 1  # the masks of the intersections that are not significant
    if not retained.size:
        return np.minimum(z, _single_step_critical_z(corr, plan))

    holds = membership(len(z))[retained]
    weightless = (holds & (weighting.shares[weighting.row_of[retained]] == 0)).any(axis=0)
    rows = np.unique(weighting.row_of[retained])
    alone = weighting.separate_critical_z(plan.alpha)[rows]
    separate = np.where(weighting.separate_shares[rows] > 0, alone, -np.inf).max(axis=0)
    joint = _largest_needed_z(z, corr, weighting, plan.alpha, rows, ~weightless, part(progress))
    needed = np.where(weightless, np.inf, np.maximum(separate, joint))
    return np.where(holds.any(axis=0), np.maximum(needed, z + _SHORTFALL), z)


def _largest_needed_z(
    z: Floats, corr: Floats, weighting: Weighting, alpha: float, rows: Ints, wanted: Flags, progress: Progress
) -> Floats:
    """For each `wanted` hypothesis, the largest z-score that the joint test of any of these rows asks of it."""
    null = NullDistribution(weighting.test, corr, tie_breakers=(z, -weighting.initial_shares))
    rows = rows[weighting.members[rows][:, wanted].any(axis=1)]
    sampled = null.is_sampled(weighting.sizes[rows])

    def needed_in(rows: Ints, points: int, progress: Progress) -> Floats:
        """The z-scores at [row, wanted hypothesis]."""
        table = np.full((weighting.row_count, len(z)), -np.inf)
        stacks = list(weighting.stacks(rows))
        for (stack, members, weights), step in parts(stacks, progress, [len(stack) for stack, _, _ in stacks]):
            critical = null.critical(members, weights, alpha * weighting.joint_share[stack], points, step)
            table[stack[:, None], members] = weighting.test.needed_z(z, corr, members, weights, critical)
        return table[rows][:, wanted]

    exact = needed_in(rows[~sampled], 0, part(progress, 0, 0.1))
    candidates = rows[sampled]
    for (points, kept), step in parts(_ROUGH_ROUNDS, part(progress, 0.1, 0.9), _ROUND_TIMES):
        if len(candidates) > kept:
            rough = needed_in(candidates, points, step)
            candidates = candidates[np.unique(np.argsort(-rough, axis=0)[:kept])]
    precise = needed_in(candidates, _FINAL_POINTS, part(progress, 0.9, 1))
    progress(1)

    largest = np.full(len(z), -np.inf)
    largest[wanted] = np.vstack([exact, precise]).max(axis=0, initial=-np.inf)
    return largest


def _single_step_critical_z(corr: Floats, plan: Plan) -> Floats:
    """Those of the intersection of all: min-p's for a joint normal test with correlations, and else Bonferroni's."""
    test = INTERSECTION_TESTS[plan.test]
    if not (test.weights_are_shares or plan.graph):
        plan = plan.with_weights(None)
    shares = plan.weights_for(len(corr))
    members = np.flatnonzero(shares)[None]
    single_step = "min_p" if isinstance(test, JointNormalTest) and not np.isnan(corr).any() else "bonferroni"
    null = NullDistribution(INTERSECTION_TESTS[single_step], corr, tie_breakers=(-shares,))
    critical = null.critical(members, shares[members], plan.alpha * shares.sum(), _FINAL_POINTS)
    needed: Floats = critical_z(shares[None], critical)[0]
    return needed
