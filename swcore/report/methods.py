"""A methods paragraph, worded for a statistical analysis plan."""

from collections.abc import Sequence

from swcore.inputs.checks import listed
from swcore.inputs.formatting import format_number, format_weights, mention
from swcore.inputs.plan import Plan, Test

_TESTS: dict[Test, str] = {
    "signed_wald": (
        "the weighted signed Wald test (Pipper, Nordland and Holst, 2025, arXiv:2511.07096): the squared distance from "
        "the weighted estimates to the null, in the metric of their estimated joint covariance, referred to its "
        "large-sample distribution at the margins"
    ),
    "min_p": "the smallest weighted p-value, referred to the large-sample joint normal distribution of the estimates",
    "bonferroni": "the weighted Bonferroni test, so that the procedure is the weighted Holm procedure",
}


def methods_paragraph(names: Sequence[str], plan: Plan) -> str:
    """What will be tested, and how."""
    count = len(names)
    nulls = listed(
        f"{mention(names, j)}: effect {'≤' if sign > 0 else '≥'} {format_number(margin, 10)}"
        for j, (sign, margin) in enumerate(zip(plan.signs_for(count), plan.margins_for(count), strict=True))
    )
    if count == 1:
        return f"The null hypothesis is {nulls}. It will be tested with the one-sided Wald test at α = {plan.alpha:g}."
    weights = plan.weights_for(count)
    weighting = "The hypotheses have equal weights."
    if len(set(weights)) > 1:
        weighting = f"The weights are {format_weights(weights)}, rescaled to sum to 1 inside each intersection."
    if not weights.all():
        weighting += " An intersection whose weights are all zero uses equal weights."
    return (
        f"The null hypotheses are {nulls}. The family-wise error rate will be controlled in the strong sense at "
        f"one-sided α = {plan.alpha:g} by closed testing: a hypothesis is rejected if every intersection that contains "
        f"it has p ≤ α. Each intersection will be tested with {_TESTS[plan.test]}. A single hypothesis will be tested "
        f"with the one-sided Wald test. {weighting} The test, weights and margins are to be fixed before the data are "
        "seen. The adjusted p-value of a hypothesis is the largest p-value among the intersections that contain it."
    )
