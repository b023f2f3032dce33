"""Conventions, edges and invariants of the tests. Their values are checked in claims.py."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from swcore import Estimates, Plan, closed_test, intersection_test
from swcore.geometry.dykstra import dykstra_path, matrix_power
from swcore.inputs.plan import TESTS
from swcore.paper.examples import APPENDIX, FLOW
from swcore.summaries.walk import hypothesis_sentence, step_sentence, walk_order
from tests import oracles
from tests.paper_algorithm import simulated_test


@st.composite
def problems(draw, largest=3):
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, largest))
    weights = oracles.random_weights(rng, count) * (rng.random(count) < 0.8)
    plan = Plan(draw(st.sampled_from(TESTS)), weights if weights.any() else None)
    return rng.normal(1.5, 1.5, count), oracles.random_correlation(rng, count), plan, rng


@given(problems(5))
def test_units_direction_and_order_do_not_matter(problem):
    z, corr, plan, rng = problem
    plain = closed_test(Estimates(z, corr), plan)
    count = len(z)
    unit, margins = 10 ** rng.uniform(-8, 8, count) * rng.choice([-1, 1], count), rng.normal(size=count)
    order = rng.permutation(count)
    estimates = Estimates(((z + margins) * unit)[order], (corr * np.outer(unit, unit))[np.ix_(order, order)])
    other = Plan(
        plan.test,
        7 * plan.weights_for(count)[order],
        (margins * unit)[order],
        np.where(unit > 0, "higher", "lower")[order],
    )
    assert closed_test(estimates, other).adjusted_pvalues == pytest.approx(plain.adjusted_pvalues[order], rel=1e-5)


@given(problems(4), st.floats(0.01, 2))
def test_p_falls_as_an_effect_grows(problem, growth):
    z, corr, plan, _ = problem
    before, after = (
        intersection_test(Estimates(scores, corr), plan) for scores in (z, z + growth * (np.arange(len(z)) == 0))
    )
    assert after.pvalue <= before.pvalue + before.pvalue_error + after.pvalue_error


@given(problems(5))
def test_adjusted_p_is_the_largest_above_and_set_by_the_blocking_key(problem):
    z, corr, plan, _ = problem
    result = closed_test(Estimates(z, corr), plan)
    assert result.raw_pvalues == pytest.approx(stats.norm.sf(z), rel=1e-12)
    for j, adjusted in enumerate(result.adjusted_pvalues):
        assert adjusted == max(tested.pvalue for key, tested in result.intersections.items() if j in key)
        assert result.raw_pvalues[j] <= adjusted == result.intersections[result.blocking[j]].pvalue <= 1
        assert result.rejected[j] == (result.state((j,)) == "rejected") == (adjusted <= plan.alpha)


@given(problems())
def test_the_critical_value_has_p_alpha(problem):
    z, corr, plan, _ = problem
    plan, key = plan.with_test("signed_wald"), tuple(range(len(z)))
    result = closed_test(Estimates(np.abs(z), corr), plan)
    stretch = np.sqrt(result.critical_value(key) / result.intersections[key].statistic)
    assert intersection_test(Estimates(stretch * np.abs(z), corr), plan).pvalue == pytest.approx(0.025, rel=1e-6)


def test_closed_bonferroni_is_holm():
    raw = np.array([0.004, 0.03, 0.009, 0.4, 0.011, 0.0001])
    order = raw.argsort()
    holm = np.minimum(np.maximum.accumulate(raw[order] * np.arange(6, 0, -1)), 1)
    result = closed_test(Estimates(stats.norm.isf(raw), np.eye(6)), Plan("bonferroni"))
    assert result.adjusted_pvalues[order] == pytest.approx(holm, rel=1e-12)


@pytest.mark.parametrize("scale", [1, 0.3, 7e-5, 1234.5])
def test_floating_point_noise_never_decides(scale):
    estimates = Estimates(stats.norm.isf([0.0125, 0.025]) * scale, np.eye(2) * scale**2)
    result = closed_test(estimates, Plan("bonferroni"))
    assert result.adjusted_pvalues.tolist() == [0.025, 0.025]
    assert result.rejected.all()
    assert result.notes == ()


@pytest.mark.parametrize("test", ["signed_wald", "min_p"])
@pytest.mark.parametrize(("count", "tolerance"), [(2, 1e-8), (3, 1e-4), (5, 0.01)])
def test_copies_of_one_estimate_are_one_test(test, count, tolerance):
    result = intersection_test(Estimates(np.full(count, 4.0), np.ones((count, count))), Plan(test))
    assert result.pvalue == pytest.approx(stats.norm.sf(4), rel=tolerance)
    assert abs(result.pvalue - stats.norm.sf(4)) <= result.pvalue_error


@pytest.mark.parametrize("count", [3, 4])
def test_a_zero_weight_and_a_singular_correlation_are_limits(count):
    z, weights = np.linspace(1.5, 2.5, count), np.arange(count, dtype=float)
    mix = np.vstack([np.eye(count - 1), np.full(count - 1, (count - 1) ** -0.5)])
    corr = mix @ mix.T
    limit = intersection_test(Estimates(z, corr), Plan(weights=weights))
    near = intersection_test(Estimates(z, corr + 1e-9 * np.eye(count)), Plan(weights=weights + 1e-9))
    assert limit.statistic == pytest.approx(near.statistic, rel=1e-7)
    assert limit.pvalue == pytest.approx(near.pvalue, rel=1e-4 if count == 3 else 0.01)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("z", [-50, 0, 1e-9, 36, 1e6])
def test_extreme_z_scores_give_a_probability(test, z):
    result = closed_test(Estimates(np.full(4, z), oracles.ar1(4, -0.5)), Plan(test, [1, 2, 3, 1e-12]))
    for tested in result.intersections.values():
        assert 0 <= tested.pvalue <= 1
        assert 0 <= tested.pvalue_error < 0.1
    assert result.rejected.tolist() == [z > 1] * 4


def test_the_far_tail_of_many_hypotheses():
    tested = intersection_test(Estimates(np.full(6, 7.0), np.eye(6)), Plan(weights=[6, 5, 5, 4, 2, 1]))
    assert tested.pvalue < 1e-30
    assert tested.pvalue == pytest.approx(oracles.independent_tail(tested.statistic, tested.weights), rel=0.01)


def test_alpha_within_the_error_is_refined_and_then_said():
    estimates = Estimates([1.5, 1.6, 1.4, 1.7], oracles.ar1(4, 0.3))
    rough = intersection_test(estimates)
    refined = intersection_test(estimates, Plan(alpha=rough.pvalue))
    assert refined.pvalue_error < rough.pvalue_error / 2
    on_the_edge = intersection_test(estimates, Plan(alpha=refined.pvalue))
    assert on_the_edge.borderline
    assert "could go either way" in on_the_edge.notes[0]


def test_results_repeat_report_progress_and_leave_the_global_seed_alone():
    estimates, done = Estimates(np.linspace(1, 3, 7), oracles.ar1(7, 0.4)), []
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert closed_test(estimates, progress=done.append) == closed_test(estimates)
    assert done == sorted(done)
    assert done[-1] == 1
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_dykstra_converges_on_the_exact_statistic_but_slowly_for_flow():
    result = closed_test(APPENDIX.estimates)
    root = matrix_power(result.correlation[1:, 1:], 0.5)
    start = np.linalg.solve(root, result.z[1:] / 2)
    path = dykstra_path(start, root, tolerance=1e-9)
    assert ((start - path.points[-1]) ** 2).sum() == pytest.approx(result.intersections[1, 2].statistic, abs=1e-8)
    assert path.increments[-2:].sum(axis=0) == pytest.approx(path.points[-1] - start)
    assert simulated_test(FLOW.estimates, draws=10).statistic == pytest.approx(4.63686, abs=1e-5)


def test_the_walk_explains_a_blocked_hypothesis():
    result = closed_test(APPENDIX.estimates, Plan("min_p"))
    assert walk_order(result, 0) == [(0, 1, 2), (0, 1), (0, 2), (1, 2), (0,), (1,), (2,)]
    assert "blocked by H1 ∩ H2 (p = 0.0374)" in step_sentence(result, (1,))
    assert "nor significant on its own" in hypothesis_sentence(result, 0)
    assert result.non_consonant() == []


def test_a_large_family_is_cut_down_to_its_decisive_part():
    result = closed_test(Estimates(np.linspace(1, 3, 7), np.eye(7)), Plan("min_p"))
    keys = walk_order(result, 5)
    assert {(5,), result.blocking[5], tuple(range(7))} <= set(keys)
    assert len(keys) <= 8
    assert all(5 in key for key in keys)
