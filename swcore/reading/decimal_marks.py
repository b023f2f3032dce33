"""Whole columns of text in Arrow: their missing values, and their numbers with the decimal mark that they prove."""

from dataclasses import dataclass
from string import ascii_letters
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swcore.common.arrays import Flags, Floats
from swcore.common.numerals import DASHES, GROUPING, NUMERAL, SPACES, Mark

Texts: TypeAlias = Any
"""An Arrow array of strings."""

MISSING = ("", ".", "NA", "N/A", "n/a", "na", "NaN", "nan", "NAN", "#N/A", "<NA>", "NULL", "null", "._")
_LETTERED_MISSING = tuple(f".{letter}" for letter in ascii_letters)  # SAS writes .A, and Stata .a
_PADDING = f" \t\r\n\u200b\ufeff\u3000{SPACES}"


def stripped(texts: Texts) -> Texts:
    """`texts` without the spaces around them."""
    return pc.utf8_trim(texts, _PADDING)


def cleaned(texts: Texts) -> Texts:
    """`texts` stripped, and null where they stand for a missing value."""
    return with_nulls(stripped(texts))


def with_nulls(texts: Texts) -> Texts:
    """Stripped `texts`, with null where they stand for a missing value."""
    return _only(texts, ~flags(pc.is_in(texts, pa.array(MISSING + _LETTERED_MISSING))))


def _only(texts: Texts, kept: Flags) -> Texts:
    return texts if kept.all() else pc.if_else(pa.array(kept), texts, None)


def _containing(texts: Texts, character: str) -> Flags:
    # A search through all the cells' bytes at once is many times faster, and mostly finds nothing.
    if any(character.encode() in bytes(chunk.buffers()[2] or b"") for chunk in getattr(texts, "chunks", [texts])):
        return flags(pc.match_substring(texts, character))
    return np.zeros(len(texts), dtype=bool)


def flags(values: Any) -> Flags:
    """Arrow truth values for NumPy, with null as false."""
    return np.asarray(pc.fill_null(values, False), dtype=bool)


def matching(texts: Texts, pattern: str) -> Flags:
    """Which of `texts` the pattern matches whole."""
    return flags(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


@dataclass(frozen=True)
class Numerals:
    """A column of text that may hold numbers, as it is `spelled` and as `texts` with ASCII signs and digits.

    For each decimal mark, `under` says which cells are numbers if that is the mark, and `holding` which contain it.
    """

    spelled: Texts
    texts: Texts
    present: Flags
    under: dict[Mark, Flags]
    holding: dict[Mark, Flags]

    @classmethod
    def of(cls, spelled: Texts) -> "Numerals":
        texts = spelled
        if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
            texts = pc.replace_substring_regex(texts, f"[{DASHES}]", "-")
            texts = pc.replace_substring_regex(texts, f"[{SPACES}]", " ")
            if matching(texts, ".*[０-９].*").any():  # as East Asian keyboards type them
                for wide, narrow in zip("０１２３４５６７８９．，", "0123456789.,", strict=True):
                    texts = pc.replace_substring(texts, wide, narrow)
        under = {mark: matching(texts, pattern) for mark, pattern in NUMERAL.items()}
        numeric = under["."] | under[","]
        holding = {mark: numeric & _containing(texts, mark) for mark in NUMERAL}
        return cls(spelled, texts, flags(pc.is_valid(texts)), under, holding)

    @property
    def numeric(self) -> Flags:
        """Which cells are numbers under either mark."""
        return self.under["."] | self.under[","]

    @property
    def proven(self) -> Mark | None:
        """The mark that most cells allow, where the two differ."""
        points, commas = (int(self.under[mark].sum()) for mark in (".", ","))
        if points == commas:
            return None
        return "." if points > commas else ","

    @property
    def marked(self) -> Flags:
        """Which cells are numbers with a point or a comma in them."""
        return self.holding["."] | self.holding[","]

    def first(self, among: Flags) -> str:
        """The first of some cells, to quote in a message."""
        return str(self.texts[int(among.argmax())].as_py())

    def hides_thousands(self) -> bool:
        """Whether cells such as 1.424 stand beside larger whole numbers such as 795, and nothing proves the mark.

        Real decimals come with cells like 1.42, or have three digits throughout. Codes such as 999 show nothing.
        """
        if self.proven or not self.holding["."].any():
            return False
        sizes = np.abs(self.values("."))
        whole = sizes[self.numeric & ~self.marked]
        whole = whole[~np.isin(whole, (0, 8, 9, 88, 98, 99, 888, 998, 999)) & (whole < 1000)]
        return len(whole) > 0 and bool(np.median(whole) > 2 * np.median(sizes[self.holding["."]]))

    def readable(self, mark: Mark) -> Flags:
        """Which cells are surely numbers under `mark`.

        Among 12.5 and 3.25, a 2,681 is more likely a typing error than thousands, unless some cell reads like 1,234.5.
        """
        grouped = self.under[mark] & self.holding["," if mark == "." else "."]
        fractions = self.holding[mark]
        if grouped.any() and fractions.any() and not (grouped & fractions).any():
            return self.under[mark] & ~grouped
        return self.under[mark]

    def values(self, mark: Mark) -> Floats:
        """The numbers under `mark`, with NaN for all other cells."""
        texts = _only(self.texts, self.readable(mark))
        if mark == "," and self.holding["."].any():
            texts = pc.replace_substring(texts, ".", "")
        if mark == ",":
            texts = pc.replace_substring(texts, ",", ".")
        try:
            numbers = pc.cast(texts, pa.float64())
        except pa.ArrowInvalid:
            numbers = pc.cast(pc.replace_substring_regex(texts, GROUPING["."], ""), pa.float64())
        return np.array(numbers, dtype=float)
