"""The visitor's work: one workbook that all pages share, mirrored in the URL so that a refresh keeps it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.components import text
from swcore.common.formatting import listed_labels
from swcore.common.messages import InputError
from swcore.drafts.example_cells import without_example
from swcore.drafts.links import from_link, to_link
from swcore.drafts.sheet_filling import with_estimates
from swcore.drafts.workbook import OPENING, Workbook
from swcore.drafts.workbook import SheetName as SheetName
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.estimates import Estimates
from swcore.inputs.plan import Direction

_PARAMETER = "work"


def workbook() -> Workbook:
    """Everything that the visitor has entered."""
    book: Workbook = st.session_state["workbook"]
    return book


def set_workbook(book: Workbook) -> None:
    """Replace all of it."""
    st.session_state["workbook"] = book


def update(**changes: Any) -> None:
    """Replace some fields of the workbook."""
    set_workbook(replace(workbook(), **changes))


def sheet(name: SheetName = "analysis") -> Worksheet:
    """One sheet of the workbook."""
    return workbook().sheet(name)


def set_sheet(name: SheetName, new: Worksheet) -> None:
    """Replace one sheet."""
    set_workbook(workbook().with_sheet(name, new))


def edit(name: SheetName, change: Callable[[Worksheet], Worksheet], place: str = "") -> None:
    """In a callback: change a sheet. If that is refused, the sheet stays and `refusal(name, place)` says why."""
    try:
        set_sheet(name, change(sheet(name)))
    except InputError as problem:
        st.session_state[f"{name}-{place}-refusal"] = str(problem)


def refusal(name: SheetName, place: str, opening: str = "") -> None:
    """Say why the last change made at `place` was refused, if it was."""
    if problem := st.session_state.pop(f"{name}-{place}-refusal", None):
        text.error(opening + problem)


def offer(
    estimates: Estimates | None,
    directions: Sequence[Direction | None] = (),
    python_names: Sequence[str] = (),
    *,
    has_files: bool = False,
) -> None:
    """Let the other pages know the estimates of the visitor's files, or that there are none."""
    st.session_state["has-files"] = has_files
    st.session_state["offered"] = estimates and (estimates, tuple(directions), tuple(python_names))


def analysis_with(
    estimates: Estimates, directions: Sequence[Direction | None], python_names: Sequence[str] = ()
) -> tuple[Worksheet, dict[str, str]]:
    """The analysis with estimates from files and, if its plan is kept, the directions that it had by name.

    A direction that neither the choices nor that plan give is left empty.
    """
    old = without_example(sheet())
    if sorted(old.typed_names) == sorted(python_names):  # as in an analysis that was saved from Python
        new_names = dict(zip(python_names, estimates.names, strict=True))
        old = old.with_column("name", [new_names[name] for name in old.typed_names])
    new, is_kept = with_estimates(old, estimates, [each or "higher" for each in directions])
    before: dict[str, str] = {row.name: row.direction for row in old.rows} if is_kept else {}
    chosen = [each or before.get(name, "") for name, each in zip(estimates.names, directions, strict=True)]
    return new.with_column("direction", chosen), before


def offered() -> Worksheet | None:
    """The analysis that those estimates would make, unless it is the current one.

    Save and Report cannot ask for a direction that is open, so a note says which one they take.
    """
    from_files = st.session_state.get("offered")
    if not from_files or sheet().has_looks:  # a data cut must first be given its look
        return None
    new, _ = analysis_with(*from_files)
    same_estimates = [(row.name, row.value) for row in new.rows] == [(row.name, row.value) for row in sheet().rows]
    if same_estimates and _has_directions(sheet(), from_files[1]) and new.matrix == sheet().matrix:
        return None
    if unchosen := [j for j, row in enumerate(new.rows) if not row.direction]:
        note = (
            f"No direction of benefit was chosen for {listed_labels(unchosen)}, so higher is taken as better. If lower "
            "is better, the test is the wrong way round: choose it on the Subject data page."
        )
        new = new.with_column("direction", [row.direction or "higher" for row in new.rows])
        return replace(new, notes=(note, *new.notes))
    return new


def is_out_of_date(estimates: Estimates) -> bool:
    """Whether the analysis's estimates were made from files, and the Subject data page gives others at present.

    So they are too if the choices there have changed, and have the opposite direction of benefit.
    """
    if not estimates.source or not st.session_state.get("has-files"):
        return False
    from_files = st.session_state["offered"]
    if not from_files:
        return True
    source, directions = from_files[0].source, from_files[1]
    is_reversed = source.choices != estimates.source.choices and not _has_directions(sheet(), directions)
    return is_reversed or not estimates.source.gave(source.numbers)


def _has_directions(analysis: Worksheet, chosen: Sequence[Direction | None]) -> bool:
    return all(each in (None, row.direction) for each, row in zip(chosen, analysis.rows, strict=False))


def restore() -> None:
    """On a visit's first run, take the workbook from the URL."""
    if "workbook" in st.session_state:
        return
    set_workbook(OPENING)
    if _PARAMETER in st.query_params:
        try:
            set_workbook(from_link(st.query_params[_PARAMETER]))
        except InputError as problem:
            announce(f"{problem} The worked example is shown instead.", text.error)


def announce(message: str, say: Callable[[str], None] = text.info, place: str = "top") -> None:
    """Have this said once, when that place on the page is next drawn."""
    st.session_state[f"{place}-announcement"] = partial(say, message)


def show_messages(place: str = "top") -> None:
    """Say what was announced for this place."""
    if say := st.session_state.pop(f"{place}-announcement", None):
        say()


def write_to_url() -> None:
    """Keep the URL in step, or say that the work is too large for it. An older link must not stay there."""
    link = None
    try:
        link = None if workbook() == OPENING else to_link(workbook())
    except InputError as problem:
        text.warnings([str(problem)])
    if link is None:
        st.query_params.pop(_PARAMETER, None)
    elif st.query_params.get(_PARAMETER) != link:
        st.query_params[_PARAMETER] = link


def bound(key: str, value: object, store: Callable[[Any], object], argument: str = "value") -> dict[str, Any]:
    """Keyword arguments for a widget that shows `value`, given as `argument`, and hands a change to `store`.

    A value that changed by other means gets a new widget. The browser may still be sending the old one's value,
    which would pass for the visitor's choice; and a widget that it draws anew falls back on `argument`.
    """
    widgets = st.session_state.setdefault("bound-widgets", {})
    version, shown = widgets.get(key, (0, value))
    if shown != value:
        version += 1
    widgets[key] = version, value

    def changed() -> None:
        # After an interrupted run, Streamlit also reports values that have not changed.
        new = st.session_state[f"{key}-{version}"]
        if widgets[key][0] == version and new != widgets[key][1]:
            widgets[key] = version, new
            store(new)

    return {"key": f"{key}-{version}", argument: value, "on_change": changed}


def bound_choice(key: str, options: Sequence[Any], value: object, store: Callable[[Any], object]) -> dict[str, Any]:
    """The same for a select box."""
    return bound(key, value, store, "index") | {"options": options, "index": options.index(value)}


def kept(key: str, default: object) -> dict[str, Any]:
    """Keyword arguments for a widget whose value survives a page switch, and that code may set by its key."""
    st.session_state.setdefault(key, default)
    return {"key": key, "persist_state": "session"}


@contextmanager
def undoable(what: str) -> Iterator[None]:
    """Changes to the workbook inside the block can be undone, until the next change."""
    before = workbook()
    yield
    if workbook() != before:
        st.session_state["undo"] = (what, before, workbook())


def undo_button() -> None:
    """Shown only while there is something to undo."""
    what, before, after = st.session_state.get("undo", (None, None, None))
    if after == workbook():
        st.button(f"Undo {what}", icon=":material/undo:", type="tertiary", on_click=set_workbook, args=(before,))
