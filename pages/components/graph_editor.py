"""Editing a sheet's graph, and its picture."""

from collections.abc import Sequence
from functools import partial
from operator import ne
from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state, text
from pages.components.grid import Edits, grid, names_in_full
from pages.components.sheet.plan_editor import edit_plan
from pages.components.state import SheetName, edit, refusal, undoable
from swcore.common.formatting import label, numbered
from swcore.drafts import ready_graphs
from swcore.drafts.cells import fraction_text
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.graph_pasting import with_pasted_graph
from swcore.drafts.ready_graphs import DOSE_PARTS, shown_graph
from swcore.drafts.worksheet import Worksheet
from swcore.figures.graph_drawing import graph_svg
from swcore.graphs.graph import Graph, in_order

PREVIEW = "A preview. Your strategy stays as it is until you press “Use this graph”."

_TABS = ["Shares and edges", "Ready-made graphs", "Put in order", "Paste a matrix"]
_ROOMY_UP_TO = 4  # hypotheses, whose columns leave room for long names in half a laptop
_HOLM, _ORDER, _FALLBACK = "Holm", "Fixed order", "Fallback"
_GATE, _DOSES = "Primaries gating secondaries", "Two doses, two endpoints"
_ABOUT = {
    _HOLM: "All are tested at once. A rejected hypothesis passes its α to the others, in proportion to their weights.",
    _ORDER: "Each is tested at the whole α, until one is not rejected.",
    _FALLBACK: "Each starts with a share, and also gets the α of the one before it if that is rejected.",
    _GATE: "The primaries split α. Each that is rejected passes its share to the secondaries, which follow Holm.",
    _DOSES: "Each dose has half of α, for its primary and then its secondary. If it wins both, the other dose gets it.",
}

# st.html strips SVG, and an image would not take the theme's text colour.
_PICTURE_JS = """
export default function ({ data, parentElement }) {
  parentElement.querySelector(".picture").innerHTML = data.svg;
  const picture = parentElement.querySelector("svg");
  const width = picture.width.baseVal.value;
  // It grows a little to fill its place, and scrolls rather than shrink until its labels are too small to read.
  picture.style.cssText = `display: block; margin: auto; width: 100%; height: auto;
    min-width: ${0.62 * width}px; max-width: ${1.15 * width}px`;
}
"""
_PICTURE_HTML = '<div class="picture"></div>'
_PICTURE_CSS = """
.picture { overflow-x: auto; contain: inline-size; }
@keyframes flow { to { stroke-dashoffset: -12; } }
@media (prefers-reduced-motion: no-preference) { .flowing { animation: flow 0.5s linear infinite; } }
"""

session = st.session_state


def graph_picture(
    graph: Graph, names: Sequence[str], rejected: Sequence[int] = (), *, key: str = "graph", moving: bool = False
) -> str:
    """The graph as circles and arrows, after any rejections. Returns the SVG of the graph before them.

    While edges are edited a row at a time, the circles stay in their places. Each `key` remembers its own.
    """
    last, placed_as = session.get(f"{key}-places", (graph, graph))
    if graph.weights != last.weights or sum(map(ne, graph.transitions, last.transitions)) > 1:
        placed_as = graph
    session[f"{key}-places"] = graph, placed_as
    picture = st.components.v2.component("graph_picture", html=_PICTURE_HTML, css=_PICTURE_CSS, js=_PICTURE_JS)
    picture(data={"svg": graph_svg(graph, names, rejected, moving=moving, placed_as=placed_as)}, key=f"{key}-picture")
    svg = graph_svg(graph, names, placed_as=placed_as)
    if svg != graph_svg(graph, names):
        about = "The circles have kept their places while you edited. This puts each below those that pass α to it."
        forget = partial(session.pop, f"{key}-places", None)
        st.button("Rearrange the circles", key=f"{key}-rearrange", type="tertiary", help=about, on_click=forget)
    return svg


def graph_editor(name: SheetName) -> Graph | None:
    """The ways to a graph: its cells, a ready-made one, an order and a paste.

    Returns the graph in view, which may be a preview, or None after saying what to fix.
    A sheet without a graph shows a proposal, which becomes its graph with the first change.
    """
    order = shown_graph(state.sheet(name)).order()
    if session.pop(f"{name}-graph-used", False) or f"{name}-graph-tabs" not in session:
        session[f"{name}-graph-tabs"] = _TABS[2] if len(order) > 1 else _TABS[0]
    cells, ready, ordering, pasting = st.tabs(_TABS, key=f"{name}-graph-tabs", on_change="rerun")
    with cells:
        _grid(name)
    with ordering:
        if ordering.open:
            _order_list(name, order)
    with pasting:
        _paste_box(name)
    if ready.open:
        with ready:
            return _ready_made(name)
    with st.container(), text.input_errors():
        remarks, pasted = session.get(f"{name}-graph-remarks", ("", None))
        if pasted == state.sheet(name):
            text.info(remarks)
        graph = shown_graph(state.sheet(name)).graph()
        text.warnings(graph.notes)
        return graph
    return None


def is_previewing(name: SheetName) -> bool:
    """Whether the editor has a ready-made graph in view, which has replaced nothing yet."""
    return session.get(f"{name}-graph-tabs") == _TABS[1]


def use_graph(name: SheetName, graph: Graph) -> None:
    """Make this the sheet's graph, and end any preview."""
    with undoable("the change of strategy"):
        edit_plan(name, graph=GraphCells.of(graph))
    session[f"{name}-graph-used"] = True


def _grid(name: SheetName) -> None:
    sheet = state.sheet(name)
    cells = shown_graph(sheet)
    labels = [label([j]) for j in range(len(sheet.rows))]
    frame = pd.DataFrame({"number": labels, "name": sheet.typed_names, "share": map(fraction_text, cells.shares)})
    config: dict[str, Any] = {
        "number": st.column_config.TextColumn(" ", disabled=True, pinned=True, width=36 if len(labels) < 10 else 44),
        "name": st.column_config.TextColumn(
            "Name", width=150 if len(labels) <= _ROOMY_UP_TO else 110, disabled=bool(sheet.arms)
        ),
        "share": st.column_config.TextColumn("Share of α", alignment="right", help="What it starts with."),
    }
    for j, target in enumerate(labels):
        frame[target] = [fraction_text(line[j]) for line in cells.edges]
        config[target] = st.column_config.TextColumn(f"→ {target}", alignment="right", width=58 if j < 9 else 66)

    def changed(sheet: Worksheet, edits: Edits) -> Worksheet:
        shares = {i: typed for (i, column), typed in edits.items() if column == "share"}
        edges = {(i, labels.index(column)): typed for (i, column), typed in edits.items() if column in labels}
        if shares or edges:
            sheet = sheet.with_plan(graph=shown_graph(sheet).with_cells(shares, edges))
        for (i, column), typed in edits.items():
            if column == "name":
                sheet = sheet.with_row(i, name=typed)
        return sheet

    grid(f"{name}-graph-cells", frame, lambda edits: edit(name, partial(changed, edits=edits)), column_config=config)
    names_in_full(sheet.typed_names)
    text.fine("A row says where that hypothesis’s α goes once it is rejected. Type 0.5, 1/3 or 0.001.")


def _ready_made(name: SheetName) -> Graph | None:
    """Returns the graph that the choices make, or None after saying why they make none."""
    kind = st.selectbox("Kind of graph", list(_ABOUT), **state.kept(f"{name}-graph-kind", _HOLM))
    text.fine(_ABOUT[kind])
    titles = numbered(state.sheet(name).typed_names)
    graph = None
    with st.container(), text.input_errors():
        # The parts are chosen by number, so they start afresh when the hypotheses change.
        graph = _from_parts(kind, titles, f"{name}-graph-{kind}-{hash(tuple(titles))}")
    # Not in a callback, which would miss a text box that the same click commits.
    if st.button("Use this graph", type="primary", key=f"{name}-graph-use") and graph:
        use_graph(name, graph)
        st.rerun()
    return graph


def _from_parts(kind: str, titles: list[str], key: str) -> Graph:
    """Ask which hypothesis plays which part."""
    count = len(titles)
    choice: dict[str, Any] = {"options": range(count), "format_func": titles.__getitem__}
    if kind == _GATE:
        primaries = st.multiselect("Primary hypotheses", default=[0], key=key, **choice)
        return ready_graphs.gatekeeping(count, primaries)
    if kind == _DOSES:
        columns = st.columns(2)
        parts = [
            columns[k % 2].selectbox(part, index=k, key=f"{key}-{k}", **choice)
            for k, part in enumerate(DOSE_PARTS if count == len(DOSE_PARTS) else ())
        ]
        return ready_graphs.two_doses(count, parts)
    if kind == _HOLM:
        weights = st.text_input("Relative weights, from the top row down", placeholder="equal", key=key)
        return ready_graphs.holm(count, weights)
    first = st.multiselect(
        "Order of testing", placeholder="Pick them in turn. The rest follow from the top row down.", key=key, **choice
    )
    if kind == _ORDER:
        return ready_graphs.fixed_sequence(count, first)
    weights = st.text_input("Relative weights, in the order of testing", placeholder="equal", key=f"{key}-weights")
    return ready_graphs.fallback(count, first, weights)


def _order_list(name: SheetName, current: Sequence[int]) -> None:
    """The hypotheses in their fixed order, or from the top row down, with buttons that move one."""
    titles = numbered(state.sheet(name).typed_names)
    order = list(current or range(len(titles)))

    def use(new: list[int]) -> None:
        with undoable("the change of order"):
            edit_plan(name, graph=GraphCells.of(in_order(new)))

    with st.container(gap=None):
        for place, j in enumerate(order):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                for word, icon, to in (("Earlier", "upward", place - 1), ("Later", "downward", place + 1)):
                    others = [k for k in order if k != j]
                    st.button(
                        word,
                        key=f"{name}-order-{word}-{j}",
                        icon=f":material/arrow_{icon}:",
                        type="tertiary",
                        disabled=not 0 <= to < len(order),
                        on_click=use,
                        args=([*others[:to], j, *others[to:]],),
                    )
                with st.container():
                    text.plain(f"{place + 1}. {titles[j]}")
    if current:
        text.fine(_ABOUT[_ORDER])
    else:
        text.fine(f"{_ABOUT[_ORDER]} Moving one replaces the graph with this order.")
        st.button("Test in this order", type="primary", key=f"{name}-order-use", on_click=use, args=(order,))


def _paste_box(name: SheetName) -> None:
    pasted = st.text_area(
        "A transition matrix, or a row of shares",
        placeholder="    H1  H2  H3\nH1 0.0 0.5 0.5\nH2 0.0 0.0 1.0\nH3 0.0 1.0 0.0",
        help="As R prints it, or from a spreadsheet. Rows pass α to columns. Names are matched with the hypotheses’.",
        height=140,
        **state.kept(f"{name}-graph-paste", ""),
    )

    def read(sheet: Worksheet) -> Worksheet:
        new, remarks = with_pasted_graph(sheet, pasted)
        session[f"{name}-graph-remarks"] = (remarks, new)
        return new

    if st.button("Read it", type="primary", key=f"{name}-graph-read"):
        with undoable("replacing the graph"):
            edit(name, read, "graph-paste")
        st.rerun()
    refusal(name, "graph-paste")
