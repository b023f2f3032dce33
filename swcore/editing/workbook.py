"""Everything that a user has entered, and its way to and from a saved analysis."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from swcore.analysis import Analysis
from swcore.editing.worksheet import STAND_IN, Cell, Worksheet, read_cell
from swcore.examples import APPENDIX, THIRD_STUDY
from swcore.inputs.assumptions import Assumptions, Success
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

    def without(self, sheet: Literal["analysis", "design"], j: int) -> Self:
        """With hypothesis j removed from one sheet. A chosen success follows the hypotheses that stay."""
        old = self.analysis if sheet == "analysis" else self.design
        new = old.reordered([k for k in range(len(old.rows)) if k != j])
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


OPENING = Workbook.of(Analysis(APPENDIX.estimates, APPENDIX.plan))
