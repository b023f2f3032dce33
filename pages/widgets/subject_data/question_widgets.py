"""A widget for each question about the files. A change goes into the form's selections, and the next run asks anew."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from pages.components import state, text
from pages.widgets.subject_data.uploads import CancelledError
from swcore.common.messages import listed, shown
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


def show_question(question: Question, form: Form, **arguments: Any) -> None:
    """The question's widget, with any further `arguments` of Streamlit's."""
    described = {"": question.none} if question.kind == "one" and question.none else {}
    for option in question.options:
        description = question.descriptions.get(option)
        described[option] = f"{option} · {description}" if description else option
    # Other options get another widget, since the browser would send the old one's choice by its label.
    key = f"{form.name}-{question.key}-{abs(hash(tuple(described.values())))}"

    def store(answer: object) -> None:
        form.selections[question.key] = answer

    label = text.label_safe(question.label)
    if question.kind == "tick":
        st.checkbox(label, help=question.help, **state.bound(key, question.answer, store))
        return
    arguments = {"help": question.help, "width": _WIDTHS[question.size], **arguments}
    if question.kind == "text":
        st.text_input(label, placeholder=question.none, **state.bound(key, question.answer, store), **arguments)
        return
    options = list(described)
    arguments["format_func"] = described.__getitem__
    if question.kind == "several":
        arguments |= state.bound(key, question.answer, store, "default")
        st.multiselect(label, options, placeholder=question.none or "Choose", select_all=False, wrap=True, **arguments)
    else:
        chosen = question.answer or ("" if question.none else None)
        arguments |= state.bound(key, chosen, store, "index")
        arguments["index"] = None if chosen is None else options.index(chosen)
        st.selectbox(label, options, placeholder="Choose", **arguments)


def ask_view(key: str, label: str, options: list[str], proposal: str | None, **arguments: Any) -> str | None:
    """A select box for what the page shows, which is no choice about the trial."""
    form = Form(st.session_state.setdefault("data-view", {}), "data-view")
    section = form.section()
    answer: str | None = section.one(key, label, options, proposal)
    show_question(section.questions[0], form, **arguments)
    return answer


def _declare(form: Form, name: str, codes: Iterable[str]) -> None:
    known = form.selections.setdefault("missing", {})
    known[name] = list(dict.fromkeys(filter(None, map(str.strip, codes))))
    if not known[name]:
        del known[name]


def offer_codes(form: Form, suspects: Mapping[str, Sequence[str]]) -> None:
    """A button for each column that seems to hold codes."""
    for name, codes in suspects.items():
        if codes:
            st.button(
                text.literal(f"Treat {listed(codes)} in {shown(name)} as missing"),
                key=f"{form.name}-declare-{name}",
                on_click=_declare,
                args=(form, name, [*form.missing_codes([name]).get(name, ()), *codes]),
            )


def edit_codes(form: Form, names: list[str]) -> None:
    """A box in which to declare any code for one of these columns, or to take one back."""
    known = form.missing_codes(names)
    with st.expander("Codes for missing values"):
        with st.container(horizontal=True):
            if name := ask_view("column with codes", "Column with codes", names, next(iter(known), None)):
                st.text_input(
                    "Codes, with semicolons between them",
                    placeholder="98; 99; not done",
                    **state.bound(
                        f"{form.name}-missing-{name}",
                        "; ".join(known.get(name, ())),
                        lambda typed: _declare(form, name, re.split(";|, ", typed)),
                    ),
                )
        for each, codes in known.items():
            text.fine(f"Missing in {shown(each)}: {listed(codes or ['nothing'])}.")
