"""Putting results into a look: pasted, from the Estimates page, or from a trial's files. They are matched by name."""

from collections.abc import Sequence
from dataclasses import replace

from swcore.common.checks import hypothesis_names, positive
from swcore.common.formatting import label
from swcore.common.messages import InputError, as_note, counted, listed, shown
from swcore.drafts.cells import read_fraction
from swcore.drafts.example_cells import borrowed_parts
from swcore.drafts.look_sheets import cleared, filled_rows, look_sheet, planned_rows, with_look_sheet, with_rows
from swcore.drafts.paste_parts import Paste, places_by_name
from swcore.drafts.pasting import check_same_scale, with_pasted
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.worksheet import Row, Worksheet
from swcore.estimation.information import DataCut
from swcore.inputs.plan import Direction, Plan


def with_pasted_look(
    sheet: Worksheet, look: int, paste: Paste, *, is_example: bool = False
) -> tuple[Worksheet, list[str]]:
    """The analysis with whatever was pasted at one look, and sentences on what else that changes."""
    ticked = paste.ticked()
    names = ticked if paste.names else None
    try:
        sheet, places = _matched(sheet, look, names, len(ticked) if paste.chosen else paste.parts[0].count)
    except InputError as mismatch:
        if not is_example:
            raise
        raise InputError(
            f"This page shows an example, whose hypotheses are {listed(map(shown, sheet.typed_names))}. For a trial of "
            "your own, press “Start a blank trial” above."
        ) from mismatch
    edited = look_sheet(sheet, look)
    part = edited.reordered(places)
    if names:  # as they are spelt in the paste
        part = part.with_column("name", names)
    part, remarks = with_pasted(part, paste)
    part = part.with_column("name", [sheet.typed_names[j] for j in places])
    _check_scales(sheet, places, part)
    return with_look_sheet(sheet, look, with_rows(edited, places, part)), remarks


def has_results_to_take(sheet: Worksheet) -> bool:
    """Whether the numbers on the Estimates page are a trial's: neither an example's nor a design's assumptions."""
    is_assumed = any(as_note(note).kind == "assumed effects" for note in sheet.notes)
    return sheet.has_numbers and not is_assumed and not borrowed_parts(sheet)


def with_look_from_estimates(sheet: Worksheet, look: int) -> Worksheet:
    """The analysis with the numbers of the Estimates page as a look's results, for the hypotheses analysed then."""
    places = [j for j in planned_rows(sheet, look) if j in filled_rows(sheet)]
    if not places:
        raise InputError(f"The Estimates page has no result for the hypotheses of look {look + 1}. Enter them here.")
    edited = look_sheet(sheet, look)
    emptied = cleared(edited).with_column("information", [row.information for row in edited.rows])
    return with_look_sheet(sheet, look, with_rows(emptied, places, sheet.reordered(places)))


def with_look_from_files(
    sheet: Worksheet, look: int, cut: DataCut, *, with_information: bool = True
) -> tuple[Worksheet, list[str]]:
    """The analysis with a data cut as the results of the hypotheses that a look analyses, and sentences on that."""
    cells, names = sheet.plan_draft.looks, cut.estimates.names
    if not cells or look >= cells.count:
        raise InputError("Every look of the plan has its results. Clear one, or add a look to the plan.")
    old_names = sheet.typed_names
    sheet, places = _matched(sheet, look, names, len(names))
    remarks = []
    if sheet.typed_names != old_names:
        remarks.append(f"The plan’s unnamed hypotheses are taken to be {listed(map(shown, names))}, in order.")
    part = sheet_of_estimates(cut.estimates, Plan())
    _check_scales(sheet, places, part)
    hypotheses = zip(part.rows, places, cut.directions, strict=True)
    part = replace(part, rows=tuple(_as_planned(row, sheet, j, direction) for row, j, direction in hypotheses))

    edited = cleared(look_sheet(sheet, look))
    analysed = []
    for place, j in enumerate(places):
        if j not in planned_rows(sheet, look):
            remarks.append(f"The plan does not analyse {shown(names[place])} at this look, so it is left out.")
            continue
        analysed.append(place)
        if with_information:
            what = f"The planned information of {shown(names[place])}"
            information, remark = cut.information(place, positive(read_fraction(cells.planned(j, look), what), what))
            edited = edited.with_row(j, information=str(information or ""))
            remarks.append(remark)
    if not analysed:
        raise InputError(f"The plan analyses none of these estimates at look {look + 1}. Choose another look.")
    edited = with_rows(edited, [places[place] for place in analysed], part.reordered(analysed))
    return with_look_sheet(sheet, look, edited), remarks


def _as_planned(row: Row, sheet: Worksheet, j: int, direction: Direction | None) -> Row:
    """A row from files with the name and the null of hypothesis j. Their `direction` fills in one that it lacks."""
    planned = sheet.with_row(j, kind=row.kind).rows[j]
    if planned.direction and direction not in (None, planned.direction):
        raise InputError(
            f"For {shown(row.name)}, the choices for the files say that {direction} is better and the plan that "
            f"{planned.direction} is. Correct one of the two."
        )
    return replace(row, name=planned.name, margin=planned.margin, direction=planned.direction or direction or "")


def _matched(sheet: Worksheet, look: int, names: Sequence[str] | None, count: int) -> tuple[Worksheet, list[int]]:
    """The hypothesis of each of `count` results. An analysis whose hypotheses have no names yet takes theirs."""
    if places := places_by_name(names or (), sheet.typed_names, _without_case):
        return sheet, places

    planned = planned_rows(sheet, look)
    is_unnamed = sheet.typed_names == [label([j]) for j in range(len(sheet.rows))]
    if is_unnamed and count != len(planned) and _is_blank(sheet):
        blank = Worksheet.blank(hypothesis_names(names, count, sheet.limit), "intervals")
        return replace(blank, plan_draft=sheet.plan_draft), list(range(count))
    if names and not (is_unnamed and count == len(planned)):
        raise _other_names(sheet, names)
    if count != len(planned):
        raise InputError(
            f"The paste has {counted(count, 'row')} without names, and the plan analyses {len(planned)} at look "
            f"{look + 1}. Put its hypothesis’s name before each result."
        )
    for j, name in zip(planned, names or (), strict=False):
        sheet = sheet.with_row(j, name=name)
    return sheet, planned


def _other_names(sheet: Worksheet, names: Sequence[str]) -> InputError:
    unmatched = [name for name in names if not places_by_name([name], sheet.typed_names, _without_case)]
    found, planned = (listed(map(shown, each)) for each in (unmatched or names, sheet.typed_names))
    return InputError(
        f"The results have {found}, but the plan’s hypotheses are {planned}. "
        "Give each hypothesis the same name at every look, and leave out any other result."
    )


def _is_blank(sheet: Worksheet) -> bool:
    """Whether nothing would be lost with the hypotheses: no result, and no part of the plan that is theirs alone."""
    cells = sheet.plan_draft.looks
    has_results = sheet.has_numbers or sheet.has_look_results
    return not (has_results or sheet.has_margins_or_weights or sheet.graph) and bool(cells and cells.is_shared)


def _check_scales(sheet: Worksheet, places: Sequence[int], part: Worksheet) -> None:
    for j, row in zip(places, part.rows, strict=True):
        check_same_scale(sheet.rows[j], row.kind)


def _without_case(name: str) -> str:
    return " ".join(name.casefold().split())
