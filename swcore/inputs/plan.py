"""What a protocol fixes in advance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from swcore.inputs.checks import entries, is_list, number, option, same_length
from swcore.inputs.errors import InputError
from swcore.inputs.labels import check_order, labels_of
from swcore.inputs.types import Floats

Test = Literal["signed_wald", "min_p", "bonferroni"]
Direction = Literal["higher", "lower"]

TESTS: tuple[Test, ...] = get_args(Test)
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
TEST_NAMES: dict[Test, str] = {"signed_wald": "Signed Wald", "min_p": "Min-p", "bonferroni": "Bonferroni"}
CLOSED_TEST_NAMES: dict[Test, str] = {**TEST_NAMES, "bonferroni": "Holm"}
STATISTIC_NAMES: dict[Test, str] = {"signed_wald": "Q", "min_p": "min p/w", "bonferroni": "min p/w"}

_SMALLEST_ALPHA = 1e-100
_SMALLEST_WEIGHT = 1e-50


@dataclass(frozen=True, init=False)
class Plan:
    """The intersection test, the weights, the margins, the directions of benefit and the one-sided α.

    Where higher is better the hypothesis is θ ≤ margin; where lower is better it is θ ≥ margin.
    `margins` and `direction` take one value for all hypotheses, or one each. `weights` are scaled to
    sum to 1, and are equal if left out. Error control needs all of these fixed before the data are seen.

    >>> Plan(weights=[1, 2, 2]).weights
    (0.2, 0.4, 0.4)
    """

    test: Test
    weights: tuple[float, ...] | None
    margins: float | tuple[float, ...]
    direction: Direction | tuple[Direction, ...]
    alpha: float

    def __init__(
        self,
        test: Test = "signed_wald",
        weights: ArrayLike | None = None,
        margins: ArrayLike = 0,
        direction: Direction | Sequence[Direction] = "higher",
        alpha: float = 0.025,
    ) -> None:
        object.__setattr__(self, "test", option(test, "The test", TESTS))
        object.__setattr__(self, "weights", None if weights is None else _scaled_weights(weights))
        object.__setattr__(self, "margins", _margins(margins))
        object.__setattr__(self, "direction", _direction(direction))
        object.__setattr__(self, "alpha", checked_alpha(alpha))
        object.__setattr__(self, "_labels", labels_of(weights, margins, direction))

    def with_test(self, test: Test) -> Self:
        """The same plan with another intersection test."""
        return self._with(test=test)

    def with_weights(self, weights: Sequence[float] | Floats | None) -> Self:
        """The same plan with other weights; None means equal weights."""
        return self._with(weights=weights)

    def _with(self, **changes: Any) -> Self:
        plan = replace(self, **changes)
        vars(plan)["_labels"] += vars(self)["_labels"]
        return plan

    def check_order(self, names: Sequence[str]) -> None:
        """Refuse weights, margins or directions that came labelled with these names in another order."""
        check_order(names, *vars(self)["_labels"])

    def check_count(self, count: int) -> None:
        """Refuse lists that have not one entry for each of `count` hypotheses."""
        for value, what in ((self.weights, "weights"), (self.margins, "margins"), (self.direction, "directions")):
            _each(value, count, what)

    def weights_for(self, count: int) -> Floats:
        """One weight for each of `count` hypotheses."""
        return np.array(_each(1 / count if self.weights is None else self.weights, count, "weights"))

    def margins_for(self, count: int) -> Floats:
        """One margin for each of `count` hypotheses."""
        return np.array(_each(self.margins, count, "margins"))

    def signs_for(self, count: int) -> Floats:
        """For each of `count` hypotheses, 1 where higher is better and −1 where lower is."""
        return np.array([1.0 if way == "higher" else -1.0 for way in _each(self.direction, count, "directions")])

    def directions_for(self, count: int) -> tuple[Direction, ...]:
        """One direction of benefit for each of `count` hypotheses."""
        return tuple("higher" if sign > 0 else "lower" for sign in self.signs_for(count))


def checked_alpha(value: object) -> float:
    """A one-sided significance level."""
    alpha = number(value, "α")
    if not _SMALLEST_ALPHA <= alpha < 0.5:
        mend = f"For {alpha:g}%, enter {alpha / 100:g}." if 0.5 <= alpha < 50 else "The usual level is 0.025."
        raise InputError(f"α is {alpha:g}, but a one-sided level lies above 0 and below 0.5. {mend}")
    return alpha


def with_share(weights: Floats, j: int, share: float) -> Floats:
    """Weights in which hypothesis j holds `share`, and the others the rest in their old proportions."""
    others = np.arange(len(weights)) != j
    rest = weights * others if (weights * others).any() else others
    return np.where(others, rest * (1 - share) / max(rest.sum(), 1e-300), share)


def _each(value: object, count: int, what: str) -> tuple[object, ...]:
    if not isinstance(value, tuple):
        return (value,) * count
    same_length(value, count, what)
    return value


def _margins(margins: object) -> float | tuple[float, ...]:
    if not is_list(margins):
        return number(margins, "The margin")
    given = enumerate(entries(margins, "The margins"), start=1)
    return tuple(number(margin, f"The margin of hypothesis {place}") for place, margin in given)


def _direction(direction: object) -> Direction | tuple[Direction, ...]:
    if not is_list(direction):
        return option(direction, "The direction of benefit", DIRECTIONS)
    given = enumerate(entries(direction, "The directions"), start=1)
    return tuple(option(way, f"The direction of hypothesis {place}", DIRECTIONS) for place, way in given)


def _scaled_weights(weights: object) -> tuple[float, ...]:
    given = enumerate(entries(weights, "The weights"), start=1)
    values = np.array([number(weight, f"The weight of hypothesis {place}") for place, weight in given])
    for place, weight in enumerate(values, start=1):
        if weight < 0 or 0 < weight < _SMALLEST_WEIGHT * values.max():
            fault = "negative" if weight < 0 else "too small beside the others"
            raise InputError(f"The weight of hypothesis {place} is {weight:g}, which is {fault}. Enter 0 or more.")
    if not values.any():
        raise InputError("The weights are all zero. Give at least one hypothesis a weight above 0.")
    # Weights that already sum to 1 stay as they are, so that a saved plan reopens bit for bit.
    if values.max() > 1 or abs(values.sum() - 1) > 1e-14:
        values = values / values.max()
        values = values / values.sum()
    return tuple(values.tolist())


DEFAULT_PLAN = Plan()
