"""A family of hypotheses with its covariance and plan, cell by cell as the user typed it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Literal, Self, TypeVar

import numpy as np

from swcore.inference.standardise import standardise
from swcore.inputs.checks import MAX_HYPOTHESES, hypothesis_names, positive, shown
from swcore.inputs.covariance import cell_name, checked_covariance, correlation, from_spreads
from swcore.inputs.design import MAX_DESIGN_HYPOTHESES, Design, allocation_factor
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates, subjects
from swcore.inputs.numerals import parse_number
from swcore.inputs.plan import Direction, Plan, Test, checked_alpha
from swcore.inputs.types import Floats

Cell = str | float
"""Text as it was typed, or a computed number at full precision."""

Form = Literal["sigma", "vcov", "standard_errors", "design_sigma", "outcomes"]
FORM_NAMES: dict[Form, str] = {
    "sigma": "Per-subject Σ̂ with n",
    "vcov": "Covariance of the estimates",
    "standard_errors": "Standard errors with correlations",
    "design_sigma": "Per-subject Σ",
    "outcomes": "Outcome SDs with correlations",
}
SPREADS: dict[Form, str] = {"standard_errors": "standard error", "outcomes": "standard deviation"}
"""The forms whose matrix holds correlations, and what stands beside it."""

STAND_IN = (
    "These estimates are the design’s assumed effects at its planned n, not results. Replace them with the trial’s."
)
"""The note on an analysis that was started from a design. It goes when an estimate is changed."""

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Row:
    """One hypothesis. `value` is its estimate or, in a design, its true effect."""

    name: str
    value: Cell = ""
    margin: Cell = 0.0
    direction: Direction = "higher"
    weight: Cell = 1.0
    spread: Cell = ""


@dataclass(frozen=True)
class Worksheet:
    """`scale` is n in an analysis and the allocation ratio in a design. `notes` came with the estimates."""

    rows: tuple[Row, ...]
    matrix: tuple[tuple[Cell, ...], ...]
    form: Form
    scale: Cell = ""
    test: Test = "signed_wald"
    alpha: Cell = 0.025
    notes: tuple[str, ...] = ()

    @classmethod
    def of_estimates(cls, estimates: Estimates, plan: Plan) -> Self:
        """The sheet that gives exactly these estimates."""
        rows = _rows(estimates.names, estimates.theta, plan)
        return cls(rows, cells(estimates.vcov), "vcov", estimates.n or "", plan.test, plan.alpha, estimates.notes)

    @classmethod
    def of_design(cls, design: Design, plan: Plan, allocation: float = 1.0) -> Self:
        """The sheet that gives exactly this design."""
        rows = _rows(design.names, design.effects, plan)
        return cls(rows, cells(design.sigma), "design_sigma", allocation, plan.test, plan.alpha, design.notes)

    @property
    def forms(self) -> tuple[Form, ...]:
        """The forms that this sheet can take."""
        return ("design_sigma", "outcomes") if self.is_design else ("sigma", "vcov", "standard_errors")

    @property
    def is_design(self) -> bool:
        """Whether the values are assumed effects rather than estimates."""
        return self.form in ("design_sigma", "outcomes")

    @property
    def limit(self) -> int:
        """The most hypotheses that the sheet can hold."""
        return MAX_DESIGN_HYPOTHESES if self.is_design else MAX_HYPOTHESES

    @property
    def value_name(self) -> str:
        """What the values are."""
        return "effect" if self.is_design else "estimate"

    @property
    def typed_names(self) -> list[str]:
        """The names as they stand, even if empty or repeated."""
        return [row.name for row in self.rows]

    # Reading. Each of these raises an InputError about its own part of the sheet.

    def names(self) -> tuple[str, ...]:
        """The hypotheses' names."""
        return hypothesis_names(self.typed_names, len(self.rows), self.limit)

    def column(self, field: Literal["value", "margin", "weight", "spread"]) -> list[float]:
        """One number for each hypothesis."""
        what = {"value": self.value_name, "spread": SPREADS.get(self.form)}.get(field, field)
        named = zip(self.names(), self.rows, strict=True)
        return [read_cell(getattr(row, field), f"The {what} of {shown(name)}") for name, row in named]

    def level(self) -> float:
        """α."""
        return checked_alpha(read_cell(self.alpha, "α"))

    def shares(self) -> Floats:
        """The weights, scaled to sum to 1."""
        return Plan(weights=self.column("weight")).weights_for(len(self.rows))

    def plan(self) -> Plan:
        """The plan."""
        return Plan(self.test, self.shares(), self.column("margin"), [row.direction for row in self.rows], self.level())

    def plan_for(self, names: Sequence[str]) -> tuple[Plan, bool]:
        """What carries over to hypotheses with these names, and whether that is the whole plan, matched by name."""
        own = self.typed_names
        with suppress(InputError):
            if sorted(own) == sorted(names):
                return self.reordered([own.index(name) for name in names]).plan(), True
        return Plan(self.test, alpha=self.level()), False

    def estimates(self) -> Estimates:
        """The estimates of an analysis."""
        n = None if self.scale == "" and self.form != "sigma" else self._n()
        covariance, notes = self._checked()
        return Estimates(self.column("value"), covariance, self.names(), notes=notes, n=n)

    def design(self) -> Design:
        """The assumptions of a design."""
        sigma, notes = self._checked()
        return Design(self.column("value"), sigma, self.names(), notes=notes)

    def check(self) -> None:
        """Refuse a covariance that is wrong in itself, or that the directions of benefit make unusable."""
        covariance = self.design().sigma if self.is_design else self.estimates().vcov
        plan = Plan(margins=self.column("margin"), direction=[row.direction for row in self.rows])
        standardise(np.array(self.column("value")), covariance, self.names(), plan)

    def allocation(self) -> float:
        """Treated subjects for each control, in a design."""
        return positive(read_cell(self.scale, "The allocation ratio"), "The allocation ratio")

    def _n(self) -> float:
        return subjects(read_cell(self.scale, "The number of subjects n"))

    def _factor(self, form: Form) -> float:
        """What turns the entered covariance into Var(θ̂) in an analysis, and into Σ in a design."""
        if form == "sigma":
            return 1 / self._n()
        return allocation_factor(self.allocation()) if form == "outcomes" else 1.0

    def _checked(self) -> tuple[Floats, tuple[str, ...]]:
        # Check before scaling, so that messages quote the numbers as they were typed.
        covariance, repairs = checked_covariance(self._entered(), self.names())
        return covariance * self._factor(self.form), self.notes + repairs

    def _entered(self) -> Floats:
        names, what = self.names(), "correlation" if self.form in SPREADS else "covariance"
        matrix = [
            [read_cell(cell, cell_name(what, names, i, j)) for j, cell in enumerate(line)]
            for i, line in enumerate(self.matrix)
        ]
        if self.form in SPREADS:
            return from_spreads(self.column("spread"), matrix, names, SPREADS[self.form])
        return np.array(matrix)

    # Editing. Each of these returns a new sheet.

    def with_row(self, j: int, **changes: Any) -> Self:
        """With some cells of hypothesis j changed."""
        notes = tuple(note for note in self.notes if note != STAND_IN or "value" not in changes)
        return replace(self, rows=_put(self.rows, j, replace(self.rows[j], **changes)), notes=notes)

    def with_column(self, field: str, values: Sequence[Cell] | Floats) -> Self:
        """With one cell of every hypothesis changed."""
        sheet = self
        for j, value in zip(range(len(self.rows)), values, strict=True):
            sheet = sheet.with_row(j, **{field: value if isinstance(value, str) else float(value)})
        return sheet

    def with_cells(self, edits: dict[tuple[int, int], Cell]) -> Self:
        """With cells of the matrix changed, each also in its mirror image unless that is given too."""
        both = {(j, i): cell for (i, j), cell in edits.items()} | edits
        matrix = tuple(
            tuple(both.get((i, j), cell) for j, cell in enumerate(line)) for i, line in enumerate(self.matrix)
        )
        return replace(self, matrix=matrix)

    def converted(self, form: Form) -> Self:
        """The same covariance in another form."""
        covariance = self._entered() * (self._factor(self.form) / self._factor(form))
        if form not in SPREADS:
            return replace(self, form=form, matrix=cells(covariance))
        for name, variance in zip(self.names(), np.diag(covariance), strict=True):
            if variance <= 0:
                raise InputError(f"The variance of {shown(name)} must be above 0 before it can be converted.")
        converted = replace(self, form=form, matrix=cells(correlation(covariance)))
        return converted.with_column("spread", np.sqrt(np.diag(covariance)))

    def relabelled(self, form: Form) -> Self:
        """The same cells, taken to be in another form."""
        return replace(self, form=form).with_column("spread", [""] * len(self.rows))

    def added(self) -> Self:
        """With one more hypothesis, whose value and covariances are still to be entered."""
        hypothesis_names(None, len(self.rows) + 1, self.limit)
        taken = set(self.typed_names)
        name = next(f"H{k}" for k in count(len(self.rows) + 1) if f"H{k}" not in taken)
        try:
            weight = float(np.mean(self.column("weight")))
        except InputError:
            weight = 1.0
        last: tuple[Cell, ...] = ("",) * len(self.rows) + (1.0 if self.form in SPREADS else "",)
        matrix = (*((*line, "") for line in self.matrix), last)
        return replace(self, rows=(*self.rows, Row(name, weight=weight)), matrix=matrix)

    def reordered(self, order: Sequence[int]) -> Self:
        """With just these hypotheses, in this order."""
        matrix = tuple(tuple(self.matrix[i][j] for j in order) for i in order)
        return replace(self, rows=tuple(self.rows[j] for j in order), matrix=matrix)


def read_cell(cell: Cell, what: str) -> float:
    """The number in a cell."""
    return parse_number(cell, what) if isinstance(cell, str) else cell


def cell_text(cell: Cell, digits: int = 7) -> str:
    """A cell as the grid shows it."""
    return cell if isinstance(cell, str) else f"{cell + 0.0:.{digits}g}"


def cells(matrix: Floats) -> tuple[tuple[Cell, ...], ...]:
    """A matrix as cells."""
    return tuple(tuple(line) for line in matrix.tolist())


def _rows(names: Sequence[str], values: Floats, plan: Plan) -> tuple[Row, ...]:
    size = len(names)
    weights = [1.0] * size if plan.weights is None else plan.weights_for(size).tolist()
    columns = (names, values.tolist(), plan.margins_for(size).tolist(), plan.directions_for(size), weights)
    return tuple(Row(*entries) for entries in zip(*columns, strict=True))


def _put(entries: tuple[_Entry, ...], place: int, entry: _Entry) -> tuple[_Entry, ...]:
    return (*entries[:place], entry, *entries[place + 1 :])
