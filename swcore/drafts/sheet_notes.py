"""The notes that came with a worksheet's numbers, and what becomes of them when those are edited."""

from collections.abc import Mapping, Sequence
from typing import Any

from swcore.common.messages import Note, as_note

ASSUMED_EFFECTS = Note(
    "These estimates are the design’s assumed effects at its planned n, not results. Replace them with the trial’s.",
    "assumed effects",
)
"""The note on an analysis that was started from a design. It gives way to the next when an estimate is changed."""

ASSUMED_COVARIANCE = Note(
    "The standard errors and correlations began as the design’s. Replace them all with the trial’s.",
    "assumed covariance",
)
"""This goes when the matrix is changed, or the only standard error."""

_RESULT_FIELDS = {"value", "lower", "upper", "level", "spread", "pvalue"}


def notes_after_edit(notes: Sequence[str], name: str, changes: Mapping[str, Any]) -> tuple[str, ...]:
    """After `changes` to the row with this name. A warning on its pasted result lasts as long as those numbers."""
    kept = []
    for note in map(as_note, notes):
        if note.kind == "assumed effects" and changes.keys() & {"value", "pvalue"}:
            kept.append(ASSUMED_COVARIANCE)
        elif (note.kind, note.hypotheses) != ("pasted", (name,)):
            kept.append(note)
        elif not changes.keys() & _RESULT_FIELDS:
            kept.append(Note(note, "pasted", [changes.get("name", name)]))
    return tuple(kept)


def notes_after_removal(notes: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """Without the warnings on the pasted results of these hypotheses."""
    gone = [("pasted", (name,)) for name in names]
    return tuple(note for note in map(as_note, notes) if (note.kind, note.hypotheses) not in gone)
