"""The looks of a group sequential plan: when each hypothesis is analysed, and how it spends its α."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from swcore.boundaries.schedule import LEAST_GROWTH, Schedule
from swcore.boundaries.spending import Spending, SpendingName, checked_spending
from swcore.common.arrays import Floats
from swcore.common.checks import MAX_HYPOTHESES, checked_alpha, entries, is_list, positive, same_length
from swcore.common.messages import InputError, counted, shown

MAX_LOOKS = 10

Row = tuple[float | None, ...]
"""A number for each look, with None where the hypothesis is not analysed."""
Rows = Row | tuple[Row, ...]
"""One row for all hypotheses, or a row each."""


@dataclass(frozen=True, init=False)
class Looks:
    """When a trial's hypotheses are analysed, and how each spends its α over those looks.

    Parameters
    ----------
    information : the planned fractions, events or subjects at each look, with the final look last. One row for all
        hypotheses or a row each, with None where a hypothesis is not analysed.
    spending : "obrien_fleming" or "pocock" (both Lan–DeMets), "hwang_shih_decani" or "power". One for all, or one each.
    parameter : γ for "hwang_shih_decani", and ρ for "power". One for all, or one each.
    times : spending times from 0 to 1, shaped as `information`, where they are not the information fractions.
        A hypothesis's last look spends all that is left, whatever its time.
    look_back : whether a hypothesis that is passed more α may be rejected on the data of an earlier look.

    Examples
    --------
    >>> Looks([0.5, 1]).boundaries(0.025).round(3)
    array([2.963, 1.969])
    """

    information: Rows
    spending: SpendingName | tuple[SpendingName, ...]
    parameter: float | tuple[float | None, ...] | None
    times: Rows | None
    look_back: bool

    def __init__(
        self,
        information: Sequence[Any] | Floats,
        spending: str | Sequence[str] = "obrien_fleming",
        parameter: float | Sequence[float | None] | None = None,
        *,
        times: Sequence[Any] | Floats | None = None,
        look_back: bool = False,
    ) -> None:
        if not isinstance(look_back, bool | np.bool_):
            raise InputError(f"look_back is {shown(look_back)}. Give True or False.")
        object.__setattr__(self, "information", checked_rows(information, "information"))
        object.__setattr__(self, "spending", _as_plain(spending, "The spending functions"))
        object.__setattr__(self, "parameter", _as_plain(parameter, "The spending parameters"))
        object.__setattr__(self, "times", None if times is None else checked_rows(times, "spending time"))
        object.__setattr__(self, "look_back", bool(look_back))

        count = self._row_count
        self.check_count(count)
        for j in range(count):
            self.spending_of(j)
            _check_information(row_of(self.information, j), _whose(self.information, j))
            if self.times is not None:
                _check_times(row_of(self.times, j), row_of(self.information, j), _whose(self.times, j))
        for look in range(self.count):
            if all(row_of(self.information, j)[look] is None for j in range(count)):
                raise InputError(f"No hypothesis is analysed at look {look + 1}. Give its information, or remove it.")

    @property
    def count(self) -> int:
        """The number of looks, with the final one."""
        return len(row_of(self.information, 0))

    @property
    def _lists(self) -> dict[str, Sequence[object]]:
        """Whatever was given with one entry for each hypothesis."""
        rows = {"rows of information": self.information, "rows of spending times": self.times}
        values = {"spending functions": self.spending, "spending parameters": self.parameter}
        lists: dict[str, Sequence[object]] = {what: table for what, table in rows.items() if table and has_rows(table)}
        return lists | {what: value for what, value in values.items() if isinstance(value, tuple)}

    @property
    def _row_count(self) -> int:
        """The number of hypotheses, or 1 if they all have the same looks and spending."""
        return next(map(len, self._lists.values()), 1)

    def check_count(self, count: int) -> None:
        """Refuse lists that have not one entry for each of `count` hypotheses."""
        for what, given in self._lists.items():
            same_length(given, count, what)

    def spending_of(self, j: int) -> Spending:
        """The spending function of hypothesis j."""
        name = self.spending[j] if isinstance(self.spending, tuple) else self.spending
        parameter = self.parameter[j] if isinstance(self.parameter, tuple) else self.parameter
        differ = isinstance(self.spending, tuple) or isinstance(self.parameter, tuple)
        return checked_spending(name, parameter, f" of hypothesis {j + 1}" if differ else "")

    def boundaries(self, alpha: float) -> Floats:
        """One hypothesis's critical z-score at each look, if it has all of the one-sided `alpha`.

        There is a row for each hypothesis if their looks or spending differ, with NaN where one is not analysed.
        """
        return one_row_if_alike(boundaries_at(self, checked_alpha(alpha), [()] * self._row_count))


def information_table(looks: Looks | None, count: int) -> Floats:
    """The planned information at [hypothesis, look], with NaN where one is not analysed. No looks are a single one."""
    information = looks.information if looks else (1.0,)
    return np.array([row_of(information, j) for j in range(count)], dtype=float)


def one_row_if_alike(table: Floats) -> Floats:
    """A table with a row for each hypothesis, or just its first row if that serves all."""
    alike = all(np.array_equal(row, table[0], equal_nan=True) for row in table)
    return table[0] if alike else table


def boundaries_at(looks: Looks, alpha: float, observed: Sequence[Row]) -> Floats:
    """The critical z-score for all of α at [hypothesis, look], after each hypothesis's `observed` information."""
    table = np.full((len(observed), looks.count), np.nan)
    for j, so_far in enumerate(observed):
        analysed, schedule = schedule_of(looks, j, so_far)
        table[j, list(analysed)] = schedule.boundaries(alpha)
    return table


def schedule_of(looks: Looks, j: int, observed: Row = ()) -> tuple[tuple[int, ...], Schedule]:
    """The looks at which hypothesis j is analysed, and its schedule. `observed` replaces the plan's first looks.

    The spending time is the information over the planned final information, unless the plan gives times.
    """
    planned = row_of(looks.information, j)
    last, final = max(by_look(planned).items())
    amounts = by_look((*observed, *planned[len(observed) :]))
    information, times = [0.0], [0.0]
    for k, amount in amounts.items():
        given_time = row_of(looks.times, j)[k] if looks.times else None
        time = 1 if k == last else min(given_time or amount / final, 1)
        # A look to come may be planned at less than has been observed. It then adds nothing.
        information.append(amount if k < len(observed) else max(amount, information[-1] * LEAST_GROWTH))
        times.append(max(time, times[-1]))
    return tuple(amounts), Schedule(tuple(information[1:]), tuple(times[1:]), looks.spending_of(j))


def has_rows(rows: Rows) -> bool:
    """Whether there is a row for each hypothesis."""
    return isinstance(rows[0], tuple)


def row_of(rows: Any, j: int) -> Row:
    """Hypothesis j's row."""
    row: Row = rows[j] if has_rows(rows) else rows
    return row


def by_look(row: Row) -> dict[int, float]:
    """A row's numbers by their looks, without the looks that do not analyse the hypothesis."""
    return {look: amount for look, amount in enumerate(row) if amount is not None}


def checked_rows(given: object, what: str) -> Rows:
    """One row of positive numbers, or rows of one length. NaN counts as None, since that is how pandas holds it."""
    if not is_list(given) or not (outer := entries(given, f"The {what}")):
        raise InputError(f"The {what} is {shown(given)}. Give a list with a number for each look, such as [0.5, 1].")
    if not any(map(is_list, outer)):
        return _checked_row(outer, what, "")
    if not all(map(is_list, outer)) or len(outer) > MAX_HYPOTHESES:
        raise InputError(
            f"The {what} must be one list for all hypotheses, or a list for each of up to {MAX_HYPOTHESES}."
        )
    rows = tuple(
        _checked_row(entries(row, f"The {what}"), what, f" of hypothesis {j + 1}") for j, row in enumerate(outer)
    )
    for j, row in enumerate(rows):
        if len(row) != len(rows[0]) or not row:
            raise InputError(
                f"The {what} of hypothesis {j + 1} has {counted(len(row), 'look')}, and that of the first has "
                f"{len(rows[0])}. Give each an entry for every look, with None where it is not analysed."
            )
    return rows


def check_rising(row: Row, what: str) -> None:
    """Refuse information that does not rise from each look to the next. `what` starts the message."""
    for (before, earlier), (after, later) in pairwise(by_look(row).items()):
        if later < earlier * LEAST_GROWTH * (1 - 1e-12):
            raise InputError(
                f"{what} is {earlier:g} at look {before + 1} and {later:g} at look {after + 1}, but it must rise by at "
                f"least {LEAST_GROWTH - 1:.1%}. Enter the total so far at each look, with the looks in order."
            )


def _checked_row(values: list[Any], what: str, whose: str) -> Row:
    if len(values) > MAX_LOOKS:
        raise InputError(f"There are {len(values)} looks, and up to {MAX_LOOKS} are possible. Remove some.")
    return tuple(
        None
        if value is None or (isinstance(value, float) and math.isnan(value))
        else positive(value, f"The {what}{whose} at look {k + 1}")
        for k, value in enumerate(values)
    )


def _as_plain(given: Any, what: str) -> Any:
    """One value, or a tuple of them, in Python's types rather than NumPy's."""
    values = entries(given, what) if is_list(given) else [given]
    plain = tuple(value.item() if isinstance(value, np.generic) else value for value in values)
    return plain if is_list(given) else plain[0]


def _whose(rows: Rows, j: int) -> str:
    return f" of hypothesis {j + 1}" if has_rows(rows) else ""


def _check_information(row: Row, whose: str) -> None:
    amounts = [amount for amount in row if amount is not None]
    if not amounts:
        raise InputError(f"The information{whose} is empty at every look. Give it for at least one.")
    check_rising(row, f"The information{whose}")
    if amounts[-1] < 1 - 1e-9:
        raise InputError(
            f"The information{whose} ends at {amounts[-1]:g}, but fractions must end at 1. Add the final look."
        )


def _check_times(times: Row, information: Row, whose: str) -> None:
    if len(times) != len(information):
        raise InputError(
            f"There are {counted(len(times), 'spending time')}{whose} for {counted(len(information), 'look')}. "
            "Give one for each look."
        )
    used = []
    for k in by_look(information):
        time = times[k]
        if time is None or time > 1:
            raise InputError(
                f"The spending time{whose} at look {k + 1} is {'empty' if time is None else f'{time:g}'}. "
                "Enter a fraction above 0 and up to 1."
            )
        used.append(time)
    if any(later <= earlier for earlier, later in pairwise(used)):
        raise InputError(f"The spending times{whose} do not rise from look to look. Enter rising fractions up to 1.")
