"""The grid of covariances or correlations."""

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.grid import Edits, grid
from pages.components.state import SheetName, edit
from swcore.common.formatting import label, numbered
from swcore.drafts.cells import cell_text
from swcore.drafts.forms import FORMS


def matrix_grid(name: SheetName) -> None:
    """The matrix of the sheet's form. Correlations can also be given as one common value."""
    sheet = state.sheet(name)
    if FORMS[sheet.form].correlations:
        if len(sheet.rows) == 1:
            return
        about = "Leave all empty if they are unknown: Holm and Hommel need none."
        common_correlation(name, None if sheet.is_design else about)
    matrix_cells(name)


def common_correlation(name: SheetName, about: str | None) -> None:
    """One value for all cells off the diagonal."""
    sheet = state.sheet(name)
    pairs = set(map(cell_text, sheet.pair_cells))
    empty = "e.g. 0.3" if sheet.is_design else "unknown"
    st.text_input(
        "One correlation for all pairs",
        width=220,
        placeholder=empty if sheet.lacks_correlations else "or fill in the matrix",
        help=about,
        **state.bound(
            f"{name}-common",
            pairs.pop() if len(pairs) == 1 else "",
            lambda typed: edit(name, lambda sheet: sheet.with_correlation(typed.strip())),
        ),
    )


def matrix_cells(name: SheetName) -> None:
    """The grid itself."""
    sheet = state.sheet(name)
    layout = FORMS[sheet.form]
    rows = sheet.endpoint_rows
    labels = headings = [label([j]) for j in rows]
    names = numbered(sheet.typed_names)
    if sheet.arms:  # the correlations between a design's arms follow from those of its endpoints
        names = headings = [sheet.rows[j].name for j in rows]
    frame = pd.DataFrame([[cell_text(sheet.matrix[i][j]) for j in rows] for i in rows], columns=labels)
    config = {
        column: st.column_config.TextColumn(heading, alignment="right")
        for column, heading in zip(labels, headings, strict=True)
    }
    frame.insert(0, "name", names)
    config["name"] = st.column_config.TextColumn(
        "Correlation" if layout.correlations else "Covariance", disabled=True, pinned=True
    )

    def store(edits: Edits) -> None:
        cells = {
            (rows[i], rows[labels.index(column)]): typed for (i, column), typed in edits.items() if column in labels
        }
        edit(name, lambda sheet: sheet.with_cells(cells))

    grid(f"{name}-matrix", frame, store, column_config=config)
    text.fine(f"{layout.about} Editing a cell also sets its mirror image.")
