"""The t-test, the score test and yearly dropout, on every way to a power or a size."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import swcore
from swcore import (
    Assumptions,
    Binary,
    Continuous,
    Design,
    Graph,
    InputError,
    Looks,
    Plan,
    TimeToEvent,
    closed_power,
    intersection_power,
    optimal_weights,
    sample_size,
)
from swcore.planning.best_order import best_order
from swcore.planning.robustness import scenario_powers, sensitivity, trade_off
from swcore.planning.sample_size import unrounded_size
from swcore.planning.strategies import appraise, power_curves
from swcore.summaries.strategy_comparison import design_warnings
from tests.reference import SAMPLE_SIZES

Z = stats.norm.isf(0.025)
LOWER = Plan(direction="lower")
RISKS, MEANS = Binary(0.1, 0.4, test="score"), Continuous(0.9, 1, test="t")
PAIR = Design.from_endpoints([RISKS, MEANS], 0, allocation=2, dropout=0.2)  # independent, so powers multiply
N = 75  # 40 treated and 20 controls are analysed


def chi_squared(z, n=N, treated=0.4):
    """The textbook power of the test of two risks with a pooled standard error, at the critical value z."""
    n1, n0 = 0.8 * n * 2 / 3, 0.8 * n / 3
    pooled = (2 * treated + 0.1) / 3
    under_null = np.sqrt(pooled * (1 - pooled) * (1 / n1 + 1 / n0))
    return stats.norm.cdf((treated - 0.1 - z * under_null) / np.sqrt(treated * (1 - treated) / n1 + 0.09 / n0))


def t_test(z, n=N):
    return stats.norm.cdf(0.9 * np.sqrt((0.8 * n - Z**2 / 2) * 2 / 9) - z)


def holm(weight):
    """The power to reject either hypothesis, and both."""
    first, second = chi_squared(stats.norm.isf(0.025 * weight)), t_test(stats.norm.isf(0.025 * (1 - weight)))
    return 1 - (1 - first) * (1 - second), first * t_test(Z) + second * chi_squared(Z) - first * second


@pytest.mark.parametrize("case", SAMPLE_SIZES, ids=lambda case: f"{case['kind']} {case['n']}")
def test_sizes_are_those_of_rpact(case):
    design = Design.from_endpoints([getattr(swcore, case["kind"])(**case["fields"])], 0, allocation=case["allocation"])
    plan = Plan(margins=case["margin"], direction=case["direction"])
    assert unrounded_size(design, plan, power=case["power"], success="all") == pytest.approx(case["n"], abs=0.11)


def test_the_t_test_has_the_power_of_the_noncentral_t():
    design = Design.from_endpoints([MEANS], 0, allocation=2, dropout=0.2)
    exact = stats.nct.sf(stats.t.isf(0.025, 58), 58, 0.9 * np.sqrt(60 * 2 / 9))
    assert closed_power(design, N).all == pytest.approx(exact, abs=5e-4)  # Guenther's correction is not exact


@pytest.mark.filterwarnings("ignore:With 150 subjects")
def test_closed_power_size_and_intersection():
    plan = Plan("bonferroni", [0.3, 0.7])
    power = closed_power(PAIR, N, plan)
    assert (power.any, power.all) == pytest.approx(holm(0.3), abs=power.error)
    assert intersection_power(PAIR, 2 * N, plan.with_graph(Graph.fixed_sequence(2))) == pytest.approx(
        chi_squared(Z, 2 * N), abs=0.001
    )
    size = optimize.brentq(lambda n: chi_squared(Z, n) * t_test(Z, n) - 0.9, 10, 500)
    in_turn = Plan(graph=Graph.fixed_sequence(2))
    assert unrounded_size(PAIR, in_turn, power=0.9, success="all") == pytest.approx(size, abs=0.3)


@pytest.mark.filterwarnings("ignore:With 75 subjects")
def test_the_intersection_under_min_p():
    z = stats.norm.isf(1 - np.sqrt(0.975))  # Šidák's, since the two are independent
    either = 1 - (1 - chi_squared(z)) * (1 - t_test(z))
    assert intersection_power(PAIR, N, Plan("min_p")) == pytest.approx(either, abs=0.001)
    means = Design.from_endpoints([MEANS, MEANS], 0, allocation=2, dropout=0.2)
    assert intersection_power(means, N, Plan("min_p")) == pytest.approx(1 - (1 - t_test(z)) ** 2, abs=1e-5)


def test_the_search_for_weights_and_the_trade_off():
    best = optimal_weights(PAIR, N, Plan("bonferroni"), success="any")
    assert best.tried_power == pytest.approx([holm(weight)[0] for weight in best.tried[:, 0]], abs=0.002)
    grid, powers = trade_off(Assumptions(PAIR, Plan("bonferroni")), N, 0)
    assert powers[1:-1, 2] == pytest.approx([holm(weight)[1] for weight in grid[1:-1]], abs=0.002)


def test_the_best_order_follows_the_test():
    assert chi_squared(Z) < t_test(Z) - 0.1
    assert best_order([PAIR], N, Plan(), "expected") == (1, 0)
    wald = Design.from_endpoints([replace(RISKS, treated=0.45, test="wald"), MEANS], 0, allocation=2, dropout=0.2)
    score = Design.from_endpoints([replace(RISKS, treated=0.45), MEANS], 0, allocation=2, dropout=0.2)
    assert [best_order([design], N, Plan(), "expected") for design in (wald, score)] == [(0, 1), (1, 0)]


def test_scenarios_sensitivity_and_curves():
    plan = Plan(graph=Graph.fixed_sequence(2))
    assumed = Assumptions(PAIR, plan, n=N, scenarios=[{"name": "Less", "effects": [0.3, None]}])
    assert scenario_powers(assumed, N, [plan])["Less"][0].each[0] == pytest.approx(chi_squared(Z, N, 0.3), abs=0.001)
    found = {title: powers[0].each[0] for title, powers in sensitivity(assumed, N, [plan]).items()}
    assert found["As assumed"] == pytest.approx(chi_squared(Z), abs=0.001)
    assert found["H1 a quarter closer to its margin"] == pytest.approx(chi_squared(Z, N, 0.325), abs=0.001)
    assert found["H1 absent (at its margin)"] == pytest.approx(0.025, abs=0.001)
    (curve,) = power_curves(PAIR, [appraise(assumed)]).values()
    for point in curve[3:]:
        assert point.all == pytest.approx(chi_squared(Z, point.n) * t_test(Z, point.n), abs=0.005)


def test_with_interim_looks():
    looks = Looks([0.5, 1])
    early, late = looks.boundaries(0.025)

    def by_the_end(power_at):
        short = [-stats.norm.ppf(power_at(early, 0.5)), -stats.norm.ppf(power_at(late, 1))]
        return 1 - stats.multivariate_normal.cdf(short, cov=[[1, 0.5**0.5], [0.5**0.5, 1]])

    risks = by_the_end(lambda z, fraction: chi_squared(z, fraction * N))
    means = by_the_end(lambda z, fraction: stats.norm.cdf(fraction**0.5 * stats.norm.ppf(t_test(0)) - z))
    for endpoint, expected in ((RISKS, risks), (MEANS, means)):
        alone = Design.from_endpoints([endpoint], 0, allocation=2, dropout=0.2)
        assert closed_power(alone, N, Plan(looks=looks)).all == pytest.approx(expected, abs=1e-4)
    power = closed_power(PAIR, N, Plan(graph=Graph.fixed_sequence(2), looks=looks))
    assert power.each[0] == pytest.approx(risks, abs=power.error)
    stopped = power.when_stopped({"any": (0, 1)})
    assert stopped.stopping[0] == pytest.approx(chi_squared(early, N / 2), abs=power.error)


def test_dropout_is_counted_once():
    timed = TimeToEvent(0.8, median=120, accrual=24, follow_up=36, yearly_dropout=0.05, name="Death")
    design = Design.from_endpoints([timed, Continuous(1, 1)], 0, dropout=0.2)
    assert np.diag(design.sigma) == pytest.approx([Design.from_endpoints([timed], 0).sigma[0, 0], 5])
    assert "“Death” has a yearly dropout" in design.notes[0]
    with pytest.raises(InputError, match="count those who leave twice"):
        Design.from_endpoints([timed], 0, dropout=[0.2])
    in_years = TimeToEvent(0.8, yearly_risk=1 - 0.5**0.1, accrual=2, follow_up=3, yearly_dropout=0.05)
    assert in_years.share(0.5) == pytest.approx(timed.share(0.5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Binary(0.1, 0.2, test="t"), "wald, score"),
        (lambda: Continuous(1, 1, test="score"), "z, t"),
        (lambda: TimeToEvent(0.8, 0.3, yearly_dropout=0.05), "needs the times of its events"),
        (lambda: TimeToEvent(0.8, median=9, follow_up=9, yearly_dropout=5), "For 5%, enter 0.05"),
        (lambda: closed_power(Design.from_endpoints([RISKS], 0), 99, Plan(margins=0.95)), "No risks can meet"),
        (lambda: closed_power(Design.from_endpoints([RISKS], 0), 99, replace(LOWER, margins=-0.1)), "No risks can"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_every_way_to_a_power_warns_of_few_events():
    design = Design.from_endpoints([TimeToEvent(0.2, 0.3)], 0)
    with pytest.warns(UserWarning, match="events in the treated arm") as caught:
        n = sample_size(design, LOWER)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="events in the treated arm"):
        intersection_power(design, n, LOWER)
    with_looks = closed_power(design, n, replace(LOWER, looks=Looks([0.5, 1])))
    for result in (closed_power(design, n, LOWER), optimal_weights(design, n, LOWER), with_looks.by_look[0]):
        assert "events in the treated arm" in str(result)


def test_an_ordinary_trial_gets_no_warning_and_uneven_events_get_one():
    with warnings.catch_warnings(action="error"):
        for allocation in (1, 2):
            sample_size(Design.from_endpoints([TimeToEvent(0.7, 0.6)], 0, allocation=allocation), LOWER)
    with pytest.warns(UserWarning, match="overstate the log-rank test’s power"):
        sample_size(Design.from_endpoints([TimeToEvent(0.6, 0.3)], 0, allocation=0.5), LOWER)


@pytest.mark.parametrize(
    ("test", "other"), [("score", "258 subjects (16% fewer)"), ("wald", "306 subjects (19% more)")]
)
def test_wald_and_score_sizes_that_differ_are_both_given(test, other):
    assumed = Assumptions(Design.from_endpoints([Binary(0.1, 0.25, test=test)], 0, allocation=2))
    assert other in design_warnings(assumed, appraise(assumed))[-1]
    alike = Assumptions(Design.from_endpoints([Binary(0.2, 0.25, test=test)], 0))
    assert design_warnings(alike, appraise(alike)) == []
