"""A scene that starts from an analysis shows that analysis's test, or says where it does not."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from swcore import Estimates, Graph, InputError, Plan, closed_test
from swcore.common.formatting import format_p, p_is
from swcore.geometry.from_analysis import members_drawn, scene_of
from swcore.geometry.triple import ALL
from swcore.summaries.scene_origin import departures, origin_sentence
from tests.oracles import ar1

FOUR = Estimates([2.4, 1.1, 1.9, -0.3], ar1(4, -0.4))
UNKNOWN = Estimates.from_pvalues([0.004, 0.03, 0.02, 0.4], None)
GATED = Graph([0.5, 0.5, 0, 0], [[0, 0.999, 0.001, 0], [0.5, 0, 0, 0.5], [0, 1, 0, 0], [1, 0, 0, 0]])


def started(estimates, plan, members):
    """The picture, its test of the intersection, and what it says about the analysis."""
    picture = scene_of(estimates, plan, members)
    drawn = picture.tested()
    said = departures(closed_test(estimates, plan), members, picture)
    return picture, drawn.intersections[ALL[: len(members)]], said


@pytest.mark.parametrize("members", [(0, 2), (0, 1, 3)])
def test_a_graphs_shares_become_the_weights_of_its_test(members):
    plan = Plan(graph=Graph.holm([0.6, 0.25, 0.1, 0.05]))
    analysed, drawn = closed_test(FOUR, plan).intersections[members], started(FOUR, plan, members)[1]
    assert (drawn.statistic, drawn.pvalue) == pytest.approx((analysed.statistic, analysed.pvalue), rel=1e-6)
    limits = stats.norm.isf(0.025 * np.array(analysed.weights))
    assert drawn.weights == pytest.approx(1 / limits / (1 / limits).sum())


def test_a_part_of_alpha_lowers_the_pictures_level():
    plan = Plan(graph=Graph.fallback([0.3, 0.3, 0.2, 0.2]))
    scene, drawn, said = started(FOUR, plan, (0, 1))
    assert (scene.weight, scene.alpha) == (0.5, pytest.approx(0.015))
    assert drawn.pvalue / 0.6 == pytest.approx(closed_test(FOUR, plan).intersections[0, 1].pvalue)
    assert "divides p by 0.6" in said


def test_ratios_and_degrees_of_freedom_set_the_z_scores():
    estimates = Estimates(np.log([0.7, 0.9]), np.diag([0.01, 0.04]), ratio=True, df=[8, None])
    plan = Plan(margins=[1, 1.3], direction="lower")
    scene, _, said = started(estimates, plan, (0, 1))
    assert scene.z == pytest.approx([stats.norm.isf(stats.t.cdf(np.log(0.7) / 0.1, 8)), np.log(1.3 / 0.9) / 0.2])
    assert not said
    assert "t statistic" in origin_sentence(closed_test(estimates, plan), (0, 1), example=False)


@pytest.mark.parametrize(
    ("estimates", "plan", "members", "says"),
    [
        (UNKNOWN, Plan("simes"), (0, 1, 2), "assuming ρ = 0. Your test is Hommel"),
        (FOUR, Plan(graph=Graph.fixed_sequence(4)), (0, 2), "leaves your H3 out"),
        (FOUR, Plan(graph=GATED), (1, 2), "tests your H3 on its own"),
        (Estimates([2.1, 2.1, -1, -1], np.eye(4)), Plan(), (0, 1), "Of the two, it rejects neither"),
        (Estimates([1.8, 1.8, -1, -1], np.eye(4)), Plan(), (0, 1), "a larger intersection blocks it"),
    ],
)
def test_what_the_picture_cannot_show_is_said(estimates, plan, members, says):
    assert says in started(estimates, plan, members)[2]


def test_an_intersection_without_alpha_is_refused():
    with pytest.raises(InputError, match="no share of α"):
        scene_of(FOUR, Plan(graph=Graph([1, 0, 0, 0], np.zeros((4, 4)))), (1, 2))


@pytest.mark.parametrize("test", ["signed_wald", "min_p", "simes"])
@pytest.mark.parametrize("sharing", [{"weights": [3, 1, 0, 0]}, {"graph": GATED}, {"graph": Graph.fixed_sequence(4)}])
def test_no_scene_contradicts_the_closed_test_in_silence(test, sharing):
    plan = Plan(test, **sharing)
    result = closed_test(FOUR, plan)
    for members in [*combinations(range(4), 2), *combinations(range(4), 3)]:
        analysed, (_, drawn, said) = result.intersections[members], started(FOUR, plan, members)
        agrees = format_p(drawn.pvalue, 0.025) == format_p(analysed.pvalue, 0.025)
        assert p_is(analysed.pvalue, 0.025) in said or (
            agrees and drawn.rejected == (result.state(members) == "rejected")
        )


def test_a_scene_is_recognised_as_from_the_analysis_until_it_is_changed():
    tied, plan = Estimates([2, 2, 2, 1], ar1(4, 0.5)), Plan(graph=GATED)
    assert members_drawn(tied, plan, scene_of(tied, plan, (0, 2))) == (0, 2)
    assert members_drawn(tied, plan, triple := scene_of(tied, plan, (1, 2, 3))) == (1, 2, 3)
    assert members_drawn(tied, plan, replace(triple, rho13=0)) == ()
