"""Published text without its typesetting, and divided into sentences."""

import re
import unicodedata

from swcore.common.numerals import DASHES, SPACES

VERB = (
    r"(?<!who )(?<!that )(?<!which )\b(?:was|were|is|are|had|has|have|did|showed|occurred|died|resulted|led|remained"
    r"|differed|developed|experienced|reported|achieved|demonstrated|yielded|favou?red|fell|rose)\b"
)
"""Verbs that show a sentence, as opposed to the label of a table's row."""

_ABBREVIATIONS = (
    r"(?<!\bvs)(?<!\bv)(?<!\bal)(?<!\be\.g)(?<!\bi\.e)(?<!\b[Cc]\.[Ii])(?<!\bS\.E)(?<!\b[Nn]o)(?<!\b[Ss]td)"
)
FULL_STOP = re.compile(
    rf"{_ABBREVIATIONS}[.!?](?=\s+(?:[A-Z\d(\[•]|[a-z]{{1,3}}[A-Z])|\s*\Z)|\n\n"
    r"|(?:(?<=[a-z]{5})|(?<=\)))\.(?=[A-Z][a-z]{1,20}\s[a-z])"  # Copied text often loses the space.
)
# A line break that no wrapping made: beside a table's row, or between a closing number and a capital.
_END_OF_ROW = re.compile(r"\t[^\n\t]*\n|\n(?=[^\n\t]*\t)|(?<=[)\]\d])\n(?=[a-z]?[A-Z•]|- [A-Z])")

# The words that say how to read a result. Some PDF viewers copy a break in them as a hyphen and a space.
_KEY_WORDS = r"(?i)hazards?|ratios?|confidence|intervals?|differences?|relative|reductions?|efficacy|percent|absolute"
# A hyphen after or before these belongs to the word, even at the end of a line.
_COMPOUND = r"(?i)(?:all|non|one|two|end|per|to|co|self|high|low|log|between|follow|placebo)-.*|.*-(?:free|related|to)"
# Some publishers' PDFs copy an equals sign as ¼.
_SIGNS = str.maketrans(dict.fromkeys(DASHES, "-") | dict.fromkeys(SPACES, " ") | {"{": "[", "}": "]", "¼": "="})
_DIGITS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8, "nine": 9}
_DIGIT = "|".join(_DIGITS)
_LEVEL_IN_WORDS = re.compile(
    rf"\b(?P<tens>[Ee]ighty|[Nn]inety)(?:[\s{DASHES}-]{{1,2}}(?P<units>{_DIGIT}))?(?:\spoint\s(?P<tenths>{_DIGIT}))?"
    r"(?=[\s-]per\s?cent)"
)


def unwrapped(text: str) -> str:
    """`text` with single spaces and tabs, plain letters, levels in digits, and no word divided by a line break."""
    typeset = "[\ufb00-\ufb06\uff01-\uff5e]|(?<=CI)[₀-₉.]+"
    text = re.sub(typeset, lambda signs: unicodedata.normalize("NFKC", signs[0]), text)
    text = _LEVEL_IN_WORDS.sub(_in_digits, text)
    text = re.sub("[\u2002-\u2006\u2008\u200a\u3000]", " ", text).replace('"', "").replace("|", "\t")
    text = re.sub(f"[ \t{SPACES}]{{2,}}", lambda gap: "\t" if "\t" in gap[0] else " ", text)
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(map(str.strip, text.splitlines()))).strip()
    text = re.sub(rf"(?<![\d%])(?<![\d%]\s)−[ {SPACES}](?=\.?\d)", "−", text)  # Some journals space a minus sign.
    return re.sub(r"\b([^\W\d]{1,30})[-‐]([ \n])([a-z]{2,30})", _rejoined, text)


def _in_digits(level: re.Match[str]) -> str:
    tens = 80 if level["tens"].lower() == "eighty" else 90
    return f"{tens + _DIGITS.get(level['units'], 0) + _DIGITS.get(level['tenths'], 0) / 10:g}"


def _rejoined(broken: re.Match[str]) -> str:
    left, gap, right = broken.groups()
    if re.fullmatch(_KEY_WORDS, left + right):
        return left + right
    if gap == " ":
        return broken[0]
    return f"{left}-{right}" if re.fullmatch(_COMPOUND, f"{left}-{right}") or left.isupper() else left + right


def with_plain_signs(text: str) -> str:
    """`text` with ASCII dashes, spaces and decimal points. Every character keeps its place."""
    return re.sub(r"(?<=\d)[·•⋅∙](?=\d)|(?<=[=<>])·(?=\d)", ".", text).translate(_SIGNS)


def is_list_of_results(text: str, spans: list[range]) -> bool:
    """Whether the results at `spans` stand one to a line, each after its label, rather than in sentences."""
    last_line = text.rpartition("\n")[2]
    ends_wrapped = last_line.endswith(".") and (
        not last_line[0].isupper() or last_line.count(")") > last_line.count("(")
    )
    if ends_wrapped or re.search(VERB, text[: spans[-1].start]):
        return False
    line_end = -1
    for span in spans:
        if span.start < line_end or "\n" in text[span.start : span.stop]:
            return False
        line_start = text.rfind("\n", 0, span.start) + 1
        after = text[span.stop :].partition("\n")[0]
        line_end = span.stop + len(after)
        line = text[line_start:line_end]
        if line.endswith(".") or line.count("(") != line.count(")") or len(re.findall(r"[a-z]{3,}", after)) > 3:
            return False
    return True


def is_prose(text: str) -> bool:
    """Whether `text` is sentences: it has a verb, and a word for every two numbers at least."""
    words = re.findall(r"[^\W\d]{2,}", text)
    return bool(re.search(VERB, text)) and 2 * len(words) >= len(re.findall(r"\d[\d.·]*", text))


def sentences(text: str, spans: list[range], *, by_line: bool) -> list[range]:
    """The sentences of `text`, or its lines. None ends inside one of `spans`."""
    breaks = re.finditer("\n", text) if by_line else [*FULL_STOP.finditer(text), *_END_OF_ROW.finditer(text)]
    inside = {place for span in spans for place in span[1:]}
    ends = sorted({found.end() for found in breaks} - inside | {len(text)})
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)]
