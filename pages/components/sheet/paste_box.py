"""Boxes that read pasted numbers, show what they understood, and put it into a worksheet."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from pages.components import state, text
from pages.components.sheet.editor import FORM_HELP, scale_label
from pages.components.state import SheetName
from pages.components.undo import undoable
from swcore.editing.pasting import read_matrix, read_vector, with_pasted
from swcore.editing.worksheet import FORM_NAMES, SPREADS, Cell, Form, Worksheet, cell_text
from swcore.inputs.errors import InputError
from swcore.paste.numbers import Pasted
from swcore.summaries.tables import Column, Table, numbers

_BOXES = ("values", "matrix", "spreads", "scale")


def paste_box(name: SheetName) -> None:
    """Nothing changes until the button is pressed."""
    sheet = state.sheet(name)
    text.fine("Paste from Excel, R, SAS, NumPy or LaTeX, with or without labels. One triangle of a matrix is enough.")
    left, right = st.columns([2, 3])
    with left:
        values, values_ok = _box(f"{name}-paste-values", f"{sheet.value_name.capitalize()}s", read_vector)
    with right:
        matrix, matrix_ok = _box(f"{name}-paste-matrix", "Covariance or correlation matrix", read_matrix)
    form: Form | None = sheet.form
    scale: Cell = sheet.scale
    spreads, spreads_ok = None, True
    if matrix:
        form = st.radio(
            "This matrix is",
            sheet.forms,
            format_func=FORM_NAMES.__getitem__,
            captions=[FORM_HELP[own] for own in sheet.forms],
            **state.kept(f"{name}-paste-form", None),
        )
        # The old n belongs to the old matrix.
        scale = scale if sheet.is_design else ""
        if form in ("sigma", "outcomes"):
            scale = st.text_input(scale_label(form), width=220, **state.kept(f"{name}-paste-scale", "")).strip()
        if form in SPREADS:
            spreads, spreads_ok = _box(f"{name}-paste-spreads", f"{SPREADS[form].capitalize()}s", read_vector)
    new = None
    if form is None:
        text.info("Say which kind of matrix this is: the numbers alone cannot tell.")
    elif (values or matrix) and values_ok and matrix_ok and spreads_ok:
        with text.input_errors():
            new, remarks = with_pasted(sheet, values, matrix, spreads, form, scale)
            text.fine(" ".join(remarks))
    # The button stays enabled, so that one click also commits a box that still has the focus.
    if st.button("Use these numbers", type="primary", key=f"{name}-paste-use") and new:
        _use(name, new)


def _use(name: SheetName, new: Worksheet) -> None:
    with undoable("the paste"):
        state.set_workbook(state.workbook().replaced(name, new))
    st.session_state[f"{name}-pasted"] = True
    st.rerun()


def reset_after_paste(name: SheetName, tabs_key: str, first_tab: str) -> None:
    """Before the tabs are drawn: once a paste is used, empty the boxes and turn to the grids."""
    if st.session_state.pop(f"{name}-pasted", False):
        st.session_state.update({f"{name}-paste-{box}": "" for box in _BOXES})
        st.session_state.update({f"{name}-paste-form": None, tabs_key: first_tab})


def _box(key: str, title: str, read: Callable[[str], Pasted]) -> tuple[Pasted | None, bool]:
    typed = st.text_area(title, height=110, placeholder="Paste here, then click outside", **state.kept(key, ""))
    if not typed.strip():
        return None, True
    try:
        pasted = read(typed)
    except InputError as problem:
        text.error(str(problem))
        return None, False
    size = len(pasted.values)
    shape = f"{size} numbers" if pasted.values.ndim == 1 else f"a {size} × {size} matrix"
    text.fine(f"Read as {'; '.join([shape, *pasted.notes])}.")
    names = pasted.names or [str(j + 1) for j in range(size)]
    titles = names if pasted.values.ndim == 2 else [title]
    columns = zip(titles, np.reshape(pasted.values, (size, -1)).T, strict=True)
    text.table(
        Table([Column("", names), *(numbers(own, values, lambda v: cell_text(v, 10)) for own, values in columns)])
    )
    return pasted, True
