"""Every form of results, under every kind of plan, is saved exactly and reported with code that reproduces it."""

import html
import re

import pytest

from swcore import Analysis, Estimates, Graph, Plan, closed_test

NAMES = ["Kidney <b>events</b>", "Slope", "Death"]
PUBLISHED = [0.76, 1.16, 0.80], [0.66, 0.86, 0.67], [0.88, 1.47, 0.95]
RATIO, WAYS = [True, False, True], ["lower", "higher", "lower"]
CASES = {
    "a fixed order without correlations": (
        Estimates.from_intervals(*PUBLISHED, None, ratio=RATIO, names=NAMES),
        Plan(graph=Graph.fixed_sequence(3), direction=WAYS, margins=[0, 0, 1.3]),
    ),
    "signed Wald on a graph": (
        Estimates.from_intervals(*PUBLISHED, 0.3, ratio=RATIO, level=[0.95, 0.9, 0.95], names=NAMES),
        Plan(graph=Graph.holm(3), direction=WAYS),
    ),
    "p-values alone": (Estimates.from_pvalues([0.011, 0.02, 0.3], None, names=NAMES), Plan("simes", [2, 1, 1])),
    "small samples": (
        Estimates([2.9, 2.4, -0.4], [[1, 0.2, 0], [0.2, 1, 0], [0, 0, 0.02]], NAMES, df=[9, 14.5, None], ratio=RATIO),
        Plan("min_p", graph=Graph.gatekeeping(1, 2), direction=["higher", "higher", "lower"]),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_saved_exactly_and_reproduced_by_the_reports_code(case):
    estimates, plan = CASES[case]
    analysis = Analysis(estimates, plan, title="Re-test")
    assert Analysis.from_json(analysis.to_json()) == analysis

    page = analysis.report()
    assert "<b>events" not in page
    assert ('<div class="drawing"><svg' in page) == bool(plan.graph)
    scope = {}
    exec(html.unescape(re.search(r'id="python-code"><code>(.*?)</code>', page, re.DOTALL)[1]), scope)
    assert scope["result"].adjusted_pvalues == pytest.approx(closed_test(estimates, plan).adjusted_pvalues, rel=1e-12)


def test_the_methods_paragraph_gives_a_graphs_fractions_exactly_and_owns_up_to_the_extension():
    page = Analysis(*CASES["signed Wald on a graph"]).report()
    assert "initial shares are 1/3, 1/3, 1/3" in page
    assert "is not part of that paper" in page
