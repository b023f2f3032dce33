"""Pasted text as lines, without what a console or a document adds to them."""

import re

from swcore.common.messages import InputError

# Room for a whole SAS listing, or for the covariance of forty coefficients.
MAX_CHARACTERS = 50_000
MAX_LINES = 1_000
MAX_NUMBERS = 4_000

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u00ad\0]|\x1b\\[[0-9;]{0,20}m")
_PROMPT = r">+( .*)?|In \[\d+\]:.*|Out\[\d+\]:|\. [a-z]{2,}.*|```\w*|\"\"\"|<class '.*|(<[a-z]{3,5}> *)+"
_RULE = r"(?=.*(?:---|===))[-=_+|: ]*"
_DECORATION = re.compile(f"(?:{_PROMPT}|{_RULE})?")
_BROKEN_HEADING = re.compile(r"\t\"?(Standard|Parameter|Hazard|Wald|Point)\n(Error|Estimate|Ratio|Chi-Square)\"?")


def visible_text(text: str) -> str:
    """`text` with plain line breaks and without invisible characters, unless it is too long."""
    if not isinstance(text, str):
        raise InputError(f"The text is of type {type(text).__name__}. Pass it as one string.")
    if len(text) > MAX_CHARACTERS or len(text.strip().splitlines()) > MAX_LINES:
        raise InputError(
            f"The text is longer than {MAX_CHARACTERS:,} characters or {MAX_LINES:,} lines. Paste only the estimates "
            "or their matrix; data on subjects belong on the Subject data page."
        )
    if len(re.findall(r"\d[\d.]*", text)) > MAX_NUMBERS:
        raise InputError(f"The text holds more than {MAX_NUMBERS:,} numbers. Paste only the estimates or their matrix.")
    text = "\n".join(text.splitlines()).replace("\u00ad\n", "")  # A soft hyphen shows where a word was divided.
    return _INVISIBLE.sub("", text)


def pasted_lines(text: str) -> list[str]:
    """The lines of `text`. Prompts, rules and a tibble's types become empty lines, which still divide the rest."""
    text = _BROKEN_HEADING.sub(r"\t\1 \2", visible_text(text))  # A browser copies the line break in SAS's headings.
    text = re.sub(r"(?<=\d)·(?=\d)", ".", re.sub(r"(?<!\S)− (?=\d)", "−", text))
    lines = [re.sub(r"^(##|#>) ?", "", line) for line in text.splitlines()]
    if any(re.match(r"# \S+ (with )?\d+ more rows|\[\d+ rows x | ?\[ reached ", line) for line in lines):
        raise InputError("The printout is cut short. Print all its rows and columns and paste it again.")
    return ["" if _DECORATION.fullmatch(line.strip()) else line for line in lines]
