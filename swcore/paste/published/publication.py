"""A published text, and the results that were found in it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Scale = Literal["difference", "ratio", "log ratio", "reduction", "increase"]
"""A reduction is 1 − ratio, as a vaccine's efficacy is. An increase is ratio − 1, as a signed percent change is."""


@dataclass(frozen=True)
class PrintedP:
    """A p-value with its printed digits. `sides` is 1 or 2 where the text says so."""

    relation: Literal["=", "<", ">"]
    value: Decimal
    sides: int | None = None

    def __str__(self) -> str:
        return f"p {self.relation} {self.value:g}"


@dataclass(frozen=True)
class Result:
    """An estimate with its interval or its standard error. The numbers are as printed, with their digits."""

    span: range
    """Where it stands in the text."""
    name: str
    estimate: Decimal
    limits: tuple[Decimal, Decimal] | None = None
    error: Decimal | None = None
    percent: bool = False
    scale: Scale | None = None
    level: float | None = None
    pvalue: PrintedP | None = None
    compares_arms: bool = True
    """False where it seems to describe one arm, as a median survival does."""
    is_fall: bool = False
    """Whether the words give it its sign, as in “0.6 points lower”."""
    may_be_relative: bool = False
    """Whether it is a percentage whose words allow it to stand for a ratio, as those of “12% lower” do."""
    warnings: tuple[str, ...] = ()
    """Those that come from the words around it. `consistency.py` adds those that come from its numbers."""

    @property
    def printed(self) -> tuple[Decimal, ...]:
        """The estimate, and its limits if it has any."""
        return self.estimate, *(self.limits or ())

    @property
    def whole(self) -> int:
        """What a reduction is a part of: 100 if it is a percentage, or else 1."""
        return 100 if self.percent or max(map(abs, self.printed)) > 1 else 1

    @property
    def values(self) -> tuple[float, ...]:
        """The estimate and its limits as they are tested: whatever stands for a ratio becomes that ratio."""
        if self.scale == "reduction":
            estimate, *limits = (float(1 - value / self.whole) for value in self.printed)
            return estimate, *reversed(limits)
        if self.scale == "increase":
            return tuple(float(1 + value / 100) for value in self.printed)
        if self.scale == "ratio" and self.percent:
            return tuple(float(value / 100) for value in self.printed)
        return tuple(map(float, self.printed))

    @property
    def is_ratio(self) -> bool:
        """Whether `values` are ratios."""
        return self.scale in ("ratio", "reduction", "increase")

    @property
    def possible_scales(self) -> tuple[Scale, ...]:
        """The scales that its numbers allow."""
        scales: list[Scale] = ["difference"]
        if self.limits and self.limits[0] > 0:
            scales.append("ratio")
        if self.limits and self.limits[1] < self.whole and (self.percent or self.scale == "reduction"):
            scales.append("reduction")
        if self.limits and self.limits[0] > -100 and self.percent and self.may_be_relative and not self.is_fall:
            scales.append("increase")
        if self.scale == "log ratio":
            scales.append("log ratio")
        return tuple(scales)


@dataclass(frozen=True)
class Unread:
    """Numbers that look like a result but cannot be used, with a sentence on why."""

    span: range
    reason: str


@dataclass(frozen=True)
class Publication:
    """A text without the line breaks inside its words, what it holds, and phrases on how it was read."""

    text: str
    results: tuple[Result, ...]
    unread: tuple[Unread, ...] = ()
    notes: tuple[str, ...] = ()
