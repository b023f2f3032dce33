"""What the words say that an estimate is: a ratio, a difference, a relative change, a fall or one arm's proportion."""

import re

from swcore.paste.published.context import Context
from swcore.paste.published.levels import PERCENT
from swcore.paste.published.publication import Result, Scale
from swcore.paste.published.scale_words import Term, terms_in
from swcore.paste.published.sentences import VERB

_PART_OF_STUDY = re.compile(r"\s(?:trial|stud|substud|cohort|population|analys|set\b|subset|group|end\s?point|data)")
_LINKED = re.compile(r"(?:\b(?:was|were|is|of|being)\s|[:=,]\s?)\(?\Z")
_RATIO_UNIT = re.compile(r"[\s-]?(?:times|fold)\b")
# No ratio has a unit.
_UNIT = re.compile(
    r"\s?(?:%|per\s?cent|(?:mm\s?Hg|[kmµμn]?g|[mµμ]?mol|m?[lL]|[cm]?m|ms|s|h|min\w*|(?:hour|day|week|month|year|point|unit)s?"
    r"|bpm|beats|breaths|letters|pp)\b)"
)

_FALL = r"\b(?:reduc|decreas|lower|declin|fell|cut\b|shorten|dropp)"
_RISE = r"\b(?:increas|rais|rose|improv|lengthen|prolong)"
_FALL_IN_CLAUSE = rf"{_FALL}(?:(?!{_RISE})[^()]){{0,90}}"
_FALL_BEFORE = re.compile(rf"{_FALL_IN_CLAUSE}\bby\s\Z|\b(?:reduction|decrease)s?\s(?:in\s[^(),;]{{1,60}}\s)?of\s\Z")
_ANY_UNIT = rf"(?:{PERCENT}|[\s-]?[\w/]+(?:\s(?:per\s\w+|points?|Hg))?)?[\s)\]]*(?:risk\s)?"
_FALL_AFTER = re.compile(rf"{_ANY_UNIT}(?:lower|less|fewer|shorter|smaller|reduction|decrease)\b")
_REDUCTION = re.compile(r"(?i)reduction|(?<!self-)efficacy(?!\s(?:end|outcome|analys|popul))|effectiveness|protect")
_RELATIVE_BEFORE = re.compile(rf"(?i)\b(?:relative|ratios?|GMRs?)\b|{_RISE}[^()]{{0,90}}\b(?:by|of)\s\Z")
_RELATIVE_AFTER = re.compile(rf"{_ANY_UNIT}(?:higher|greater|more|longer|larger|increase|relative|effective)")
_COMPARISON = re.compile(r"(?i)differ|change|effect|gain\b|benefit|excess|absolute|improv|increas|\b(?:by|than|ARR)\b")
_CLAUSE = 110  # The characters before an estimate in which its verb is looked for.


def stated_term(result: Result, context: Context) -> Term | None:
    """The term that gives a result its scale: directly before it, or else right after it, or else further back."""
    before, after = context.before, context.after_estimate
    direct = context.direct_term
    if direct and _is_possible(direct, result, before, after):
        return direct
    if kind := _kind_after(result, after, context.abbreviations):
        return Term(kind, len(before), len(before))
    for term in reversed(context.terms):
        if term.kind == "other":
            return None
        if term.scale and _is_possible(term, result, before, after) and _reaches(term, before):
            return term
    return None


def _kind_after(result: Result, after: str, abbreviations: dict[str, str]) -> str | None:
    """The kind of term in “2.2 times (…)” or “a 23% (…) relative risk reduction”."""
    if _RATIO_UNIT.match(after) and min(result.printed) > 0:
        return "ratio"
    following = re.sub(r"^\s?(?:%|per\s?cent)?[\s)\]]*", "", after)
    terms = terms_in(following, abbreviations)
    if not result.percent or not terms or terms[0].start or terms[0].scale not in ("reduction", "difference"):
        return None
    return terms[0].kind if _is_possible(terms[0], result, following, after) else None


def _is_possible(term: Term, result: Result, words: str, after: str) -> bool:
    """Whether the numbers and their unit allow what a term says. HR is also the heart rate."""
    if term.kind == "letters":
        return result.estimate > 0 and min(result.printed) >= 0 and not _UNIT.match(after)
    if term.kind == "ratio":
        return not _UNIT.match(after) or (term.ends(words) and not result.percent)
    if term.scale == "reduction":
        # A negative “reduction” may be a reduction that is printed with its sign.
        sign_unclear = result.estimate < 0 and "reduction" in words[term.start : term.end].lower()
        is_fraction = (term.kind == "reduction" or min(result.printed) <= 0) and not _UNIT.match(after)
        return (result.percent or is_fraction) and not sign_unclear and "percentage" not in after[:12]
    return True


def _reaches(term: Term, before: str) -> bool:
    """Whether a term speaks of an estimate that comes some words later, as in “the odds ratio for death was 0.8”."""
    between = before[term.end :]
    outside_brackets = re.sub(r"\([^()]*\)|\[[^\[\]]*\]|9\d\.\d+%\s(?:CI|conf)", "", between)
    if term.kind == "coefficient" or re.search(r";|\b(?:but|whereas|while)\b|, and\b|\d\.\d", outside_brackets):
        return False
    if len(re.findall(VERB, outside_brackets)) > 1 or re.search(r"\bby\s\Z", between):
        return False  # Another clause has begun, or the number is a change in what the term names.
    if term.kind == "ratio":
        return True
    if term.kind == "reduction" and _PART_OF_STUDY.match(between):
        return False  # As in “the vaccine efficacy cohort”.
    if term.kind == "letters":
        return bool(re.match(r"\s(?:for|of|in|with|vs|versus|comparing|was|were)\b|\s?[(\[]", between))
    if term.kind == "percent_reduction":
        return bool(re.match(r"\s(?:against|of|in|was)\b", between) and _LINKED.search(between))
    # “There was no difference between the groups (0.92, …)” does not say that 0.92 is one.
    in_passing = re.search(r"(?i)\b(?:no|significant|any)\s(?:\S+\s)?\Z", before[: term.start])
    return bool(_LINKED.search(between)) and not (term.kind == "difference" and in_passing)


def implied_scale(result: Result, context: Context, previous: Result | None) -> Scale | None:
    """The scale of a row's heading, or of the result before, as in “the odds ratios were 1.2 (…) and 1.4 (…)”."""
    if context.is_row:
        scales = {term.scale for term in terms_in(context.heading, context.abbreviations) if term.scale}
        speaks_of_difference = any(term.kind in ("difference", "change") for term in context.terms)
        if scales == {"ratio"} and (speaks_of_difference or _UNIT.match(context.after_estimate)):
            return None
        return scales.pop() if len(scales) == 1 else None  # A heading that names two scales sets none.
    if not previous or context.terms or re.search(VERB, context.before):
        return None
    return previous.scale if _continues(previous.scale, result, context) else None


def _continues(scale: Scale | None, result: Result, context: Context) -> bool:
    """Whether a result is the next in a list on `scale`. Words such as “and coverage” may name another measure."""
    with_unit = _UNIT.match(context.after_estimate)
    in_list = re.search(r"(?:\band|\bvs?\.?|[(\[;,:])\s?\Z", context.before)
    next_in_list = re.search(r"(?:\band|[)\]],)\s\Z", context.before)
    continues = {
        "ratio": min(result.printed) > 0 and not with_unit and in_list,
        "reduction": result.percent and in_list,
        "difference": min(result.printed) <= 0 or (with_unit and in_list) or next_in_list,
    }
    return bool(continues.get(scale or ""))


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
