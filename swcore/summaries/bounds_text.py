"""Effects in their own units: intervals and simultaneous bounds, as a table and in words."""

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


def percent(level: float) -> str:
    """A confidence level."""
    return f"{100 * level:.8g}%"


def bounds_table(result: ClosedTestResult, bounds: Floats, *, ends_apart: bool = False) -> Table:
    """A row for each hypothesis. For a spreadsheet, the interval's `ends_apart` get a column each."""
    estimates, alpha = result.estimates, result.plan.alpha
    count = len(result.names)
    margins = natural_margins(result.plan.margins_for(count), estimates.ratio)
    show = partial(format_number, digits=_DIGITS)
    title = f"Unadjusted {percent(1 - 2 * alpha)} interval"
    if ends_apart:
        low, high = result.intervals.T
        interval = [numbers("from", low, show, group=title), numbers("to", high, show, group=title)]
    else:
        cells = [f"{show(low)} to {show(high)}" for low, high in result.intervals]
        interval = [Column(title, cells, [0] * count, minor=True)]  # with values, it is aligned as numbers are
    return Table(
        [
            Column("Hypothesis", numbered(result.names)),
            numbers("Estimate", natural_scale(estimates.theta, estimates.ratio), format_number, minor=True),
            *interval,
            numbers("Margin", margins, format_number, minor=True),
            Column(f"Simultaneous {percent(1 - alpha)} bound", bound_texts(result, bounds), bounds.tolist()),
            pvalues("Adjusted p", result.adjusted_pvalues, alpha, marked=True),
            decision_column(result),
        ]
    )


def bound_texts(result: ClosedTestResult, bounds: Floats) -> list[str]:
    """Each bound as a claim about its effect, with as many digits as it takes to tell it from the margin."""
    count = len(bounds)
    ratios = result.estimates.ratio
    margins = natural_margins(result.plan.margins_for(count), ratios)
    texts = []
    for bound, margin, sign, ratio in zip(bounds, margins, result.plan.signs_for(count), ratios, strict=True):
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
    margins = natural_margins(plan.margins_for(len(bounds)), result.estimates.ratio)
    sentences = [f"The bounds hold together with probability {percent(1 - plan.alpha)}; the intervals only one by one."]
    if result.estimates.given and result.estimates.given.form == "intervals":
        sentences.append("Intervals are recomputed, and may differ from the published ones by rounding.")
    if (bounds == margins).any():
        sentences.append("A bound on its margin says little: that is the price of agreeing with a stepwise test.")
    if "none" in bound_texts(result, bounds):
        sentences.append("A hypothesis that α has not reached gets none.")
    if plan.test == "signed_wald" and needs_correlations(plan, len(bounds)):
        sentences.append("Bounds for the signed Wald test are our extension, and not in the paper.")
    return " ".join(sentences)
