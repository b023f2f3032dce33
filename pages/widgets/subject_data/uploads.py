"""An uploaded file in memory, with what was computed from it."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from pages.components.work import progress_bar
from swcore.common.messages import InputError
from swcore.common.progress import Progress
from swcore.estimation.choices.form import Steps

_Result = TypeVar("_Result")


class CancelledError(InputError):
    """The visitor has cancelled the step with this `key`. It is not tried again until `run_again` or other inputs."""

    key: str
    run_again: Callable[[], Any]


class Upload(Steps):
    """A file and the last result of each step on it, so that freeing the one frees the other."""

    def __init__(self, name: str, data: bytes) -> None:
        super().__init__()
        self.name = name
        self.data = data
        self.freed = False
        self._results: dict[str, tuple[object, Any]] = {}

    def run(self, step: str, inputs: object, work: Callable[[], _Result], slot: str = "") -> _Result:
        """As `run_slow`, with a spinner in place of the progress bar."""

        def with_spinner(_: Progress) -> _Result:
            with st.spinner(f"{step}…"):
                return work()

        return self.run_slow(step, inputs, with_spinner, slot)

    def run_slow(self, step: str, inputs: object, work: Callable[[Progress], _Result], slot: str = "") -> _Result:
        """The result of `work`, or its InputError, computed again only when the `inputs` change."""
        results = self._results  # `free` may swap them from another thread.
        key = f"{step} {self.name} {slot}"

        def cancel() -> None:
            cancelled = CancelledError(f"Cancelled: {step.lower()}.")
            cancelled.key = key
            cancelled.run_again = lambda: self._results.pop(key, None)
            self._results[key] = inputs, cancelled

        if key not in results or results[key][0] != inputs:
            results.pop(key, None)
            with progress_bar(step, f"cancel-{key}", cancel) as progress:
                try:
                    results[key] = inputs, work(progress)
                except InputError as problem:
                    results[key] = inputs, InputError(str(problem))  # Its traceback would hold on to the tables.
        result: _Result = results[key][1]
        if isinstance(result, InputError):
            raise copy.copy(result)
        return result

    def free(self) -> None:
        """Let go of the file and of all that came from it, whoever still holds this object."""
        self.freed = True
        self.data = b""
        self._results = {}
