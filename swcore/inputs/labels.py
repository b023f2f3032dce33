"""Names, and the labels of pandas objects. Inputs are read by position, so labels that say otherwise are refused."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from swcore.inputs.checks import MAX_HYPOTHESES, entries, hypothesis_names, is_list, listed, number, read_only, shown
from swcore.inputs.errors import InputError
from swcore.inputs.types import Floats

Labels = tuple[str, ...]


def labels_of(*inputs: object) -> list[Labels]:
    """The text labels along each axis of any Series or DataFrame among `inputs`."""
    axes = (axis for value in inputs for axis in getattr(value, "axes", ()))
    return [tuple(axis) for axis in axes if len(axis) and all(isinstance(label, str) for label in axis)]


def check_order(*orders: Sequence[str]) -> None:
    """Refuse the same labels in two orders."""
    for first, second in combinations(map(tuple, orders), 2):
        if len(first) == len(second) and first != second and sorted(first) == sorted(second):
            raise InputError(
                f"One input is labelled {listed(map(shown, first))}, but another {listed(map(shown, second))}. "
                "Put them in the same order, for instance with .loc."
            )


def named_vector(
    values: object, names: object, what: str, *beside: object, limit: int = MAX_HYPOTHESES
) -> tuple[Floats, Labels]:
    """A read-only vector with one finite `what` for each hypothesis, and the hypotheses' names.

    Without `names`, the labels of `values` serve. The inputs `beside` it must not be labelled in another order.
    """
    given = entries(values, f"The {what}s") if is_list(values) else [values]
    own = labels_of(values) if getattr(values, "ndim", 0) == 1 else []
    checked = hypothesis_names(own[0] if names is None and own else names, len(given), limit)
    check_order(checked, *own, *labels_of(*beside))
    vector = [number(value, f"The {what} of {shown(name)}") for value, name in zip(given, checked, strict=True)]
    return read_only(np.array(vector)), checked
