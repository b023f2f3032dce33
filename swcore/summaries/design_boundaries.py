"""A design's boundaries as a protocol tabulates them: z, nominal p and effect size, for each level of α."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from swcore.common.formatting import format_fixed, format_number, format_weights, label, numbered
from swcore.common.progress import Progress, part
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design, arms_of, comparisons_of
from swcore.inference.sequential.intersection_looks import IntersectionLooks
from swcore.inputs.scales import natural_margins
from swcore.planning.planned_looks import Boundaries, boundaries_by_level, stopped_under_null
from swcore.planning.sample_size import expected_events
from swcore.planning.sequential_power import SequentialPowerModel
from swcore.planning.strategies import Appraisal
from swcore.summaries.design_looks import stopping_sentence, stopping_table
from swcore.summaries.input_tables import show_input
from swcore.summaries.strategy_tables import by_look_sentence, by_look_table
from swcore.summaries.table import Column, Table, numbers

MOST_LEVELS = 8
"""For one hypothesis in a printed table. That is all that four hypotheses with any weights can reach."""

_MOST_INTERSECTIONS = 15  # all those of four hypotheses, on any graph
_LOOKS_ACROSS = 3  # with three columns each, these fit a printed page

_three_digits = partial(format_number, digits=3)


@dataclass(frozen=True)
class CaptionedTables:
    """`tables` with their captions, and the `notes` that say how to read them."""

    tables: list[tuple[str, Table]]
    notes: list[str]

    def __str__(self) -> str:
        return "\n\n".join([*(f"{caption}\n{table.to_text()}" for caption, table in self.tables), *self.notes])


def looks_tables(assumed: Assumptions, chosen: Appraisal, *, progress: Progress | None = None) -> CaptionedTables:
    """For the report and the command: when the trial stops, its power by look, and the boundaries."""
    under_null = stopped_under_null(assumed, chosen.power.n, progress=part(progress, 0, 0.5))
    boundaries = boundary_tables(assumed, chosen, progress=part(progress, 0.5, 1))
    tables = [
        (stopping_sentence(assumed, chosen), stopping_table(assumed, chosen, under_null)),
        (by_look_sentence(assumed, chosen), by_look_table(assumed, chosen)),
    ]
    return CaptionedTables(tables + boundaries.tables, boundaries.notes)


def boundary_tables(assumed: Assumptions, chosen: Appraisal, *, progress: Progress | None = None) -> CaptionedTables:
    """Those of each hypothesis and, under a joint test, the intersections' nominal levels."""
    design = assumed.design
    tables = []
    for j, boundaries in enumerate(boundaries_by_level(design, chosen, MOST_LEVELS, progress=part(progress, 0, 0.5))):
        for first in range(0, len(boundaries.looks), _LOOKS_ACROSS):
            caption = f"{numbered(design.names)[j]}, continued." if first else _caption(assumed, j, boundaries)
            tables.append((caption, _hypothesis_table(design, j, boundaries, first)))
    notes = [_reading_note(design)]
    model = SequentialPowerModel(design, chosen.strategy.plan)
    if model.count > 1:
        notes.append(_decision_note(model.intersections))
    if 0 < model.intersections.joint.sum() <= _MOST_INTERSECTIONS:
        caption = (
            "The intersections that are tested jointly. A look rejects one if its single-look p-value is at most this "
            "nominal level. The levels are for the assumed correlations, and are good to about 2%."
        )
        if chosen.strategy.plan.graph:
            caption += " Each is listed by the members that have a share of α in it."
        tables.append((caption, _intersections_table(model, part(progress, 0.5, 1))))
    return CaptionedTables(tables, notes)


def all_boundaries(design: Design, chosen: Appraisal, *, progress: Progress | None = None) -> Table:
    """For a spreadsheet: a row for every hypothesis, level and look."""
    names, rows = [], []
    for name, each in zip(numbered(design.names), boundaries_by_level(design, chosen, progress=progress), strict=True):
        for (i, k), z in np.ndenumerate(each.z):
            names.append(name)
            rows.append((each.levels[i], each.looks[k] + 1, each.information[k], z, ndtr(-z), each.effects[i, k]))
    titles = ("One-sided α", "Look", "Events or analysed subjects", "z", "Nominal p", "Effect")
    columns = [numbers(title, values, format_number) for title, values in zip(titles, np.array(rows).T, strict=True)]
    return Table([Column("Hypothesis", names), *columns])


def _caption(assumed: Assumptions, j: int, boundaries: Boundaries) -> str:
    design, count = assumed.design, len(assumed.design.names)
    title = numbered(design.names)[j]
    if not boundaries.level_count:
        return f"{title} is never tested on its own."
    measure = "ratio" if design.ratio[j] else "difference"
    if design.protocol:
        measure = design.protocol.endpoints[j].measure
    margin = natural_margins(assumed.plan.margins_for(count), design.ratio)[j]
    side = "above" if assumed.plan.signs_for(count)[j] > 0 else "below"
    caption = f"{title}. The {measure} must be at or {side} the effect shown, for a margin of {show_input(margin)}."
    if boundaries.level_count > len(boundaries.levels):
        caption += (
            f" These are {len(boundaries.levels)} of its {boundaries.level_count} levels, from the lowest to the "
            "highest. The CSV file of the Design page has all."
        )
    return caption


def _hypothesis_table(design: Design, j: int, boundaries: Boundaries, first: int) -> Table:
    """A row for each level, and columns for a few looks from the `first`."""
    unit = "events" if j in expected_events(design, 1) else "subjects analysed"
    columns = [numbers("One-sided α", boundaries.levels, format_number)]
    for k, look in list(enumerate(boundaries.looks))[first : first + _LOOKS_ACROSS]:
        group = f"Look {look + 1}: {boundaries.information[k]:,.0f} {unit}"
        z, effects = boundaries.z[:, k], boundaries.effects[:, k]
        z_cells = [format_fixed(value, 3) if np.isfinite(value) else "none" for value in z]
        effect_cells = ["none" if np.isnan(effect) else format_number(effect) for effect in effects]
        columns += [
            Column("z", z_cells, z.tolist(), group, marked=True),
            numbers("Nominal p", ndtr(-z), _three_digits, group=group),
            Column("Effect", effect_cells, effects.tolist(), group),
        ]
    return Table(columns)


def _intersections_table(model: SequentialPowerModel, progress: Progress) -> Table:
    weighting = model.weighting
    joint = np.flatnonzero(model.intersections.joint)
    members = {row: np.flatnonzero(weighting.members[row]).tolist() for row in joint}
    rows = sorted(members, key=lambda row: (-len(members[row]), members[row]))
    shares = [format_weights(weighting.shares[row, members[row]]) for row in rows]
    columns = [
        Column("Intersection", [label(members[row]) for row in rows]),
        Column("Shares" if model.plan.graph else "Weights", shares),
        numbers("One-sided α", model.plan.alpha * weighting.joint_share[rows], format_number),
    ]
    for k, look in enumerate(model.boundaries(progress)):
        columns.append(numbers(f"Look {k + 1}", look.nominal_level[rows], _three_digits, group="Nominal level"))
    return Table(columns)


def _reading_note(design: Design) -> str:
    sentences = [
        "The z-scores and one-sided nominal p-values are for the planned information fractions, before the events and "
        "subjects are rounded up. They will be recomputed from the information observed. An effect is the estimate "
        "that gives that z-score with the stated events or subjects, if the control arm and the variability are as "
        "assumed: it is a guide, and the test decides."
    ]
    some_left_out = arms_of(design) or any(comparison.dropout for comparison in comparisons_of(design))
    if some_left_out and len(expected_events(design, 1)) < len(design.names):
        sentences.append("The subjects analysed are those of the two arms compared who do not drop out.")
    return " ".join(sentences)


def _decision_note(intersections: IntersectionLooks) -> str:
    if not intersections.joint.any():
        return (
            "A hypothesis is rejected when it crosses the boundary for the level that it holds. Its level rises as "
            "other hypotheses are rejected and pass their α on."
        )
    note = (
        "Under this test, a hypothesis’s boundaries are those of the intersections that test it on its own. Crossing "
        "them is not enough: every intersection that holds it must be rejected too. Those that are tested jointly have "
        "nominal levels of their own, and one hypothesis’s must not be used for them."
    )
    if (joint := intersections.joint.sum()) > _MOST_INTERSECTIONS:
        note += f" There are {joint} of them, which is too many to list."
    return note
