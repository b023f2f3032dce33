"""Choosing the arms and building the endpoints of a trial file."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.subject_data_widgets.files import pick
from pages.subject_data_widgets.missing import declared
from pages.subject_data_widgets.uploads import Upload
from swcore.estimation.arms import (
    Arms,
    arm_categories,
    compared_arms,
)
from swcore.estimation.doubts import is_censoring
from swcore.estimation.endpoints import Endpoint
from swcore.estimation.estimators.difference import Difference
from swcore.estimation.estimators.terminal_score import TerminalScore
from swcore.inputs.numerals import parse_number
from swcore.inputs.plan import DIRECTIONS, Direction
from swcore.reading.columns import event_choices
from swcore.reading.reading import Reading
from swcore.reading.recognising import likely_arm_column, likely_control, subject_column

_KINDS: dict[type, str] = {
    Difference: "Difference in means or risks",
    TerminalScore: "Score with a terminal event: three effects",
}
_EXAMPLE = {"event": "terminal_event", "score": "score", "penalty": "15"}


@dataclass(frozen=True)
class Choices:
    """The endpoints, each hypothesis's direction of benefit, and the numeric covariates that are categories."""

    endpoints: tuple[Endpoint, ...] = ()
    directions: tuple[Direction, ...] = ()
    coded: tuple[str, ...] = ()
    unfinished: bool = False


def scope_of(reading: Reading, is_example: bool) -> str:
    """The start of the widgets' keys. A corrected file has the same columns, and so keeps the choices."""
    return "data-example" if is_example else f"data-{abs(hash(tuple(reading.table.columns)))}"


def choose_arms(upload: Upload, reading: Reading, scope: str) -> Arms | None:
    """The two arms, or None while a choice is open or at fault."""
    table, names = reading.table, list(reading.table.columns)
    row = st.container(horizontal=True)
    with text.input_errors():
        with row:
            arm = pick("Arm column", names, f"{scope}-arm", likely_arm_column(table))
            if arm is None:
                return None
            labels = upload.remembered("Finding the arms", (reading, arm), lambda: arm_categories(table, arm)).labels
            control = pick("Control arm", labels, f"{scope}-control-{arm}", likely_control(labels))
            others = [label for label in labels if label != control]
            treated = pick("Treated arm", others, f"{scope}-treated-{arm}") if len(labels) > 2 else others[0]
            subject = st.selectbox(
                "Subject id column",
                names,
                index=None,
                placeholder="None",
                help="Used to check that each subject has one row, and to match supplied influence functions.",
                **state.kept(f"{scope}-subject", subject_column(table)),
            )
        if control is not None and treated is not None:
            missing = declared(scope)
            inputs = (reading, arm, control, treated, subject, tuple(missing.items()))
            return upload.remembered(
                "Checking the subjects",
                inputs,
                lambda: compared_arms(table, arm, control, treated, subject or False, missing),
            )
    return None


def build_endpoints(table: pd.DataFrame, scope: str, is_example: bool) -> Choices:
    """A box for each endpoint, and a button that adds one."""
    first = TerminalScore if is_example else Difference
    boxes: dict[int, type] = st.session_state.setdefault(f"{scope}-boxes", {0: first})

    def remove(number: int) -> None:
        boxes.pop(number, None)

    built = []
    for number, kind in boxes.items():
        key = f"{scope}-{number}"
        with st.container(border=True, key=f"endpoint-{number}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.plain(_KINDS[kind])
                st.button("Remove", key=f"{key}-remove", on_click=remove, args=(number,), type="tertiary")
            defaults = _EXAMPLE if is_example and number == 0 else {}
            built.append(_difference(table, key) if kind is Difference else _terminal_score(table, key, defaults))
    if chosen := st.menu_button("Add an endpoint", list(_KINDS.values()), key=f"{scope}-add"):
        number = st.session_state[f"{scope}-added"] = st.session_state.get(f"{scope}-added", 0) + 1
        boxes[number] = next(kind for kind, title in _KINDS.items() if title == chosen)
        st.rerun()
    endpoints = tuple(endpoint for each in built if each for endpoint in each.endpoints)
    directions = tuple(direction for each in built if each for direction in each.directions)
    return Choices(endpoints, directions, _coded(table, endpoints, scope), unfinished=not all(built))


def better(label: str, key: str) -> Direction:
    """Which way is a benefit. `label` is Markdown."""
    kept = state.kept(f"{key}-better", "higher")
    direction: Direction = st.selectbox(label, DIRECTIONS, format_func=str.capitalize, width=130, **kept)
    return direction


def _event(table: pd.DataFrame, name: str | None, key: str) -> str | None:
    values = (event_choices(table[name]) or (["0", "1"] if is_censoring(table[name]) else [])) if name else []
    return pick("Value that is the event", values, f"{key}-value-{name}") if values else None


def _several(label: str, options: list[str], key: str, **more: Any) -> list[str]:
    st.session_state[key] = [each for each in st.session_state.get(key, []) if each in options]
    return st.multiselect(label, options, placeholder="None", **state.kept(key, []), **more)


def _difference(table: pd.DataFrame, key: str) -> Choices | None:
    with st.container(horizontal=True):
        name = pick("Outcome column", list(table.columns), f"{key}-column")
        event = _event(table, name, key)
        adjust = _several(
            "Adjust for",
            [other for other in table.columns if other != name],
            f"{key}-adjust",
            help="Baseline covariates only. The fit is least squares, with a robust (HC0) covariance.",
        )
        direction = better("Better is", key)
        title = st.text_input("Name", placeholder="Optional", width=140, **state.kept(f"{key}-name", ""))
    return Choices((Difference(name, adjust, event=event, name=title.strip()),), (direction,)) if name else None


def _terminal_score(table: pd.DataFrame, key: str, defaults: dict[str, str]) -> Choices | None:
    with st.container(horizontal=True):
        event = pick("Terminal event column", list(table.columns), f"{key}-event", defaults.get("event"))
        value = _event(table, event, key)
        score = pick("Score column", list(table.columns), f"{key}-score", defaults.get("score"))
        penalty = st.text_input(
            "Penalty",
            help="The unfavourable score that a subject with a terminal event is given.",
            width=110,
            **state.kept(f"{key}-penalty", defaults.get("penalty", "")),
        )
        direction = better("Better score is", key)
    with text.input_errors():
        if event and score and penalty:
            endpoint = TerminalScore(event, score, parse_number(penalty, "The penalty"), event_value=value)
            return Choices((endpoint,), ("higher", direction, direction))
    return None


def _coded(table: pd.DataFrame, endpoints: tuple[Endpoint, ...], scope: str) -> tuple[str, ...]:
    covariates = {name for each in endpoints if isinstance(each, Difference) for name in each.adjust}
    if not covariates:
        return ()
    chosen = _several(
        "Covariates whose numbers stand for categories",
        [name for name in table.columns if name in covariates],
        f"{scope}-coded",
        help="Such as sites numbered 1 to 12. Other numbers enter as a straight line, and words always as categories.",
    )
    return tuple(chosen)
