"""Names, and the labels of pandas objects. Inputs are read by position, so labels that say otherwise are refused."""

from collections.abc import Container, Sequence
from itertools import combinations, count

import numpy as np

from swcore.common.arrays import Floats, read_only
from swcore.common.checks import MAX_HYPOTHESES, entries, hypothesis_names, is_list, number, texts
from swcore.common.messages import InputError, listed, shown

Labels = tuple[str, ...]


def unused_name(prefix: str, first: int, taken: Container[object]) -> str:
    """The prefix with the lowest number from `first` on that makes a name which is not `taken`."""
    return next(f"{prefix}{k}" for k in count(first) if f"{prefix}{k}" not in taken)


def labels_of(*inputs: object) -> list[Labels]:
    """The labels along each axis of any Series or DataFrame among `inputs`, unless they only count from 0."""
    axes = (list(axis) for value in inputs for axis in getattr(value, "axes", ()))
    return [tuple(map(str, axis)) for axis in axes if axis != list(range(len(axis)))]


def gathered_labels(known: object, *inputs: object) -> tuple[Labels, ...]:
    """The `known` lists of labels and those of `inputs`, once each."""
    if not isinstance(known, list | tuple):
        raise InputError(f"The labels must be a list of lists of texts, not {shown(known)}.")
    return tuple(dict.fromkeys([*(texts(labels, "The labels") for labels in known), *labels_of(*inputs)]))


def check_order(*orders: Sequence[str]) -> None:
    """Refuse the same labels in two orders."""
    for first, second in combinations(map(tuple, orders), 2):
        if len(first) == len(second) and first != second and sorted(first) == sorted(second):
            raise InputError(
                f"One input is labelled {listed(map(shown, first))}, but another {listed(map(shown, second))}. "
                "Put them in the same order, for instance with .loc."
            )


def pairing_notes(names: Sequence[str], labellings: Sequence[Labels]) -> tuple[str, ...]:
    """A note that shows which of another input's labels goes with which name, where they are not the names."""
    pairings = (
        listed(f"{shown(name)} with {shown(label)}" for name, label in zip(names, labels, strict=True))
        for labels in dict.fromkeys(labellings)
        if len(labels) == len(names) > 1 and labels != tuple(names)
    )
    return tuple(
        f"The inputs have different labels, and are paired by position: {pairs}. If that is wrong, put them in one "
        "order. With the same labels on both, the order is checked for you."
        for pairs in pairings
    )


def named_vector(
    values: object, names: object, what: str, *beside: object, limit: int = MAX_HYPOTHESES
) -> tuple[Floats, Labels, tuple[str, ...]]:
    """A read-only vector with one finite `what` for each hypothesis, the hypotheses' names, and notes on labels.

    Without `names`, the text labels of `values` serve. The inputs `beside` it must not be labelled in another order.
    """
    given = entries(values, f"The {what}s") if is_list(values) else [values]
    index = labels_of(values) if getattr(values, "ndim", 0) == 1 else []
    if names is None and index and all(isinstance(label, str) for label in getattr(values, "index", ())):
        names = index[0]
    checked = hypothesis_names(names, len(given), limit)
    check_order(checked, *index, *labels_of(*beside))
    vector = [number(value, f"The {what} of {shown(name)}") for value, name in zip(given, checked, strict=True)]

    # An input is in step if one of its axes has the labels of `values`, or the names. SAS heads its columns Col1, Col2.
    anchors = [*index, *([] if names is None else [checked])]
    axes_by_input = [[axis for axis in labels_of(other) if len(axis) == len(checked)] for other in beside]
    strangers = [axes[-1] for axes in axes_by_input if axes and not set(axes) & set(anchors)]
    first, *others = [*anchors[:1], *strangers] or [checked]
    return read_only(np.array(vector)), checked, pairing_notes(first, others)
