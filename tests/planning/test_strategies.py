"""The comparison of strategies, and weights and orders for several scenarios."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from swcore import (
    Assumptions,
    Binary,
    Continuous,
    Design,
    Graph,
    InputError,
    Plan,
    TimeToEvent,
    closed_power,
    optimal_weights,
    sample_size,
)
from swcore.graphs.graph import in_order
from swcore.inputs.plan import TESTS
from swcore.paper.examples import THIRD_STUDY
from swcore.planning.best_order import best_order
from swcore.planning.decisions import Decider, layout_of
from swcore.planning.design_warnings import rough_power_notes
from swcore.planning.outcomes import closed_rejections, paired_gain
from swcore.planning.power_model import PowerModel
from swcore.planning.robustness import fair_measure, sensitivity
from swcore.planning.sample_size import enrolment
from swcore.planning.strategies import appraise, at_best_weights, compare
from swcore.summaries.strategy_comparison import design_sentences, verdict
from swcore.summaries.strategy_tables import saving_table
from tests import oracles
from tests.claims_graphs import random_graph

LOWER = Plan(direction="lower")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: optimal_weights([], 100), "There are 0 designs"),
        (lambda: optimal_weights([Design([1], [[1]]), Design([1], [[1]], ["b"])], 9), "the same hypotheses"),
        (lambda: optimal_weights(THIRD_STUDY.design, 100, over="best"), "mean, worst"),
        (lambda: replace(THIRD_STUDY, scenarios=[{"name": "x", "correlation": -0.9}]), "“x” cannot be used"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("allocation", "arms"), [(1, (51, 51)), (2, (68, 34)), (1.5, (63, 42)), (1 / 3, (26, 78)), (2**0.5, (60, 42))]
)
def test_arms_are_rounded_up_to_the_allocation(allocation, arms):
    enrolled = enrolment(100.2, allocation)
    assert (*enrolled.treated, enrolled.control) == arms


def test_few_events_in_an_arm_get_a_warning():
    design = Design.from_endpoints([Binary(0.3, 0.05), Binary(0.6, 0.97), Continuous(1, 1)], 0)
    first, second = rough_power_notes(design, 200)
    assert "only 5 events in the treated arm" in first
    assert "only 3 subjects without the event" in second
    assert rough_power_notes(design, 700) == ()


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("seed", range(6))
def test_the_shortcuts_decide_as_all_statistics_do(test, seed):
    rng, count = np.random.default_rng(seed), 3 + seed % 3
    corr = oracles.random_correlation(rng, count) if seed != 2 else oracles.ar1(count, 1)
    plan = Plan(test, graph=random_graph(rng, count)) if seed % 2 else Plan(test, oracles.random_weights(rng, count))
    model = PowerModel(Design(rng.uniform(1, 3, count), corr), plan)
    noise = model.noise(1 << 14, stream=1)
    z = noise + model.drift[:, None]
    joint = model.weighting.statistics(z, model.corr) >= model.critical()[:, None]
    in_full = closed_rejections(model.weighting.significant(joint, z, plan.alpha))
    assert (model.rejections(noise, model.drift) == in_full).all()


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("on_graph", [False, True])
def test_weightings_decided_together_get_their_own_decisions(test, on_graph):
    # Six hypotheses have enough intersections of one size for points to be set aside.
    rng = np.random.default_rng(3)
    design = Design(rng.uniform(1.5, 3.5, 6), oracles.random_correlation(rng, 6))
    plans = [
        Plan(test, graph=Graph.fallback(weights)) if on_graph else Plan(test, weights)
        for weights in rng.uniform(1, 4, (3, 6))
    ]
    models = [PowerModel(design, plan) for plan in plans]
    assert len({layout_of(model.weighting) for model in models}) == 1
    corr, noise, means = models[0].corr, models[0].noise(1 << 12, stream=1), models[0].drift
    decider = Decider(
        [model.weighting for model in models], corr, np.array([model.critical() for model in models]), 0.025
    )
    z = noise + means[:, None]
    for model, rejected in zip(models, decider.rejections(noise, means), strict=True):
        joint = model.weighting.statistics(z, corr) >= model.critical()[:, None]
        assert (rejected == closed_rejections(model.weighting.significant(joint, z, 0.025))).all()
    assert (decider.rejections(noise, means + 100) == 63).all()
    assert not decider.rejections(noise, means - 100).any()


def test_a_remembered_size_is_for_its_own_assumptions():
    assumed = Assumptions(Design([0.3, 0.2], [[4, 1], [1, 4]]), Plan())
    changes = [
        {},
        {"power": 0.8},
        {"success": "any"},
        {"plan": Plan(alpha=0.01)},
        {"design": Design([0.3, 0.25], 4 * np.eye(2))},
    ]
    for changed in [replace(assumed, **change) for change in changes] * 2:
        size = sample_size(changed.design, changed.plan, power=changed.power, success=changed.success)
        assert appraise(changed).needed.total in (size, size + 1)


@pytest.mark.filterwarnings("ignore:This is the graph for two doses")
def test_the_size_is_the_first_to_meet_the_target_beside_a_harmful_effect():
    design, plan = Design([0.2, 0.15, -0.05, 0.1], oracles.ar1(4, 0.4)), Plan(graph=Graph.two_doses())
    n = sample_size(design, plan, success=(0, 1))
    assert closed_power(design, n - 1, plan).of((0, 1)) < 0.9 <= closed_power(design, n, plan).of((0, 1))


def test_the_headline_compares_like_with_like():
    appraisals = compare(THIRD_STUDY)
    _, detail = design_sentences(THIRD_STUDY, appraisals)
    assert "With the same weights min-p needs 1,596, so the test saves 100" in detail
    assert "A simpler strategy is as good: the fixed order H3, H2, H1" in detail
    test, equal, chosen, best, _ = saving_table(appraisals, at_best_weights(THIRD_STUDY, 1496)).columns
    assert test.cells == ["Signed Wald", "Min-p", "Hommel", "Holm"]
    assert np.less(chosen.values, equal.values).all()
    assert np.ptp(best.values) <= 6


def test_the_verdict_passes_over_hommel_where_it_is_not_proved():
    assumed = Assumptions(Design([0.1, 0.1], oracles.ar1(2, -0.3)), Plan("bonferroni"), success="expected")
    appraisals = compare(assumed)
    assert [appraisal.strategy.name for appraisal in appraisals if appraisal.proviso] == ["Hommel"]
    assert verdict(appraisals).endswith("are needed by signed Wald with equal weights.")


def test_a_test_that_cannot_run_is_left_out():
    appraisals = compare(Assumptions(Design([0.3, 0.3], oracles.ar1(2, -1)), Plan("min_p")))
    assert "Signed Wald" not in [appraisal.strategy.name for appraisal in appraisals]


@pytest.mark.parametrize("over", ["mean", "worst"])
@pytest.mark.parametrize("success", ["expected", "any", (0, 2)])
def test_no_order_beats_the_best(success, over):
    designs = [Design(means, oracles.ar1(3, 0.6)) for means in ([2.2, 3.2, 2.6], [2.6, 1.4, 2.4])]

    def power(order):
        each = [closed_power(design, 1, Plan(graph=in_order(order))).for_success(success) for design in designs]
        return np.mean(each) if over == "mean" else min(each)

    assert power(best_order(designs, 1, Plan(), success, over)) == max(map(power, permutations(range(3))))


@pytest.mark.parametrize("plan", [Plan(), Plan("bonferroni", graph=Graph.fallback(2))])
def test_weights_for_scenarios_match_a_search_by_hand(plan):
    designs = [Design(means, oracles.ar1(2, 0.3)) for means in ([3.2, 0], [3.1, 0.5], [0, 2.7])]
    tried = [
        plan.with_graph(Graph.fallback([w, 1 - w])) if plan.graph else plan.with_weights([w, 1 - w])
        for w in np.linspace(0, 1, 21)
    ]
    powers = np.array([[closed_power(design, 1, each).any for design in designs] for each in tried])
    mean, worst = (optimal_weights(designs, 1, plan, success="any", over=over) for over in ("mean", "worst"))
    assert mean.power >= powers.mean(axis=1).max() - 0.002
    assert worst.power >= powers.min(axis=1).max() - 0.002
    assert worst.weights[0] < mean.weights[0]


def test_exchangeable_hypotheses_keep_equal_weights():
    best = optimal_weights(Design([2.5] * 5, 0.3 + 0.7 * np.eye(5)), 1)
    assert np.ptp(best.weights) == 0
    assert best.error <= 0.002


def test_a_paired_difference_is_more_exact_than_either_power():
    design = Design([2, 2.4, 2.8], oracles.ar1(3, 0.2))
    one, other = (closed_power(design, 1, Plan("bonferroni", weights)) for weights in ([1, 1, 1], [1, 1, 1.1]))
    gain, error = paired_gain(one, other, "expected")
    assert gain == pytest.approx(one.expected - other.expected)
    assert error < one.error / 2


def test_an_absent_effect_lies_at_its_margin_on_its_own_scale():
    design = Design.from_endpoints([Binary(0.3, 0.28, scale="odds ratio"), TimeToEvent(0.9, 0.5)], 0.2)
    scenario = {"name": "Both", "effects": ["absent", "absent"]}
    assumed = Assumptions(design, replace(LOWER, margins=[1.5, 1.3]), scenarios=[scenario])
    assert np.exp(assumed.designs()["Both"].effects) == pytest.approx([1.5, 1.3])
    assert fair_measure(assumed) == "expected"
    (power,) = sensitivity(assumed, 10**5, [assumed.plan])["H2 absent (at its margin)"]
    assert power.each[1] == pytest.approx(0.025, abs=0.001)
