"""One hypothesis of a worksheet, cell by cell as the user typed it."""

from dataclasses import dataclass
from typing import Literal, get_args

from swcore.common.messages import InputError
from swcore.drafts.cells import Cell, is_empty, read_cell
from swcore.inputs.plan import DIRECTIONS, Direction

Kind = Literal["difference", "ratio"]
CHOICES: dict[str, tuple[str, ...]] = {"kind": get_args(Kind), "direction": DIRECTIONS, "side": ("benefit", "harm")}
"""The fields of a row that are chosen rather than typed."""


@dataclass(frozen=True)
class Row:
    """One hypothesis. `value` is its estimate or, in a design, its true effect. An empty choice is still to be made.

    For a ratio, the value, the interval and the margin are ratios, while `spread` and the matrix are on the log scale.

    In a design from endpoints, `value` is the number that holds the treatment's effect, and the fields from `endpoint`
    on have the meanings that `endpoint_rows.py` gives them. With several treated arms, `name` is the endpoint's, and
    it has a row for each `arm` in turn. In a look's results, `information` is that observed.
    """

    name: str
    value: Cell = ""
    margin: Cell = 0.0
    direction: Direction | Literal[""] = "higher"
    weight: Cell = 1.0
    spread: Cell = ""
    kind: Kind | Literal[""] = "difference"
    lower: Cell = ""
    upper: Cell = ""
    level: Cell = "95%"
    pvalue: Cell = ""
    side: str = ""
    df: Cell = ""
    endpoint: str = "continuous"
    variant: str = ""
    control: Cell = ""
    spread_treated: Cell = ""
    accrual: Cell = ""
    follow_up: Cell = ""
    dispersion: Cell = ""
    dropout: Cell = ""
    yearly_dropout: Cell = ""
    test: str = ""
    arm: str = ""
    information: Cell = ""

    @property
    def title(self) -> str:
        """The hypothesis's name, which holds that of its arm if there are several."""
        return f"{self.name}, {self.arm}" if self.arm else self.name

    @property
    def has_margin(self) -> bool:
        """Whether its margin is anything but that of no effect, which is 0, or for a ratio 1."""
        try:
            return read_cell(self.margin, "The margin") not in (0, float(self.kind == "ratio"))
        except InputError:
            return not is_empty(self.margin)

    def changes_for_kind(self, kind: str) -> dict[str, Cell]:
        """What else changes when its numbers are said to be of this kind. No effect moves between 0 and 1."""
        changes: dict[str, Cell] = {}
        if kind != self.kind and not self.has_margin and not is_empty(self.margin):
            changes["margin"] = float(kind == "ratio")
        if (self.kind, kind) == ("difference", "ratio"):  # what was better for a difference says nothing about a ratio
            changes["direction"] = ""
        return changes
