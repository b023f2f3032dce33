"""Closed test: why was this hypothesis rejected, or what blocked it?"""

import time
from typing import Any

import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.current import closed_tests
from pages.geometry_widgets.controls import show_pair
from swcore.figures.closure import closure_graph
from swcore.inference.results import ClosedTestResult
from swcore.inference.rules import RULES
from swcore.inference.statistic import members_of
from swcore.inputs.formatting import label, numbered
from swcore.summaries.closed import intersections_table, node_table, rivals_table
from swcore.summaries.walk import (
    WHOLE_GRAPH_UP_TO,
    hypothesis_sentence,
    non_consonance_sentence,
    step_sentence,
    walk_order,
)

SECONDS_A_STEP = 1.6

session = st.session_state


def go_to(step: int | None, *, playing: bool = False) -> None:
    """None is the end of the walk."""
    session.update(walk_step=step, walk_playing=playing, walk_node=None)


def walk_buttons(step: int, last: int) -> None:
    done = step == last
    st.button("Start", icon=":material/first_page:", on_click=go_to, args=(1,))
    st.button("Back", icon=":material/chevron_left:", on_click=go_to, args=(step - 1,), disabled=step == 1)
    st.button("Next", icon=":material/chevron_right:", on_click=go_to, args=(step + 1,), disabled=done)
    if session.walk_playing:
        st.button("Pause", icon=":material/pause:", on_click=go_to, args=(step,), key="play")
    else:
        st.button(
            "Play",
            icon=":material/play_arrow:",
            on_click=go_to,
            args=(1 if done else step,),
            kwargs={"playing": True},
            key="play",
        )
    st.button(
        "To the end", icon=":material/last_page:", on_click=go_to, args=(None,), disabled=session.walk_step is None
    )


def all_intersections(result: ClosedTestResult) -> None:
    frame = result.intersections_frame()
    # Decisions are in the state column; p gets enough digits not to contradict them.
    columns: dict[str, Any] = {
        "size": "Size",
        "pvalue": st.column_config.NumberColumn("p", format="%.6g"),
        "state": "State",
        "statistic": st.column_config.NumberColumn(RULES[result.plan.test].symbol, format="%.5g"),
        "pvalue_error": st.column_config.NumberColumn("Error of p", format="%.1g"),
        "borderline": "α within error",
    }
    st.dataframe(
        frame,
        column_order=list(columns),
        column_config={"_index": "Intersection", **columns},
        height=min(400, 40 + 35 * len(frame)),
    )
    text.csv_button(lambda: intersections_table(result), "intersections")


with st.container():
    tested = closed_tests()
if not tested:
    st.stop()
result, rivals = tested
count = len(result.names)
whole = count <= WHOLE_GRAPH_UP_TO
if session.get("walk_of") != (result.estimates, result.plan):
    session.walk_of = (result.estimates, result.plan)
    go_to(None)
if session.get("walk_hypothesis", 0) >= count or (not whole and session.get("walk_hypothesis", -1) < 0):
    session.walk_hypothesis = -1 if whole else 0

answer_area = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    titles = dict(enumerate(numbered(result.names)))
    picked = st.selectbox(
        "Light up a hypothesis" if whole else "Show the decisive part for",
        [-1, *titles] if whole else list(titles),
        format_func=lambda j: titles.get(j, "None"),
        width=280,
        on_change=go_to,
        args=(None,),
        **state.kept("walk_hypothesis", -1),
    )
    hypothesis = None if picked < 0 else picked
    keys = walk_order(result, max(picked, 0))
    step = min(session.walk_step or len(keys), len(keys))
    session.walk_playing &= step < len(keys)
    walk_buttons(step, len(keys))

with answer_area:
    if session.walk_step is not None:
        text.answer(
            step_sentence(result, keys[step - 1]),
            f"Step {step} of {len(keys)}. A hypothesis is rejected only if it and all intersections above it are.",
        )
    elif hypothesis is not None:
        text.answer(
            hypothesis_sentence(result, hypothesis),
            "Blue arrows join all that it depends on; ★ marks the largest p-value among them.",
        )
    else:
        text.answer(
            result.conclusion(),
            "A hypothesis is rejected only if it and all intersections above it are. Press Start to walk the graph.",
        )
    text.warnings(result.notes)
    if remark := non_consonance_sentence(result):
        text.info(remark)

default_node = keys[step - 1] if session.walk_step else keys[0] if hypothesis is None else result.blocking[hypothesis]
node = session.walk_node or default_node
graph_area, side = st.columns([3, 1] if whole else [3, 2], gap="medium")
with graph_area:
    graph = closure_graph(result, keys, steps=step, hypothesis=hypothesis, selected=node)
    chart(graph, "closure-graph", lambda mask: session.update(walk_node=members_of(mask)))
    shown = (
        "" if whole else f"Of the {2 ** (count - 1):,} intersections that hold it, these have the largest p-values. "
    )
    text.fine(f"{shown}H1 ∩ H2 says that neither effect beats its margin. Click a box for its details.")
with side:
    if not whole:
        all_intersections(result)
with side if whole else graph_area:
    text.table(node_table(result, node))
    text.table(rivals_table(rivals, node, result.plan.test))
    text.fine(RULES[result.plan.test].meaning)
    if len(node) == 2:
        if st.button(f"See the geometry of {label(node)}", icon=":material/change_history:", type="tertiary"):
            show_pair(*node)
            st.switch_page("geometry.py")
    elif count > 1:
        text.fine("Click a box of two hypotheses for a link to its geometry.")
if whole:
    with st.expander("All intersections"):
        all_intersections(result)

if session.walk_playing:
    time.sleep(SECONDS_A_STEP)
    go_to(step + 1, playing=True)
    st.rerun()
