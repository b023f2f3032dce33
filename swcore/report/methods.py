"""A methods paragraph, worded for a statistical analysis plan."""

from collections.abc import Sequence

from swcore.common.formatting import format_number, format_weights, label, listed_labels, mention
from swcore.common.messages import listed
from swcore.graphs.graph import Graph, fixed_order
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inputs.looks import Looks, by_look, row_of
from swcore.inputs.plan import DEFAULT_PLAN, Plan
from swcore.inputs.scales import natural_margins
from swcore.summaries.bounds_text import format_level
from swcore.summaries.graph_text import format_share

WALD_TEST = "the one-sided Wald test"


def methods_paragraph(
    names: Sequence[str],
    plan: Plan,
    ratio: Sequence[bool],
    *,
    two_sided: bool = False,
    effects: bool = True,
    test: str = WALD_TEST,
) -> str:
    """What will be tested, and how. Without `effects` there are only p-values, and so no margins or bounds to state.

    `test` is that of a single hypothesis.
    """
    count = len(names)
    nulls = _nulls(names, plan, ratio, effects=effects)
    level = _level(plan, two_sided=two_sided)
    if count == 1 and not plan.graph:
        return f"The null hypothesis is {nulls[0]}. It will be tested with {test} at {level}."

    sentences = [f"The null hypotheses are {listed(nulls)}."]
    control = f"The family-wise error rate will be controlled in the strong sense at {level}"
    if order := fixed_order(plan.graph):
        sentences += [
            f"{control} by testing in the fixed order {', '.join(label([j]) for j in order)}.",
            f"Each hypothesis will be tested at the whole α with {test}, and testing stops at the "
            "first that is not rejected. The adjusted p-value of a hypothesis is the largest p-value up to and "
            "including its own.",
        ]
    else:
        sentences += [
            f"{control} by closed testing: a hypothesis is rejected if every intersection that contains it has p ≤ α.",
            *_intersection_sentences(plan, count, test),
            "The adjusted p-value of a hypothesis is the largest p-value among the intersections that contain it.",
        ]
    if any(ratio):
        sentences.append("Ratios will be tested on the log scale.")
    if effects:
        sentences.append(
            "Simultaneous one-sided confidence bounds that agree with the decisions will be derived by partitioning, "
            "as Strassburger and Bretz (2008) did for Bonferroni tests."
        )
    sentences.append("The strategy and the margins are to be fixed before the data are seen.")
    return " ".join(filter(None, sentences))


def interim_methods_paragraph(interim: InterimAnalysis, *, two_sided: bool = False, test: str = "") -> str:
    """The same for a trial with interim looks. A design, which always has effects, names the `test` of a hypothesis."""
    names, plan, count = interim.names, interim.plan, len(interim.names)
    effects = bool(test) or interim.has_effects or plan.direction != DEFAULT_PLAN.direction
    nulls = _nulls(names, plan, interim.ratio, effects=effects)
    level = _level(plan, two_sided=two_sided)
    if count == 1:
        sentences = [
            f"The null hypothesis is {nulls[0]}.",
            f"It will be tested with a group sequential {'test' if test else 'Wald test'} at {level}.",
        ]
    else:
        sentences = [
            f"The null hypotheses are {listed(nulls)}.",
            f"The family-wise error rate will be controlled in the strong sense at {level}, over all hypotheses and "
            "looks, by group sequential closed testing.",
            _graph_sentence(plan.graph) if plan.graph else _weights_sentence(plan, count),
        ]
    if test:
        sentences.append(f"A hypothesis’s z-score at each look is that of {test}.")
    sentences += _schedule_sentences(interim.looks, count)
    if count > 1:
        sentences += _over_looks_sentences(interim.intersections())
    if any(interim.ratio):
        sentences.append("Ratios will be tested on the log scale.")
    if effects:
        sentences.append(
            f"Each effect will be reported with its repeated {format_level(1 - 2 * plan.alpha)} confidence interval "
            "(Jennison and Turnbull, 1989), not adjusted for multiplicity."
        )
    sentences.append("The strategy, the margins and the spending are to be fixed before the data are seen.")
    return " ".join(filter(None, sentences))


def _schedule_sentences(looks: Looks, count: int) -> list[str]:
    """When each of `count` hypotheses is analysed, and how it spends its α."""
    alike: dict[str, list[int]] = {}
    for j in range(count):
        planned = by_look(row_of(looks.information, j))
        schedule = (
            f"at look{'s' if len(planned) > 1 else ''} {listed(str(k + 1) for k in planned)}, with planned "
            f"information {listed(map(format_number, planned.values()))}, and α will be spent by "
            f"{looks.spending_of(j).description}"
        )
        if looks.times:
            times = [row_of(looks.times, j)[k] or 1 for k in planned]
            schedule += f", at the spending times {listed(map(format_number, [*times[:-1], 1]))}"
        alike.setdefault(schedule, []).append(j)
    sentences = [f"There will be {looks.count} looks for efficacy, of which the last is the final analysis."]
    for schedule, hypotheses in alike.items():
        sentences.append(f"{listed_labels(hypotheses)} will be analysed {schedule}.")
    timing = "" if looks.times else " The spending time is the observed information over the planned final information."
    sentences.append(
        f"Boundaries will be computed from the observed information.{timing} A hypothesis’s last planned look spends "
        "all of its α that is left, and no later look changes an earlier decision."
    )
    return sentences


def _over_looks_sentences(intersections: IntersectionLooks) -> list[str]:
    """How the intersections are tested over the looks."""
    plan = intersections.plan
    if intersections.joint.any():
        wording = INTERSECTION_TESTS[plan.test].wording
        sentences = [
            f"Each intersection will be tested with {wording.method}.",
            wording.on_graph if plan.graph else "",
            "The members that are tested jointly spend their α together, at the smallest of their spending times: "
            "each look’s critical value makes the null probability of first crossing there equal to the α newly "
            "spent, given the estimated correlations.",
            *intersections.assumption_notes(for_protocol=True),
        ]
    else:
        sentences = [
            "An intersection is rejected when one of its members reaches its own group sequential boundary for its "
            "share of α (Maurer and Bretz, 2013)."
        ]
    sentences.append("A hypothesis is rejected once every intersection that contains it is, and stays rejected.")
    if intersections.looks.look_back:
        sentences.append("A hypothesis that is passed more α may be rejected on the data of any look so far.")
    else:
        sentences.append("A hypothesis that is passed more α is retested on the data of its latest look only.")
    return sentences


def _nulls(names: Sequence[str], plan: Plan, ratio: Sequence[bool], *, effects: bool) -> list[str]:
    count = len(names)
    mentions = [mention(names, j) for j in range(count)]
    if not effects:
        return mentions
    stated = zip(mentions, ratio, plan.signs_for(count), natural_margins(plan.margins_for(count), ratio), strict=True)
    return [
        f"{name}: {'ratio' if is_ratio else 'effect'} {'≤' if sign > 0 else '≥'} {format_number(margin, 10)}"
        for name, is_ratio, sign, margin in stated
    ]


def _level(plan: Plan, *, two_sided: bool) -> str:
    level = f"one-sided α = {plan.alpha:g}"
    return f"{level} (two-sided {2 * plan.alpha:g})" if two_sided else level


def _intersection_sentences(plan: Plan, count: int, test: str) -> list[str]:
    wording = INTERSECTION_TESTS[plan.test].wording
    tested = f"Each intersection will be tested with {wording.method}"
    single = f"A single hypothesis will be tested with {test}."
    if test != WALD_TEST:
        single += " That test’s z-score stands for the hypothesis in every intersection."
    if plan.graph:
        return [_graph_sentence(plan.graph), f"{tested}.", wording.on_graph, "" if test == WALD_TEST else single]
    if wording.closed_name:
        tested += f", so that the procedure is {wording.closed_name}’s, with weights"
    return [_weights_sentence(plan, count), f"{tested}.", single]


def _weights_sentence(plan: Plan, count: int) -> str:
    weights = plan.weights_for(count)
    if len(set(weights)) == 1:
        return "The hypotheses have equal weights."
    zeros = "" if weights.all() else " An intersection whose weights are all zero uses equal weights."
    return f"The weights are {format_weights(weights)}, rescaled to sum to 1 inside each intersection.{zeros}"


def _graph_sentence(graph: Graph) -> str:
    passes = [
        f"{label([i])} passes {listed(f'{format_share(edge)} to {label([j])}' for j, edge in enumerate(row) if edge)}"
        for i, row in enumerate(graph.transitions)
        if any(row)
    ]
    onward = f"Of its share, a rejected {'; '.join(passes)}." if passes else "No share is passed on."
    return (
        "Each intersection’s shares of α follow from a graph (Bretz et al., 2009), whose initial shares are "
        f"{', '.join(map(format_share, graph.weights))}. {onward}"
    )
