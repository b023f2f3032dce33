"""A box for each endpoint: its questions, and below them how it was estimated, with a picture on demand."""

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.widgets.subject_data.question_widgets import show_errors, show_question, show_section
from pages.widgets.subject_data.session_files import session_steps
from swcore.common.checks import MAX_HYPOTHESES, MAX_NAME_LENGTH
from swcore.estimation.choices.endpoint_arguments import EndpointChoice
from swcore.estimation.choices.estimating import Fitted
from swcore.estimation.choices.form import Choices, Form
from swcore.estimation.estimators import ESTIMATORS
from swcore.figures.observed_data import endpoint_caption, endpoint_plot


def show_boxes(form: Form, endpoints: list[EndpointChoice]) -> None:
    """The boxes, each with a `place` for what follows from its choices, and a button that adds one."""
    selected: list[Choices] = form.selections["endpoints"]

    def remove(selections: Choices) -> None:
        selected[:] = [each for each in selected if each is not selections]
        form.selections["arranged"] = True

    for number, choice in enumerate(endpoints):
        heading, *sections = choice.form.sections
        with st.container(border=True, key=f"endpoint-{number}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.plain(choice.estimator.title)
                (name,) = heading.questions
                show_question(name, choice.form, label_visibility="collapsed", max_chars=MAX_NAME_LENGTH // 2)
                key = f"{choice.form.name}-remove"
                st.button("Remove", key=key, on_click=remove, args=(choice.form.selections,), type="tertiary")
            for section in sections:
                show_section(section)
            choice.place = st.container()
    kinds = {each.title: kind for kind, each in ESTIMATORS.items()}
    is_full = len(selected) >= MAX_HYPOTHESES
    if title := st.menu_button("Add an endpoint", list(kinds), key=f"{form.name}-add", disabled=is_full):
        selected.append({"kind": kinds[title]})
        form.selections["arranged"] = True
        st.rerun()


def fill_boxes(endpoints: list[EndpointChoice], fits: list[Fitted]) -> None:
    """Each endpoint's error, or how it was estimated."""
    for choice in endpoints:
        with choice.place:
            show_errors(choice.heading)
    for fitted in fits:
        with fitted.choice.place:
            text.facts(fitted.facts)
            _picture(fitted)


def _picture(fitted: Fitted) -> None:
    slot = fitted.choice.form.name
    endpoint, arms = fitted.endpoint, fitted.arms
    if st.toggle("Show a picture", **state.kept(f"{slot}-picture", False)):
        picture = session_steps().run("Drawing", (arms, endpoint), lambda: endpoint.picture(arms), slot)
        chart(endpoint_plot(picture, arms.labels), f"endpoint-picture-{slot}")
        text.fine(endpoint_caption(picture))
