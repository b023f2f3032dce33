"""The two ways to fill a worksheet: typing in grids, and pasting."""

import streamlit as st

from pages.components.sheet.editor import covariance_editor, hypotheses_editor
from pages.components.sheet.paste_box import paste_box, reset_after_paste
from pages.components.state import SheetName

_TABS = ["Type or edit", "Paste"]


def sheet_tabs(name: SheetName) -> bool:
    """Returns whether the hypotheses and their covariance are valid."""
    reset_after_paste(name, f"{name}-tabs", _TABS[0])
    typing, pasting = st.tabs(_TABS, key=f"{name}-tabs", on_change="rerun")
    with typing:
        valid = covariance_editor(name, check=hypotheses_editor(name))
    with pasting:
        paste_box(name)
    return valid
