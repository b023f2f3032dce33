"""The geometry of three hypotheses, against other routes to the same numbers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.spatial import ConvexHull
from scipy.special import chdtrc

from pages.widgets.geometry.view import SpaceView, View, view_of
from swcore import InputError, Plan, closed_test
from swcore.geometry.from_analysis import scene_of
from swcore.geometry.solid import sides_in_box
from swcore.geometry.triple import ALL, CORRELATIONS, REGIONS, Triple
from swcore.paper.examples import FLOW, FOUR_ENDPOINTS
from swcore.summaries.triple_text import algorithm_sentences

FLAT = scene_of(FLOW.estimates, FLOW.plan, ALL)


@st.composite
def triples(draw):
    z = [draw(st.integers(-400, 500)) / 100 for _ in ALL]
    one, other, partial = (draw(st.integers(-95, 95)) / 100 for _ in ALL)
    third = one * other + partial * float(np.sqrt((1 - one**2) * (1 - other**2)))
    return Triple(*z, one, other, third, *(draw(st.sampled_from([1.0, 1.0, 0.5, 0.1, 0.0])) for _ in ALL))


def by_least_squares(triple, weighted):
    """The projection by Lawson and Hanson's algorithm, which knows nothing of regions."""
    return -nnls(triple.whitening, -triple.whitening @ weighted)[0]


@given(triples())
@example(FLAT)
@example(replace(FLAT, w1=0.2))
@example(Triple(0, 0, 0))
def test_the_projection_is_the_nearest_point_and_gives_q(triple):
    assert triple.projection == pytest.approx(by_least_squares(triple, triple.weighted), abs=1e-7)
    assert (triple.projection[list(triple.region)] == 0).all()
    statistic = triple.tested().intersections[ALL].statistic
    assert (triple.weights.max() * triple.distance) ** 2 == pytest.approx(statistic, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("z", [(2, 1, 3), (1, 2, -3), (2, 2, 0.3)])
def test_a_singular_correlation_gives_q_too(z):
    for triple in (Triple(*z, 1, 0.5, 0.5), Triple(*z, 0, 0.6, 0.8), Triple(*z, 1, 1, 1)):
        assert (triple.distance / 3) ** 2 == pytest.approx(triple.tested().intersections[ALL].statistic, rel=1e-4)
        assert triple.region_probabilities().sum() == pytest.approx(1, abs=1e-4)


@settings(max_examples=12)
@given(triples())
@example(Triple(w1=0.3, w3=0.6))
@example(Triple(rho12=-0.4, rho23=-0.3, w2=0))
@example(Triple(rho12=-0.4, rho23=-0.3, w2=0, w3=0))
@example(replace(FLAT, w1=0.2))
def test_the_regions_probabilities_match_simulation(triple):
    draws = np.random.default_rng(0).standard_normal((6000, 3)) @ triple.colouring * triple.weights
    # A z-score counts where its multiplier is positive.
    counts = [tuple(np.flatnonzero(nnls(triple.colouring, triple.whitening @ x)[0] > 1e-9)) for x in draws]
    shares = [counts.count(region) / len(draws) for region in REGIONS]
    assert triple.region_probabilities() == pytest.approx(shares, abs=0.026)  # four standard errors
    assert triple.region_probabilities().sum() == pytest.approx(1, abs=1e-7)


def test_the_mixture_has_published_weights():
    # ic.infer's chi-bar-square weights for an AR(1) correlation of 0.9, which are good to about 1e-4.
    mixture = Triple(rho12=0.9, rho13=0.81, rho23=0.9).mixture()
    assert mixture == pytest.approx([0.378357, 0.491611, 0.121643, 0.008389], abs=2e-4)


@given(triples())
@example(FLAT)
def test_at_equal_weights_the_mixture_gives_the_p_value(triple):
    equal = replace(triple, w1=1, w2=1, w3=1)
    tail = equal.mixture()[1:] @ chdtrc([1, 2, 3], equal.distance**2) if equal.region else 1
    assert tail == pytest.approx(equal.tested().intersections[ALL].pvalue, rel=1e-4)


@pytest.mark.parametrize("triple", [Triple(), Triple(2, -0.5, 1, -0.6, 0.1, -0.3), FLAT])
def test_dykstra_ends_at_the_projection(triple):
    assert triple.dykstra.points[-1] == pytest.approx(triple.whitening @ triple.projection, abs=0.01)


def test_the_signs_do_not_tell_the_region():
    assert "z₃ is positive, yet it does not count" in algorithm_sentences(Triple())
    assert "z₂ is negative, yet it counts" in algorithm_sentences(Triple(2, -0.5, 1, -0.6, 0.1, -0.3))
    assert "yet" not in algorithm_sentences(Triple(2, 2, 2))


@given(triples(), st.sampled_from(list(CORRELATIONS)))
def test_a_slider_reaches_only_possible_correlations(triple, name):
    low, high = triple.free_range(name)
    assert low <= getattr(triple, name) <= high
    for end in (low, high):
        assert np.linalg.eigvalsh(replace(triple, **{name: end}).correlation)[0] > 0


def test_three_of_an_analysis_have_that_intersections_p_value():
    plan = Plan(weights=[1, 2, 3, 4], direction=FOUR_ENDPOINTS.plan.direction)
    whole = closed_test(FOUR_ENDPOINTS.estimates, plan).intersections[0, 2, 3]
    drawn = scene_of(FOUR_ENDPOINTS.estimates, plan, (0, 2, 3)).tested().intersections[ALL]
    assert (drawn.statistic, drawn.pvalue) == pytest.approx((whole.statistic, whole.pvalue), rel=1e-6)


@given(triples())
def test_the_drawn_solid_is_the_null_within_its_box(triple):
    corners = np.vstack(sides_in_box(triple.colouring, np.zeros(3), np.eye(3), 1))
    assert (corners @ triple.colouring).max() < 1e-9
    points = np.random.default_rng(0).uniform(-1, 1, (20_000, 3))
    inside = (points @ triple.colouring <= 0).all(axis=1).mean()
    assert ConvexHull(corners).volume / 8 == pytest.approx(inside, abs=0.015)


@given(triples())
def test_a_view_survives_its_url(triple):
    view = SpaceView(triple, whitened=True, step=0)
    assert view_of(view.to_parameters()) == view


def test_links_written_by_hand():
    assert view_of({"z1": "1.6", "z2": "2.1", "z3": "0.4"}) == SpaceView()
    assert view_of({"z3": "1", "rho": "0.3", "rho13": "0"}).scene == Triple(z3=1, rho12=0.3, rho13=0, rho23=0.3)
    assert view_of({}) == View()


@pytest.mark.parametrize(
    ("mangled", "says"),
    [
        ({"rho12": "0.9", "rho13": "0.9", "rho23": "0"}, "ρ₂₃ lies between 0.620 and 1.000"),
        ({"rho": "-0.5"}, "cancel exactly"),
        ({"z3": "31"}, "only -30 to 30"),
        ({"weight": "0.7"}, "w1, w2 and w3"),
        ({"space": "x"}, "whitened"),
    ],
)
def test_a_mangled_url_is_refused(mangled, says):
    with pytest.raises(InputError, match=says):
        view_of({"z3": "1"} | mangled)
