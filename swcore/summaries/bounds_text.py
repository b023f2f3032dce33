"""Effects in their own units: intervals and simultaneous bounds, as a table and in words."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.formatting import format_number, numbered
from swcore.inference.results import ClosedTestResult
from swcore.inference.standardise import needs_correlations
from swcore.inputs.scales import natural_margins, natural_scale
from swcore.summaries.closed_test_text import decision_column
from swcore.summaries.table import Column, Table, numbers, pvalues

_DIGITS = 3


def format_level(level: float) -> str:
    """A confidence level, as in 97.5%."""
    return f"{100 * level:.8g}%"


def interval_columns(
    kind: str, lower: Iterable[float], upper: Iterable[float], alpha: float, *, ends_apart: bool, minor: bool = False
) -> list[Column]:
    """Intervals of level 1 − 2α in one column or, for a spreadsheet, with their `ends_apart`."""
    title = f"{kind} {format_level(1 - 2 * alpha)} interval"
    show = partial(format_number, digits=_DIGITS)
    if ends_apart:
        return [numbers("from", lower, show, group=title), numbers("to", upper, show, group=title)]
    ends = zip(lower, upper, strict=True)
    cells = ["" if np.isnan(low) else f"{show(low)} to {show(high)}".replace("inf", "∞") for low, high in ends]
    return [Column(title, cells, [0] * len(cells), minor=minor)]  # with values, it is aligned as numbers are


def margins_of(result: ClosedTestResult) -> Floats:
    """The margins in the effects' own units."""
    return natural_margins(result.plan.margins_for(len(result.names)), result.estimates.ratio)


def bounds_table(result: ClosedTestResult, bounds: Floats, *, ends_apart: bool = False) -> Table:
    """A row for each hypothesis."""
    estimates, alpha = result.estimates, result.plan.alpha
    lower, upper = result.intervals.T
    return Table(
        [
            Column("Hypothesis", numbered(result.names)),
            numbers("Estimate", natural_scale(estimates.theta, estimates.ratio), format_number, minor=True),
            *interval_columns("Unadjusted", lower, upper, alpha, ends_apart=ends_apart, minor=True),
            numbers("Margin", margins_of(result), format_number, minor=True),
            Column(f"Simultaneous {format_level(1 - alpha)} bound", bound_texts(result, bounds), bounds.tolist()),
            pvalues("Adjusted p", result.adjusted_pvalues, alpha, marked=True),
            decision_column(result),
        ]
    )


def bound_texts(result: ClosedTestResult, bounds: Floats) -> list[str]:
    """Each bound as a claim about its effect, with as many digits as it takes to tell it from the margin."""
    signs = result.plan.signs_for(len(bounds))
    texts = []
    for bound, margin, sign, ratio in zip(bounds, margins_of(result), signs, result.estimates.ratio, strict=True):
        digits = _DIGITS
        while digits < 12 and np.sign(float(f"{bound:.{digits}g}") - margin) != np.sign(bound - margin):
            digits += 1
        side = ">" if sign > 0 else "<"
        unbounded = np.isinf(bound) or (ratio and bound == 0)
        texts.append("none" if unbounded else f"{side} {format_number(bound, digits)}")
    return texts


def bounds_sentence(result: ClosedTestResult, bounds: Floats) -> str:
    """How to read the bounds, and why some say little."""
    plan = result.plan
    level = format_level(1 - plan.alpha)
    sentences = [f"The bounds hold together with probability {level}; the intervals only one by one."]
    if result.estimates.given and result.estimates.given.form == "intervals":
        sentences.append("Intervals are recomputed, and may differ from the published ones by rounding.")
    if (bounds == margins_of(result)).any():
        sentences.append("A bound on its margin says little: that is the price of agreeing with a stepwise test.")
    if "none" in bound_texts(result, bounds):
        sentences.append("A hypothesis that α has not reached gets none.")
    if plan.test == "signed_wald" and needs_correlations(plan, len(bounds)):
        sentences.append("Bounds for the signed Wald test are our extension, and not in the paper.")
    return " ".join(sentences)
