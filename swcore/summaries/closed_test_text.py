"""The tables and sentences that present a closed test."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.formatting import (
    format_fixed,
    format_number,
    format_p,
    format_weights,
    label,
    listed_labels,
    numbered,
    p_is,
)
from swcore.common.messages import listed
from swcore.graphs.graph import fixed_order
from swcore.inference.base import EXACT_UP_TO, Wording
from swcore.inference.registry import INTERSECTION_TESTS, procedure_name
from swcore.inference.results import ClosedTestResult, decision, weights_word
from swcore.inference.standardise import obstacle
from swcore.inference.weighting import weighting_of
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.plan import TEST_NAMES, TESTS, Plan, Test
from swcore.inputs.scales import natural_scale
from swcore.numerics.subsets import mask_of
from swcore.summaries.table import Column, Table, numbers, pvalues

_PAPERS_TESTS = ("signed_wald", "min_p", "bonferroni")  # the paper's comparison, which the first screen shows

SENSITIVITY = (
    "A sensitivity analysis, never the decision: the adjusted p-values if every pair of z-scores, each signed so that "
    "larger is better, had the correlation ρ. Choosing a column after seeing it gives up error control."
)


def compared_tests(estimates: Estimates, plan: Plan) -> list[Test]:
    """The tests whose adjusted p-values stand side by side: the plan's, and those others that can be run."""
    if fixed_order(plan.graph):
        return [plan.test]  # all agree
    usual = _PAPERS_TESTS if has_correlations(estimates) else TESTS
    return [
        test for test in TESTS if test == plan.test or (test in usual and not obstacle(estimates, plan.with_test(test)))
    ]


def decisions_table(chosen: ClosedTestResult, rivals: Mapping[Test, ClosedTestResult]) -> Table:
    """A row for each hypothesis, with the adjusted p-value of every test in `rivals`."""
    estimates, plan = chosen.estimates, chosen.plan
    columns = [Column("Hypothesis", numbered(chosen.names))]
    if not pvalues_only(estimates):
        errors = [
            f"{format_number(error)} (of log)" if ratio else format_number(error)
            for error, ratio in zip(estimates.standard_errors, estimates.ratio, strict=True)
        ]
        columns.append(numbers("Estimate", natural_scale(estimates.theta, estimates.ratio), format_number, minor=True))
        columns.append(Column("Std. error", errors, estimates.standard_errors.tolist(), minor=True))
    columns.append(numbers("z", chosen.z, format_fixed, minor=True))
    columns.append(pvalues("Raw p", chosen.raw_pvalues, plan.alpha, minor=True))
    for test, result in rivals.items():
        title, group = procedure_name(result.plan), "Adjusted p"
        if fixed_order(plan.graph):  # all tests agree, so none is named
            title, group = "Adjusted p", ""
        columns.append(pvalues(title, result.adjusted_pvalues, plan.alpha, group=group, marked=test == plan.test))
    return Table([*columns, decision_column(chosen)])


def undecided_table(results: Sequence[ClosedTestResult]) -> Table:
    """The adjusted p-values of tests among which the user has yet to choose."""
    first, alpha = results[0], results[0].plan.alpha
    adjusted = [
        pvalues(procedure_name(each.plan), each.adjusted_pvalues, alpha, group="Adjusted p") for each in results
    ]
    return Table([Column("Hypothesis", numbered(first.names)), pvalues("Raw p", first.raw_pvalues, alpha), *adjusted])


def decision_column(result: ClosedTestResult) -> Column:
    """Each hypothesis's decision."""
    return Column("Decision", [("✓ " if flag else "") + decision(flag) for flag in result.rejected])


def intersections_table(result: ClosedTestResult) -> Table:
    """A row for each intersection."""
    frame = result.intersections_frame()
    states = frame["state"].where(~frame["borderline"], frame["state"] + " (α within the error)")
    columns = [Column("Intersection", list(frame.index))]
    if result.plan.graph:
        columns.append(Column("Shares of α", [format_weights(result.weights_in(key)) for key in result.intersections]))
    wording = INTERSECTION_TESTS[result.plan.test].wording
    columns += [
        numbers(wording.symbol, frame["statistic"], partial(format_number, digits=_digits(wording))),
        pvalues("p", frame["pvalue"], result.plan.alpha),
        numbers("Numerical error of p", frame["pvalue_error"], partial(format_number, digits=1)),
        Column("State", list(states)),
    ]
    return Table(columns)


def _digits(wording: Wording) -> int:
    """A statistic that rejects when small is on the scale of a p-value, and gets as few digits. Q gets the paper's."""
    return 3 if wording.rejects_when == "≤" else 5


def overall_sentence(result: ClosedTestResult) -> str:
    """How the decisions were reached: the order, or the test of the intersection of all hypotheses."""
    plan, count = result.plan, len(result.names)
    if count == 1 and not plan.graph:
        return "With one hypothesis, this is the ordinary one-sided Wald test."
    if order := fixed_order(plan.graph):
        stops = [label([j]) for j in order if not result.rejected[j]]
        end = f"Testing stops at {stops[0]}." if stops else "Testing reaches the end."
        return f"Fixed order: {' → '.join(label([j]) for j in order)}, each at the whole α. {end}"
    name, wording = TEST_NAMES[plan.test], INTERSECTION_TESTS[plan.test].wording
    whole = result.intersections[tuple(range(count))]
    if plan.graph:
        ours = " Its use on a graph is our extension of the paper’s test." if plan.test == "signed_wald" else ""
        return f"{name} test on a graph with initial shares {format_weights(whole.weights)}.{ours}"
    null = f"the intersection of all {count} (no effect beats its margin)"
    p = p_is(whole.pvalue, plan.alpha)
    if wording.closed_name:
        return f"{wording.closed_name}’s procedure, which is the closed {name} test. For {null}, {p}."
    if wording.symbol == "p":
        return f"{name} test of {null}: {p}."
    statistic = format_number(whole.statistic, _digits(wording))
    return f"{name} test of {null}: {wording.symbol} = {statistic}, {p}. {wording.meaning}"


def node_table(result: ClosedTestResult, key: Key) -> Table:
    """What there is to know about one intersection."""
    intersection = result.intersections[key]
    test = INTERSECTION_TESTS[result.plan.test]
    weighting = weighting_of(result.plan, len(result.names))
    row = weighting.row_of[mask_of(key)]
    word = weights_word(result.plan)
    facts = {"State": result.state(key), word[0].upper() + word[1:]: format_weights(intersection.weights)}
    if result.plan.graph and not test.weights_are_shares and weighting.members[row].sum() > 1:
        facts["Weights of z"] = format_weights(weighting.weights[row, list(key)])
    if weighting.separate_shares[row].any():
        facts["Tested on their own"] = listed_labels(np.flatnonzero(weighting.separate_shares[row]).tolist())
    critical = result.critical_value(key)
    if not np.isnan(critical):
        symbol, rejects_when = test.wording.symbol, test.wording.rejects_when
        statistic = format_number(intersection.statistic, _digits(test.wording))
        if rejects_when == "≤" and intersection.statistic < 1:
            statistic = format_p(intersection.statistic, critical)  # with the digits that show which is the larger
        digits = 5 if len(key) <= EXACT_UP_TO else 3  # a larger intersection's critical value is sampled
        facts[f"Statistic {symbol}"] = statistic
        facts["Critical value"] = f"{symbol} {rejects_when} {format_number(critical, digits)}"
    facts["p-value"] = format_p(intersection.pvalue, result.plan.alpha)
    facts["Its numerical error"] = format_number(intersection.pvalue_error, 1)
    return Table([Column("Intersection", list(facts)), Column(label(key), list(facts.values()))])


def rivals_table(rivals: Mapping[Test, ClosedTestResult], key: Key, chosen: Test) -> Table:
    """One intersection's p-value under each test."""
    columns = []
    for test, result in rivals.items():
        name, p = procedure_name(result.plan), result.intersections[key].pvalue
        columns.append(pvalues(name, [p], result.plan.alpha, group="Its p-value by test", marked=test == chosen))
    return Table(columns)


def needs_sentence(plan: Plan, needed: Floats) -> str:
    """What each hypothesis needs on its own under a plan's weights, and what weights are not."""
    shown = [f"z ≥ {format_fixed(z)}" if np.isfinite(z) else "the others’ help" for z in needed]
    needs = listed(f"{label([j])} needs {need}" for j, need in enumerate(shown))
    if len(set(shown)) == 1:
        needs = f"each needs {shown[0]}"
    sentence = f"On its own, {needs}. Zero weights do not make an order: for that, change the strategy."
    if INTERSECTION_TESTS[plan.test].weights_are_shares:
        return sentence
    return f"Weights multiply z-scores, and are not shares of α. {sentence}"


def sensitivity_table(names: tuple[str, ...], adjusted: Mapping[tuple[Test, float], Floats], alpha: float) -> Table:
    """A row for each test and hypothesis, and a column for each common correlation."""
    tests = list(dict.fromkeys(test for test, _ in adjusted))
    columns = []
    for rho in dict.fromkeys(rho for _, rho in adjusted):
        column = np.concatenate([adjusted[test, rho] for test in tests])
        columns.append(
            pvalues(f"ρ = {format_number(rho)}", column, alpha, group="Adjusted p, if the correlations were all")
        )
    test_column = Column("Test", [TEST_NAMES[test] for test in tests for _ in names])
    return Table([test_column, Column("Hypothesis", numbered(names) * len(tests)), *columns])
