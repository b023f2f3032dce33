"""The closed test of the current analysis, for the pages that show it."""

import streamlit as st

from pages.components import state, text
from pages.components.work import compute
from swcore.common.messages import InputError
from swcore.drafts.example_cells import refuse_example_leftovers
from swcore.inference.closure import closed_test
from swcore.inference.registry import procedure_name
from swcore.inference.results import ClosedTestResult
from swcore.inputs.plan import Test
from swcore.summaries.closed_test_text import compared_tests

_OUT_OF_DATE = (
    "These estimates are out of date: they are not those of the files and choices on the Subject data page. "
    "Press “Test these estimates” there to replace them."
)
HAS_LOOKS = "The plan has interim looks, so its results are entered and tested on the Interim looks page."


def link_to_looks() -> None:
    """The way to the page that has the result of a plan with looks."""
    st.page_link("interim.py", label="Go to the Interim looks page", icon=":material/arrow_forward:")


def closed_tests() -> tuple[ClosedTestResult, dict[Test, ClosedTestResult]] | None:
    """The result of the chosen test and of those beside it, or None after saying why there is none."""
    if state.sheet().has_looks:
        text.info(f"{HAS_LOOKS} This page explains the test of a single look.")
        link_to_looks()
        return None
    try:
        refuse_example_leftovers(state.sheet())
        estimates, plan = state.sheet().estimates(), state.sheet().plan()
        if state.is_out_of_date(estimates):
            text.warnings([_OUT_OF_DATE])
            st.page_link("subject_data.py", label="Update them on the Subject data page", icon=":material/arrow_back:")
        results = {}
        for test in compared_tests(estimates, plan):
            with_test = plan.with_test(test)
            doing = f"Testing all {2 ** len(estimates.names) - 1:,} intersections ({procedure_name(with_test)})"
            if result := compute(doing, closed_test, estimates, with_test):
                results[test] = result
            elif test == plan.test:
                return None
        # Every page that shows the result asks this, which in a large family can take longer than the test did.
        if compute("Looking for non-consonance", ClosedTestResult.non_consonant, results[plan.test]) is None:
            return None
    except InputError as problem:
        text.error(f"There is no result yet. {problem}")
        st.page_link("estimates.py", label="Fix it on the Estimates page", icon=":material/arrow_back:")
        return None
    return results[plan.test], results
