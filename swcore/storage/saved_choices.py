"""The choices on the Subject data page as a file. They name columns and values, and hold no subject's row."""

import os

from swcore.common.checks import MAX_HYPOTHESES
from swcore.common.messages import InputError
from swcore.estimation.choices.form import Choices
from swcore.storage.versioned_json import JsonFormat, read_start

MAX_CHOICES_BYTES = 200_000

_FORMAT = JsonFormat(
    "signed-wald-choices", 1, MAX_CHOICES_BYTES, "a file of saved choices", "Give one from “Save these choices”."
)


def choices_to_json(choices: Choices) -> str:
    """The text of the file."""
    return _FORMAT.write({"choices": choices})


def choices_from_json(data: str | bytes, kinds: list[str]) -> Choices:
    """The choices in a file, whose endpoints must be of these `kinds`."""
    _, content = _FORMAT.read(data)
    return checked_choices(content.get("choices"), kinds)


def is_choices_file(path: str | os.PathLike[str]) -> bool:
    """Whether the file says that it holds saved choices."""
    try:
        _FORMAT.read(read_start(path, MAX_CHOICES_BYTES + 1))
    except InputError:
        return False
    return True


def checked_choices(choices: object, kinds: list[str]) -> Choices:
    """The `choices`, if they have the shape of saved ones."""
    if not isinstance(choices, dict) or not _are_choices(choices, kinds):
        raise InputError(f"This is not {_FORMAT.noun}, or it is damaged. {_FORMAT.fix}")
    return choices


def _are_choices(choices: Choices, kinds: list[str]) -> bool:
    answers = dict(choices)
    endpoints = answers.pop("endpoints", [])
    missing = answers.pop("missing", {})
    return (
        _are_answers(answers)
        and isinstance(endpoints, list)
        and len(endpoints) <= MAX_HYPOTHESES
        and all(_are_answers(endpoint) and endpoint.get("kind") in kinds for endpoint in endpoints)
        and _are_answers(missing)
        and all(isinstance(codes, list) for codes in missing.values())
    )


def _are_answers(answers: object) -> bool:
    return isinstance(answers, dict) and all(map(_is_answer, answers.values()))


def _is_answer(value: object) -> bool:
    if isinstance(value, list):
        return all(isinstance(entry, str) for entry in value)
    return isinstance(value, str | bool | None)
