"""A workbook to and from a link, whose format `storage/link.py` states."""

from collections.abc import Callable, Iterable, Sized
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from swcore.boundaries.spending import SPENDING_NAMES
from swcore.common.checks import number, option
from swcore.common.messages import InputError
from swcore.design.endpoints import KINDS
from swcore.design.success import SUCCESS_WORDS, AnyOf, Success
from swcore.drafts.cells import Cell, Matrix
from swcore.drafts.example_cells import recognised
from swcore.drafts.forms import ANALYSIS_FORMS, DESIGN_FORMS, Form
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.hypothesis_row import CHOICES, Row
from swcore.drafts.look_cells import LookCells
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.drafts.workbook import Workbook
from swcore.drafts.worksheet import N_PLACE, Place, Worksheet
from swcore.inputs.plan import TESTS
from swcore.inputs.source import Source, read_source
from swcore.storage import link

_Draft = TypeVar("_Draft")


def _paired(keys: Iterable[str], fields: str) -> dict[str, str]:
    return dict(zip(fields.split(), keys, strict=True))


# The link's key for each field of the drafts. The fields are listed in the order of the keys, and have the same names
# but for `typed_n` and `plan_draft`. They are listed all the same, so that renaming a field changes no link.
_KEYS: dict[type, dict[str, str]] = {
    Workbook: _paired(link.WORK, "analysis design n power success notes has_design title interim_example stop_for"),
    Worksheet: _paired(
        link.SHEET, "rows matrix form typed_n plan_draft notes example borrowed dropout scenarios look_results source"
    ),
    Row: _paired(
        link.ROW,
        "name value margin direction weight spread kind lower upper level pvalue side df "
        "endpoint variant control spread_treated accrual follow_up dispersion dropout yearly_dropout test arm "
        "information",
    ),
    PlanDraft: _paired(link.PLAN, "test alpha two_sided graph looks"),
    GraphCells: _paired(link.GRAPH, "shares edges"),
    LookCells: _paired(link.LOOKS, "information spending parameter times look_back"),
    Source: _paired(link.SOURCE, "files choices tables numbers"),
    ScenarioCells: _paired(link.SCENARIO, "name effects correlation"),
}


def to_link(book: Workbook) -> str:
    """The text that `from_link` reads. Work that is too large for a link is refused."""
    return link.packed(_written(book))


def from_link(text: str) -> Workbook:
    """The workbook in a link of any version."""
    version, work = link.unpacked(text)
    try:
        book = _read(
            Workbook,
            work,
            analysis=partial(_sheet, forms=ANALYSIS_FORMS),
            design=partial(_sheet, forms=DESIGN_FORMS),
            success=_success,
            stop_for=lambda value: None if value is None else _success(value),
            interim_example=lambda part: part and _sheet(part, ANALYSIS_FORMS),
        )
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
        raise InputError(link.DAMAGED) from None
    if version == 1:  # it does not list an example's cells
        return replace(book, analysis=recognised(book.analysis), design=recognised(book.design))
    return book


def _written(value: Any) -> Any:
    """Part of a workbook in the link's terms. A field without a key is a KeyError, and is never dropped."""
    if type(value) in _KEYS:
        fields = dict(vars(value))
        if isinstance(value, Worksheet):  # a design's allocation is written where an analysis has its n
            allocation = fields.pop("typed_allocation")
            fields["typed_n"] = allocation if value.is_design else value.typed_n
        return {_KEYS[type(value)][field]: _written(entry) for field, entry in fields.items()}
    if isinstance(value, AnyOf):
        return {"any": list(value.any)}
    if isinstance(value, frozenset):
        return sorted(map(_written_place, value), key=str)
    if isinstance(value, tuple):
        return [_written(entry) for entry in value]
    return value


def _written_place(place: Place) -> list[Any]:
    if place == N_PLACE:
        return link.N_CELL
    j, column = place
    return [j, _KEYS[Row][column] if isinstance(column, str) else column]


def _read(draft: type[_Draft], part: link.Part, /, **readers: Callable[[Any], object]) -> _Draft:
    """A draft from its part of a link. A field that has no reader is a flag or a text if so typed, and else a cell."""
    readers = {field: kind for field, kind in draft.__annotations__.items() if kind in (bool, str)} | readers
    return draft(**{field: readers.get(field, _cell)(part[key]) for field, key in _KEYS[draft].items()})


def _cell(value: object) -> Cell:
    return value if isinstance(value, str) else number(value, "A cell")


def _cells(values: Any) -> tuple[Cell, ...]:
    return tuple(map(_cell, values))


def _matrix(lines: Any) -> Matrix:
    return tuple(map(_cells, lines))


def _one_of(options: Iterable[str]) -> Callable[[object], str]:
    return lambda value: option(value, "A choice", list(options))


def _success(value: Any) -> Success:
    if isinstance(value, dict):
        return AnyOf(tuple(map(int, value["any"])))
    return option(value, "Success", SUCCESS_WORDS) if isinstance(value, str) else tuple(map(int, value))


def _graph(part: link.Part | None) -> GraphCells | None:
    return _read(GraphCells, part, shares=_cells, edges=_matrix) if part else None


def _looks(part: link.Part | None) -> LookCells | None:
    def names(values: Any) -> tuple[str, ...]:
        return tuple(map(_one_of(SPENDING_NAMES), values))

    if not part:
        return None
    return _read(LookCells, part, information=_matrix, spending=names, parameter=_cells, times=_matrix)


def _sheet(part: link.Part, forms: tuple[Form, ...]) -> Worksheet:
    choices = {field: _one_of(("", *options)) for field, options in CHOICES.items()}
    choices |= {"test": _one_of(("", "t", "score"))}
    sheet = _read(
        Worksheet,
        part,
        rows=lambda rows: tuple(_read(Row, row, endpoint=_one_of(KINDS), **choices) for row in rows),
        matrix=_matrix,
        form=_one_of(forms),
        plan_draft=lambda plan: _read(PlanDraft, plan, test=_one_of(TESTS), graph=_graph, looks=_looks),
        notes=tuple,
        look_results=lambda parts: tuple(_sheet(look, ANALYSIS_FORMS) for look in parts),
        source=lambda record: None if record is None else read_source(record),
        borrowed=lambda places: frozenset(map(tuple, places)),
        scenarios=lambda parts: tuple(_read(ScenarioCells, each, effects=_cells) for each in parts),
    )
    if sheet.is_design:
        sheet = replace(sheet, typed_n="", typed_allocation=sheet.typed_n)
    _check_sizes(sheet)
    _check_arms(sheet)
    size = len(sheet.rows)
    columns: list[str | int] = [*_KEYS[Row], *range(size)]
    places = [N_PLACE, *((j, column) for j in range(size) for column in columns)]
    return replace(sheet, borrowed=frozenset(p for p in places if tuple(_written_place(p)) in sheet.borrowed))


def _check_sizes(sheet: Worksheet) -> None:
    """Refuse a sheet whose parts do not have an entry for each hypothesis."""
    size = len(sheet.rows)
    one_entry_each: list[Sized] = [sheet.matrix, *sheet.matrix, *(scenario.effects for scenario in sheet.scenarios)]
    one_entry_each += [look.rows for look in sheet.look_results]
    if sheet.graph:
        one_entry_each += [sheet.graph.shares, sheet.graph.edges, *sheet.graph.edges]
    if looks := sheet.plan_draft.looks:
        one_or_each: list[Sized] = [looks.information, looks.spending, looks.parameter]
        if looks.times:
            one_or_each.append(looks.times)
        one_entry_each += [entries for entries in one_or_each if len(entries) != 1]
        if len({len(line) for line in (*looks.information, *looks.times)}) != 1:
            raise InputError(link.DAMAGED)
    if not 1 <= size <= sheet.limit or any(len(entries) != size for entries in one_entry_each):
        raise InputError(link.DAMAGED)


def _check_arms(sheet: Worksheet) -> None:
    """Refuse rows that do not list each endpoint for every arm in turn."""
    arms = [row.arm for row in sheet.rows]
    if any(arms) and not (sheet.form == "endpoints" and all(arms) and arms == [*sheet.arms] * len(sheet.endpoint_rows)):
        raise InputError(link.DAMAGED)
