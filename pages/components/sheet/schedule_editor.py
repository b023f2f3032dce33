"""The widgets that edit a plan's looks, for the analysis and the design alike."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.grid import Edits, grid, names_in_full
from pages.components.sheet.plan_editor import edit_plan
from pages.components.state import SheetName, undoable
from swcore.boundaries.spending import PARAMETERS, SPENDING_NAMES, SpendingName
from swcore.common.formatting import numbered
from swcore.drafts.cells import Matrix, cell_text, fraction_text, with_edits
from swcore.drafts.look_cells import LookCells
from swcore.inputs.looks import MAX_LOOKS

_SPENDING_OF = {title: spending for spending, title in SPENDING_NAMES.items()}
_ABOUT_SPENDING = (
    "How α is spread over the looks. O’Brien–Fleming spends little early, and Pocock about as much at each look; "
    "both are Lan and DeMets’s spending functions. The other two have a parameter."
)


def look_count_choice(name: SheetName, fewest: int = 1) -> None:
    """The one control that adds looks. Choosing a single look takes the schedule out of the plan."""
    cells = state.sheet(name).plan_draft.looks
    count = cells.count if cells else 1

    def choose(new: int) -> None:
        old = state.sheet(name).plan_draft.looks or LookCells.evenly_spaced(new)
        with undoable("the change of looks"):
            edit_plan(name, looks=old.with_count(new) if new > 1 else None)

    st.selectbox(
        "Looks",
        width=90,
        help="The analyses at which hypotheses may be rejected, with the final one. 1 means no interim look.",
        **state.bound_choice(f"{name}-look-count", range(min(fewest, count), max(MAX_LOOKS, count) + 1), count, choose),
    )


def schedule_editor(name: SheetName, *, with_count: bool = False) -> bool:
    """The information at each look and the spending, if the plan has looks. Returns whether they can be read.

    `with_count` puts the number of looks here too, for a page that has no `look_count_choice` of its own.
    """
    sheet = state.sheet(name)
    if not (cells := sheet.plan_draft.looks):
        return True
    shared = cells.is_shared
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if with_count:
            look_count_choice(name, fewest=2)
        if shared:
            _shared_spending(name, cells)
        with st.popover("More", type="tertiary", icon=":material/tune:", key=f"{name}-schedule-options"):
            _options(name, cells)

    shown = cells if shared else cells.for_each(len(sheet.rows))
    titles = ["All hypotheses"] if shared else numbered(sheet.typed_names)
    _looks_grid(name, shown, titles, "information")
    if not shared:
        names_in_full(sheet.typed_names)
    skipping = "" if shared else " Leave a cell empty where a hypothesis is not analysed."
    text.fine(f"The total planned by each look: events, subjects, or fractions that end at 1.{skipping}")
    if not shared:
        _spending_grid(name, shown, titles)
    if shown.times:
        _looks_grid(name, shown, titles, "times")
    with text.input_errors():
        cells.looks()
        return True
    return False


def _edit(name: SheetName, change: Callable[[LookCells], LookCells]) -> None:
    if cells := state.sheet(name).plan_draft.looks:
        edit_plan(name, looks=change(cells))


def _shared_spending(name: SheetName, cells: LookCells) -> None:
    def choose(spending: SpendingName) -> None:
        _edit(name, lambda cells: cells.with_spending(0, spending))

    def store_parameter(typed: str) -> None:
        _edit(name, lambda cells: cells.with_parameter(0, typed.strip()))

    st.selectbox(
        "Spending function",
        format_func=SPENDING_NAMES.__getitem__,
        width=200,
        help=_ABOUT_SPENDING,
        **state.bound_choice(f"{name}-spending", list(SPENDING_NAMES), cells.spending[0], choose),
    )
    if parameter := PARAMETERS.get(cells.spending[0]):
        binding = state.bound(f"{name}-spending-parameter", cell_text(cells.parameter[0]), store_parameter)
        st.text_input(f"Parameter {parameter.symbol}", width=95, **binding)


def _options(name: SheetName, cells: LookCells) -> None:
    count = len(state.sheet(name).rows)

    def choose_each(each: bool) -> None:
        with undoable("the change of schedule"):
            _edit(name, lambda cells: cells.for_each(count) if each else cells.shared())

    def choose_times(wanted: bool) -> None:
        with undoable("the change of schedule"):
            _edit(name, lambda cells: cells.with_times(wanted))

    def choose_look_back(wanted: bool) -> None:
        _edit(name, lambda cells: replace(cells, look_back=wanted))

    if count > 1:
        st.checkbox(
            "A schedule and a spending function for each hypothesis",
            help="Signed Wald and min-p need every hypothesis at every look, and one spending function.",
            **state.bound(f"{name}-schedule-each", not cells.is_shared, choose_each),
        )
        st.checkbox(
            "Look back",
            help="A hypothesis that is passed more α may then be rejected on the data of an earlier look, even if "
            "its current data fall short.",
            **state.bound(f"{name}-look-back", cells.look_back, choose_look_back),
        )
    st.checkbox(
        "Spending times other than the information fractions",
        help="For a protocol that fixes the fraction at which each look reads the spending function.",
        **state.bound(f"{name}-spending-times", bool(cells.times), choose_times),
    )


def _looks_grid(name: SheetName, cells: LookCells, titles: list[str], field: str) -> None:
    """The information or the spending times, with a column for each look."""
    matrix: Matrix = getattr(cells, field)
    looks = [f"Look {k + 1}" for k in range(cells.count)]
    frame = pd.DataFrame([[fraction_text(cell) for cell in line] for line in matrix], columns=looks)
    frame.insert(0, "name", titles)
    config = {look: st.column_config.TextColumn(look, alignment="right", width=62) for look in looks}
    heading = "Planned information" if field == "information" else "Spending time"
    config["name"] = st.column_config.TextColumn(heading, disabled=True, pinned=True, width=140)

    def edited(edits: Edits, cells: LookCells) -> LookCells:
        cells = cells.for_each(len(titles))
        typed = {(j, looks.index(look)): cell.strip() for (j, look), cell in edits.items() if look in looks}
        changes: dict[str, Any] = {field: with_edits(getattr(cells, field), dict(typed))}
        return replace(cells, **changes)

    grid(f"{name}-{field}", frame, lambda edits: _edit(name, partial(edited, edits)), column_config=config)


def _spending_grid(name: SheetName, cells: LookCells, titles: list[str]) -> None:
    """A spending function for each hypothesis."""
    frame = pd.DataFrame(
        {
            "name": titles,
            "spending": [SPENDING_NAMES[spending] for spending in cells.spending],
            "parameter": list(map(cell_text, cells.parameter)),
        }
    )
    config = {
        "name": st.column_config.TextColumn("Spending", disabled=True, width=140),
        "spending": st.column_config.SelectboxColumn("Function", options=list(_SPENDING_OF), help=_ABOUT_SPENDING),
        "parameter": st.column_config.TextColumn(
            "Parameter", alignment="right", help="γ for Hwang–Shih–DeCani, and ρ for the power family."
        ),
    }

    def edited(edits: Edits, cells: LookCells) -> LookCells:
        cells = cells.for_each(len(titles))
        for (j, column), typed in edits.items():
            if column == "spending" and typed in _SPENDING_OF:
                cells = cells.with_spending(j, _SPENDING_OF[typed])
        for (j, column), typed in edits.items():
            if column == "parameter":
                cells = cells.with_parameter(j, typed.strip())
        return cells

    grid(f"{name}-spending-each", frame, lambda edits: _edit(name, partial(edited, edits)), column_config=config)
