"""Declaring the codes that stand for a missing value: a button for those that look like it, and a box for any."""

import re
from collections.abc import Iterable

import streamlit as st

from pages.components import state, text
from pages.subject_data_widgets.files import pick
from pages.subject_data_widgets.uploads import Upload
from swcore.estimation.arms import Arms
from swcore.estimation.missing_codes import suspected_codes
from swcore.inputs.checks import listed, shown


def declared(scope: str) -> dict[str, tuple[str, ...]]:
    """The codes that the visitor has declared, by column."""
    codes: dict[str, tuple[str, ...]] = st.session_state.setdefault(f"{scope}-missing", {})
    return codes


def _declare(scope: str, name: str, codes: Iterable[str]) -> None:
    declared(scope)[name] = tuple(dict.fromkeys(filter(None, map(str.strip, codes))))
    if not declared(scope)[name]:
        del declared(scope)[name]


def offer_codes(upload: Upload, arms: Arms, names: tuple[str, ...], scope: str) -> None:
    """A button for each of these columns that seems to hold codes."""
    suspects = upload.remembered(
        "Looking for codes", (arms, names), lambda: {name: suspected_codes(arms.table[name]) for name in names}
    )
    for name, codes in suspects.items():
        if codes:
            st.button(
                text.literal(f"Treat {listed(codes)} in {shown(name)} as missing"),
                key=f"{scope}-declare-{name}",
                on_click=_declare,
                args=(scope, name, [*declared(scope).get(name, ()), *codes]),
            )


def edit_codes(names: list[str], scope: str) -> None:
    """A box in which to declare any code, or to take one back."""
    with st.expander("Codes for missing values"):
        with st.container(horizontal=True):
            if name := pick("Column with codes", names, f"{scope}-missing-column", next(iter(declared(scope)), None)):
                st.text_input(
                    "Codes, with semicolons between them",
                    placeholder="98; 99; not done",
                    **state.bound(
                        f"{scope}-missing-{name}",
                        "; ".join(declared(scope).get(name, ())),
                        lambda typed: _declare(scope, name, re.split(";|, ", typed)),
                    ),
                )
        for each, codes in declared(scope).items():
            text.fine(f"Missing in {shown(each)}: {listed(codes)}.")
