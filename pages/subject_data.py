"""Subject data: what are the estimates and Σ̂ of this trial's files?"""

import streamlit as st

from pages.components import text
from pages.widgets.subject_data import keeping_choices, passing_on
from pages.widgets.subject_data.boxes import fill_boxes, show_boxes
from pages.widgets.subject_data.question_widgets import edit_codes, show_errors, show_question, show_section
from pages.widgets.subject_data.session_files import example, file_of, influence_file, session_steps, uploaded, uploader
from pages.widgets.subject_data.stacked_estimates import show_result
from swcore.estimation.choices.applying import report_lost_sheets
from swcore.estimation.choices.estimating import choose, estimate
from swcore.estimation.choices.form import Form
from swcore.reading.formats import FORMAT_NAMES

result_area = st.container()
file_area, choice_area = st.columns([2, 3], gap="medium")
# Influence functions join the visitor's trial or stand alone; they never join the example.
is_example = not uploaded("trial") and not uploaded("influence")
uploads = [example()] if is_example else uploaded("trial")
selections = keeping_choices.selections(is_example=is_example)
form = Form(selections, "data-example" if is_example else "data-uploaded", is_example)

with file_area:
    st.subheader("1. Your trial’s files", anchor=False)
    if is_example and keeping_choices.has_selections():
        text.info("Your choices are kept. Upload the files, and those that fit them will apply.")
    uploader("trial", f"One file or several, such as ADaM’s: {FORMAT_NAMES}", several=True)
    read = [file_of(upload, form, folded=len(uploads) > 1) for upload in uploads]
    influence, influence_area = influence_file(form)
files = {file.name: file for file in read if file}
report_lost_sheets(form)

setup = None
if files:
    question_area = choice_area.container()  # Any spinner comes after it, and so moves no widget.
    with choice_area:
        setup = choose(form, files, session_steps())
    with question_area:
        st.subheader("2. Arms", anchor=False)
        subjects = setup.subjects
        show_section(setup.arms_section)
        show_errors(setup.arms_section)
        if subjects.is_long:
            text.fine(
                f"The file has {len(subjects.file.table):,} rows for {len(subjects.everyone.table):,} subjects, so "
                "each endpoint chooses its rows."
            )
        st.subheader("3. Endpoints", anchor=False)
        show_boxes(form, setup.endpoints)
        for question in setup.options_section.questions:
            show_question(question, form)
        if not is_example:
            edit_codes(form, setup.columns)

with choice_area:
    # Influence values must not stand alone just because the trial's file cannot be read.
    result = estimate(form, setup, influence if files or not uploads else None, session_steps())
if setup:
    fill_boxes(setup.endpoints, result.fitted)
with influence_area:
    show_section(result.supplied_section)
    show_errors(result.supplied_section)
with file_area:
    keeping_choices.saved_choices(None if is_example else form.answers)
    text.fine("Files stay in memory for your visit alone, never on disk or in the URL. A refresh forgets them.")
    keeping_choices.keep_in_tab()

with result_area:
    show_result(result)
keeping_choices.remember(form.answers if result.stack and not is_example else None)
passing_on.offer(result)
