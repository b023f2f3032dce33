"""Whether a result, as it was read, agrees with what else is printed about it."""

import math
from dataclasses import replace
from decimal import Decimal
from itertools import product

from scipy.special import ndtr, ndtri

from swcore.inputs.intervals import interval_fit
from swcore.paste.published.publication import PrintedP, Result

USUAL_LEVEL = 0.95
# A p-value often comes from another test than the interval, such as a log-rank, an exact or a t-test. Their z-scores
# may differ by this much, plus this fraction of their size.
_Z_SLACK, _RELATIVE_Z_SLACK = 0.1, 0.05
# Beyond this z-score (p = 0.0001) such tests differ much more, and no decision depends on it.
_LARGEST_Z = 3.9
# Bioequivalence trials print ratios as percentages, and their limits lie between these.
_LEAST_PERCENT, _MOST_PERCENT = 50, 200


def warnings_of(result: Result, *, symmetry: bool = True) -> list[str]:
    """Sentences on whatever does not fit, or must be checked. `Estimates` checks an interval's `symmetry` itself."""
    found = [*result.warnings, *_scale_warnings(result)]
    if not result.limits or not result.compares_arms:
        return found
    # Where the text states no scale, a mismatch must hold on every scale that the user could choose.
    readings = [result] if result.scale else [replace(result, scale=scale) for scale in result.possible_scales]
    checks = [_pvalue_mismatch, _decision_mismatch]
    for check in [_lopsided, *checks] if symmetry else checks:
        mismatches = [check(reading) for reading in readings]
        if all(mismatches):
            found.append(mismatches[0])
    return found


def _scale_warnings(result: Result) -> list[str]:
    found = []
    if result.may_be_relative and not result.scale:
        found.append("If this percentage is relative, it is no difference. A relative reduction is 1 − ratio.")
    if result.scale == "ratio" and all(_LEAST_PERCENT < value < _MOST_PERCENT for value in result.values):
        found.append("This ratio may be a percentage. If it is, divide its numbers by 100.")
    if result.is_fall and result.scale != "reduction":
        found.append("The number is the size of a fall, so a higher one means a lower value of the endpoint.")
    return found


def _lopsided(result: Result) -> str:
    estimate, lower, upper = result.values
    fit = interval_fit((estimate, lower, upper), ratio=result.is_ratio)
    if fit == "lopsided":
        return "The interval is lopsided, beyond rounding. Check its numbers: a standard error taken from it is rough."
    if fit == "even on the other scale" and result.scale not in ("reduction", "increase"):
        other = "difference" if result.is_ratio else "ratio"
        return f"The interval is lopsided on this scale, but even as that of a {other} is. Check the scale."
    return ""


def _z_score(result: Result) -> float:
    """The size of the z-score against no effect, with the standard error that the interval's width gives."""
    estimate, lower, upper = map(math.log, result.values) if result.is_ratio else result.values
    return abs(estimate) * 2 * _critical_value(result) / (upper - lower) if upper > lower else math.inf


def _critical_value(result: Result) -> float:
    return float(ndtri((1 + (result.level or USUAL_LEVEL)) / 2))


def _rounded_from(value: Decimal) -> tuple[Decimal, Decimal, Decimal]:
    """The least and the greatest number that print as `value`, with itself between them."""
    half_unit = Decimal(5).scaleb(int(value.as_tuple().exponent) - 1)
    return value - half_unit, value, value + half_unit


def _z_range(result: Result) -> tuple[float, float]:
    """The least and the greatest z-score that the unrounded numbers could give."""
    percent = result.whole == 100 if result.scale == "reduction" else result.percent
    unrounded = (
        replace(result, estimate=estimate, limits=(lower, upper), percent=percent)
        for estimate, lower, upper in product(*map(_rounded_from, result.printed))
    )
    scores = [_z_score(option) for option in unrounded if not option.is_ratio or min(option.values) > 0]
    return min(scores), max(scores)


def _printed_z_range(pvalue: PrintedP, sides: int) -> tuple[float, float]:
    """The same for a printed p-value. A one-sided one above 1/2 gives a negative z-score."""
    least, value, greatest = map(float, _rounded_from(pvalue.value))
    least, greatest = {"=": (max(least, 0), min(greatest, 1)), "<": (0, value), ">": (value, 1)}[pvalue.relation]
    return -float(ndtri(greatest / sides)), -float(ndtri(least / sides))


def _pvalue_mismatch(result: Result) -> str:
    pvalue = result.pvalue
    if not pvalue:
        return ""
    least, greatest = _z_range(result)
    least = min(least * (1 - _RELATIVE_Z_SLACK) - _Z_SLACK, _LARGEST_Z)
    greatest = math.inf if greatest > _LARGEST_Z else greatest * (1 + _RELATIVE_Z_SLACK) + _Z_SLACK
    for sides in [pvalue.sides] if pvalue.sides else [2, 1]:
        low, high = _printed_z_range(pvalue, sides)
        against_benefit = pvalue.sides == 1 and low <= -least and -greatest <= high
        if (low <= greatest and least <= high) or against_benefit:
            return ""
    sides = pvalue.sides or 2
    implied = sides * float(ndtr(-_z_score(result)))
    return (
        f"The text prints {pvalue}, but the interval gives a {'one' if sides == 1 else 'two'}-sided p-value "
        f"{'below 0.0001' if implied < 1e-4 else f'of {implied:.2g}'}. Check the numbers, the level and the scale, "
        "or whether that p-value is from another test."
    )


def _decision_mismatch(result: Result) -> str:
    """The test takes the estimate as the middle of the interval, so it may disagree with the printed limits."""
    _, lower, upper = result.values
    no_effect = 1 if result.is_ratio else 0
    excludes = not lower <= no_effect <= upper
    if excludes == (_z_score(result) > _critical_value(result)):
        return ""
    verb = "excludes" if excludes else "covers"
    if no_effect in (lower, upper):
        verb = "ends at"
    printed = 0 if result.scale in ("reduction", "increase") else no_effect
    return (
        f"The printed interval {verb} {printed} (no effect), but a test of these numbers at its level "
        f"{'does not reject' if excludes else 'rejects'}. Enter more digits, or use the published p-value."
    )
