"""A graph of hypotheses: who starts with which share of α, and where a share goes once its hypothesis is rejected."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from swcore.common.arrays import Floats
from swcore.common.checks import MAX_HYPOTHESES, entries, hypothesis_names, number, square_rows, whole
from swcore.common.formatting import label
from swcore.common.labels import Labels, check_order, gathered_labels
from swcore.common.messages import InputError, listed
from swcore.graphs.update import NOISE, after_rejecting, graph_matrix

_ROUNDED = 0.985  # a sum from here to 1 looks like rounded fractions: 0.33 three times, or 0.166 six times
_SMALLEST = 1e-15  # sixteen edges this small still multiply to a share that a float can hold


@dataclass(frozen=True, init=False)
class Graph:
    """A graphical testing strategy.

    Parameters
    ----------
    weights : each hypothesis's initial share of α. They sum to 1 at most, and are not rescaled.
    transitions : at [i][j], the part of hypothesis i's share that passes to j when i is rejected.
        The diagonal is 0, and each row sums to 1 at most.
    labels : the labels that pandas inputs came with. They must not be the hypotheses' names in another order.

    References
    ----------
    Bretz, Maurer, Brannath and Posch (2009). A graphical approach to sequentially rejective multiple test
    procedures. Statistics in Medicine 28, 586–604.

    Examples
    --------
    >>> graph = Graph([0.5, 0.5, 0], [[0, 0, 1], [0, 0, 1], [0.5, 0.5, 0]])
    >>> graph.shares((1, 2))  # once the first hypothesis is rejected
    array([0.5, 0.5])
    """

    weights: tuple[float, ...]
    transitions: tuple[tuple[float, ...], ...]
    labels: tuple[Labels, ...]

    def __init__(self, weights: ArrayLike, transitions: ArrayLike, *, labels: Sequence[Labels] = ()) -> None:
        given = entries(weights, "The shares")
        count = len(hypothesis_names(None, len(given)))
        shares = _fractions(given, [f"The share of {label([j])}" for j in range(count)], "The shares of α")
        matrix = []
        for i, cells in enumerate(square_rows(entries(transitions, "The transition matrix"), count, "transition")):
            if number(cells[i], edge_name(i, i)):
                raise InputError(f"{edge_name(i, i)} is {cells[i]:g}, but no hypothesis passes α to itself. Enter 0.")
            names = [edge_name(i, j) for j in range(count)]
            matrix.append(_fractions(cells, names, f"The edges from {label([i])} (row {i + 1})"))
        if not any(shares):
            raise InputError("The shares of α are all zero, so nothing can be tested. Give some hypothesis a share.")
        object.__setattr__(self, "weights", shares)
        object.__setattr__(self, "transitions", tuple(matrix))
        object.__setattr__(self, "labels", gathered_labels(labels, weights, transitions))
        check_order(*self.labels)

    @classmethod
    def holm(cls, weights: ArrayLike | int) -> Self:
        """Holm's procedure: a rejected hypothesis's share goes to the others, in proportion to their weights.

        `weights` are shares of α, relative weights such as 2, 1, 1, or the number of equally weighted hypotheses.
        """
        shares = _initial_shares(weights)
        others = 1 - np.eye(len(shares))
        edges = others * shares
        edges = np.where(edges.any(axis=1, keepdims=True), edges, others)
        return cls(shares, _rows_to_one(edges), labels=gathered_labels((), weights))

    @classmethod
    def fixed_sequence(cls, count: int) -> Self:
        """A fixed order: each hypothesis is tested at the whole α, until one is not rejected."""
        return cls.fallback(np.eye(whole(count, "The number of hypotheses", 1, MAX_HYPOTHESES))[0])

    @classmethod
    def fallback(cls, weights: ArrayLike | int) -> Self:
        """An order in which each hypothesis also starts with a share of α. `weights` are as in `holm`."""
        shares = _initial_shares(weights)
        return cls(shares, np.eye(len(shares), k=1), labels=gathered_labels((), weights))

    @classmethod
    def gatekeeping(cls, primaries: int, secondaries: int) -> Self:
        """The first hypotheses split α, and each that is rejected opens the gate: its share goes to the secondaries.

        Those pass it among themselves, as in Holm's procedure.
        """
        first = whole(primaries, "The number of primary hypotheses", 1, MAX_HYPOTHESES - 1)
        count = first + whole(secondaries, "The number of secondary hypotheses", 1, MAX_HYPOTHESES - first)
        secondary = np.arange(count) >= first
        return cls(~secondary / first, _rows_to_one(secondary * (1 - np.eye(count))))

    @classmethod
    def two_doses(cls) -> Self:
        """The two doses' primaries, then their secondaries. A dose that wins both passes its half of α to the other."""
        return cls([0.5, 0.5, 0, 0], [[0, 0, 1, 0], [0, 0, 0, 1], [0, 1, 0, 0], [1, 0, 0, 0]])

    def shares(self, members: Iterable[int]) -> Floats:
        """The share of α of each of these hypotheses, numbered from 0, once all the others are rejected."""
        count = len(self.weights)
        kept = [whole(j, "A hypothesis's number, counted from 0,", 0, count - 1) for j in members]
        return without(self, set(range(count)) - set(kept))[0][kept]

    @property
    def notes(self) -> tuple[str, ...]:
        """What the graph's author may not have meant."""
        return (*likely_mistakes(self), *_unused_alpha(self))


def edge_name(i: int, j: int) -> str:
    """How messages refer to one cell of the transition matrix."""
    return f"The edge from {label([i])} to {'itself' if i == j else label([j])} (row {i + 1}, column {j + 1})"


def without(graph: Graph, rejected: Iterable[int]) -> tuple[Floats, Floats]:
    """The shares and the transitions after some rejections. A rejected hypothesis keeps its place, with zeros."""
    rows = graph_matrix(graph.weights, graph.transitions)
    for k in rejected:
        rows = after_rejecting(rows, rows[k], k, range(len(graph.weights)))
        rows[k] = 0
    return rows[-1, :-1], rows[:-1, :-1]


def in_order(order: Sequence[int]) -> Graph:
    """The fixed order that takes the hypotheses with these numbers in turn."""
    return reordered(Graph.fixed_sequence(len(order)), np.argsort(order).tolist())


def reordered(graph: Graph, order: Sequence[int]) -> Graph:
    """The same graph, with hypothesis order[j] as its j-th."""
    return Graph(np.array(graph.weights)[list(order)], np.array(graph.transitions)[np.ix_(order, order)])


def fixed_order(graph: Graph | None) -> tuple[int, ...]:
    """The order in which a graph tests its hypotheses, each at the whole α; nothing if it does otherwise."""
    if graph is None:
        return ()
    order: list[int] = []
    row = graph.weights  # and then the edges from the last hypothesis in the order
    while len(order) < len(graph.weights):
        if 1 not in row or np.count_nonzero(row) > 1 or row.index(1) in order:
            return ()
        order.append(row.index(1))
        row = graph.transitions[order[-1]]
    return tuple(order)


def likely_mistakes(graph: Graph) -> tuple[str, ...]:
    """Notes on fractions that were rounded down, and on hypotheses that α never reaches."""
    sums = {"the shares": graph.weights}
    sums |= {f"the edges from {label([i])}": row for i, row in enumerate(graph.transitions)}
    rounded = [f"{what} sum to {sum(row):.10g}" for what, row in sums.items() if _ROUNDED <= sum(row) < 1 - NOISE]
    untested = [label([j]) for j in range(len(graph.weights)) if not graph.shares((j,))[0]]
    notes = []
    if rounded:
        notes.append(
            f"In the graph, {listed(rounded)}, just short of 1, and the rest of α goes unused. If these are rounded "
            "fractions, enter them exactly, as in 1/3."
        )
    if untested:
        notes.append(
            f"{listed(untested)} can never be tested: no share of α starts there, and none arrives along the edges. "
            "Add a share or an edge."
        )
    return tuple(notes)


def _unused_alpha(graph: Graph) -> tuple[str, ...]:
    """A note where some α is never handed out, or never passed on. Such a graph is valid, and sometimes meant."""
    start = sum(graph.weights)
    most = {j: graph.shares((j,))[0] for j in range(len(graph.weights))}
    short = [f"{label([j])} gets {share:.3g}" for j, share in most.items() if 0 < share < _ROUNDED * start]
    notes = []
    if start < _ROUNDED:
        notes.append(f"The shares sum to {start:.3g}, so {1 - start:.3g} of α is never used.")
    if short:
        notes.append(
            f"Some α is never passed on: even with all other hypotheses rejected, {listed(short)} of it. "
            "That is valid, but an edge back would add power at no cost."
        )
    return tuple(notes)


def _fractions(values: Sequence[object], names: Sequence[str], what: str) -> tuple[float, ...]:
    """Numbers from 0 to 1 that sum to 1 at most. Messages call each by its name, and all of them `what`."""
    checked = [number(value, name) + 0.0 for value, name in zip(values, names, strict=True)]
    for value, name in zip(checked, names, strict=True):
        if not 0 <= value <= 1 + NOISE:
            fix = f"For {value:g}%, enter {value / 100:g}." if 2 <= value <= 100 else "Enter a number from 0 to 1."
            raise InputError(f"{name} is {value:g}, which is {'negative' if value < 0 else 'above 1'}. {fix}")
        if 0 < value < _SMALLEST:
            raise InputError(f"{name} is {value:g}. Enter 0, or at least {_SMALLEST:g}.")
    if sum(checked) > 1 + NOISE:
        terms = " + ".join(f"{value:.10g}" for value in checked if value)
        raise InputError(
            f"{what} sum to more than 1: {terms} = {sum(checked):.10g}. Lower one, or enter fractions exactly, "
            "as in 2/3."
        )
    return tuple(checked)


def _initial_shares(weights: ArrayLike | int) -> Floats:
    if isinstance(weights, Integral):
        count = whole(weights, "The number of hypotheses", 1, MAX_HYPOTHESES)
        return np.full(count, 1 / count)
    given = entries(weights, "The weights")
    hypothesis_names(None, len(given))
    values = np.array([number(weight, f"The share of {label([j])}") for j, weight in enumerate(given)])
    relative = values.max() >= 1 and values.min() >= 0  # as shares, these would give one hypothesis the whole α
    return values / values.sum() if relative else values


def _rows_to_one(edges: Floats) -> Floats:
    totals = edges.sum(axis=1, keepdims=True)
    return edges / np.where(totals > 0, totals, 1)
