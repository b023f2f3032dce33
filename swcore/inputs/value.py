"""Equality by content for frozen dataclasses that hold arrays."""

from dataclasses import dataclass, fields

import numpy as np


@dataclass(frozen=True, eq=False, repr=False)
class Value:
    """A frozen value that compares and hashes by content, and shows its summary in a notebook."""

    def _content(self) -> tuple[object, ...]:
        parts = (getattr(self, field.name) for field in fields(self))
        return tuple(tuple(part.ravel().tolist()) if isinstance(part, np.ndarray) else part for part in parts)

    def _fill(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())
