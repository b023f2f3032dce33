"""Open, Save and Report, at the top of every page."""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.delivery import deliver
from pages.components.state import undo_button, undoable
from pages.components.work import progress_bar
from swcore.analysis import Analysis
from swcore.common.messages import InputError, shown
from swcore.drafts.example_cells import is_example
from swcore.drafts.workbook import Workbook
from swcore.drafts.worksheet import Worksheet

_MAX_NOTES_LENGTH = 4000
_MAX_TITLE_LENGTH = 200

session = st.session_state


def toolbar(*, on_subject_data: bool, on_design: bool) -> None:
    """The buttons, inside a horizontal container."""
    outside = st.container(width="content", gap=None)
    with outside:
        undo_button()
    with st.popover("Open", icon=":material/folder_open:"):
        _open()
    with st.popover("Save or report", icon=":material/save:"):
        file = _save(_work(on_subject_data), on_design)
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
                state.set_workbook(Workbook.of(Analysis.from_json(upload.getvalue())))
            state.announce(f"Opened {shown(upload.name)}.", text.info, "open")
        except InputError as problem:
            state.announce(f"{problem} Your current work is unchanged.", text.error, "open")

    st.file_uploader(
        "A saved analysis (.json). It replaces the current one.", key=key, on_change=read, max_upload_size=1
    )
    state.show_messages("open")


def _work(on_subject_data: bool) -> Workbook:
    """What to save or report. Estimates from the visitor's files need not have been sent to be tested."""
    book, offered = state.workbook(), state.offered()
    if offered is None:
        return book
    if book.analysis.has_numbers and not is_example(book.analysis):
        pages = ("Subject data", "Estimates")
        chosen = st.radio("The estimates of which page?", pages, index=0 if on_subject_data else 1, horizontal=True)
        if chosen == "Estimates":
            return book
    text.info("This takes the estimates on the Subject data page. To set margins and weights first, test them there.")
    return replace(book, analysis=offered)


def _save(book: Workbook, on_design: bool) -> tuple[str, str, str] | None:
    """Returns the content, name and type of the file that was asked for, if one was."""
    st.text_input(
        "Title",
        max_chars=max(_MAX_TITLE_LENGTH, len(book.title)),
        placeholder="optional",
        **state.bound("title", book.title, lambda title: state.update(title=title)),
    )
    st.text_area(
        "Notes to keep with the analysis",
        max_chars=max(_MAX_NOTES_LENGTH, len(book.notes)),
        **state.bound("notes", book.notes, lambda notes: state.update(notes=notes)),
    )
    buttons = st.container(horizontal=True)
    reported = file = None
    with text.input_errors():
        reported = analysis = book.to_analysis()
        holds = "The saved file holds" if on_design else "Both hold"
        text.fine(f"{holds} {_held(book, analysis)}, and never subject rows.")
        if buttons.button("Save analysis", type="primary"):
            file = analysis.to_json(), "analysis.json", "application/json"
    if on_design:
        reported = _design_alone(book)
    if reported and buttons.button("Download report"):
        with text.input_errors(), progress_bar("Writing the report", "cancel-report") as progress:
            return reported.report(progress=progress), "design-report.html" if on_design else "report.html", "text/html"
    return file


def _design_alone(book: Workbook) -> Analysis | None:
    """What the Design page reports. Nothing in the analysis can stand in its way."""
    try:
        design = book.design_alone()
    except InputError as problem:
        text.fine(f"The design has no report yet. {problem}")
        return None
    text.fine(f"The report is that of {_whose(book.design)} design.")
    return design


def _held(book: Workbook, analysis: Analysis) -> str:
    held = []
    if book.analysis.has_looks:
        held.append("your plan with the results of its looks")
    elif analysis.estimates:
        held.append(f"{_whose(book.analysis)} estimates and their plan")
    if analysis.assumptions:
        held.append(f"{_whose(book.design)} design")
    return ", and ".join(held)


def _whose(sheet: Worksheet) -> str:
    return "the example’s" if is_example(sheet) else "your"
