"""The tables and sentences that present a closed test."""

from collections.abc import Mapping
from functools import partial

from swcore.inference.results import ClosedTestResult, IntersectionResult, decision
from swcore.inputs.formatting import format_fixed, format_number, format_p, format_weights, label, numbered, p_is
from swcore.inputs.plan import CLOSED_TEST_NAMES, STATISTIC_NAMES, TEST_NAMES, Test
from swcore.inputs.types import Key
from swcore.summaries.tables import Column, Table, numbers

_SMALLEST_RATIO = "min p/w is the smallest raw p-value over its weight."
STATISTIC_MEANINGS: dict[Test, str] = {
    "signed_wald": "Q is the squared distance from the weighted z-scores to the null.",
    "min_p": _SMALLEST_RATIO,
    "bonferroni": _SMALLEST_RATIO,
}


def decisions_table(chosen: ClosedTestResult, rivals: Mapping[Test, ClosedTestResult]) -> Table:
    """A row for each hypothesis, with the adjusted p-value of every test in `rivals`."""
    show_p = partial(format_p, alpha=chosen.plan.alpha)
    adjusted = [
        numbers(
            CLOSED_TEST_NAMES[test],
            result.adjusted_pvalues,
            show_p,
            group="Adjusted p",
            marked=test == chosen.plan.test,
        )
        for test, result in rivals.items()
    ]
    return Table(
        [
            Column("Hypothesis", numbered(chosen.names)),
            numbers("Estimate", chosen.estimates.theta, format_number, minor=True),
            numbers("Std. error", chosen.estimates.standard_errors, format_number, minor=True),
            numbers("z", chosen.z, format_fixed, minor=True),
            numbers("Raw p", chosen.raw_pvalues, show_p, minor=True),
            *adjusted,
            Column("Decision", [("✓ " if flag else "") + decision(flag) for flag in chosen.rejected]),
        ]
    )


def intersections_table(result: ClosedTestResult) -> Table:
    """A row for each intersection."""
    frame = result.intersections_frame()
    states = frame["state"].where(~frame["borderline"], frame["state"] + " (α within the error)")
    return Table(
        [
            Column("Intersection", list(frame.index)),
            numbers(STATISTIC_NAMES[result.plan.test], frame["statistic"], partial(format_number, digits=5)),
            numbers("p", frame["pvalue"], partial(format_p, alpha=result.plan.alpha)),
            numbers("Numerical error of p", frame["pvalue_error"], partial(format_number, digits=1)),
            Column("State", list(states)),
        ]
    )


def overall_sentence(result: ClosedTestResult) -> str:
    """The test of the intersection of all hypotheses."""
    count = len(result.names)
    if count == 1:
        return "With one hypothesis, this is the ordinary one-sided Wald test."
    whole = result.intersections[tuple(range(count))]
    return (
        f"{TEST_NAMES[result.plan.test]} test of the intersection of all {count} (no effect beats its margin): "
        f"{_statistic(whole)}, {p_is(whole.pvalue, result.plan.alpha)}."
    )


def node_table(result: ClosedTestResult, key: Key) -> Table:
    """What there is to know about one intersection."""
    own, critical = result.intersections[key], result.critical_value(key)
    name, error = STATISTIC_NAMES[result.plan.test], format_number(own.pvalue_error, 1)
    side = "≥" if result.plan.test == "signed_wald" else "≤"
    facts = {
        "State": result.state(own.members),
        "Weights": format_weights(own.weights),
        f"Statistic {name}": format_number(own.statistic, 5),
        "Critical value": f"{name} {side} {format_number(critical, 5 if len(key) < 4 else 3)}",
        "p-value": format_p(own.pvalue, result.plan.alpha),
        "Its numerical error": error,
    }
    return Table([Column("Intersection", list(facts)), Column(label(key), list(facts.values()))])


def rivals_table(rivals: Mapping[Test, ClosedTestResult], key: Key, chosen: Test) -> Table:
    """One intersection's p-value under each test."""
    return Table(
        [
            numbers(
                TEST_NAMES[test],
                [result.intersections[key].pvalue],
                partial(format_p, alpha=result.plan.alpha),
                group="Its p-value by test",
                marked=test == chosen,
            )
            for test, result in rivals.items()
        ]
    )


def _statistic(own: IntersectionResult) -> str:
    return f"{STATISTIC_NAMES[own.plan.test]} = {format_number(own.statistic, 5)}"
