"""The file of saved choices."""

import json

import pytest

from swcore import InputError, estimate_from_files
from swcore.paper.examples import EXAMPLE_TRIAL
from swcore.storage.saved_choices import choices_from_json, choices_to_json

CHOICES = {
    "arm": "Gruppe ä",
    "small sample": True,
    "missing": {"y": ["99"]},
    "endpoints": [{"kind": "risk", "adjust": []}],
}


def test_choices_come_back_whole():
    assert choices_from_json(choices_to_json(CHOICES).encode("utf-8-sig")) == CHOICES


@pytest.mark.parametrize(
    "text",
    [
        "arm,y",
        "[]",
        json.dumps({"format": "other", "choices": {}}),
        choices_to_json(CHOICES)[:-9],
        choices_to_json(CHOICES | {"endpoints": [{"kind": "unknown"}]}),
        choices_to_json(CHOICES | {"arm": 3}),
        choices_to_json(CHOICES | {"missing": {"y": "99"}}),
    ],
)
def test_other_files_are_refused(text):
    with pytest.raises(InputError, match="not a file of saved choices"):
        choices_from_json(text)


@pytest.mark.parametrize("part", [{1: "y"}, {"missing": {1: ["9"]}}, {"endpoints": [{"kind": "risk", None: "y"}]}])
def test_a_mapping_with_a_key_that_is_no_text_is_refused(part):
    with pytest.raises(InputError, match="not a file of saved choices"):
        estimate_from_files(CHOICES | part, EXAMPLE_TRIAL)
