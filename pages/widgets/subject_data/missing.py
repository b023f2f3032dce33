"""Declaring the codes that stand for a missing value: a button for those that look like it, and a box for any."""

import re
from collections.abc import Iterable, Mapping, Sequence

import streamlit as st

from pages.components import state, text
from pages.widgets.subject_data.question_widgets import ask_view
from swcore.common.messages import listed, shown
from swcore.estimation.choices.form import Form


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
