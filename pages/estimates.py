"""Estimates: given my estimates and their covariance, which hypotheses do I reject?"""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.current import closed_tests
from pages.components.sheet.editor import alpha_input, edit, weight_sliders
from pages.components.sheet.tabs import sheet_tabs
from pages.components.undo import undoable
from swcore.editing.worksheet import Worksheet
from swcore.examples import EXAMPLES, Example
from swcore.figures.forest import forest_plot
from swcore.inputs.plan import CLOSED_TEST_NAMES, TESTS
from swcore.summaries.closed import STATISTIC_MEANINGS, decisions_table, overall_sentence
from swcore.summaries.walk import non_consonance_sentence


def sheet_of(example: Example) -> Worksheet:
    sheet = Worksheet.of_estimates(example.estimates, example.plan)
    return sheet.converted("sigma") if example.per_subject else sheet


def show_result() -> None:
    if not (tested := closed_tests()):
        return
    result, rivals = tested
    meaning = f" {STATISTIC_MEANINGS[result.plan.test]}" if len(result.names) > 1 else ""
    text.answer(result.conclusion(), overall_sentence(result) + meaning)
    text.warnings(result.notes)
    numbers, picture = st.columns([3, 2], gap="medium")
    with numbers:
        text.table(table := decisions_table(result, rivals))
        if remark := non_consonance_sentence(result):
            text.info(remark)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.page_link("closed_test.py", label="See why, in the graph", icon=":material/account_tree:")
            text.csv_button(table, "decisions")
            text.fine("The shaded test decides. Holm is closed Bonferroni.")
    with picture:
        chart(forest_plot(result), "forest")


def plan_controls() -> bool:
    with st.container(horizontal=True):
        st.segmented_control(
            "Intersection test",
            TESTS,
            format_func=CLOSED_TEST_NAMES.__getitem__,
            required=True,
            help="Signed Wald: the distance from the estimates to the null. Min-p: the smallest p-value, using the "
            "correlations. Holm: Bonferroni in every intersection, which ignores them.",
            **state.bound(
                "test", state.sheet().test, lambda test: edit("analysis", lambda s: replace(s, test=test)), "default"
            ),
        )
        alpha_input("analysis")
    valid = False
    with text.input_errors():
        valid = bool(state.sheet().level())
    text.fine(
        "Explore freely, but error control holds only if the test and weights were fixed before the data were seen."
    )
    weight_sliders("analysis")
    return valid


result_area = st.container()
numbers_area, plan_area = st.columns([3, 2], gap="medium")
with numbers_area:
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = st.menu_button("Load an example", EXAMPLES, format_func=lambda example: example.title)
        shown = [own for own in EXAMPLES if sheet_of(own).matrix == state.sheet().matrix]
        text.fine(f"Example. {shown[0].source}" if shown else "Have a row for each subject instead? Use Subject data.")
    if chosen:
        with undoable("loading the example"):
            state.set_sheet("analysis", sheet_of(chosen))
        st.rerun()
    numbers_valid = sheet_tabs("analysis")
with plan_area:
    plan_valid = plan_controls()
with result_area:
    if numbers_valid and plan_valid:
        show_result()
    else:
        text.info("No result yet: a message below says what to enter or mend.")
