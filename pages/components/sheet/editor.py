"""The widgets that edit a worksheet, on the Estimates page and on the Design page alike."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.grid import Edits, grid
from pages.components.state import SheetName
from pages.components.undo import undoable
from swcore.editing.worksheet import FORM_NAMES, SPREADS, Form, Worksheet, cell_text
from swcore.inputs.errors import InputError
from swcore.inputs.formatting import label, numbered
from swcore.inputs.plan import DIRECTIONS, with_share

FORM_HELP: dict[Form, str] = {
    "sigma": "The paper’s Σ̂, which is n times the covariance of the estimates.",
    "vcov": "Squared standard errors on the diagonal, as R’s vcov() or SAS’s COVB gives it.",
    "standard_errors": "The correlations are those of the estimates.",
    "design_sigma": "With n subjects in both arms together, the estimates have covariance Σ/n.",
    "outcomes": "For differences of means: each outcome’s standard deviation within an arm, and their correlations.",
}


def edit(name: SheetName, change: Callable[[Worksheet], Worksheet], place: str = "") -> None:
    """In a callback: change the sheet. A refusal leaves it alone, and is shown by `refusal(name, place)`."""
    try:
        state.set_sheet(name, change(state.sheet(name)))
    except InputError as problem:
        st.session_state[f"{name}-{place}-refusal"] = str(problem)


def refusal(name: SheetName, place: str, opening: str = "") -> None:
    """Say why the last change made at `place` was refused, if it was."""
    if problem := st.session_state.pop(f"{name}-{place}-refusal", None):
        text.error(opening + problem)


def hypotheses_editor(name: SheetName) -> bool:
    """A row for each hypothesis. Returns whether all of it can be read."""
    sheet = state.sheet(name)
    frame = pd.DataFrame(
        [
            (label([j]), row.name, cell_text(row.value), cell_text(row.margin), row.direction, cell_text(row.weight, 4))
            for j, row in enumerate(sheet.rows)
        ],
        columns=["number", "name", "value", "margin", "direction", "weight"],
    )
    column = st.column_config.TextColumn
    config = {
        "number": column(" ", disabled=True, width=40),
        "name": column("Name"),
        "value": column(sheet.value_name.capitalize(), help="Treated minus control.", alignment="right"),
        "margin": column(
            "Margin",
            help="The boundary of the null, on the effect’s own scale. 0 tests superiority.",
            alignment="right",
        ),
        "direction": st.column_config.SelectboxColumn(
            "Better is",
            options=DIRECTIONS,
            required=True,
            help="Higher: the null is effect ≤ margin. Lower: the null is effect ≥ margin.",
        ),
        "weight": column("Weight", help="Relative: 1, 2, 2 means 0.2, 0.4, 0.4.", alignment="right"),
    }

    def store(edits: Edits) -> None:
        changed = state.sheet(name)
        for (j, field), typed in edits.items():
            if field != "direction" or typed in DIRECTIONS:
                changed = changed.with_row(j, **{field: typed})
        state.set_sheet(name, changed)

    grid(f"{name}-hypotheses", frame, store, column_config=config)
    _add_and_remove(name, sheet)
    with text.input_errors():
        sheet.column("value"), sheet.column("margin"), sheet.shares()
        return True
    return False


def _add_and_remove(name: SheetName, sheet: Worksheet) -> None:
    names = numbered(sheet.typed_names)
    with st.container(horizontal=True):
        st.button(
            "Add a hypothesis",
            icon=":material/add:",
            type="tertiary",
            on_click=edit,
            args=(name, Worksheet.added, "add"),
        )
        removed = st.menu_button(
            "Remove one",
            range(len(names)),
            format_func=lambda j: text.literal(names[j]),
            type="tertiary",
            disabled=len(names) == 1,
            key=f"{name}-remove",
        )
    if removed is not None:
        with undoable("the removal"):
            state.set_workbook(state.workbook().without(name, removed))
        st.rerun()
    refusal(name, "add")


def covariance_editor(name: SheetName, *, check: bool) -> bool:
    """The covariance in the chosen form. Returns whether the sheet's numbers are valid, if asked to `check`."""
    sheet = state.sheet(name)

    def convert(form: Form) -> None:
        before = state.sheet(name)
        edit(name, lambda s: s.converted(form), "form")
        st.session_state[f"{name}-switch"] = (before.relabelled(form), state.sheet(name))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Covariance, entered as",
            format_func=FORM_NAMES.__getitem__,
            width=300,
            help="Switching converts the numbers below. To enter new numbers in another form, switch first.",
            **state.bound_choice(f"{name}-form", sheet.forms, sheet.form, convert),
        )
        if sheet.form != "design_sigma":
            st.text_input(
                scale_label(sheet.form),
                width=220,
                placeholder="optional" if sheet.form in ("vcov", "standard_errors") else "",
                **state.bound(
                    f"{name}-scale",
                    cell_text(sheet.scale, 10),
                    lambda typed: edit(name, lambda s: replace(s, scale=typed.strip())),
                ),
            )
    with st.container():
        refusal(name, "form", "Not converted. ")
        _offer_to_relabel(name)
    _matrix_grid(name, sheet)
    text.fine(f"{FORM_HELP[sheet.form]} Editing a cell also sets its mirror image.")
    if check:
        with text.input_errors():
            sheet.check()
            return True
    return False


def _offer_to_relabel(name: SheetName) -> None:
    """Straight after a switch of form, for those who had entered their numbers under the wrong one."""
    relabelled, switched = st.session_state.get(f"{name}-switch", (None, None))
    if switched == state.sheet(name):
        st.button(
            f"Do not convert: read the numbers as I entered them as “{FORM_NAMES[relabelled.form]}”",
            icon=":material/undo:",
            type="tertiary",
            on_click=state.set_sheet,
            args=(name, relabelled),
        )


def scale_label(form: Form) -> str:
    """What the number beside the matrix is."""
    return "Treated for each control" if form == "outcomes" else "Subjects n, both arms"


def _matrix_grid(name: SheetName, sheet: Worksheet) -> None:
    labels = [label([j]) for j in range(len(sheet.rows))]
    frame = pd.DataFrame([[cell_text(cell) for cell in line] for line in sheet.matrix], columns=labels)
    config = {own: st.column_config.TextColumn(own, alignment="right") for own in labels}
    if sheet.form in SPREADS:
        frame.insert(0, "spread", [cell_text(row.spread) for row in sheet.rows])
        config["spread"] = st.column_config.TextColumn(SPREADS[sheet.form].capitalize(), alignment="right")
    frame.insert(0, "name", numbered(sheet.typed_names))
    config["name"] = st.column_config.TextColumn(" ", disabled=True, pinned=True)

    def store(edits: Edits) -> None:
        changed = state.sheet(name).with_cells(
            {(i, labels.index(c)): typed for (i, c), typed in edits.items() if c in labels}
        )
        for (i, column), typed in edits.items():
            changed = changed.with_row(i, spread=typed) if column == "spread" else changed
        state.set_sheet(name, changed)

    grid(f"{name}-matrix", frame, store, column_config=config)


def alpha_input(name: SheetName) -> None:
    """The significance level."""
    st.text_input(
        "One-sided α",
        help="The family-wise error rate: the chance of rejecting any true hypothesis.",
        width=110,
        **state.bound(
            f"{name}-alpha",
            cell_text(state.sheet(name).alpha, 10),
            lambda typed: edit(name, lambda s: replace(s, alpha=typed)),
        ),
    )


def weight_sliders(name: SheetName) -> None:
    """A slider for each hypothesis's share of the weight; the others make room."""
    sheet = state.sheet(name)
    try:
        shares = sheet.shares()
    except InputError:
        return  # the grid of hypotheses says what is wrong
    for j, title in enumerate(numbered(sheet.names()) if len(shares) > 1 else []):

        def move(share: float, j: int = j) -> None:
            edit(name, lambda s: s.with_column("weight", with_share(s.shares(), j, share)))

        st.slider(
            f"Weight of {text.literal(title)}",
            0.0,
            1.0,
            step=0.01,
            **state.bound(f"{name}-weight-{j}", round(float(shares[j]), 2), move),
        )
