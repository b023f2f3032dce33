"""The test of one intersection, and the closed test of all of them."""

from weakref import WeakValueDictionary

import numpy as np

from swcore.common.arrays import Floats, read_only
from swcore.common.checks import instance
from swcore.common.messages import listed, shown
from swcore.common.progress import Progress, part
from swcore.inference.adjusted.on_demand import OnDemand
from swcore.inference.adjusted.pvalue_table import TOLERANCE, PValueTable, is_borderline
from swcore.inference.results import ClosedTestResult, IntersectionResult
from swcore.inference.standardise import plan_notes, standardise_estimates
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import DEFAULT_PLAN, Plan

# The numbers behind the results that someone still holds, by plan, z-scores and correlations. It keeps none alive.
_EXISTING: WeakValueDictionary[tuple[Plan, bytes, bytes], OnDemand] = WeakValueDictionary()


def intersection_test(
    estimates: Estimates, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> IntersectionResult:
    """Test the null that no effect is better than its margin, against the alternative that some effect is.

    Parameters
    ----------
    estimates : taken to be jointly normal with known covariance, as they are in large samples.
    plan : the test, the weights or graph, the margins, the directions of benefit and α.
    progress : receives the fraction done. An exception raised in it cancels the work.

    Returns
    -------
    A result with `.statistic`, `.pvalue`, `.pvalue_error` and `.rejected`. Rejecting shows that some effect is real,
    but not which: `closed_test` tells that.

    References
    ----------
    Pipper, Nordland and Holst (2025). A general approach to construct powerful tests for intersections of one-sided
    null-hypotheses based on influence functions. arXiv:2511.07096.

    Examples
    --------
    >>> result = intersection_test(Estimates([1.8, 1.8], [[1, 0], [0, 1]]))
    >>> round(result.statistic, 2), round(result.pvalue, 4)
    (1.62, 0.0152)
    """
    z, corr = _standardised(estimates, plan)
    table = PValueTable(plan, z, corr)
    table.find_overall(part(progress))

    row = table.weighting.row_of[-1:]
    notes = [*estimates.notes, *plan_notes(plan, corr, estimates.names, estimates.ratio)]
    if is_borderline(table.p[row], table.error[row], plan.alpha):
        notes.append("α lies within the numerical error of the p-value, so the decision could go either way.")
    return IntersectionResult(
        tuple(range(len(z))),
        estimates.names,
        tuple(table.weighting.initial_shares.tolist()),
        plan,
        table.weighting.reported_statistics(table.statistic[row], row).item(),
        table.p[row].item(),
        table.error[row].item(),
        tuple(dict.fromkeys([*notes, *_precision_notes(table)])),
    )


def closed_test(
    estimates: Estimates, plan: Plan = DEFAULT_PLAN, *, progress: Progress | None = None
) -> ClosedTestResult:
    """Test each hypothesis with the family-wise error held at α, by testing every intersection.

    A hypothesis says that its effect is no better than its margin. It is rejected when every intersection that holds
    it has p ≤ α.

    Parameters
    ----------
    estimates : taken to be jointly normal with known covariance, as they are in large samples.
    plan : the test, the weights or graph, the margins, the directions of benefit and α. It must have been fixed before
        the data were seen.
    progress : receives the fraction done. An exception raised in it cancels the work.

    Returns
    -------
    A result with `.rejected`, `.adjusted_pvalues`, the simultaneous `.bounds`, the unadjusted `.intervals`, every one
    of the `.intersections`, and `.notes` that must be read. Adjusted p-values are good to 1% or better. The bounds,
    and the p-values that the adjusted ones do not need, are computed when first asked for.

    References
    ----------
    Marcus, Peritz and Gabriel (1976), Biometrika 63, 655–660, for closed testing. Pipper, Nordland and Holst (2025),
    arXiv:2511.07096, for the signed Wald test. Its use on a graph, and its bounds, are this package's extension.

    Examples
    --------
    >>> closed_test(Estimates([2.6, 1.5], [[1, 0], [0, 1]])).rejected
    array([ True, False])
    """
    z, corr = _standardised(estimates, plan)
    table = PValueTable(plan, z, corr)
    table.find_adjusted(part(progress))
    numbers = OnDemand(table)
    _EXISTING.setdefault((plan, z.tobytes(), corr.tobytes()), numbers)
    return _result(estimates, plan, numbers)


def reused_closed_test(estimates: Estimates, plan: Plan, *, progress: Progress | None = None) -> ClosedTestResult:
    """`closed_test`, from the work already done for a result with the same numbers, if anyone still holds one."""
    z, corr = _standardised(estimates, plan)
    if numbers := _EXISTING.get((plan, z.tobytes(), corr.tobytes())):
        part(progress)(1)
        return _result(estimates, plan, numbers)
    return closed_test(estimates, plan, progress=progress)


def _standardised(estimates: Estimates, plan: Plan) -> tuple[Floats, Floats]:
    instance(estimates, Estimates, "The first argument")
    instance(plan, Plan, "The plan")
    z, corr = standardise_estimates(estimates, plan)
    return read_only(z), read_only(corr)


def _result(estimates: Estimates, plan: Plan, numbers: OnDemand) -> ClosedTestResult:
    table = numbers.table
    notes = [*estimates.notes, *plan_notes(plan, table.corr, estimates.names, estimates.ratio)]
    borderline = is_borderline(table.p, table.error, plan.alpha)
    if borderline.any():
        certain = table.adjusted(np.where(borderline, 0, table.p)) > plan.alpha
        uncertain = np.flatnonzero(table.weighting.affects[borderline].any(axis=0) & ~certain)
        if uncertain.size:
            notes.append(
                "α lies within the numerical error of an intersection’s p-value. "
                f"The decision on {listed(shown(estimates.names[j]) for j in uncertain)} could go either way."
            )
    unique = tuple(dict.fromkeys([*notes, *_precision_notes(table)]))
    return ClosedTestResult(estimates, plan, table.z, table.corr, unique, numbers)


def _precision_notes(table: PValueTable) -> list[str]:
    note = f"The numerical error could not be brought below {TOLERANCE:.0%}: see the error of each p-value."
    return [note] if table.imprecise() else []
