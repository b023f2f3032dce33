"""A family of hypotheses with its covariance and plan, cell by cell as the user typed it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, Self

import numpy as np

from swcore.common.arrays import Floats
from swcore.common.checks import MAX_HYPOTHESES, hypothesis_names
from swcore.common.labels import unused_name
from swcore.common.messages import InputError, NoteKind, as_note, listed, shown
from swcore.design.arms import Allocation
from swcore.design.design import Design, allocation_factor
from swcore.design.protocol import MAX_DESIGN_HYPOTHESES
from swcore.design.scenarios import Scenario
from swcore.drafts.cells import Cell, Matrix, is_empty, read_cell, read_fraction, submatrix, with_edits
from swcore.drafts.endpoint_rows import dropout_of, endpoint_of, read_allocation, read_field, read_margin
from swcore.drafts.forms import ANALYSIS_FORMS, DESIGN_FORMS, FORMS, NUMBER_FIELDS, PUBLISHED_FORMS, Form
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.hypothesis_row import CHOICES as CHOICES
from swcore.drafts.hypothesis_row import Row as Row
from swcore.drafts.plan_draft import PlanDraft
from swcore.drafts.scenario_cells import (
    HIGHER_CORRELATIONS,
    SMALLER_EFFECTS,
    ScenarioCells,
    renamed,
    scenarios_in_order,
)
from swcore.drafts.sheet_notes import notes_after_edit, notes_after_removal
from swcore.inference.standardise import standardise, standardise_estimates
from swcore.inputs.covariance import cell_name, checked_covariance, from_spreads
from swcore.inputs.estimates import Estimates, subjects, vcov_cells, vcov_of
from swcore.inputs.given import PVALUE_FORMS, Given
from swcore.inputs.intervals import log_ratio
from swcore.inputs.plan import Plan
from swcore.inputs.scales import working_margins
from swcore.inputs.source import Source

Place = tuple[int, str | int]
"""A cell of a sheet: a row with one of its fields, or with a column of the matrix."""

N_PLACE: Place = (-1, "n")
"""The place of an analysis's n, which is in no row."""


@dataclass(frozen=True)
class Worksheet:
    """The input of an analysis or of a design: a row for each hypothesis, and a matrix, both in one `form`.

    Each row holds a hypothesis's margin, direction and weight, and `plan_draft` the rest of the plan. Only an analysis
    has a `typed_n`, and only a design a `typed_allocation`. A design from endpoints has a `dropout` for the rows that
    state none.

    `notes` came with the numbers, and `source` records the files that they came from, which counts until they are
    edited. `example` is the title of any example that the sheet began as, and `borrowed` the cells that still hold it.
    """

    rows: tuple[Row, ...]
    matrix: Matrix
    form: Form
    typed_n: Cell = ""
    typed_allocation: Cell = ""
    plan_draft: PlanDraft = PlanDraft()  # noqa: RUF009 (it is frozen)
    notes: tuple[str, ...] = ()
    example: str = ""
    borrowed: frozenset[Place] = frozenset()
    dropout: Cell = ""
    scenarios: tuple[ScenarioCells, ...] = ()
    look_results: tuple["Worksheet", ...] = ()
    """If the plan has interim looks, these are tested in place of the sheet's own numbers. See `look_sheets.py`."""
    source: Source | None = None

    @classmethod
    def blank(cls, names: Sequence[str], form: Form) -> Self:
        """A sheet with no numbers."""
        return cls(tuple(new_row(name, form) for name in names), blank_matrix(len(names), form), form)

    @property
    def graph(self) -> GraphCells | None:
        """The plan's graph, which takes the place of the rows' weights."""
        return self.plan_draft.graph

    @property
    def has_looks(self) -> bool:
        """Whether the plan has a look before the final one."""
        return self.plan_draft.looks is not None and self.plan_draft.looks.count > 1

    @property
    def is_design(self) -> bool:
        """Whether the values are assumed effects rather than estimates."""
        return self.form in DESIGN_FORMS

    @property
    def forms(self) -> tuple[Form, ...]:
        """The forms that this sheet can take."""
        return DESIGN_FORMS if self.is_design else ANALYSIS_FORMS

    @property
    def limit(self) -> int:
        """The most hypotheses that the sheet can hold."""
        return MAX_DESIGN_HYPOTHESES if self.is_design else MAX_HYPOTHESES

    @property
    def typed_names(self) -> list[str]:
        """The names as they stand, even if empty or repeated."""
        return [row.title for row in self.rows]

    @property
    def arms(self) -> tuple[str, ...]:
        """The names of a design's treated arms, if it has several."""
        return tuple(dict.fromkeys(row.arm for row in self.rows if row.arm))

    @property
    def arm_count(self) -> int:
        """The number of treated arms, and so of rows for each endpoint."""
        return len(self.arms) or 1

    @property
    def endpoint_rows(self) -> range:
        """The first row of each endpoint. Only their cells of the matrix count. With one treated arm, that is all."""
        return range(0, len(self.rows), self.arm_count)

    def same_endpoint(self, j: int) -> range:
        """The rows of hypothesis j's endpoint, one for each treated arm."""
        first = j - j % self.arm_count
        return range(first, first + self.arm_count)

    @property
    def has_numbers(self) -> bool:
        """Whether any result or effect has been entered."""
        return any(map(self.has_any, NUMBER_FIELDS))

    def has_any(self, field: str) -> bool:
        """Whether this cell is filled in any row."""
        return not all(is_empty(getattr(row, field)) for row in self.rows)

    @property
    def has_matrix(self) -> bool:
        """Whether anything has been entered in the matrix."""
        return self.matrix != blank_matrix(len(self.rows), self.form)

    @property
    def has_look_results(self) -> bool:
        """Whether any look has a result."""
        return any(look.has_numbers for look in self.look_results)

    @property
    def has_margins(self) -> bool:
        """Whether any hypothesis is tested against something other than no effect."""
        return any(row.has_margin for row in self.rows)

    @property
    def has_margins_or_weights(self) -> bool:
        """Whether the rows hold a part of a plan that would be lost with them."""
        return self.has_margins or len({row.weight for row in self.rows}) > 1

    @property
    def lacks_correlations(self) -> bool:
        """Whether all cells off the diagonal are empty, which in an analysis says that they are unknown."""
        pairs = [self.matrix[i][j] for i, j in permutations(self.endpoint_rows, 2)]
        return bool(pairs) and all(map(is_empty, pairs))

    @property
    def pair_cells(self) -> list[Cell]:
        """The matrix's cell for each pair of hypotheses or, with several arms, of endpoints."""
        return [self.matrix[i][j] for i in self.endpoint_rows for j in self.endpoint_rows if j < i]

    def word_for(self, field: str) -> str:
        """What messages and headings call a field of the rows."""
        words = {"lower": "lower end", "upper": "upper end", "pvalue": "p-value", "df": "degrees of freedom"}
        words["value"] = "effect" if self.is_design else "estimate"
        words["spread"] = "standard deviation" if self.is_design else "standard error"
        return words.get(field, field)

    def number_places(self, j: int) -> set[Place]:
        """The cells that hold hypothesis j's estimate and its precision."""
        layout = FORMS[self.form]
        places: set[Place] = {(j, field) for field in layout.numbers - {"side"}}
        return places if layout.correlations else places | {(j, j)}

    # Reading. Each of these raises an InputError only about the part of the sheet that it reads.

    def names(self) -> tuple[str, ...]:
        """The hypotheses' names."""
        return hypothesis_names(self.typed_names, len(self.rows), self.limit)

    def column(self, field: str) -> list[float]:
        """One number for each hypothesis. The side observed is 1 for benefit and −1 for harm."""
        if field == "side":
            return [1.0 if side == "benefit" else -1.0 for side in self._chosen("side", "which side was observed")]
        read = read_fraction if field in ("level", "weight") else read_cell
        named = zip(self.names(), self.rows, strict=True)
        return [read(getattr(row, field), f"The {self.word_for(field)} of {shown(name)}") for name, row in named]

    def ratios(self) -> list[bool]:
        """Whether each effect is a ratio."""
        if self.form in PVALUE_FORMS:
            return [False] * len(self.rows)
        return [kind == "ratio" for kind in self._chosen("kind", "whether the effect is a difference or a ratio")]

    def weights(self) -> Floats:
        """The rows' weights, scaled to sum to 1."""
        return Plan(weights=self.column("weight")).weights_for(len(self.rows))

    def null_hypotheses(self) -> Plan:
        """The margins and directions alone, which is all that z-scores need. P-values reflect both already."""
        if self.form in PVALUE_FORMS:
            return Plan("bonferroni")
        margins = [read_margin(row) for row in self.rows] if self.form == "endpoints" else self.column("margin")
        working_margins(np.array(margins), self.ratios(), self.names())
        return Plan("bonferroni", None, margins, self._chosen("direction", "whether higher or lower is better"))

    def plan(self) -> Plan:
        """The whole plan."""
        nulls = self.null_hypotheses()
        weights = None if self.graph else self.weights()
        return self.plan_draft.plan(weights=weights, margins=nulls.margins, direction=nulls.direction)

    def given(self) -> Given | None:
        """The results in the rows, checked, if they are in a published form."""
        if self.form not in PUBLISHED_FORMS:
            return None
        columns = [self.column(field) for field in FORMS[self.form].fields]
        return Given(self.form, tuple(zip(*columns, strict=True)))  # type: ignore[arg-type]

    def values(self) -> list[float]:
        """The estimates or effects, on the log scale for a ratio."""
        named = zip(self.names(), self.column("value"), self.ratios(), strict=True)
        what = self.word_for("value")
        return [log_ratio(value, f"The {what} of {shown(name)}") if ratio else value for name, value, ratio in named]

    def estimates(self) -> Estimates:
        """The estimates of an analysis."""
        names = self.names()
        given = self.given()
        n = None if is_empty(self.typed_n) and self.form != "sigma" else self.subjects()
        df = None
        if self.form not in PVALUE_FORMS:  # a p-value has allowed for them already
            df = [None if is_empty(row.df) else read_cell(row.df, f"The df of {shown(row.name)}") for row in self.rows]
        if given:
            correlations = None if self.lacks_correlations else self.entered()
            theta, errors = given.estimates(names, self.ratios())
            vcov = vcov_of(errors, correlations, names)
            notes = self.notes + given.notes(names, self.ratios())
        else:
            # Check before scaling, so that messages quote the numbers as they were typed.
            covariance, repairs = checked_covariance(vcov_cells(self.entered()), names, may_be_unknown=True)
            theta = self.values()
            vcov = vcov_cells(covariance / (self.subjects() if self.form == "sigma" else 1))
            notes = self.notes + repairs
            given = Given("sigma", ()) if self.form == "sigma" else None
        return Estimates(
            theta, vcov, names, notes=notes, n=n, ratio=self.ratios(), df=df, given=given, source=self.source
        )

    def design(self) -> Design:
        """The assumptions of a design."""
        if self.form == "endpoints":
            self.names()  # an endpoint's messages quote its name, so that is checked first
            endpoints = [endpoint_of(row) for row in self.rows]
            dropout = [dropout_of(self.rows[j], self.common_dropout()) for j in self.endpoint_rows]
            arms = {arm: endpoints[k :: self.arm_count] for k, arm in enumerate(self.arms or ["Treated"])}
            design = Design.from_arms(arms, self.entered(), allocation=self.allocation(), dropout=dropout)
            return replace(design, notes=self.notes + design.notes)
        entered = self.entered()
        factor = 1.0
        if self.form == "outcomes":
            entered = from_spreads(self.column("spread"), entered, self.names(), self.word_for("spread"))
            factor = allocation_factor(self.allocation())
        covariance, repairs = checked_covariance(entered, self.names())
        return Design(self.values(), covariance * factor, self.names(), notes=self.notes + repairs, ratio=self.ratios())

    def common_dropout(self) -> float:
        """The dropout of the endpoints that state none."""
        return 0.0 if is_empty(self.dropout) else read_field(self.dropout, "dropout")

    def read_scenarios(self) -> list[Scenario]:
        """The scenarios of a design."""
        risks = [self.form == "endpoints" and row.endpoint == "binary" for row in self.rows]
        return [typed.scenario(self.names(), risks) for typed in self.scenarios]

    def check_rows(self) -> None:
        """Refuse what is wrong in the rows, whatever the matrix holds."""
        self.null_hypotheses()
        if given := self.given():
            given.estimates(self.names(), self.ratios())
        elif self.form != "endpoints":
            self.values()
        if not self.graph:
            self.weights()

    def check(self) -> None:
        """Refuse numbers that are wrong in themselves. Whether the plan's test can use them is for it to say."""
        plan = self.null_hypotheses()
        if self.is_design:
            design = self.design()
            standardise(design.effects, design.sigma, design.names, plan, design.ratio)
        else:
            standardise_estimates(self.estimates(), plan)

    def allocation(self) -> Allocation:
        """Treated subjects for each control, in a design. It may read 2:1, or 2:2:1 with two treated arms."""
        ratios = read_allocation(self.typed_allocation, self.arm_count)
        return ratios if self.arms else ratios[0]

    def subjects(self) -> float:
        """The number of subjects, in an analysis."""
        return subjects(read_cell(self.typed_n, "The number of subjects n"))

    def entered(self) -> Floats:
        """The matrix as it stands, with NaN for correlations that an analysis leaves unknown."""
        rows = self.endpoint_rows
        names = [self.rows[j].name for j in rows] if self.arms else self.names()
        what = "correlation" if FORMS[self.form].correlations else "covariance"
        unknown = self.lacks_correlations and not self.is_design
        matrix = np.full((len(names), len(names)), np.nan)
        for i, j in np.ndindex(matrix.shape):
            if i == j or not unknown:
                matrix[i, j] = read_cell(self.matrix[rows[i]][rows[j]], cell_name(what, names, i, j))
        return matrix

    def _chosen(self, field: str, question: str) -> list[Any]:
        if unanswered := [shown(row.name) for row in self.rows if not getattr(row, field)]:
            raise InputError(f"Say {question} for {listed(unanswered)}.")
        return [getattr(row, field) for row in self.rows]

    # Editing. Each of these returns a new sheet.

    def with_row(self, j: int, **changes: Any) -> Self:
        """With some cells of hypothesis j changed, and any that must follow them."""
        row = self.rows[j]
        changes = row.changes_for_kind(changes.get("kind", row.kind)) | changes
        rows = (*self.rows[:j], replace(row, **changes), *self.rows[j + 1 :])
        sheet = replace(self, rows=rows, notes=notes_after_edit(self.notes, row.name, changes))
        if changes.keys() & {"value", "control", "margin"}:
            sheet = replace(sheet, scenarios=renamed(sheet.scenarios, {SMALLER_EFFECTS: None}))
        if "name" in changes:
            naming = {"name": changes["name"]}
            looks = (replace(look, notes=notes_after_edit(look.notes, row.name, naming)) for look in self.look_results)
            sheet = replace(sheet, look_results=tuple(looks))
        if len(rows) == 1 and "spread" in changes:
            sheet = sheet.without_notes("assumed covariance")
        return sheet._unmarked({(j, field) for field in changes})

    def with_column(self, field: str, values: Sequence[Cell] | Floats | Cell) -> Self:
        """With one cell of every hypothesis changed: to one value for all, or one each."""
        each = [values] * len(self.rows) if isinstance(values, str | float) else values
        sheet = self
        for j, value in zip(range(len(self.rows)), each, strict=True):
            sheet = sheet.with_row(j, **{field: value if isinstance(value, str) else float(value)})
        return sheet

    def with_cells(self, edits: Mapping[tuple[int, int], Cell]) -> Self:
        """With cells of the matrix changed, each also in its mirror image unless that is given too."""
        both = {(j, i): cell for (i, j), cell in edits.items()} | dict(edits)
        scenarios = renamed(self.scenarios, {HIGHER_CORRELATIONS: None})
        sheet = replace(self, matrix=with_edits(self.matrix, both), scenarios=scenarios)
        return sheet.without_notes("assumed covariance")._unmarked(set(both))

    def with_defaults_open(self) -> Self:
        """With the scale and direction to be asked wherever they are a blank row's, unless a look's results use them.

        A row with a margin keeps its scale, since that margin is on it.
        """
        if self.has_look_results:
            return self
        sheet = self
        for j, row in enumerate(self.rows):
            if (row.kind, row.direction) == ("difference", "higher"):
                sheet = sheet.with_row(j, kind=row.kind if row.has_margin else "", direction="")
        return sheet

    def without_notes(self, *kinds: NoteKind) -> Self:
        """Without the notes of these kinds."""
        return replace(self, notes=tuple(note for note in self.notes if as_note(note).kind not in kinds))

    def with_correlation(self, common: Cell) -> Self:
        """With one value in all cells off the diagonal."""
        return self.with_cells({(i, j): common for i in range(len(self.rows)) for j in range(i)})

    def with_n(self, n: Cell) -> Self:
        """With another number of subjects."""
        return replace(self, typed_n=n, borrowed=self.borrowed - {N_PLACE})

    def with_allocation(self, allocation: Cell) -> Self:
        """With another allocation."""
        return replace(self, typed_allocation=allocation)

    def with_plan(self, **changes: Any) -> Self:
        """With some fields of the plan's draft changed."""
        return replace(self, plan_draft=replace(self.plan_draft, **changes))

    def added(self) -> Self:
        """With one more hypothesis, whose numbers are still to be entered."""
        size = len(self.rows) + 1
        hypothesis_names(None, size, self.limit)  # refuses one too many
        name = unused_name("H", size, self.typed_names)
        try:
            weight = float(np.mean(self.column("weight")))
        except InputError:
            weight = 1.0
        matrix = (*((*line, "") for line in self.matrix), blank_matrix(size, self.form)[-1])
        rows = (*self.rows, replace(new_row(name, self.form), weight=weight))
        scenarios = tuple(replace(each, effects=(*each.effects, "")) for each in self.scenarios)
        sheet = replace(self, rows=rows, matrix=matrix, plan_draft=self.plan_draft.added(), scenarios=scenarios)
        return replace(sheet, look_results=tuple(look.added() for look in self.look_results))

    def reordered(self, order: Sequence[int]) -> Self:
        """With just these hypotheses, in this order."""
        new_row_of = {old: new for new, old in enumerate(order)}
        borrowed = {N_PLACE} & self.borrowed
        for j, column in self.borrowed:
            new_column = column if isinstance(column, str) else new_row_of.get(column)
            if j in new_row_of and new_column is not None:
                borrowed.add((new_row_of[j], new_column))
        gone = [row.name for j, row in enumerate(self.rows) if j not in order]
        looks = (replace(look, notes=notes_after_removal(look.notes, gone)) for look in self.look_results)
        return replace(
            self,
            rows=tuple(self.rows[j] for j in order),
            matrix=submatrix(self.matrix, order),
            plan_draft=self.plan_draft.reordered(order),
            notes=notes_after_removal(self.notes, gone),
            borrowed=frozenset(borrowed),
            scenarios=scenarios_in_order(self.scenarios, order),
            look_results=tuple(look.reordered(order) for look in looks),
        )

    def _unmarked(self, places: set[Place]) -> Self:
        """With these cells no longer the example's. Its n goes with the first number, unless the matrix needs it."""
        sheet = replace(self, borrowed=self.borrowed - places)
        numbers = any(isinstance(field, int) or field in NUMBER_FIELDS for _, field in places)
        return sheet.with_n("") if numbers and N_PLACE in self.borrowed and self.form != "sigma" else sheet


def new_row(name: str, form: Form) -> Row:
    """A hypothesis without numbers. Published results are often ratios, where lower is better: both are asked for."""
    return Row(name, direction="", kind="") if form in PUBLISHED_FORMS else Row(name)


def blank_matrix(size: int, form: Form) -> Matrix:
    """A matrix without numbers, but for the diagonal of a correlation matrix."""
    diagonal: Cell = 1.0 if FORMS[form].correlations else ""
    return tuple(tuple(diagonal if i == j else "" for j in range(size)) for i in range(size))
