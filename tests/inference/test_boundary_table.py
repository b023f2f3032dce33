"""The boundaries that are drawn, against the decisions of `sequential_test`, which finds them by another route."""

import numpy as np
import pytest

from swcore import Estimates, Graph, Looks, Plan, sequential_test
from swcore.inference.sequential.boundary_table import boundary_table
from swcore.inference.sequential.interim_analysis import InterimAnalysis
from swcore.inference.sequential.sequential_test import closed_test_over_looks
from tests.oracles import ar1

THREE = ("H1", "H2", "H3")
SAME = [100, 200, 300]
DIFFERENT = [[100, 200, None], [80, 150, 300], [None, 100, 250]]


def table_of(results, plan, names=("H1", "H2")):
    interim = InterimAnalysis(tuple(results), plan, None, names, (False,) * len(names))
    return boundary_table(interim, closed_test_over_looks(interim) if results else None)


def looks_of(z):
    results = []
    for row in z:
        there = np.flatnonzero(~np.isnan(row))
        results.append(Estimates(row[there], ar1(3, 0.4)[np.ix_(there, there)], [f"H{j + 1}" for j in there]))
    return results


def rejects_by(z, plan, look, j, moved_look, value):
    moved = z[: look + 1].copy()
    moved[moved_look, j] = value
    return sequential_test(looks_of(moved), plan, names=THREE).rejected[j]


@pytest.mark.parametrize("look_back", [False, True])
@pytest.mark.parametrize(
    ("test", "information", "trials", "step"),
    [("bonferroni", DIFFERENT, 10, 1e-6), ("min_p", SAME, 1, 0.03), ("signed_wald", SAME, 2, 0.03)],
)
def test_the_decision_changes_at_the_boundary(test, information, trials, step, look_back):
    rng = np.random.default_rng(3)
    graph = Graph([0.6, 0.4, 0], [[0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])
    plan = Plan(test, graph=graph, looks=Looks(information, "pocock", look_back=look_back))
    for _ in range(trials):
        z = rng.normal(2.35, 0.35, (3, 3)) + 0 * np.array(information, dtype=float).T
        table = table_of(looks_of(z), plan, THREE)
        for k, j in np.argwhere(np.isfinite(table.boundary)):
            assert rejects_by(z, plan, k, j, k, table.boundary[k, j] + step)
            assert not rejects_by(z, plan, k, j, k, table.boundary[k, j] - step)
        for j, k in enumerate(table.rejected_at):
            crossed = np.flatnonzero(table.z[:, j] >= table.boundary[:, j]).tolist()
            assert crossed == ([] if k is None or j in table.earlier_data else [k])
        for j, earlier in table.earlier_data.items():
            assert table.lowest[earlier.look, j] <= earlier.boundary <= z[earlier.look, j]


@pytest.mark.parametrize("test", ["bonferroni", "signed_wald"])
def test_looking_back_lowers_an_earlier_boundary(test):
    looks = Looks([0.5, 1], "pocock", look_back=True)
    results = [Estimates([0.5, 2.2], np.eye(2)), Estimates([3.5, 1.0], np.eye(2))]
    table = table_of(results, Plan(test, looks=looks))
    assert table.rejected_at == (1, 1)
    assert table.boundary[0, 1] > 2.2
    assert np.isnan(table.boundary[1, 1])
    assert (table.earlier_data[1].look, table.earlier_data[1].boundary) == (0, pytest.approx(2.157, abs=1e-3))


def test_a_hypothesis_that_has_ended_is_retested_on_its_last_data():
    plan = Plan("bonferroni", looks=Looks([[100, None], [50, 100]]))
    results = [Estimates([2.0, 1.0], np.eye(2)), Estimates([2.5], [[1]], ["H2"])]
    table = table_of(results, plan)
    assert table.boundary[0, 0] == pytest.approx(2.2414, abs=1e-4)
    assert (table.earlier_data[0].look, table.earlier_data[0].boundary) == (0, pytest.approx(1.95996, abs=1e-5))


def test_what_is_needed_next_suffices_without_help():
    plan = Plan(looks=Looks(SAME))
    z = np.array([[3.9, 1.0, 1.0], [-3.0, -3.0, -3.0]])
    needed = table_of(looks_of(z[:1]), plan, THREE).boundary[1, 1]
    assert rejects_by(z, plan, 1, 1, 1, needed + 0.03)
    assert not rejects_by(z, plan, 1, 1, 1, needed - 0.03)


def test_the_boundaries_before_any_look():
    looks = Looks([0.5, 1])
    table = table_of([], Plan("bonferroni", [4, 1], looks=looks))
    assert table.boundary == pytest.approx(np.column_stack([looks.boundaries(0.02), looks.boundaries(0.005)]))
    assert table.lowest[:, 1] == pytest.approx([2.963, 1.969], abs=1e-3)
    assert np.isnan(table_of([], Plan(looks=looks)).boundary).all()


def test_a_look_may_be_given_as_p_values_beside_others_with_estimates():
    plan = Plan("bonferroni", direction="lower", looks=Looks([0.5, 1]))
    second = Estimates([-0.3], [[0.01]], ratio=True)
    table = table_of([Estimates.from_pvalues([0.025], None), second], plan, ("H1",))
    assert table.z[:, 0] == pytest.approx([1.96, 3], abs=1e-3)
