"""The stacked estimates of a trial's files, and the button that makes them the current analysis."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.undo import undoable
from pages.widgets.interim.look_entry import offer_data_cut, take_data_cut
from pages.widgets.subject_data.question_widgets import ask_view
from swcore.common.formatting import label
from swcore.common.messages import listed, some, warnings_among
from swcore.drafts.example_cells import marked, without_example
from swcore.drafts.look_sheets import look_of_files, looks_entered
from swcore.drafts.sheet_filling import with_estimates
from swcore.estimation.choices.estimating import Estimation, Setup
from swcore.estimation.effects import Stack
from swcore.estimation.information import DataCut
from swcore.figures import influence
from swcore.inputs.estimates import Estimates
from swcore.paper.examples import APPENDIX
from swcore.reading.file_format import MISFITS
from swcore.reading.joining import MOST_IDS
from swcore.summaries import effects_text
from swcore.summaries.accounts import accounts_table
from swcore.summaries.table import Table

_EXAMPLE_NOTE = "Example: the simulated trial in the paper’s appendix."


def show_result(
    stack: Stack, result: Estimation, setup: Setup | None, *, is_example: bool
) -> AbstractContextManager[object]:
    """The answer, the estimates and the picture. Returns the place for buttons that answer a warning."""
    unfinished = setup is not None and not all(choice.endpoint for choice in setup.endpoints)
    misfits = {sentence: ids for arms in result.joined for sentence, ids in arms.table.attrs.get(MISFITS, {}).items()}
    sentence, detail = effects_text.effects_sentences(stack)
    text.answer(sentence, f"{_EXAMPLE_NOTE} {detail}" if is_example else detail)
    if unfinished:
        text.info("An unfinished endpoint below is not included. Complete or remove it before testing.")
    numbers, picture = st.columns([3, 2], gap="medium")
    with numbers:
        table = effects_text.effects_table(stack)
        text.table(table)
        if remark := effects_text.adjusted_means_remark(stack):
            text.fine(remark)
        warnings = warnings_among(stack.estimates.notes)
        text.warnings(f"{each} Ids: {some(misfits[each])}." if each in misfits else each for each in warnings)
        below_warnings = st.container(horizontal=True, vertical_alignment="center")
        with st.container(horizontal=True, vertical_alignment="center"):
            _buttons(stack, result, table, is_example=is_example, unfinished=unfinished)
        _details(stack, misfits, _accounts(stack, setup) if setup else None)
    with picture:
        _picture(stack)
    return below_warnings


def _buttons(stack: Stack, result: Estimation, table: Table, *, is_example: bool, unfinished: bool) -> None:
    """Test or download the estimates, and say where they will be tested."""
    is_look = state.sheet().has_looks and not is_example
    replaced = look_of_files(state.sheet(), stack.estimates)
    look = looks_entered(state.sheet()) if replaced is None else replaced
    if st.button("Test these estimates", type="primary", icon=":material/arrow_forward:", disabled=unfinished):
        if is_look:
            take_data_cut(DataCut.of(stack, result.directions), look)
            st.switch_page("interim.py")
        _adopt(stack.estimates, result, is_example=is_example)
        st.switch_page("estimates.py")
    text.csv_button(table, "effects")
    if is_look and replaced is not None:
        text.fine(f"They replace the results of look {look + 1}, which came from the same files.")
    elif is_look:
        text.fine(f"Your plan has interim looks, so they become the results of look {look + 1}.")
    else:
        text.fine("They replace the analysis on the Estimates page, where you set margins, weights and α.")


def offer(result: Estimation | None) -> None:
    """Let Save and Report have the estimates. They cannot ask for a direction that is open, so a note says so."""
    offer_data_cut(DataCut.of(result.stack, result.directions) if result and result.stack else None)
    if result is None or result.stack is None:
        state.offer(None, has_files=result is not None)
        return
    estimates = result.stack.estimates
    if unchosen := [label([j]) for j, each in enumerate(result.directions) if each is None]:
        note = (
            f"No direction of benefit was chosen for {listed(unchosen)}, so higher is taken as better. If lower is "
            "better, the test is the wrong way round: choose it on the Subject data page."
        )
        estimates = replace(estimates, notes=(note, *estimates.notes))
    state.offer(estimates, [each or "higher" for each in result.directions], has_files=True)


def _accounts(stack: Stack, setup: Setup) -> Table:
    """Every subject accounted for, in the files that the endpoints use."""
    subjects = setup.trial.subjects
    parts = [part for choice in setup.endpoints for part in choice.parts.values() if part.file is not subjects.file]

    def count() -> Table:
        ids = {part.file.name: part.file.table[part.subject] for part in parts}
        everyone = subjects.everyone
        return accounts_table(stack, str(subjects.arm), everyone.name, everyone.table, subjects.in_population(), ids)

    return setup.trial.steps.run("Counting the subjects", (stack.contrasts, subjects, *parts), count)


def _adopt(estimates: Estimates, result: Estimation, *, is_example: bool) -> None:
    old = without_example(state.sheet())
    if sorted(old.typed_names) == sorted(result.python_names):  # as in an analysis that was saved from Python
        new_names = dict(zip(result.python_names, estimates.names, strict=True))
        old = old.with_column("name", [new_names[name] for name in old.typed_names])
    new, kept = with_estimates(old, estimates, [each or "higher" for each in result.directions])
    before = {row.name: row.direction for row in old.rows} if kept else {}
    for j, name in enumerate(estimates.names):
        if result.directions[j] is None:  # Left empty, it is asked for on the Estimates page.
            new = new.with_row(j, direction=before.get(name, ""))
    with undoable("replacing the analysis"):
        state.set_sheet("analysis", marked(new, APPENDIX.title) if is_example else new)
    if not kept:
        state.announce(
            "These hypotheses have new names, so they start with equal weights and margins of no effect. "
            "Set those of your protocol below."
        )
    elif any(before.get(row.name) not in ("", row.direction) for row in new.rows):
        state.announce("A direction of benefit has changed to the one on the Subject data page. Check the margins too.")


def _details(stack: Stack, misfits: Mapping[str, list[str]], accounts: Table | None) -> None:
    with st.expander("Correlation and Σ̂"):
        text.table(effects_text.covariance_table(stack), download="covariance")
        text.fine("Σ̂ is the mean of φφᵀ over all subjects. Divided by their number, it is the estimates’ covariance.")
    if accounts:
        with st.expander("Each arm: subjects, missing values and events"):
            text.table(accounts, download="subjects")
            for sentence, ids in misfits.items():
                which = f", the first {MOST_IDS}" if len(ids) == MOST_IDS else ""
                text.fine(f"{sentence} Ids{which}: {', '.join(ids)}.")
            text.table(effects_text.arms_table(stack), download="arms")
            if effects_text.has_subjects_cut_short(stack):
                text.fine("A score that is absent after a terminal event is expected, and is not counted as missing.")


def _picture(stack: Stack) -> None:
    count = len(stack.contrasts)
    if count == 1:
        chart(influence.influence_histogram(stack), "influence")
        text.fine("Each subject’s pull on the estimate. The mean of its square is Σ̂.")
        return
    place = st.container()
    pair = effects_text.strongest_pair(stack)
    pairs = {f"{label([i])} and {label([j])}": (i, j) for i in range(count) for j in range(i + 1, count)}
    strongest = next(name for name in pairs if pairs[name] == pair)
    choice, caption = st.columns([2, 5])
    with choice:
        look = {"label_visibility": "collapsed", "width": "stretch"}
        pair = pairs[ask_view(f"pair of {count}", "Pair to plot", list(pairs), strongest, **look) or strongest]
    with caption:
        text.fine(influence.influence_caption(stack, *pair))
    with place:
        chart(influence.influence_plot(stack, *pair), "influence")
