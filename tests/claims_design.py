"""Claims about sizing a trial from endpoints, and the error of a power. `claims.py` says how claims are run."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, stats

import swcore
from swcore import (
    Binary,
    Continuous,
    Count,
    Design,
    Difference,
    Graph,
    HazardRatio,
    Plan,
    Risk,
    TimeToEvent,
    closed_power,
    closed_test,
    estimate_effects,
    sample_size,
)
from swcore.design.assumptions import Assumptions
from swcore.planning.decisions import Decider
from swcore.planning.power_model import PowerModel
from swcore.planning.sample_size import events_needed, unrounded_size
from swcore.planning.strategies import appraise
from tests import oracles
from tests.claims import Check, absolute, claim
from tests.reference import SAMPLE_SIZES

Z = stats.norm.isf(0.025)


@claim
def published_sample_sizes(effort):
    pair, in_turn = [Continuous(0.2, 1)] * 2, Plan(graph=Graph.fixed_sequence(2))
    sizes = [sample_size(Design.from_endpoints(pair, rho), in_turn, power=0.8) for rho in (0, 0.3, 0.5, 0.8)]
    gaps = absolute(np.ceil(np.divide(sizes, 2)), [516, 503, 490, 458])
    yield Check(
        "Two co-primary effects of 0.2 SD, at four correlations", "Bivariate normal", gaps, 1, "subjects an arm"
    )
    gaps = []
    for event_share, dropout in ((0.1, 0), (0.3, 0.15), (0.9, 0), (1, 0)):
        design = Design.from_endpoints([TimeToEvent(0.75, event_share)], 0, dropout=dropout)
        needed = appraise(Assumptions(design, Plan(direction="lower"))).needed
        gaps.append(abs(events_needed(design, needed)[0] - 508))
    yield Check("Events for a hazard ratio of 0.75 at power 0.9", "Schoenfeld's formula: 508", gaps, 0, "events")
    gaps = []
    for case in SAMPLE_SIZES:
        endpoint = getattr(swcore, case["kind"])(**case["fields"])
        design = Design.from_endpoints([endpoint], 0, allocation=case["allocation"])
        plan = Plan(margins=case["margin"], direction=[case["direction"]])
        gaps.append(abs(unrounded_size(design, plan, power=case["power"], success="all") - case["n"]))
    yield Check("Sizes for the t-test, the score test and yearly dropout", "rpact and gsDesign", gaps, 0.11, "subjects")


def welch(treated, control):
    variance = sum(arm.var(axis=1, ddof=1) / arm.shape[1] for arm in (treated, control))
    return (treated.mean(axis=1) - control.mean(axis=1)) / np.sqrt(variance)


def on_scale(link, slope):
    """The z-score of a difference of transformed means, by the delta method."""

    def z(treated, control):
        variance = sum(arm.var(axis=1) / arm.shape[1] * slope(arm.mean(axis=1)) ** 2 for arm in (treated, control))
        return (link(treated.mean(axis=1)) - link(control.mean(axis=1))) / np.sqrt(variance)

    return z


def log_rank(treated, control):
    """Each arm holds the times, negative where they are censored."""
    times = np.hstack([treated, control])
    order = np.abs(times).argsort(axis=1)
    event, is_treated = np.take_along_axis(times, order, axis=1) > 0, order < treated.shape[1]
    at_risk = is_treated[:, ::-1].cumsum(axis=1)[:, ::-1] / np.arange(times.shape[1], 0, -1)
    variance = (event * at_risk * (1 - at_risk)).sum(axis=1)
    return (event * (is_treated - at_risk)).sum(axis=1) / np.sqrt(np.maximum(variance, 1e-12))


def chi_squared(treated, control):
    pooled = np.hstack([treated, control]).mean(axis=1)
    variance = pooled * (1 - pooled) * (1 / treated.shape[1] + 1 / control.shape[1])
    return (treated.mean(axis=1) - control.mean(axis=1)) / np.sqrt(variance)


def student(treated, control):
    """The z-score with the p-value of the t-test."""
    return stats.norm.ppf(stats.ttest_ind(treated, control, axis=1, alternative="less").pvalue)


@claim
def simulated_subjects(effort):
    rng, trials = np.random.default_rng(11), 1000
    log = on_scale(np.log, lambda mean: 1 / mean)
    logit = on_scale(lambda p: np.log(p / (1 - p)), lambda p: 1 / (p * (1 - p)))

    def risks(treated, shape):
        return rng.random(shape) < (0.2 if treated else 0.26)

    def times(treated, shape):
        event, end = rng.exponential(18 / np.log(2) / (0.8 if treated else 1), shape), rng.uniform(12, 36, shape)
        return np.where(event < end, event, -end)

    def times_with_dropout(treated, shape):
        seen, leaving = times(treated, shape), rng.exponential(-12 / np.log(0.8), shape)
        return np.where(leaving < np.abs(seen), -leaving, seen)

    def counts(treated, shape):
        return rng.poisson(rng.gamma(1 / 0.6, 0.6, shape) * 1.2 * 1.5 * (0.8 if treated else 1))

    kinds = {
        "Continuous": (
            Continuous(-3, 12, sd_treated=16),
            2,
            lambda t, shape: rng.normal(-3 * t, 12 + 4 * t, shape),
            welch,
        ),
        "Risk difference": (Binary(0.26, 0.2), 1.5, risks, welch),
        "Risk ratio": (Binary(0.26, 0.2, scale="ratio"), 1, risks, log),
        "Odds ratio": (Binary(0.26, 0.2, scale="odds ratio"), 0.5, risks, logit),
        "Time to event": (TimeToEvent(0.8, median=18, accrual=24, follow_up=12), 1, times, log_rank),
        "Time to event with yearly dropout": (
            TimeToEvent(0.8, median=18, accrual=24, follow_up=12, yearly_dropout=0.2),
            1,
            times_with_dropout,
            log_rank,
        ),
        "Chi-squared test": (
            Binary(0.25, 0.1, test="score"),
            0.5,
            lambda t, shape: rng.random(shape) < 0.25 - 0.15 * t,
            chi_squared,
        ),
        "t-test": (Continuous(-0.8, 1, test="t"), 1, lambda t, shape: rng.normal(-0.8 * t, 1, shape), student),
        "Negative binomial count": (Count(1.2, 0.8, dispersion=0.6, follow_up=1.5), 2, counts, log),
    }
    for kind, (endpoint, allocation, draw, z_score) in kinds.items():
        design = Design.from_endpoints([endpoint], 0, allocation=allocation, dropout=0.1)
        needed = appraise(Assumptions(design, Plan(direction="lower"), power=0.8)).needed
        kept = 1 - design.protocol.dropout[0]
        arms = ((True, round(kept * needed.treated[0])), (False, round(kept * needed.control)))
        z = [z_score(*(draw(treated, (trials, size)) for treated, size in arms)) for _ in range(effort)]
        # Three standard errors of the simulation, and a point for the large-sample approximation.
        limit = round(0.01 + 3 * np.sqrt(0.8 * 0.2 / np.size(z)), 3)
        gaps, source = absolute(np.mean(np.less(z, -Z)), 0.8), f"{np.size(z):,} trials of simulated subjects"
        yield Check(f"{kind}: power at the size for 0.8", source, gaps, limit, "absolute")


def log_rank_power(rng, hazard_ratio, event_share, needed, trials):
    """Of simulated trials in which all subjects are followed until this proportion is expected to have an event."""
    arms = ((hazard_ratio, needed.treated[0]), (1, needed.control))

    def events(end):
        return sum(size * (1 - np.exp(-hazard * end)) for hazard, size in arms)

    end = optimize.brentq(lambda end: events(end) - event_share * needed.total, 0, 1e3)
    times = [rng.exponential(1 / hazard, (trials, size)) for hazard, size in arms]
    return np.mean(log_rank(*(np.where(arm < end, arm, -end) for arm in times)) < -Z)


@claim
def warning_of_few_events(effort):
    rng, trials, unwarned = np.random.default_rng(13), 500 * effort, []
    for hazard_ratio, event_share, allocation in product((0.2, 0.3, 0.4, 0.5, 0.6, 0.7), (0.3, 0.6, 0.9), (0.5, 1, 2)):
        design = Design.from_endpoints([TimeToEvent(hazard_ratio, event_share)], 0, allocation=allocation)
        sized = appraise(Assumptions(design, Plan(direction="lower")))
        if not sized.power.notes:
            unwarned.append(abs(log_rank_power(rng, hazard_ratio, event_share, sized.needed, trials) - sized.power.all))
    # Three standard errors of the simulation, and the two points that we let pass without a warning.
    limit = round(0.02 + 3 * np.sqrt(0.9 * 0.1 / trials), 3)
    source = f"{trials:,} simulated log-rank trials each, with hazard ratios of 0.2 to 0.7 at 1:2, 1:1 and 2:1"
    yield Check("Time to event: power wherever no warning is given", source, unwarned, limit, "absolute")


def dose_arm(rng, name, size, endpoints):
    """Subjects whose score correlates 0.4 with their response, and −0.3 with their event's martingale residual."""
    score, response, timed = endpoints
    responded = rng.random(size) < response.treated
    hazard, leaving = timed.hazard_ratio * np.log(2) / timed.median, -np.log(1 - timed.yearly_dropout) / 12
    end = np.minimum(rng.uniform(12, 36, size), rng.exponential(1 / leaving, size))
    time = np.minimum(rng.exponential(1 / hazard, size), end)
    residual = ((time < end) - hazard * time) / np.sqrt(np.mean(time < end))
    standardised = (responded - response.treated) / np.sqrt(response.treated * (1 - response.treated))
    noise = 0.4 * standardised - 0.3 * residual + np.sqrt(0.75) * rng.normal(size=size)
    columns = {"score": score.difference + score.sd * noise, "response": responded, "time": time, "event": time < end}
    return pd.DataFrame(columns).astype(float).assign(arm=name)


@claim
def three_arms_on_mixed_endpoints(effort):
    def endpoints(difference, risk, hazard_ratio):
        timed = TimeToEvent(hazard_ratio, median=18, accrual=24, follow_up=12, yearly_dropout=0.1)
        return [Continuous(difference, 12, test="t"), Binary(0.3, risk), timed]

    doses, control = {"Low": endpoints(3, 0.42, 0.75), "High": endpoints(4, 0.45, 0.7)}, endpoints(0, 0.3, 1)
    design = Design.from_arms(doses, [[1, 0.4, -0.3], [0.4, 1, 0], [-0.3, 0, 1]], allocation=2 / 3)
    # Each dose has half of α, for its three endpoints in turn, and then passes it to the other.
    graph = Graph([0.5, 0.5, 0, 0, 0, 0], np.eye(6)[[2, 3, 4, 5, 1, 0]])
    plan = Plan(graph=graph, direction=["higher"] * 4 + ["lower"] * 2)
    sized = appraise(Assumptions(design, plan, success={"any": (0, 1)}))
    arms = [*zip(doses, sized.needed.treated, doses.values(), strict=True), ("Placebo", sized.needed.control, control)]
    analyses = [Difference("score"), Risk("response"), HazardRatio("time", "event")]
    rng, trials, rejected = np.random.default_rng(14), 100 * effort, []
    for _ in range(trials):
        table = pd.concat([dose_arm(rng, *arm) for arm in arms], ignore_index=True)
        estimates = estimate_effects(table, arm="arm", control="Placebo", treated=list(doses), endpoints=analyses)
        rejected.append(closed_test(estimates, plan).rejected)
    rejected = np.array(rejected)
    found = [*rejected.mean(axis=0), rejected[:, :2].any(axis=1).mean(), rejected.all(axis=1).mean()]
    expected = [*sized.power.each, sized.power.for_success({"any": (0, 1)}), sized.power.all]
    source = f"{trials:,} trials of simulated subjects, through `estimate_effects` and `closed_test`"
    limit = round(0.01 + 3 * np.sqrt(0.25 / trials), 3)
    claimed = "Two doses on three kinds of endpoint: the power for each hypothesis, for at least one dose and for all"
    yield Check(claimed, source, absolute(found, expected), limit, "absolute")


@claim
def error_of_closed_power(effort):
    rng, stated, actual = np.random.default_rng(12), [], []
    for i in range(effort):
        count, test = 4 + (i + 1) % 5, ("signed_wald", "min_p")[i // 5 % 2]
        design = Design(rng.uniform(1.5, 3.5, count), oracles.random_correlation(rng, count))
        plan = Plan(test, rng.uniform(1, 3, count))
        ours, model = closed_power(design, 1, plan), PowerModel(design, plan)
        critical = np.array(model.null_distribution.critical_tables([model.weighting], plan.alpha, 1 << 16))
        decider = Decider([model.weighting], model.corr, critical, plan.alpha)
        rejected = np.concatenate([decider.rejections(model.noise(1 << 20, k), model.drift)[0] for k in (2, 3)])
        theirs = [*(np.mean(rejected >> j & 1) for j in range(count)), np.mean(rejected > 0)]
        stated.append(ours.error)
        actual.append(max(absolute([*ours.each, ours.any], theirs)) / ours.error)
    yield Check("Closed power of four to eight hypotheses: its stated error", "The target", stated, 0.002, "absolute")
    source = "Other points, and critical values from eight times as many"
    yield Check("The same: its actual error", source, actual, 1, "of the stated error")
