"""The two ways to fill a worksheet: typing in grids, and pasting."""

import streamlit as st

from pages.components import state, text
from pages.components.sheet.hypothesis_grid import (
    NEED_N_OR_ALLOCATION,
    form_choice,
    form_remarks,
    hypotheses_grid,
    n_or_allocation_box,
)
from pages.components.sheet.matrix import matrix_grid
from pages.components.sheet.paste_box import paste_box, reset_after_paste
from pages.components.state import SheetName
from swcore.drafts.open_questions import unchosen
from swcore.inputs.given import PVALUE_FORMS

TABS = ["Type or edit", "Paste"]


def sheet_tabs(name: SheetName) -> bool:
    """Returns whether the hypotheses and their covariance are valid. A message stands below the grid at fault."""
    reset_after_paste(name, f"{name}-tabs", TABS[0])
    typing, pasting = st.tabs(TABS, key=f"{name}-tabs", on_change="rerun")
    sheet = state.sheet(name)
    rows_valid = valid = False
    with typing:
        form_choice(name)
        with st.container(gap=None):
            form_remarks(name)
        hypotheses_grid(name)
        with st.container(gap=None), text.input_errors():
            if sheet.has_numbers and not unchosen(sheet)[1]:  # an empty sheet is no fault, and choices are asked for
                sheet.check_rows()
                rows_valid = True
        matrix_grid(name)
        if sheet.form not in (*NEED_N_OR_ALLOCATION, *PVALUE_FORMS):  # where it changes no test, it comes last
            n_or_allocation_box(name)
        with text.input_errors():
            if rows_valid:
                sheet.check()
                valid = True
    with pasting:
        paste_box(name)
    return valid
