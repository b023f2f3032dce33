"""The test of one intersection, and the closed test of all of them."""

from dataclasses import replace

import numpy as np

from swcore.inference.pvalues import TOLERANCE, PValues
from swcore.inference.results import ClosedTestResult, IntersectionResult, is_borderline
from swcore.inference.standardise import plan_notes, standardise_estimates
from swcore.inference.weighting import weighting_of
from swcore.inputs.checks import instance, listed, read_only, shown
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.progress import Progress, part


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
    tested = _test(estimates, plan, progress, closed=False)
    return replace(tested.intersections[tuple(range(len(tested.names)))], notes=tested.notes)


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
    of the `.intersections`, and `.notes` that must be read.

    References
    ----------
    Marcus, Peritz and Gabriel (1976), Biometrika 63, 655–660, for closed testing. Pipper, Nordland and Holst (2025),
    arXiv:2511.07096, for the signed Wald test. Its use on a graph, and its bounds, are this package's extension.

    Examples
    --------
    >>> closed_test(Estimates([2.6, 1.5], [[1, 0], [0, 1]])).rejected
    array([ True, False])
    """
    return _test(estimates, plan, progress, closed=True)


def _test(estimates: Estimates, plan: Plan, progress: Progress | None, *, closed: bool) -> ClosedTestResult:
    instance(estimates, Estimates, "The first argument")
    instance(plan, Plan, "The plan")
    z, corr = standardise_estimates(estimates, plan)
    weighting = weighting_of(plan, len(z))
    masks = np.arange(1, 2 ** len(z))
    tables = PValues(weighting, z, corr, plan.alpha, masks if closed else masks[-1:])
    tables.compute(part(progress))

    rows = weighting.row_of
    statistics = np.append(0, weighting.statistics(tables.evidence[rows[masks]], rows[masks]))
    notes = (
        *estimates.notes,
        *plan_notes(plan, corr, estimates.names, estimates.ratio),
        *_numerical_notes(tables, estimates.names, plan.alpha, closed=closed),
    )
    pvalues = np.append(0, tables.p[rows[masks]])  # the empty intersection stands in no one's way
    frozen = (read_only(array) for array in (statistics, pvalues, tables.error[rows]))
    return ClosedTestResult(estimates, plan, read_only(z), read_only(corr), tuple(dict.fromkeys(notes)), *frozen)


def _numerical_notes(tables: PValues, names: tuple[str, ...], alpha: float, *, closed: bool) -> tuple[str, ...]:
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
