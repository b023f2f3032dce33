"""The Design page's goal: the success, its target power, the planned n, and the success that stops the trial."""

import streamlit as st

from pages.components import state, text
from swcore.common.formatting import label, numbered
from swcore.design.success import AnyOf, Success, any_dose, needs_only_one, success_members
from swcore.drafts.cells import cell_text


def goal_controls() -> None:
    """What counts as success, the target power and the planned n."""
    book = state.workbook()
    if len(book.design.rows) > 1:
        about = (
            "The sample size and the best weights aim at this. The primary endpoint is the first. "
            "Mean power is the expected fraction of hypotheses rejected."
        )
        _success_choice("success", "Success means", about)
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
            "Nothing is tested after the trial has stopped. The size is for the success in a trial that runs to its "
            "end. If that success is the mean power, the trial stops once all hypotheses are rejected."
        )
        _success_choice("stop_for", "To stop early", about)


def _success_choice(field: str, title: str, about: str) -> None:
    """A menu for the workbook's "success" or its "stop_for", and one for the members of a set."""
    book, sheet = state.workbook(), state.sheet("design")
    success = getattr(book, field)
    members = success_members(book.success if success is None else success, len(sheet.rows))
    options: dict[str, Success | None] = {"Reach the success": None} if field == "stop_for" else {}
    options |= {"Reject all": "all", "Reject at least one": "any"}
    if sheet.arms:
        options["At least one dose on the primary"] = any_dose(sheet.arm_count)
    options |= {"Reject all of a set": members, "Reject at least one of a set": AnyOf(members)}
    if field == "success":
        options["Mean power"] = "expected"
    kind = next(kind for kind, meaning in options.items() if meaning == success)
    key = f"{field}-kind-{len(options)}"
    bound = state.bound_choice(key, list(options), kind, lambda new: state.update(**{field: options[new]}))
    st.selectbox(title, width=260 if sheet.arms else 230, help=about, **bound)
    if success is None or isinstance(success, str):
        return

    def store(chosen: list[int]) -> None:
        new = tuple(sorted(chosen))
        state.update(**{field: AnyOf(new) if needs_only_one(success) else new})

    chosen = ", ".join(label([j]) for j in members) or "Choose them"
    with st.popover(chosen, key=f"{field}-members", on_change="rerun"):
        st.pills(
            "At least one of" if needs_only_one(success) else "All of",
            range(len(sheet.rows)),
            selection_mode="multi",
            format_func=lambda j: text.literal(numbered(sheet.typed_names)[j]),
            **state.bound(f"{field}-set-{hash(tuple(sheet.typed_names))}", list(members), store, "default"),
        )
