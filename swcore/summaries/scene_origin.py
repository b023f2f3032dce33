"""How a scene that was started from an analysis relates to it, and where the picture cannot follow the analysis."""

import numpy as np

from swcore.common.arrays import Key
from swcore.common.formatting import format_number, format_p, listed_labels, mention, p_is
from swcore.common.messages import listed
from swcore.geometry.from_analysis import joint_weights_and_share
from swcore.geometry.scene import Scene
from swcore.geometry.triple import ALL, Triple
from swcore.inference.registry import procedure_name
from swcore.inference.results import ClosedTestResult

_DECISIONS = {
    "rejected": "rejects it",
    "blocked": "does not reject it, since a larger intersection blocks it",
    "not rejected": "does not reject it",
}


def origin_sentence(result: ClosedTestResult, members: Key, *, example: bool) -> str:
    """Which hypotheses the picture's are. `example` says that their numbers are an example's."""
    here = listed_labels(range(len(members)))
    there = listed(mention(result.names, j) for j in members)
    renamed = "" if members == ALL[: len(members)] else f", here called {here}"
    sentence = f"Started from the {'example' if example else 'analysis'}’s {there}{renamed}."
    if result.estimates.df and any(result.estimates.df[j] for j in members):
        sentence += " A t statistic is drawn as the z-score with the same p-value."
    return f"{sentence} Playing leaves the analysis as it is."


def departures(result: ClosedTestResult, members: Key, scene: Scene | Triple) -> str:
    """Where the picture of these hypotheses, as it starts, is not the analysis's test of them. Nothing if it is.

    Whatever the reasons, the two are compared by their p-values and decisions, and those of the analysis are given.
    """
    alpha, state = result.plan.alpha, result.state(members)
    p = result.intersections[members].pvalue
    singles = result.rejected[list(members)]
    reasons = _plan_reasons(result, members, scene)

    drawn = scene.tested()
    whole = drawn.intersections[ALL[: len(members)]]
    same = format_p(whole.pvalue, alpha) == format_p(p, alpha) and whole.rejected == (state == "rejected")
    # Only the picture of two decides on single hypotheses.
    singles_differ = isinstance(scene, Scene) and (drawn.rejected != singles).any()
    if same and not singles_differ and not reasons:
        return ""
    if len(result.names) > len(members) and (singles_differ or state == "blocked"):
        reasons.append("The picture leaves out your other hypotheses.")
    verdict = f"The Closed test page gives their intersection {p_is(p, alpha)} and {_DECISIONS[state]}."
    if singles_differ:
        which = ("neither", f"only your {result.names[members[singles.argmax()]]}", "both")[singles.sum()]
        verdict += f" Of the two, it rejects {which}."
    return " ".join([verdict, *reasons])


def _plan_reasons(result: ClosedTestResult, members: Key, scene: Scene | Triple) -> list[str]:
    """What the analysis has that one signed Wald test, with one set of weights and one level, cannot show."""
    reasons = []
    if np.isnan(result.correlation[np.ix_(members, members)]).any():
        reasons.append("Your correlations are unknown, so the picture starts by assuming ρ = 0.")
    if result.plan.test != "signed_wald":
        reasons.append(f"Your test is {procedure_name(result.plan)}, and the picture’s is signed Wald.")
    if not result.plan.graph:
        return reasons
    shares = result.intersections[members].weights
    if np.ptp(scene.weights) > 0:
        given = listed(format_number(share) for share in shares)
        also_min_p = ", and min-p here takes those too" if len(members) == 2 else ""
        reasons.append(f"Your graph’s shares of α ({given}) become signed Wald weights{also_min_p}.")
    for j, share, weight in zip(members, shares, scene.weights, strict=True):
        if not weight:
            does = f"tests your {result.names[j]} on its own" if share else f"leaves your {result.names[j]} out"
            reasons.append(f"The graph {does}; the picture can only give it weight 0.")
    _, joint_share = joint_weights_and_share(result.plan, len(result.names), members)
    if joint_share < 1:
        part = format_number(joint_share)
        reasons.append(
            f"The joint test holds {part} of α: the picture lowers α, where the analysis divides p by {part}."
        )
    return reasons
