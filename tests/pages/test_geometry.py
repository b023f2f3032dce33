"""The Geometry page's script, without a browser."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

from pages.widgets.geometry.controls import PageState
from pages.widgets.geometry.view import LAYERS, SpaceView, View
from swcore import Estimates, Plan
from swcore.cli import main
from swcore.drafts.sheet_filling import sheet_of_estimates
from swcore.drafts.workbook import OPENING
from swcore.geometry.scene import Scene
from swcore.geometry.triple import Triple
from swcore.paper.examples import FLOW
from tests.oracles import ar1

ROUTER = Path(__file__).parents[2] / "pages" / "router.py"


def run(view, estimates=None):
    app = AppTest.from_file(ROUTER, default_timeout=120)
    app.session_state["scene-state"] = PageState(view)
    if estimates:
        app.session_state["workbook"] = replace(OPENING, analysis=sheet_of_estimates(estimates, Plan()))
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


@pytest.mark.parametrize("whitened", [False, True])
@pytest.mark.parametrize(
    ("triple", "says"),
    [
        (Triple(), "an edge"),
        (Triple(0, 0, 0), "lies inside"),
        (Triple(30, -30, -30, w2=0), "a face"),
        (Triple(2, 2, 2, -0.3, -0.3, -0.3, w3=0), "the corner</span>, so z₁ and z₂ count"),
        (Triple(2, 2, 2, -0.499, -0.499, -0.499), "needle"),
        (Triple(2, 1, 3, 1, 0.5, 0.5, w1=0, w2=0, w3=0), "is constant"),
    ],
)
def test_three_hypotheses_at_their_edges(triple, says, whitened):
    data = sent(run(SpaceView(triple, whitened, step=3000)))
    assert says in " ".join(data["texts"].values())
    figure = go.Figure(json.loads(data["figure"]))  # which checks every property
    ranges = np.array([figure.layout.scene[f"{axis}axis"].range for axis in "xyz"])
    point = next(np.ravel([trace.x, trace.y, trace.z]) for trace in figure.data if trace.name == "projection")
    assert (ranges[:, 0] < point).all() and (point < ranges[:, 1]).all()
    assert point == pytest.approx(triple.projection @ triple.whitening if whitened else triple.projection, abs=1e-4)


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_flows_flat_cone_is_explained():
    texts = sent(press(run(SpaceView(), FLOW.estimates), "From my analysis"))["texts"]
    assert "0.22·z₁ + 0.68·z₂ − 0.70·z₃ has a standard deviation of only 0.0055" in texts["flatness"]
    assert "like a roof" in texts["flatness"]


def test_any_three_of_five():
    app = run(SpaceView(), Estimates([1, 2, 3, 4, 5], ar1(5, 0.5)))
    app.checkbox("triple-4").check().run()
    assert next(button for button in app.button if button.label == "Tick three, not 4").disabled
    app.checkbox("triple-1").uncheck().run()
    press(app, "Show these three")
    assert app.session_state["scene-state"].view.scene == Triple(1, 3, 5, 0.25, 0.0625, 0.25)
    assert "the analysis’s H1, H3 and H5, here called H1, H2 and H3" in sent(app)["origin"]


def test_three_that_cannot_be_drawn_get_a_message():
    app = press(run(SpaceView(), Estimates([1, 2, 31], np.eye(3))), "From my analysis")
    assert "H1 ∩ H2 ∩ H3 cannot be shown, so this is another scene. z₃ is 31" in shown(app)
    assert app.session_state["scene-state"].view == SpaceView()


def test_a_scene_says_when_the_analysis_has_moved_on():
    app = press(run(SpaceView(), Estimates([1, 2, 3], np.eye(3))), "From my analysis")
    assert not sent(app)["departure"]
    app.session_state["workbook"] = OPENING
    assert (sent(app.run())["origin"], "has changed since" in sent(app)["departure"]) == ("", True)


@pytest.mark.parametrize(
    ("name", "scene", "says"),
    [
        ("out.html", "z1=1&z3=2", "shows two hypotheses"),
        ("out.html", "/geometry", "holds no scene"),
        ("out.html", "rho=1", "can show only"),
        ("analysis.json", "z1=1", "ends in .html"),
    ],
)
def test_a_handout_that_cannot_be_made_leaves_the_file_alone(name, scene, says, tmp_path, capsys):
    (tmp_path / name).write_text("before")
    assert main(["handout", str(tmp_path / name), "--scene", scene]) == 2
    assert says in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "before"
