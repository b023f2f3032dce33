"""Explaining a closed test: which intersections to show, in which order, and what to say of each."""

from swcore.inference.results import ClosedTestResult
from swcore.inputs.checks import listed
from swcore.inputs.formatting import label, mention, p_is
from swcore.inputs.types import Key

WHOLE_GRAPH_UP_TO = 5
_RUNNERS_UP = 5


def walk_order(result: ClosedTestResult, hypothesis: int) -> list[Key]:
    """The intersections to show, the largest first.

    That is all of them in a small family. In a large one it is the decisive part for `hypothesis`: itself,
    the intersection of all, and those with the largest p-values between the two.
    """
    keys = list(result.intersections) if len(result.names) <= WHOLE_GRAPH_UP_TO else _decisive(result, hypothesis)
    return sorted(keys, key=lambda key: (-len(key), key))


def _decisive(result: ClosedTestResult, hypothesis: int) -> list[Key]:
    hardest = result.hardest((hypothesis,), 1 + _RUNNERS_UP)
    return list({(hypothesis,), tuple(range(len(result.names))), *hardest})


def step_sentence(result: ClosedTestResult, key: Key) -> str:
    """What the closed test finds on reaching an intersection."""
    alpha, own, state = result.plan.alpha, result.intersections[key], result.state(key)
    subject = f"{_named(result, key)} has {p_is(own.pvalue, alpha)}"
    doubt = " α lies within the numerical error of this p-value." if own.borderline else ""
    if state == "blocked":
        blocker = _with_p(result, result.hardest(key, 1)[0])
        return f"{subject}, which would be significant, but it is blocked by {blocker}.{doubt}"
    if state == "not rejected":
        below = " That blocks everything below it." if len(key) > 1 else ""
        return f"{subject}, above α = {alpha:g}: not rejected.{below}{doubt}"
    above = "" if len(key) == len(result.names) else ", and every intersection above it is rejected"
    return f"{subject}, at most α = {alpha:g}{above}: rejected.{doubt}"


def hypothesis_sentence(result: ClosedTestResult, j: int) -> str:
    """Why a hypothesis is rejected or not, and which intersection sets its adjusted p-value."""
    name, key = _named(result, (j,)), result.blocking[j]
    adjusted = f"adjusted {p_is(result.adjusted_pvalues[j], result.plan.alpha)}"
    source = "its own test" if key == (j,) else label(key)
    if result.rejected[j]:
        return f"{name} is rejected, as is every intersection that holds it. Its {adjusted} is set by {source}."
    if result.state((j,)) == "blocked":
        return f"{name} is significant on its own, but blocked from above. Its {adjusted} is set by {source}."
    return f"{name} is not rejected, nor significant on its own. Its {adjusted} is set by {source}."


def non_consonance_sentence(result: ClosedTestResult) -> str | None:
    """Points out intersections that are rejected although none of their members is."""
    keys = result.non_consonant()
    if not keys:
        return None
    named = [label(key) for key in keys[:3]] + ([f"{len(keys) - 3:,} more"] if len(keys) > 3 else [])
    verb, whose = ("is", "its") if len(keys) == 1 else ("are", "their")
    return (
        f"Non-consonance: {listed(named)} {verb} rejected, yet none of {whose} members is. "
        "The data show that at least one of those effects is real, but not which."
    )


def _named(result: ClosedTestResult, key: Key) -> str:
    return label(key) if len(key) > 1 else mention(result.names, key[0])


def _with_p(result: ClosedTestResult, key: Key) -> str:
    return f"{label(key)} ({p_is(result.intersections[key].pvalue, result.plan.alpha)})"
