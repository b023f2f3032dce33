"""What is said about a graph: Bonferroni's steps, the four tests side by side, and the walk."""

import re

import numpy as np
import pytest

from swcore import Estimates, Graph, Plan, closed_test
from swcore.inputs.plan import TESTS
from swcore.summaries.graph_text import comparison_sentence, comparison_table, shortcut_steps
from swcore.summaries.walk import hypothesis_sentence, left_out_sentence, shares_caption, step_sentence, walk_order
from tests.figures.test_graph_drawing import THREE_DOSES, random_graph


def bonferroni(p, graph, alpha=0.025):
    return closed_test(Estimates.from_pvalues(p, None), Plan("bonferroni", alpha=alpha, graph=graph))


def by_the_book(p, graph, alpha):
    """Algorithm 1 of Bretz et al. (2009): the rejections in turn, and the levels at the end."""
    levels, g, order = alpha * np.array(graph.weights), np.array(graph.transitions), []
    while ready := [j for j in range(len(p)) if p[j] <= levels[j]]:
        j = min(ready, key=lambda k: p[k] / levels[k])
        order.append(j)
        levels = levels + levels[j] * g[j]
        rest = (1 - g[:, j] * g[j])[:, None]
        g = np.where(rest > 1e-12, (g + np.outer(g[:, j], g[j])) / np.maximum(rest, 1e-12), 0) * (1 - np.eye(len(p)))
        levels[j] = g[j] = g[:, j] = 0
    return tuple(order), levels


def test_the_steps_are_those_of_the_published_algorithm():
    rng = np.random.default_rng(1)
    for _ in range(100):
        graph, p = random_graph(rng, 5, 0.5), 10 ** rng.uniform(-3, -1.3, 5)
        order, levels = by_the_book(p, graph, 0.025)
        steps = shortcut_steps(bonferroni(p, graph))
        assert [step.rejected for step in steps] == [*(order[: k + 1] for k in range(len(order))), order]
        said = [float(level) for level in re.findall(r"α = ([\d.e-]+\d)", steps[-1].sentence)]
        assert said == pytest.approx(levels[levels > 0], rel=5e-3)


def test_the_steps_in_words():
    steps = shortcut_steps(bonferroni([0.1, 0.008, 0.005, 0.15, 0.04, 0.006], THREE_DOSES))
    assert steps[-1].rejected == (2, 1, 5)
    assert (
        steps[0].sentence == "H3 has p = 0.00500, at most 1/3 α = 0.00833: rejected. It passes 1/6 α each to H2 and H6."
    )
    assert steps[-1].sentence.endswith("H5 has p = 0.0400, above 1/3 α = 0.00833. No α has reached H4.")
    assert "No edge takes 0.5 α" in shortcut_steps(bonferroni([0.5, 0.001], Graph.fallback(2)))[0].sentence


@pytest.mark.parametrize(
    ("p", "words"), [(0.05 / 3, "at most 1/3 α = 0.0167"), (0.01668, "p = 0.0167, above 1/3 α = 0.01667")]
)
def test_a_p_value_at_its_level_reads_as_it_is_decided(p, words):
    assert words in shortcut_steps(bonferroni([p, 0.5, 0.5], Graph.holm(3), 0.05))[0].sentence


@pytest.mark.parametrize(
    ("z", "words"), [([2.1, 2.1], "it adds H1 and H2."), ([2.26, -1], "it loses H1."), ([4, 0], "changes no decision")]
)
def test_what_the_signed_wald_test_adds_or_loses(z, words):
    results = {test: closed_test(Estimates(z, np.eye(2)), Plan(test, graph=Graph.holm(2))) for test in TESTS}
    assert words in comparison_sentence(results, "signed_wald")
    for column, result in zip(comparison_table(results, None).columns[2:], results.values(), strict=True):
        assert ["✓" in cell for cell in column.cells] == result.rejected.tolist()


@pytest.mark.parametrize("test", TESTS)
def test_the_walk_tells_a_small_share_from_a_large_p_value(test):
    estimates = Estimates.from_pvalues([0.02, 0.3, 0.001], np.eye(3))
    result = closed_test(estimates, Plan(test, graph=Graph([0.5, 0.5, 0], [[0, 1, 0], [0, 0, 0], [0, 0, 0]])))
    assert "at most 0.5 α, too little for its raw p = 0.0200" in hypothesis_sentence(result, 0)
    assert "nor significant on its own" in hypothesis_sentence(result, 1)
    assert "no α ever reaches it" in hypothesis_sentence(result, 2)
    assert "raw p = 0.0200 and a share of 0.5, which give p = 0.0400, above α" in step_sentence(result, (0,))
    assert "gets no share of α" in step_sentence(result, (2,))
    assert shares_caption(result.intersections[0, 1, 2]) == "shares 0.5, 0.5, 0"


def test_a_large_walk_says_what_it_leaves_out():
    result = closed_test(Estimates.from_pvalues(np.linspace(0.0001, 0.002, 8), None), Plan("bonferroni"))
    keys = walk_order(result, 7)
    holding = {key: tested.pvalue for key, tested in result.intersections.items() if 7 in key and key not in keys}
    sentence = left_out_sentence(result, 7, keys)
    assert f"{len(keys)} of the 128" in sentence
    assert f"{len(holding)} left out, the largest p-value is {max(holding.values()):#.3g}, so all" in sentence
    assert f"(127 in all, {len(holding)} of them not drawn)" in step_sentence(result, (7,), keys)
