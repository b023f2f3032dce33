"""Simulated trials: the fast path against subject rows. The paper's tables are in claims.py."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from swcore import (
    Estimates,
    InputError,
    Plan,
    TerminalScore,
    TerminalTrial,
    closed_test,
    estimate_effects,
    simulate_power,
)
from swcore.numerics.subsets import mask_of
from swcore.paper.simulation_studies import run_study
from swcore.paper.terminal_trial import effects_from
from swcore.paper.trial_decisions import decide_trials

TRIAL = TerminalTrial(120, hazard=0.2, hazard_effect=-0.08, score_effect=5)
PLANS = [
    Plan(),
    Plan(weights=[1, 2, 2]),
    Plan("min_p", [3, 1, 1]),
    Plan("bonferroni"),
    Plan(weights=[0, 1, 3], margins=[-0.1, 9, 0], direction=["higher", "lower", "higher"]),
]


def subject_rows(rng):
    arm = rng.integers(2, size=TRIAL.n)
    event = rng.exponential(1 / (TRIAL.hazard + TRIAL.hazard_effect * arm)) <= TRIAL.landmark
    score = np.where(event, np.nan, rng.normal(TRIAL.mean + TRIAL.score_effect * arm, TRIAL.sd))
    return pd.DataFrame({"arm": arm, "event": event.astype(int), "score": score})


@pytest.fixture(scope="module")
def from_rows():
    rng = np.random.default_rng(0)
    tables = [subject_rows(rng) for _ in range(200)]
    endpoints = [TerminalScore("event", "score", TRIAL.penalty)]
    return tables, [estimate_effects(table, arm="arm", control=0, endpoints=endpoints) for table in tables]


def test_sufficient_statistics_give_the_estimates_of_the_rows(from_rows):
    for table, estimates in list(zip(*from_rows, strict=True))[:10]:
        score = table.groupby("arm")["score"]
        summaries = (score.size(), score.count() / score.size(), score.mean(), score.var(ddof=0))
        theta, vcov = effects_from(*(summary.to_numpy(float)[:, None] for summary in summaries), TRIAL.penalty)
        assert theta[0] == pytest.approx(estimates.theta, abs=1e-12)
        assert vcov[0] == pytest.approx(estimates.vcov, abs=1e-12)


def test_drawn_statistics_have_the_distribution_of_those_from_rows(from_rows):
    theta, vcov = TRIAL.draw(20_000, np.random.default_rng(1))
    drawn = np.column_stack([theta, vcov[:, [0, 1, 2, 0, 1], [0, 1, 2, 2, 2]]])
    rows = np.array([[*trial.theta, *trial.vcov[[0, 1, 2, 0, 1], [0, 1, 2, 2, 2]]] for trial in from_rows[1]])
    assert stats.ks_2samp(drawn, rows).pvalue.min() > 0.005


@pytest.mark.parametrize("plan", PLANS)
def test_batch_decisions_are_those_of_the_closed_test(from_rows, plan):
    trials = from_rows[1]
    significant, usable = decide_trials(
        np.array([trial.theta for trial in trials]), np.array([trial.vcov for trial in trials]), plan
    )
    assert usable.all()
    assert 0.2 < significant[-1].mean() < 0.9
    for i, estimates in enumerate(trials):
        assert all(
            significant[mask_of(key), i] == intersection.rejected
            for key, intersection in closed_test(estimates, plan).intersections.items()
        )


def test_batch_decisions_hold_a_hair_from_the_critical_value():
    plan, key = Plan(weights=[1, 2, 2]), (0, 1, 2)
    theta, vcov = TerminalTrial(30, hazard=0.3).draw(3000, np.random.default_rng(2))
    chosen = np.flatnonzero(theta.min(axis=1) > 0)[-40:]
    side = np.resize([1 + 1e-4, 1 - 1e-4], len(chosen))
    for i, factor in zip(chosen, side, strict=True):
        result = closed_test(Estimates(theta[i], vcov[i]), plan)
        theta[i] *= factor * np.sqrt(result.critical_value(key) / result.intersections[key].statistic)
    assert (decide_trials(theta, vcov, plan)[0][-1, chosen] == (side > 1)).all()


def test_degenerate_trials_are_counted_and_reject_nothing():
    result = simulate_power(TerminalTrial(40, hazard=0.01, score_effect=40), trials=4000)
    no_events = np.exp(-0.02 * 40)
    assert result.degenerate / 4000 == pytest.approx(no_events, abs=0.025)
    assert result.any == pytest.approx(1 - result.degenerate / 4000)
    assert f"{result.degenerate:,} of 4,000 trials" in result.notes[0]
    assert simulate_power(TerminalTrial(4, hazard=1e-9), trials=50).degenerate == 50


def test_the_seed_decides():
    first, again, other = (simulate_power(TRIAL, trials=500, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_error_exceeds_alpha_at_200_subjects():
    result = simulate_power(TerminalTrial(200), trials=100_000)
    low, high = result.interval(result.intersection_rate((0, 1, 2)))
    assert 0.025 < low < 0.027 < high
    assert result.familywise_error == pytest.approx(result.any)


def test_a_study_knows_which_nulls_hold():
    run = run_study(TRIAL, Plan(weights=[1, 2, 2]), 300, 0)[0]
    nulls = [result.true_nulls for result in (run.as_given, *run.nulls.values())]
    assert nulls == [(), (0, 1, 2), (0,), (1,)]
    assert run.error_rates()["Family-wise, no effect on the event"] == pytest.approx(
        run.nulls["no effect on the event"].each[0]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TerminalTrial(0), "n is 0"),
        (lambda: TerminalTrial(100.5), "whole number"),
        (lambda: TerminalTrial(100, sd=0), "standard deviation is 0"),
        (lambda: TerminalTrial(100, hazard_effect=-0.1), "hazard would be -0.03"),
        (lambda: TerminalTrial(100, hazard=50), "Nobody would be event-free"),
        (lambda: simulate_power(TRIAL, trials=1_000_001), "from 1 to 1,000,000"),
        (lambda: simulate_power(TRIAL, seed=-1), "seed is -1"),
        (lambda: simulate_power(TRIAL, Plan(weights=[1, 1])), "number of weights is 2"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
