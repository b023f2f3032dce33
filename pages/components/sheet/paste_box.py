"""Boxes that read pasted numbers, show what they understood, and put it into a worksheet."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.sheet.hypothesis_grid import NEED_N_OR_ALLOCATION, n_or_allocation_label
from pages.components.sheet.published import published_results
from pages.components.state import SheetName, undoable
from swcore.common.messages import InputError
from swcore.drafts.forms import FORMS, Form
from swcore.drafts.look_pasting import with_pasted_look
from swcore.drafts.paste_parts import Paste, likely_hypotheses, read_matrix, read_spreads
from swcore.drafts.pasting import matrix_forms, with_pasted
from swcore.drafts.workbook import LookName
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.given import PVALUE_FORMS
from swcore.paste.found import PastedEstimates
from swcore.paste.published.publication import Publication
from swcore.paste.read_estimates import read_with_source
from swcore.summaries.pasted import pasted_sentence, pasted_table

_BOXES = ("values", "matrix", "spreads", "scale")


def paste_box(name: SheetName) -> None:
    """Nothing changes until the button is pressed."""
    sheet = state.sheet(name)
    text.fine(
        "Paste from Excel, R, SAS, Python or LaTeX. One triangle of a matrix is enough."
        if sheet.is_design
        else "Paste an abstract, results such as “Kidney 0.76 (0.66 to 0.88)”, a model’s whole output from R, SAS, "
        "Stata or Python, or plain numbers. The matrix is optional beside intervals or standard errors."
    )
    left, right = st.columns(2)
    faults: list[InputError] = []
    with left:
        results, publication = _box(f"{name}-paste-values", f"{sheet.word_for('value').capitalize()}s", faults)
    with right:
        matrix, _ = _box(f"{name}-paste-matrix", "Covariance or correlation matrix", faults, read_matrix)
    paste = Paste(results, matrix)
    new = None
    if paste.parts:
        with text.input_errors():
            if publication:
                paste = published_results(name, paste, publication)
            else:
                paste = replace(paste, chosen=_tick_boxes(name, paste, sheet))
            complete = _with_form(name, paste, sheet, faults)
            if complete and not faults:
                new, remarks = _filled(name, complete)
                if name == "design" and state.workbook().replaced(name, new).success != state.workbook().success:
                    remarks.append("Success will mean rejecting all of them: choose again afterwards.")
                text.fine(" ".join(remarks))
    # The button stays enabled, so that one click also commits a box that still has the focus.
    if st.button("Use these numbers", type="primary", key=f"{name}-paste-use") and new:
        with undoable("the paste"):
            state.set_workbook(state.workbook().replaced(name.analysis if isinstance(name, LookName) else name, new))
        st.session_state[f"{name}-pasted"] = True
        st.rerun()


def reset_after_paste(name: SheetName, tabs_key: str, first_tab: str) -> None:
    """Before the tabs are drawn: once a paste is used, empty the boxes and turn to the grids."""
    if st.session_state.pop(f"{name}-pasted", False):
        st.session_state.update({f"{name}-paste-{box}": "" for box in _BOXES})
        st.session_state.update({f"{name}-paste-form": None, f"{name}-paste-sides": None, tabs_key: first_tab})


def _box(
    key: str, title: str, faults: list[InputError], read_part: Callable[[str], PastedEstimates] | None = None
) -> tuple[PastedEstimates | None, Publication | None]:
    """A box for results, or for the part that `read_part` takes, with what was understood below it."""
    typed = st.text_area(title, height=110, placeholder="Paste here, then click outside", **state.kept(key, ""))
    if not typed.strip():
        return None, None
    try:
        found, publication = (read_part(typed), None) if read_part else read_with_source(typed)
    except InputError as problem:
        text.error(str(problem))
        faults.append(problem)
        return None, None
    if not publication:  # Published results are shown below both boxes, where there is more room.
        text.fine(pasted_sentence(found))
        text.table(pasted_table(found, title))
    elif found.matrix is not None:
        text.fine(f"The text also holds a {found.count} × {found.count} matrix.")
    return found, publication


def _tick_boxes(name: SheetName, paste: Paste, sheet: Worksheet) -> tuple[str, ...] | None:
    """A model's output has rows for covariates too."""
    if not paste.names or len(set(paste.names)) < max(len(paste.names), 2):
        return None
    likely = likely_hypotheses(paste, sheet)
    text.plain("Tick the rows that are hypotheses:")
    with st.container(horizontal=True):
        keys = (f"{name}-paste-row-{hash(paste.names)}-{j}" for j in range(len(paste.names)))
        return tuple(
            row
            for row, key in zip(paste.names, keys, strict=True)
            if st.checkbox(text.literal(row), row in likely, key)
        )


def _with_form(name: SheetName, paste: Paste, sheet: Worksheet, faults: list[InputError]) -> Paste | None:
    """The paste with what its numbers alone cannot tell, or None while that is still to be said."""
    form: Form | None
    if paste.results and paste.results.pvalues is not None and not sheet.is_design:
        text.warnings(["These are p-values, not estimates. They give decisions, but no effects or bounds."])
        form = st.radio(
            "They are",
            PVALUE_FORMS,
            format_func=lambda choice: FORMS[choice].title,
            **state.kept(f"{name}-paste-sides", None),
        )
        return replace(paste, form=form) if form else None
    if not (forms := matrix_forms(paste, sheet)):
        return paste
    form = st.radio(
        "This matrix is",
        forms,
        format_func=lambda choice: FORMS[choice].title,
        captions=[FORMS[choice].about for choice in forms],
        **state.kept(f"{name}-paste-form", None),
    )
    if form is None:
        text.info("Say which kind of matrix this is: the numbers alone cannot tell.")
        return None
    if form in NEED_N_OR_ALLOCATION:
        typed = st.text_input(n_or_allocation_label(form), width=220, **state.kept(f"{name}-paste-scale", ""))
        paste = replace(paste, n_or_allocation=typed.strip())
    if "spread" in FORMS[form].fields:
        title = f"{sheet.word_for('spread').capitalize()}s"
        spreads, _ = _box(f"{name}-paste-spreads", title, faults, read_spreads)
        paste = replace(paste, spreads=spreads)
    return replace(paste, form=form)


def _filled(name: SheetName, paste: Paste) -> tuple[Worksheet, list[str]]:
    """The sheet with the paste, or for a look its whole analysis, and sentences on what else that changes."""
    if isinstance(name, LookName):
        is_example = name.analysis == "interim_example"
        return with_pasted_look(state.sheet(name.analysis), name.look, paste, is_example=is_example)
    return with_pasted(state.sheet(name), paste)
