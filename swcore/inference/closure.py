"""The test of one intersection, and the closed test of all of them."""

from dataclasses import replace

import numpy as np

from swcore.inference.pvalues import TOLERANCE, PValues
from swcore.inference.results import ClosedTestResult, IntersectionResult, is_borderline
from swcore.inference.rules import RULES
from swcore.inference.standardise import standardise
from swcore.inference.statistic import membership
from swcore.inputs.checks import instance, listed, read_only, shown
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress, part


def intersection_test(
    estimates: Estimates, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> IntersectionResult:
    """Test the null that no effect is better than its margin, against the alternative that some effect is.

    The estimates are taken to be jointly normal with known covariance, as they are in large samples.

    >>> result = intersection_test(Estimates([1.8, 1.8], [[1, 0], [0, 1]]))
    >>> round(result.statistic, 2), round(result.pvalue, 4)
    (1.62, 0.0152)
    """
    tested = _test(estimates, plan, progress, closed=False)
    return replace(tested.intersections[tuple(range(len(tested.names)))], notes=tested.notes)


def closed_test(
    estimates: Estimates, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> ClosedTestResult:
    """Test each hypothesis with the family-wise error held at α, by testing every intersection.

    The estimates are taken to be jointly normal with known covariance, as they are in large samples,
    and the plan must have been fixed before the data were seen.

    >>> closed_test(Estimates([2.6, 1.5], [[1, 0], [0, 1]])).rejected
    array([ True, False])
    """
    return _test(estimates, plan, progress, closed=True)


def _test(estimates: Estimates, plan: Plan, progress: Progress | None, *, closed: bool) -> ClosedTestResult:
    instance(estimates, Estimates, "The first argument")
    instance(plan, Plan, "The plan")
    z, corr = standardise(estimates.theta, estimates.vcov, estimates.names, plan)
    weights, rule, holds = plan.weights_for(len(z)), RULES[plan.test], membership(len(z))

    # Sample in an order that the data decide, so that the order of entry has no effect on the result.
    order = np.lexsort(np.round([z, corr.sum(axis=1), -weights], 9))
    wanted = np.arange(1 if closed else len(holds) - 1, len(holds))
    tables = PValues(rule, z[order], corr[np.ix_(order, order)], weights[order], plan.alpha, wanted)
    tables.compute(part(progress))
    place = holds[:, order] @ (1 << np.arange(len(z)))

    total = holds @ weights
    statistics = np.zeros(len(holds))
    statistics[1:] = rule.statistic(tables.evidence[place][1:], np.where(total > 0, total, holds.sum(axis=1))[1:])
    notes = estimates.notes + _numerical_notes(tables, [estimates.names[j] for j in order], plan.alpha, closed=closed)
    frozen = (read_only(array) for array in (statistics, tables.p[place], tables.error[place]))
    return ClosedTestResult(estimates, plan, read_only(z), read_only(corr), notes, *frozen)


def _numerical_notes(tables: PValues, names: list[str], alpha: float, *, closed: bool) -> tuple[str, ...]:
    notes = []
    borderline = is_borderline(tables.p, tables.error, alpha)
    if borderline.any() and not closed:
        notes.append("α lies within the numerical error of the p-value, so the decision could go either way.")
    elif borderline.any():
        settled = tables.adjusted(np.where(borderline, 0, tables.p)) > alpha
        open_ones = (tables.adjusted(borderline.astype(float)) > 0) & ~settled
        doubtful = [shown(name) for name, is_open in zip(names, open_ones, strict=True) if is_open]
        effect = "No decision on a single hypothesis depends on that."
        if doubtful:
            effect = f"The decision on {listed(doubtful)} could go either way."
        notes.append(
            f"α lies within the numerical error of the p-value for {borderline.sum():,} of the intersections. {effect}"
        )
    if tables.imprecise():
        notes.append(f"The numerical error could not be brought below {TOLERANCE:.0%}: see the error of each p-value.")
    return tuple(notes)
