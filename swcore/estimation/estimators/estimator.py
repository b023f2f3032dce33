"""What an estimator must provide: an endpoint that computes its contrasts, and the fields that the page asks for."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from swcore.common.arrays import Floats
from swcore.common.checks import as_list
from swcore.common.messages import InputError, shown
from swcore.estimation.compared_arms import Arms
from swcore.estimation.contrasts import Contrast, Sample
from swcore.estimation.pictures import Picture
from swcore.inputs.plan import Direction

Label = str | int | float | bool
"""A value in a column, such as an arm or an event."""

_COVARIATE_FIELDS = {"adjust": "adjusted", "strata": "stratified"}  # with the word that each adds to a default name


class EndpointAnalysis(ABC):
    """A frozen dataclass whose fields name columns and say what to estimate from them.

    If it takes covariates or strata, their columns are in fields called `adjust` and `strata`.
    """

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

    def _check_columns(self, *outcomes: object) -> None:
        """Check the names of the `outcomes`, and those of any covariates and strata, which become tuples."""
        uses = [column_name(each) for each in outcomes]
        for place, each in enumerate(outcomes):
            if each in outcomes[:place]:
                raise InputError(f"{type(self).__name__} is given {shown(each)} twice. Choose different columns.")
        for field in (each for each in _COVARIATE_FIELDS if hasattr(self, each)):
            names = tuple(column_name(each) for each in as_list(getattr(self, field)))
            if both := [each for each in outcomes if each in names]:
                raise InputError(f"The endpoint {shown(both[0])} is among its own covariates. Remove it from them.")
            object.__setattr__(self, field, names)
            uses += names
        object.__setattr__(self, "uses", tuple(uses))

    def _qualified(self, name: str, *remarks: str) -> str:
        """`name`, followed in brackets by any `remarks`, and by whether it is adjusted or stratified."""
        remarks += tuple(word for field, word in _COVARIATE_FIELDS.items() if getattr(self, field, ()))
        return f"{name} ({', '.join(remarks)})" if remarks else name

    def _sample(self, arms: Arms, *values: Floats, effect: int = 0) -> Sample:
        """The subjects who have all these `values`, and all its covariates, under the name of that `effect`."""
        return Sample(self.names[effect], arms, *values, covariates=arms.covariates(getattr(self, "adjust", ())))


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
