"""Explaining a closed test: which intersections to show, in which order, and what to say of each."""

from collections.abc import Sequence

from swcore.common.arrays import Key
from swcore.common.formatting import format_p, label, mention, p_is
from swcore.common.messages import listed
from swcore.inference.results import ClosedTestResult, IntersectionResult
from swcore.summaries.graph_text import format_share, of_alpha

WHOLE_GRAPH_UP_TO = 5  # hypotheses, whose widest layer has 10 boxes
_RUNNERS_UP = 5  # drawn beside the intersection that sets an adjusted p-value
_SHARES_IN_A_BOX = 5  # more do not fit


def walk_order(result: ClosedTestResult, hypothesis: int) -> list[Key]:
    """The intersections to show, the largest first.

    That is all of them in a small family. In a large one it is the decisive part for `hypothesis`: itself,
    the intersection of all, and those with the largest p-values between the two.
    """
    count = len(result.names)
    if count <= WHOLE_GRAPH_UP_TO:
        keys = set(result.intersections)
    else:
        keys = {(hypothesis,), tuple(range(count)), *result.hardest((hypothesis,), 1 + _RUNNERS_UP)}
    return sorted(keys, key=lambda key: (-len(key), key))


def left_out_sentence(result: ClosedTestResult, hypothesis: int, shown: Sequence[Key]) -> str:
    """What a picture of the decisive part for `hypothesis` does not show."""
    total = 2 ** (len(result.names) - 1)
    alpha = result.plan.alpha
    name = label([hypothesis])
    worst = next(key for key in result.hardest((hypothesis,), len(shown) + 1) if key not in shown)
    p = result.intersections[worst].pvalue
    return (
        f"Drawn are {len(shown)} of the {total:,} intersections that hold {name}: {name} itself, that of all "
        f"{len(result.names)}, and those with the largest p-values. Among the {total - len(shown):,} left out, the "
        f"largest p-value is {format_p(p, alpha)}, so {'all' if p <= alpha else 'not all'} of them are significant."
    )


def shares_caption(intersection: IntersectionResult, *, compact: bool = False) -> str:
    """An intersection's shares of α for its box: in the order of its members or, for many, by those that have one."""
    members = intersection.members
    held = {j: format_share(share) for j, share in zip(members, intersection.weights, strict=True) if share}
    if not held:
        return "no share of α"
    if len(members) == 1:
        return f"share {held[members[0]]}"
    if len(members) <= _SHARES_IN_A_BOX:
        shares = ", ".join(held.get(j, "0") for j in members)
        return shares if compact else f"shares {shares}"
    if len(held) == len(members) and len(set(held.values())) == 1:
        return f"shares {held[members[0]]} each"
    named = [f"{label([j])}: {share}" for j, share in held.items()]
    return ", ".join(named if len(named) < _SHARES_IN_A_BOX else [*named[: _SHARES_IN_A_BOX - 2], "…"])


def step_sentence(result: ClosedTestResult, key: Key, shown: Sequence[Key] | None = None) -> str:
    """What the closed test finds on reaching an intersection, in a picture of all or of those `shown`."""
    alpha = result.plan.alpha
    finding = _finding(result, key)
    warning = " α lies within the numerical error of this p-value." if result.intersections[key].borderline else ""
    if result.state(key) == "blocked":
        blocker = result.hardest(key, 1)[0]
        by = f"{label(blocker)} ({p_is(result.intersections[blocker].pvalue, alpha)})"
        if shown is not None and blocker not in shown:
            by += ", which is not drawn"
        return f"{finding}, which would be significant, but it is blocked by {by}.{warning}"
    if result.state(key) == "not rejected":
        below = " That blocks everything below it." if len(key) > 1 else ""
        return f"{finding}, above α = {alpha:g}: not rejected.{below}{warning}"
    if len(key) == len(result.names):
        return f"{finding}, at most α = {alpha:g}: rejected.{warning}"
    above = "every intersection above it"
    total = 2 ** (len(result.names) - len(key)) - 1
    if shown is not None and (hidden := total - sum(set(other) > set(key) for other in shown)):
        above += f" ({total:,} in all, {hidden:,} of them not drawn)"
    return f"{finding}, at most α = {alpha:g}. It is rejected, since {above} is too.{warning}"


def _finding(result: ClosedTestResult, key: Key) -> str:
    """An intersection's p-value, and on a graph how its share of α leads to it."""
    name = label(key) if len(key) > 1 else mention(result.names, key[0])
    shares = result.intersections[key].weights
    p = p_is(result.intersections[key].pvalue, result.plan.alpha)
    if result.plan.graph and not any(shares):
        return f"{name} gets no share of α, and so has p = 1"
    if len(key) == 1 and of_alpha(shares[0]) != "α":
        raw = p_is(result.raw_pvalues[key[0]], result.plan.alpha)
        return f"{name} has raw {raw} and a share of {format_share(shares[0])}, which give {p}"
    return f"{name} has {p}"


def hypothesis_sentence(result: ClosedTestResult, j: int) -> str:
    """Why a hypothesis is rejected or not, and which intersection sets its adjusted p-value."""
    name = mention(result.names, j)
    key = result.blocking[j]
    adjusted = f"adjusted {p_is(result.adjusted_pvalues[j], result.plan.alpha)}"
    source = "its own test" if key == (j,) else label(key)
    if result.rejected[j]:
        return f"{name} is rejected, as is every intersection that holds it. Its {adjusted} is set by {source}."
    if result.state((j,)) == "blocked":
        return f"{name} is significant on its own, but blocked from above. Its {adjusted} is set by {source}."
    share = result.intersections[(j,)].weights[0]
    raw = result.raw_pvalues[j]
    if not share:
        return f"{name} is not rejected: no α ever reaches it on this graph, so it has {adjusted}."
    if raw <= result.plan.alpha:
        return (
            f"{name} is not rejected: the graph gives it at most {of_alpha(share)}, too little for its raw "
            f"{p_is(raw, result.plan.alpha)}. Its {adjusted} is set by {source}."
        )
    return f"{name} is not rejected, nor significant on its own. Its {adjusted} is set by {source}."


def non_consonance_sentence(result: ClosedTestResult) -> str | None:
    """Points out intersections that are rejected although none of their members is."""
    keys = result.non_consonant()
    if not keys:
        return None
    named = [label(key) for key in keys[:3]]
    if len(keys) > 3:
        named.append(f"{len(keys) - 3:,} more")
    verb, whose = ("is", "its") if len(keys) == 1 else ("are", "their")
    return (
        f"Non-consonance: {listed(named)} {verb} rejected, yet none of {whose} members is. "
        "The data show that at least one of those effects is real, but not which."
    )
