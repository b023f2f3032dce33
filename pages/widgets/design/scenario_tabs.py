"""The Design page's tabs on what happens if the assumptions are wrong."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from pages.components import state, text
from pages.components.state import undoable
from pages.components.work import compute
from pages.widgets.design.switching import switch_button
from swcore.common.formatting import label
from swcore.design.assumptions import Assumptions
from swcore.design.scenarios import MAX_SCENARIOS, typed_effects
from swcore.design.success import success_phrase
from swcore.drafts.cells import Cell, cell_text
from swcore.drafts.designing import proposed_scenarios
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.planning.robustness import contenders, fair_measure, robust_strategies, scenario_powers, sensitivity
from swcore.planning.strategies import SEARCH_UNASKED_UP_TO, Appraisal, one_of_each
from swcore.summaries.design_looks import RUNS_TO_ITS_END, extension_notes
from swcore.summaries.scenarios_text import regret_sentence, regret_table, sensitivity_table
from swcore.summaries.strategy_tables import first_proviso, starred_successes


def scenarios_tab(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """Named scenarios, and a table of strategy by scenario."""
    _editor(assumed)
    assumed = state.workbook().assumptions()
    if not assumed.scenarios:
        return
    n = appraisals[0].power.n
    count = len(assumed.design.names)
    options = starred_successes(assumed)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        default = list(options.values()).index(fair_measure(assumed)) if count > 1 else 0
        success = options[st.selectbox("Compare the power for", list(options), default, width=280)]
        search = count <= SEARCH_UNASKED_UP_TO or st.toggle("Also search for weights (takes a minute or so)")
    tuned = compute("Tuning for the scenarios", robust_strategies, assumed, n, success, weights=search)
    rivals = contenders(appraisals, tuned or ())
    plans = tuple(rival.plan for rival in rivals)
    if results := compute("Trying the scenarios", scenario_powers, assumed, n, plans):
        text.plain(regret_sentence(assumed, rivals, results, success))
        table = regret_table(rivals, results, success)
        text.table(table)
        with st.container(horizontal=True, vertical_alignment="center"):
            text.csv_button(table, "scenarios")
            if count > 1:
                switch_button("Switch to one of these", rivals[1:])
        text.fine(first_proviso(appraisals), *extension_notes(appraisals))


def sensitivity_tab(assumed: Assumptions, appraisals: tuple[Appraisal, ...]) -> None:
    """The power if one assumption is off."""
    n = appraisals[0].power.n
    rivals = [appraisal.strategy for appraisal in one_of_each(appraisals)]
    if results := compute("Trying other assumptions", sensitivity, assumed, n, tuple(rival.plan for rival in rivals)):
        phrase = success_phrase(assumed.success, assumed.design.names)
        text.plain(f"The {phrase} at n = {n:,.0f}, if one assumption is off.")
        text.table(sensitivity_table(assumed, rivals, results), "sensitivity")
        text.fine(
            "Where an effect is absent, rejecting its hypothesis is an error, whose chance stays at or below α. "
            "A change that the assumed risks do not allow is left out."
        )
        if state.sheet("design").has_looks:
            text.fine(f"{RUNS_TO_ITS_END} A change that the information fractions do not allow is left out too.")
            text.fine(*extension_notes(appraisals))


def _editor(assumed: Assumptions) -> None:
    scenarios = state.sheet("design").scenarios
    for i, scenario in enumerate(scenarios):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key=f"scenario-{i}"):
            _box("Scenario", i, scenario.name, "Name", lambda old, new: replace(old, name=new), 210)
            for j, (word, value) in enumerate(typed_effects(assumed.design)):
                _box(f"{label([j])} {word}", i, scenario.effects[j], cell_text(value, 4), partial(_with_effect, j), 112)
            if len(state.sheet("design").endpoint_rows) > 1:
                title = "Correlation of benefits"
                _box(title, i, scenario.correlation, "as assumed", lambda old, new: replace(old, correlation=new), 150)
            st.button("Remove", type="tertiary", key=f"scenario-remove-{i}", on_click=_remove, args=(i,))
    taken = [scenario.name for scenario in scenarios]
    proposals = {proposal.name: proposal for proposal in proposed_scenarios(assumed, taken)}
    with st.container(horizontal=True, vertical_alignment="center"):
        added = st.menu_button("Add a scenario", list(proposals), disabled=len(scenarios) >= MAX_SCENARIOS)
        text.fine(
            "An empty box is as assumed, and “absent” puts an effect at its margin. The correlation holds for all "
            "pairs, and is positive if their benefits go together."
            if scenarios
            else "Name up to five other ways that the truth might be, and see which strategy survives them."
        )
    if added:
        _store((*scenarios, proposals[added]))
        st.rerun()


def _with_effect(j: int, scenario: ScenarioCells, typed: str) -> ScenarioCells:
    return scenario.with_effect(j, typed)


def _box(
    title: str, i: int, cell: Cell, hint: str, change: Callable[[ScenarioCells, str], ScenarioCells], width: int
) -> None:
    def store(new: str) -> None:
        scenarios = state.sheet("design").scenarios
        _store(tuple(change(scenario, new.strip()) if k == i else scenario for k, scenario in enumerate(scenarios)))

    st.text_input(title, width=width, placeholder=hint, **state.bound(f"scenario-{i}-{title}", cell_text(cell), store))


def _remove(i: int) -> None:
    with undoable("the removal"):
        _store(tuple(scenario for k, scenario in enumerate(state.sheet("design").scenarios) if k != i))


def _store(scenarios: tuple[ScenarioCells, ...]) -> None:
    state.set_sheet("design", replace(state.sheet("design"), scenarios=scenarios))
