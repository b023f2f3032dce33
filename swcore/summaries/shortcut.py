"""Bonferroni's shortcut on a graph, a rejection at a time (Bretz, Maurer, Brannath and Posch, 2009)."""

from dataclasses import dataclass

import numpy as np

from swcore.common.arrays import Floats, Key
from swcore.common.formatting import format_p, label, mention, p_is
from swcore.common.messages import listed
from swcore.graphs.graph import without
from swcore.graphs.update import NOISE
from swcore.inference.results import ClosedTestResult
from swcore.summaries.graph_text import of_alpha


@dataclass(frozen=True)
class Step:
    """The hypotheses `rejected` so far, in turn, and what happens in this step."""

    rejected: Key
    sentence: str


def shortcut_steps(result: ClosedTestResult) -> list[Step]:
    """A step for each rejection of a closed Bonferroni test on a graph, and one that says why testing stops.

    The smallest p-value over its share goes first. The order does not bear on which hypotheses are rejected.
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
