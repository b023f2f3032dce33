"""The scene of two or three hypotheses of an analysis."""

from itertools import combinations

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.messages import InputError
from swcore.geometry.scene import Scene
from swcore.geometry.triple import CORRELATIONS, Triple
from swcore.inference.standardise import standardise_estimates
from swcore.inference.weighting import weighting_of
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Plan
from swcore.numerics.subsets import mask_of

_SAME_DIGITS = 12  # past these, a graph's equal shares differ by rounding, and would be drawn as unequal


def joint_weights_and_share(plan: Plan, count: int, members: Key) -> tuple[Floats, float]:
    """The weights and the part of α that the signed Wald test has in an intersection, of a family of `count`."""
    weighting = weighting_of(plan.with_test("signed_wald"), count)
    row = weighting.row_of[mask_of(members)]
    return weighting.weights[row, members], float(f"{weighting.joint_share[row]:.{_SAME_DIGITS}g}")


def scene_of(estimates: Estimates, plan: Plan, members: Key) -> Scene | Triple:
    """The signed Wald test of an intersection of the analysis, with its members in their order.

    Unknown correlations are drawn as 0, and a member that a graph keeps out of the joint test gets weight 0.
    `summaries.scene_origin` tells the user so.
    """
    z, corr = standardise_estimates(estimates, plan)
    weights, share = joint_weights_and_share(plan, len(z), members)
    if not share:
        raise InputError("The graph gives them no share of α, so their intersection has no test to draw.")
    z, corr = z[list(members)], np.nan_to_num(corr[np.ix_(members, members)])
    weights = (weights / weights.sum()).round(_SAME_DIGITS)
    if len(members) == 3:
        correlations = [corr[pair] for pair in CORRELATIONS.values()]
        return Triple(*map(float, [*z, *correlations, *weights / weights.max(), share * plan.alpha]))
    if corr[0, 1] > 1 - 1e-9:
        raise InputError(
            "These two have ρ = 1: they are one test statistic, and the plane collapses to a line. Choose another pair."
        )
    return Scene(float(z[0]), float(z[1]), float(corr[0, 1]), float(weights[0]), share * plan.alpha)


def members_drawn(estimates: Estimates, plan: Plan, scene: Scene | Triple) -> Key:
    """The hypotheses of an analysis whose scene this is exactly, or none."""
    z, _ = standardise_estimates(estimates, plan)
    for members in combinations(np.flatnonzero(np.isin(z, scene.z)).tolist(), len(scene.z)):
        if (z[list(members)] == scene.z).all() and scene_of(estimates, plan, members) == scene:
            return members
    return ()
