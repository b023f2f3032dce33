"""Finding the numbers of each result: first a pair of limits, and then the estimate that they belong to.

The text has plain signs. Every search looks at a bounded stretch of it, so the time is linear in its length.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import product

from swcore.common.numerals import Mark, canonical, marks
from swcore.paste.headings import NUMBERED
from swcore.paste.published.levels import LABEL, level_of
from swcore.paste.published.sentences import FULL_STOP

_CURRENCY = r"[A-Z]{0,3}[$£€] ?"
_DIGITS = r"(?:[1-9]\d{0,2}(?:,\d{3}){1,3}(?:\.\d{1,9})?|\d{1,12}(?:[.,]\d{1,20})?|\.\d{1,20})(?:[eE][-+]?\d\d?)?"
_NUMBER = rf"[-+]?(?:{_CURRENCY})?{_DIGITS}"
_END = r"(?!\d|[.,/]\d)"
# Not the digits of a word such as HbA1c or of a fraction, though a number may touch “HR” or “CI”.
_NUMBERS = re.compile(rf"(?:(?<![\w./])(?<!\d,)|(?<=CI|HR|OR|RR)|(?<=[^\W\d])(?=-)){_NUMBER}")

# Limits, and the words or the brackets around them.
_LINK = r"(?:\s(?:for|of)\s[a-z][a-z\s-]{1,40}?)?[\s,;:=]{0,4}(?:(?:of|was|is|ranging|ranged|from|between)\s){0,2}"
_BOUND = r"(?:(?:lower|upper)(?:\s(?:limit|bound))?[\s,:=]{1,3})?"
_LABEL_BEFORE = re.compile(rf"(?P<label>{LABEL})[)\]]?{_LINK}[(\[]?\s?{_BOUND}(?P<dash>-\s)?\Z", re.IGNORECASE)
_LEVEL_BEFORE = re.compile(r"(?<=[(\[])(?P<label>(?P<level>9\d(?:\.\d{1,2})?|80)\s?%)[\s,:]{1,2}(?P<dash>-\s)?\Z")
_LABEL_AFTER = re.compile(
    rf"\s?%?[)\]]?[ ,;]{{1,2}}\(?(?P<label>{LABEL})(?=[)\];,.]|\Z)(?![,;]\s?[-\d])", re.IGNORECASE
)
_ANY_LIMIT = r"(?:[-+<>±]?\s?(?:\.?\d|∞)|N[REA]\b|not\s)[^\s,;)\]]{0,20}"
_LABEL_AND_NUMBER = re.compile(rf"{LABEL}[\s,;:=(\[]{{1,4}}{_ANY_LIMIT}(?:(?:\sto\s|,\s){_ANY_LIMIT})?", re.I)

# What follows an estimate directly is meant as its interval, whatever words come before the limits.
_LABEL_AND_WORDS = re.compile(rf"(?<=\d[;,]\s|\d\s\(){LABEL}[^\n;()\[\].]{{1,40}}\d\.\d[^\n;()\[\]]{{0,20}}", re.I)

_LIMIT_UNIT = r"(?:\s?%|\s?(?!to\b|and\b|vs\b|e[-+]?\d)[a-zµμ][a-zA-Z/]{0,11}(?:\spoints?)?)?"
_LIMITS = re.compile(
    rf"(?P<lower>{_NUMBER})(?P<unit>{_LIMIT_UNIT})"
    r"(?P<between>\s?to\s?|\s(?:and|through)\s|\s?(?:[-,;~]|\.\.)\s?|(?<=\d)(?<!I\d\d)(?:\s[:/]\s|[:/])|(?<=\d)[ \t])"
    rf"{_BOUND}(?P<dash>-\s)?(?P<upper>{_NUMBER}){_END}(?!\s?%?(?:-|\s?to\s)[-\s]?\.?\d)"
)
_DIRECTION = re.compile(
    r"\s?(?:lower|higher|fewer|less|more|greater|(?:de|in)crease|reduction|shorter|longer|better|worse)\b"
)
_MORE_LIMITS = re.compile(rf"\s?%?[)\]]?,?\s(?:and|vs\.?)\s[(\[]?{_NUMBER}\s?%?(?:\sto\s|\s?-\s?){_NUMBER}\s?%?[,;)\]]")
_ONE_SIDED = r"(?i:(?:one|1)[-\s]{0,2}(?:sided|tailed))"
_ONE_SIDED_AFTER = re.compile(rf"\s?%?[,;]?\s[(\[]?{_ONE_SIDED}[)\];]")
_OPENING = re.compile(r"(?:(?P<bracket>[(\[])\s?(?P<dash>-\s)?|[,;]?\s)\Z")
_CLOSING = re.compile(rf"{_LIMIT_UNIT}\s?(?:[)\];,]|$)", re.MULTILINE)

# What may come between an estimate and its interval.
_NO_UNIT = r"(?:to|and|or|vs|versus|in|with|for|at|of|from|than|was|were|range|IQR|S[DE]M?|CI|aged?)\b"
_UNIT_SIGN = r"(?:[^\W\d]|[/.·⁻-]|1\.73|\d(?![\d.]))"  # As in mL/min/1.73m2.
_UNIT_WORD = rf"(?!\n[A-Z])[\s/]?(?!{_NO_UNIT})-?[^\W\d]{_UNIT_SIGN}{{0,24}}+"
_UNIT = rf"(?:\s?%|\s?per\s[\d., ]{{1,8}}|\s?/1\.73|{_UNIT_WORD}){{0,6}}"
STANDARD_ERROR = r"\b(?:S\.?E\.?M?|std\.?\s?err(?:or|\.)?|standard\serror)(?![a-z])"
_ERROR = (
    rf"(?:[\s,;:=]{{0,4}}[(\[]\s?|[,;]\s?|[ \t])(?i:{STANDARD_ERROR})(?:\s\[SE\])?"
    rf"[\s,:=]{{0,4}}(?P<error>{_NUMBER}){_END}[)\]]?"
)
_WITH_ERROR = re.compile(rf"{_END}{_UNIT}{_ERROR}")
_WITH_SPREAD = re.compile(rf" ?(?:±|\+/-|\((?:SD[\s,:=]{{0,4}})?(?={_NUMBER}\))) ?(?P<error>{_NUMBER})\)?")
# What announces a number that is no estimate, though it may come between one and its interval.
_STATISTIC = (
    rf"(?:(?i:{STANDARD_ERROR}|\b(?:SD|IQR|standard\sdeviation|p(?:[-\s]value)?|df|NNT|per))|\b[nNtzZF]\s?=|±|\+/-)"
    r"[\s,:=<>≤≥]{0,4}"
)
_OTHER_NUMBER = re.compile(rf"(?<!per\s)(?<!per\s1[\s-]){_STATISTIC}\Z")
_NUMBERED_BEFORE = re.compile(rf"{NUMBERED}\s\Z")
_ONLY_UNIT = re.compile(rf"{_UNIT}(?:[\s,;(\[]{{0,3}}{_STATISTIC}{_NUMBER}[)\]]?){{0,3}}[\s,;:=(\[]{{0,4}}")
_ASIDE = re.compile(rf"{_UNIT}\s?[(\[]{_NUMBER}(?:\s?%?[)\]]|\s?mmol/mol)")
_TIME_BEFORE = re.compile(r"\b(?:at|after|over|within|during|through|with|for|in|on)\s(?:the\s)?\Z")
_TIME_AFTER = re.compile(r"\s?(?:days?|weeks?|wks?|months?|mo|years?|y|h|hours?|patients|participants)\b")
_DOSE_AFTER = re.compile(r"[\s-]?[mµμ]g\b(?!/[dm]?[lL])|-(?:day|week|month|year|point|item)")
_THRESHOLD_BEFORE = re.compile(r"(?:[<>≤≥]\s?|\b(?:above|below|from|least|(?:margin|threshold|cut-?off)(?:\sof)?)\s)\Z")
_EFFECT_BEFORE = re.compile(r"(?:difference|ratio|\b[HOR]R)\b[^\d;]*\Z")
_OF_EFFECT = re.compile(r"\s(?:for|of)\s[a-z\s-]*(?:difference|change|ratio)")
_SECOND_ARM = re.compile(r"\d[^()\[\],;]{0,20}\s(?:vs?\.?|versus|and)\s\Z")

_LONGEST_LABEL = 130
_FARTHEST_ESTIMATE = 120  # Characters between an estimate and its interval: room for a unit and a p-value.
# How far an estimate may lie from the middle of its interval, as a fraction of the width, and still count as central.
_CENTRAL = 0.1
_ORIGINS = (0, 100)  # A ratio is even on the log scale, and so is 100 minus a percent reduction.
_DASH = "a dash could be a minus sign or only divide two parts. Write it as in Pain -1.2 (-2.0 to -0.4)"


@dataclass(frozen=True)
class Numbers:
    """The numbers of one result as text, the `label` that calls them a confidence interval, and any `fault` in them."""

    span: range
    estimate: str = ""
    lower: str = ""
    upper: str = ""
    error: str = ""
    label: str = ""
    level: float | None = None
    fault: str = ""
    rival: str = ""
    """An earlier number that is called an effect, and that the interval fits as well."""


def likely_mark(text: str) -> Mark:
    """The decimal mark that most numbers in `text` have."""
    return "," if len(re.findall(r"\b0,\d|\d,\d\d?\b", text)) > len(re.findall(r"\.\d", text)) else "."


def find_intervals(text: str) -> list[Numbers]:
    """Every estimate with an interval, and every interval that is announced but cannot be read, in their order."""
    mark = likely_mark(text)
    found: list[Numbers] = []
    for number in _NUMBERS.finditer(text):
        floor = found[-1].span.stop if found else 0
        limits = _LIMITS.match(text, number.start())
        if limits and number.start() >= floor and (numbers := _result_around(limits, floor, mark)):
            found.append(numbers)
    taken = {place for numbers in found for place in numbers.span}
    fault = "two plain numbers do not follow as the limits of the interval. Write it as in 0.76 (95% CI 0.66 to 0.88)"
    for label in [*_LABEL_AND_NUMBER.finditer(text), *_LABEL_AND_WORDS.finditer(text)]:
        span = range(*label.span())
        if taken.isdisjoint(span):
            found.append(Numbers(span, label=label[0], fault=fault))
            taken.update(span)
    return sorted(found, key=lambda numbers: numbers.span.start)


def find_errors(text: str, *, named: bool) -> list[Numbers]:
    """Every estimate with a standard error that is `named` as one, or else with a number after ± or in brackets."""
    found: list[Numbers] = []
    for number in _NUMBERS.finditer(text):
        error = (_WITH_ERROR if named else _WITH_SPREAD).match(text, number.end())
        if error and not (found and number.start() < found[-1].span.stop):
            fault = _DASH if len(_signed(number)) > 1 else ""
            found.append(Numbers(range(number.start(), error.end()), number[0], error=error["error"], fault=fault))
    return found


def _result_around(limits: re.Match[str], floor: int, mark: Mark) -> Numbers | None:
    """The result that two numbers are the limits of, if they are any. It starts at `floor` or later."""
    text = limits.string
    window = max(floor, limits.start() - _LONGEST_LABEL), limits.start()
    label = _LABEL_BEFORE.search(text, *window) or _LEVEL_BEFORE.search(text, *window)
    if label and limits["between"].isspace() and "\n" in text[label.end("label") : limits.start()]:
        return None  # A table's heading, and its first row.
    opening = label or _bare_opening(limits, floor)
    if not opening:
        return None
    return _with_estimate(limits, opening, label or _LABEL_AFTER.match(text, limits.end()), floor, mark)


def _with_estimate(
    limits: re.Match[str], opening: re.Match[str], label: re.Match[str] | None, floor: int, mark: Mark
) -> Numbers | None:
    """Limits with their estimate. Without one they are a fault if a `label` announces them, and else nothing."""
    text = limits.string
    end = max(limits.end(), (label or limits).end())
    numbers = Numbers(range(opening.start(), end))
    if label:
        numbers = replace(numbers, label=label["label"], level=level_of(label))

    readings = list(product(_lower_readings(limits, opening), _upper_readings(limits)))
    candidates = _without_arms(_candidates(text, floor, opening.start(), announced=bool(label)), readings, mark)
    distances = {number: _distance(number, readings, mark) for number in candidates}
    estimate = _estimate_among(distances, opening.start()) if candidates else None
    if not estimate or (_OF_EFFECT.search(opening[0]) and _follows(_SECOND_ARM, estimate)):
        fault = "no estimate stands before the interval. Write it as in 0.76 (95% CI 0.66 to 0.88)"
        return replace(numbers, fault=_fault(numbers, limits) or fault) if label else None
    numbers = _with_signs(replace(numbers, span=range(estimate.start(), end)), _signed(estimate), readings, mark)
    error = re.search(_ERROR, text[estimate.end() : opening.start()])
    rival = _rival(estimate, distances)
    return replace(numbers, error=error["error"] if error else "", fault=_fault(numbers, limits), rival=rival)


def _rival(estimate: re.Match[str], distances: dict[re.Match[str], float]) -> str:
    earlier = (number for number in distances if number.start() < estimate.start() and number[0] != estimate[0])
    return next((n[0] for n in earlier if distances[n] <= _CENTRAL and _follows(_EFFECT_BEFORE, n)), "")


def _bare_opening(limits: re.Match[str], floor: int) -> re.Match[str] | None:
    """The bracket or the comma before limits that no words announce, if they are written as only limits are."""
    opening = _OPENING.search(limits.string, max(floor, limits.start() - 4), limits.start())
    between = limits["between"]
    if not opening or between.strip() in ("and", ":", "/", ".."):
        return None
    has_decimals = bool(re.search(r"\d[.,]\d|\.", f"{limits['lower']} {limits['upper']}"))
    if opening["bracket"]:
        could_be_one_number = between in (",", " ") and not has_decimals  # As 1,5 or 1 500 could.
        return opening if _CLOSING.match(limits.string, limits.end()) and not could_be_one_number else None
    is_range = "to" in between or (has_decimals and between in ("-", " - ", "-\n"))
    return opening if is_range else None


def _lower_readings(limits: re.Match[str], opening: re.Match[str]) -> list[str]:
    """The lower limit. A spaced dash before it is a minus sign after punctuation, and may be one after a word."""
    lower = limits["lower"]
    if not opening["dash"] or lower.startswith(("-", "+")):
        return [lower]
    return [f"-{lower}"] if re.search(r"[(\[,:=]\s?-\s\Z", opening[0]) else [lower, f"-{lower}"]


def _upper_readings(limits: re.Match[str]) -> list[str]:
    """The upper limit. In “-2.0 -0.4” the dash may be its sign."""
    upper = limits["upper"]
    if upper.startswith(("-", "+")):
        return [upper]
    if limits["dash"]:
        return [f"-{upper}"]
    return [upper, f"-{upper}"] if re.fullmatch(r"\s-", limits["between"]) else [upper]


def _signed(number: re.Match[str]) -> list[str]:
    """An estimate, with both signs if its dash touches what comes before, or stands apart from the number."""
    before = number.string[max(number.start() - 5, 0) : number.start()]
    if number[0].startswith("-"):
        return [number[0], number[0][1:]] if before[-1:].isalpha() else [number[0]]
    if number[0].startswith("+") or not re.search(r"-\s?\Z", before):
        return [number[0]]
    return [f"-{number[0]}"] if re.search(r"[(\[,=]\s?-\s?\Z", before) else [number[0], f"-{number[0]}"]


def _candidates(text: str, floor: int, end: int, *, announced: bool) -> list[re.Match[str]]:
    """The numbers that could be the estimate of an interval that starts at `end`, nearest first.

    Only a unit may come between an estimate and an interval that no words announce.
    """
    start = max(floor, end - _FARTHEST_ESTIMATE)
    stops = [stop.end() for stop in FULL_STOP.finditer(text, start, end + 2) if stop.end() < end]
    candidates = []
    for number in _NUMBERS.finditer(text, max([start, *stops]), end):
        is_count = re.match(r"/\d", text[number.end() : number.end() + 2])
        is_in_name = number[0].isdecimal() and _follows(_NUMBERED_BEFORE, number)
        if is_count or is_in_name or _follows(_OTHER_NUMBER, number):
            continue
        if announced or _ONLY_UNIT.fullmatch(text, number.end(), end):
            candidates.append(number)
    return candidates[::-1]


def _without_arms(candidates: list[re.Match[str]], readings: list[tuple[str, str]], mark: Mark) -> list[re.Match[str]]:
    """The candidates without a last “6.1 vs 2.3”, unless the interval fits the second arm and not the difference."""
    if len(candidates) < 2:
        return candidates
    second, first = candidates[:2]
    if not _SECOND_ARM.fullmatch(first.string, first.end() - 1, second.start()):
        return candidates
    gap = _value(first[0], mark) - _value(second[0], mark)
    lower, upper = (_value(limit, mark) for limit in readings[0])
    fits_difference = min(off_centre(gap, lower, upper, ()), off_centre(-gap, lower, upper, ())) <= _CENTRAL
    return candidates[2:] if fits_difference or _distance(second, readings, mark) > _CENTRAL else candidates


def _estimate_among(distances: dict[re.Match[str], float], end: int) -> re.Match[str] | None:
    """The nearest candidate in the middle of the limits, or else the one just before them.

    Of those that are not times, doses or thresholds, only whole numbers are passed over. The second number of
    “5.1 vs 3.0” must be central, since the interval may be that of their difference.
    """
    candidates = list(distances)
    text = candidates[0].string
    likely = [number for number in candidates if not _is_incidental(number)] or candidates[:1]
    # Of “1.2 (0.9)” or “0.5% (5.5 mmol/mol)” the interval belongs to the first, and of “45 (52%)” to the second.
    nearest, *farther = likely
    if farther and _ASIDE.match(text, farther[0].end()) and distances[farther[0]] < min(distances[nearest], _CENTRAL):
        return farther[0]
    for number in likely:
        if distances[number] <= _CENTRAL:
            return number
        if not number[0].lstrip("-").isdecimal():
            break
    if _follows(_SECOND_ARM, nearest):
        return None
    return next((number for number in (nearest, candidates[0]) if _ONLY_UNIT.fullmatch(text, number.end(), end)), None)


def _follows(words: re.Pattern[str], number: re.Match[str]) -> bool:
    return bool(words.search(number.string, max(number.start() - 30, 0), number.start()))


def _is_incidental(number: re.Match[str]) -> bool:
    """Whether a number is a time, a dose or a threshold."""
    is_time = _follows(_TIME_BEFORE, number) and _TIME_AFTER.match(number.string, number.end())
    is_dose = _DOSE_AFTER.match(number.string, number.end())
    return bool(is_time or is_dose or _follows(_NUMBERED_BEFORE, number) or _follows(_THRESHOLD_BEFORE, number))


def _distance(number: re.Match[str], readings: list[tuple[str, str]], mark: Mark) -> float:
    """How far a number is from the middle of the limits, under the best reading of the dashes."""
    values = ([_value(cell, mark) for cell in (signed, *pair)] for signed, pair in product(_signed(number), readings))
    return min(off_centre(estimate, lower, upper, _ORIGINS) for estimate, lower, upper in values)


def off_centre(estimate: float, first: float, second: float, origins: tuple[int, ...] = (0,)) -> float:
    """How far an estimate is from the middle of two limits, as they are or on the log scale from one of `origins`."""
    lower, upper = sorted((first, second))
    if not lower < estimate < upper:
        return math.inf
    places = [(estimate - lower) / (upper - lower)]
    for origin in origins:
        if (lower - origin) * (upper - origin) > 0 and (width := math.log((upper - origin) / (lower - origin))):
            places.append(math.log((estimate - origin) / (lower - origin)) / width)
    return min(abs(place - 0.5) for place in places)


def _with_signs(numbers: Numbers, estimates: list[str], readings: list[tuple[str, str]], mark: Mark) -> Numbers:
    """`numbers` under the one reading of its dashes that puts the estimate between its limits."""
    options = [(lower, estimate, upper) for estimate, (lower, upper) in product(estimates, readings)]
    ordered = [option for option in options if sorted(option, key=lambda cell: _value(cell, mark)) == list(option)]
    lower, estimate, upper = (ordered or options)[0]
    return replace(numbers, estimate=estimate, lower=lower, upper=upper, fault=_DASH if len(ordered) > 1 else "")


def _fault(numbers: Numbers, limits: re.Match[str]) -> str:
    text, start, end = limits.string, numbers.span.start, limits.end()
    if re.search(_ONE_SIDED, numbers.label) or _ONE_SIDED_AFTER.match(text, end):
        return (
            "the interval is one-sided. Enter the two-sided one: the limits of one-sided 97.5% intervals make a 95% one"
        )
    if _MORE_LIMITS.match(text, end):
        return "several intervals follow each other. Write each one directly after its estimate"
    if _DIRECTION.match(limits["unit"]) and not text.startswith(limits["unit"], end):
        return "words give the limits their signs. Write them with signs, as in -1.0 (-2.5 to 0.5)"
    before, after = text[max(start - 5, 0) : start], text[end : end + 5]
    splits_limit = re.fullmatch(r"\d{1,3}", limits["upper"]) and re.match(r" \d{3}\b", after)
    splits_estimate = re.search(r"(?<![\d.])\d{1,3} \Z", before) and re.fullmatch(r"\d{3}", numbers.estimate)
    if splits_limit or splits_estimate:
        return "a value could be one number or two. Write it without a space between thousands"
    return numbers.fault


def digits_of(cell: str) -> str:
    """A number without its currency."""
    return re.sub(_CURRENCY, "", cell)


def _value(cell: str, mark: Mark) -> float:
    """A number as the scanner takes it. `mark` decides only where the number itself does not."""
    if mark == "," and "," in marks(digits_of(cell)):
        return float(digits_of(cell).replace(",", "."))
    return float(canonical(digits_of(cell), "A number", "."))
