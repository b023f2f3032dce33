"""The Design page's interim looks: their schedule, when the trial stops, and the boundaries."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state, text
from pages.components.delivery import deliver
from pages.components.sheet.schedule_editor import schedule_editor
from pages.components.work import compute, progress_bar
from pages.widgets.design.goal import stop_choice
from swcore.design.assumptions import Assumptions
from swcore.planning.planned_looks import stopped_under_null
from swcore.planning.strategies import Appraisal
from swcore.summaries.design_boundaries import all_boundaries, boundary_tables
from swcore.summaries.design_looks import stopping_sentence, stopping_table
from swcore.summaries.strategy_tables import STAR_NOTE, by_look_sentence, by_look_table

_TABLE_WIDTH = 820  # pixels, so that a table of few looks is not stretched


def looks_area() -> tuple[str | None, DeltaGenerator | None]:
    """The editor of any looks. Returns what stands in the way of a result, and the place for `show_stopping`."""
    if not state.sheet("design").has_looks:
        return None, None
    editor, stopping_area = st.container(border=True).columns([2, 3], gap="medium")
    with editor:
        is_valid = schedule_editor("design")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            stop_choice()
    return None if is_valid else "a message under the looks says what to fix.", stopping_area


def show_stopping(assumed: Assumptions, chosen: Appraisal) -> None:
    """The size at each look, and the chance of ending there."""
    if under_null := compute("Finding the chances of stopping", stopped_under_null, assumed, chosen.power.n):
        text.table(stopping_table(assumed, chosen, under_null))
        text.fine(stopping_sentence(assumed, chosen))


def looks_tab(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """The chosen strategy's power by look, what stopping costs, and its boundaries."""
    with st.container(width=_TABLE_WIDTH):
        text.plain(by_look_sentence(assumed, appraisals[0]))
        text.table(by_look_table(assumed, appraisals[0]), "power-by-look")
        text.fine(STAR_NOTE)
    show_boundaries(assumed, appraisals[0])


def show_boundaries(assumed: Assumptions, chosen: Appraisal) -> None:
    """The tables of boundaries, with their notes."""
    st.subheader("Boundaries", anchor=False)
    if not (found := compute("Finding the boundaries", boundary_tables, assumed, chosen)):
        return
    with st.container(width=_TABLE_WIDTH):
        for caption, table in found.tables:
            text.plain(caption)
            text.table(table)
        text.fine(*found.notes)
        if st.button("CSV", key="csv-boundaries", type="tertiary", icon=":material/download:"):
            with progress_bar("Finding all boundaries", "cancel-all-boundaries") as progress:
                table = all_boundaries(assumed.design, chosen, progress=progress)
            deliver(table.to_csv().decode(), "boundaries.csv", "text/csv")
