"""Sentences on the size of a planned trial, and on how other strategies compare. The chosen strategy comes first."""

from collections.abc import Mapping, Sequence

from swcore.common.formatting import format_weights, listed_labels, mention
from swcore.common.messages import counted, listed
from swcore.common.progress import Progress
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, arms_of
from swcore.design.success import any_dose, success_phrase
from swcore.inputs.plan import Plan, has_interim_looks
from swcore.planning.design_warnings import rough_power_notes
from swcore.planning.sample_size import Enrolment, events_needed
from swcore.planning.strategies import Appraisal, Strategy, with_other_risk_test
from swcore.summaries.design_looks import expected_sentence, looks_warnings

AS_GOOD = 0.005
"""Sample sizes that differ by less than this fraction are as good as each other: their powers differ by some 0.0015."""

_TESTS_DIFFER = 0.02  # Wald and score sizes further apart than this differ in power by over half a point
_COMMON_NOUNS = {"Signed Wald": "signed Wald", "Min-p": "min-p"}


def power_phrase(assumed: Assumptions) -> str:
    """The power of the success, in words. With one hypothesis, all successes are the same."""
    names, protocol = assumed.design.names, assumed.design.protocol
    if protocol and protocol.arms and assumed.success == any_dose(protocol.arm_count):
        doses = listed_labels(range(protocol.arm_count), "or")
        return f"power for at least one dose on {protocol.endpoint_names[0]} (to reject {doses})"
    return success_phrase(assumed.success if len(names) > 1 else (0,), names)


def goal_phrase(assumed: Assumptions) -> str:
    """The target, as in “90% power to reject all hypotheses”."""
    return f"{100 * assumed.power:.4g}% {power_phrase(assumed)}"


def arms_phrase(design: Design, needed: Enrolment) -> str:
    """The subjects of each arm."""
    arms = arms_of(design)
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
    headline = chosen.obstacle
    details = []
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
    other_test, instead = other
    change = instead.unrounded / needed.unrounded - 1
    if abs(change) <= _TESTS_DIFFER or instead.total == needed.total:
        return []
    opening = "This size is for Wald tests of risks. Score tests, such as the chi-squared test,"
    if other_test == "wald":
        opening = "This size is for score tests of risks. Wald tests, as on the Subject data page,"
    return [
        f"{opening} would need {instead.total:,} subjects ({abs(instead.total / needed.total - 1):.0%} "
        f"{'more' if change > 0 else 'fewer'}). Size the trial for the test that its protocol names."
    ]


def design_sentences(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> tuple[str, str]:
    """The answer, with the comparison in its second part."""
    headline, details = answer_sentences(assumed, appraisals[0])
    comparison = comparison_sentence(appraisals)
    if comparison and has_interim_looks(assumed.plan):
        details += " The strategies are compared by their largest sizes."
    return headline, f"{details} {comparison}".strip()


def comparison_sentence(appraisals: Sequence[Appraisal]) -> str:
    """How the chosen strategy's sample size compares with those of the others."""
    return f"{_savings_sentence(appraisals)} {verdict(appraisals)}".strip()


def main_strategies(appraisals: Sequence[Appraisal]) -> list[Appraisal]:
    """The few that matter, in their order: the chosen, those that the comparison names, Holm's and the best order."""
    chosen = appraisals[0].strategy
    equal = chosen.plan.with_weights(None)
    plans = {chosen.plan, equal, _other_test(chosen.plan), equal.with_test("bonferroni")}
    plans |= {strategy.plan for strategy in _better_strategies(appraisals)}
    return [each for each in appraisals if each.strategy.plan in plans or each.strategy.order]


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
        verb, amount = _saving(other_total - total)
        if other_total != total:
            amount += f" ({abs(other_total - total) / other_total:.1%})"
        name = name_in_sentence(Strategy(other_test))
        clauses.append(f"{setting} {name} needs {other_total:,}, so the test {verb}s {amount}")
    if equal_total := totals.get(plan.with_weights(None)):
        verb, amount = _saving(equal_total - total)
        clauses.append(
            f"the graph {verb}s {amount} against equal weights" if plan.graph else f"the weights {verb} {amount}"
        )
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}." if clauses else ""


def _other_test(plan: Plan) -> Plan:
    """The plan that shows what a test saves: min-p for the signed Wald test, and that for any other."""
    return plan.with_test("min_p" if plan.test == "signed_wald" else "signed_wald")


def _saving(subjects: int) -> tuple[str, str]:
    """The verb and the amount, for subjects saved or, if negative, added."""
    return "save" if subjects >= 0 else "cost", f"{abs(subjects):,}" if subjects else "none"


def verdict(appraisals: Sequence[Appraisal]) -> str:
    """Which strategy needs the fewest subjects, and whether a simpler one than the chosen will do."""
    if not any(rival.needed and not rival.proviso for rival in appraisals[1:]):
        return ""
    return " ".join(_better_strategies(appraisals).values()) or "None of the other strategies needs clearly fewer."


def _better_strategies(appraisals: Sequence[Appraisal]) -> dict[Strategy, str]:
    """With a sentence each: a simpler strategy that is as good as the chosen, and one that clearly beats both."""
    chosen, *rivals = appraisals
    needs = {rival.strategy: rival.needed for rival in rivals if rival.needed and not rival.proviso}
    to_beat = chosen.needed
    simpler = {
        strategy: needed
        for strategy, needed in needs.items()
        if strategy.complexity < chosen.strategy.complexity and not (to_beat and _clearly_fewer(to_beat, needed))
    }
    sentences = {}
    if simple := _simplest_of_best(simpler):
        how = "better" if _clearly_fewer(needs[simple], to_beat) else "as good"
        sentences[simple] = f"A simpler strategy is {how}: {_title_in_sentence(simple)} needs {needs[simple].total:,}."
        to_beat = needs[simple]
    best = _simplest_of_best(needs)
    if best and _clearly_fewer(needs[best], to_beat):
        sentences[best] = f"The fewest, {needs[best].total:,}, are needed by {_title_in_sentence(best)}."
    return sentences


def _simplest_of_best(needs: Mapping[Strategy, Enrolment]) -> Strategy | None:
    fewest = min((needed.unrounded for needed in needs.values()), default=0)
    as_good = [strategy for strategy, needed in needs.items() if needed.unrounded <= fewest * (1 + AS_GOOD)]
    return min(as_good, key=lambda strategy: (strategy.complexity, needs[strategy].unrounded), default=None)


def _clearly_fewer(needed: Enrolment, than: Enrolment | None) -> bool:
    return than is None or (needed.total < than.total and needed.unrounded * (1 + AS_GOOD) < than.unrounded)


def name_in_sentence(strategy: Strategy) -> str:
    """The name of a strategy's test, with a capital only if it is a person's."""
    return _COMMON_NOUNS.get(strategy.name, strategy.name)


def _title_in_sentence(strategy: Strategy) -> str:
    if strategy.order:
        return f"the fixed order {strategy.variant}"
    test = name_in_sentence(strategy)
    if strategy.plan.graph:
        return f"{test} on your graph"
    return f"{test} with the {strategy.variant}" if strategy.plan.weights else f"{test} with {strategy.variant}"
