"""The Geometry page's script, without a browser."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from swcore import Estimates, Plan
from swcore.editing.view import LAYERS, View
from swcore.editing.workbook import OPENING
from swcore.editing.worksheet import Worksheet
from swcore.geometry.scene import Scene

ROUTER = Path(__file__).parents[2] / "pages" / "router.py"


def run(view, estimates=None):
    app = AppTest.from_file(ROUTER, default_timeout=120)
    app.session_state["view"] = view
    if estimates:
        app.session_state["workbook"] = replace(OPENING, analysis=Worksheet.of_estimates(estimates, Plan()))
    app.switch_page("geometry.py").run()
    assert not app.exception
    return app


def sent(app):
    """What the picture is given."""
    return json.loads(app.get("bidi_component")[0].proto.json)


def shown(app):
    return " ".join(element.proto.body for element in app.get("html"))


@pytest.mark.parametrize(
    ("scene", "region"),
    [(Scene(0, 0, 0.99, 0), "Null"), (Scene(30, -30, -0.99, 1), "A2"), (Scene(2.95, -5.48, -0.08, 0.33, 0.0123), "A1")],
)
def test_two_hypotheses_at_their_edges_with_every_layer(scene, region):
    app = run(View(scene, LAYERS), Estimates([1.0], [[1.0]]))
    readings = sent(app)["readings"]
    assert readings["region"] == region
    assert f"Q = {readings['Q']}" in shown(app)
    assert next(button for button in app.button if button.label == "From my analysis").disabled
