"""What frozen values share: equality by content, and a summary that any console can print."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

# Our own symbols that Windows' usual code page, cp1252, lacks. Output that is redirected there is written in it.
_SPELLED = {"α": "alpha", "ρ": "rho", "θ": "theta", "φ": "phi", "Σ": "Sigma", "\u0302": ""}
_SPELLED |= {"∩": "&", "−": "-", "≤": "<=", "≥": ">=", "∞": "inf", "→": "->"}


def for_console(text: str, names: Iterable[str]) -> str:
    """`text` with our symbols spelt out except in `names`, and whatever standard output cannot encode escaped."""
    pattern = "|".join(map(re.escape, [*sorted(names, key=len, reverse=True), *_SPELLED]))  # a name matches first
    spelt = re.sub(pattern, lambda found: _SPELLED.get(found[0], found[0]), text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return spelt.encode(encoding, "backslashreplace").decode(encoding)


class Printable:
    """`print` gives its summary in a form that any console can show. `repr` keeps our symbols."""

    def __str__(self) -> str:
        return for_console(repr(self), getattr(self, "names", None) or ())


@dataclass(frozen=True, eq=False, repr=False)
class Value(Printable):
    """A frozen value that compares and hashes by content, and shows its summary in a notebook."""

    def _content(self) -> tuple[object, ...]:
        parts = (getattr(self, field.name) for field in fields(self))
        # NaN stands for “unknown”, and must equal itself here.
        return tuple(
            tuple(np.where(part != part, None, part).ravel().tolist()) if isinstance(part, np.ndarray) else part  # type: ignore[call-overload]
            for part in parts
        )

    def _fill(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())
