"""The endpoints that `estimate_effects` can estimate from one row a subject."""

from collections.abc import Sequence
from dataclasses import dataclass

from swcore.inputs.checks import is_list, number, shown
from swcore.inputs.errors import InputError

Label = str | int | float | bool
"""A value in a column, such as an arm or an event."""


@dataclass(frozen=True, init=False)
class Difference:
    """The difference in the mean of `column`, treated minus control; for a two-valued column, in its risk.

    `adjust` names baseline covariates for a least-squares adjustment, with a robust (HC0) covariance.
    A column of numbers enters as a straight line; text and pandas categoricals enter as categories.
    `event` is the value whose risk is compared, which two-valued text needs. `name` names the hypothesis.

    >>> Difference("response", adjust=["age", "site"], event="yes").names
    ('response = yes (adjusted)',)
    """

    column: str
    adjust: tuple[str, ...]
    event: Label | None
    name: str | None

    def __init__(
        self, column: str, adjust: str | Sequence[str] = (), *, event: Label | None = None, name: str | None = None
    ) -> None:
        covariates = tuple(_column_name(each) for each in (adjust if is_list(adjust) else [adjust]))
        if _column_name(column) in covariates:
            raise InputError(f"The endpoint {shown(column)} is among its own covariates. Remove it from them.")
        object.__setattr__(self, "column", column)
        object.__setattr__(self, "adjust", covariates)
        object.__setattr__(self, "event", event)
        object.__setattr__(self, "name", name)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that it uses."""
        return self.column, *self.adjust

    @property
    def names(self) -> tuple[str, ...]:
        """The name of its one hypothesis."""
        event = "" if self.event is None else f" = {self.event}"
        return (self.name or f"{self.column}{event}{' (adjusted)' if self.adjust else ''}",)


@dataclass(frozen=True, init=False)
class TerminalScore:
    """The paper's three effects of a `score` that a terminal `event` may cut short, treated minus control.

    They are the differences in the probability of no event, in the mean score of those without one, and in
    the mean score with `penalty` in its place after an event. The event column holds 1 or TRUE for an event
    and 0 or FALSE for none; for any other two values, `event_value` says which is the event.

    >>> TerminalScore("death", "eGFR", 15).names
    ('No death', 'eGFR if no death', 'eGFR with penalty 15')
    """

    event: str
    score: str
    penalty: float
    event_value: Label | None

    def __init__(self, event: str, score: str, penalty: float, *, event_value: Label | None = None) -> None:
        if _column_name(event) == _column_name(score):
            raise InputError(f"The terminal event and the score are both {shown(event)}. Choose two different columns.")
        object.__setattr__(self, "event", event)
        object.__setattr__(self, "score", score)
        object.__setattr__(self, "penalty", number(penalty, "The penalty"))
        object.__setattr__(self, "event_value", event_value)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that it uses."""
        return self.event, self.score

    @property
    def names(self) -> tuple[str, ...]:
        """The names of its three hypotheses."""
        event = self.event if self.event_value is None else f"{self.event} = {self.event_value}"
        return f"No {event}", f"{self.score} if no {event}", f"{self.score} with penalty {self.penalty:g}"


Endpoint = Difference | TerminalScore


def _column_name(name: object) -> object:
    if not isinstance(name, str | int):
        raise InputError(f"A column is given as {type(name).__name__}. Give the name of the column.")
    return name
