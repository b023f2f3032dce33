"""Inputs as tables, for the record."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from swcore.inputs.covariance import correlation
from swcore.inputs.design import allocation_factor
from swcore.inputs.formatting import format_number, label, numbered
from swcore.inputs.plan import Plan
from swcore.inputs.types import Floats
from swcore.summaries.tables import Column, Table, numbers

_show = partial(format_number, digits=7)


def hypotheses_table(names: Sequence[str], what: str, values: Floats, plan: Plan) -> Table:
    """Each hypothesis's value (`what`), margin, direction of benefit and weight."""
    count = len(names)
    return Table(
        [
            Column("Hypothesis", numbered(names)),
            numbers(what, values, _show),
            numbers("Margin", plan.margins_for(count), _show),
            Column("Better is", plan.directions_for(count)),
            numbers("Weight", plan.weights_for(count), format_number),
        ]
    )


def matrix_table(matrix: Floats) -> Table:
    """A matrix with the hypotheses' numbers as headings."""
    labels = [label([j]) for j in range(len(matrix))]
    return Table(
        [Column("", labels), *(numbers(own, column, _show) for own, column in zip(labels, matrix.T, strict=True))]
    )


def outcomes_table(sigma: Floats, allocation: float) -> Table:
    """The outcome standard deviations and correlations that give a design's Σ."""
    labels, *correlations = matrix_table(correlation(sigma)).columns
    spreads = np.sqrt(np.diag(sigma) / allocation_factor(allocation))
    return Table([labels, numbers("Standard deviation", spreads, _show), *correlations])
