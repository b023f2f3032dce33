"""Everything that a user has entered, and its way to and from a saved analysis."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from swcore.analysis import Analysis
from swcore.editing.worksheet import SPREADS, STAND_IN, Cell, Worksheet, cell_text, read_cell
from swcore.examples import APPENDIX, THIRD_STUDY
from swcore.inputs.assumptions import Assumptions, Success
from swcore.inputs.checks import shown
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates

MAX_NOTES_LENGTH = 4000


@dataclass(frozen=True)
class Workbook:
    """The analysis, and the design with its sample size `n`, its target `power` and what counts as `success`."""

    analysis: Worksheet
    design: Worksheet
    n: Cell
    power: Cell
    success: Success
    notes: str = ""
    has_design: bool = False
    """Set when a design was opened. Otherwise the design is saved only once it differs from the example."""

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        """The workbook that saves as `analysis`."""
        assumed = analysis.assumptions or THIRD_STUDY
        return cls(
            Worksheet.of_estimates(analysis.estimates, analysis.plan),
            Worksheet.of_design(assumed.design, assumed.plan, assumed.allocation),
            float(assumed.n),
            assumed.power,
            assumed.success,
            analysis.notes,
            has_design=analysis.assumptions is not None,
        )

    def as_typed(self) -> Self:
        """With each covariance in the form in which it was evidently typed, which a saved file does not record."""
        return replace(self, analysis=_shortest_form(self.analysis), design=_shortest_form(self.design))

    def replaced(self, sheet: Literal["analysis", "design"], new: Worksheet) -> Self:
        """With a whole new sheet. A chosen success does not pass to other hypotheses."""
        if sheet == "analysis":
            return replace(self, analysis=new)
        same = new.typed_names == self.design.typed_names
        return replace(self, design=new, success=self.success if same or isinstance(self.success, str) else "all")

    def without(self, sheet: Literal["analysis", "design"], j: int) -> Self:
        """With hypothesis j removed from one sheet. A chosen success follows the hypotheses that stay."""
        old = self.analysis if sheet == "analysis" else self.design
        new = old.reordered([k for k in range(len(old.rows)) if k != j])
        names = [shown(name) for name in old.typed_names]
        outdated = [note for note in old.notes if [name for name in names if name in note] == [names[j]]]
        new = replace(new, notes=tuple(note for note in old.notes if note not in outdated))
        if sheet == "analysis":
            return replace(self, analysis=new)
        success = self.success
        if isinstance(success, tuple):
            success = tuple(k - (k > j) for k in success if k != j)
        return replace(self, design=new, success=success)

    def with_designed_analysis(self) -> Self:
        """With the design's hypotheses and plan as the analysis, and its assumptions standing in for estimates."""
        assumed = self.assumptions()
        design = assumed.design
        expected = Estimates(design.effects, design.sigma / assumed.n, design.names, notes=(STAND_IN,), n=assumed.n)
        return replace(self, analysis=Worksheet.of_estimates(expected, assumed.plan))

    def assumptions(self) -> Assumptions:
        """The design, checked."""
        return Assumptions(
            self.design.design(),
            self.design.plan(),
            n=read_cell(self.n, "The number of subjects n"),
            power=read_cell(self.power, "The target power"),
            success=self.success,
            allocation=self.design.allocation(),
        )

    def to_analysis(self) -> Analysis:
        """Everything, checked. Messages say on which page the fault lies."""
        try:
            self.analysis.check()
            analysis = Analysis(self.analysis.estimates(), self.analysis.plan(), notes=self.notes)
        except InputError as problem:
            raise InputError(f"Mend this on the Estimates page first. {problem}") from None
        if replace(self, analysis=OPENING.analysis, notes="") == OPENING:
            return analysis
        try:
            self.design.check()
            return replace(analysis, assumptions=self.assumptions())
        except InputError as problem:
            raise InputError(f"Mend this on the Design page first. {problem}") from None


def _shortest_form(sheet: Worksheet) -> Worksheet:
    """Of the forms that give the very same covariance from numbers of ten digits, the one with the fewest digits."""

    def digits(own: Worksheet) -> int:
        entries = [*np.ravel(own.matrix), *(own.column("spread") if own.form in SPREADS else [])]
        return sum(len(np.format_float_scientific(abs(entry)).partition("e")[0]) - 2 for entry in entries)

    read = Worksheet.design if sheet.is_design else Worksheet.estimates
    exact = [sheet]
    for form in sheet.forms:
        with suppress(InputError):  # per-subject Σ̂ needs an n
            own = sheet.converted(form)
            own = replace(own, matrix=tuple(tuple(float(cell_text(cell, 10)) for cell in line) for line in own.matrix))
            if form in SPREADS:
                own = own.with_column("spread", [float(cell_text(row.spread, 10)) for row in own.rows])
            exact += [own] * (read(own) == read(sheet))
    return min(exact, key=digits)


OPENING = Workbook.of(Analysis(APPENDIX.estimates, APPENDIX.plan))
