"""Subject data: what are the estimates and Σ̂ of this trial's files?"""

import streamlit as st

from pages.components import text
from pages.widgets.subject_data import keeping_choices, stacked_estimates
from pages.widgets.subject_data.advice import offer_small_sample, tell_unfit, tell_unused
from pages.widgets.subject_data.boxes import Places, fill_boxes, show_boxes
from pages.widgets.subject_data.influence_upload import influence_file
from pages.widgets.subject_data.missing import edit_codes, offer_codes
from pages.widgets.subject_data.question_widgets import show_errors, show_question, show_section
from pages.widgets.subject_data.session_files import example, file_of, uploaded, uploader, work
from swcore.estimation.choices.estimating import choose, estimate
from swcore.estimation.choices.form import Form
from swcore.reading.formats import FORMAT_NAMES

result_area = st.container()
file_area, choice_area = st.columns([2, 3], gap="medium")
# Influence functions join the visitor's trial or stand alone; they never join the example.
is_example = not uploaded("trial") and not uploaded("influence")
uploads = [example()] if is_example else uploaded("trial")
form = Form(keeping_choices.selections(is_example=is_example), "data-example" if is_example else "data-uploaded")

with file_area:
    st.subheader("1. Your trial’s files", anchor=False)
    if is_example and keeping_choices.has_selections():
        text.info("Your choices are kept. Upload the files, and those that fit them will apply.")
    uploader("trial", f"One file or several, such as ADaM’s: {FORMAT_NAMES}", several=True)
    read = [file_of(upload, form, folded=len(uploads) > 1) for upload in uploads]
    influence, influence_area = influence_file(form)
files = {file.name: file for file in read if file}

setup = None
places: Places = {}
if files:
    question_area = choice_area.container()  # Any spinner comes after it, and so moves no widget.
    with choice_area:
        setup = choose(form, files, work(), is_example=is_example)
    with question_area:
        st.subheader("2. Arms", anchor=False)
        subjects = setup.trial.subjects
        show_section(setup.arms_section)
        show_errors(setup.arms_section)
        if subjects.is_long:
            text.fine(
                f"The file has {len(subjects.file.table):,} rows for {len(subjects.everyone.table):,} subjects, so "
                "each endpoint chooses its rows."
            )
        st.subheader("3. Endpoints", anchor=False)
        places = show_boxes(form, setup.endpoints)
        for question in setup.options_section.questions:
            show_question(question, form)
        if not is_example:
            edit_codes(form, setup.columns)

with choice_area:
    # Influence values must not stand alone just because the trial's file cannot be read.
    result = estimate(
        form, setup, influence if files or not uploads else None, work(), lambda each: places[each.form.name]
    )
if setup:
    fill_boxes(places, setup.endpoints, result.fitted)
with influence_area:
    show_section(result.supplied_section)
    show_errors(result.supplied_section)
with file_area:
    keeping_choices.saved_choices(None if is_example else form.answers)
    text.fine("Files stay in memory for your visit alone, never on disk or in the URL. A refresh forgets them.")
    keeping_choices.keep_in_tab()

stack = result.stack
with result_area:
    show_errors(result.stack_section)
    tell_unfit(form.unfit)
    if stack:
        if setup and setup.endpoints and not is_example and not keeping_choices.has_selections():
            text.info("These estimates rest on choices proposed from the columns’ names. Check each of them below.")
        below_warnings = stacked_estimates.show_result(stack, result, setup, is_example=is_example)
        with below_warnings:
            offer_small_sample(form, stack)
    else:
        text.info("No result yet: choose the arms and complete an endpoint below, or fix what a message there names.")
        below_warnings = st.container(horizontal=True)
    with below_warnings:
        offer_codes(form, result.suspects)
        if stack and setup:
            tell_unused(setup)
keeping_choices.hold(form.answers if stack and not is_example else None)
stacked_estimates.offer(None if is_example else result)
