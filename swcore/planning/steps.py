"""Reporting the progress of a loop."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from swcore.inputs.progress import Progress, part

_Item = TypeVar("_Item")


def parts(items: Sequence[_Item], progress: Progress | None) -> Iterator[tuple[_Item, Progress]]:
    """Each item, with the callback for its equal part of the whole."""
    for done, item in enumerate(items):
        yield item, part(progress, done / len(items), (done + 1) / len(items))
