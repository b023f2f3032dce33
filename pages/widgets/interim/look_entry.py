"""Entering each look's results: typed, pasted, or taken from another page."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state, text
from pages.components.sheet.hypothesis_grid import form_choice, form_menu, form_remarks, hypotheses_grid
from pages.components.sheet.matrix import common_correlation, matrix_cells, matrix_grid
from pages.components.sheet.paste_box import paste_box, reset_after_paste
from pages.components.sheet.question_buttons import ask
from pages.components.sheet.tabs import TABS
from pages.components.state import undoable
from swcore.drafts import look_pasting, look_sheets
from swcore.drafts.forms import FORMS
from swcore.drafts.workbook import AnalysisName, LookName
from swcore.drafts.worksheet import Worksheet
from swcore.estimation.information import DataCut

session = st.session_state


def show_look(name: AnalysisName, look: int | None) -> None:
    """Choose the look whose results are edited. None is the latest that has any."""
    session[f"{name}-shown-look"] = look


def _look_count(sheet: Worksheet) -> int:
    """Results beyond the plan's looks stay within reach, to be cleared."""
    cells = sheet.plan_draft.looks
    return max(cells.count if cells else 1, look_sheets.looks_entered(sheet))


def _shown_look(name: AnalysisName) -> LookName:
    sheet = state.sheet(name)
    look = session.get(f"{name}-shown-look")
    if look is None or look >= _look_count(sheet):
        look = max(look_sheets.looks_entered(sheet) - 1, 0)
        show_look(name, look)
    return LookName(name, look)


def look_editor(name: AnalysisName) -> DeltaGenerator:
    """One look at a time. Returns the place for a message about the results."""
    shown = _shown_look(name)
    st.subheader("Results at each look", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Look",
            range(_look_count(state.sheet(name))),
            format_func=lambda look: f"Look {look + 1}",
            label_visibility="collapsed",
            required=True,
            **state.bound(f"{name}-which-look", shown.look, lambda look: show_look(name, look), "default"),
        )
        _look_buttons(shown)
    with st.container(gap=None):
        state.refusal(name, "look")

    reset_after_paste(shown, f"{name}-look-tabs", TABS[0])
    typing, pasting = st.tabs(TABS, key=f"{name}-look-tabs", on_change="rerun")
    with typing:
        if state.sheet(shown).form == "sigma":
            form_choice(shown)
        else:
            form_menu(shown)
        with st.container(gap=None):
            form_remarks(shown)
        hypotheses_grid(shown)
        message_area = st.container()
        with st.container(gap=None):
            if look_sheets.lacking_information(state.sheet(shown)):
                _button(shown, "Take the planned information as observed", look_sheets.with_planned_information)
        _matrix(shown)
    with pasting:
        paste_box(shown)
    return message_area


def _matrix(shown: LookName) -> None:
    """Two hypotheses have one correlation, which needs no grid."""
    look = state.sheet(shown)
    if FORMS[look.form].correlations and len(look.rows) > 1:
        common_correlation(shown, "Leave it empty if it is unknown: Bonferroni and Holm need none.")
        if len(look.rows) > 2:
            matrix_cells(shown)
    else:
        matrix_grid(shown)


def _look_buttons(shown: LookName) -> None:
    if shown.analysis == "analysis":
        if look_pasting.has_results_to_take(state.sheet()):
            _button(shown, "Take from Estimates", look_pasting.with_look_from_estimates)
        if (cut := session.get("data-cut")) and st.button("Take from Subject data"):
            take_data_cut(cut, shown.look)
            st.rerun()
    if state.sheet(shown).has_numbers:
        _button(shown, "Clear this look", look_sheets.without_results)


def _button(shown: LookName, title: str, change: Callable[[Worksheet, int], Worksheet]) -> None:
    """It acts in the run, and not in a callback, so that it sees an edit that came with the same click."""
    if st.button(title):
        with undoable("the change of results"):
            state.edit(shown.analysis, lambda sheet: change(sheet, shown.look), "look")
        st.rerun()


def offer_data_cut(cut: DataCut | None) -> None:
    """Let this page know the estimates of the visitor's files, or that there are none."""
    session["data-cut"] = cut


def tell_of_data_cut(name: AnalysisName) -> None:
    """Say if the estimates of the visitor's files were refused, or if a look has older ones from the same files."""
    state.refusal(name, "data-cut", "The estimates of the Subject data page were not taken. ")
    cut = session.get("data-cut")
    look = look_sheets.outdated_look(state.sheet(name), cut.estimates) if cut else None
    if look is not None:
        warning = (
            f"The results of look {look + 1} are out of date: the choices on the Subject data page give other "
            "estimates from the same files. Press “Test these estimates” there to replace them."
        )
        text.warnings([warning])


def take_data_cut(cut: DataCut, look: int) -> None:
    """Make the estimates of the visitor's files the results of a look, and say which information they bring."""

    def taken(sheet: Worksheet) -> Worksheet:
        new, remarks = look_pasting.with_look_from_files(sheet, look, cut)
        if look_sheets.lacking_information(look_sheets.look_sheet(new, look)):
            remarks.append("Enter the information below, or give the plan in events or subjects and take them again.")
        state.announce(" ".join([f"Look {look + 1} has the estimates of the Subject data page.", *remarks]))
        return new

    show_look("analysis", look)
    with undoable("the change of results"):
        state.edit("analysis", taken, "data-cut")


def ask_about_looks(name: AnalysisName) -> bool:
    """Put the questions of the first look that has any. Returns whether there are any."""
    return any(ask(LookName(name, look)) for look in range(look_sheets.looks_entered(state.sheet(name))))
