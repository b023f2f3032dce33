"""The tables and sentences that present a test over interim looks."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from swcore.common.formatting import format_fixed, format_number, label, mention, numbered
from swcore.common.messages import descriptions_among, listed, printed_notes, warnings_among
from swcore.common.progress import Progress, part
from swcore.estimation.choices.comparing import changed_choices_warnings
from swcore.inference.sequential.boundary_table import BoundaryTable, boundary_table
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.sequential_test import (
    SequentialResult,
    by_look_frame,
    closed_test_over_looks,
    decision_at,
    format_adjusted,
)
from swcore.inputs.plan import TEST_NAMES, Plan
from swcore.summaries.bounds_text import interval_columns
from swcore.summaries.table import Column, Table, numbers

REPEATED_P = "A repeated p-value is the smallest α at which that look’s z-score reaches the hypothesis’s own boundary."

_NAMED_UP_TO = 2  # hypotheses in the sentence on what is needed; more go by their numbers

_three_digits = partial(format_number, digits=3)


def opening_sentence(table: BoundaryTable) -> str:
    """What stands in for a conclusion before the first look."""
    return f"None of the {len(table.z)} looks has results yet, so nothing is tested."


def deciding_test_sentence(plan: Plan) -> str:
    """Which intersection test the decisions rest on."""
    return f"Intersection test: {TEST_NAMES[plan.test]}{', on the graph' if plan.graph else ''}."


def interim_warnings(interim: InterimAnalysis, result: SequentialResult | None) -> list[str]:
    """All that calls for care in reading the result or, before there is one, the boundaries."""
    notes = result.notes if result else interim.intersections().assumption_notes()
    return [*changed_choices_warnings(interim.results), *warnings_among(notes)]


def outlook_sentences(table: BoundaryTable) -> str:
    """What follows a conclusion: any rejection on the data of an earlier look, and what is needed next."""
    on_earlier_data = [
        f"{label([j])} is rejected on its data of look {earlier.look + 1}, where z = "
        f"{format_fixed(table.z[earlier.look, j])} reaches a boundary that has since dropped to "
        f"{format_fixed(earlier.boundary)}."
        for j, earlier in table.earlier_data.items()
    ]
    return " ".join([*on_earlier_data, _next_sentences(table)])


def _next_sentences(table: BoundaryTable) -> str:
    """What each hypothesis that is not rejected needs at its next look."""
    left = [j for j, look in enumerate(table.rejected_at) if look is None]
    if not left:
        return "No hypothesis is left to test."
    if table.done == len(table.z):
        return "That was the final look."
    if not table.done and np.isnan(table.boundary).all():
        return (
            f"The {TEST_NAMES[table.plan.test]} test’s boundaries depend on the correlations, which come with the "
            "first look. Until then, each hypothesis is shown with its lowest boundary."
        )
    sentences, ended = [], []
    by_look: dict[int, list[int]] = {}
    for j in left:
        if to_come := np.flatnonzero(~np.isnan(table.information[table.done :, j])).tolist():
            by_look.setdefault(table.done + to_come[0], []).append(j)
        else:
            ended.append(j)
    for look, hypotheses in sorted(by_look.items()):
        needs = _needs(table, look, hypotheses, named=len(left) <= _NAMED_UP_TO)
        sentences.append(f"At look {look + 1}, with the planned information, {listed(needs)}.")
    if any(table.boundary[look, j] > table.lowest[look, j] for look in by_look for j in by_look[look]):
        sentences.append("Strong results for the other hypotheses can lower what is needed.")
    return " ".join([*sentences, *(_ended_sentence(table, j) for j in ended)])


def _needs(table: BoundaryTable, look: int, hypotheses: list[int], *, named: bool) -> list[str]:
    """A clause for each boundary at a look, with the hypotheses that have it."""
    by_need: dict[tuple[str, str], list[str]] = {}
    for j in hypotheses:
        boundary = table.boundary[look, j]
        if boundary == np.inf:
            need = ("has", f"no α {'yet' if np.isfinite(table.lowest[look, j]) else 'to spend'}")
        else:
            need = ("needs", f"z ≥ {_format_z(table, boundary)} (nominal p ≤ {_three_digits(ndtr(-boundary))})")
        by_need.setdefault(need, []).append(mention(table.names, j) if named else label([j]))
    plural = {"has": "have", "needs": "each need"}
    return [f"{listed(who)} {plural[verb] if len(who) > 1 else verb} {what}" for (verb, what), who in by_need.items()]


def _ended_sentence(table: BoundaryTable, j: int) -> str:
    usable = np.flatnonzero(~np.isnan(table.z[:, j]))
    if not (table.plan.looks and table.plan.looks.look_back):
        usable = usable[-1:]
    if (table.z[usable, j] >= table.lowest[usable, j]).any():
        return f"{label([j])} has had its last look, and is rejected on those data if enough α is passed to it."
    return f"{label([j])} has had its last look, and cannot be rejected."


def printed_result(interim: InterimAnalysis, progress: Progress | None) -> str:
    """The decisions so far and what is needed next, for a terminal."""
    result = closed_test_over_looks(interim, progress=part(progress, 0, 0.5)) if interim.results else None
    table = boundary_table(interim, result, progress=part(progress, 0.5, 1))
    opening = repr(replace(result, notes=())) if result else opening_sentence(table)
    notes = [*interim_warnings(interim, result), *descriptions_among(result.notes if result else ())]
    return "\n".join([opening, *printed_notes(notes), outlook_sentences(table)])


def decisions_table(result: SequentialResult) -> Table:
    """A row for each hypothesis, as at the latest look that analysed it."""
    frame = result.to_frame()
    columns = [
        Column("Hypothesis", numbered(result.names)),
        numbers("Look", frame["look"].astype(float) + 1, format_number, minor=True),
    ]
    if frame["estimate"].notna().any():
        columns.append(numbers("Estimate", frame["estimate"], _three_digits, minor=True))
        columns += interval_columns("Repeated", frame["lower"], frame["upper"], result.plan.alpha, ends_apart=False)
    columns += [
        numbers("z", frame["z"], format_fixed),
        numbers("Adjusted p", result.adjusted_pvalues, partial(format_adjusted, alpha=result.plan.alpha), marked=True),
        Column("Decision", list(map(_decision, result.rejected_at))),
    ]
    return Table(columns)


def intervals_sentence(result: SequentialResult) -> str:
    """How to read the repeated confidence intervals, if there are any."""
    if result.to_frame()["estimate"].isna().all():
        return ""
    return "A repeated interval allows for all of its hypothesis’s looks, but not for the other hypotheses."


def results_table(result: SequentialResult, *, ends_apart: bool = False) -> Table:
    """A row for each hypothesis at each of its looks. For a spreadsheet, `ends_apart` splits the interval."""
    alpha = result.plan.alpha
    frame = by_look_frame(result)
    titles = dict(zip(result.names, numbered(result.names), strict=True))
    frame = frame.sort_values("hypothesis", key=lambda names: names.map(result.names.index), kind="stable")
    columns = [
        Column("Hypothesis", [titles[name] for name in frame["hypothesis"]]),
        numbers("Look", frame["look"] + 1, format_number),
    ]
    if frame["estimate"].notna().any():
        columns.append(numbers("Estimate", frame["estimate"], format_number))
        columns += interval_columns("Repeated", frame["lower"], frame["upper"], alpha, ends_apart=ends_apart)
    show = partial(format_adjusted, alpha=alpha)
    columns += [
        numbers("Nominal p", ndtr(-frame["z"]), _three_digits),
        numbers("Repeated p", frame["repeated_pvalue"], show),
        numbers("Adjusted p", frame["adjusted_pvalue"], show, marked=True),
    ]
    return Table(columns)


def boundaries_table(table: BoundaryTable) -> Table:
    """A row for each hypothesis at each of its looks, past and to come."""
    hypotheses, looks = np.nonzero(~np.isnan(table.information.T))
    titles = numbered(table.names)
    show = partial(_format_z, table)
    amounts = table.information[looks, hypotheses]
    information = [
        format_number(amount) + ("" if look < table.done else " planned")
        for amount, look in zip(amounts, looks, strict=True)
    ]
    columns = [
        Column("Hypothesis", [titles[j] for j in hypotheses]),
        numbers("Look", looks + 1, format_number),
        Column("Information", information, amounts.tolist()),
    ]
    for group, z in (("Observed", table.z), ("Boundary", table.boundary)):
        if not np.isnan(z).all():
            style = {"group": group, "marked": group == "Boundary"}
            columns.append(numbers("z", z[looks, hypotheses], show, **style))
            columns.append(numbers("Nominal p", ndtr(-z[looks, hypotheses]), _three_digits, **style))
    if len(titles) > 1:
        for title, z in (("Initial z", table.initial), ("Lowest z", table.lowest)):
            if not np.isnan(z).all():
                columns.append(numbers(title, z[looks, hypotheses], show, minor=True))
    return Table(columns)


def boundaries_sentence(table: BoundaryTable) -> str:
    """What the columns of `boundaries_table` are."""
    sentences = ["A look rejects a hypothesis if its z-score reaches the boundary. Nominal p-values are one-sided."]
    if len(table.names) > 1:
        sentences.append(
            "A past boundary allows for the other hypotheses’ results, and one to come for what is rejected so far. "
            "The initial boundary applies with no help from the others. The lowest applies once all the others "
            "are rejected."
        )
    if table.correlations:
        sentences.append("Boundaries are good to about 0.01, and those to come take the latest correlations.")
    return " ".join(sentences)


def _decision(look: int | None) -> str:
    words = decision_at(look).replace("look ", "look\N{NO-BREAK SPACE}")
    return words if look is None else f"✓ {words}"


def _format_z(table: BoundaryTable, z: float) -> str:
    decimals = 2 if table.correlations else 3  # a joint test's boundaries are sampled
    return format_fixed(z, decimals) if np.isfinite(z) else "none"
