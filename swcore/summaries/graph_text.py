"""The tables and sentences that present a graph, and the tests side by side on it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from swcore.common.formatting import format_p, label, mention, numbered
from swcore.common.messages import listed
from swcore.graphs.graph import Graph, fixed_order
from swcore.inference.results import ClosedTestResult
from swcore.inputs.plan import TEST_NAMES, Test
from swcore.summaries.table import Column, Table, numbers, pvalues

EXTENSION = "The signed Wald test on a graph is our extension: the paper’s test has weights, and no graph."

_LARGEST_DENOMINATOR = 16  # sixteen hypotheses share α in sixteenths
_NAMED_UP_TO = 3  # a sentence with more hypotheses gives their numbers alone


def format_share(value: float) -> str:
    """A share or an edge as a protocol writes it: 1/3 if no short decimal is exact, and never 1 for 0.99999."""
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    has_short_decimal = 100 % fraction.denominator == 0
    if abs(value - fraction) < 1e-12 * value and not has_short_decimal:
        return str(fraction)
    digits = next((digits for digits in range(4, 13) if float(f"{value:.{digits}g}") < 1), 1)
    return f"{value:.{digits}g}".replace("e-0", "e-")


def of_alpha(share: float) -> str:
    """A share as a level: α, 0.5 α or 0."""
    return f"{format_share(share)} α".removeprefix("1 ") if share else "0"


def graph_sentence(graph: Graph, names: Sequence[str]) -> str:
    """Where a graph's α starts."""
    if len(order := fixed_order(graph)) > 1:
        return f"Fixed order: {' → '.join(_mentions(names, order))}, each at the whole α, until one is not rejected."
    first = [j for j, share in enumerate(graph.weights) if share]
    levels, titles = [of_alpha(graph.weights[j]) for j in first], _mentions(names, first)
    start = listed(f"{title} at {level}" for title, level in zip(titles, levels, strict=True))
    if len(first) > 1 and len(set(levels)) == 1:
        start = f"{listed(titles)}, at {levels[0]} each"
    waiting = [label([j]) for j in range(len(names)) if j not in first]
    rest = f" {listed(waiting)} must wait for α to arrive along an edge." if waiting else ""
    return f"Testing starts with {start}.{rest}"


def comparison_sentence(results: Mapping[Test, ClosedTestResult], chosen: Test, *, proposed: bool = False) -> str:
    """What the chosen test rejects on a graph, and what the signed Wald test adds or loses beside Bonferroni."""
    result = results[chosen]
    rejected = _mentions(result.names, np.flatnonzero(result.rejected).tolist())
    found = "all hypotheses" if result.rejected.all() and len(rejected) > 1 else listed(rejected or ["no hypothesis"])
    level = f"at one-sided α = {result.plan.alpha:g}"
    if result.plan.graph and fixed_order(result.plan.graph):
        return f"In this fixed order, {level}, testing rejects {found}."
    graph = "proposed graph" if proposed else "graph"
    rejects = "would reject" if proposed else "rejects"
    opening = f"On this {graph}, {level}, the {TEST_NAMES[chosen]} test {rejects} {found}."
    if not {"signed_wald", "bonferroni"} <= set(results):
        return opening
    wald, bonferroni = results["signed_wald"].rejected, results["bonferroni"].rejected
    changes = [
        f"{verb} {listed(label([j]) for j in np.flatnonzero(changed).tolist())}"
        for verb, changed in (("adds", wald & ~bonferroni), ("loses", bonferroni & ~wald))
        if changed.any()
    ]
    subject = "it" if chosen == "signed_wald" else "the Signed Wald test"
    return f"{opening} Compared with Bonferroni, {subject} {' but '.join(changes) or 'changes no decision'}."


def comparison_table(results: Mapping[Test, ClosedTestResult], chosen: Test | None) -> Table:
    """Each test's adjusted p-values on one graph, with its rejections ticked. The `chosen` test is shaded."""
    first = next(iter(results.values()))
    alpha = first.plan.alpha
    in_order = first.plan.graph and fixed_order(first.plan.graph)
    adjusted = [
        numbers(
            "All tests" if in_order else TEST_NAMES[test],
            result.adjusted_pvalues,
            lambda p: f"✓ {format_p(p, alpha)}" if p <= alpha else format_p(p, alpha),
            group="Adjusted p (✓ rejected)",
            marked=test == chosen,
        )
        for test, result in results.items()
    ]
    raw = pvalues("Raw p", first.raw_pvalues, alpha, minor=True)
    return Table([Column("Hypothesis", numbered(first.names)), raw, *adjusted])


def _mentions(names: Sequence[str], members: Sequence[int]) -> list[str]:
    return [mention(names, j) if len(members) <= _NAMED_UP_TO else label([j]) for j in members]
