"""Notes are of two kinds: most call for care, and some only describe how an effect was estimated."""

import re
from collections.abc import Sequence

_DESCRIPTION = re.compile(r"“.*?[”…] (estimates|is adjusted for|is supplied with) ")


def descriptions(notes: Sequence[str]) -> list[str]:
    """The notes that describe."""
    return [note for note in notes if _DESCRIPTION.match(note)]


def cautions(notes: Sequence[str]) -> list[str]:
    """The notes that call for care."""
    return [note for note in notes if not _DESCRIPTION.match(note)]
