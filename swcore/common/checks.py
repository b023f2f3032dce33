"""Checks on numbers, lists and names, with messages that say which entry is at fault."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from swcore.common.messages import InputError, shown

MAX_HYPOTHESES = 16
MAX_NAME_LENGTH = 200
_SMALLEST_ALPHA = 1e-100  # a small share of this is still within the range of a float

_Option = TypeVar("_Option", bound=str)


def number(value: object, what: str) -> float:
    """`value` as a finite float. Text and truth values are refused, not converted."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} is {shown(value)}, which is not a number. Enter a number.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{what} is {result}. Enter a finite number.")
    return result


def positive(value: object, what: str) -> float:
    """`value` as a float above zero."""
    result = number(value, what)
    if result <= 0:
        raise InputError(f"{what} is {result:g}. Enter a number above 0.")
    return result


def whole(value: object, what: str, low: int, high: int) -> int:
    """`value` as a whole number from `low` to `high`."""
    result = number(value, what)
    if not result.is_integer() or not low <= result <= high:
        raise InputError(f"{what} is {result:,.10g}. Enter a whole number from {low:,} to {high:,}.")
    return int(result)


def checked_alpha(value: object) -> float:
    """A one-sided significance level."""
    alpha = number(value, "α")
    if 0 < alpha < _SMALLEST_ALPHA:
        raise InputError(f"α is {alpha:g}, but the smallest level is {_SMALLEST_ALPHA:g}. The usual one is 0.025.")
    if not _SMALLEST_ALPHA <= alpha < 0.5:
        fix = f"For {alpha:g}%, enter {alpha / 100:g}." if 0.5 <= alpha < 50 else "The usual level is 0.025."
        raise InputError(f"α is {alpha:g}, but a one-sided level lies above 0 and below 0.5. {fix}")
    return alpha


def option(value: object, what: str, allowed: Sequence[_Option]) -> _Option:
    """The member of `allowed` that `value` equals."""
    for candidate in allowed:
        if isinstance(value, str) and value == candidate:
            return candidate
    raise InputError(f"{what} is {shown(value)}. Choose one of: {', '.join(allowed)}.")


def is_list(value: object) -> bool:
    """Whether `value` holds several entries rather than being one."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def as_list(values: Any) -> list[Any]:
    """One entry or several, as a list."""
    return list(values) if is_list(values) else [values]


def entries(values: Any, what: str) -> list[Any]:
    """The entries of an ordered collection; a table gives its rows."""
    if not is_list(values) or isinstance(values, Mapping | Set):
        raise InputError(f"{what} must be a list with one entry for each hypothesis, not {shown(values)}.")
    return list(np.asarray(values)) if hasattr(values, "__array__") else list(values)


def square_rows(values: object, size: int, what: str) -> list[list[Any]]:
    """The cells of the `what` matrix, which must have a row and a column for each of `size` hypotheses."""
    rows = entries(values, f"The {what} matrix") if is_list(values) else [values]
    cells = [entries(row, f"A row of the {what} matrix") if is_list(row) else [row] for row in rows]
    fix = f"Give a {size} × {size} matrix: a row and a column for each hypothesis."
    if len(cells) != size:
        raise InputError(f"The {what} matrix has {len(cells)} rows for {size} hypotheses. {fix}")
    for place, row in enumerate(cells, start=1):
        if len(row) != size:
            raise InputError(f"The length of row {place} of the {what} matrix is {len(row)}. {fix}")
    return cells


def same_length(values: Sequence[object], count: int, what: str) -> None:
    """Refuse a list that has not one entry for each hypothesis: lengths are never recycled."""
    if len(values) != count:
        raise InputError(
            f"The number of {what} is {len(values)}, but the number of hypotheses is {count}. "
            "Give one for each hypothesis."
        )


def hypothesis_names(names: object, count: int, limit: int = MAX_HYPOTHESES) -> tuple[str, ...]:
    """Distinct names for `count` hypotheses; H1, H2, … where none are given."""
    if not 1 <= count <= limit:
        fix = "Give at least one." if count < 1 else "Remove some, or split them into families."
        raise InputError(f"There are {count} hypotheses, and 1 to {limit} are possible. {fix}")
    if names is None:
        return tuple(f"H{j + 1}" for j in range(count))
    given = entries(names, "The names")
    same_length(given, count, "names")
    seen: dict[str, int] = {}
    for place, name in enumerate(given, start=1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"Hypothesis {place} has no name (it is {shown(name)}). Give it a name in text.")
        if len(name) > MAX_NAME_LENGTH:
            raise InputError(f"The name of hypothesis {place} is too long. Keep it to {MAX_NAME_LENGTH} characters.")
        first = seen.setdefault(name.strip(), place)
        if first != place:
            raise InputError(f"Hypotheses {first} and {place} are both named {shown(name)}. Rename one of them.")
    return tuple(str(name) for name in given)


def texts(values: object, what: str) -> tuple[str, ...]:
    """A list of sentences as a tuple."""
    given = list(values) if isinstance(values, list | tuple) else None
    if given is None or not all(isinstance(entry, str) for entry in given):
        raise InputError(f"{what} must be a list of texts, not {shown(values)}.")
    return tuple(given)


def instance(value: object, kind: type, what: str) -> None:
    """Refuse an argument of the wrong class."""
    if not isinstance(value, kind):
        raise InputError(f"{what} is of type {type(value).__name__}. Build it with {kind.__name__}(…).")
