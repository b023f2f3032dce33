"""Keeping an example's numbers apart from the user's. A sheet lists the cells that are still the example's."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from swcore.common.formatting import label, listed_labels
from swcore.common.messages import InputError, Note, listed
from swcore.drafts.cells import with_edits
from swcore.drafts.converting import converted
from swcore.drafts.forms import FORMS
from swcore.drafts.sheet_filling import sheet_of_design, sheet_of_estimates
from swcore.drafts.worksheet import N_PLACE, Place, Row, Worksheet, blank_matrix
from swcore.paper.examples import EXAMPLES, THIRD_STUDY, Example

_THIRD_STUDY = "The paper’s third study"
_SOURCES = {example.title: example.source for example in EXAMPLES} | {
    _THIRD_STUDY: "The third study of Pipper, Nordland and Holst (2025), which mirrors the FLOW trial."
}
_PLAN_FIELDS = ("margin", "direction", "weight")
_ESTIMATE_FIELDS = ("value", "pvalue")
_OTHER_PARTS = {"n": "n", "margin": "the margins", "direction": "the directions", "weight": "the weights"}


def example_sheet(example: Example) -> Worksheet:
    """An example analysis, with every cell marked as the example's."""
    sheet = sheet_of_estimates(example.estimates, example.plan)
    return marked(converted(sheet, "sigma") if example.per_subject else sheet, example.title)


def example_design() -> Worksheet:
    """The example design, likewise."""
    return marked(sheet_of_design(THIRD_STUDY.design, THIRD_STUDY.plan), _THIRD_STUDY)


def is_example(sheet: Worksheet) -> bool:
    """Whether all of a sheet's numbers are an example's. Its plan may have been played with."""
    return _number_places(sheet) <= sheet.borrowed


def example_note(sheet: Worksheet) -> Note | None:
    """What a reader of the sheet's results must know about where its numbers come from."""
    if is_example(sheet):
        return Note(f"Example. {_SOURCES.get(sheet.example, '')}", "example")
    if parts := borrowed_parts(sheet):
        return Note(f"Partly an example. These still come from “{sheet.example}”: {listed(parts)}.", "example")
    return None


def borrowed_parts(sheet: Worksheet) -> list[str]:
    """The numbers and choices that are still an example's, in words."""
    parts = []
    estimates = sorted({j for j, field in sheet.borrowed if field in _ESTIMATE_FIELDS})
    if estimates:
        plural = "s" if len(estimates) > 1 else ""
        parts.append(f"the {sheet.word_for('value')}{plural} of {listed_labels(estimates)}")
    if covariance := _borrowed_covariance(sheet):
        parts.append(covariance)
    fields = {field for _, field in sheet.borrowed}
    return parts + [words for field, words in _OTHER_PARTS.items() if field in fields]


def _borrowed_covariance(sheet: Worksheet) -> str | None:
    places = {place for place in _number_places(sheet) if place[1] not in _ESTIMATE_FIELDS}
    borrowed = places & sheet.borrowed
    if not borrowed:
        return None
    if FORMS[sheet.form].correlations and all(isinstance(column, int) for _, column in borrowed):
        return "the correlations"
    return "the covariance" if borrowed == places else "part of the covariance"


def refuse_example_leftovers(sheet: Worksheet) -> None:
    """Refuse estimates that are all the user's, with other numbers that an example has left behind."""
    parts = borrowed_parts(sheet)
    if parts and not any(field in _ESTIMATE_FIELDS for _, field in sheet.borrowed):
        raise InputError(
            f"The {sheet.word_for('value')}s are yours, but these are still the example’s: {listed(parts)}. "
            "Replace them, or say that you keep them."
        )


def without_example(sheet: Worksheet) -> Worksheet:
    """The sheet with the example's cells emptied, and its part of the plan back at the defaults."""
    rows = list(sheet.rows)
    blank = blank_matrix(len(rows), sheet.form)
    emptied = {}
    for j, column in sheet.borrowed - {N_PLACE}:
        if isinstance(column, str):
            rows[j] = replace(rows[j], **{column: getattr(Row(label([j])), column)})
        else:
            emptied[j, column] = blank[j][column]
    n = "" if N_PLACE in sheet.borrowed else sheet.typed_n
    return unmarked(replace(sheet, rows=tuple(rows), matrix=with_edits(sheet.matrix, emptied), typed_n=n))


def unmarked(sheet: Worksheet) -> Worksheet:
    """The sheet with all its cells as the user's."""
    return replace(sheet, example="", borrowed=frozenset())


def recognised(sheet: Worksheet) -> Worksheet:
    """A sheet from a file or an older link, which do not list an example's cells, with those marked.

    A name or a round number may match by chance. So it takes all the numbers with a name, or an estimate with some
    of the covariance.
    """
    for example in [example_design()] if sheet.is_design else map(example_sheet, EXAMPLES):
        try:
            example = converted(example, sheet.form)
        except InputError:  # per-subject Σ̂ needs an n
            continue
        same = frozenset(place for place in example.borrowed if _same(_cell(sheet, place), _cell(example, place)))
        matching = {place[1] for place in same if _cell(sheet, place) not in (0, 1)}
        all_numbers = _number_places(sheet) <= same
        some_covariance = matching - {"value", "name", "n", *_PLAN_FIELDS}
        if (all_numbers and "name" in matching) or ("value" in matching and some_covariance):
            return replace(sheet, example=example.example, borrowed=same).without_notes("example")
    return sheet


def marked(sheet: Worksheet, title: str) -> Worksheet:
    """The sheet with all its cells as those of the example with this title."""
    places = _number_places(sheet)
    for j, row in enumerate(sheet.rows):
        places |= {(j, field) for field in ("name", *_PLAN_FIELDS) if getattr(row, field) != getattr(Row(""), field)}
    if sheet.typed_n != "":
        places.add(N_PLACE)
    return replace(sheet, example=title, borrowed=frozenset(places))


def _number_places(sheet: Worksheet) -> set[Place]:
    """All cells that hold numbers. Correlations that are left unknown hold none."""
    places = {place for j in range(len(sheet.rows)) for place in sheet.number_places(j)}
    if sheet.lacks_correlations and FORMS[sheet.form].correlations:
        return places
    return places | set(permutations(range(len(sheet.rows)), 2))


def _cell(sheet: Worksheet, place: Place) -> object:
    j, field = place
    if place == N_PLACE:
        return sheet.typed_n
    if j >= len(sheet.rows) or (isinstance(field, int) and field >= len(sheet.rows)):
        return None
    return sheet.matrix[j][field] if isinstance(field, int) else getattr(sheet.rows[j], field)


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return bool(np.isclose(first, second, rtol=1e-9, atol=0))
    return first == second
