"""Where a design starts from, and the editors of its assumptions and its graph, which come on demand."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state, text
from pages.components.graph_editor import PREVIEW, graph_editor, graph_picture, is_previewing
from pages.components.sheet.hypothesis_grid import form_menu
from pages.components.sheet.tabs import sheet_tabs
from pages.components.state import edit, refusal, undoable
from pages.widgets.design.endpoint_table import endpoints_editor
from pages.widgets.design.switching import set_design
from swcore.common.formatting import numbered
from swcore.common.messages import InputError
from swcore.drafts.example_cells import is_example, refuse_example_leftovers
from swcore.drafts.workbook import OPENING, Workbook
from swcore.drafts.worksheet import Worksheet
from swcore.planning.strategies import pilot_design

_ASSUMPTIONS, _GRAPH = "design-edit-assumptions", "design-edit-graph"


def assumptions_area() -> tuple[str | None, DeltaGenerator | None]:
    """Returns what stands in the way of a result and, if the graph is being edited, the place for its picture."""
    sheet = state.sheet("design")
    has_graph = sheet.graph is not None and len(sheet.rows) > 1
    _open_what_needs_fixing(sheet)
    graph_switch = state.kept(_GRAPH, not has_graph)  # open for a graph that is made here, and not for one that came
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Start a blank design",
            type="primary" if is_example(sheet) else "secondary",
            help="From endpoints as a protocol states them: continuous, binary, time to event or count.",
            on_click=lambda: _start(state.workbook().with_blank_design()),
        )
        edits_assumptions = st.toggle("Edit the assumptions", **state.kept(_ASSUMPTIONS, False))
        edits_graph = has_graph and st.toggle("Edit the graph", **graph_switch)
        if is_example(sheet):
            text.fine("Example: the paper’s third study, which mirrors the FLOW trial.")
        elif not edits_assumptions:
            text.fine(" · ".join(numbered(sheet.typed_names)))

    obstacle = picture_area = None
    with st.container(border=edits_assumptions):
        if edits_assumptions:
            obstacle = _assumptions_editor()
    if edits_graph:
        editor, picture_area = st.container(border=True).columns([2, 1], gap="medium")
        with editor:
            graph = graph_editor("design")
        if not graph:
            obstacle = obstacle or "a message under the graph says what to fix."
        elif is_previewing("design"):
            with picture_area:
                text.info(PREVIEW)
                graph_picture(graph, sheet.typed_names, key="preview")
            picture_area = None  # the design's own graph stands beside its results
    return obstacle, picture_area


def _open_what_needs_fixing(sheet: Worksheet) -> None:
    try:
        sheet.check()
        sheet.allocation()
    except InputError:
        st.session_state[_ASSUMPTIONS] = True
    try:
        if sheet.graph:
            sheet.graph.graph()
    except InputError:
        st.session_state[_GRAPH] = True


def _assumptions_editor() -> str | None:
    """The assumptions in their form, and the other ways to start. Returns what stands in the way of a result."""
    book = state.workbook()
    obstacle = None
    if book.design.form == "endpoints":
        obstacle = endpoints_editor()
    elif not sheet_tabs("design"):
        obstacle = "type or paste the effects below."
        if book.design.has_numbers:
            obstacle = "a message below says what to fix."
    with st.container(horizontal=True, vertical_alignment="center", key="design-other-starts"):
        if book.design.form == "endpoints":
            form_menu("design", label_visibility="collapsed")
        st.button("Use my analysis as a pilot", type="tertiary", on_click=edit, args=("design", _from_pilot, "pilot"))
        if not is_example(book.design):
            opening = replace(OPENING, analysis=book.analysis, notes=book.notes, title=book.title)
            about = "The paper’s third study."
            st.button("Load the example", type="tertiary", help=about, on_click=_start, args=(opening,))
    refusal("design", "pilot")
    if book.design.form == "endpoints":
        refusal("design", "form", "Not converted. ")
    return obstacle


def _from_pilot(sheet: Worksheet) -> Worksheet:
    refuse_example_leftovers(state.sheet())
    if state.sheet().has_looks and state.sheet().has_look_results:
        raise InputError(
            "Your analysis has its results at interim looks, and a pilot is a single result. Enter that on the "
            "Estimates page, with a plan of one look."
        )
    with undoable("replacing the design"):
        set_design(pilot_design(state.sheet().estimates()), state.sheet().plan())
        if state.workbook().n == OPENING.n:
            state.update(n="")
    st.toast("The estimates are now the true effects. A pilot’s effects are uncertain: see Sensitivity.")
    st.toast("The total n is for the pilot’s arms and allocation. If that was not 1:1, enter it below the matrix.")
    return state.sheet("design")


def _start(new: Workbook) -> None:
    with undoable("replacing the design"):
        state.set_workbook(new)
