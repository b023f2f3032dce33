"""What a sheet leaves open, each with the buttons that settle it in one click."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pages.components import state, text
from pages.components.state import SheetName, undoable
from swcore.common.formatting import label, listed_labels, mention
from swcore.common.messages import InputError
from swcore.drafts.cells import cell_text, is_empty
from swcore.drafts.example_cells import refuse_example_leftovers, unmarked
from swcore.drafts.open_questions import choice_fields, likely_ratios, unchosen
from swcore.drafts.worksheet import Worksheet

_QUESTIONS = {
    # field: what is asked, and the words for each choice
    "kind": ("whether each effect is a ratio or a difference", {"ratio": "Ratio", "difference": "Difference"}),
    "direction": ("which way is a benefit", {"lower": "Lower is better", "higher": "Higher is better"}),
    "side": ("on which side each estimate lay", {"benefit": "Benefit", "harm": "Harm"}),
}


def ask(name: SheetName) -> bool:
    """Put the questions that stand between the sheet and a result. Returns whether there are any."""
    sheet = state.sheet(name)
    try:
        refuse_example_leftovers(sheet)
    except InputError as problem:
        text.warnings([str(problem)])
        with st.container(horizontal=True):
            st.button("Clear what is the example’s", type="primary", on_click=_clear_example, args=(name,))
            st.button("Keep them: they are mine too", on_click=_change, args=(name, unmarked))
        return True
    if not unchosen(sheet)[1]:
        return False
    # Every row stays until the last answer, so that nothing moves under the pointer.
    fields = choice_fields(sheet)
    everyone = range(len(sheet.rows))
    text.info(f"No result yet. Say {', and '.join(_QUESTIONS[field][0] for field in fields)}.")
    for j in [*everyone, None] if len(everyone) > 1 else everyone:
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container(width=280):
                text.plain("All that are still open" if j is None else _result(sheet, j))
            for field in fields:
                _choice(name, field, j)
    return True


def _clear_example(name: SheetName) -> None:
    with undoable("that choice"):
        state.set_workbook(state.workbook().without_example(name))


def _choice(name: SheetName, field: str, j: int | None) -> None:
    """For one row, or for all that lack this choice."""
    sheet = state.sheet(name)
    question, answers = _QUESTIONS[field]

    def choose(choice: str | None) -> None:
        current = state.sheet(name)
        rows = [k for k, row in enumerate(current.rows) if not getattr(row, field)] if j is None else [j]
        state.set_sheet(name, _with_choice(current, rows, field, choice or ""))

    st.segmented_control(
        f"{question.capitalize()}: {'all' if j is None else label([j])}",
        list(answers),
        format_func=answers.__getitem__,
        label_visibility="collapsed",
        disabled=j is None and all(getattr(row, field) for row in sheet.rows),
        **state.bound(
            f"{name}-ask-{field}-{'all' if j is None else j}",
            None if j is None else getattr(sheet.rows[j], field) or None,
            choose,
            "default",
        ),
    )


def offer_ratios(name: SheetName) -> None:
    """A button that marks as ratios the differences that look like them."""
    if rows := likely_ratios(state.sheet(name)):
        title = f"Test {listed_labels(rows)} as {'a ratio' if len(rows) == 1 else 'ratios'}"
        as_ratios = partial(_with_choice, rows=rows, field="kind", choice="ratio")
        st.button(title, type="primary", on_click=_change, args=(name, as_ratios))


def _result(sheet: Worksheet, j: int) -> str:
    row = sheet.rows[j]
    if is_empty(row.value) and is_empty(row.pvalue):  # at a look that does not analyse it
        return mention(sheet.typed_names, j)
    value = f"p = {cell_text(row.pvalue, 4)}" if is_empty(row.value) else cell_text(row.value, 4)
    return f"{mention(sheet.typed_names, j)}: {value}"


def _with_choice(sheet: Worksheet, rows: Sequence[int], field: str, choice: str) -> Worksheet:
    for j in rows:
        sheet = sheet.with_row(j, **{field: choice})
    return sheet


def _change(name: SheetName, change: Callable[[Worksheet], Worksheet]) -> None:
    with undoable("that choice"):
        state.edit(name, change)
