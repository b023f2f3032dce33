"""The tables and sentences that present a graph: where α starts, the tests side by side, and Bonferroni's steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.formatting import format_p, label, listed_labels, mention, numbered, p_is
from swcore.common.messages import listed
from swcore.graphs.graph import Graph, fixed_order, without
from swcore.graphs.update import NOISE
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
    if fixed_order(result.plan.graph):
        return f"In this fixed order, {level}, testing rejects {found}."
    graph = "proposed graph" if proposed else "graph"
    rejects = "would reject" if proposed else "rejects"
    opening = f"On this {graph}, {level}, the {TEST_NAMES[chosen]} test {rejects} {found}."
    if not {"signed_wald", "bonferroni"} <= set(results):
        return opening
    wald, bonferroni = results["signed_wald"].rejected, results["bonferroni"].rejected
    changes = [
        f"{verb} {listed_labels(np.flatnonzero(changed).tolist())}"
        for verb, changed in (("adds", wald & ~bonferroni), ("loses", bonferroni & ~wald))
        if changed.any()
    ]
    subject = "it" if chosen == "signed_wald" else "the Signed Wald test"
    return f"{opening} Compared with Bonferroni, {subject} {' but '.join(changes) or 'changes no decision'}."


def comparison_table(results: Mapping[Test, ClosedTestResult], chosen: Test | None) -> Table:
    """Each test's adjusted p-values on one graph, with its rejections ticked. The `chosen` test is shaded."""
    first = next(iter(results.values()))
    alpha = first.plan.alpha
    in_order = fixed_order(first.plan.graph)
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


@dataclass(frozen=True)
class Step:
    """The hypotheses `rejected` so far, in turn, and what happens in this step."""

    rejected: Key
    sentence: str


def shortcut_steps(result: ClosedTestResult) -> list[Step]:
    """A step for each rejection of a closed Bonferroni test on a graph, and one that says why testing stops.

    This is the shortcut of Bretz, Maurer, Brannath and Posch (2009). The smallest p-value over its share goes first,
    but the order does not bear on which hypotheses are rejected.
    """
    graph, alpha = result.plan.graph, result.plan.alpha
    p = result.raw_pvalues
    assert graph
    steps: list[Step] = []
    done: Key = ()
    shares, edges = without(graph, done)
    # The closed test says which are rejected, so the two cannot disagree over a p-value that equals its level.
    while ready := np.flatnonzero(result.rejected & (shares > 0)).tolist():
        j = min(ready, key=lambda k: p[k] / shares[k])
        done += (j,)
        found = _against(min(p[j], alpha * shares[j]), shares[j], alpha)  # a tie may be above by rounding
        onward = _passed(shares[j] * edges[j])
        if (lost := 1 - edges[j].sum()) > NOISE and len(done) < len(p):
            onward += f" No edge takes {of_alpha(shares[j] * lost)}, which is lost."
        steps.append(Step(done, f"{mention(result.names, j)} has {found}: rejected.{onward}"))
        shares, edges = without(graph, done)

    left = [j for j in range(len(p)) if j not in done]
    reasons = [f"{label([j])} has {_against(p[j], shares[j], alpha)}." for j in left if shares[j]]
    if waiting := [label([j]) for j in left if not shares[j]]:
        reasons.append(f"No α has reached {listed(waiting, 'or')}.")
    ending = " ".join(["Testing stops.", *reasons]) if left else "All hypotheses are rejected."
    return [*steps, Step(done, ending)]


def _passed(amounts: Floats) -> str:
    """Where these shares of α go, if anywhere."""
    to = {label([k]): of_alpha(amount) for k, amount in enumerate(amounts) if amount}
    if len(to) > 1 and len(set(to.values())) == 1:
        return f" It passes {next(iter(to.values()))} each to {listed(to)}."
    return f" It passes {listed(f'{amount} to {name}' for name, amount in to.items())}." if to else ""


def _against(p: float, share: float, alpha: float) -> str:
    """A p-value against its level, both with enough digits to show which is the larger."""
    level = alpha * share
    shown = float(format_p(p, level).lstrip("<"))
    digits = 3
    while digits < 17 and (shown <= float(f"{level:.{digits}g}")) != (p <= level):
        digits += 1
    value = f"{level:.{digits}g}".replace("e-0", "e-")
    return f"{p_is(p, level)}, {'at most' if p <= level else 'above'} {of_alpha(share)} = {value}"
