"""The geometry of two hypotheses, and what the tour says about it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pages.widgets.geometry.tour import LESSONS, TOUR
from pages.widgets.geometry.view import LAYERS, View
from swcore import Estimates, InputError, Plan
from swcore.figures.roles import DRAWN_TESTS, coloured
from swcore.geometry.from_analysis import scene_of
from swcore.geometry.pair import PairBoundary
from swcore.geometry.scene import Scene
from swcore.inference.signed_wald.statistic import A1, A2, A3, NULL, pair_regions
from swcore.paper.examples import FLOW
from swcore.summaries.scene_text import fill, scene_readings

hundredths = st.integers(-600, 600).map(lambda value: value / 100)
scenes = st.builds(
    Scene,
    hundredths,
    hundredths,
    st.floats(-0.99, 0.99),
    st.integers(0, 20).map(lambda value: value / 20),
    st.sampled_from([0.001, 0.025, 0.1]),
)


def p(scene, test="signed_wald"):
    return scene.tested(test).intersections[0, 1].pvalue


def height(scene, test, d, outcome="intersection"):
    boundary = PairBoundary.of(test, np.array([scene.rho]), scene.weight, scene.alpha)
    return boundary.height(np.array([[d]]), outcome).item()


@given(scenes)
@example(Scene(0, 0, 0.5))
@example(Scene(2, 1, 0.5))
@example(Scene(2, -1, -0.99, 1))
@example(Scene(2, 3, 0.99, 0))
def test_the_projection_is_the_nearest_point_of_the_null(scene):
    foot, residual = scene.whitening @ scene.projection, scene.whitening @ (scene.weighted - scene.projection)
    assert (scene.projection <= 1e-12).all()
    assert foot @ residual == pytest.approx(0, abs=1e-9)
    statistic = scene.tested("signed_wald").intersections[0, 1].statistic
    assert (scene.weights.max() * scene.distance) ** 2 == pytest.approx(statistic, rel=1e-10, abs=1e-12)


@given(scenes)
def test_the_region_agrees_with_the_papers_closed_form(scene):
    low, high = np.sort(scene.weighted)
    expected = NULL if high <= 0 else A2 if low > scene.rho * high else A1 if scene.weighted[0] == high else A3
    assert scene.region == expected


@given(scenes, st.sampled_from(DRAWN_TESTS), st.floats(-4, 4))
def test_points_on_a_boundary_have_p_alpha(scene, test, d):
    s = height(scene, test, d)
    assert p(replace(scene, z1=s + d, z2=s - d), test) == pytest.approx(scene.alpha, rel=1e-6)


@given(scenes)
def test_the_outcome_layer_agrees_with_the_closed_test(scene):
    s, d = (scene.z1 + scene.z2) / 2, (scene.z1 - scene.z2) / 2
    drawn = [s >= height(scene, "signed_wald", d, outcome) for outcome in ("first", "second")]
    assert drawn == scene.tested("signed_wald").rejected.tolist()


@given(scenes)
def test_region_probabilities(scene):
    angle = np.arccos(scene.rho) / (2 * np.pi)
    assert replace(scene, weight=0.5).region_probabilities() == pytest.approx(
        [0.5 - angle, 0.25, angle, 0.25], abs=1e-9
    )
    z = np.random.default_rng(0).multivariate_normal([0, 0], [[1, scene.rho], [scene.rho, 1]], 20_000)
    drawn = np.bincount(pair_regions(*(z * scene.weights).T, scene.rho)[0], minlength=4) / 20_000
    assert drawn == pytest.approx(scene.region_probabilities(), abs=0.015)


@given(scenes)
def test_dykstra_ends_at_the_projection(scene):
    assert scene.dykstra.points[-1] == pytest.approx(scene.whitening @ scene.projection, abs=0.01)


def test_a_pair_of_the_analysis_has_that_intersections_p_value():
    assert p(scene_of(FLOW.estimates, Plan(weights=[1, 2, 2]), (0, 1))) == pytest.approx(3.611350011e-09, rel=1e-8)
    with pytest.raises(InputError, match="ρ = 1"):
        scene_of(Estimates([1, 1], np.ones((2, 2))), Plan(), (0, 1))


def test_what_the_tour_says_is_true():
    null, distance, whitening, regions, tail, correlation, weights, rival, consonance = (stop.scene for stop in LESSONS)
    assert (null.region, distance.region, whitening.region, regions.region) == (NULL, A1, A1, A2)
    assert p(tail) > 0.025
    assert p(correlation) < 0.025 < p(replace(correlation, rho=0))
    assert p(weights) < 0.025 < p(replace(weights, weight=0.25))
    assert p(rival) < 0.025 < p(rival, "min_p")
    assert consonance.tested("signed_wald").non_consonant() == [(0, 1)]


def test_every_slot_and_colour_of_the_tour_is_known():
    for stop in TOUR:
        written = coloured(fill(stop.text, scene_readings(stop.scene, 1)))
        assert "--colour: #" in written
        assert not set("{}[]") & set(written)


def test_a_stop_keeps_its_released_number():
    released = ["The null", "Distance", "Whitening", "The three regions", "Correlation", "Weights", "Against min-p"]
    by_number = [stop.title for stop in sorted(LESSONS, key=lambda stop: stop.number)]
    assert by_number == [*released, "Non-consonance", "The p-value"]
    assert View.from_parameters({"tour": "7"}) == View(Scene(1.8, 1.7, -0.25), ("boundaries",), place=8)
    assert View.from_parameters({"tour": "7", "z1": "1"}) == View(Scene(z1=1), (), place=8)


@given(scenes)
def test_a_view_survives_its_url(scene):
    view = View(scene, LAYERS[1:], place=6, step=5)
    assert View.from_parameters(view.to_parameters()) == view


@pytest.mark.parametrize(
    "mangled", [{"rho": "1"}, {"z1": "nan"}, {"weight": "2"}, {"tour": "14"}, {"layers": "x"}, {"alpha": ""}]
)
def test_a_mangled_url_is_refused(mangled):
    with pytest.raises(InputError):
        View.from_parameters(mangled)


@pytest.mark.parametrize("name", ["w1", "w2", "rho12"])
def test_a_link_of_two_hypotheses_does_not_drop_a_number_meant_for_three(name):
    with pytest.raises(InputError, match=f"three hypotheses has {name}. Add z3, or use rho and weight"):
        View.from_parameters({"z1": "1", "z2": "2", name: "0.7"})


@pytest.mark.parametrize(("weight", "says"), [(1, "only z₁ counts"), (0, "only z₂ counts"), (0.99, "both count")])
def test_a_hypothesis_without_weight_does_not_count(weight, says):
    readings = scene_readings(Scene(2, 2, -0.5, weight), 1)
    assert readings["region"] == "A2"
    assert says in fill("{where:place}", readings)
