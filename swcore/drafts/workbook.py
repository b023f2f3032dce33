"""Everything that a user has entered, and its way to and from a saved analysis."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from swcore.analysis import Analysis, interim_of
from swcore.common.messages import InputError, as_note, error_prefix
from swcore.design.assumptions import Assumptions
from swcore.design.success import Success, renumbered, success_members
from swcore.drafts.cells import Cell, is_empty, read_cell, read_fraction
from swcore.drafts.converting import converted
from swcore.drafts.designing import BLANK_DESIGN
from swcore.drafts.example_cells import (
    example_design,
    example_note,
    example_sheet,
    recognised,
    refuse_example_leftovers,
    without_example,
)
from swcore.drafts.look_cells import LookCells
from swcore.drafts.look_sheets import interim_analysis, look_sheet, sheet_of_interim, with_look_sheet
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.scenario_cells import ScenarioCells
from swcore.drafts.sheet_filling import sheet_of_design, sheet_of_estimates, shortest_form
from swcore.drafts.sheet_notes import ASSUMED_EFFECTS
from swcore.drafts.worksheet import Worksheet
from swcore.inputs.estimates import Estimates
from swcore.paper.examples import APPENDIX, INTERIM, THIRD_STUDY
from swcore.planning.planned_looks import planned_information, with_information
from swcore.planning.strategies import appraise

AnalysisName = Literal["analysis", "interim_example"]


@dataclass(frozen=True)
class LookName:
    """The results of one look, counted from 0, of an analysis."""

    analysis: AnalysisName
    look: int

    def __str__(self) -> str:
        return f"{self.analysis}-look-{self.look + 1}"


SheetName = AnalysisName | Literal["design"] | LookName

INTERIM_EXAMPLE = sheet_of_interim(INTERIM)


@dataclass(frozen=True)
class Workbook:
    """The analysis, and the design with its sample size `n`, its target `power` and what counts as `success`.

    An empty `n` stands for as many subjects as the design needs.
    """

    analysis: Worksheet
    design: Worksheet
    n: Cell
    power: Cell
    success: Success
    notes: str = ""
    has_design: bool = False
    """Set when a design was opened. Otherwise the design is saved only once it differs from the example."""
    title: str = ""
    interim_example: Worksheet | None = None
    """The example of the Interim looks page, if it has been played with. It is no part of what is saved."""
    stop_for: Success | None = None
    """The success at which a design with looks stops, if that is not `success`."""

    @classmethod
    def of(cls, analysis: Analysis) -> "Workbook":
        """The workbook that saves as `analysis`."""
        book = replace(OPENING, notes=analysis.notes, title=analysis.title)
        sheet = None
        if analysis.estimates:
            sheet = recognised(shortest_form(sheet_of_estimates(analysis.estimates, analysis.plan)))
        if interim := interim_of(analysis):
            sheet = sheet_of_interim(interim, sheet)
        if sheet:
            draft = PlanDraft.of(analysis.plan, two_sided=analysis.two_sided)
            book = replace(book, analysis=replace(sheet, plan_draft=draft))
        if assumed := analysis.assumptions:
            sheet = recognised(shortest_form(sheet_of_design(assumed.design, assumed.plan, assumed.allocation)))
            draft = PlanDraft.of(assumed.plan, two_sided=assumed.two_sided)
            scenarios = tuple(ScenarioCells.of(scenario, len(sheet.rows)) for scenario in assumed.scenarios)
            book = replace(
                book,
                design=replace(sheet, plan_draft=draft, scenarios=scenarios),
                n="" if assumed.n is None else float(assumed.n),
                power=assumed.power,
                success=assumed.success,
                stop_for=assumed.stop_for,
                has_design=True,
            )
        return book

    def sheet(self, name: SheetName) -> Worksheet:
        """The analysis, the design, the example of interim looks, or a look's results."""
        if isinstance(name, LookName):
            return look_sheet(self.sheet(name.analysis), name.look)
        if name == "interim_example":
            return self.interim_example or INTERIM_EXAMPLE
        return self.analysis if name == "analysis" else self.design

    def with_sheet(self, name: SheetName, new: Worksheet) -> Self:
        """With one sheet edited."""
        if isinstance(name, LookName):
            return self.with_sheet(name.analysis, with_look_sheet(self.sheet(name.analysis), name.look, new))
        changes: dict[str, Any] = {name: new}
        return replace(self, **changes)

    @property
    def is_designed(self) -> bool:
        """Whether the user has worked on the design."""
        return replace(self, analysis=OPENING.analysis, notes="", title="", interim_example=None) != OPENING

    def replaced(self, name: SheetName, new: Worksheet) -> Self:
        """With a whole new sheet. A chosen success does not pass to other hypotheses."""
        if name != "design" or new.typed_names == self.design.typed_names:
            return self.with_sheet(name, new)
        success = self.success if isinstance(self.success, str) else "all"
        return replace(self, design=new, success=success, stop_for=None)

    def with_successes(self, change: Callable[[Success], Success]) -> Self:
        """With a change to the success that sizes the trial, and to any that stops it."""
        stop_for = None if self.stop_for is None else change(self.stop_for)
        return replace(self, success=change(self.success), stop_for=stop_for)

    def without(self, name: SheetName, j: int) -> Self:
        """With hypothesis j removed from one sheet. A chosen success follows the hypotheses that stay."""
        old = self.sheet(name)
        kept = [k for k in range(len(old.rows)) if k != j]
        new = old.reordered(kept)
        # A note is removed once none of the hypotheses that it is about is left.
        about = {note: set(as_note(note).hypotheses) & set(old.typed_names) for note in old.notes}
        new = replace(new, notes=tuple(note for note in old.notes if about[note] != {old.rows[j].title}))
        if name != "design":
            return self.with_sheet(name, new)
        return replace(self, design=new).with_successes(lambda success: renumbered(success, kept))

    def with_blank_design(self) -> Self:
        """With an empty design from endpoints, and nothing of the one before."""
        return replace(self, design=BLANK_DESIGN, n="", power=OPENING.power, success="all", stop_for=None)

    def without_example(self, name: SheetName) -> Self:
        """With the example's cells of one sheet emptied. The example design's n and success go too."""
        if name != "design":
            return self.with_sheet(name, without_example(self.sheet(name)))
        n = "" if self.n == OPENING.n else self.n
        success = "all" if self.success == OPENING.success else self.success
        return replace(self, design=without_example(self.design), n=n, success=success)

    def with_designed_analysis(self) -> Self:
        """With the design's hypotheses, scales and plan as the analysis, and its assumed effects as the estimates.

        Any looks have the planned events or subjects as their information.
        """
        assumed = self.assumptions(scenarios=False)
        design = assumed.design
        n = assumed.n or appraise(assumed).power.n
        vcov = design.sigma / n
        expected = Estimates(design.effects, vcov, design.names, notes=(ASSUMED_EFFECTS,), n=n, ratio=design.ratio)
        sheet = replace(sheet_of_estimates(expected, assumed.plan), plan_draft=self.design.plan_draft)
        if self.design.has_looks and assumed.plan.looks:
            information = planned_information(design, appraise(assumed))
            with suppress(InputError):  # in a tiny trial two looks may round to one count, and the plan's own then stay
                sheet = sheet.with_plan(looks=LookCells.of(with_information(assumed.plan.looks, information)))
        return replace(self, analysis=converted(sheet, "standard_errors") if design.protocol else sheet)

    def assumptions(self, *, scenarios: bool = True) -> Assumptions:
        """The design, checked, and saying so if it comes from an example."""
        refuse_example_leftovers(self.design)
        design = _with_example_note(self.design).design()
        # With one hypothesis the page has no choice of success, so one that has lost its members must not stand.
        is_single = len(design.names) == 1
        return Assumptions(
            design,
            self.design.plan(),
            n=None if is_empty(self.n) else read_cell(self.n, "The number of subjects n"),
            power=read_fraction(self.power, "The target power"),
            success="all" if is_single and not success_members(self.success, 1) else self.success,
            allocation=self.design.allocation(),
            scenarios=self.design.read_scenarios() if scenarios else (),
            two_sided=self.design.plan_draft.two_sided,
            stop_for=self.stop_for if self.design.has_looks and not is_single else None,
        )

    def design_alone(self) -> Analysis:
        """The design with the title and the notes, whatever the analysis holds."""
        self.design.check()
        return Analysis(None, notes=self.notes, assumptions=self.assumptions(), title=self.title)

    def to_analysis(self) -> Analysis:
        """The user's work, checked, with whatever comes from an example saying so. Messages say where a fault lies.

        If they have worked on only one of the analysis and the design, the other is left out.
        """
        sheet = self.analysis
        analysed = (sheet != OPENING.analysis and sheet.has_numbers) or sheet.has_looks
        designed = self.is_designed and (self.design.has_numbers or not analysed)
        fields: dict[str, Any] = {"estimates": None, "notes": self.notes, "title": self.title}
        if analysed or not designed:
            fields |= _tested_fields(sheet)
        if designed:
            with error_prefix("Fix this on the Design page first."):
                self.design.check()
                fields["assumptions"] = self.assumptions()
        return Analysis(**fields)


def _tested_fields(sheet: Worksheet) -> dict[str, Any]:
    """The fields of `Analysis` that hold the plan, any looks' results, and any numbers on the Estimates page."""
    fields: dict[str, Any] = {"two_sided": sheet.plan_draft.two_sided}
    if sheet.has_looks:
        with error_prefix("Fix this on the Interim looks page first."):
            if sheet.has_margins:  # a plan holds margins only with all scales and directions
                replace(sheet, form="intervals").null_hypotheses()
            interim = interim_analysis(sheet)
        fields |= {"plan": interim.plan, "look_results": interim.results, "observed": interim.observed}
        fields["hypotheses"] = {name: sheet.rows[j].kind or "difference" for j, name in enumerate(interim.names)}
    if sheet.has_numbers or not sheet.has_looks:
        with error_prefix("Fix this on the Estimates page first."):
            refuse_example_leftovers(sheet)
            sheet.check()
            fields["estimates"] = _with_example_note(sheet).estimates()
            fields.setdefault("plan", sheet.plan())  # that of the looks comes first
    return fields


def _with_example_note(sheet: Worksheet) -> Worksheet:
    note = example_note(sheet)
    return replace(sheet, notes=(note, *sheet.notes)) if note else sheet


OPENING = Workbook(
    example_sheet(APPENDIX), example_design(), float(THIRD_STUDY.n or 0), THIRD_STUDY.power, THIRD_STUDY.success
)
