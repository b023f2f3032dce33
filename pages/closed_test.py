"""Closed test: why was this hypothesis rejected, or what blocked it?"""

import time
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.charts import chart
from pages.components.current import closed_tests
from pages.components.work import progress_bar
from pages.widgets.geometry.controls import show_hypotheses
from swcore.common.arrays import Key
from swcore.common.formatting import label, numbered
from swcore.common.messages import warnings_among
from swcore.drafts.example_cells import example_note
from swcore.figures.closure_graph import closure_graph, legible_width
from swcore.graphs.graph import fixed_order
from swcore.inference.registry import INTERSECTION_TESTS, procedure_name
from swcore.inference.results import ClosedTestResult
from swcore.numerics.subsets import members_of
from swcore.summaries.closed_test_text import intersections_table, node_table, rivals_table
from swcore.summaries.graph_text import EXTENSION
from swcore.summaries.walk import (
    WHOLE_GRAPH_UP_TO,
    hypothesis_sentence,
    left_out_sentence,
    non_consonance_sentence,
    step_sentence,
    walk_order,
)

SECONDS_A_STEP = 1.6
SORTED_UP_TO = 1023  # intersections, of ten hypotheses; pandas is too slow at formatting more on every click
NOTHING_LIT = -1  # in the choice of a hypothesis
CLOSURE = "A hypothesis is rejected only if it and all intersections above it are."

session = st.session_state


def go_to(step: int | None, playing: bool = False) -> None:
    """Move the walk through the intersections to a step, counted from 1. None is its end."""
    session.update(walk_step=step, walk_playing=playing, walk_node=None)


def walk_buttons(step: int, last: int) -> None:
    done = step == last
    st.button("Start", icon=":material/first_page:", on_click=go_to, args=(1,))
    st.button("Back", icon=":material/chevron_left:", on_click=go_to, args=(step - 1,), disabled=step == 1)
    st.button("Next", icon=":material/chevron_right:", on_click=go_to, args=(step + 1,), disabled=done)
    if session.walk_playing:
        st.button("Pause", icon=":material/pause:", on_click=go_to, args=(step,), key="play")
    else:
        st.button("Play", icon=":material/play_arrow:", on_click=go_to, args=(1 if done else step, True), key="play")
    at_end = session.walk_step is None
    st.button("To the end", icon=":material/last_page:", on_click=go_to, args=(None,), disabled=at_end)


def all_intersections(result: ClosedTestResult) -> None:
    if not session.walk_table:
        fold_away = partial(session.update, {"all-intersections": False})
        with progress_bar("Testing the rest", "cancel-all", fold_away) as bar:
            result.intersections_frame(progress=bar)  # the slow part, which the result keeps
        session.walk_table = intersections_table(result)
    table = session.walk_table
    shown: Any = pd.DataFrame({column.title: column.cells for column in table.columns})
    if len(shown) <= SORTED_UP_TO:  # numbers behind the text, so that a click on a heading sorts by size
        numeric = [column for column in table.columns if column.values is not None]
        texts = {column.title: dict(zip(column.values or (), column.cells, strict=True)).get for column in numeric}
        shown = shown.assign(**{column.title: column.values for column in numeric}).style.format(texts, na_rep="")
    else:
        shown = shown.iloc[result.intersections_frame()["pvalue"].to_numpy().argsort()[::-1]]
        text.fine("The largest p-value comes first. To sort them in another way, take the CSV file.")
    height = min(400, 40 + 35 * len(result.intersections))
    if len(result.names) <= WHOLE_GRAPH_UP_TO:  # every one has a box to click
        st.dataframe(shown, hide_index=True, height=height)
    else:
        rows, details = st.columns([3, 1], gap="medium")
        selectable: dict[str, Any] = {"on_select": "rerun", "selection_mode": "single-row"}
        event: Any = rows.dataframe(shown, hide_index=True, height=height, key=f"all-{hash(result)}", **selectable)
        with details:
            if ticked := event.selection.rows:
                text.table(node_table(result, list(result.intersections)[shown.index[ticked[0]]]))
            else:
                text.fine("A p-value here may be rough, as its error says. Tick its row to refine it to 1%.")
    text.csv_button(table, "intersections")


def geometry_link(result: ClosedTestResult, node: Key) -> None:
    if len(node) in (2, 3) and any(result.intersections[node].weights):
        if st.button(f"See the geometry of {label(node)}", icon=":material/change_history:", type="tertiary"):
            show_hypotheses(node)
            st.switch_page("geometry.py")
    elif len(result.names) > 1 and len(node) not in (2, 3):
        text.fine("Click a box of two or three hypotheses for a link to its geometry.")


with st.container():
    tested = closed_tests()
if not tested:
    st.stop()
result, rivals = tested
count = len(result.names)
all_drawn = count <= WHOLE_GRAPH_UP_TO
if session.get("walk_of") != (result.estimates, result.plan):
    session.update(walk_of=(result.estimates, result.plan), walk_table=None)
    go_to(None)
choices = [NOTHING_LIT, *range(count)] if all_drawn else list(range(count))
if session.get("walk_hypothesis", NOTHING_LIT) not in choices:
    session.walk_hypothesis = choices[0]

answer_area = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    titles = dict(enumerate(numbered(result.names)))
    picked = st.selectbox(
        "Light up a hypothesis" if all_drawn else "Show the decisive part for",
        choices,
        format_func=lambda j: titles.get(j, "None"),
        width=280,
        on_change=go_to,
        args=(None,),
        **state.kept("walk_hypothesis", NOTHING_LIT),
    )
    hypothesis = None if picked == NOTHING_LIT else picked
    keys = walk_order(result, hypothesis or 0)
    step = min(session.walk_step or len(keys), len(keys))
    if step == len(keys):
        session.walk_playing = False
    walk_buttons(step, len(keys))

with answer_area:
    if session.walk_step is not None:
        text.answer(step_sentence(result, keys[step - 1], keys), f"Step {step} of {len(keys)}. {CLOSURE}")
    elif hypothesis is not None:
        lit = "Blue arrows join all that it depends on"
        if not all_drawn:
            lit = f"It depends on {2 ** (count - 1):,} intersections"
        text.answer(hypothesis_sentence(result, hypothesis), f"{lit}; ★ marks the largest p-value among them.")
    else:
        tested_by = f"Test: {procedure_name(result.plan)}. " if len(rivals) > 1 else ""
        text.answer(result.conclusion(), f"{tested_by}{CLOSURE} Press Start to walk through them.")
    text.warnings(warnings_among(result.notes))
    if remark := non_consonance_sentence(result):
        text.info(remark)

if session.walk_node:
    node = session.walk_node
elif session.walk_step:
    node = keys[step - 1]
else:
    node = keys[0] if hypothesis is None else result.blocking[hypothesis]
graph_area, side = st.columns([3, 1], gap="medium")
with graph_area:
    if not all_drawn:
        text.fine(left_out_sentence(result, picked, keys))
    graph = closure_graph(result, keys, steps=step, hypothesis=hypothesis, selected=node)
    with st.container(key="closure-frame"):
        chart(graph, "closure-graph", lambda mask: session.update(walk_node=members_of(mask)))
    st.html(f"<style>.st-key-closure-frame {{ --legible-width: {legible_width(keys)}px; }}</style>")
    shares = " A box shows its members’ shares of α once all others are rejected." if result.plan.graph else ""
    text.fine(f"H1 ∩ H2 says that neither effect beats its margin.{shares} Click a box for its details.")
    if result.plan.test == "signed_wald" and result.plan.graph and not fixed_order(result.plan.graph):
        text.fine(EXTENSION)
    text.fine(example_note(state.sheet()))
with side:
    text.table(node_table(result, node))
    text.table(rivals_table(rivals, node, result.plan.test))
    text.fine(INTERSECTION_TESTS[result.plan.test].wording.meaning)
    geometry_link(result, node)
everything = st.expander("All intersections", key="all-intersections", on_change="rerun")
if everything.open:
    with everything:
        all_intersections(result)

if session.walk_playing:
    time.sleep(SECONDS_A_STEP)
    go_to(step + 1, playing=True)
    st.rerun()
