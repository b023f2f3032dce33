"""Questions beside the closed test: what a hypothesis needs alone, and what unknown correlations could change."""

from dataclasses import replace

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.progress import Progress, parts
from swcore.inference.base import NO_HELP
from swcore.inference.closure import closed_test
from swcore.inference.null_distribution import NullDistribution
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.results import ClosedTestResult
from swcore.inference.standardise import standardise_estimates
from swcore.inference.weighting import weighting_of
from swcore.inputs.estimates import Estimates, vcov_of
from swcore.inputs.plan import TESTS, Plan, Test

COMMON_CORRELATIONS = (-0.2, 0.0, 0.2, 0.4, 0.6, 0.8)
"""Benefits seldom go against each other, so the range is mostly positive."""

_POINTS = 8192  # two decimals of a z-score


def needed_alone(result: ClosedTestResult, *, progress: Progress | None = None) -> Floats:
    """The z-score at which each hypothesis rejects the intersection of all, with no help from the others."""
    weighting, count = weighting_of(result.plan, len(result.z)), len(result.z)
    ((row, members, weights),) = weighting.stacks(weighting.row_of[-1:])
    level = result.plan.alpha * weighting.joint_share[row]
    null = NullDistribution(weighting.test, result.correlation)
    critical = null.critical(members, weights, level, _POINTS, progress)
    needed: Floats = weighting.separate_critical_z(result.plan.alpha)[row[0]]
    needed[members] = weighting.test.needed_z(np.full(count, NO_HELP), result.correlation, members, weights, critical)
    return needed


def over_correlations(
    estimates: Estimates, plan: Plan, *, progress: Progress | None = None
) -> dict[tuple[Test, float], Floats]:
    """The adjusted p-values of each test that uses correlations, if all pairs of z-scores had one in common."""
    z, _ = standardise_estimates(estimates, plan.with_test("bonferroni"))
    possible = [rho for rho in COMMON_CORRELATIONS if 1 + (len(z) - 1) * rho > 0.01]
    cases = [(test, rho) for test in TESTS if INTERSECTION_TESTS[test].needs_correlations for rho in possible]
    adjusted = {}
    for (test, rho), step in parts(cases, progress):
        supposed = Estimates(z, vcov_of([1.0] * len(z), rho, estimates.names))
        on_scores = replace(plan, test=test, margins=0, direction="higher")
        adjusted[test, rho] = closed_test(supposed, on_scores, progress=step).adjusted_pvalues
    return adjusted
