"""Passing the estimates on: to the analysis, to an interim look, and to Save and Report."""

import streamlit as st

from pages.components import state, text
from pages.components.state import undoable
from pages.widgets.interim.look_entry import offer_data_cut, take_data_cut
from swcore.drafts.example_cells import marked
from swcore.drafts.look_sheets import look_of_files, looks_entered
from swcore.estimation.choices.estimating import Estimation
from swcore.estimation.information import DataCut
from swcore.inputs.estimates import Estimates
from swcore.paper.examples import APPENDIX
from swcore.summaries.table import Table


def buttons(cut: DataCut, result: Estimation, table: Table, *, is_finished: bool) -> None:
    """Test the estimates or download their `table`, and say where they will be tested."""
    is_look = state.sheet().has_looks and not result.form.is_example
    replaced = look_of_files(state.sheet(), cut.estimates)
    look = looks_entered(state.sheet()) if replaced is None else replaced
    if st.button("Test these estimates", type="primary", icon=":material/arrow_forward:", disabled=not is_finished):
        if is_look:
            take_data_cut(cut, look)
            st.switch_page("interim.py")
        _adopt(cut.estimates, result)
        st.switch_page("estimates.py")
    text.csv_button(table, "effects")
    if is_look and replaced is not None:
        text.fine(f"They replace the results of look {look + 1}, which came from the same files.")
    elif is_look:
        text.fine(f"Your plan has interim looks, so they become the results of look {look + 1}.")
    else:
        text.fine("They replace the analysis on the Estimates page, where you set margins, weights and α.")


def offer(result: Estimation) -> None:
    """Let Save and Report have the estimates."""
    is_example = result.form.is_example
    cut = DataCut.of(result.stack, result.directions) if result.stack and not is_example else None
    offer_data_cut(cut)
    if cut is None:
        state.offer(None, has_files=not is_example)
    else:
        state.offer(cut.estimates, cut.directions, result.python_names, has_files=True)


def _adopt(estimates: Estimates, result: Estimation) -> None:
    """Make the estimates the current analysis, whose plan is kept if it has the same hypotheses."""
    new, before = state.analysis_with(estimates, result.directions, result.python_names)
    with undoable("replacing the analysis"):
        state.set_sheet("analysis", marked(new, APPENDIX.title) if result.form.is_example else new)
    if not before:
        state.announce(
            "These hypotheses have new names, so they start with equal weights and margins of no effect. "
            "Set those of your protocol below."
        )
    elif any(before.get(row.name) not in ("", row.direction) for row in new.rows):
        state.announce("A direction of benefit has changed to the one on the Subject data page. Check the margins too.")
