"""The words around a result, and whether they show it to be no comparison of arms or no confidence interval."""

import re
from bisect import bisect_left
from dataclasses import dataclass

from swcore.paste.published.levels import LABEL
from swcore.paste.published.scale_words import Term, abbreviations, terms_in
from swcore.paste.published.scanner import Numbers
from swcore.paste.published.sentences import VERB, sentences

REACH = 400
"""The characters on either side of a result that are looked at: a long sentence."""

_RANGES = (
    r"\b(?:IQRs?|inter-?quartile|(?<!in\s)(?<!above\s)(?<!below\s)ranges?|percentiles?|min(?:imum)?\W{1,3}max"
    r"|Q1\W{1,3}Q3|limits\sof\sagreement|prediction\sinterval)"
)
_KIND_OF_LIMITS = re.compile(rf"(?P<range>{_RANGES})|{LABEL}", re.IGNORECASE)
_DESCRIPTIVE = re.compile(r"(?i)\b(?:median|aged?|prevalence|sensitivity|specificity)\b")
_ARM_AFTER = re.compile(r"\s?[\w/%]{0,12}\s?(?:in\sthe\s[^.;()]{1,40}\s(?:group|arm)\b|with\s|for\s|on\s)")
_OF_PEOPLE = re.compile(r"\s?%\s?of\s(?:the\s|\d+\s)?(?:patients|participants|those|women|men|children|infants)")
_VERSUS = r"\b(?:vs?\.?|versus|compared\s(?:with|to))\s"
_HEADING_WORDS = re.compile(
    r"(?i)ratio|differen|change|slope|risk|efficacy|estimate|IQR|range|9\d ?%|(?-i:[HOR]R|[MR]D)\b"
)


@dataclass(frozen=True)
class Context:
    """A result's numbers, and the words of its sentence or row as far as the results on either side."""

    numbers: Numbers
    sentence: range
    before: str
    inside: str
    after: str
    earlier: str
    """The sentence up to the estimate, with any results in it."""
    is_row: bool
    """Whether it is the one result in a row of a list or a table."""
    heading: str
    """The heading above that row."""
    abbreviations: dict[str, str]
    """Those that the whole text defines for a scale."""

    @property
    def terms(self) -> list[Term]:
        """The terms for a scale in the words before the estimate."""
        return terms_in(self.before, self.abbreviations)

    @property
    def direct_term(self) -> Term | None:
        """The term directly before the estimate, if it states a scale."""
        return next((term for term in self.terms[-1:] if term.scale and term.ends(self.before)), None)

    @property
    def after_estimate(self) -> str:
        """The words that follow the estimate, without its interval."""
        rest = self.inside.removeprefix("-").removeprefix(self.numbers.estimate.lstrip("-"))
        unit = re.split(r"[(\[,;]|\s-?\d", rest)[0].rstrip()
        return unit + re.sub(r"^[^()\[\]]{0,25}[)\]]", "", self.after)

    @property
    def limits_called(self) -> str | None:
        """What the sentence or the heading last called a pair of limits: “range”, “interval” or nothing."""
        kinds = list(_KIND_OF_LIMITS.finditer(f"{self.heading} {self.earlier}"))
        if not kinds:
            return None
        return "range" if kinds[-1]["range"] else "interval"

    @property
    def is_descriptive(self) -> bool:
        """Whether the sentence speaks of a median, an age or the like."""
        return not self.is_row and bool(_DESCRIPTIVE.search(self.earlier))

    @property
    def depth(self) -> int:
        """How many brackets are open where the estimate stands."""
        return sum(map(self.earlier.count, "([")) - sum(map(self.earlier.count, ")]"))

    @property
    def is_in_brackets(self) -> bool:
        """Whether the estimate opens a bracket, or a part of one."""
        return bool(re.search(r"[(\[;]\s?(?:\w{1,5}\s?[=:,]?\s?)?\Z", self.before))

    def describes_one_arm(self, *, beside_comparison: bool) -> bool:
        """Whether a result without a stated scale is a median, is set against another, or is followed by its arm."""
        if self.is_row or re.search(r"\bby\s\Z", self.before):
            return False
        if self.is_in_brackets:  # It sums up the words before them, unless the other arm's follows.
            return bool(re.match(rf"[^()]{{0,15}}\]?\s{_VERSUS}(?:-?\d|\Z)", self.after))
        versus = re.search(rf"{_VERSUS}\Z", self.before) or re.search(rf"{_VERSUS}(?:-?\d|\Z)", self.after[:70])
        arm_after = beside_comparison and _ARM_AFTER.match(self.after_estimate)
        return bool(versus or arm_after or self.is_descriptive or _OF_PEOPLE.match(self.after_estimate))


def contexts_of(text: str, found: list[Numbers], *, as_list: bool) -> tuple[list[Context], list[str]]:
    """The words around each result, and the lines or sentences that hold none."""
    starts = [numbers.span.start for numbers in found]
    defined = abbreviations(text)
    contexts, others = [], []
    heading = ""
    for sentence in sentences(text, [numbers.span for numbers in found], by_line=as_list):
        words = text[sentence.start : sentence.stop].strip()
        members = found[bisect_left(starts, sentence.start) : bisect_left(starts, sentence.stop)]
        is_line = as_list or "\t" in words or not re.search(rf"\.\Z|\n|{VERB}", words)
        if words and not members:
            others.append(words)
            if is_line and _HEADING_WORDS.search(words):  # Other lines, such as “Secondary outcomes”, change nothing.
                heading = words[:REACH]
        is_row = is_line and len(members) == 1
        above = heading if is_row else ""
        for j, numbers in enumerate(members):
            start, stop = numbers.span.start, numbers.span.stop
            left = members[j - 1].span.stop if j else sentence.start
            right = members[j + 1].span.start if j + 1 < len(members) else sentence.stop
            before = text[max(left, start - REACH) : start].lstrip("\n")
            after = text[stop : min(right, stop + REACH)]
            earlier = text[max(sentence.start, start - REACH) : start]
            inside = text[start:stop]
            contexts.append(Context(numbers, sentence, before, inside, after, earlier, is_row, above, defined))
    return contexts, others
