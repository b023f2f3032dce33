"""The Design page's goal, and the way from a design to an analysis."""

import streamlit as st

from pages.components import state, text
from pages.components.state import edit
from pages.components.undo import undoable
from swcore.common.formatting import label, numbered
from swcore.design.assumptions import Assumptions
from swcore.design.design import Design
from swcore.design.success import AnyOf, Success, any_dose, needs_only_one, success_members
from swcore.drafts.cells import cell_text
from swcore.drafts.designing import with_strategy
from swcore.drafts.example_cells import is_example
from swcore.drafts.sheet_filling import sheet_of_design
from swcore.inputs.plan import Plan

_KINDS = {
    "success": "Reach the success ★",
    "all": "Reject all",
    "any": "Reject at least one",
    "any dose": "At least one dose on the primary",
    "set": "Reject all of a set",
    "any of set": "Reject at least one of a set",
    "expected": "Mean power",
}


def set_design(design: Design, plan: Plan) -> None:
    """Make this the design."""
    state.set_workbook(state.workbook().replaced("design", sheet_of_design(design, plan)))


def goal_controls() -> None:
    """What counts as success, the target power and the planned n."""
    book = state.workbook()
    if len(book.design.rows) > 1:
        about = (
            "The sample size and the best weights aim at this. The primary endpoint is the first. "
            "Mean power is the expected fraction of hypotheses rejected."
        )
        _success_choice("success", "Success ★ means", about, {"expected": "expected"})
    st.text_input(
        "Target power", width=85, **state.bound("target", cell_text(book.power), lambda new: state.update(power=new))
    )
    st.text_input(
        "Planned n, all arms",
        width=115,
        placeholder="as needed",
        **state.bound("planned-n", cell_text(book.n, 10), lambda new: state.update(n=new)),
    )


def stop_choice() -> None:
    """The success at which a trial with looks stops."""
    if len(state.sheet("design").rows) > 1:
        about = (
            "Nothing is tested after the trial has stopped. The size is for the success ★ in a trial that runs to its "
            "end. If that success is the mean power, the trial stops once all hypotheses are rejected."
        )
        _success_choice("stop_for", "To stop early", about, {"success": None})


def _success_choice(field: str, title: str, about: str, more: dict[str, Success | None]) -> None:
    """A menu for one of the workbook's successes, with `more` kinds than those that all have."""
    sheet, success = state.sheet("design"), getattr(state.workbook(), field)
    everyone = tuple(range(len(sheet.rows)))
    members = success_members(state.workbook().success if success is None else success, len(everyone))
    successes: dict[str, Success | None] = {
        "all": "all",
        "any": "any",
        "set": members,
        "any of set": AnyOf(members),
        **more,
    }
    if sheet.arms:
        successes = {"any dose": any_dose(sheet.arm_count)} | successes
    kind = next(kind for kind, meaning in successes.items() if meaning == success)
    kinds = [kind for kind in _KINDS if kind in successes]
    st.selectbox(
        title,
        format_func=_KINDS.__getitem__,
        width=260 if sheet.arms else 230,
        help=about,
        **state.bound_choice(
            f"{field}-kind-{len(kinds)}", kinds, kind, lambda new: state.update(**{field: successes[new]})
        ),
    )
    if success is None or isinstance(success, str):
        return

    def store(chosen: list[int]) -> None:
        new = tuple(sorted(chosen))
        state.update(**{field: AnyOf(new) if needs_only_one(success) else new})

    chosen = ", ".join(label([j]) for j in members) or "Choose them"
    with st.popover(chosen, key=f"{field}-members", on_change="rerun"):
        st.pills(
            "At least one of" if needs_only_one(success) else "All of",
            everyone,
            selection_mode="multi",
            format_func=lambda j: text.literal(numbered(sheet.typed_names)[j]),
            **state.bound(f"{field}-set-{hash(tuple(sheet.typed_names))}", list(members), store, "default"),
        )


def adopt_buttons(assumed: Assumptions) -> None:
    """Copy the strategy to an analysis of the same hypotheses, or start an analysis from the whole design."""
    names = assumed.design.names
    analysed = state.sheet().typed_names
    by_name = sorted(analysed) == sorted(names)
    by_place = len(analysed) == len(names) and not is_example(state.sheet())

    # These act in the run, not in a callback, so that they see an edit that came with the same click.
    what = "this graph" if assumed.plan.graph else "these weights"
    if len(names) > 1 and (by_name or by_place) and st.button(f"Adopt {what} in my analysis"):
        order = [names.index(name) for name in analysed] if by_name else range(len(names))
        with undoable("adopting the strategy"):
            edit("analysis", lambda sheet: with_strategy(sheet, state.sheet("design").reordered(order).plan()))
        st.toast(f"The analysis now has this test and {what}. It keeps its own α, margins and directions.")
        st.rerun()
    if len(names) > 1 and by_place and not by_name:
        text.fine(f"The analysis is about other hypotheses: {', '.join(analysed)}. It would take them in that order.")
    if st.button(
        "Start an analysis from this design",
        help="It takes these hypotheses with their scales, margins, strategy and any looks. The assumed effects stand "
        "in until you have estimates.",
    ):
        with undoable("replacing the analysis"):
            state.set_workbook(state.workbook().with_designed_analysis())
        if state.sheet().has_looks:
            state.announce(
                "The analysis has the design’s hypotheses, strategy and looks. Its planned information is the design’s "
                "events for a time to event, and otherwise its analysed subjects in the two arms compared."
            )
            st.switch_page("interim.py")
        st.toast("The Estimates page now has these hypotheses, scales, margins, strategy and α.")
        st.rerun()
