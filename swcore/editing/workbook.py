"""Everything that a user has entered, and its way to and from a saved analysis."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from swcore.analysis import Analysis
from swcore.editing.borrowing import check_own, example_design, example_note, example_sheet, recognised
from swcore.editing.cells import Cell, read_cell
from swcore.editing.converting import sheet_of_design, sheet_of_estimates, shortest_form
from swcore.editing.worksheet import STAND_IN, Worksheet
from swcore.examples import APPENDIX, THIRD_STUDY
from swcore.inputs.assumptions import Assumptions, Success
from swcore.inputs.checks import shown
from swcore.inputs.errors import InputError
from swcore.inputs.estimates import Estimates, vcov_cells
from swcore.inputs.plan import DEFAULT_PLAN

MAX_NOTES_LENGTH = 4000
MAX_TITLE_LENGTH = 200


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
    title: str = ""

    @classmethod
    def of(cls, analysis: Analysis) -> "Workbook":
        """The workbook that saves as `analysis`."""
        book = replace(OPENING, notes=analysis.notes, title=analysis.title)
        if analysis.estimates:
            sheet = recognised(shortest_form(sheet_of_estimates(analysis.estimates, analysis.plan)))
            if analysis.two_sided:
                sheet = replace(sheet, two_sided=True, alpha=2 * analysis.plan.alpha)
            book = replace(book, analysis=sheet)
        if assumed := analysis.assumptions:
            design = recognised(shortest_form(sheet_of_design(assumed.design, assumed.plan, assumed.allocation)))
            goal: dict[str, Any] = {"n": float(assumed.n), "power": assumed.power, "success": assumed.success}
            book = replace(book, design=design, has_design=True, **goal)
        return book

    @property
    def is_designed(self) -> bool:
        """Whether the user has worked on the design."""
        return replace(self, analysis=OPENING.analysis, notes="", title="") != OPENING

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
        return replace(self, analysis=sheet_of_estimates(expected, assumed.plan))

    def assumptions(self) -> Assumptions:
        """The design, checked."""
        check_own(self.design)
        return Assumptions(
            self.design.design(),
            self.design.plan(),
            n=read_cell(self.n, "The number of subjects n"),
            power=read_cell(self.power, "The target power"),
            success=self.success,
            allocation=self.design.allocation(),
        )

    def to_analysis(self) -> Analysis:
        """The user's work, checked, with whatever comes from an example saying so. Messages say where a fault lies.

        Beside a design of their own, an analysis that they have not touched or not begun is left out.
        """
        sheet, assumed = self.analysis, None
        estimates, plan = None, DEFAULT_PLAN
        if not (self.is_designed and (sheet == OPENING.analysis or not sheet.has_numbers)):
            try:
                check_own(sheet)
                sheet.check()
                estimates, plan = sheet.estimates(), sheet.plan()
            except InputError as problem:
                raise InputError(f"Mend this on the Estimates page first. {problem}") from None
            if note := example_note(sheet):
                changes: dict[str, Any] = {"notes": (note, *estimates.notes), "vcov": vcov_cells(estimates.vcov)}
                estimates = replace(estimates, **changes)
        if self.is_designed:
            try:
                self.design.check()
                assumed = self.assumptions()
            except InputError as problem:
                raise InputError(f"Mend this on the Design page first. {problem}") from None
            if note := example_note(self.design):
                assumed = replace(assumed, design=replace(assumed.design, notes=(note, *assumed.design.notes)))
        two_sided = sheet.two_sided and estimates is not None
        return Analysis(estimates, plan, notes=self.notes, assumptions=assumed, title=self.title, two_sided=two_sided)


OPENING = Workbook(
    example_sheet(APPENDIX), example_design(), float(THIRD_STUDY.n), THIRD_STUDY.power, THIRD_STUDY.success
)
