"""What a sheet leaves in doubt, each with the buttons that settle it in one click."""

from collections.abc import Callable, Sequence
from functools import reduce

import streamlit as st

from pages.components import state, text
from pages.components.state import SheetName
from pages.components.undo import undoable
from swcore.editing.borrowing import check_own, kept, without_example
from swcore.editing.doubts import likely_ratios, unchosen
from swcore.editing.worksheet import Worksheet
from swcore.inputs.checks import listed
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import label, mention

_QUESTIONS = {
    # field: the question, and the button for each choice
    "kind": ("Is the effect a ratio or a difference, for {}?", {"ratio": "Ratio", "difference": "Difference"}),
    "direction": ("Which way is a benefit, for {}?", {"lower": "Lower is better", "higher": "Higher is better"}),
    "side": ("On which side was the estimate, for {}?", {"benefit": "Benefit", "harm": "Harm"}),
}


def ask(name: SheetName) -> bool:
    """Put the questions that stand between the sheet and a result. Returns whether there are any."""
    sheet = state.sheet(name)
    try:
        check_own(sheet)
    except InputError as problem:
        text.warnings([str(problem)])
        with st.container(horizontal=True):
            _button(name, "Clear what is the example’s", without_example, primary=True)
            _button(name, "Keep them: they are mine too", kept)
        return True
    field, rows = unchosen(sheet)
    if not rows:
        return False
    question, answers = _QUESTIONS[field]
    text.info(f"No result yet. {question.format('each of these' if len(rows) > 1 else 'this hypothesis')}")
    groups = [rows] * (len(rows) > 1) + [[j] for j in rows]
    for group in groups:
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width=280):
                text.plain(f"All {len(group)}" if len(group) > 1 else _result(sheet, group[0]))
            for choice, title in answers.items():
                key = f"{field}-{choice}-{group[0] if len(group) == 1 else 'all'}"
                _button(name, title, _setter(group, field, choice), key=key)
    return True


def offer_ratios(name: SheetName) -> None:
    """A button that marks as ratios the differences that look like them."""
    if rows := likely_ratios(state.sheet(name)):
        title = f"Test {listed(label([j]) for j in rows)} as {'a ratio' if len(rows) == 1 else 'ratios'}"
        _button(name, title, _setter(rows, "kind", "ratio"), primary=True)


def _result(sheet: Worksheet, j: int) -> str:
    row = sheet.rows[j]
    value = row.value if isinstance(row.value, str) else f"{row.value:.4g}"
    return mention(sheet.typed_names, j) + (f": {row.kind} {value}" if value else "")


def _setter(rows: Sequence[int], field: str, choice: str) -> Callable[[Worksheet], Worksheet]:
    return lambda sheet: reduce(lambda own, j: own.with_row(j, **{field: choice}), rows, sheet)


def _button(
    name: SheetName,
    title: str,
    change: Callable[[Worksheet], Worksheet],
    *,
    key: str = "",
    primary: bool = False,
) -> None:
    def press() -> None:
        with undoable("that choice"):
            state.set_sheet(name, change(state.sheet(name)))

    st.button(title, key=f"{name}-ask-{key or title}", type="primary" if primary else "secondary", on_click=press)
