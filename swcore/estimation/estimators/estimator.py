"""What an estimator must provide: an endpoint that computes its contrasts, and the fields that the page asks for."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from swcore.common.checks import as_list
from swcore.common.messages import InputError, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast
from swcore.estimation.pictures import Picture
from swcore.inputs.plan import Direction

Label = str | int | float | bool
"""A value in a column, such as an arm or an event."""


class EndpointAnalysis(ABC):
    """A frozen dataclass whose fields name columns and say what to estimate from them."""

    name: str | None
    uses: tuple[str, ...]
    """The columns that it uses, which `_check_columns` sets."""

    @property
    @abstractmethod
    def default_name(self) -> str:
        """What it is called without a `name`."""

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its hypotheses. With several treated arms, each has the arm's label added."""
        return (self.name or self.default_name,)

    @property
    def benefits(self) -> tuple[Direction | None, ...]:
        """For each hypothesis, the direction of benefit if its definition fixes one."""
        return (None,) * len(self.names)

    @property
    def is_plain(self) -> bool:
        """Whether its effects are differences in means, with no censoring and no model of what is missing."""
        return False

    @abstractmethod
    def contrasts(self, arms: Arms) -> list[Contrast]:
        """A contrast for each of its hypotheses and, within those, for each treated arm."""

    @abstractmethod
    def picture(self, arms: Arms) -> Picture:
        """The data behind it, arm by arm and without any model."""

    def _check_columns(self, *outcomes: object, lists: Sequence[str] = ("adjust",)) -> None:
        """Check the names of the `outcomes`, and those of the covariates in the fields `lists`, which become tuples."""
        uses = [column_name(each) for each in outcomes]
        for place, each in enumerate(outcomes):
            if each in outcomes[:place]:
                raise InputError(f"{type(self).__name__} is given {shown(each)} twice. Choose different columns.")
        for field in lists:
            names = tuple(column_name(each) for each in as_list(getattr(self, field)))
            if both := [each for each in outcomes if each in names]:
                raise InputError(f"The endpoint {shown(both[0])} is among its own covariates. Remove it from them.")
            object.__setattr__(self, field, names)
            uses += names
        object.__setattr__(self, "uses", tuple(uses))


@dataclass(frozen=True)
class EstimatorField:
    """One `argument` of an endpoint, as the page asks for it.

    Its `kind` is one "column", several "columns" in order, "covariates", a "number", one of some "options", or a value
    of the column in the argument `of`: the "event" of two values, the "events" of a status, or one "cause" among those.
    `adam` has ADaM's usual columns for it, the likeliest first. Fields that name the same `rows`, such as "the score",
    take their columns from one file. A field that `needs` another argument is asked for only once that is given.
    """

    argument: str
    label: str
    kind: Literal["column", "columns", "covariates", "number", "options", "event", "events", "cause"] = "column"
    help: str | None = None
    optional: bool = False
    of: str = ""
    options: tuple[str, ...] = ()
    adam: tuple[str, ...] = ()
    rows: str = ""
    needs: str = ""


@dataclass(frozen=True)
class Estimator:
    """A kind of endpoint: its `title` on the page, its class and its fields. `better` asks for its direction.

    The page names it by the pattern `label`, from its arguments and from the file's label for the column of the
    argument `outcome`, which is the first by default.
    """

    title: str
    endpoint: type[EndpointAnalysis]
    fields: tuple[EstimatorField, ...]
    better: str = "Better is"
    label: str = "{label}"
    outcome: str = ""


def adjust_field(*adam: str) -> EstimatorField:
    """The field for baseline covariates."""
    return EstimatorField("adjust", "Adjust for", "covariates", "Baseline covariates only.", optional=True, adam=adam)


def column_name(name: object) -> object:
    """`name`, if it can be a column's."""
    if not isinstance(name, str | int):
        given = "is not named" if name is None else f"is given as {type(name).__name__}"
        raise InputError(f"A column {given}. Give the name of the column.")
    return name


def qualify(name: str, **remarks: object) -> str:
    """`name`, followed in brackets by those of the `remarks` that hold."""
    holding = [remark for remark, holds in remarks.items() if holds]
    return f"{name} ({', '.join(holding)})" if holding else name
