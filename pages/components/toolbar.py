"""Open, Save and Report, at the top of every page."""

import streamlit as st

from pages.components import state, text
from pages.components.delivery import deliver
from pages.components.undo import undo_button, undoable
from pages.components.work import progress_bar
from swcore.analysis import Analysis
from swcore.editing.workbook import MAX_NOTES_LENGTH, Workbook
from swcore.inputs.checks import shown
from swcore.inputs.errors import InputError

session = st.session_state


def toolbar() -> None:
    """The buttons, inside a horizontal container."""
    with (outside := st.container(width="content", gap=None)):
        undo_button()
    with st.popover("Open", icon=":material/folder_open:"):
        _open()
    with st.popover("Save or report", icon=":material/save:"):
        file = _save(state.workbook())
    if file:
        with outside:  # the popover may have been closed by now
            deliver(*file)


def _open() -> None:
    # A new key empties the uploader. One that kept its file would offer it again after a page switch.
    key = f"open-{session.setdefault('openings', 0)}"

    def read() -> None:
        if not (upload := session[key]):
            return
        session["openings"] += 1
        try:
            with undoable("opening the file"):
                state.set_workbook(Workbook.of(Analysis.from_json(upload.getvalue())).as_typed())
            session["opened"] = (text.info, f"Opened {shown(upload.name)}.")
        except InputError as problem:
            session["opened"] = (text.error, f"{problem} Your current work is unchanged.")

    st.file_uploader(
        "A saved analysis (.json). It replaces the current one.", key=key, on_change=read, max_upload_size=1
    )
    if "opened" in session:
        say, message = session.pop("opened")
        say(message)


def _save(book: Workbook) -> tuple[str, str, str] | None:
    """Returns the content, name and type of the file that was asked for, if one was."""
    st.text_area(
        "Notes to keep with the analysis",
        max_chars=max(MAX_NOTES_LENGTH, len(book.notes)),
        **state.bound("notes", book.notes, lambda notes: state.update(notes=notes)),
    )
    with text.input_errors():
        analysis = book.to_analysis()
        with st.container(horizontal=True):
            save, report = st.button("Save analysis", type="primary"), st.button("Download report")
        design = (
            "and the design assumptions" if analysis.assumptions else "(design assumptions too, once you edit them)"
        )
        text.fine(f"Both hold the estimates, the plan and the notes {design}, and never subject rows.")
        if save:
            return analysis.to_json(), "analysis.json", "application/json"
        if report:
            with progress_bar("Writing the report", "cancel-report") as progress:
                return analysis.report(progress=progress), "report.html", "text/html"
    return None
