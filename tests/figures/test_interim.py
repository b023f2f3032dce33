"""The rejection regions that are drawn, against the decisions."""

import numpy as np
import pytest

from swcore import Estimates, Graph, Looks, Plan, sequential_test
from swcore.figures.interim_plots import rejection_region
from tests.inference.test_boundary_table import table_of
from tests.oracles import ar1


def is_inside(point, polygon):
    """By counting the edges that a ray to the right crosses."""
    (x0, y0), (x1, y1) = polygon.T, np.roll(polygon, 1, axis=0).T
    spans = (y0 > point[1]) != (y1 > point[1])
    crossing = x0[spans] + (point[1] - y0[spans]) * (x1 - x0)[spans] / (y1 - y0)[spans]
    return bool((crossing > point[0]).sum() % 2)


@pytest.mark.parametrize("first", [[1.0, 2.25], [3.5, 1.0]])
@pytest.mark.parametrize(
    "plan",
    [
        Plan(weights=[2, 3], looks=Looks([0.5, 1], "pocock")),
        Plan(graph=Graph.fixed_sequence(2), looks=Looks([0.5, 1], "pocock")),
        Plan("min_p", looks=Looks([0.5, 1], "pocock", look_back=True)),
        Plan("bonferroni", [3, 1], looks=Looks([[0.5, 1], [0.3, 1]], ["obrien_fleming", "pocock"])),
    ],
)
def test_a_point_is_shaded_where_it_rejects(plan, first):
    corr = ar1(2, 0.2)
    table = table_of([Estimates(first, corr)], plan)
    for z in np.random.default_rng(1).uniform(1.6, 3, (12, 2)):
        result = sequential_test([Estimates(first, corr), Estimates(z, corr)], plan)
        for j in (0, 1):
            if result.rejected_at[j] != 0:
                assert is_inside(z, rejection_region(table, 1, j, (-1, 5))) == result.rejected[j]
