"""Inputs as tables, for the record."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_number, label, numbered
from swcore.design.design import allocation_factor
from swcore.inputs.covariance import correlation
from swcore.inputs.estimates import Estimates, has_correlations, pvalues_only
from swcore.inputs.given import COLUMNS
from swcore.inputs.plan import Plan
from swcore.inputs.scales import natural_margins, natural_scale
from swcore.summaries.table import Column, Table, numbers

show_input = partial(format_number, digits=7)


def hypotheses_table(names: Sequence[str], values: Sequence[Column], plan: Plan, ratio: Sequence[bool]) -> Table:
    """Each hypothesis's `values`, with its margin, direction of benefit and weight."""
    count = len(names)
    columns = [Column("Hypothesis", numbered(names)), *values]
    if any(ratio):
        columns.append(Column("Effect is a", ["ratio" if flag else "difference" for flag in ratio]))
    margins = numbers("Margin", natural_margins(plan.margins_for(count), ratio), show_input)
    return Table([*columns, margins, Column("Better is", plan.directions_for(count)), _weights(plan, count)])


def results_table(estimates: Estimates, plan: Plan) -> Table:
    """The hypotheses of an analysis, with their results in the form in which they were given."""
    values = given_columns(estimates)
    if pvalues_only(estimates):
        return Table([Column("Hypothesis", numbered(estimates.names)), *values, _weights(plan, len(estimates.names))])
    return hypotheses_table(estimates.names, values, plan, estimates.ratio)


def given_columns(estimates: Estimates) -> list[Column]:
    """The results alone."""
    values = []
    if (given := estimates.given) and COLUMNS[given.form]:
        for title, column in zip(COLUMNS[given.form], zip(*given.rows, strict=True), strict=True):
            if title == "side observed":
                values.append(Column(title.capitalize(), ["benefit" if side > 0 else "harm" for side in column]))
            else:
                values.append(numbers(title.capitalize(), column, show_input))
    else:
        values.append(numbers("Estimate", natural_scale(estimates.theta, estimates.ratio), show_input))
    if estimates.df:
        values.append(numbers("Degrees of freedom", [df or np.nan for df in estimates.df], format_number))
    return values


def given_matrix(estimates: Estimates, labels: Sequence[str] = ()) -> tuple[str, Table | None]:
    """The title of the matrix as it was given, and the matrix unless it holds only unknown correlations."""
    if not estimates.given:
        return "Covariance of the estimates", matrix_table(estimates.vcov, labels=labels)
    if estimates.given.form == "sigma":
        return "Per-subject Σ̂", matrix_table(estimates.vcov * (estimates.n or np.nan), labels=labels)
    title = "Correlations of the z-scores" if pvalues_only(estimates) else "Correlations of the estimates"
    return title, matrix_table(estimates.correlation, labels=labels) if has_correlations(estimates) else None


def _weights(plan: Plan, count: int) -> Column:
    return numbers("Initial share of α" if plan.graph else "Weight", plan.weights_for(count), format_number)


def matrix_table(matrix: Floats, show: Callable[[float], str] = show_input, *, labels: Sequence[str] = ()) -> Table:
    """A matrix with these `labels` as headings, or else the hypotheses' numbers."""
    labels = labels or [label([j]) for j in range(len(matrix))]
    return Table(
        [Column("", labels), *(numbers(title, column, show) for title, column in zip(labels, matrix.T, strict=True))]
    )


def outcomes_table(sigma: Floats, allocation: float) -> Table:
    """The outcome standard deviations and correlations that give a design's Σ."""
    labels, *correlations = matrix_table(correlation(sigma)).columns
    deviations = np.sqrt(np.diag(sigma) / allocation_factor(allocation))
    return Table([labels, numbers("Standard deviation", deviations, show_input), *correlations])
