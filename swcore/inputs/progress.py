"""The callback through which long computations report, and can be cancelled."""

from collections.abc import Callable

Progress = Callable[[float], object]
"""Receives the fraction done, from 0 to 1. An exception raised in it cancels the work."""


def part(progress: Progress | None, start: float = 0.0, end: float = 1.0) -> Progress:
    """The callback for a step that takes the whole from `start` to `end`. Without `progress` it does nothing."""
    return lambda done: progress(min(float(start + (end - start) * done), 1.0)) if progress else None
