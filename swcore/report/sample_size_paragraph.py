"""A protocol's paragraph on the sample size. It is plain running text, so that it pastes into a word processor."""

from dataclasses import replace

from swcore import __version__
from swcore.common.formatting import format_number, format_weights, label, listed_labels, mention
from swcore.common.messages import listed
from swcore.common.progress import Progress, part
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, arms_of, comparisons_of
from swcore.design.endpoints import Binary, Continuous, Endpoint, TimeToEvent, has_small_sample_test, has_yearly_dropout
from swcore.design.protocol import Protocol
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inputs.looks import schedule_of
from swcore.inputs.plan import has_interim_looks
from swcore.planning.outcomes import StoppedPower
from swcore.planning.planned_looks import information_fractions, stopped_under_null, with_information
from swcore.planning.power import closed_power
from swcore.planning.sample_size import Enrolment, events_needed, expected_events
from swcore.planning.strategies import Appraisal, Strategy
from swcore.report.methods import WALD_TEST, interim_methods_paragraph, methods_paragraph
from swcore.summaries import design_looks
from swcore.summaries.assumptions_text import aims_and_assumptions, allocation_phrase, correlations_phrase, percent
from swcore.summaries.graph_text import format_share
from swcore.summaries.strategy_comparison import arms_phrase, events_phrase, goal_phrase, name_in_sentence, power_phrase


def sample_size_paragraph(assumed: Assumptions, chosen: Appraisal, *, progress: Progress | None = None) -> str:
    """The assumptions, the strategy and the subjects needed, and a second paragraph on any looks.

    It is empty if no number of subjects will do. The looks are those of the trial that is to be run, so with looks
    both paragraphs are for any planned n.
    """
    if not (needed := chosen.needed):
        return ""
    design, plan, names = assumed.design, assumed.plan, assumed.design.names
    has_looks = has_interim_looks(plan)
    n = chosen.power.n if has_looks else needed.total
    sentences = [
        *_size_sentences(assumed, chosen, needed, n),
        *(
            f"For {mention(names, j)} the aim is to show {aim}, and we assume {numbers}."
            for j, (aim, numbers) in enumerate(aims_and_assumptions(design, plan))
        ),
        _dropout_sentence(design.protocol),
    ]
    if len(names) > 1:
        each = closed_power(design, n, plan, progress=part(progress, 0, 0.5)).each
        powers = listed(f"{_chance(power)} for {label([j])}" for j, power in enumerate(each))
        sentences += [
            _correlation_sentence(design),
            f"The family-wise error rate is controlled at that level by {_strategy_phrase(chosen.strategy)}.",
            f"With this sample size{', if the trial runs to its end' if has_looks else ''}, the power is {powers}.",
        ]
    if assumed.n and assumed.n != n:
        planned = chosen.power.for_success(assumed.success)
        sentences.append(f"With the planned {assumed.n:,} subjects, the {power_phrase(assumed)} is {_chance(planned)}.")
    sentences.append(_method_sentence(design))
    paragraphs = [" ".join(filter(None, sentences))]
    if has_looks:
        paragraphs.append(" ".join(_looks_sentences(assumed, chosen, part(progress, 0.5, 1))))
    return "\n\n".join(paragraphs)


def _size_sentences(assumed: Assumptions, chosen: Appraisal, needed: Enrolment, n: float) -> list[str]:
    """The opening of a text that is for n subjects, who are those needed or those planned."""
    design, plan = assumed.design, assumed.plan
    level = f"a one-sided significance level of {plan.alpha:g}"
    if assumed.two_sided:
        level = f"a two-sided significance level of {2 * plan.alpha:g} (one-sided {plan.alpha:g})"
    randomised = allocation_phrase(assumed.allocation)
    if arms := arms_of(design):
        randomised += f" to {listed([*arms, 'control'])}"
    total, when = f"{n:,.0f}", ""
    if has_interim_looks(plan):
        total, when = f"up to {total}", ", by the final look of a group sequential design"
    if n == needed.total:
        return [
            f"A total of {total} subjects, randomised {randomised} ({arms_phrase(design, needed)}), gives "
            f"{goal_phrase(assumed)} at {level}{when}.",
            _events_sentence(assumed, needed),
        ]
    power = _chance(chosen.power.for_success(assumed.success))
    return [
        f"A total of {total} subjects is planned, randomised {randomised}.",
        f"The {power_phrase(assumed)} is {power} at {level}{when}.",
        f"A power of {percent(assumed.power, 4)} would need up to {needed.total:,} subjects, but all that follows is "
        f"for the planned {n:,.0f}.",
    ]


def multiplicity_paragraph(assumed: Assumptions) -> str:
    """The methods paragraph, which leaves it to the other to name the tests unless all are Wald tests."""
    design = assumed.design
    test = WALD_TEST
    endpoints = [comparison.endpoint for comparison in comparisons_of(design)]
    if any(has_small_sample_test(endpoint) or isinstance(endpoint, TimeToEvent) for endpoint in endpoints):
        test = "the one-sided test that the sample size section names for it"
    if has_interim_looks(assumed.plan) and assumed.plan.looks:
        fractions = information_fractions(assumed.plan, len(design.names))
        plan = replace(assumed.plan, looks=with_information(assumed.plan.looks, fractions))
        interim = InterimAnalysis((), plan, None, design.names, design.ratio)
        return interim_methods_paragraph(interim, two_sided=assumed.two_sided, test=test)
    return methods_paragraph(design.names, assumed.plan, design.ratio, two_sided=assumed.two_sided, test=test)


def _chance(p: float) -> str:
    if p < 0.0005:
        return "below 0.1%"
    return "above 99.9%" if p > 0.999 else f"{p:.1%}"


def _looks_sentences(assumed: Assumptions, chosen: Appraisal, progress: Progress) -> list[str]:
    """The looks of the trial that is to be run, which has the planned n if there is one."""
    stopped = design_looks.when_stopped(assumed, chosen)
    under_null = stopped_under_null(assumed, chosen.power.n, progress=progress)

    def ending(power: StoppedPower) -> str:
        chances = listed(f"{_chance(chance)} at look {k + 1}" for k, chance in enumerate(power.stopping[:-1]))
        expected = design_looks.expected_phrase(assumed, chosen, power)
        return f"the probability of stopping is {chances}, and the expected size is {expected}"

    sentences = [
        f"There will be {len(stopped.stopping)} looks for efficacy, of which the last is the final analysis.",
        *design_looks.look_size_sentences(assumed, chosen),
        _spending_sentence(assumed),
        f"The trial stops at the first look by which {design_looks.stop_phrase(assumed)}.",
        f"Under the assumed effects, {ending(stopped)}.",
        f"With {design_looks.null_phrase(assumed)}, {ending(under_null)}.",
        design_looks.NO_CALENDAR,
    ]
    lowered = [
        f"from {_chance(to_the_end)} to {_chance(power)} for {label([j])}"
        for j, (power, to_the_end) in enumerate(zip(stopped.each, chosen.power.each, strict=True))
        if to_the_end - power > design_looks.NEGLIGIBLE_POWER
    ]
    if lowered:
        sentences.append(f"Stopping early lowers the power {listed(lowered)}.")
    success = stopped.for_success(assumed.success)
    if chosen.power.for_success(assumed.success) - success > design_looks.NEGLIGIBLE_POWER:
        sentences.append(f"It lowers the {power_phrase(assumed)} to {_chance(success)}.")
    intersections = IntersectionLooks(chosen.strategy.plan, len(assumed.design.names))
    return sentences + intersections.assumption_notes(for_protocol=True)


def _spending_sentence(assumed: Assumptions) -> str:
    looks = assumed.plan.looks
    assert looks is not None
    alike: dict[str, list[int]] = {}
    for j in range(len(assumed.design.names)):
        _, schedule = schedule_of(looks, j)
        times = f" at the spending times {listed(map(format_number, schedule.times))}" if looks.times else ""
        alike.setdefault(schedule.spending.description + times, []).append(j)
    each = [f"by {how} for {listed_labels(who)}" if len(alike) > 1 else f"by {how}" for how, who in alike.items()]
    return f"The significance level will be spent {', and '.join(each)}."


def _events_sentence(assumed: Assumptions, needed: Enrolment) -> str:
    if not (events := events_phrase(assumed, needed)):
        return ""
    where = ", each counted in its treated arm and the control together" if len(needed.treated) > 1 else ""
    sentence = f"The calculation assumes {events}{where}."
    expected = {j: round(count) for j, count in expected_events(assumed.design, needed.total).items()}
    if any(expected[j] > count for j, count in events_needed(assumed.design, needed).items()):
        sentence += f" With the arms rounded up, {listed(f'{count:,}' for count in expected.values())} are expected."
    return sentence


def _dropout_sentence(protocol: Protocol | None) -> str:
    if not protocol:
        return ""
    endpoints = protocol.endpoints[:: protocol.arm_count]
    titles = protocol.endpoint_names if protocol.arms else [label([j]) for j in range(len(endpoints))]
    yearly = [title for title, endpoint in zip(titles, endpoints, strict=True) if has_yearly_dropout(endpoint)]
    flat = {title: dropout for title, dropout in zip(titles, protocol.dropout, strict=True) if title not in yearly}
    sentences = []
    if yearly:
        sentences.append(f"For {listed(yearly)}, subjects who drop out count until they leave.")
    if any(flat.values()):
        lost = listed(f"{percent(dropout)} for {title}" for title, dropout in flat.items())
        if len(set(flat.values())) == 1:
            lost = percent(max(flat.values())) + (f" for {listed(flat)}" if yearly else "")
        sentences.append(
            f"The sample size allows for a dropout of {lost}, and those who drop out are taken to add no information."
        )
    elif flat:
        sentences.append(f"No allowance is made for dropout{f' for {listed(flat)}' if yearly else ''}.")
    return " ".join(sentences)


def _correlation_sentence(design: Design) -> str:
    if not arms_of(design):
        return f"The estimates are assumed to have {correlations_phrase(design)}."
    shared = "The comparisons share one control arm, and the power allows for the correlation that this gives them."
    if len(design.names) == len(arms_of(design)):  # there is one endpoint
        return shared
    return f"Within an arm, the endpoints are assumed to have {correlations_phrase(design)}. {shared}"


def _method_sentence(design: Design) -> str:
    formulas = dict.fromkeys(filter(None, (_formula(comparison.endpoint) for comparison in comparisons_of(design))))
    using = f", using {listed(formulas)}" if formulas else ""
    return (
        f"Power was computed with Signed Wald Explorer {__version__}, from the large-sample normal distribution of the "
        f"estimates{using}."
    )


def _formula(endpoint: Endpoint) -> str:
    match endpoint:
        case Continuous(test="t"):
            return "Guenther’s (1981) correction for the t-test"
        case Binary(test="score"):
            return (
                "the score test’s standard error under the null hypothesis (Farrington and Manning, 1990) without a "
                "continuity correction"
            )
        case Binary():
            return (
                "the variance of a binary endpoint under its assumed risks without pooling or a continuity correction"
            )
        case TimeToEvent():
            return "Schoenfeld’s (1983) variance for a log hazard ratio"
    return ""


def _strategy_phrase(strategy: Strategy) -> str:
    plan = strategy.plan
    if strategy.order:
        return f"testing in the fixed order {strategy.variant}"
    weights = f"weights {format_weights(plan.weights)}" if plan.weights else "equal weights"
    if INTERSECTION_TESTS[plan.test].wording.closed_name == strategy.name:
        return f"{strategy.name}’s procedure with {weights}"
    test = f"closed testing with the {name_in_sentence(strategy)} test"
    if plan.graph:
        shares = ", ".join(map(format_share, plan.graph.weights))
        return f"{test}, on the prespecified graph (Bretz et al., 2009) with initial shares {shares}"
    return f"{test} and {weights}"
