"""The words that announce a confidence interval, and the level that they state."""

import re
from bisect import bisect_right
from dataclasses import replace

from swcore.paste.published.publication import Result

PERCENT = r"\s?(?:%|per\s?cent\b)"
_LEVEL = r"(?<![\d.])[5-9]\d(?:[.,]\d{1,3})?"
_SIDED = r"(?:(?:one|two|[12])[-\s]{0,2}(?:sided|tailed),?\s)?"
_KIND = (
    r"(?:(?:[a-z-]{0,15}(?:adjusted|corrected)|exact|wald|nominal|repeated|bootstrap\w*|simultaneous|bayesian)\s){0,2}"
)
# After a usual level, any method may be named, as in “90% Clopper-Pearson CI”.
_METHOD = (
    r"(?:(?:(?<=9\d%\s)|(?<=9\d\.\d%\s)|(?<=80%\s))"
    r"(?:(?!(?:in|of|for|with|at|and(?!\s(?-i:[A-Z][a-z]))|vs|to)\b)[a-z][a-z'’-]{1,20}\s){1,3}?)?"
)
_INTERVAL = (
    r"(?<![a-z])(?:(?:confiden(?:ce|t)|conf\.?|credib\w{2,5}|HPD|uncertainty)[-\s](?:intervals?|int\b\.?|limits?|bounds?)"
    r"|(?:C\.\s?I\.?|(?-i:R?Cr?Is?|CLs?|(?<=%\s)UI|IC(?=\s?9)))(?![a-z])|(?<=%)\s?(?:c[il]|ic|ki|intervals?|limits(?!\sof\sagree))\b)"
)
LABEL = (
    rf"{_SIDED}{_KIND}(?:(?P<level>{_LEVEL})(?:{PERCENT})?[-\s]{{0,2}})?{_SIDED}{_KIND}{_METHOD}{_INTERVAL}"
    rf"(?:\s?[(\[](?:\d\d\s?%\s?)?Cr?Is?[)\]]|,\sCI)?(?(level)|"
    rf"(?:(?:[\s_(\[]{{0,2}}|\sat\s(?:the\s)?)(?P<late_level>{_LEVEL})(?:{PERCENT}(?:\slevel)?|(?<=I9\d)|(?<=I9\d\.\d))[)\]]?"
    r"|\s?0\.(?P<decimal_level>9\d{1,2})(?=:))?)"
)
"""The words that announce a confidence interval, such as “two-sided 95% confidence interval [CI]”."""
_LEVELS = re.compile(
    rf"{LABEL}|confidence\s(?:level|coefficient)[a-z\s:=]{{1,12}}(?P<named_level>[5-9]\d(?:\.\d{{1,3}})?){PERCENT}"
    rf"|(?<![\d.])(?P<bare_level>[5-9]\d(?:\.\d{{1,3}})?){PERCENT}\s(?:confidence|level)\b",
    re.IGNORECASE,
)
_LIKE_A_LEVEL = re.compile(rf"(?<![\d.])(?:80|9\d(?:\.\d{{1,3}})?)(?={PERCENT})")


def level_of(label: re.Match[str]) -> float | None:
    """The confidence level in a match of `LABEL`, or of another pattern with a group whose name ends in “level”."""
    digits = next((found for name, found in label.groupdict().items() if found and name.endswith("level")), None)
    return float("0." + re.sub("[.,]", "", digits)) if digits else None


def with_levels(results: list[Result], text: str) -> list[Result]:
    """Each interval with a level. Journals state it once, so one without takes the last before it, or the next."""
    levels = _stated_levels(results, text)
    if not levels or not results[0].limits:
        return results
    places = sorted(levels)
    several = len(set(levels.values())) > 1
    by_place = {result.span.start: result for result in results}
    completed = []
    for result in results:
        place = places[max(bisect_right(places, result.span.start) - 1, 0)]
        warnings = result.warnings
        # A level in a heading, or just before the estimate, was meant for it. That of another result may not be,
        # unless each describes one arm.
        source = by_place.get(place)
        is_doubtful = place > result.span.start or (source and (source.compares_arms or result.compares_arms))
        if several and not result.level and is_doubtful:
            warnings += (f"The text has several levels, but none here. It is taken to be {100 * levels[place]:g}%.",)
        completed.append(replace(result, level=levels[place], warnings=warnings))
    return completed


def with_level_checked(result: Result, text: str) -> Result:
    """`result` with a warning if a percentage between its estimate and its limits could be their level, but is not."""
    level = result.level and round(100 * result.level, 6)
    percentages = _LIKE_A_LEVEL.findall(text, result.span.start, result.span.stop)
    others = [digits for digits in percentages if float(digits) not in map(float, result.printed)]
    if not result.limits or not others or level in list(map(float, percentages)):
        return result
    warning = f"The {others[0]}% beside the interval may be its level, but was not read as that. Check the level."
    return replace(result, warnings=(*result.warnings, warning))


def _stated_levels(results: list[Result], text: str) -> dict[int, float]:
    """Every level in `text`, by its place or that of its result."""
    taken = {place for result in results for place in result.span}
    stated = [(found.start(), level_of(found)) for found in _LEVELS.finditer(text) if found.start() not in taken]
    stated += [(result.span.start, result.level) for result in results]
    return {place: level for place, level in stated if level}
