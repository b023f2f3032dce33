"""A widget for each question about the files. A change goes into the form's selections, and the next run asks anew."""

from typing import Any

import streamlit as st

from pages.components import state, text
from pages.widgets.subject_data.uploads import CancelledError
from swcore.estimation.choices.form import Form, Question, Section

# Three normal widgets fit beside each other on a laptop, and a wide one is two of them with the gap between.
_WIDTHS = {"narrow": 140, "normal": 225, "wide": 466}


def show_section(section: Section) -> None:
    """Its questions side by side, and folded away if it has a title."""
    if section.questions:
        with st.expander(section.title) if section.title else st.container(), st.container(horizontal=True):
            for question in section.questions:
                show_question(question, section.form)


def show_errors(section: Section) -> None:
    """What its answers have led to."""
    for error in section.errors:
        if isinstance(error, CancelledError):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.info(str(error))
                st.button("Run again", key=f"again-{error.key}", on_click=error.run_again)
        else:
            text.error(str(error))


def show_question(question: Question, form: Form, **look: Any) -> None:
    """The question's widget, with any further arguments of Streamlit's."""
    described = {each: _described(each, question) for each in question.options}
    if question.kind == "one" and question.none:
        described = {"": question.none} | described

    def bound(value: object, argument: str) -> dict[str, Any]:
        # Other options get another widget, since the browser would send the old one's choice by its label.
        key = f"{form.name}-{question.key}-{abs(hash(tuple(described.values())))}"
        return state.bound(key, value, lambda new: form.selections.update({question.key: new}), argument)

    label = text.label_safe(question.label)
    if question.kind == "tick":
        st.checkbox(label, help=question.help, **bound(question.answer, "value"))
        return
    look = {"help": question.help, "width": _WIDTHS[question.size], **look}
    if question.kind == "text":
        st.text_input(label, placeholder=question.none, **bound(question.answer, "value"), **look)
        return
    options = list(described)
    look["format_func"] = described.__getitem__
    if question.kind == "several":
        look |= {"placeholder": question.none or "Choose", "select_all": False, "wrap": True}
        st.multiselect(label, options, **bound(question.answer, "default"), **look)
    else:
        chosen = question.answer or ("" if question.none else None)
        look |= bound(chosen, "index")
        look["index"] = None if chosen is None else options.index(chosen)
        st.selectbox(label, options, placeholder="Choose", **look)


def ask_view(key: str, label: str, options: list[str], proposal: str | None, **look: Any) -> str | None:
    """A select box for what the page shows, which is no choice about the trial."""
    form = Form(st.session_state.setdefault("data-view", {}), "data-view")
    section = form.section()
    answer: str | None = section.one(key, label, options, proposal)
    show_question(section.questions[0], form, **look)
    return answer


def _described(option: str, question: Question) -> str:
    description = question.descriptions.get(option)
    return f"{option} · {description}" if description else option
