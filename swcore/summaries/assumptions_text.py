"""A design's assumptions in words, as a protocol states them."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from swcore.common.formatting import format_number, label, numbered
from swcore.common.messages import listed
from swcore.design.arms import Allocation, allocation_parts, arm_ratios
from swcore.design.design import Design, comparisons_of
from swcore.design.endpoints import Binary, Continuous, Count, Endpoint, TimeToEvent, has_yearly_dropout
from swcore.design.protocol import ArmComparison
from swcore.inputs.plan import Direction, Plan
from swcore.inputs.scales import natural_margins, natural_scale
from swcore.summaries.input_tables import show_input
from swcore.summaries.table import Column, Table


def percent(proportion: float, digits: int = 6) -> str:
    """A proportion, as in 12.5%."""
    return f"{100 * proportion:.{digits}g}%"


def allocation_phrase(allocation: Allocation) -> str:
    """Treated to control, as in 3:2 or 1:1:1."""
    parts: Sequence[float] = allocation_parts(allocation) or [*arm_ratios(allocation), 1.0]
    return ":".join(f"{part:g}" for part in parts)


def _assumed_phrase(comparison: ArmComparison) -> str:
    """What is assumed of a hypothesis. It completes “We assume …”."""
    endpoint = comparison.endpoint
    article = "an" if endpoint.measure[0] in "aeiou" else "a"
    effect = f"{article} {endpoint.measure} of {show_input(endpoint.effect)}"
    treated_arm = f"the {comparison.arm or 'treated'} arm"
    match endpoint:
        case Continuous(sd_treated=treated):
            arms = f" in the control arm and {show_input(treated)} in {treated_arm}" if treated else ""
            return f"{effect}, with a standard deviation of {show_input(endpoint.sd)}{arms}"
        case Binary():
            return (
                f"a risk of {percent(endpoint.treated)} in {treated_arm} against {percent(endpoint.control)} in the "
                f"control arm, which is {article} {endpoint.measure} of {format_number(endpoint.effect, 3)}"
            )
        case TimeToEvent():
            how = "an event" if endpoint.event_share else f"{_timing_phrase(endpoint)}, so that an event is seen"
            return f"{effect}, with {how} in {_events_seen(endpoint, comparison)}"
        case Count(dispersion=dispersion):
            counts = "Poisson counts"
            if dispersion:
                counts = f"negative binomial counts of dispersion {show_input(dispersion)}"
            return (
                f"{effect}, with a control rate of {show_input(endpoint.control_rate)}, a follow-up of "
                f"{show_input(endpoint.follow_up)} and {counts}"
            )
    return effect


def _timing_phrase(endpoint: TimeToEvent) -> str:
    unit, control = "year", f"a yearly risk of {percent(endpoint.yearly_risk or 0)}"
    if endpoint.median:
        unit, control = "month", f"a median of {_duration(endpoint.median, 'month')}"
    parts = [
        f"exponential times and {control} in the control arm",
        f"even accrual over {_duration(endpoint.accrual, unit)}",
        f"a further follow-up of {_duration(endpoint.follow_up, unit)}",
    ]
    if endpoint.yearly_dropout:
        parts.append(f"a dropout of {percent(endpoint.yearly_dropout)} a year")
    return listed(parts)


def _duration(length: float | None, unit: str) -> str:
    return f"1 {unit}" if length == 1 else f"{show_input(length or 0)} {unit}s"


def _events_seen(endpoint: TimeToEvent, comparison: ArmComparison) -> str:
    """Who has an event. The last percentage, times the subjects of the two arms compared, is the events."""
    seen = endpoint.share(comparison.treated_share)
    stated = percent(seen, 6 if endpoint.event_share else 4)
    among = f" in the {comparison.arm} and control arms" if comparison.arm else ""
    if not comparison.dropout:
        return f"{stated} of all subjects{among}"
    randomised = percent(seen * (1 - comparison.dropout), 4)
    return f"{stated} of the subjects who do not drop out, which is {randomised} of all who are randomised{among}"


def _named_test(endpoint: Endpoint, margin: float) -> str:
    """The test that an endpoint's power is for, given its margin as a person reads it."""
    match endpoint:
        case Continuous(test="t"):
            return "Welch’s t-test" if endpoint.sd_treated else "the two-sample t-test"
        case Continuous():
            return "a z-test"
        case Binary(test="score", scale="odds ratio"):
            return "the score test of the odds ratio"
        case Binary(test="score") if margin == float(endpoint.is_ratio):
            return "the chi-squared (score) test"
        case Binary(test="score"):
            return "Farrington and Manning’s score test"
        case TimeToEvent():
            return "the log-rank test" if margin == 1 else "a test in the Cox model"
    return "a Wald test"


def _aim_phrase(measure: str, margin: float, direction: Direction, *, ratio: bool) -> str:
    """What rejecting the hypothesis shows, as in “superiority (hazard ratio below 1)”."""
    no_effect = 1 if ratio else 0
    if margin == no_effect:
        aim = "superiority"
    elif (margin > no_effect) == (direction == "higher"):
        aim = "superiority by a margin"
    else:
        aim = "non-inferiority"
    return f"{aim} ({measure} {'above' if direction == 'higher' else 'below'} {show_input(margin)})"


def row_sentence(comparison: ArmComparison, margin: float, direction: Direction) -> str:
    """Under an endpoint's row: what it is to show and by which test, and whatever follows from its numbers."""
    endpoint = comparison.endpoint
    margin = endpoint.checked_margin(margin)
    aim = _aim_phrase(endpoint.measure, margin, direction, ratio=endpoint.is_ratio)
    sentence = f"To show {aim}, by {_named_test(endpoint, margin)}. Assumed: {format_number(endpoint.effect)}"
    if isinstance(endpoint, TimeToEvent) and (comparison.dropout or not endpoint.event_share):
        sentence += f", with an event in {_events_seen(endpoint, comparison)}"
    return f"{comparison.arm}: {sentence}." if comparison.arm else f"{sentence}."


def aims_and_assumptions(design: Design, plan: Plan) -> list[tuple[str, str]]:
    """For each hypothesis, what it is to show and what is assumed."""
    count = len(design.names)
    margins = natural_margins(plan.margins_for(count), design.ratio)
    effects = natural_scale(design.effects, design.ratio)
    statements = []
    for j, (ratio, direction) in enumerate(zip(design.ratio, plan.directions_for(count), strict=True)):
        effect = show_input(effects[j])
        by_test = ""
        precision = f"estimated with a variance of {show_input(design.sigma[j, j])}/n from n subjects"
        if design.protocol:
            endpoint = design.protocol.endpoints[j]
            measure, assumed = endpoint.measure, _assumed_phrase(design.protocol.comparisons[j])
            by_test = f" by {_named_test(endpoint, margins[j])}"
        elif ratio:
            measure, assumed = "ratio", f"a ratio of {effect}, whose logarithm is {precision}"
        else:
            measure, assumed = "effect", f"an effect of {effect}, {precision}"
        statements.append((_aim_phrase(measure, margins[j], direction, ratio=ratio) + by_test, assumed))
    return statements


def correlations_phrase(design: Design) -> str:
    """The correlations of two or more estimates or, with several arms, endpoints. It completes “They have …”."""
    matrix = np.array(design.protocol.correlations) if design.protocol else design.correlation
    names = [label([j]) for j in range(len(matrix))]
    if design.protocol and design.protocol.arms:
        names = list(design.protocol.endpoint_names)
    pairs = {(i, j): format_number(matrix[i, j], 3) for i, j in combinations(range(len(matrix)), 2)}
    if len(pairs) == 1:
        return f"a correlation of {pairs[0, 1]}"
    if len(set(pairs.values())) == 1:
        return f"a common correlation of {pairs[0, 1]}"
    return "correlations of " + listed(f"{rho} ({names[i]} with {names[j]})" for (i, j), rho in pairs.items())


def endpoints_table(design: Design, plan: Plan) -> Table:
    """A row for each hypothesis: what it is to show, what is assumed, and its dropout."""
    aims, assumed = zip(*aims_and_assumptions(design, plan), strict=True)
    columns = [Column("Hypothesis", numbered(design.names)), Column("To show", aims), Column("We assume", assumed)]
    comparisons = comparisons_of(design)
    if any(each.dropout for each in comparisons):
        cells = ["yearly" if has_yearly_dropout(each.endpoint) else percent(each.dropout) for each in comparisons]
        columns.append(Column("Dropout", cells, [each.dropout for each in comparisons]))
    return Table(columns)
