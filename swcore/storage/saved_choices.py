"""The choices on the Subject data page as a file. They name columns and values, and hold no subject's row."""

import os
from typing import TypeGuard

from swcore.common.checks import MAX_HYPOTHESES
from swcore.common.messages import InputError
from swcore.estimation.choices.form import Choices
from swcore.estimation.estimators import ESTIMATORS
from swcore.storage.versioned_json import JsonFormat, read_start

_MAX_BYTES = 200_000
_FORMAT = JsonFormat(
    "signed-wald-choices", 1, _MAX_BYTES, "a file of saved choices", "Give one from “Save these choices”."
)


def choices_to_json(choices: Choices) -> str:
    """The text of the file."""
    return _FORMAT.write({"choices": choices})


def choices_from_json(data: str | bytes) -> Choices:
    """The choices in that text."""
    _, content = _FORMAT.read(data)
    return checked_choices(content.get("choices"))


def load_choices(path: str | os.PathLike[str]) -> Choices:
    """The choices in the file at `path`."""
    return choices_from_json(read_start(path, _MAX_BYTES + 1))


def is_choices_file(path: str | os.PathLike[str]) -> bool:
    """Whether the file says that it holds saved choices."""
    try:
        _FORMAT.read(read_start(path, _MAX_BYTES + 1))
    except InputError:
        return False
    return True


def checked_choices(choices: object) -> Choices:
    """The `choices`, if they have the shape of saved ones."""
    if isinstance(choices, dict):
        answers = dict(choices)
        endpoints = answers.pop("endpoints", [])
        missing = answers.pop("missing", {})
        if (
            _are_answers(answers)
            and isinstance(endpoints, list)
            and len(endpoints) <= MAX_HYPOTHESES
            and all(_are_answers(endpoint) and endpoint.get("kind") in list(ESTIMATORS) for endpoint in endpoints)
            and _has_text_keys(missing)
            and all(map(_are_texts, missing.values()))
        ):
            return choices
    raise InputError(f"This is not {_FORMAT.noun}, or it is damaged. {_FORMAT.fix}")


def _has_text_keys(value: object) -> TypeGuard[Choices]:
    return isinstance(value, dict) and _are_texts(list(value))


def _are_answers(answers: object) -> bool:
    return _has_text_keys(answers) and all(
        isinstance(answer, str | bool | None) or _are_texts(answer) for answer in answers.values()
    )


def _are_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(entry, str) for entry in value)
