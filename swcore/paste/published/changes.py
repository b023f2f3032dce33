"""Whether the words make a number the size of a fall, or a percentage a relative change or one arm's proportion."""

import re

from swcore.paste.published.context import Context
from swcore.paste.published.levels import PERCENT
from swcore.paste.published.publication import Result

_FALL = r"\b(?:reduc|decreas|lower|declin|fell|cut\b|shorten|dropp)"
_RISE = r"\b(?:increas|rais|rose|improv|lengthen|prolong)"
_FALL_IN_CLAUSE = rf"{_FALL}(?:(?!{_RISE})[^()]){{0,90}}"
_FALL_BEFORE = re.compile(rf"{_FALL_IN_CLAUSE}\bby\s\Z|\b(?:reduction|decrease)s?\s(?:in\s[^(),;]{{1,60}}\s)?of\s\Z")
_UNIT = rf"(?:{PERCENT}|[\s-]?[\w/]+(?:\s(?:per\s\w+|points?|Hg))?)?[\s)\]]*(?:risk\s)?"
_FALL_AFTER = re.compile(rf"{_UNIT}(?:lower|less|fewer|shorter|smaller|reduction|decrease)\b")
_REDUCTION = re.compile(r"(?i)reduction|(?<!self-)efficacy(?!\s(?:end|outcome|analys|popul))|effectiveness|protect")
_RELATIVE_BEFORE = re.compile(rf"(?i)\b(?:relative|ratios?|GMRs?)\b|{_RISE}[^()]{{0,90}}\b(?:by|of)\s\Z")
_RELATIVE_AFTER = re.compile(rf"{_UNIT}(?:higher|greater|more|longer|larger|increase|relative|effective)")
_COMPARISON = re.compile(r"(?i)differ|change|effect|gain\b|benefit|excess|absolute|improv|increas|\b(?:by|than|ARR)\b")
_CLAUSE = 110  # The characters before an estimate in which its verb is looked for.


def is_fall(context: Context, previous: Result | None) -> bool:
    """Whether the words say that the endpoint fell by the estimate, as in “0.6 points lower” or “fell 2-fold”."""
    before, after = context.before[-_CLAUSE:], context.after_estimate
    if previous and previous.is_fall and before.endswith("by ") and not re.search(_RISE, before):
        return True  # As in “reduced pain by 2 (…) and fear by 3 (…)”.
    if re.match(r"[\s-]?fold", after) and re.search(rf"{_FALL_IN_CLAUSE}\Z", before):
        return True
    return bool(_FALL_BEFORE.search(before) or _FALL_AFTER.match(after))


def may_be_relative(result: Result, context: Context, previous: Result | None) -> bool:
    """Whether a percentage may stand for a ratio."""
    if not result.percent:
        return "RRR" in context.before[-12:]
    reduces = is_fall(context, previous) or (result.estimate > 0 and _REDUCTION.search(context.before))
    follows_reduction = previous and previous.scale == "reduction"
    is_called_so = _RELATIVE_BEFORE.search(context.before[-_CLAUSE:]) or _RELATIVE_AFTER.match(context.after_estimate)
    return bool(reduces or follows_reduction or is_called_so)


def is_proportion(result: Result, context: Context) -> bool:
    """Whether a result is a percentage of which its sentence makes no comparison, as a response rate is."""
    is_plain = result.percent and not result.may_be_relative and min(result.printed) >= 0
    return is_plain and not context.is_row and not _COMPARISON.search(f"{context.earlier} {context.after}")
