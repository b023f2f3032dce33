"""The answer on the Estimates page: decisions, bounds, and what unknown correlations leave open."""

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.current import closed_tests
from pages.components.sheet.plan_editor import FIXED_ORDER, choose_strategy, edit_plan
from pages.components.sheet.question_buttons import offer_ratios
from pages.components.work import compute
from swcore.common.messages import descriptions_among, warnings_among
from swcore.drafts.example_cells import example_note, is_example
from swcore.figures.forest import bounds_plot, forest_plot
from swcore.inference.closure import closed_test
from swcore.inference.registry import procedure_name
from swcore.inference.results import ClosedTestResult, simultaneous_bounds
from swcore.inference.standardise import needs_correlations, obstacle
from swcore.inference.what_if import over_correlations
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.plan import TESTS, Plan, Test
from swcore.summaries.bounds_text import bounds_sentence, bounds_table
from swcore.summaries.closed_test_text import (
    SENSITIVITY,
    decisions_table,
    overall_sentence,
    sensitivity_table,
    undecided_table,
)
from swcore.summaries.walk import non_consonance_sentence

_UNASKED_UP_TO = 6  # hypotheses, whose bounds and sensitivity analysis take well under a second


def show_result() -> ClosedTestResult | None:
    """For a sheet whose numbers and plan can be read. Returns the result, if there is one."""
    sheet = state.sheet()
    estimates, plan = sheet.estimates(), sheet.plan()
    if problem := obstacle(estimates, plan):
        _offer_other_tests(estimates, plan, problem)
        return None
    if not (tested := closed_tests()):
        return None
    result, rivals = tested
    halved = f" That α is half of the two-sided {2 * plan.alpha:g}." if sheet.plan_draft.two_sided else ""
    text.answer(result.conclusion(), overall_sentence(result) + halved)
    if not is_example(sheet) and (partly_example := example_note(sheet)):
        text.warnings([partly_example])
    text.warnings(warnings_among(result.notes))
    offer_ratios("analysis")
    _table_and_plot(result, rivals)
    if not has_correlations(estimates) and needs_correlations(plan.with_test("min_p"), len(sheet.rows)):
        _sensitivity(estimates, plan, unasked=False)
    return result


def _table_and_plot(result: ClosedTestResult, rivals: dict[Test, ClosedTestResult]) -> None:
    """The decisions beside those of the other tests or, on request, the bounds."""
    has_effects = not pvalues_only(result.estimates)
    # Those who type results as published want them back in the same units.
    published = state.sheet().form == "intervals" and len(result.names) <= _UNASKED_UP_TO
    wanted = st.session_state.get("bounds-wanted", published) and has_effects
    bounds = compute("Finding the bounds", simultaneous_bounds, result) if wanted else None
    numbers, picture = st.columns([3, 2], gap="medium")
    with numbers:
        table = decisions_table(result, rivals) if bounds is None else bounds_table(result, bounds)
        text.table(table)
        if remark := non_consonance_sentence(result):
            text.info(remark)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.page_link("closed_test.py", label="See why", icon=":material/account_tree:")
            text.csv_button(table if bounds is None else bounds_table(result, bounds, ends_apart=True), "decisions")
            if has_effects:
                st.toggle(
                    "Bounds, in original units",
                    **state.bound("bounds", wanted, lambda new: st.session_state.update({"bounds-wanted": new})),
                )
            if bounds is None and len(rivals) > 1:
                text.fine("The shaded test decides.")
        if bounds is not None:
            text.fine(bounds_sentence(result, bounds))
        _descriptions(result.estimates)
    with picture:
        chart(forest_plot(result) if bounds is None else bounds_plot(result, bounds), "forest")


def _descriptions(estimates: Estimates) -> None:
    described = descriptions_among(estimates.notes)
    if described or estimates.source:
        with st.expander("What each estimate is"):
            for title, facts in estimates.source.all_tables if estimates.source else ():
                text.plain(title)
                text.facts(facts)
            text.fine(*described)
    if state.sheet().source and not estimates.source:
        text.fine(
            "The numbers have been changed since they were estimated from files, so a report will not name those."
        )


def _offer_other_tests(estimates: Estimates, plan: Plan, problem: str) -> None:
    """The chosen test cannot be run. Show those that can, without taking one of them as the decision."""
    usable = [plan.with_test(test) for test in TESTS if not obstacle(estimates, plan.with_test(test))]
    text.info(f"No decision yet. {problem}")
    text.warnings(warnings_among(estimates.notes))
    offer_ratios("analysis")
    results = [compute(f"Testing ({procedure_name(other)})", closed_test, estimates, other) for other in usable]
    numbers, side = st.columns([2, 3], gap="medium")
    with numbers:
        if finished := [result for result in results if result]:
            text.table(undecided_table(finished))
        with st.container(horizontal=True):
            for other in usable:
                title = f"Decide by {procedure_name(other)}"
                st.button(title, on_click=edit_plan, args=("analysis",), kwargs={"test": other.test})
            st.button("Test in a fixed order", on_click=choose_strategy, args=("analysis", FIXED_ORDER))
    if not has_correlations(estimates):
        with side:
            _sensitivity(estimates, plan, unasked=len(estimates.names) <= _UNASKED_UP_TO)


def _sensitivity(estimates: Estimates, plan: Plan, *, unasked: bool) -> None:
    title = "What signed Wald and min-p would give, over a range of correlations"
    box = st.expander(title, expanded=unasked, key=f"sensitivity-{unasked}", on_change="rerun")
    if not box.open:
        return
    with box:
        if adjusted := compute("Trying correlations", over_correlations, estimates, plan.with_test("signed_wald")):
            text.fine(SENSITIVITY)
            text.table(sensitivity_table(estimates.names, adjusted, plan.alpha), "sensitivity")
