"""Tables and sentences on a design's looks: how large the trial is at each, and when it stops."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_fixed, format_number, listed_labels, mention
from swcore.common.messages import listed
from swcore.design.assumptions import Assumptions, stopping_success
from swcore.design.design import arms_of
from swcore.design.success import needs_only_one, success_members
from swcore.inference.base import JointNormalTest
from swcore.inference.registry import INTERSECTION_TESTS
from swcore.inference.sequential.intersection_looks import MAX_JOINT_LOOKS, IntersectionLooks
from swcore.inputs.looks import information_table
from swcore.inputs.plan import TEST_NAMES, TESTS, has_interim_looks
from swcore.inputs.scales import natural_margins
from swcore.planning.design_warnings import first_look_notes
from swcore.planning.outcomes import StoppedPower
from swcore.planning.planned_looks import information_fractions, planned_information, sizes
from swcore.planning.strategies import Appraisal, suits_looks
from swcore.summaries.table import Column, Table, numbers

NO_CALENDAR = (
    "Calendar time is not modelled: more subjects may be enrolled by a look than it analyses, so stopping early need "
    "not save any."
)
RUNS_TO_ITS_END = "These powers allow for the looks, and are those by the final look of a trial that runs to its end."

NEGLIGIBLE_POWER = 0.0005
"""A smaller loss does not show in three decimals."""

_WORTH_A_WARNING = 0.002  # a smaller loss of power is within the numerical error of the power itself
_SAME_SIZE = 0.01  # typed events or subjects this close to the design's differ by rounding


def when_stopped(assumed: Assumptions, appraisal: Appraisal) -> StoppedPower:
    """A strategy's power in the trial that stops as the design says."""
    return appraisal.power.when_stopped(stopping_success(assumed))


def stop_phrase(assumed: Assumptions) -> str:
    """Completes “The trial stops at the first look by which …”."""
    stop, count = stopping_success(assumed), len(assumed.design.names)
    members = success_members(stop, count)
    if len(members) == 1 or needs_only_one(stop):
        return f"{listed_labels(members, 'or')} is rejected"
    return "all hypotheses are rejected" if len(members) == count else f"{listed_labels(members)} are rejected"


def null_phrase(assumed: Assumptions) -> str:
    """The state in which every null hypothesis just holds."""
    design = assumed.design
    margins = natural_margins(assumed.plan.margins_for(len(design.names)), design.ratio)
    return "no effect" if np.array_equal(margins, design.ratio) else "every effect at its margin"


def expected_phrase(assumed: Assumptions, chosen: Appraisal, stopped: StoppedPower) -> str:
    """The expected subjects and events of the analysis at which the trial ends."""
    phrases = []
    for size in sizes(assumed.design, chosen):
        whose = "" if len(size.hypotheses) == len(assumed.design.names) else f" for {listed_labels(size.hypotheses)}"
        what = "events" if size.unit == "events" else "subjects whose follow-up has ended"
        phrases.append(f"{size.expected(stopped):,.0f} {what}{whose}")
    return listed(phrases)


def expected_sentence(assumed: Assumptions, chosen: Appraisal) -> str:
    """For the answer: the chance of stopping early, and the expected size."""
    stopped = when_stopped(assumed, chosen)
    opening = "With that n, the" if assumed.n else "The"
    return (
        f"{opening} trial stops early with probability {stopped.stopping[:-1].sum():.3f}, and its expected size is "
        f"{expected_phrase(assumed, chosen, stopped)}."
    )


def stopping_table(assumed: Assumptions, chosen: Appraisal, under_null: StoppedPower) -> Table:
    """A row for each look with its size and the chance that the trial ends there, and rows for the expected size."""
    stopped = when_stopped(assumed, chosen)
    null = null_phrase(assumed)
    looks = [f"Look {k + 1}" for k in range(len(stopped.stopping) - 1)]
    looks += [f"Look {len(looks) + 1}, final", "Expected, as assumed", f"Expected, {null}"]
    columns = [Column(f"At n = {chosen.power.n:,.0f}", looks)]
    for size in sizes(assumed.design, chosen):
        amounts = [*size.by_look, size.expected(stopped), size.expected(under_null)]
        is_whole_trial = size.unit == "subjects" and len(size.hypotheses) == len(assumed.design.names)
        title = "All arms" if is_whole_trial else listed_labels(size.hypotheses)
        columns.append(numbers(title, amounts, "{:,.0f}".format, group=size.unit.capitalize()))
    for title, ending in (("As assumed", stopped), (null.capitalize(), under_null)):
        chances = [*ending.stopping, np.nan, np.nan]
        columns.append(numbers(title, chances, partial(format_fixed, decimals=3), group="Chance of ending there"))
    return Table(columns)


def stopping_sentence(assumed: Assumptions, chosen: Appraisal) -> str:
    """What that table's sizes are."""
    units = {size.unit for size in sizes(assumed.design, chosen)}
    sentences = [f"The trial stops at the first look by which {stop_phrase(assumed)}."]
    if "subjects" in units:
        sentences.append("Subjects are those of all arms who have reached the outcome or dropped out.")
    if "events" in units and arms_of(assumed.design):
        sentences.append("Events are those of a dose and the control together.")
    if np.isnan(information_table(assumed.plan.looks, len(assumed.design.names))).any():
        sentences.append("A hypothesis’s expected size is that of its latest analysis when the trial ends.")
    return " ".join([*sentences, NO_CALENDAR])


def looks_warnings(assumed: Assumptions, chosen: Appraisal) -> list[str]:
    """Where a first look has few data, the trial stops short of its success, or typed sizes are not the design's."""
    if not has_interim_looks(assumed.plan):
        return []
    first = np.nanmin(information_fractions(assumed.plan, len(assumed.design.names)), axis=1)
    notes = first_look_notes(assumed.design, chosen.power.n, first)
    to_the_end = chosen.power.for_success(assumed.success)
    stopped = when_stopped(assumed, chosen).for_success(assumed.success)
    if to_the_end - stopped > _WORTH_A_WARNING:
        notes.append(
            f"The size is for a trial that runs on until it has its success. If it stops once {stop_phrase(assumed)}, "
            f"the power for that success is {stopped:.3f} and not {to_the_end:.3f}, at n = {chosen.power.n:,.0f}."
        )
    return notes + _typed_size_notes(assumed, chosen)


def _typed_size_notes(assumed: Assumptions, chosen: Appraisal) -> list[str]:
    names = assumed.design.names
    typed = np.nanmax(information_table(assumed.plan.looks, len(names)), axis=1)
    analysed = np.nanmax(planned_information(assumed.design, chosen), axis=1)
    differences = []
    for size in sizes(assumed.design, chosen):
        final = np.nanmax(size.by_look)
        all_alike = np.ptp(typed[list(size.hypotheses)]) == 0
        for j in size.hypotheses:
            if not np.isclose(typed[j], [final, analysed[j]], rtol=_SAME_SIZE).any() and not np.isclose(typed[j], 1):
                whose = listed_labels(size.hypotheses) if all_alike else mention(names, j)
                differences.append(f"{typed[j]:,g} for {whose}, where the design has {final:,.0f} {size.unit}")
    if not differences:
        return []
    return [
        f"The planned information ends at {', and at '.join(dict.fromkeys(differences))}. Only its fractions are used: "
        "the size follows from the target power, or from the planned n."
    ]


def comparison_notes(assumed: Assumptions, appraisals: Sequence[Appraisal]) -> list[str]:
    """How to read a comparison of strategies over looks, and which tests it lacks."""
    plan, count = assumed.plan, len(assumed.design.names)
    if not has_interim_looks(plan) or count == 1:
        return []
    sentences = [
        "Every strategy has these looks, and is compared by its largest size.",
        "The fixed order that is offered is the best for a single look.",
    ]
    left_out = [test for test in TESTS if not suits_looks(plan.with_weights(None).with_test(test), count)]
    joint = [test for test in left_out if isinstance(INTERSECTION_TESTS[test], JointNormalTest)]
    for test in left_out:
        if test not in joint:
            sentences.append(f"{TEST_NAMES[test]} is left out, since its level over several looks is not proved.")
    if joint:
        sentences.append(
            f"The joint tests ({', '.join(TEST_NAMES[test] for test in joint)}) are left out, since they need every "
            f"hypothesis at every look, one spending function, and {MAX_JOINT_LOOKS} looks at most."
        )
    else:
        sentences.append(
            "A joint test spends the whole α from the first look, and Bonferroni spends each share, which is slower "
            "under O’Brien–Fleming spending. So part of signed Wald’s early gain comes from the spending: min-p, which "
            "spends alike, shows how much."
        )
    return [" ".join(sentences), *extension_notes(appraisals[1:], unless_in=appraisals[0].power.notes)]


def extension_notes(appraisals: Sequence[Appraisal], unless_in: tuple[str, ...] = ()) -> list[str]:
    """What the joint tests among these strategies assume over looks."""
    notes = []
    for appraisal in appraisals:
        if has_interim_looks(appraisal.strategy.plan):
            notes += IntersectionLooks(appraisal.strategy.plan, len(appraisal.power.names)).assumption_notes()
    return [note for note in dict.fromkeys(notes) if note not in unless_in]


def look_size_sentences(assumed: Assumptions, chosen: Appraisal) -> list[str]:
    """For the protocol: when each hypothesis is analysed, and on how many subjects if that is not all of them."""
    fractions = information_fractions(assumed.plan, len(assumed.design.names))
    information = planned_information(assumed.design, chosen)
    sentences = []
    for size in sizes(assumed.design, chosen):
        looks = np.flatnonzero(~np.isnan(size.by_look))
        when = f"after {_counts(size.by_look)} events"
        if size.unit == "subjects":
            when = f"when {_counts(size.by_look)} subjects in all arms have reached the outcome or dropped out"
        plural = "s" if len(looks) > 1 else ""
        planned = listed(map(format_number, fractions[size.hypotheses[0], looks]))
        sentences.append(
            f"{listed_labels(size.hypotheses)} will be analysed at look{plural} {listed(str(k + 1) for k in looks)}, "
            f"at the information fraction{plural} {planned}: {when}."
        )
        fewer: dict[str, list[int]] = {}
        for j in size.hypotheses:
            if _counts(information[j]) != _counts(size.by_look):
                fewer.setdefault(_counts(information[j]), []).append(j)
        for counts, alike in fewer.items():
            whose = listed_labels(alike)
            sentences.append(f"For {whose}, that is {counts} analysed subjects in the two arms compared.")
    return [*sentences, "These numbers are rounded up."]


def _counts(by_look: Floats) -> str:
    return listed(f"{amount:,.0f}" for amount in by_look[~np.isnan(by_look)])
