"""Tables and sentences that compare testing strategies for a planned trial. The chosen strategy comes first."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from swcore.common.formatting import format_fixed, format_number, format_weights, label, mention, numbered
from swcore.common.messages import counted, listed
from swcore.common.progress import Progress
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design
from swcore.design.success import Success, any_dose, needs_only_one, success_members, success_phrase
from swcore.inputs.plan import Plan, has_interim_looks
from swcore.planning.design_warnings import rough_power_notes
from swcore.planning.enrolment import Enrolment, events_needed
from swcore.planning.optimal_weights import OptimalWeights
from swcore.planning.outcomes import PowerResult
from swcore.planning.strategies import Appraisal, Strategy, with_other_risk_test
from swcore.summaries.design_looks import (
    NEGLIGIBLE_POWER,
    RUNS_TO_ITS_END,
    expected_sentence,
    looks_warnings,
    stop_phrase,
    when_stopped,
)
from swcore.summaries.table import Column, Table, numbers

show_power = partial(format_fixed, decimals=3)

AS_GOOD = 0.005
"""Sample sizes that differ by less than this fraction are as good as each other: their powers differ by some 0.0015."""

_TESTS_DIFFER = 0.02  # Wald and score sizes further apart than this differ in power by over half a point
_UNPROVED = "†"  # marks a strategy that is not proved to control the error rate here
_COMMON_NOUNS = {"Signed Wald": "signed Wald", "Min-p": "min-p"}  # the other tests are named after people


def strategy_column(
    strategy: Strategy, values: Sequence[float], cells: Sequence[str] | None = None, *, marked: bool | None = None
) -> Column:
    """A column under the test's name. By default the signed Wald test with chosen weights is the one marked."""
    if marked is None:
        marked = strategy.plan.weights is not None and strategy.plan.test == "signed_wald"
    return Column(strategy.variant, cells or [show_power(value) for value in values], values, strategy.name, marked)


def successes(assumed: Assumptions) -> dict[str, Success]:
    """Every power that the table shows, by its title."""
    design, success = assumed.design, assumed.success
    found: dict[str, Success] = {title: (j,) for j, title in enumerate(numbered(design.names))}
    if len(found) == 1:
        return dict.fromkeys(found, success)
    if design.protocol and design.protocol.arms and len(design.protocol.endpoint_names) > 1:
        found[f"At least one dose on {design.protocol.endpoint_names[0]}"] = any_dose(design.protocol.arm_count)
    found |= {"At least one": "any", "All": "all", "Mean over hypotheses": "expected"}
    if success not in found.values():
        members = success_members(success, len(design.names))
        labels = [label([j]) for j in members]
        title = f"At least one of {listed(labels)}" if needs_only_one(success) else " and ".join(labels)
        found[title] = success
    return found


def starred_titles(assumed: Assumptions) -> list[str]:
    """Their titles, with a star on the success that the trial is sized for."""
    return [f"{title} ★" if success == assumed.success else title for title, success in successes(assumed).items()]


def power_phrase(assumed: Assumptions) -> str:
    """The power of the success, in words. With one hypothesis, all successes are the same."""
    names, protocol = assumed.design.names, assumed.design.protocol
    if protocol and protocol.arms and assumed.success == any_dose(protocol.arm_count):
        doses = listed((label([j]) for j in range(protocol.arm_count)), "or")
        return f"power for at least one dose on {protocol.endpoint_names[0]} (to reject {doses})"
    return success_phrase(assumed.success if len(names) > 1 else (0,), names)


def goal_phrase(assumed: Assumptions) -> str:
    """The target, as in “90% power to reject all hypotheses”."""
    return f"{100 * assumed.power:.4g}% {power_phrase(assumed)}"


def arms_phrase(design: Design, needed: Enrolment) -> str:
    """The subjects of each arm."""
    arms = design.protocol.arms if design.protocol else ()
    if set(needed.treated) == {needed.control}:
        return f"{needed.control:,} in each of {len(arms) + 1} arms" if arms else f"{needed.control:,} in each arm"
    treated = [f"{needed.treated[0]:,} treated"]
    if arms:
        treated = [f"{subjects:,} on {arm}" for subjects, arm in zip(needed.treated, arms, strict=True)]
    return listed([*treated, counted(needed.control, "control")])


def events_phrase(assumed: Assumptions, needed: Enrolment) -> str:
    """The events that the time-to-event endpoints need; nothing if there are none."""
    events = events_needed(assumed.design, needed).items()
    each = [f"{counted(count, 'event')} for {mention(assumed.design.names, j)}" for j, count in events]
    return listed(each) if each else ""


def answer_sentences(assumed: Assumptions, chosen: Appraisal) -> tuple[str, str]:
    """The sample size, or why there is none; and the strategy, the events and the power at the planned n."""
    headline, details = chosen.obstacle, []
    if len(assumed.design.names) > 1:
        weights = chosen.strategy.plan.weights
        title = f"{chosen.strategy.name}, weights {format_weights(weights)}" if weights else chosen.strategy.title
        details.append(f"{title}.")
    if needed := chosen.needed:
        headline = f"{needed.total:,} subjects ({arms_phrase(assumed.design, needed)}) give {goal_phrase(assumed)}"
        headline = f"Up to {headline} by the final look." if has_interim_looks(assumed.plan) else f"{headline}."
        if events := events_phrase(assumed, needed):
            where = ", each in its dose and the control together" if len(needed.treated) > 1 else ""
            details.append(f"That assumes {events}{where}.")
    if assumed.n:
        details.append(f"At n = {assumed.n:,} the power is {chosen.power.for_success(assumed.success):.3f}.")
    if has_interim_looks(assumed.plan):
        details.append(expected_sentence(assumed, chosen))
    return headline, " ".join(details)


def comparison_sentence(appraisals: Sequence[Appraisal]) -> str:
    """How the chosen strategy's sample size compares with those of the others."""
    return " ".join(filter(None, [_savings_sentence(appraisals), verdict(appraisals)]))


def design_sentences(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> tuple[str, str]:
    """The answer, with the comparison in its second part."""
    headline, details = answer_sentences(assumed, appraisals[0])
    comparison = comparison_sentence(appraisals)
    if comparison and has_interim_looks(assumed.plan):
        details += " The strategies are compared by their largest sizes."
    return headline, f"{details} {comparison}".strip()


def main_strategies(appraisals: Sequence[Appraisal]) -> list[Appraisal]:
    """The few that matter, in their order: the chosen, those that the comparison names, Holm's and the best order."""
    chosen = appraisals[0].strategy
    equal = chosen.plan.with_weights(None)
    plans = {chosen.plan, equal, _other_test(chosen.plan), equal.with_test("bonferroni")}
    plans |= {strategy.plan for strategy in _challengers(appraisals) if strategy}
    return [each for each in appraisals if each.strategy.plan in plans or each.strategy.order]


def verdict(appraisals: Sequence[Appraisal]) -> str:
    """Which strategy needs the fewest subjects, and whether a simpler one than the chosen will do."""
    needs = _rivals_needs(appraisals)
    if not needs:
        return ""
    simple, best = _challengers(appraisals)
    sentences = []
    if simple:
        how = "better" if _clearly_fewer(needs[simple], appraisals[0].needed) else "as good"
        sentences.append(f"A simpler strategy is {how}: {_in_a_sentence(simple)} needs {needs[simple].total:,}.")
    if best:
        sentences.append(f"The fewest, {needs[best].total:,}, are needed by {_in_a_sentence(best)}.")
    return " ".join(sentences) or "None of the other strategies needs clearly fewer."


def _rivals_needs(appraisals: Sequence[Appraisal]) -> dict[Strategy, Enrolment]:
    return {rival.strategy: rival.needed for rival in appraisals[1:] if rival.needed and not rival.proviso}


def _challengers(appraisals: Sequence[Appraisal]) -> tuple[Strategy | None, Strategy | None]:
    """A simpler strategy that is at least as good as the chosen, and one that needs clearly fewer than both."""
    needs = _rivals_needs(appraisals)
    if not needs:
        return None, None
    chosen, to_beat = appraisals[0].strategy, appraisals[0].needed
    simpler = {
        strategy: needed
        for strategy, needed in needs.items()
        if strategy.complexity < chosen.complexity and not (to_beat and _clearly_fewer(to_beat, needed))
    }
    simple = _simplest_of_best(simpler) if simpler else None
    if simple:
        to_beat = needs[simple]
    best = _simplest_of_best(needs)
    return simple, best if _clearly_fewer(needs[best], to_beat) else None


def _simplest_of_best(needs: Mapping[Strategy, Enrolment]) -> Strategy:
    fewest = min(needed.unrounded for needed in needs.values())
    as_good = [strategy for strategy, needed in needs.items() if needed.unrounded <= fewest * (1 + AS_GOOD)]
    return min(as_good, key=lambda strategy: (strategy.complexity, needs[strategy].unrounded))


def _clearly_fewer(needed: Enrolment, than: Enrolment | None) -> bool:
    return than is None or (needed.total < than.total and needed.unrounded * (1 + AS_GOOD) < than.unrounded)


def design_warnings(assumed: Assumptions, chosen: Appraisal, *, progress: Progress | None = None) -> list[str]:
    """What the reader of the chosen strategy's figures must be told."""
    notes = [*chosen.power.notes, *looks_warnings(assumed, chosen)]
    if chosen.needed:
        if chosen.needed.total < chosen.power.n:
            notes += rough_power_notes(assumed.design, chosen.needed.total)
        notes += _risk_test_notes(assumed, chosen.needed, progress)
    return list(dict.fromkeys(notes))


def _risk_test_notes(assumed: Assumptions, needed: Enrolment, progress: Progress | None) -> list[str]:
    """A warning if the size depends on whether risks get Wald tests or score tests."""
    if not (other := with_other_risk_test(assumed, progress=progress)):
        return []
    test, instead = other
    change = instead.unrounded / needed.unrounded - 1
    if abs(change) <= _TESTS_DIFFER or instead.total == needed.total:
        return []
    size = (
        f"{instead.total:,} subjects ({abs(instead.total / needed.total - 1):.0%} {'more' if change > 0 else 'fewer'})"
    )
    if test == "wald":
        sentence = f"This size is for score tests of risks. Wald tests, as on the Subject data page, would need {size}."
    else:
        sentence = (
            f"This size is for Wald tests of risks. Score tests, such as the chi-squared test, would need {size}."
        )
    return [f"{sentence} Size the trial for the test that its protocol names."]


def first_proviso(appraisals: Sequence[Appraisal]) -> str:
    """Why some of these strategies may not control the error rate here; nothing if all do."""
    return next((appraisal.proviso for appraisal in appraisals if appraisal.proviso), "")


def proviso_sentence(appraisals: Sequence[Appraisal]) -> str:
    """The same as a footnote."""
    proviso = first_proviso(appraisals)
    return f"{_UNPROVED} {proviso}" if proviso else ""


def footnoted(text: str, appraisal: Appraisal) -> str:
    """The text, with that footnote's mark if it applies to this strategy."""
    return f"{text} {_UNPROVED}" if appraisal.proviso else text


def power_table(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> Table:
    """Each strategy's powers at the planned n, and the subjects that it needs. Those of one test stand together."""
    rows = successes(assumed)
    has_looks = has_interim_looks(assumed.plan)
    titles = starred_titles(assumed)
    if has_looks:
        titles.append("Chance of stopping early")
    titles.append(f"{'Largest n' if has_looks else 'n'} for ★ to reach {assumed.power:g}")
    columns = [Column(f"Power at n = {appraisals[0].power.n:,.0f}", titles)]
    tests = [appraisal.strategy.name for appraisal in appraisals]
    for appraisal in sorted(appraisals, key=lambda appraisal: tests.index(appraisal.strategy.name)):
        powers = [appraisal.power.for_success(success) for success in rows.values()]
        if has_looks:
            powers.append(float(when_stopped(assumed, appraisal).stopping[:-1].sum()))
        cells = [*map(show_power, powers), _subjects_cell(appraisal)]
        values = [*powers, _subjects(appraisal)]
        columns.append(strategy_column(appraisal.strategy, values, cells, marked=appraisal is appraisals[0]))
    return Table(columns)


def by_look_table(assumed: Assumptions, chosen: Appraisal) -> Table:
    """The chosen strategy's powers by each look of a trial that runs to its end, and in one that stops."""
    rows = successes(assumed).values()
    columns = [Column(f"Power at n = {chosen.power.n:,.0f}", starred_titles(assumed))]
    for k, result in enumerate(chosen.power.by_look):
        columns.append(numbers(f"By look {k + 1}", map(result.for_success, rows), show_power, group="If it runs on"))
    if len(rows) > 1:
        stopped = np.array([when_stopped(assumed, chosen).for_success(success) for success in rows])
        lost = [chosen.power.for_success(success) for success in rows] - stopped
        columns += [
            numbers("Power", stopped, show_power, group="If it stops", marked=True),
            numbers("Lost", lost, show_power, group="If it stops"),
        ]
    return Table(columns)


def by_look_sentence(assumed: Assumptions, chosen: Appraisal) -> str:
    """What stopping early costs the hypotheses that are not yet rejected."""
    if len(assumed.design.names) == 1:
        return "The power to have rejected the hypothesis by each look."
    lost = chosen.power.each - when_stopped(assumed, chosen).each
    opening = f"Stopping once {stop_phrase(assumed)} costs"
    if lost.max() <= NEGLIGIBLE_POWER:
        return f"{opening} no hypothesis any power."
    j = int(lost.argmax())
    return (
        f"{opening} {mention(assumed.design.names, j)} the most power, {lost[j]:.3f}: a trial that has stopped tests "
        "nothing on later data."
    )


def saving_table(appraisals: Sequence[Appraisal], at_best: Sequence[Appraisal]) -> Table:
    """The subjects that each test needs with equal weights, with the chosen ones, and with those best for it.

    Down a column is what comes from the test, and along a row what comes from the weights.
    """
    on_graph = at_best[0].strategy.plan.graph is not None
    titles = {
        "equal weights": "No graph" if on_graph else "Equal weights",
        "chosen weights": "Chosen",
        "your graph": "Graph",
    }
    found = {(appraisal.strategy.variant, appraisal.strategy.plan.test): appraisal for appraisal in appraisals}

    def sizes(title: str, by_test: Sequence[Appraisal]) -> Column:
        return Column(title, [*map(_subjects_cell, by_test)], [*map(_subjects, by_test)], group="Subjects")

    plans = [best.strategy.plan for best in at_best]
    columns = [Column("Test", [best.strategy.name for best in at_best])]
    for variant, title in titles.items():
        if all((variant, plan.test) in found for plan in plans):
            columns.append(sizes(title, [found[variant, plan.test] for plan in plans]))
    columns.append(sizes("Its own best", at_best))
    weights = [format_weights(plan.weights_for(len(at_best[0].power.names))) for plan in plans]
    title = f"Best {'initial shares' if on_graph else 'weights'} at n = {at_best[0].power.n:,.0f}"
    if has_interim_looks(plans[0]):
        title += ", for a single look"
    return Table([*columns, Column(title, weights)])


def error_sentence(appraisals: Sequence[Appraisal]) -> str:
    """How exact the table is."""
    error = np.ceil(10_000 * max(appraisal.power.error for appraisal in appraisals)) / 10_000
    sentence = f"Large-sample power, with a numerical error of at most {error:g}. n counts all arms, each rounded up."
    return f"{sentence} {RUNS_TO_ITS_END}" if has_interim_looks(appraisals[0].strategy.plan) else sentence


def curves_table(curves: Mapping[Strategy, Sequence[PowerResult]], success: Success) -> Table:
    """The numbers behind the curves."""
    sizes = numbers("n", [point.n for point in next(iter(curves.values()))], str)
    powers = (
        strategy_column(strategy, [point.for_success(success) for point in curve]) for strategy, curve in curves.items()
    )
    return Table([sizes, *powers])


def weightings_table(optimum: OptimalWeights) -> Table:
    """Every weighting that the search tried."""
    weights = [
        numbers(f"Weight of {title}", column, format_number)
        for title, column in zip(numbered(optimum.names), optimum.tried.T, strict=True)
    ]
    return Table([*weights, numbers("Power", optimum.tried_power, format_number)])


def _subjects(appraisal: Appraisal) -> float:
    return appraisal.needed.total if appraisal.needed else np.nan


def _subjects_cell(appraisal: Appraisal) -> str:
    return footnoted(f"{appraisal.needed.total:,}" if appraisal.needed else "none", appraisal)


def _in_a_sentence(strategy: Strategy) -> str:
    if strategy.order:
        return f"the fixed order {strategy.variant}"
    test = _COMMON_NOUNS.get(strategy.name, strategy.name)
    if strategy.plan.graph:
        return f"{test} on your graph"
    return f"{test} with the {strategy.variant}" if strategy.plan.weights else f"{test} with {strategy.variant}"


def _other_test(plan: Plan) -> Plan:
    """The plan that shows what a test saves: min-p for the signed Wald test, and that for any other."""
    return plan.with_test("min_p" if plan.test == "signed_wald" else "signed_wald")


def _savings_sentence(appraisals: Sequence[Appraisal]) -> str:
    """What the test saves against another with the same weights, and what the weights save against equal ones."""
    chosen, *rivals = appraisals
    if not chosen.needed or chosen.strategy.order:
        return ""
    plan, total = chosen.strategy.plan, chosen.needed.total
    totals = {rival.strategy.plan: rival.needed.total for rival in rivals if rival.needed}
    clauses = []
    other_test = _other_test(plan)
    if other_total := totals.get(other_test):
        setting = "on the same graph" if plan.graph else "with the same weights"
        name = Strategy(other_test).name
        verb, amount = _saving(other_total - total)
        if other_total != total:
            amount += f" ({abs(other_total - total) / other_total:.1%})"
        clauses.append(f"{setting} {_COMMON_NOUNS.get(name, name)} needs {other_total:,}, so the test {verb}s {amount}")
    if equal_total := totals.get(plan.with_weights(None)):
        verb, amount = _saving(equal_total - total)
        clauses.append(
            f"the graph {verb}s {amount} against equal weights" if plan.graph else f"the weights {verb} {amount}"
        )
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}." if clauses else ""


def _saving(subjects: int) -> tuple[str, str]:
    """The verb and the amount, for subjects saved or, if negative, added."""
    return "save" if subjects >= 0 else "cost", f"{abs(subjects):,}" if subjects else "none"
