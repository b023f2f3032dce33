"""Keeping the choices: in a file for the next data cut, and in the browser's tab for a refresh."""

import copy
from contextlib import suppress

import streamlit as st

from pages.components import text
from pages.components.delivery import deliver
from swcore.common.messages import InputError
from swcore.estimation.choices.form import Choices
from swcore.storage.saved_choices import choices_from_json, choices_to_json

_EXAMPLE = {"kind": "terminal_score", "event": "terminal_event", "score": "score", "penalty": "15", "better": "Higher"}

# A tab's sessionStorage outlives a refresh on any page and, unlike the URL, is never shared with a link.
_KEEPER = """
export default function ({ data, setTriggerValue }) {
  try {
    if (data.choices !== null) sessionStorage.setItem("choices", data.choices);
    else if (sessionStorage.getItem("choices")) setTriggerValue("restored", sessionStorage.getItem("choices"));
  } catch {} // The browser may forbid storage.
}
"""


def selections(*, is_example: bool) -> Choices:
    """The choices for the example, or for the visitor's files."""
    first = {"endpoints": [dict(_EXAMPLE)]} if is_example else {}
    chosen: Choices = st.session_state.setdefault("data-example-choices" if is_example else "data-choices", first)
    return chosen


def has_selections() -> bool:
    """Whether the visitor has chosen anything, as opposed to being shown proposals."""
    chosen = selections(is_example=False)
    in_endpoints = any(len(box) > 1 for box in chosen.get("endpoints", ()))  # Each has its kind at least.
    return in_endpoints or any(value != {} for key, value in chosen.items() if key != "endpoints")


def remember(answers: Choices | None) -> None:
    """Keep the `answers` behind the present result, if there is one, for `accept_proposals`."""
    st.session_state["data-answers"] = answers


def accept_proposals() -> None:
    """Before the files change, make choices of the proposals that the visitor has let stand, such as the last visit."""
    if (answers := st.session_state.pop("data-answers", None)) and has_selections():
        st.session_state["data-choices"] = copy.deepcopy(answers)


def keep_in_tab() -> None:
    """Store the choices in the tab or, on a visit that has none yet, fetch those from before the refresh."""

    def restore() -> None:
        if (stored := st.session_state["data-keeper"].get("restored")) and not has_selections():
            st.session_state["data-kept"] = True
            with suppress(InputError):
                st.session_state["data-choices"] = choices_from_json(str(stored))

    if has_selections():
        st.session_state["data-kept"] = True
    choices = choices_to_json(selections(is_example=False)) if st.session_state.get("data-kept") else None
    keeper = st.components.v2.component("keeper", js=_KEEPER)
    keeper(data={"choices": choices}, key="data-keeper", on_restored_change=restore, height=0)


def saved_choices(answers: Choices | None) -> None:
    """Save the `answers` about the visitor's files, if there are any; open saved ones; or start afresh."""
    key = f"data-choices-uploader-{st.session_state.setdefault('data-openings', 0)}"

    def take() -> None:
        if file := st.session_state[key]:
            st.session_state["data-openings"] += 1
            try:
                st.session_state["data-choices"] = choices_from_json(file.getvalue())
            except InputError as problem:
                st.session_state["data-choices-problem"] = f"{problem} Your choices are unchanged."

    with st.expander("Save the choices, or apply saved ones"):
        text.fine("They name columns, arms and rows, and hold no subject’s data. Apply them to the next data cut.")
        text.fine("Without the browser: signed-wald run choices.json --data FILE… --report report.html")
        with st.container(horizontal=True):
            save = st.button("Save these choices", icon=":material/download:", disabled=answers is None)
            st.button("Clear all choices", on_click=selections(is_example=False).clear, disabled=not has_selections())
        st.file_uploader("Saved choices (.json)", key=key, on_change=take, max_upload_size=1)
        if problem := st.session_state.pop("data-choices-problem", None):
            text.error(problem)
        if save and answers:
            deliver(choices_to_json(answers), "choices.json", "application/json")
