"""The geometry picture as a component, since Streamlit's own charts cannot report a drag."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from swcore.editing.view import View
from swcore.figures.planes import Limits, planes
from swcore.geometry.scene import MAX_Z

_HTML = """
<div class="planes" role="img" aria-label="The estimate, the null and the projection, as z-scores and whitened"></div>
<div class="planes-downloads">Download as <button value="svg">SVG</button> <button value="png">PNG</button></div>
"""
_JS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def draggable_planes(view: View, limits: Limits, on_drop: Callable[[float, float], None]) -> None:
    """Show the view; `on_drop` receives the z-scores at which the estimate is let go."""
    scene = view.scene
    data = {
        "figure": planes(scene, limits, view.layers, view.step).to_json(validate=False),
        "z": scene.z.tolist(),
        "rho": scene.rho,
        "shrink": scene.shrink.tolist(),
        "whitening": scene.whitening.tolist(),
        "colouring": scene.colouring.tolist(),
        "limits": limits,
        "largest": MAX_Z,
    }

    def dropped() -> None:
        if point := st.session_state["planes"].get("dropped"):
            on_drop(float(point[0]), float(point[1]))

    component = st.components.v2.component("planes", html=_HTML, js=_JS, isolate_styles=False)
    component(key="planes", data=data, on_dropped_change=dropped)
