"""A plan as the user typed it, which may be wrong. The analysis and the design have one each.

A new field of `Plan` takes these steps. `tests/drafts/test_plan_fields.py` needs a value for it, and then fails until
the first two are done.

1. Add it to `PlanDraft` under the same name. If it is typed as text, convert it in `of` and `plan`, as the graph is.
   If it has an entry for each hypothesis, follow the graph in the editing methods too.
2. Add it to the link (`storage/link.py`, `drafts/links.py`) and to the saved file (`storage/saved_analysis.py`),
   whose example in `docs/formats.md` gains the key too.
3. Give it a widget in `pages/components/sheet/plan_editor.py`.

The report's Python code takes it up unaided.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from swcore.common.checks import checked_alpha
from swcore.common.messages import InputError
from swcore.drafts.cells import Cell, read_cell
from swcore.drafts.graph_cells import GraphCells
from swcore.drafts.look_cells import LookCells
from swcore.inputs.plan import Plan, Test

# The fields of `Plan` that a worksheet holds in its rows. A row ties each of the first three to a hypothesis's name,
# which is all that the labels are for.
_IN_THE_ROWS = ("weights", "margins", "direction", "labels")


@dataclass(frozen=True)
class PlanDraft:
    """The fields of `Plan` that belong to no single hypothesis. `alpha` is as typed, and so may be `two_sided`."""

    test: Test = "signed_wald"
    alpha: Cell = 0.025
    two_sided: bool = False
    graph: GraphCells | None = None
    looks: LookCells | None = None

    @classmethod
    def of(cls, plan: Plan, *, two_sided: bool = False) -> Self:
        """The draft of a plan. A field that the draft lacks is a TypeError, and is never dropped."""
        settings = {field.name: getattr(plan, field.name) for field in fields(plan) if field.name not in _IN_THE_ROWS}
        settings["alpha"] = 2 * plan.alpha if two_sided else plan.alpha
        settings["graph"] = GraphCells.of(plan.graph) if plan.graph else None
        settings["looks"] = LookCells.of(plan.looks) if plan.looks else None
        return cls(**settings, two_sided=two_sided)

    def plan(self, **from_rows: Any) -> Plan:
        """The checked plan, given any weights, margins and directions."""
        settings = dict(vars(self))
        del settings["two_sided"]
        settings["alpha"] = self.one_sided_alpha()
        settings["graph"] = self.graph.graph() if self.graph else None
        settings["looks"] = self.looks.looks() if self.looks else None
        return Plan(**settings, **from_rows)

    def one_sided_alpha(self) -> float:
        """The checked level at which the tests are run."""
        typed = read_cell(self.alpha, "α")
        if self.two_sided and not 0 < typed < 1:
            raise InputError(f"The two-sided α is {typed:g}, but it lies above 0 and below 1. The usual one is 0.05.")
        return checked_alpha(typed / 2 if self.two_sided else typed)

    # Editing. Each of these returns a new draft.

    def with_sides(self, two_sided: bool) -> Self:
        """With α stated the other way. The one-sided level never rises: a typed 0.05 becomes the two-sided one."""
        if two_sided == self.two_sided:
            return self
        alpha = self.alpha
        with suppress(InputError):  # what cannot be read stays as typed
            if not two_sided:
                alpha = self.one_sided_alpha()
            elif self.one_sided_alpha() == 0.025:
                alpha = 0.05
        return replace(self, two_sided=two_sided, alpha=alpha)

    def added(self) -> Self:
        """With one more hypothesis."""
        return replace(self, graph=self.graph and self.graph.added(), looks=self.looks and self.looks.added())

    def reordered(self, order: Sequence[int]) -> Self:
        """With just these hypotheses, in this order."""
        graph = self.graph and self.graph.reordered(order)
        return replace(self, graph=graph, looks=self.looks and self.looks.reordered(order))

    def for_other_hypotheses(self) -> Self:
        """With only what carries over to a new family of hypotheses."""
        return replace(self, graph=None, looks=None)
