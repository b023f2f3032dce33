"""What a protocol fixes in advance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from swcore.common.arrays import Floats
from swcore.common.checks import checked_alpha, entries, instance, is_list, number, option
from swcore.common.labels import Labels, check_order, gathered_labels
from swcore.common.messages import InputError
from swcore.graphs.graph import Graph
from swcore.inputs.looks import Looks
from swcore.inputs.scales import one_each

# A test is registered by its line here. Its mathematics is in the file of the same name in swcore/inference.
TEST_NAMES = {
    "signed_wald": "Signed Wald",
    "min_p": "Min-p",
    "bonferroni": "Bonferroni",
    "simes": "Simes",
}
TESTS = tuple(TEST_NAMES)
Test = str

Direction = Literal["higher", "lower"]
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)

_SMALLEST_WEIGHT = 1e-50  # relative to the largest; the statistic holds its square


@dataclass(frozen=True, init=False)
class Plan:
    """What a protocol fixes before the data are seen. Error control needs all of it fixed.

    Parameters
    ----------
    test : the test of each intersection: "signed_wald", "min_p", "bonferroni" or "simes".
    weights : one each, scaled to sum to 1; equal if left out. Under the signed Wald test they multiply the z-scores, as
        in the paper, and are not shares of α. Zero weights do not put hypotheses in order: a `graph` does.
    margins : the boundary of each null, on the effect's own scale; one for all, or one each. For a ratio, 0 means 1.
    direction : "higher" if higher is better, so that the hypothesis is θ ≤ margin; "lower" for θ ≥ margin.
        One for all, or one each.
    alpha : the one-sided family-wise error rate.
    graph : a `Graph` that gives each intersection its shares of α, in place of `weights`.
    labels : the labels that pandas inputs came with. They must not be the hypotheses' names in another order.
    looks : the `Looks` of a trial with interim analyses, which `sequential_test` then analyses.

    Examples
    --------
    >>> Plan(weights=[1, 2, 2]).weights
    (0.2, 0.4, 0.4)
    >>> Plan("bonferroni", graph=Graph.fixed_sequence(3)).weights_for(3)
    array([1., 0., 0.])
    """

    test: Test
    weights: tuple[float, ...] | None
    margins: float | tuple[float, ...]
    direction: Direction | tuple[Direction, ...]
    alpha: float
    graph: Graph | None
    labels: tuple[Labels, ...]
    looks: Looks | None

    def __init__(
        self,
        test: Test = "signed_wald",
        weights: ArrayLike | None = None,
        margins: ArrayLike = 0,
        direction: Direction | Sequence[Direction] = "higher",
        alpha: float = 0.025,
        *,
        graph: Graph | None = None,
        labels: Sequence[Labels] = (),
        looks: Looks | None = None,
    ) -> None:
        if looks is not None:
            instance(looks, Looks, "The plan’s looks argument")
        if graph is not None:
            instance(graph, Graph, "The graph")
            if weights is not None:
                raise InputError("The plan has both weights and a graph, which holds shares of its own. Give one.")
        object.__setattr__(self, "test", option(test, "The test", TESTS))
        object.__setattr__(self, "weights", None if weights is None else _scaled_weights(weights))
        object.__setattr__(self, "margins", _margins(margins))
        object.__setattr__(self, "direction", _direction(direction))
        object.__setattr__(self, "alpha", checked_alpha(alpha))
        object.__setattr__(self, "graph", graph)
        object.__setattr__(self, "labels", gathered_labels(labels, weights, margins, direction))
        object.__setattr__(self, "looks", looks)

    def with_test(self, test: Test) -> Self:
        """The same plan with another intersection test."""
        return replace(self, test=test)

    def with_weights(self, weights: Sequence[float] | Floats | None) -> Self:
        """The same plan with other weights, in place of any graph; None means equal weights."""
        return replace(self, weights=weights, graph=None)  # type: ignore[arg-type]

    def with_graph(self, graph: Graph) -> Self:
        """The same plan with a graph, in place of any weights."""
        return replace(self, weights=None, graph=graph)

    def without_looks(self) -> Self:
        """The same plan with a single look."""
        return replace(self, looks=None) if self.looks else self

    def check_order(self, names: Sequence[str]) -> None:
        """Refuse weights, margins, directions or a graph that came labelled with these names in another order."""
        check_order(names, *all_labels(self))

    def check_count(self, count: int) -> None:
        """Refuse lists that have not one entry for each of `count` hypotheses."""
        self.weights_for(count)
        self.margins_for(count)
        self.signs_for(count)
        if self.looks:
            self.looks.check_count(count)

    def weights_for(self, count: int) -> Floats:
        """One weight for each of `count` hypotheses; with a graph, its initial shares."""
        if self.graph:
            return np.array(one_each(self.graph.weights, count, "hypotheses in the graph"))
        return np.array(one_each(1 / count if self.weights is None else self.weights, count, "weights"))

    def margins_for(self, count: int) -> Floats:
        """One margin for each of `count` hypotheses."""
        return np.array(one_each(self.margins, count, "margins"))

    def signs_for(self, count: int) -> Floats:
        """For each of `count` hypotheses, 1 where higher is better and −1 where lower is."""
        return np.array([1.0 if direction == "higher" else -1.0 for direction in self.directions_for(count)])

    def directions_for(self, count: int) -> tuple[Direction, ...]:
        """One direction of benefit for each of `count` hypotheses."""
        return tuple(one_each(self.direction, count, "directions"))


def has_interim_looks(plan: Plan) -> bool:
    """Whether a plan has a look before the final one."""
    return plan.looks is not None and plan.looks.count > 1


def all_labels(plan: Plan) -> tuple[Labels, ...]:
    """The labels of a plan and of its graph."""
    return plan.labels + (plan.graph.labels if plan.graph else ())


def reweighted(plan: Plan, weights: Floats) -> Plan:
    """The plan with other weights that sum to 1. A graph keeps its edges, and takes them as its initial shares."""
    if plan.graph:
        return plan.with_graph(Graph(weights, plan.graph.transitions, labels=plan.graph.labels))
    return plan.with_weights(weights)


def with_weight(weights: Floats, j: int, weight: float) -> Floats:
    """Weights in which hypothesis j has `weight`, and the others the rest in their old proportions, or else equally."""
    others = np.arange(len(weights)) != j
    rest = weights * others if weights[others].any() else others
    return np.where(others, rest * (1 - weight) / max(rest.sum(), 1e-300), weight)


def _margins(margins: object) -> float | tuple[float, ...]:
    if not is_list(margins):
        return number(margins, "The margin")
    given = enumerate(entries(margins, "The margins"), start=1)
    return tuple(number(margin, f"The margin of hypothesis {place}") for place, margin in given)


def _direction(direction: object) -> Direction | tuple[Direction, ...]:
    if not is_list(direction):
        return option(direction, "The direction of benefit", DIRECTIONS)
    given = enumerate(entries(direction, "The directions"), start=1)
    return tuple(option(entry, f"The direction of hypothesis {place}", DIRECTIONS) for place, entry in given)


def _scaled_weights(weights: object) -> tuple[float, ...]:
    given = enumerate(entries(weights, "The weights"), start=1)
    values = np.array([number(weight, f"The weight of hypothesis {place}") for place, weight in given])
    for place, weight in enumerate(values, start=1):
        if weight < 0 or 0 < weight < _SMALLEST_WEIGHT * values.max():
            fault = "negative" if weight < 0 else "too small beside the others"
            raise InputError(f"The weight of hypothesis {place} is {weight:g}, which is {fault}. Enter 0 or more.")
    if not values.any():
        raise InputError("The weights are all zero. Give at least one hypothesis a weight above 0.")
    # Weights that already sum to 1 stay as they are, so that a saved plan reopens bit for bit.
    if values.max() > 1 or abs(values.sum() - 1) > 1e-14:
        values = values / values.max()
        values = values / values.sum()
    return tuple(values.tolist())


DEFAULT_PLAN = Plan()
