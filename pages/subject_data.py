"""Subject data: what are the estimates and Σ̂ of this trial file?"""

import streamlit as st

from pages.components import state, text
from pages.subject_data_widgets.choices import Choices, better, build_endpoints, choose_arms, scope_of
from pages.subject_data_widgets.files import example, reading_of, uploaded, uploader
from pages.subject_data_widgets.missing import edit_codes, offer_codes
from pages.subject_data_widgets.results import show_stack
from pages.subject_data_widgets.uploads import Upload
from swcore.estimation.arms import Arms
from swcore.estimation.contrasts import Contrast
from swcore.estimation.effects import Stack, contrasts_of, stacked
from swcore.estimation.supplied import supplied_contrasts
from swcore.inputs.plan import Direction
from swcore.reading.formats import FORMAT_NAMES
from swcore.summaries.effects import preview_table

Supplied = tuple[tuple[Contrast, ...], tuple[Direction, ...]]


def trial_choices(trial: Upload) -> tuple[Arms | None, Choices, str]:
    is_example = trial is example()
    with file_area:
        reading = reading_of("trial", trial, adjustable=not is_example)
        if reading is None:
            return None, Choices(), ""
        with st.expander("The first rows, as they were read"):
            text.table(preview_table(reading.table))
    scope = scope_of(reading, is_example)
    with choice_area:
        st.subheader("2. Arms", anchor=False)
        arms = choose_arms(trial, reading, scope)
        st.subheader("3. Endpoints", anchor=False)
        choices = build_endpoints(arms.table if arms else reading.table, scope, is_example)
        if not is_example:
            edit_codes(list(reading.table.columns), scope)
    return arms, choices, scope


def supplied_estimates(upload: Upload, arms: Arms | None) -> Supplied | None:
    if reading := reading_of("influence", upload):
        with text.input_errors():
            contrasts = upload.remembered(
                "Matching subjects", (reading, arms), lambda: supplied_contrasts(reading.table, arms)
            )
            directions = [better(f"Better {text.literal(c.name)} is", f"data-supplied-{c.name}") for c in contrasts]
            return tuple(contrasts), tuple(directions)
    return None


def stack_of(arms: Arms | None, choices: Choices, supplied: tuple[Contrast, ...]) -> Stack:
    own = contrasts_of(choices.endpoints, arms.with_categories(choices.coded)) if arms else []
    return stacked([*own, *supplied], arms)


result_area = st.container()
file_area, choice_area = st.columns([2, 3], gap="medium")
own_trial, influence_file = uploaded("trial"), uploaded("influence")
# Influence functions join the visitor's own trial or stand alone; they never join the example.
trial = own_trial or (None if influence_file else example())

with file_area:
    st.subheader("1. Your trial file", anchor=False)
    uploader("trial", f"One row a subject: {FORMAT_NAMES}")
arms, choices, scope = trial_choices(trial) if trial else (None, Choices(), "")
ready = arms is not None or trial is None

supplied: Supplied | None = ((), ())
with file_area:
    with st.expander("Add estimates from another estimator", expanded=influence_file is not None):
        text.fine(
            "Give a file with a column of subject ids and a column for each estimate. It holds each subject’s "
            "influence value φ, scaled so that the estimate’s error is about their mean, and the estimate itself in a "
            "row whose id is “estimate”. It joins your trial file by id, or stands alone without one."
        )
        st.code("subject,log_hr,rmst\nestimate,-0.27,1.84\n1,0.93,-4.10\n2,-1.48,7.52", language=None)
        uploader("influence", "Estimates and their influence functions")
        if influence_file and ready:
            supplied = supplied_estimates(influence_file, arms)
    text.fine("Files stay in memory for your visit alone, never on disk or in the URL. A refresh forgets them.")

stack = None
source = trial or influence_file
contrasts, directions = supplied or ((), ())
if source and ready and supplied and (choices.endpoints or contrasts):
    inputs = (arms, choices.endpoints, choices.coded, contrasts)
    with choice_area if trial else file_area, text.input_errors():
        stack = source.remembered("Estimating", inputs, lambda: stack_of(arms, choices, contrasts))
state.offer(stack.estimates if stack and trial is not example() else None, choices.directions + directions)
with result_area:
    if stack:
        is_example = trial is example()
        below_warnings = show_stack(
            stack, choices.directions + directions, is_example=is_example, unfinished=choices.unfinished
        )
    else:
        text.info("No result yet: choose the arms and complete an endpoint below, or mend what a message there names.")
if trial and arms:
    with below_warnings if stack else choice_area:
        offer_codes(trial, arms, tuple(name for each in choices.endpoints for name in each.uses), scope)
