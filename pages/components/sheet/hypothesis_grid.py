"""The grid with a row for each hypothesis, and the choice of the form that decides its columns."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.grid import Edits, grid, names_in_full
from pages.components.state import SheetName, edit, refusal, undoable
from swcore.common.formatting import label, numbered
from swcore.drafts.cells import cell_text
from swcore.drafts.converting import converted, relabelled
from swcore.drafts.example_cells import is_example
from swcore.drafts.forms import DESIGN_FORMS, FORMS, Form
from swcore.drafts.hypothesis_row import CHOICES
from swcore.drafts.look_sheets import converted_look
from swcore.drafts.pasting import with_typed
from swcore.drafts.workbook import LookName
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.given import PVALUE_FORMS

_COLUMNS = {
    # field: heading if it is not the field's usual word, width in pixels where the grid is crowded, help
    "information": (
        "Information",
        106,
        "The events, subjects or fraction observed by this look, in the unit of the plan.",
    ),
    "value": ("", 84, "Treated minus control, or treated over control for a ratio."),
    "spread": ("", None, "For a ratio, that of its logarithm."),
    "lower": ("From", 66, "The lower end of the two-sided interval."),
    "upper": ("To", 62, "The upper end of the two-sided interval."),
    "level": ("Level", 68, "The interval’s confidence level."),
    "pvalue": ("p-value", None, "Against the hypothesis’s own margin. For p < 0.001, enter 0.001."),
    "side": ("Side observed", None, "Whether the estimate lay on the side of benefit or of harm."),
    "df": ("df", 54, "Degrees of freedom, for small samples. Empty means normal."),
    "kind": ("Effect is a", 94, "A hazard, odds, risk or rate ratio is tested on the log scale. Type it as a ratio."),
    "margin": (
        "Margin",
        76,
        "The boundary of the null, on the effect’s own scale. 0, or 1 for a ratio, tests superiority.",
    ),
    "direction": ("Better is", 86, "Higher: the null is effect ≤ margin. Lower: the null is effect ≥ margin."),
    "weight": ("Weight", 76, "Relative: 1, 2, 2 means 0.2, 0.4, 0.4."),
}
NEED_N_OR_ALLOCATION = ("sigma", "outcomes")  # forms whose matrix means nothing without it
_ROOMY_UP_TO = 6  # columns that fit a laptop at their natural widths


def form_menu(name: SheetName, **options: Any) -> None:
    """The form in which the numbers are entered."""
    sheet = state.sheet(name)

    def convert(form: Form) -> None:
        before = state.sheet(name)
        # Estimates cannot be had back from p-values, nor endpoints from their variances.
        lossy = {form, before.form} & {*PVALUE_FORMS, "endpoints"}
        with undoable("the change of form") if lossy else nullcontext():
            if form == "endpoints" and is_example(before):  # the example has none
                state.set_workbook(state.workbook().with_blank_design())
            elif isinstance(name, LookName):
                edit(name, lambda look: converted_look(look, form), "form")
            else:
                edit(name, lambda sheet: converted(sheet, form), "form")
        unconverted = relabelled(before, form) if before.has_numbers else None
        st.session_state[f"{name}-switch"] = (unconverted, state.sheet(name))

    st.selectbox(
        "Assumptions, entered as" if sheet.is_design else "Results, entered as",
        format_func=lambda form: FORMS[form].title,
        width=300,
        help="Switching converts the numbers below. To enter new numbers in another form, switch first.",
        **options,
        **state.bound_choice(f"{name}-form", sheet.forms, sheet.form, convert),
    )


def form_choice(name: SheetName) -> None:
    """The same, with the n or allocation if the form cannot do without it."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form_menu(name)
        if state.sheet(name).form in NEED_N_OR_ALLOCATION:
            n_or_allocation_box(name)


def n_or_allocation_box(name: SheetName) -> None:
    """The n or the allocation."""
    sheet = state.sheet(name)
    cell = sheet.typed_allocation if sheet.is_design else sheet.typed_n
    change = Worksheet.with_allocation if sheet.is_design else Worksheet.with_n
    st.text_input(
        n_or_allocation_label(sheet.form),
        width=220,
        placeholder="" if sheet.is_design or sheet.form in NEED_N_OR_ALLOCATION else "optional",
        help="Σ allows for it already. It only splits n between the arms." if sheet.form == "design_sigma" else None,
        **state.bound(
            f"{name}-scale", cell_text(cell, 10), lambda typed: edit(name, lambda sheet: change(sheet, typed.strip()))
        ),
    )


def form_remarks(name: SheetName) -> None:
    """Why a switch of form was refused; or, straight after one, a way out for numbers entered under the wrong form."""
    refusal(name, "form", "Not converted. ")
    unconverted, switched = st.session_state.get(f"{name}-switch", (None, None))
    if unconverted and switched == state.sheet(name) and switched != unconverted:
        st.button(
            f"Do not convert: read the numbers as I entered them as “{FORMS[unconverted.form].title}”",
            icon=":material/undo:",
            type="tertiary",
            on_click=state.set_sheet,
            args=(name, unconverted),
        )


def n_or_allocation_label(form: Form) -> str:
    """The label of this form's n or allocation."""
    return "Treated for each control" if form in DESIGN_FORMS else "Subjects n, all arms"


def hypotheses_grid(name: SheetName) -> None:
    """A row for each hypothesis, with buttons that add and remove one."""
    sheet = state.sheet(name)
    fields = _fields(sheet)
    family = name  # the sheet that holds the hypotheses
    if isinstance(name, LookName):
        family = name.analysis
        fields = ["information", *(field for field in fields if field != "weight")]
    crowded = len(fields) > _ROOMY_UP_TO
    frame = pd.DataFrame({"number": [label([j]) for j in range(len(sheet.rows))], "name": sheet.typed_names})
    config: dict[str, Any] = {
        "number": st.column_config.TextColumn(" ", disabled=True, width=36 if len(sheet.rows) < 10 else 44),
        "name": st.column_config.TextColumn("Name", width=110 if crowded else None),
    }
    for field in fields:
        heading, width, about = _COLUMNS[field]
        heading = heading or sheet.word_for(field).capitalize()
        options: dict[str, Any] = {"help": about, "width": width if crowded else None}
        frame[field] = [cell_text(getattr(row, field), 4 if field == "weight" else 7) for row in sheet.rows]
        if field in CHOICES:
            config[field] = st.column_config.SelectboxColumn(heading, options=CHOICES[field], **options)
        else:
            config[field] = st.column_config.TextColumn(heading, alignment="right", **options)

    def store(edits: Edits) -> None:
        edit(name, lambda sheet: with_typed(sheet, edits), "rows")

    grid(f"{name}-hypotheses", frame, store, column_config=config)
    with st.container(horizontal=True):
        add_and_remove_buttons(family)
    with st.container():
        names_in_full(sheet.typed_names)
        for refused in (name, family):  # a look's cells, or a change of the hypotheses
            refusal(refused, "rows")


def _fields(sheet: Worksheet) -> list[str]:
    """The columns that this sheet needs, and no others."""
    fields = list(FORMS[sheet.form].fields)
    if sheet.form not in PVALUE_FORMS:
        only_differences = all(row.kind == "difference" for row in sheet.rows)
        if sheet.has_any("df"):
            fields.append("df")
        if not (only_differences and is_example(sheet)):  # the opening screen is kept plain
            fields.append("kind")
        fields += ["margin", "direction"]
    return fields if sheet.graph else [*fields, "weight"]


def add_and_remove_buttons(name: SheetName, prepare: Callable[[Worksheet], Worksheet] = lambda sheet: sheet) -> None:
    """Each changes the sheet that `prepare` gives. A refusal belongs to the place "rows"."""
    sheet = state.sheet(name)
    titles = numbered(sheet.typed_names)
    st.button(
        "Add a hypothesis",
        icon=":material/add:",
        type="tertiary",
        on_click=lambda: edit(name, lambda sheet: prepare(sheet).added(), "rows"),
    )
    on_graph = "Its share and the edges into it follow its edges onward, as if it had been rejected."
    removed = st.menu_button(
        "Remove one",
        range(len(titles)),
        format_func=lambda j: text.literal(titles[j]),
        type="tertiary",
        disabled=len(titles) == 1,
        help=on_graph if prepare(sheet).graph else None,
        key=f"{name}-remove",
    )
    if removed is not None:
        with undoable("the removal"):
            edit(name, prepare)
            state.set_workbook(state.workbook().without(name, removed))
        st.rerun()
