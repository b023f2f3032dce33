"""Open, Save and Report, at the top of every page."""

import streamlit as st

from pages.components import state, text
from swcore.analysis import Analysis
from swcore.editing.workbook import MAX_NOTES_LENGTH, Workbook
from swcore.inputs.errors import InputError


def toolbar() -> None:
    """The buttons, inside a horizontal container."""
    with st.popover("Open", icon=":material/folder_open:"):
        st.file_uploader(
            "A saved analysis (.json). It replaces the current one.", key="open", on_change=_open, max_upload_size=1
        )
        if problem := st.session_state.get("open-problem"):
            text.error(problem)
        elif st.session_state["open"]:
            text.info("Opened.")
    with st.popover("Save or report", icon=":material/save:"):
        _save(state.workbook())


def _open() -> None:
    st.session_state["open-problem"] = None
    if upload := st.session_state["open"]:
        try:
            state.set_workbook(Workbook.of(Analysis.from_json(upload.getvalue())))
        except InputError as problem:
            st.session_state["open-problem"] = f"{problem} Your current work is unchanged."


def _save(book: Workbook) -> None:
    st.text_area(
        "Notes to keep with the analysis",
        max_chars=max(MAX_NOTES_LENGTH, len(book.notes)),
        **state.bound("notes", book.notes, lambda notes: state.update(notes=notes)),
    )
    with text.input_errors():
        analysis = book.to_analysis()
        with st.container(horizontal=True):
            st.download_button(
                "Save analysis",
                analysis.to_json,
                "analysis.json",
                "application/json",
                on_click="ignore",
                type="primary",
            )
            st.download_button("Download report", analysis.report, "report.html", "text/html", on_click="ignore")
        design = (
            "and the design assumptions" if analysis.assumptions else "(design assumptions too, once you edit them)"
        )
        text.fine(f"Both hold the estimates, the plan and the notes {design}, and never subject rows.")
