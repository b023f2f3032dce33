"""What the package claims about its numbers, each held against something independent.

A claim takes an `effort` and yields a `Check` for each row of the manual. The tests run all of them lightly, and
`make validate` runs them in full and writes docs/validation.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from swcore import (
    Design,
    Estimates,
    Plan,
    TerminalScore,
    closed_power,
    closed_test,
    estimate_effects,
    intersection_test,
    read_table,
)
from swcore.inference.signed_wald.statistic import q_table
from swcore.paper.examples import APPENDIX, EXAMPLE_TRIAL, FLOW, THIRD_STUDY
from swcore.paper.first_study import Comparison
from swcore.paper.simulation_studies import THIRD_STUDY_TRIAL, rerun_tables
from tests import oracles, reference
from tests.paper_algorithm import simulated_test

CLAIMS = []
FULL = 20


@dataclass(frozen=True)
class Check:
    claim: str
    source: str
    gaps: list
    limit: float
    unit: str = "relative"
    cases: int = 0  # where that is not the number of gaps


def claim(function):
    CLAIMS.append(function)
    return function


def relative(ours, theirs):
    return list(np.abs(np.ravel(ours) / np.ravel(theirs) - 1))


def absolute(ours, theirs):
    return list(np.abs(np.ravel(ours) - np.ravel(theirs)))


@claim
def appendix(effort):
    endpoints = [TerminalScore("terminal_event", "score", 15)]
    ours = estimate_effects(read_table(EXAMPLE_TRIAL), arm="treatment", control=0, endpoints=endpoints)
    printed, filled = APPENDIX.estimates, APPENDIX.estimates.vcov != 0
    gaps = relative(ours.theta, printed.theta) + relative(ours.vcov[filled], printed.vcov[filled])
    yield Check("Appendix: estimates and covariance from subject rows", "The paper, to 7 digits", gaps, 5e-7)
    result = closed_test(ours)
    gaps = absolute(
        [result.intersections[0, 1, 2].statistic, *result.adjusted_pvalues[:2]], [0.75974, 0.06004916, 0.0188606]
    )
    yield Check("Appendix: Q, and the adjusted p-values that are not simulated", "The paper", gaps, 5e-6, "absolute")
    simulated = {(0, 1): 0.0132, (0, 2): 0.0083, (1, 2): 0.0076, (0, 1, 2): 0.0118}
    exact = np.array([result.intersections[key].pvalue for key in simulated])
    gaps = absolute(exact, list(simulated.values())) / np.sqrt(exact * (1 - exact) / 10_000)
    yield Check("Appendix: the simulated p-values", "The paper, 10,000 draws", list(gaps), 3, "standard errors")


@claim
def flow(effort):
    plans = (Plan(), Plan(weights=[1, 2, 2]), Plan("min_p"))
    results = [closed_test(FLOW.estimates, plan) for plan in plans]
    small = [test.pvalue for result in results for key, test in result.intersections.items() if key != (0,)]
    yield Check("FLOW: every other p-value is below 0.001", "The paper", small, 0.001, "p-value")
    yield Check("FLOW: H1 has p = 0.002", "The paper", absolute(results[0].raw_pvalues[0], 0.002), 5e-4, "absolute")


@claim
def reference_analyses(effort):
    by_size, statistic_gaps, adjusted = {}, [], []
    for case in reference.CLOSED_TESTS:
        plan = Plan(case["test"], case["weights"], case["margins"], case["direction"])
        result = closed_test(Estimates(case["theta"], case["vcov"]), plan)
        adjusted += relative(result.adjusted_pvalues, case["adjusted_pvalues"])
        for members, (p, statistic) in case["intersections"].items():
            ours = result.intersections[tuple(map(int, members.split()))]
            by_size.setdefault(min(max(len(ours.members), 2), 4), []).extend(relative(ours.pvalue, p))
            statistic_gaps += absolute(ours.statistic, statistic) if statistic is not None else []
    source = "Radial integration over 2^20 directions"
    yield Check("16 analyses, with FLOW and a singular one: Q", "Face enumeration", statistic_gaps, 1e-9, "absolute")
    for size, words, limit in ((2, "one or two", 1e-8), (3, "three", 1e-4), (4, "four or five", 0.01)):
        yield Check(f"The same: p-values of {words} hypotheses", source, by_size[size], limit)
    yield Check("The same: adjusted p-values", source, adjusted, 0.01)


@claim
def published_distributions(effort):
    for count, limit in ((2, 1e-7), (3, 1e-3), (4, 0.01)):
        tests = [intersection_test(Estimates(np.full(count, z), oracles.ar1(count, 0.9))) for z in (0.5, 1.5, 2.5)]
        theirs = [oracles.chi_bar_tail(reference.CHI_BAR_WEIGHTS[count], count**2 * test.statistic) for test in tests]
        yield Check(
            f"Chi-bar-square tail, {count} hypotheses",
            "Weights from ic.infer",
            relative([test.pvalue for test in tests], theirs),
            limit,
        )
    # The bound is reached as the correlations near their most negative common value.
    gaps = []
    for count, bound in enumerate(reference.KODDE_PALM, start=1):
        rho = -(1 - 1e-6) / max(count - 1, 1)
        result = closed_test(Estimates(np.zeros(count), rho + (1 - rho) * np.eye(count)))
        gaps += relative(count**2 * result.critical_value(tuple(range(count))), bound)
    yield Check("Largest critical values, 1 to 5 hypotheses", "Kodde and Palm's bounds", gaps, 0.002)
    p = intersection_test(Estimates(stats.norm.isf([0.015, 0.013]), oracles.ar1(2, 0.5)), Plan("min_p")).pvalue
    yield Check(
        "Min-p for p = 0.015 and 0.013",
        "graphicalMCP's closed-testing vignette",
        absolute(p, 0.02413846),
        5e-9,
        "absolute",
    )


@claim
def projections(effort):
    rng, gaps = np.random.default_rng(1), []
    for _ in range(500 * effort):
        count = rng.integers(2, 11)
        corr, x = oracles.random_correlation(rng, count), oracles.random_weights(rng, count) * rng.normal(0.5, 2, count)
        theirs = oracles.solver_statistic(x, corr)
        gaps.append(abs(q_table(x[:, None], corr[None])[-1, 0] - theirs) / max(theirs, 1e-3))
    yield Check("Q in random problems of 2 to 10 hypotheses", "SciPy's bounded least squares", gaps, 1e-9)


@claim
def quadrature(effort):
    rng, pairs, equal, weighted = np.random.default_rng(2), [], [], []
    for _ in range(5 * effort):
        z, rho = np.abs(rng.normal(size=3)) * rng.choice([0.3, 2, 6]), np.tanh(rng.uniform(-3, 3))
        ours = intersection_test(Estimates(z[:2], oracles.ar1(2, rho)), Plan(weights=rng.dirichlet([0.7, 0.7])))
        if ours.pvalue > 1e-200:
            pairs += relative(ours.pvalue, oracles.pair_tail(ours.statistic, rho, ours.weights))
        corr = oracles.random_correlation(rng, 3, spare=1)
        ours = intersection_test(Estimates(z, corr))
        if ours.pvalue > 1e-200:
            equal += relative(
                ours.pvalue, oracles.chi_bar_tail(oracles.triple_chi_bar_weights(corr), 9 * ours.statistic)
            )
        corr = oracles.random_correlation(rng, 3, spare=6)
        ours = intersection_test(Estimates(0.6 * z + 0.7, corr), Plan(weights=oracles.random_weights(rng, 3)))
        weighted += relative(ours.pvalue, oracles.lattice_tail(ours.statistic, corr, np.array(ours.weights)))
    yield Check("Two hypotheses, any weights, p down to 1e-200", "SciPy's adaptive quadrature over z₁", pairs, 1e-8)
    yield Check("Three hypotheses, equal weights, p down to 1e-200", "Chi-bar-square with arcsine weights", equal, 1e-4)
    yield Check("Three hypotheses, any weights", "A lattice of 2^18 directions", weighted, 1e-4)


@claim
def papers_algorithm(effort):
    rng, gaps, statistic_gaps = np.random.default_rng(3), [], []
    for seed in range(10 * effort):
        count = rng.integers(2, 9)
        estimates = Estimates(np.abs(rng.normal(0, 1, count)), oracles.random_correlation(rng, count, spare=8))
        plan = Plan(weights=oracles.random_weights(rng, count))
        ours, theirs = intersection_test(estimates, plan), simulated_test(estimates, plan, draws=20_000, seed=seed)
        spread = np.hypot(np.sqrt((ours.pvalue * (1 - ours.pvalue) + 1e-4) / 20_000), ours.pvalue_error / 4)
        gaps.append(abs(ours.pvalue - theirs.pvalue) / spread)
        statistic_gaps += absolute(ours.statistic, theirs.statistic)
    yield Check(
        "Q for 2 to 8 hypotheses", "The paper's algorithm: Dykstra's projections", statistic_gaps, 1e-4, "absolute"
    )
    yield Check("P-values for 2 to 8 hypotheses", "The paper's algorithm: 20,000 draws", gaps, 4, "standard errors")


@claim
def min_p(effort):
    rng, gaps = np.random.default_rng(4), {False: [], True: []}
    for i in range(6 * effort):
        count = 2 + i % 6
        z, corr, weights = (
            rng.normal(1, 0.6, count),
            oracles.random_correlation(rng, count),
            oracles.random_weights(rng, count),
        )
        limits = stats.norm.isf(weights * min((stats.norm.sf(z) / weights).min(), 1 / weights.max()))
        inside = stats.multivariate_normal(cov=corr, abseps=1e-7 if count < 4 else 1e-5, seed=i).cdf(limits)
        gaps[count > 3] += relative(intersection_test(Estimates(z, corr), Plan("min_p", weights)).pvalue, 1 - inside)
    yield Check("Weighted min-p, 2 or 3 hypotheses", "SciPy's multivariate normal", gaps[False], 1e-4)
    yield Check("Weighted min-p, 4 to 7 hypotheses", "SciPy's multivariate normal", gaps[True], 0.01)


@claim
def error_coverage(effort):
    rng = np.random.default_rng(5)
    misses, adjusted, opened = {"signed_wald": [], "min_p": [], "rough": [], "correlated": []}, [], []
    for i in range(effort):
        count = 6 + (i + 2) % 5
        z, weights, loadings = (
            rng.normal((2, 0.5, 6, 3.5)[i % 4], 1, count),
            oracles.random_weights(rng, count),
            rng.uniform(-0.5, 0.9, count),
        )
        for test, corr in (
            ("signed_wald", np.eye(count)),
            ("min_p", np.outer(loadings, loadings) + np.diag(1 - loadings**2)),
        ):
            result, truth = closed_test(Estimates(z, corr), Plan(test, weights)), np.zeros(count)
            rough = result.intersections_frame().itertuples()
            for (key, intersection), row in zip(result.intersections.items(), rough, strict=True):
                exact = _known_pvalue(intersection, z, loadings)
                truth[list(key)] = np.maximum(truth[list(key)], exact)
                if len(key) > 2 and exact < 1:
                    misses[test].append(abs(intersection.pvalue - exact) > intersection.pvalue_error)
                    misses["rough"].append(abs(row.pvalue - exact) > row.pvalue_error)
                opened.append(abs(intersection.pvalue / exact - 1))
            adjusted += relative(result.adjusted_pvalues, truth)
        corr = oracles.random_correlation(rng, count)
        result = closed_test(Estimates(z, corr), Plan(weights=weights))
        keys, frame = list(result.intersections), result.intersections_frame()
        for place in rng.choice(np.flatnonzero(frame["size"] > 3), 25 if effort > 1 else 5):
            row, key = frame.iloc[place], list(keys[place])
            finer = intersection_test(Estimates(z[key], corr[np.ix_(key, key)]), Plan(weights=weights[key]))
            misses["correlated"].append(abs(row.pvalue - finer.pvalue) > np.hypot(row.pvalue_error, finer.pvalue_error))
    sources = {
        "signed_wald": ("signed Wald, independent estimates", "Inversion of the moment generating function"),
        "min_p": ("min-p, one common factor", "Quadrature over the factor"),
        "rough": ("the rough values in the table of all intersections", "Those two"),
        "correlated": ("rough values, signed Wald, random correlations", "Our own sampler, refined to 1%"),
    }
    for kind, (words, source) in sources.items():
        yield Check(
            f"`pvalue_error` covers: {words}",
            source,
            [np.mean(misses[kind])],
            0.01,
            "proportion missed",
            len(misses[kind]),
        )
    yield Check("Adjusted p-values of 6 to 10 hypotheses", "The first two of those", adjusted, 0.01)
    beyond = [np.mean(np.array(opened) > 0.01)]
    yield Check("Any opened intersection is within 1%", "The same", beyond, 0.001, "proportion missed", len(opened))


def _known_pvalue(intersection, z, loadings):
    members, weights = list(intersection.members), np.array(intersection.weights)
    if len(members) == 1:
        return stats.norm.sf(z[members[0]])
    if intersection.plan.test == "min_p":
        return oracles.one_factor_union(
            stats.norm.isf(np.minimum(weights * intersection.statistic, 1)), loadings[members]
        )
    return oracles.independent_tail(intersection.statistic, weights) if intersection.statistic else 1.0


@claim
def familywise_error(effort):
    rng, trials, excess, agreement = np.random.default_rng(6), 250 * effort, [], []
    corr = np.array([[1, -0.4, 0.5], [-0.4, 1, 0.3], [0.5, 0.3, 1]])
    for means, weights in (
        ([0, 0, 0], [1, 2, 2]),
        ([0, 0, 4], [3, 1, 1]),
        ([0, 3, 4], [1, 0, 0]),
        ([0, 2.5, -1], [1, 1, 1]),
    ):
        plan, true = Plan(weights=weights, alpha=0.1), np.array(means) <= 0
        rejected = np.array(
            [closed_test(Estimates(z, corr), plan).rejected for z in rng.multivariate_normal(means, corr, trials)]
        )
        excess.append(max(rejected[:, true].any(axis=1).mean() - 0.1, 0) / np.sqrt(0.09 / trials))
        power = closed_power(Design(means, corr), 1, plan).each
        agreement += list(np.abs(rejected.mean(axis=0) - power) / np.sqrt((power * (1 - power) + 1 / trials) / trials))
    source = f"{trials:,} simulated trials each, through `closed_test`"
    yield Check("Family-wise error above α = 0.1, under full and partial nulls", source, excess, 3, "standard errors")
    yield Check("`closed_power` in the same trials", source, agreement, 3.5, "standard errors")


@claim
def large_sample_power(effort):
    gaps = []
    for row in reference.PAIR_POWER.itertuples():
        point = (row.rho,), (row.ratio,)
        ours = [Comparison().z_max(*point), *(Comparison(weight=w).powers("signed_wald", *point) for w in (0.5, 0.7))]
        gaps += absolute(ours, [row.mean_z_max, row.power_equal_weights, row.power_weights_70_30])
    yield Check("Figure 2: effect sizes and power", "A separate quadrature", gaps, 1e-5, "absolute")
    gaps = []
    for case in reference.DESIGN_POWER:
        ours = closed_power(THIRD_STUDY.design, case["n"], Plan(case["test"], case["weights"]))
        gaps += absolute([*ours.each, ours.any, ours.all], [*case["each"], case["any"], case["all"]])
    yield Check("Third study: large-sample power", "2^20 Sobol' draws", gaps, 0.002, "absolute")
    gaps = absolute(THIRD_STUDY_TRIAL.design().sigma, THIRD_STUDY.design.sigma)
    yield Check("Third study: Σ", "The paper, to 3 decimals", gaps, 5e-4, "absolute")


@claim
def simulation_tables(effort):
    for number, rerun in enumerate(rerun_tables(), start=1):
        yield Check(
            f"Table {number}",
            "The paper, 10,000 trials a cell",
            np.abs(rerun.differences).ravel().tolist(),
            3.7,
            "standard errors",
        )
