"""Simultaneous bounds, against their definition and against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from swcore import Estimates, Graph, Plan, closed_test, intersection_test
from swcore.inference.what_if import needed_alone, over_correlations
from swcore.inputs.plan import TESTS
from swcore.summaries.bounds_text import bound_texts
from tests import oracles
from tests.claims_graphs import random_graph


@given(st.integers(0, 10**6), st.sampled_from(TESTS), st.booleans())
def test_an_unrejected_hypothesis_is_just_rejected_against_its_bound(seed, test, on_graph):
    rng = np.random.default_rng(seed)
    estimates = Estimates(rng.normal(1.5, 1, 3), oracles.random_correlation(rng, 3))
    plan = Plan(test, graph=random_graph(rng, 3)) if on_graph else Plan(test, rng.choice([0, 1, 3], 3) + np.eye(3)[0])
    result = closed_test(estimates, plan)
    assert ((result.bounds >= 0) == result.rejected).all()
    for j in np.flatnonzero(~result.rejected):
        for shift, rejected in ((-1e-4, True), (1e-4, False)) if np.isfinite(result.bounds[j]) else ((0, False),):
            margins = np.eye(3)[j] * (max(result.bounds[j], -30) + shift)
            moved = Plan(test, plan.weights, margins, graph=plan.graph)
            assert closed_test(estimates, moved).rejected[j] == rejected or result.bounds[j] < -30 < shift < 0


@pytest.mark.parametrize("test", ["signed_wald", "min_p"])
def test_the_same_holds_where_critical_values_are_sampled(test):
    estimates = Estimates([2.9, 0.3, 1.9, -0.5, 1.2, 2.2, 0.8], oracles.ar1(7, 0.5))
    plan = Plan(test, np.linspace(1, 2, 7))
    bounds = closed_test(estimates, plan).bounds
    for j in (1, 2, 6):
        moved = closed_test(estimates, Plan(test, plan.weights, np.eye(7)[j] * bounds[j]))
        assert moved.adjusted_pvalues[j] == pytest.approx(0.025, rel=0.02)


def test_holm_s_bounds_are_those_of_strassburger_and_bretz():
    z = np.array([3.0, 1.0, 1.5])
    assert closed_test(Estimates(z, np.eye(3)), Plan("bonferroni")).bounds == pytest.approx(
        [0, *(z[1:] - stats.norm.isf(0.025 / 2))]
    )
    assert closed_test(Estimates(z + 1.2, np.eye(3)), Plan("bonferroni")).bounds == pytest.approx(
        np.maximum(z + 1.2 - stats.norm.isf(0.025 / 3), 0)
    )


def test_bounds_are_on_each_effect_s_own_scale_and_side():
    estimates = Estimates.from_intervals([0.76, 1.30, 0.5], [0.66, 1.05, 0.4], [0.88, 1.61, 0.625], None, ratio=True)
    plan = Plan(margins=[0.9, 0, 0], direction=["lower"] * 3, graph=Graph.fixed_sequence(3))
    result = closed_test(estimates, plan)
    assert result.bounds == pytest.approx([0.9, 1.61, np.inf], rel=1e-3)
    assert result.intervals[2] == pytest.approx([0.4, 0.625])
    assert bound_texts(result, result.bounds) == ["< 0.9", "< 1.61", "none"]


def test_a_bound_is_shown_with_the_digits_that_tell_it_from_its_margin():
    result = closed_test(Estimates([np.log(0.822)], [[0.01]], ratio=True), Plan(direction=["lower"]))
    assert bound_texts(result, result.bounds) == ["< 0.99998"]


def test_degrees_of_freedom_give_student_s_test_and_interval():
    result = closed_test(Estimates([3.0], [[2.25]], df=7))
    assert result.raw_pvalues[0] == pytest.approx(stats.t.sf(2, 7), rel=1e-10)
    assert result.intervals[0] == pytest.approx(stats.t.interval(0.95, 7, 3, 1.5), rel=1e-9)
    assert result.bounds[0] == pytest.approx(result.intervals[0, 0], rel=1e-9)


@pytest.mark.parametrize("test", TESTS)
def test_what_a_hypothesis_needs_alone_has_p_alpha(test):
    corr, plan = oracles.ar1(3, -0.3), Plan(test, [3, 2, 0])
    needed = needed_alone(closed_test(Estimates([1, 1, 1], corr), plan))
    assert needed[2] == np.inf
    assert intersection_test(Estimates([-9, needed[1], -9], corr), plan).pvalue == pytest.approx(0.025, rel=1e-5)


def test_the_sensitivity_analysis_correlates_the_benefits():
    estimates = Estimates([2.0, -2.1], [[1, None], [None, 1]])
    adjusted = over_correlations(estimates, Plan(direction=["higher", "lower"]))
    known = closed_test(Estimates([2.0, 2.1], [[1, 0.6], [0.6, 1]]), Plan("min_p"))
    assert adjusted["min_p", 0.6] == pytest.approx(known.adjusted_pvalues)
