"""The Design page's inputs, beyond the worksheet that it shares with the Estimates page."""

from dataclasses import replace

import streamlit as st

from pages.components import state, text
from pages.components.sheet.editor import edit, refusal
from pages.components.sheet.plan import alpha_input
from pages.components.undo import undoable
from swcore.editing.borrowing import is_example
from swcore.editing.cells import cell_text
from swcore.editing.converting import sheet_of_design
from swcore.editing.workbook import OPENING
from swcore.editing.worksheet import Worksheet
from swcore.inputs.assumptions import Assumptions
from swcore.inputs.design import Design
from swcore.inputs.formatting import format_weights, label
from swcore.inputs.plan import Plan
from swcore.planning.strategies import pilot_design

_KINDS = {"set": "Reject a chosen set", "all": "Reject all", "any": "Reject at least one", "expected": "Mean power"}


def set_design(design: Design, plan: Plan) -> None:
    """Make this the design."""
    state.set_workbook(state.workbook().replaced("design", sheet_of_design(design, plan.with_test("signed_wald"))))


def goal_controls() -> None:
    """What counts as success, the target, the planned n and α."""
    book = state.workbook()
    everyone = tuple(range(len(book.design.rows)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = "set" if isinstance(book.success, tuple) else book.success
        st.selectbox(
            "Success ★ means",
            format_func=_KINDS.__getitem__,
            width=200,
            help="The sample size and the best weights aim at this. "
            "Mean power is the expected share of hypotheses rejected.",
            **state.bound_choice(
                "success-kind", list(_KINDS), kind, lambda new: state.update(success=everyone if new == "set" else new)
            ),
        )
        if isinstance(book.success, tuple):
            st.segmented_control(
                "All of",
                everyone,
                selection_mode="multi",
                format_func=lambda j: label([j]),
                **state.bound(
                    "success-set", list(book.success), lambda new: state.update(success=tuple(sorted(new))), "default"
                ),
            )
        st.text_input(
            "Target power",
            width=110,
            **state.bound("target", cell_text(book.power), lambda new: state.update(power=new)),
        )
        st.text_input(
            "Planned n, both arms",
            width=150,
            **state.bound("planned-n", cell_text(book.n, 10), lambda new: state.update(n=new)),
        )
        alpha_input("design")
        st.toggle(
            "Weight min-p and Holm too",
            help="Off, they are unweighted, as in the paper’s Table 2.",
            **state.kept("weighted-rivals", False),
        )


def source_buttons() -> None:
    """Other starting points for the assumptions."""

    def from_pilot(sheet: Worksheet) -> Worksheet:
        with undoable("replacing the design"):
            set_design(pilot_design(state.sheet().estimates()), state.sheet().plan())
        st.toast("The estimates are now the true effects. A pilot’s effects are uncertain: see Sensitivity.")
        return state.sheet("design")

    def reset() -> None:
        with undoable("replacing the design"):
            state.set_workbook(
                replace(OPENING, analysis=state.sheet(), notes=state.workbook().notes, title=state.workbook().title)
            )

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Use my analysis as a pilot", on_click=edit, args=("design", from_pilot, "pilot"))
        if is_example(state.sheet("design")):
            text.fine("Example: the paper’s third study, which mirrors the FLOW trial.")
        else:
            st.button("Back to the paper’s third study", on_click=reset)
    refusal("design", "pilot")


def adopt_buttons(assumed: Assumptions) -> None:
    """Copy the chosen weights to the analysis or, if that is about other hypotheses, the whole design."""
    names, weights = assumed.design.names, assumed.plan.weights_for(len(assumed.design.names))
    theirs = state.sheet().typed_names
    by_name, same_count = sorted(theirs) == sorted(names), len(theirs) == len(names)

    # These act in the run, not in a callback, so that they see an edit that came with the same click.
    if same_count and st.button("Adopt these weights in my analysis", type="primary"):
        ordered = weights[[names.index(name) for name in theirs]] if by_name else weights
        with undoable("adopting the weights"):
            edit(
                "analysis", lambda sheet: replace(sheet.with_column("weight", ordered), test="signed_wald", graph=None)
            )
        st.toast(
            f"The analysis now uses the signed Wald test with weights {format_weights(ordered)}. "
            "It keeps its own α, margins and directions."
        )
        st.rerun()
    if not by_name:
        order = " It would take the weights in that order." * same_count
        text.fine(f"The analysis is about other hypotheses: {', '.join(theirs)}.{order}")
        if st.button(
            "Start an analysis from this design",
            type="secondary" if same_count else "primary",
            help="It takes these hypotheses and their plan. The assumed effects stand in until you have estimates.",
        ):
            with undoable("replacing the analysis"):
                state.set_workbook(state.workbook().with_designed_analysis())
            st.toast("The analysis now has these hypotheses, weights, margins and α.")
            st.rerun()
