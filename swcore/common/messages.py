"""What the user is told: errors and notes, and the phrases that they are built from."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, Self


class InputError(ValueError):
    """Input that cannot be used. The message is plain text that names the cause and the fix."""


@contextmanager
def error_prefix(opening: str) -> Iterator[None]:
    """Begin the message of any InputError from the block with `opening`, which says where the fault lies."""
    try:
        yield
    except InputError as problem:
        raise InputError(f"{opening} {problem}") from None


NoteKind = Literal[
    "warning", "description", "scale", "repair", "example", "assumed effects", "assumed covariance", "pasted"
]
"""What a note is about. Saved analyses and links hold these words, so none may change.

- "warning": a result may mislead. This is the kind of any plain string.
- "description": how an effect was estimated. It is the only kind that is not shown as a warning.
- "scale": a name or an interval does not fit the scale on which its effect is tested.
- "repair": a matrix that rounding had spoilt was changed to the nearest valid one.
- "pasted": a pasted text does not fit the result that was read from it. It goes when those numbers are edited.
- "example": some of the numbers come from a worked example.
- "assumed effects", "assumed covariance": these come from a design, and are not a trial's results.
"""


class Note(str):
    """A sentence for the user, which knows its `kind` and the names of the `hypotheses` that it is about.

    Code acts on those two and never on the words, so any note can be reworded. To a program it is a string.
    """

    kind: NoteKind
    hypotheses: tuple[str, ...]

    def __new__(cls, text: str, kind: NoteKind = "warning", hypotheses: Iterable[str] = ()) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.hypotheses = kind, tuple(hypotheses)
        return note


def as_note(text: str) -> Note:
    """A note as it is, and a plain string as a warning about no hypothesis in particular."""
    return text if isinstance(text, Note) else Note(text)


def warnings_among(notes: Iterable[str]) -> list[str]:
    """The notes that call for care."""
    return [note for note in notes if as_note(note).kind != "description"]


def descriptions_among(notes: Iterable[str]) -> list[str]:
    """The notes that only say how an effect was estimated."""
    return [note for note in notes if as_note(note).kind == "description"]


def printed_notes(notes: Iterable[str]) -> list[str]:
    """The notes for a terminal, where only a word can set a warning apart."""
    return [note if as_note(note).kind == "description" else f"Warning: {note}" for note in notes]


def shown(value: object) -> str:
    """A received value as a message quotes it."""
    text = f"“{value}”" if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}…"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Words joined as in a sentence: a, b and c."""
    *most, last = words
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def some(values: list[Any], most: int = 6) -> str:
    """The first few `values`, quoted for a sentence."""
    more = [f"{len(values) - most:,} more"] if len(values) > most else []
    return listed([*map(shown, values[:most]), *more] or ["none"])


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 subject, 2 subjects."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
