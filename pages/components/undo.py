"""Taking back a button that replaced much of the visitor's work at once."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.components import state


@contextmanager
def undoable(what: str) -> Iterator[None]:
    """Changes to the workbook inside the block can be undone, until the next change."""
    before = state.workbook()
    yield
    if state.workbook() != before:
        st.session_state["undo"] = (what, before, state.workbook())


def undo_button() -> None:
    """Shown only while there is something to undo."""
    what, before, after = st.session_state.get("undo", (None, None, None))
    if after == state.workbook():
        st.button(f"Undo {what}", icon=":material/undo:", type="tertiary", on_click=state.set_workbook, args=(before,))
