"""A graph of hypotheses, cell by cell as the user typed it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from swcore.common.formatting import label
from swcore.common.messages import InputError
from swcore.drafts.cells import Cell, Matrix, cells, is_empty, read_fraction, submatrix, with_edits
from swcore.graphs.graph import Graph, edge_name, fixed_order, in_order, without


@dataclass(frozen=True)
class GraphCells:
    """Each hypothesis's initial share of α, and the edges from it in a row. An empty cell is 0."""

    shares: tuple[Cell, ...]
    edges: Matrix

    @classmethod
    def of(cls, graph: Graph) -> Self:
        """The cells that give exactly this graph."""
        return cls(graph.weights, graph.transitions)

    def graph(self) -> Graph:
        """The graph, or an InputError that names the cell at fault."""

        def read(cell: Cell, what: str) -> float:
            return 0.0 if is_empty(cell) else read_fraction(cell, what)

        return Graph(
            [read(cell, f"The share of {label([j])}") for j, cell in enumerate(self.shares)],
            [[read(cell, edge_name(i, j)) for j, cell in enumerate(line)] for i, line in enumerate(self.edges)],
        )

    def order(self) -> tuple[int, ...]:
        """The order of testing if this is a valid fixed order, and otherwise nothing."""
        try:
            return fixed_order(self.graph())
        except InputError:
            return ()

    def with_cells(self, shares: Mapping[int, Cell], edges: Mapping[tuple[int, int], Cell]) -> Self:
        """With some shares and edges changed."""
        return type(self)(
            tuple(shares.get(j, cell) for j, cell in enumerate(self.shares)), with_edits(self.edges, edges)
        )

    def added(self) -> Self:
        """With one more hypothesis. It comes last in a fixed order, and in any other graph α has yet to reach it."""
        if order := self.order():
            return self.of(in_order([*order, len(order)]))
        edges = (*((*line, 0.0) for line in self.edges), (0.0,) * (len(self.shares) + 1))
        return type(self)((*self.shares, 0.0), edges)

    def reordered(self, order: Sequence[int]) -> Self:
        """With just these hypotheses, in this order. What would have gone to the others follows their edges onward."""
        kept = self
        if gone := set(range(len(self.shares))) - set(order):
            with suppress(InputError):  # a graph with a fault keeps its cells
                shares, edges = without(self.graph(), gone)
                kept = type(self)(tuple(shares.tolist()), cells(edges))
        return type(self)(tuple(kept.shares[j] for j in order), submatrix(kept.edges, order))
