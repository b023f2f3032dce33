"""Whether the words around an estimate call it a ratio, a difference or a relative reduction."""

import re
from dataclasses import dataclass

from swcore.paste.published.context import Context
from swcore.paste.published.publication import Result, Scale
from swcore.paste.published.sentences import VERB

_ADJECTIVES = r"(?:(?:un)?adjusted|estimated|stratified|crude|pooled|common|overall|the|an?)"
# The first kind that matches at a place counts. “other” and “change” look like a scale but state none.
_TERMS = {
    "log": r"(?i:log|ln)[-\s]?\(?(?:(?i:(?:hazard|odds|risk|rate)[-\s]ratios?|odds|ratio)|[HOR]R)\)?",
    "reduction": r"(?i:(?:relative|proportional)[-\s](?:(?:risk|rate|hazard)\s)?reductions?"
    r"|reductions?\sin\s(?:the\s)?relative\s(?:risk|hazard)"
    r"|(?:vaccine|protective)\s(?:efficacy|effectiveness|efficacies)"
    r"|(?:1|one)\s?(?:-|minus)\s?(?:the\s)?(?:\w+\sratio|relative\srisk|I?[HOR]R))|r?VE",
    "percent_reduction": r"RRR|(?i:efficacy(?=\sagainst))",
    "ratio": r"(?i:(?:(?:sub)?hazards?|median|haz\.?|odds?|risks?|rates?|win|prevalence"
    r"|incidence|density|treatment|means?|GMT|GMC|time)"
    r"[-\s_]{0,2}ratios?|relative[-\s](?:risks?|rates?|hazards?|odds)|win\sodds"
    r"|ratios?\sof\s(?:[a-z-]{2,12}\s){0,3}(?:means|changes?)"
    r"|ratios?\s(?:to|vs\.?|versus)\s(?:placebo|control)|fold[-\s](?:change|difference|increase|rise)s?)"
    rf"|(?i:(?:(?<=[(\[,;:])|(?<=[(\[,;:]\s)|^|{_ADJECTIVES}\s)ratio(?=[\s,:=]{{0,3}}(?:of\s|was\s)?$))",
    "letters": r"(?:[aAcmsS]|cs|adj|a[sS])?[HO]Rs?|(?:[ac]|adj)?RRs?|[HOR]R_?adj|[aA]?IRRs?|aPR|GMT?Rs?|ETR",
    "other": r"(?i:ratios?|relative\s(?:difference|change|increase)s?|heart\srate|respiratory\srate|response\srate"
    r"|correlation\scoefficients?"
    r"|excess\s\w+\s(?:risk|ratio)|differences?\s(?:between|in|of)\s(?:the\s)?\w+\sratios)"
    r"|[a-zA-Z][A-Z]{0,2}R(?=[\s,:=]{0,3}$)",
    "difference": r"(?i:differences?|diff\b\.?|absolute\s(?:(?:risk|rate)\s)?(?:reduction|increase)s?)"
    r"|[aSW]?MDs?|a?RDs?|ETDs?|LSMD|Δ",
    "change": r"(?i:change|slope)",  # That of an endpoint on the log scale is a ratio.
    "coefficient": r"(?i:coefficient|beta)|β|(?:[bBdg])(?=\s?=)|(?i:cohen.s\sd|hedges.?\sg)",
}
_SCALES: dict[str, Scale] = {
    "log": "log ratio",
    "reduction": "reduction",
    "percent_reduction": "reduction",
    "ratio": "ratio",
    "letters": "ratio",
    "difference": "difference",
    "coefficient": "difference",
}
_TERM = re.compile("|".join(rf"(?P<{kind}>(?<![^\W_])(?:{terms})(?![^\W\d]))" for kind, terms in _TERMS.items()))
_ABBREVIATION = re.compile(r"\s?[(\[](?!CIs?\b|S[DE]M?\b|IQR)([a-z]{0,3}[A-Z][A-Za-z]{1,5})[)\]]")
# What may stand between a term and its estimate, if the term is to count as directly before it.
_DIRECTLY = re.compile(
    r"(?:\s?[(\[][^()\[\]]{1,45}[)\]]|,?\s\d\d\s?%\s?CI|\s(?:of|was|were|is|being|between\s(?:the\s)?\w+)\b|[\s,;:=(\[)\]-]){0,9}"
)
_PART_OF_STUDY = re.compile(r"\s(?:trial|stud|substud|cohort|population|analys|set\b|subset|group|end\s?point|data)")
_LINKED = re.compile(r"(?:\b(?:was|were|is|of|being)\s|[:=,]\s?)\(?\Z")
_RATIO_UNIT = re.compile(r"[\s-]?(?:times|fold)\b")
# No ratio has a unit.
_UNIT = re.compile(
    r"\s?(?:%|per\s?cent|(?:mm\s?Hg|[kmµμn]?g|[mµμ]?mol|m?[lL]|[cm]?m|ms|s|h|min\w*|(?:hour|day|week|month|year|point|unit)s?"
    r"|bpm|beats|breaths|letters|pp)\b)"
)


@dataclass(frozen=True)
class Term:
    """Words for a scale, and where they stand. `kind` is a key of `_TERMS`."""

    kind: str
    start: int
    end: int

    @property
    def scale(self) -> Scale | None:
        """The scale that the words state, if any."""
        return _SCALES.get(self.kind)


def abbreviations(text: str) -> dict[str, str]:
    """The kind of each word that `text` defines, as in “mortality rate ratio (MRR)” or “heart rate (HR)”."""
    pairs = ((_ABBREVIATION.match(text, term.end()), term.lastgroup) for term in _TERM.finditer(text))
    defined = {short[1]: kind for short, kind in pairs if short and kind and kind != "change"}
    if re.search("(?i)vaccin", text):  # Elsewhere, a drug's “efficacy” may be the rate of cure in one arm.
        defined |= dict.fromkeys(("efficacy", "Efficacy", "effectiveness", "Effectiveness"), "percent_reduction")
    return defined


def terms_in(words: str, defined: dict[str, str]) -> list[Term]:
    """The terms in `words`, in their order. An abbreviation means what the text defines it as."""
    terms = []
    for term in _TERM.finditer(words):
        if term[0] not in defined and not re.match(r"\+|-(?:pos|neg|QoL)", words[term.end() : term.end() + 4]):
            abbreviation = _ABBREVIATION.match(words, term.end())
            terms.append(Term(term.lastgroup or "", term.start(), (abbreviation or term).end()))
    taken = {place for term in terms for place in range(term.start, term.end)}
    for word in re.finditer(r"(?<![\w-])[^\W\d]+", words):
        if word[0] in defined and word.start() not in taken:
            terms.append(Term(defined[word[0]], *word.span()))
    return sorted(terms, key=lambda term: term.end)


def is_direct(term: Term, before: str) -> bool:
    """Whether a term stands directly before the estimate that follows `before`."""
    return bool(_DIRECTLY.fullmatch(before, term.end))


def direct_term(before: str, defined: dict[str, str]) -> Term | None:
    """The term that ends the words `before` an estimate, if it states a scale."""
    terms = terms_in(before, defined)
    return terms[-1] if terms and terms[-1].scale and is_direct(terms[-1], before) else None


def stated_term(result: Result, context: Context, defined: dict[str, str]) -> Term | None:
    """The term that gives a result its scale: directly before it, or else right after it, or else further back."""
    before, after = context.before, context.after_estimate
    direct = direct_term(before, defined)
    if direct and _is_possible(direct, result, before, after):
        return direct
    if kind := _kind_after(result, after, defined):
        return Term(kind, len(before), len(before))
    for term in reversed(terms_in(before, defined)):
        if term.kind == "other":
            return None
        if term.scale and _is_possible(term, result, before, after) and _reaches(term, before):
            return term
    return None


def _kind_after(result: Result, after: str, defined: dict[str, str]) -> str | None:
    """The kind of term in “2.2 times (…)” or “a 23% (…) relative risk reduction”."""
    if _RATIO_UNIT.match(after) and min(result.printed) > 0:
        return "ratio"
    following = re.sub(r"^\s?(?:%|per\s?cent)?[\s)\]]*", "", after)
    terms = terms_in(following, defined)
    if not result.percent or not terms or terms[0].start or terms[0].scale not in ("reduction", "difference"):
        return None
    return terms[0].kind if _is_possible(terms[0], result, following, after) else None


def _is_possible(term: Term, result: Result, words: str, after: str) -> bool:
    """Whether the numbers and their unit allow what a term says. HR is also the heart rate."""
    if term.kind == "letters":
        return result.estimate > 0 and min(result.printed) >= 0 and not _UNIT.match(after)
    if term.kind == "ratio":
        return not _UNIT.match(after) or (is_direct(term, words) and not result.percent)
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


def implied_scale(result: Result, context: Context, previous: Result | None, defined: dict[str, str]) -> Scale | None:
    """The scale of a row's heading, or of the result before, as in “the odds ratios were 1.2 (…) and 1.4 (…)”."""
    terms = terms_in(context.before, defined)
    with_unit = _UNIT.match(context.after_estimate)
    if context.is_row:
        scale = _heading_scale(context.heading, defined)
        speaks_of_difference = with_unit or any(term.kind in ("difference", "change") for term in terms)
        return None if scale == "ratio" and speaks_of_difference else scale
    if not previous or terms or re.search(VERB, context.before):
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


def _heading_scale(heading: str, defined: dict[str, str]) -> Scale | None:
    """The scale that a heading sets for the rows below it. One that names two sets none."""
    scales = {term.scale for term in terms_in(heading, defined) if term.scale}
    return scales.pop() if len(scales) == 1 else None
