"""What a column holds, judged by its heading in R, statsmodels, SAS, Stata or a spreadsheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache


class Role(Enum):
    """The content of a column. The value is its name in a message."""

    ESTIMATE = "estimates"
    LOG_RATIO = "log ratios"
    RATIO = "ratios"
    VAGUE = "values"  # The estimates only where a standard error or an interval follows, and nothing better does.
    SE = "standard errors"
    ROBUST_SE = "robust standard errors"
    LOWER = "lower limits"
    UPPER = "upper limits"
    LIMITS = "confidence limits"  # One heading over two columns.
    P = "p-values"
    STATISTIC = "test statistics"
    SPREAD = "variances or standard deviations"
    COUNT = "counts"
    OTHER = "other numbers"
    TEXT = "words"
    UNKNOWN = "unknown"


ESTIMATES = {Role.ESTIMATE, Role.LOG_RATIO, Role.RATIO}
UNCERTAINTIES = {Role.SE, Role.ROBUST_SE, Role.LOWER, Role.UPPER, Role.LIMITS}
MAY_HOLD_WORDS = {Role.UNKNOWN, Role.VAGUE, Role.TEXT}

RATIO_WORDS = (
    r"(?:hazard|haz|odds|risk|rate|incidence[- ]rate|win|prevalence|geometric mean)[ ._]{0,2}ratios?"
    r"|relative risks?(?! red)"
)
RATIO_LETTERS = r"a?(?:HR|OR|RR)|IRR|SHR|GMR"
_RATIO = rf"(?:{RATIO_WORDS}|{RATIO_LETTERS.lower()})"
NUMBERED = r"\b(?i:weeks?|days?|months?|years?|hours?|visit|cycle|dose|arm|part|stage|grade|type|table|study)"
"""Words whose number belongs to a name."""
_PERCENT = r"\d\d(?:[.,]\d+)? ?%"
_INTERVAL = r"(?:ci|c i|cl|conf(?:idence)?(?: (?:interval|int|limit|bound)s?)?|limits?|bound|interval)"
_SE = r"(?:se|s e|sem|(?:std|standard|st) ?err(?:or)?s?)"


def _limit(words: str, letters: str) -> str:
    return (
        rf"(?:{_PERCENT} )?(?:(?:ci|conf|hr|or) ?)?(?:{words})(?: ?(?:\d\d(?:[.,]\d+)? ?%?))?(?: ?{_INTERVAL})?"
        rf"|(?:asymp )?(?:{letters})(?:95)?"
    )


# Whole headings, in lower case and with spaces for dots and underscores. The first match counts.
_HEADINGS = {
    Role.ROBUST_SE: rf"(?:robust|san) {_SE}",
    Role.SE: rf"(?:log hr |naive )?{_SE}(?: ?\(\w+(?: \w+)?\)| (?:of )?(?:coef|diff|log ?[hor]r))?|error|bse",
    Role.LOG_RATIO: rf"(?:log|ln)[- ]?\(?(?:{_RATIO}|odds|ratio)\)?",
    Role.RATIO: rf"{_RATIO}|ratio|exp\((?:coef|est|estimate|b|beta)\)",
    Role.ESTIMATE: r"(?:(?:parameter|point) )?estimates?|est|coefs?|coeff|coefficients?|(?:mean )?diff(?:erence)?",
    Role.VAGUE: r"value|effect|b|beta|theta|mean|emmean|lsmean|response|prob|rate|\w+ trend|contrast|margin|dy/dx",
    Role.P: r"(?:adj |adjusted |raw )?p(?:[- ]?val(?:ue)?s?)?(?: adj)?|pr? ?\(? ?[<>] ?\|?\w+\|?\)?|sig|probt",
    Role.STATISTIC: r"(?:naive |robust )?[zt](?:[- ]?(?:value|ratio|score|stat|statistic)s?)?|statistic",
    Role.LOWER: _limit("lower|low|lo|lwr", "lcl|lci|ll|lb") + r"|\[0 0\d+|(?:0 5|1 25|2 5|5) ?%",
    Role.UPPER: _limit("upper|high|hi|upr", "ucl|uci|ul|ub") + r"|0 9\d+\]|(?:99 5|98 75|97 5|95) ?%",
    Role.LIMITS: rf"[\[(]?(?:(?:wald )?\d\d(?:[ ,]\d+)? ?% ?(?:wald |hazard ratio )?)?{_INTERVAL}[\])]?",
    Role.SPREAD: r"var|variances?|sd|s d|(?:std|standard|st) ?dev(?:iation)?s?",
    Role.COUNT: r"n|nobs|events|counts?|sample size|(?:num |den )?d ?f",
    Role.OTHER: r"(?:wald )?chi[- ]?sq(?:uared?)?|wald|f(?: value)?|(?:sum|mean) sq|alpha|null|se2|exp\(-coef\)"
    r"|adj (?:lower|upper)",
    Role.TEXT: r"label|adjustment|method|alternative",
}
# Words that identify a longer heading, such as “Two-sided p-value (log-rank)”.
_KEYWORDS = {
    Role.P: r"\bp(?:[- ]?val(?:ue)?s?)?\b|\bpr ?\(?[<>]|\bsignificance\b",
    Role.SE: rf"\b{_SE}\b",
    Role.LOWER: r"^lower\b(?! (?:dose|limb|is))|\blower (?:\d|limit|bound|conf|c[il]\b)|\blower\)?$",
    Role.UPPER: r"^upper\b(?! (?:dose|limb))|\bupper (?:\d|limit|bound|conf|c[il]\b)|\bupper\)?$",
    Role.SPREAD: r"\b(?:variances?|sd|standard deviations?)\b",
    Role.STATISTIC: r"\b[zt][- ]?(?:value|ratio|score|stat)|\bstatistics?\b|\bchi[- ]?sq|\bz$",
    Role.LOG_RATIO: rf"\b(?:log|ln)[- ]?\(?{_RATIO}\b",
    Role.RATIO: rf"\b(?:{RATIO_WORDS})\b|^(?:adjusted )?(?:{_RATIO}|ratio)\b",
    Role.ESTIMATE: r"\b(?:estimates?|estimated|diff|differences?|coefficients?|treatment effect)\b",
    Role.COUNT: r"^(?:n|no|number) (?:of|\()|\bsample size|\bdegrees of freedom",
}
_LONGEST = 100  # Characters that are looked at, which keeps the patterns quick.
_MOST_WORDS = 5  # As in “95% Hazard Ratio Confidence Limits”.


@dataclass(frozen=True)
class Heading:
    """A column's heading, where it stands in its line, and the cells under it once the rows have been read."""

    text: str
    role: Role
    start: int = 0
    end: int = 0
    cells: Sequence[str] = ()


def _simple(heading: str) -> str:
    return " ".join(re.sub(r"[._\"*`:]", " ", heading[:_LONGEST].lower()).split())


@lru_cache(maxsize=4096)
def exact_role(heading: str) -> Role:
    """The role of a heading that is nothing but a known term."""
    simple = _simple(heading)
    return next((role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, simple)), Role.UNKNOWN)


def role_of(heading: str) -> Role:
    """The role of a heading whose extent is certain, and which may hold other words too."""
    if (role := exact_role(heading)) != Role.UNKNOWN:
        return role
    simple = _simple(heading)
    return next((role for role, pattern in _KEYWORDS.items() if re.search(pattern, simple)), Role.UNKNOWN)


def spaced_headings(line: str) -> list[Heading]:
    """The headings of a line that only spaces divide: the longest known terms, and any other word by itself."""
    words = list(re.finditer(r"\S+", line))
    headings: list[Heading] = []
    while words:
        start = words[0].start()
        for count in range(min(_MOST_WORDS, len(words)), 0, -1):
            text = line[start : words[count - 1].end()]
            if count == 1 or ("  " not in text and exact_role(text) != Role.UNKNOWN):
                break
        headings.append(Heading(text, exact_role(text), start, start + len(text)))
        words = words[count:]
    return headings


def with_estimates_column(headings: list[Heading]) -> list[Heading]:
    """If no column is headed as estimates, the last vague heading before the standard errors or limits is."""
    roles = [heading.role for heading in headings]
    first = next((j for j, role in enumerate(roles) if role in UNCERTAINTIES), 0)
    vague = [j for j in range(first) if roles[j] == Role.VAGUE]
    # SPSS prints B, its standard error and then Exp(B).
    if vague and not set(roles[:first]) & ESTIMATES and not {Role.ESTIMATE, Role.LOG_RATIO} & set(roles):
        return [replace(h, role=Role.ESTIMATE) if j == vague[-1] else h for j, h in enumerate(headings)]
    return headings


def stated_level(text: str) -> float | None:
    """The confidence level that `text` states, as a level or by the two tails."""
    if found := re.search(r"\[0\.(0\d{1,4}) ", text):
        return round(1 - 2 * float(f"0.{found[1]}"), 6)
    tails = re.search(r"(?<![\d.])(\d(?:\.\d{1,3})?) ?%\W{1,40}(9\d(?:\.\d{1,3})?) ?%", text)
    if tails and round(float(tails[1]) + float(tails[2]), 6) == 100:
        return round(1 - float(tails[1]) / 50, 6)
    percent = r"(?<![\d.,])([5-9]\d(?:[.,]\d{1,3})?) ?(?:%|percent)[- ]?(?:wald|hazard|c\.?[il]\b|conf|lower|low\b)"
    found = re.search(percent, text, re.IGNORECASE) or re.search(
        r"(?:(?:lower|lcl)[ ._]{0,2}|level used: 0\.)([5-9]\d(?:\.\d{1,3})?|[5-9]\d{0,3})\b", text, re.IGNORECASE
    )
    return float("0." + re.sub("[.,]", "", found[1])) if found else None
