"""The p-value that is printed beside a result."""

import re
from decimal import Decimal
from typing import Literal

from swcore.paste.published.context import Context
from swcore.paste.published.publication import PrintedP

_VALUE = (
    r"(?P<value>[01]?[.,]\d{1,20}|\d(?:\.\d{1,9})?(?=[eE]-|\s?[x×*]\s?10)|1(?![\d.,]))"
    r"(?:(?:[eE]|\s?[x×*]\s?10\^?\(?)-(?P<power>\d\d?)\)?)?"
)
_P = re.compile(
    r"(?<![^\W_])[pP](?:[-\s]?values?)?(?P<of>[\s_(]{0,2}(?:for\s)?[a-z][a-z\s-]{2,30}\)?)?[\s,]{0,2}"
    rf"(?P<relation><=|>=|=\s?<|[=<>≤≥⩽:]|(?<=value\s)|(?<=of\s)|(?<=was\s))\s?{_VALUE}"
)
_BARE = re.compile(rf"[)\]]?\s(?P<relation>[<>]?)\s?{_VALUE}\s*")
# These test something else than no effect, or are not the result's raw p-value.
_OTHER_TEST = re.compile(r"(?i)inferior|interaction|trend|heterogen|homogen|equivalen|correction|posterior")
_OTHER_VALUE = re.compile(r"(?i)margin|threshold|boundary|adjusted")  # These count only before the number.
# What may stand between a result and its p-value: punctuation, a unit, a test's name, another statistic.
_BETWEEN = re.compile(
    r"(?:[\s,;:()\[\]%]|\b\w{1,3}(?:\([\d, ]{1,9}\))?\s?=\s?-?[\d.]{1,9}+|[12]-"
    r"|(?!(?:and|but|vs|whereas|while)\b)[^\W\d][\w/’'-]*+)*+"
)
_MOST_BETWEEN = 45  # characters
_SIDES = {"one": 1, "1": 1, "two": 2, "2": 2}
_RELATIONS: dict[str, Literal["<", ">"]] = {"<": "<", "≤": "<", "⩽": "<", ">": ">", "≥": ">"}


def pvalue_of(context: Context) -> PrintedP | None:
    """The p-value between an estimate and its limits, or else right after the result, or else right before it."""
    if re.search(r"(?i)non-?\s?inferior", context.before) and "superiority" not in context.after:
        return None
    if found := _P.search(context.inside):
        return _printed(found)
    in_last_column = re.search(r"(?i)\bp(?:[- ]?value)?\W?$", context.heading) and _BARE.fullmatch(context.after)
    if in_last_column:
        return _printed(in_last_column)
    return _after(context.after) or _before(context.before)


def _after(after: str) -> PrintedP | None:
    start = 0
    for found in _P.finditer(after):
        between = after[start : found.start()]
        # After a closing bracket and more words, a p-value belongs to those words.
        new_subject = re.search(r"[)\]].*[a-z]{2,}\s[a-z]{2,}.*[(\[]", between, re.DOTALL)
        if len(between) > _MOST_BETWEEN or new_subject or not (start or _BETWEEN.fullmatch(between)):
            break
        if start and "superiority" not in after[start : found.end() + 20]:
            break
        if pvalue := _printed(found):
            return pvalue
        start = found.end()  # “P<0.001 for noninferiority; P=0.04 for superiority”
    return None


def _before(before: str) -> PrintedP | None:
    for found in _P.finditer(before):
        opens_bracket = before.count("(", 0, found.start()) > before.count(")", 0, found.start())
        if opens_bracket and re.fullmatch(r"[,;]\s[^\d()]{0,40}", before[found.end() :]):
            return _printed(found)
    return None


def _printed(found: re.Match[str]) -> PrintedP | None:
    """The p-value, unless the words beside it say that it tests something else."""
    lead = re.split(r"[,;(\[\d](?!-)", found.string[max(found.start() - 30, 0) : found.start()])[-1]
    tail = re.match(r"\s?[(\[,]?[^,;()\[\].=<]{0,40}", found.string[found.end() :])
    words = f"{lead} {found[0]} {tail[0] if tail else ''}"
    value = Decimal(found["value"].replace(",", ".")).scaleb(-int(found["power"] or 0))
    if _OTHER_VALUE.search(f"{lead} {found[0]}") or _OTHER_TEST.search(words):
        return None
    sided = re.search(r"(?i)(one|1|two|2)[-\s]{0,2}(?:sided|tailed)", words)
    sides = _SIDES[sided[1].lower()] if sided else None
    relation = next((_RELATIONS[sign] for sign in found["relation"] if sign in _RELATIONS), None)
    return PrintedP(relation or "=", value, sides) if value <= 1 else None
