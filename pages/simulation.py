"""Simulation: do the error rate and the power hold at my sample size?"""

from dataclasses import asdict

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.state import undoable
from pages.components.work import compute
from pages.widgets.design.switching import set_design
from swcore.common.numerals import parse_number
from swcore.figures import simulation_plots as figures
from swcore.inputs.plan import Plan
from swcore.paper.published_tables import UP_WEIGHTS
from swcore.paper.simulation import checked_run
from swcore.paper.simulation_studies import THIRD_STUDY_TRIAL, rerun_tables, run_study
from swcore.paper.terminal_trial import TerminalTrial
from swcore.summaries import simulation_text as summaries

FIELDS = {
    "n": ("Subjects n", "Both arms together; each subject is randomised 1:1."),
    "hazard": ("Hazard λ", "The control arm’s constant rate of the terminal event."),
    "hazard_effect": ("Effect on hazard", "Added to the hazard in the treated arm. Below 0 is a benefit."),
    "landmark": ("Landmark τ", "The time at which the event and the score are assessed."),
    "mean": ("Mean score μ", "Among event-free controls."),
    "score_effect": ("Effect on score", "Added to the mean score in the treated arm."),
    "sd": ("Score SD σ", "Among event-free subjects."),
    "penalty": ("Penalty Γ", "The composite score of a subject with the event."),
    "w1": ("Weight of H1", "H1: the chance of being event-free."),
    "w2": ("Weight of H2", "H2: the score if event-free."),
    "w3": ("Weight of H3", "H3: the composite score."),
    "alpha": ("One-sided α", None),
    "trials": ("Trials", "For each scenario, up to 1000000."),
    "seed": ("Seed", "The same seed gives the same result."),
}
OPENING = (
    asdict(THIRD_STUDY_TRIAL)
    | dict(zip(("w1", "w2", "w3"), UP_WEIGHTS, strict=True))
    | {"alpha": 0.025, "trials": 50_000, "seed": 0}
)


def show_study(trial: TerminalTrial, plan: Plan, trials: int, seed: int) -> None:
    if not (runs := compute("Simulating trials", run_study, trial, plan, trials, seed)):
        return
    text.answer(*summaries.study_sentences(runs))
    text.warnings(summaries.study_notes(runs))
    errors, powers = st.columns(2, gap="medium")
    with errors:
        chart(figures.error_plot(runs), "error-rates")
    with powers:
        chart(figures.power_plot(runs), "simulated-power")
    with numbers_area.expander("The numbers in both plots"):
        text.table(summaries.study_table(runs), "simulation")


def show_truth(trial: TerminalTrial, plan: Plan) -> None:
    st.subheader("True effects and Σ, by the paper’s formula", anchor=False)
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        text.table(summaries.design_table(trial.design()), "true-effects")
    if right.button("Send to the Design page", icon=":material/straighten:"):
        with undoable("replacing the design"):
            set_design(trial.design(), plan)
            state.update(n=float(trial.n))
        st.switch_page("design.py")


def show_tables(seed: int) -> None:
    st.subheader("The paper’s Tables 1 and 2", anchor=False)
    if st.button("Rerun Tables 1 and 2", help="10,000 new trials a cell, in about ten seconds."):
        st.session_state.update(tables_seed=seed, cancelled=set())
    if "tables_seed" not in st.session_state:
        return
    if tables := compute("Rerunning the tables", rerun_tables, st.session_state.tables_seed):
        for number, title, rerun in zip((1, 2), ("type 1 error", "power to reject each set"), tables, strict=True):
            text.plain(f"Table {number}, {title}. {summaries.rerun_sentence(rerun)}")
            text.table(summaries.rerun_table(rerun), f"table-{number}")
        text.fine(
            "Δ/SE is ours minus the paper’s, in standard errors of that difference. "
            "Up-weighted means weights 0.2, 0.4, 0.4."
        )


result_area = st.container()
text.fine(
    "The paper’s trial: a terminal event, and a score for those who escape it. H1 is the chance of being event-free, "
    "H2 the score if event-free and H3 the composite. Each simulated trial estimates its own Σ̂. The type 1 "
    "error of each intersection is taken with both effects set to 0."
)
with st.container(horizontal=True, vertical_alignment="bottom"):
    typed = {
        name: st.text_input(title, help=hint, width=140, **state.kept(f"simulation-{name}", f"{OPENING[name]:g}"))
        for name, (title, hint) in FIELDS.items()
    }
    run = st.button("Run the simulation", type="primary")
status_area, numbers_area = st.container(), st.container()
asked = None
seed = 0
with status_area, text.input_errors():
    given = {name: parse_number(entry, FIELDS[name][0]) for name, entry in typed.items()}
    plan = Plan(weights=[given.pop(name) for name in ("w1", "w2", "w3")], alpha=given.pop("alpha"))
    trials, seed = checked_run(given.pop("trials"), given.pop("seed"))
    asked = TerminalTrial(**given), plan, trials, seed  # type: ignore[arg-type]  # it checks that n is whole
if asked and (run or "simulated" not in st.session_state):
    st.session_state.update(simulated=asked, cancelled=set())
# Old results stay while the parameters are edited, or the page would move under the pointer.
if simulated := st.session_state.get("simulated"):
    with status_area:
        if simulated == asked:
            text.info("The results above are for these parameters.")
        else:
            text.warnings(["The results above are for the earlier parameters. Press “Run the simulation”."])
    with result_area, text.input_errors():
        show_study(*simulated)
if asked:
    with text.input_errors():
        show_truth(*asked[:2])
show_tables(seed)
