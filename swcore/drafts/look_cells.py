"""A plan's looks, cell by cell as the user typed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from swcore.boundaries.spending import PARAMETERS, SpendingName
from swcore.common.checks import as_list
from swcore.drafts.cells import Cell, Matrix, cells, is_empty, read_cell, read_fraction
from swcore.inputs.looks import Looks

_ONE_OR_EACH = ("information", "spending", "parameter", "times")


@dataclass(frozen=True)
class LookCells:
    """The fields of `Looks`. Each of the first four has one entry for all hypotheses, or one each.

    An empty cell is a look that skips a hypothesis, or no parameter. Without spending times, `times` has no rows.
    """

    information: Matrix
    spending: tuple[SpendingName, ...] = ("obrien_fleming",)
    parameter: tuple[Cell, ...] = ("",)
    times: Matrix = ()
    look_back: bool = False

    @classmethod
    def of(cls, looks: Looks) -> Self:
        """The cells that give exactly these looks."""
        times = _matrix(looks.times) if looks.times else ()
        parameter = _matrix(looks.parameter)[0]
        return cls(_matrix(looks.information), tuple(as_list(looks.spending)), parameter, times, looks.look_back)

    @classmethod
    def evenly_spaced(cls, count: int) -> Self:
        """So many looks at equal steps of information."""
        return cls((_even_fractions(count),))

    @property
    def count(self) -> int:
        """The number of looks, with the final one."""
        return len(self.information[0])

    @property
    def is_shared(self) -> bool:
        """Whether one schedule and one spending function serve all hypotheses."""
        return all(len(getattr(self, name)) <= 1 for name in _ONE_OR_EACH)

    def planned(self, j: int, look: int) -> Cell:
        """Hypothesis j's information at a look; empty if it is not analysed then, or if there is no such look."""
        line = self.information[j if len(self.information) > 1 else 0]
        return line[look] if look < len(line) else ""

    def looks(self) -> Looks:
        """The looks, or an InputError that names the cell at fault."""
        parameters = [None if is_empty(cell) else read_cell(cell, "The spending parameter") for cell in self.parameter]
        return Looks(
            _read_rows(self.information, "The information"),
            _unwrapped(self.spending),
            _unwrapped(parameters),
            times=_read_rows(self.times, "The spending time") if self.times else None,
            look_back=self.look_back,
        )

    # Editing. Each of these returns new cells.

    def with_count(self, count: int) -> Self:
        """With another number of looks. The final look stays last, and evenly spaced fractions stay so."""

        def resized(line: tuple[Cell, ...]) -> tuple[Cell, ...]:
            if line == _even_fractions(len(line)):
                return _even_fractions(count)
            padded = line[:-1] + ("",) * count
            return (*padded[: count - 1], line[-1])

        return replace(self, information=tuple(map(resized, self.information)), times=tuple(map(resized, self.times)))

    def for_each(self, hypotheses: int) -> Self:
        """With an entry for each of so many hypotheses in every field."""
        fields = {name: getattr(self, name) for name in _ONE_OR_EACH}
        repeated: dict[str, Any] = {name: each * hypotheses for name, each in fields.items() if len(each) == 1}
        return replace(self, **repeated)

    def shared(self) -> Self:
        """With the first hypothesis's schedule and spending function for all."""
        return self.reordered([0])

    def with_spending(self, j: int, name: SpendingName) -> Self:
        """With another spending function in entry j, and the usual value of its parameter."""
        parameter: Cell = float(PARAMETERS[name].usual) if name in PARAMETERS else ""
        return replace(self, spending=_with_entry(self.spending, j, name)).with_parameter(j, parameter)

    def with_parameter(self, j: int, parameter: Cell) -> Self:
        """With another spending parameter in entry j."""
        return replace(self, parameter=_with_entry(self.parameter, j, parameter))

    def with_times(self, wanted: bool) -> Self:
        """Without spending times, or with a row of them, still to be entered, for each row of information."""
        return replace(self, times=(("",) * self.count,) * len(self.information) if wanted else ())

    def added(self) -> Self:
        """With one more hypothesis, which has the looks of the last."""
        return self._changed(lambda each: (*each, each[-1]))

    def reordered(self, order: Sequence[int]) -> Self:
        """With just these hypotheses, in this order."""
        return self._changed(lambda each: tuple(each[j] for j in order))

    def _changed(self, change: Callable[[tuple[Any, ...]], tuple[Any, ...]]) -> Self:
        """With a change to each field that has an entry for each hypothesis."""
        fields = {name: getattr(self, name) for name in _ONE_OR_EACH}
        changed: dict[str, Any] = {name: change(each) for name, each in fields.items() if len(each) > 1}
        return replace(self, **changed)


def _even_fractions(count: int) -> tuple[Cell, ...]:
    return tuple((k + 1) / count for k in range(count))


def _with_entry(entries: tuple[Any, ...], j: int, entry: object) -> tuple[Any, ...]:
    return (*entries[:j], entry, *entries[j + 1 :])


def _matrix(values: object) -> Matrix:
    """One value, one row or several rows as rows of cells, which are empty for None."""
    return cells(np.array(values, dtype=float, ndmin=2))


def _read_rows(matrix: Matrix, what: str) -> Any:
    rows = []
    for j, line in enumerate(matrix):
        whose = f" of hypothesis {j + 1}" if len(matrix) > 1 else ""
        at = f"{what}{whose} at look"
        rows.append([None if is_empty(cell) else read_fraction(cell, f"{at} {k + 1}") for k, cell in enumerate(line)])
    return _unwrapped(rows)


def _unwrapped(entries: Sequence[Any]) -> Any:
    """A single entry serves all hypotheses, and `Looks` takes that without a list around it."""
    return entries[0] if len(entries) == 1 else entries
