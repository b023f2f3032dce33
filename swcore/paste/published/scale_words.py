"""The terms for a scale, such as “hazard ratio”, “MD” or “vaccine efficacy”, and where they stand in a text."""

import re
from dataclasses import dataclass

from swcore.paste.published.publication import Scale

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

    def ends(self, words: str) -> bool:
        """Whether it ends the `words` that it was found in, and so stands directly before the estimate after them."""
        return bool(_DIRECTLY.fullmatch(words, self.end))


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
