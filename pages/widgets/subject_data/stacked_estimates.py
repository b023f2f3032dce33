"""The stacked estimates of a trial's files, and what the page points out about them, each with its fix."""

from collections.abc import Mapping
from itertools import combinations

import streamlit as st

from pages.components import text
from pages.components.charts import chart
from pages.widgets.subject_data import keeping_choices, passing_on
from pages.widgets.subject_data.question_widgets import ask_view, offer_codes, show_errors
from swcore.common.formatting import listed_labels
from swcore.common.messages import some, warnings_among
from swcore.estimation.choices.estimating import Estimation, Setup
from swcore.estimation.choices.form import Unfit
from swcore.estimation.effects import Stack
from swcore.estimation.information import DataCut
from swcore.estimation.small_sample import SMALL_ARM, is_small
from swcore.figures import influence
from swcore.reading.file_format import MISFITS
from swcore.reading.joining import MOST_IDS
from swcore.summaries import effects_text
from swcore.summaries.file_tables import accounts_table
from swcore.summaries.table import Table

_EXAMPLE_NOTE = "Example: the simulated trial in the paper’s appendix."


def show_result(result: Estimation) -> None:
    """The answer, the estimates and the picture, or why there are none."""
    form, setup, stack = result.form, result.setup, result.stack
    show_errors(result.stack_section)
    _tell_unfit(form.unfit)
    if stack is None:
        text.info("No result yet: choose the arms and complete an endpoint below, or fix what a message there names.")
        with st.container(horizontal=True):
            offer_codes(form, result.suspects)
        return
    if setup and setup.endpoints and not form.is_example and not keeping_choices.has_selections():
        text.info("These estimates rest on choices proposed from the columns’ names. Check each of them below.")
    sentence, detail = effects_text.effects_sentences(stack)
    text.answer(sentence, f"{_EXAMPLE_NOTE} {detail}" if form.is_example else detail)
    is_finished = setup is None or setup.is_finished
    if not is_finished:
        text.info("An unfinished endpoint below is not included. Complete or remove it before testing.")
    misfits: dict[str, list[str]] = {}  # for each warning about a join, the ids behind it
    for fitted in result.fitted:
        misfits |= fitted.arms.table.attrs.get(MISFITS, {})
    numbers, picture = st.columns([3, 2], gap="medium")
    with numbers:
        table = effects_text.effects_table(stack)
        text.table(table)
        text.fine(effects_text.adjusted_means_remark(stack))
        _warnings(stack, result, misfits)
        with st.container(horizontal=True, vertical_alignment="center"):
            passing_on.buttons(DataCut.of(stack, result.directions), result, table, is_finished=is_finished)
        _details(stack, misfits, setup)
    with picture:
        _picture(stack)


def _tell_unfit(unfit: list[Unfit]) -> None:
    """The choices that the present files do not allow."""

    def forget() -> None:
        for each in unfit:
            each.forget()

    if unfit:
        choices = "; ".join(dict.fromkeys(map(str, unfit)))
        text.warnings([f"These choices do not fit the present files, and are not applied. {choices}."])
        st.button("Forget these choices", on_click=forget)


def _warnings(stack: Stack, result: Estimation, misfits: Mapping[str, list[str]]) -> None:
    """The estimates' warnings, and below them any advice and the buttons that answer them."""
    form, setup, arms = result.form, result.setup, stack.arms
    warnings = warnings_among(stack.estimates.notes)
    text.warnings(f"{each} Ids: {some(misfits[each])}." if each in misfits else each for each in warnings)
    with st.container(horizontal=True, vertical_alignment="center"):
        if arms and not stack.estimates.df and any(is_small(each, arms) for each in stack.contrasts):
            text.info(f"An arm has fewer than {SMALL_ARM} subjects, so the small-sample correction is recommended.")
            st.button("Use the correction", on_click=form.selections.update, args=({"small sample": True},))
        offer_codes(form, result.suspects)
        # A new data cut under another name stands beside the old one, and must not be thought to have replaced it.
        # An unfinished endpoint, though, may be about to use the file.
        if setup and setup.is_finished and setup.files_unused:
            fix = "Choose it in an endpoint or, if it replaces a file, remove that one."
            text.info(f"Not used so far: {some(setup.files_unused)}. {fix}")


def _details(stack: Stack, misfits: Mapping[str, list[str]], setup: Setup | None) -> None:
    accounts = _accounts(stack, setup) if setup else None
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


def _accounts(stack: Stack, setup: Setup) -> Table:
    """Every subject accounted for, in the files that the endpoints use."""
    subjects = setup.subjects
    parts = [part for choice in setup.endpoints for part in choice.parts.values() if part.file is not subjects.file]

    def count() -> Table:
        ids = {part.file.name: part.file.table[part.subject] for part in parts}
        everyone = subjects.everyone
        return accounts_table(stack, str(subjects.arm), everyone.name, everyone.table, subjects.in_population(), ids)

    return setup.steps.run("Counting the subjects", (stack.contrasts, subjects, *parts), count)


def _picture(stack: Stack) -> None:
    count = len(stack.contrasts)
    if count == 1:
        chart(influence.influence_histogram(stack), "influence")
        text.fine("Each subject’s pull on the estimate. The mean of its square is Σ̂.")
        return
    place = st.container()
    pairs = {listed_labels(pair): pair for pair in combinations(range(count), 2)}
    strongest = listed_labels(effects_text.strongest_pair(stack))
    choice, caption = st.columns([2, 5])
    with choice:
        style = {"label_visibility": "collapsed", "width": "stretch"}
        pair = pairs[ask_view(f"pair of {count}", "Pair to plot", list(pairs), strongest, **style) or strongest]
    with caption:
        text.fine(influence.influence_caption(stack, *pair))
    with place:
        chart(influence.influence_plot(stack, *pair), "influence")
