"""A design's endpoints, a row each, with the doses, the correlations, the allocation and the dropout."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.components import state, text
from pages.components.sheet.matrix import common_correlation, matrix_cells
from pages.components.state import edit, refusal, undoable
from swcore.common.formatting import label
from swcore.common.messages import listed
from swcore.design.endpoints import KINDS, has_yearly_dropout
from swcore.drafts import designing, doses, endpoint_rows
from swcore.drafts.cells import Cell, cell_text, is_empty
from swcore.drafts.endpoint_rows import DROPOUT, ENDPOINT_TESTS, VARIANTS, EndpointField
from swcore.drafts.workbook import Workbook
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.plan import DIRECTIONS
from swcore.summaries.assumptions_text import row_sentence

Change = Callable[[Worksheet, str], Worksheet]
"""Gives the sheet with what was typed or chosen."""

_ABOUT_CORRELATIONS = (
    "These are about the correlations of the outcomes among the subjects of one arm. Those between doses are added. "
    "Mind the sign: if those who score higher have fewer events, the score and the hazard ratio correlate negatively. "
    "Distinct clinical outcomes are often 0.2 to 0.5 in size, and a composite with its main part 0.7 or more. "
    "If in doubt, try others under Scenarios."
)
_DROPOUT = (
    "The fraction of subjects who add nothing to an estimate. Set one endpoint’s under More. It is not applied to a "
    "time to event that has a yearly dropout."
)
_MARGIN = EndpointField("margin", "margin", "Margin", "")
_NARROWEST, _WIDEST, _LETTER, _HELP_ICON = 72, 200, 6.6, 28  # pixels, with which a box is as wide as its title
_HELP = {
    # What a box needs said, beyond its title.
    "difference": "The treated mean minus the control mean.",
    "event_share": "The fraction whose event is seen during the trial, over the two arms compared. With a "
    "dropout, it is the fraction among those who do not drop out.",
    "yearly_dropout": "The fraction who would leave within a year. They count until they leave.",
    "follow_up": "Each subject’s time in a count, in the rate’s unit. Otherwise from the last entry to the end.",
    "dispersion": "k in the negative binomial variance μ + k·μ². 0 is Poisson.",
}


def endpoints_editor() -> str | None:
    """Returns what stands in the way of a result, if anything does."""
    sheet = state.sheet("design")
    with st.container():
        if sheet.arms:
            _arm_names(sheet)
    faultless = [_endpoint(sheet, j) for j in sheet.endpoint_rows]
    matrix = _trial_controls(sheet)
    errors_area = st.container()  # right below the boxes that it may be about
    if matrix:
        matrix_cells("design")
    _offer_signs(sheet)

    with errors_area, text.input_errors():
        sheet.names()  # each of these three raises an InputError if its boxes are wrong
        sheet.allocation()
        sheet.common_dropout()
        if all(faultless):
            if lacking := _lacking(sheet):
                return f"enter {'; '.join(lacking)}."
            sheet.check()
            return None
    return "a message below says what to fix."


def _lacking(sheet: Worksheet) -> list[str]:
    """What is still to be entered. What all doses lack is asked for once, under the endpoint's name."""
    lacking = []
    for j in sheet.endpoint_rows:
        by_row = {k: endpoint_rows.lacking(sheet.rows[k]) for k in sheet.same_endpoint(j)}
        in_all = [title for title in by_row[j] if all(title in titles for titles in by_row.values())]
        if in_all:
            lacking.append(f"{listed(in_all)} for {sheet.rows[j].name if sheet.arms else label([j])}")
        for k, titles in by_row.items():
            if others := [title for title in titles if title not in in_all]:
                lacking.append(f"{listed(others)} for {sheet.rows[k].title}")
    if sheet.lacks_correlations:
        lacking.append("the correlation, which may be 0")
    return lacking


def _trial_controls(sheet: Worksheet) -> bool:
    """What holds for all endpoints, and the buttons that add one or a dose. Returns whether to show the matrix."""
    endpoints = len(sheet.endpoint_rows)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        full = len(sheet.rows) + sheet.arm_count > sheet.limit
        added = st.menu_button("Add an endpoint", list(KINDS), format_func=str.capitalize, disabled=full)
        st.button(
            "Add a dose",
            help="Another treated arm against the same control. Doses times endpoints can be 8 at most.",
            disabled=not doses.has_room_for_arm(sheet),
            on_click=_rearrange,
            args=("adding the dose", doses.with_new_arm),
        )
        if endpoints > 1:
            common_correlation("design", _ABOUT_CORRELATIONS)
        st.text_input(
            "Doses : control" if sheet.arms else "Treated : control",
            width=150,
            help="Such as 2:1, with the control last. 1:1:1 makes it a trial of two doses and a control.",
            **state.bound("design-allocation", cell_text(sheet.typed_allocation, 10), _allocate),
        )
        _box(
            "Dropout", "dropout", sheet.dropout, lambda s, new: replace(s, dropout=new), placeholder="0%", help=_DROPOUT
        )
        pairs = set(map(cell_text, sheet.pair_cells))
        matrix = endpoints > 2 and (len(pairs) > 1 or st.toggle("Matrix", **state.kept("design-pairs", False)))
    if added:
        edit("design", partial(designing.with_new_endpoint, kind=added), "add")
        st.rerun()
    refusal("design", "add")
    return matrix


def _arm_names(sheet: Worksheet) -> None:
    def rename(arm: int, typed: str) -> None:
        edit("design", lambda sheet: doses.with_arm_name(sheet, arm, typed.strip()), "arms")

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for k, arm in enumerate(sheet.arms):
            st.text_input(f"Name of dose {k + 1}", width=150, **state.bound(f"design-arm-{k}", arm, partial(rename, k)))
        removed = st.menu_button(
            "Remove a dose", range(sheet.arm_count), format_func=lambda k: text.literal(sheet.arms[k]), type="tertiary"
        )
    if removed is not None:
        _rearrange("the removal", partial(doses.without_arm, arm=removed))
        st.rerun()
    refusal("design", "arms")


def weight_boxes() -> None:
    """Each endpoint's weight, as a protocol states it."""
    sheet = state.sheet("design")
    st.markdown("**Weights**")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for j, row in enumerate(sheet.rows):
            title = f"{label([j])}: {text.label_safe(row.title)}"
            if row.title == label([j]):
                title = f"Weight of {row.title}"
            _box(title, f"{j}-weight", cell_text(row.weight, 4), _row_setter(j, "weight"), width=136)
    with text.input_errors():
        sheet.weights()
        text.fine("Weights are relative: 1, 2, 2 means 0.2, 0.4, 0.4.")


def _endpoint(sheet: Worksheet, j: int) -> bool:
    """The endpoint whose first row is j, with its messages under it. Returns whether it has no fault."""
    row = sheet.rows[j]
    tag = designing.default_name(sheet, j)
    rows = sheet.same_endpoint(j)
    faults = dict.fromkeys(message for k in rows for message in endpoint_rows.faults(sheet.rows[k]))

    def set_direction(new: str | None) -> None:
        edit("design", lambda sheet: designing.with_endpoint_cells(sheet, j, direction=new or ""))

    with st.container(gap="xxsmall", key=f"endpoint-{label([j])}"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            name = "" if row.name == tag else row.name
            rename = _endpoint_setter(j, "name")
            _box(tag, f"{j}-name", name, lambda s, new: rename(s, new or tag), placeholder="Name", width=130)
            kinds = {kind: kind.capitalize() for kind in KINDS}
            _choice("Kind", f"{j}-kind", kinds, row.endpoint, lambda s, new: designing.with_kind(s, j, new), 140)
            if row.endpoint in VARIANTS:
                title, options = VARIANTS[row.endpoint]
                chosen = endpoint_rows.chosen_variant(row)
                _choice(title, f"{j}-{title}", options, chosen, lambda s, new: designing.with_variant(s, j, new), 125)
            for field in (*endpoint_rows.fields_of(row), _MARGIN):
                _field(sheet, j, field)
            bound = state.bound(f"design-{j}-direction", row.direction or None, set_direction, "default")
            st.segmented_control("Better is", DIRECTIONS[::-1], **bound)
            with st.popover("More", type="tertiary", key=f"design-{j}-more", on_change="rerun"):
                if tests := ENDPOINT_TESTS.get(row.endpoint):
                    chosen = endpoint_rows.chosen_test(row)
                    _choice("Test", f"{j}-{row.endpoint}-test", tests, chosen, _endpoint_setter(j, "test"), 240)
                _field(sheet, j, DROPOUT, 240)
                st.button(f"Remove {tag}", disabled=len(rows) == len(sheet.rows), on_click=_remove, args=(j,))
        for k in rows:
            if not faults and not endpoint_rows.lacking(sheet.rows[k]):
                _remark(sheet, k)
        for message in faults:
            text.error(message)
    return not faults


def _remark(sheet: Worksheet, j: int) -> None:
    """What a complete row says, in words."""
    row = sheet.rows[j]
    if warning := endpoint_rows.wrong_side(row):
        text.warnings([warning])
    elif row.direction:
        comparison = designing.row_comparison(sheet, j)
        sentence = row_sentence(comparison, endpoint_rows.read_margin(row), row.direction)
        if not is_empty(row.dropout):
            sentence += f" Its dropout is {cell_text(row.dropout)}."
        elif has_yearly_dropout(comparison.endpoint) and not is_empty(sheet.dropout):
            sentence += " Its yearly dropout replaces the dropout for all."
        text.fine(f"{label([j])}, {sentence}" if row.arm else sentence)


def _offer_signs(sheet: Worksheet) -> None:
    """A positive correlation is the natural thing to type, and between opposite directions it is seldom meant."""
    if pairs := designing.opposed_pairs(sheet):
        names = [row.name if row.arm else label([j]) for j, row in enumerate(sheet.rows)]
        who = listed(f"{names[i]} with {names[j]}" for i, j in pairs)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            text.info(
                f"For {who}, one is better higher and the other lower, so a positive correlation says that subjects "
                "who do well on one do badly on the other. If benefits go together, it is negative."
            )
            st.button("Benefits go together", on_click=edit, args=("design", designing.with_benefits_together))


def _field(sheet: Worksheet, j: int, field: EndpointField, width: int | None = None) -> None:
    """One box for all arms. The effect has one for each, and so has anything else in which the arms differ."""
    cells = {k: getattr(sheet.rows[k], field.cell) for k in sheet.same_endpoint(j)}
    boxes = [(j, field.title, _endpoint_setter(j, field.cell))]
    if sheet.arms and (field.cell == "value" or len(set(cells.values())) > 1):
        boxes = [(k, f"{field.title}, {text.label_safe(sheet.rows[k].arm)}", _row_setter(k, field.cell)) for k in cells]
    about = _HELP.get(field.argument)
    for k, title, change in boxes:
        fitting = min(max(_NARROWEST, round(_LETTER * len(title)) + (_HELP_ICON if about else 0)), _WIDEST)
        key = f"{k}-{field.argument}"
        _box(title, key, cells[k], change, placeholder=field.hint, help=about, width=width or fitting)


def _endpoint_setter(j: int, field: str) -> Change:
    """Sets a cell of hypothesis j's endpoint in every arm."""
    return lambda sheet, typed: designing.with_endpoint_cells(sheet, j, **{field: typed})


def _row_setter(j: int, field: str) -> Change:
    """Sets a cell of hypothesis j alone."""
    return lambda sheet, typed: sheet.with_row(j, **{field: typed})


def _box(title: str, key: str, cell: Cell, change: Change, *, width: int = 95, **options: Any) -> None:
    def store(typed: str) -> None:
        edit("design", lambda sheet: change(sheet, typed.strip()))

    st.text_input(title, width=width, **options, **state.bound(f"design-{key}", cell_text(cell, 10), store))


def _choice(title: str, key: str, options: dict[str, str], value: str, change: Change, width: int) -> None:
    def store(new: str) -> None:
        filled = state.sheet("design").has_numbers
        with undoable("that choice") if filled else nullcontext():
            edit("design", lambda s: change(s, new))

    bound = state.bound_choice(f"design-{key}", list(options), value, store)
    st.selectbox(title, format_func=options.__getitem__, width=width, **bound)


def _remove(j: int) -> None:
    st.session_state[f"design-{j}-more"] = False
    _rearrange("the removal", partial(doses.without_endpoint, j=j))


def _allocate(typed: str) -> None:
    new = doses.with_allocation(state.workbook(), typed.strip())
    with undoable("adding the dose") if new.design.arms != state.sheet("design").arms else nullcontext():
        state.set_workbook(new)


def _rearrange(what: str, change: Callable[[Workbook], Workbook]) -> None:
    with undoable(what):
        state.set_workbook(change(state.workbook()))
