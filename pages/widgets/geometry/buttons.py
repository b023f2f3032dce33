"""The page's buttons: the tour, two hypotheses or three, those of the analysis, and the hand-out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import streamlit as st

from pages.components import state, text
from pages.components.delivery import deliver
from pages.widgets.geometry import controls
from pages.widgets.geometry.handout import TWO_ONLY, handout
from pages.widgets.geometry.tour import TOUR
from pages.widgets.geometry.view import SpaceView, View
from swcore.common.formatting import mention

_FROM_ANALYSIS = "From my analysis"


def pair_buttons(place: int) -> None:
    """Beside two hypotheses, at this place along the tour."""

    def go(to: int) -> None:
        latest = controls.current().view  # the user may have moved it since this button was drawn
        if 1 <= to <= len(TOUR):
            controls.show(View.at_stop(to))
        elif isinstance(latest, View):
            controls.show(replace(latest, place=0))

    if place:
        st.button("Back", key="tour-back", on_click=go, args=(place - 1,), disabled=place == 1)
    else:
        st.button("Three hypotheses", key="dimensions", on_click=controls.show, args=(SpaceView(),))
    # One button, with one key and one place in the row, leads all the way. That is what keeps the keyboard's focus.
    forward = {0: "Take the tour", len(TOUR): "Finish"}.get(place, "Next")
    icon = None if place else ":material/school:"
    st.button(forward, key="tour-forward", icon=icon, type="primary", on_click=go, args=(place + 1,))
    if place:
        st.button("End tour", on_click=go, args=(0,))
    elif names := _names(at_least=2):
        st.menu_button(
            _FROM_ANALYSIS,
            list(combinations(range(len(names)), 2)),
            key="pair-menu",
            on_click=lambda: controls.show_hypotheses(st.session_state["pair-menu"]),
            format_func=lambda pair: text.literal(" with ".join(mention(names, j) for j in pair)),
        )


def triple_buttons() -> None:
    """Beside three hypotheses."""
    st.button("Two hypotheses", key="dimensions", on_click=controls.show, args=(View(),))
    if not (names := _names(at_least=3)):
        return
    if len(names) == 3:
        st.button(_FROM_ANALYSIS, on_click=controls.show_hypotheses, args=((0, 1, 2),))
        return
    # Sixteen hypotheses have 560 triples, which is too many for a menu. A new key closes it after a jump.
    with st.popover(_FROM_ANALYSIS, key=f"triple-menu-{controls.current().jump}"):
        ticked = [
            j for j in range(len(names)) if st.checkbox(text.literal(mention(names, j)), j < 3, key=f"triple-{j}")
        ]
        label = "Show these three" if len(ticked) == 3 else f"Tick three, not {len(ticked)}"
        st.button(label, type="primary", disabled=len(ticked) != 3, on_click=controls.show_hypotheses, args=(ticked,))


def handout_button(view: View | SpaceView) -> None:
    """Below either picture."""
    with st.container(horizontal=True, vertical_alignment="center", key="handout"):
        pressed = st.button("Download a hand-out", icon=":material/download:", disabled=not isinstance(view, View))
        if not isinstance(view, View):
            text.fine(TWO_ONLY)
            return
        origin = controls.current().origin()
        names = " It names the two hypotheses of your analysis." if origin["origin"] else ""
        text.fine(f"One file with this scene, the tour and its challenges. It needs only a browser.{names}")
        if pressed:
            deliver(handout(view, origin), "geometry.html", "text/html")


def _names(*, at_least: int) -> Sequence[str]:
    """The analysis's names. If it has too few there are none, and a disabled button says why."""
    names = state.sheet().typed_names
    if len(names) >= at_least:
        return names
    st.button(
        _FROM_ANALYSIS, disabled=True, help=f"This needs {at_least} hypotheses, and your analysis has {len(names)}."
    )
    return ()
