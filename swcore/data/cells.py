"""Whole columns of text turned into numbers, with the decimal mark that they prove."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from swcore.data.numerals import DASHES, GROUPING, NUMERAL, SPACES, Mark
from swcore.inputs.types import Flags, Floats

Texts: TypeAlias = Any
"""An Arrow array of strings."""

MISSING = ("", ".", "NA", "N/A", "n/a", "na", "NaN", "nan", "NAN", "#N/A", "<NA>", "NULL", "null", "._")
_SAS_MISSING = tuple(f".{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
_PADDING = f" \t\r\n\u200b\ufeff\u3000{SPACES}"


def trimmed(texts: Texts) -> Texts:
    """`texts` without the spaces around them."""
    return pc.utf8_trim(texts, _PADDING)


def cleaned(texts: Texts) -> Texts:
    """`texts` trimmed, and null where they stand for a missing value."""
    texts = trimmed(texts)
    return pc.if_else(pc.is_in(texts, pa.array(MISSING + _SAS_MISSING)), None, texts)


def flags(values: Any) -> Flags:
    """Arrow truth values for NumPy, with null as false."""
    return np.asarray(pc.fill_null(values, False), dtype=bool)


def matching(texts: Texts, pattern: str) -> Flags:
    """Which of `texts` the pattern matches whole."""
    return flags(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


@dataclass(frozen=True)
class Numerals:
    """A cleaned column of text, and which of its cells are numbers under each decimal mark."""

    texts: Texts
    present: Flags
    under: dict[Mark, Flags]

    @classmethod
    def of(cls, texts: Texts) -> "Numerals":
        if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
            texts = pc.replace_substring_regex(texts, f"[{DASHES}]", "-")
            texts = pc.replace_substring_regex(texts, f"[{SPACES}]", " ")
        under = {mark: matching(texts, pattern) for mark, pattern in NUMERAL.items()}
        return cls(texts, flags(pc.is_valid(texts)), under)

    @property
    def numeric(self) -> Flags:
        """Which cells are numbers under either mark."""
        return self.under["."] | self.under[","]

    @property
    def proven(self) -> Mark | None:
        """The mark that most cells allow, where the two differ."""
        points, commas = (int(self.under[mark].sum()) for mark in (".", ","))
        return None if points == commas else "." if points > commas else ","

    def holding(self, character: str) -> Flags:
        """Which cells are numbers with `character` in them."""
        return self.numeric & flags(pc.match_substring(self.texts, character))

    def readable(self, mark: Mark) -> Flags:
        """Which cells are surely numbers under `mark`.

        Among 12.5 and 3.25, a 2,681 is more likely a slip than thousands, unless some cell reads like 1,234.5.
        """
        grouped = self.under[mark] & self.holding("," if mark == "." else ".")
        if grouped.any() and (fractions := self.holding(mark)).any() and not (grouped & fractions).any():
            return self.under[mark] & ~grouped
        return self.under[mark]

    def values(self, mark: Mark) -> Floats:
        """The numbers under `mark`, with NaN for all other cells."""
        texts = pc.if_else(pa.array(self.readable(mark)), self.texts, None)
        if mark == "," and self.holding(".").any():
            texts = pc.replace_substring(texts, ".", "")
        if mark == ",":
            texts = pc.replace_substring(texts, ",", ".")
        try:
            numbers = pc.cast(texts, pa.float64())
        except pa.ArrowInvalid:
            numbers = pc.cast(pc.replace_substring_regex(texts, GROUPING["."], ""), pa.float64())
        return np.array(numbers, dtype=float)
