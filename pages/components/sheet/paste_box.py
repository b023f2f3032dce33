"""Boxes that read pasted numbers, show what they understood, and put it into a worksheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from pages.components import state, text
from pages.components.sheet.hypothesis_grid import SCALED_FORMS, scale_label
from pages.components.sheet.published import published_results
from pages.components.state import SheetName
from pages.components.undo import undoable
from swcore.common.messages import InputError
from swcore.drafts.forms import FORMS, Form
from swcore.drafts.look_pasting import with_pasted_look
from swcore.drafts.pasting import Paste, likely_hypotheses, matrix_forms, read_matrix, read_spreads, with_pasted
from swcore.drafts.workbook import LookName
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.given import PVALUE_FORMS
from swcore.paste.found import PastedEstimates
from swcore.paste.published.publication import Publication
from swcore.paste.read_estimates import read_with_source
from swcore.summaries.pasted import pasted_sentence, pasted_table

_Found = TypeVar("_Found")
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
        results, publication = _results_box(name, faults)
    with right:
        matrix = _box(f"{name}-paste-matrix", "Covariance or correlation matrix", read_matrix, faults)
    paste = Paste(results, matrix)
    new = None
    if paste.parts:
        with text.input_errors():
            if publication:
                paste = published_results(name, paste, publication)
            else:
                paste = replace(paste, chosen=_ticked_rows(name, paste, sheet))
            complete = _with_form(name, paste, sheet, faults)
            if complete and not faults:
                if isinstance(name, LookName):
                    is_example = name.analysis == "interim_example"
                    new, remarks = with_pasted_look(
                        state.sheet(name.analysis), name.look, complete, is_example=is_example
                    )
                else:
                    new, remarks = with_pasted(sheet, complete)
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


def _results_box(name: SheetName, faults: list[InputError]) -> tuple[PastedEstimates | None, Publication | None]:
    """Published results are shown below both boxes, where there is more room, and others below this one."""
    title = f"{state.sheet(name).word_for('value').capitalize()}s"
    found, publication = _read(f"{name}-paste-values", title, read_with_source, faults) or (None, None)
    if found and not publication:
        _preview(found, title)
    elif found and found.matrix is not None:
        text.fine(f"The text also holds a {found.count} × {found.count} matrix.")
    return found, publication


def _box(
    key: str, title: str, read: Callable[[str], PastedEstimates], faults: list[InputError]
) -> PastedEstimates | None:
    found = _read(key, title, read, faults)
    if found:
        _preview(found, title)
    return found


def _read(key: str, title: str, read: Callable[[str], _Found], faults: list[InputError]) -> _Found | None:
    typed = st.text_area(title, height=110, placeholder="Paste here, then click outside", **state.kept(key, ""))
    if not typed.strip():
        return None
    try:
        return read(typed)
    except InputError as problem:
        text.error(str(problem))
        faults.append(problem)
        return None


def _preview(found: PastedEstimates, title: str) -> None:
    text.fine(pasted_sentence(found))
    text.table(pasted_table(found, title))


def _ticked_rows(name: SheetName, paste: Paste, sheet: Worksheet) -> tuple[str, ...] | None:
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
        return form and replace(paste, form=form)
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
    if form in SCALED_FORMS:
        scale = st.text_input(scale_label(form), width=220, **state.kept(f"{name}-paste-scale", ""))
        paste = replace(paste, scale=scale.strip())
    if "spread" in FORMS[form].fields:
        title = f"{sheet.word_for('spread').capitalize()}s"
        paste = replace(paste, spreads=_box(f"{name}-paste-spreads", title, read_spreads, faults))
    return replace(paste, form=form)
