"""What `test_adding_a_test.py` runs in a copy of the product that has Šidák's and Stouffer's tests."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import norm

from swcore import Analysis, Design, Estimates, Graph, InputError, Plan, closed_power, closed_test, sample_size
from swcore.drafts.sheet_filling import sheet_of_design, sheet_of_estimates
from swcore.drafts.workbook import OPENING
from tests.oracles import ar1
from tests.pages.test_pages import run, shown

Z, CORR, WEIGHTS = np.array([3.4, 2.5, -0.6, 2.1]), ar1(4, 0.4), np.array([0.4, 0.3, 0.2, 0.1])
NAMES = {"sidak": "Šidák", "stouffer": "Stouffer"}


def pvalue(test, z, members):
    weights, corr = WEIGHTS[members] / WEIGHTS[members].sum(), CORR[np.ix_(members, members)]
    if test == "sidak":
        return (1 - norm.cdf(z[..., members]) ** (1 / weights)).min(axis=-1)
    return norm.sf(z[..., members] @ weights / np.sqrt(weights @ corr @ weights))


def adjusted(test, z):
    subsets = [list(members) for size in range(1, 5) for members in combinations(range(4), size)]
    return np.array([np.max([pvalue(test, z, s) for s in subsets if j in s], axis=0) for j in range(4)])


@pytest.mark.parametrize("test", NAMES)
def test_adjusted_pvalues_states_and_bounds(test):
    result = closed_test(Estimates(Z, CORR), Plan(test, WEIGHTS))
    assert result.adjusted_pvalues == pytest.approx(adjusted(test, Z), rel=1e-9)
    for key in result.intersections:
        above = [list(other) for other in result.intersections if set(key) <= set(other)]
        assert (result.state(key) == "rejected") == all(pvalue(test, Z, other) <= 0.025 for other in above)
    assert 0 < result.rejected.sum() < 4
    for j in np.flatnonzero(~result.rejected):  # against its bound, a hypothesis is just rejected
        assert adjusted(test, Z - result.bounds[j] * np.eye(4)[j])[j] == pytest.approx(0.025, rel=1e-6)


@pytest.mark.parametrize("test", NAMES)
def test_power(test):
    design = Design([3, 2.5, 2, 2], CORR)
    draws = np.random.default_rng(0).multivariate_normal(design.effects, CORR, 40_000)
    simulated = (adjusted(test, draws) <= 0.025).mean(axis=1)
    assert closed_power(design, 1, Plan(test, WEIGHTS)).each == pytest.approx(simulated, abs=0.009)
    assert sample_size(Design([0.3, 0.2], ar1(2, 0.3)), plan=Plan(test)) > 100


def test_unknown_correlations_are_never_a_decision():
    estimates = Estimates.from_pvalues([0.001, 0.002], None)
    assert closed_test(estimates, Plan("sidak")).rejected.all()
    with pytest.raises(InputError, match=r"Stouffer test needs the correlations.*Šidák"):
        closed_test(estimates, Plan("stouffer"))
    with pytest.raises(InputError, match="nothing is decided"):
        closed_test(estimates, Plan("careless"))


@pytest.mark.parametrize("test", NAMES)
@pytest.mark.parametrize("graph", [None, Graph.holm(3)])
def test_pages_saved_file_and_report(test, graph):
    plan, estimates = Plan(test, graph=graph), Estimates([2.6, 1.5, 2], ar1(3, 0.3))
    design = Design([0.3, 0.2, 0.25], ar1(3, 0.3))
    book = replace(OPENING, analysis=sheet_of_estimates(estimates, plan), design=sheet_of_design(design, plan))
    pages = ["estimates.py", "closed_test.py", "design.py", "strategy.py"]
    for page in pages if graph else [*pages, "power.py", "simulation.py", "geometry.py"]:
        text = shown(run(page, book))
        assert 'class="error"' not in text
        assert NAMES[test] in text or page not in pages[:3], page
    analysis = Analysis(estimates, plan)
    assert Analysis.from_json(analysis.to_json()).plan == plan
    assert NAMES[test] in analysis.report()
