"""Whether the looks of a trial were estimated with the same choices."""

import json
from collections.abc import Sequence
from itertools import pairwise

from swcore.common.messages import shown, some
from swcore.estimation.choices.form import INFLUENCE_KEY, Choices
from swcore.estimation.choices.reading_options import READING_OPTIONS
from swcore.inputs.estimates import Estimates

# A later data cut may have other files, fewer arms and new codes for missing values, and still be the same analysis.
_FREE_KEYS = ("subjects", "subject", "file", "name", "better", "arranged", "endpoints", "missing", INFLUENCE_KEY)
_FREE_PREFIXES = ("file of ", "better ", "treated in ", *(f"{option} of " for option in READING_OPTIONS))


def changed_choices_warnings(results: Sequence[Estimates]) -> list[str]:
    """A warning for each look from files whose choices differ from those of the last such look before it."""
    recorded = [(k, each.names, json.loads(each.source.choices)) for k, each in enumerate(results) if each.source]
    warnings = []
    for (earlier, old_names, old), (later, new_names, new) in pairwise(recorded):
        changes = _changes(old, new)
        if set(new_names) <= set(old_names):  # so each endpoint was there before, though perhaps in another place
            for endpoint in _endpoints(new):
                candidates = [_changes(before, endpoint) for before in _endpoints(old)]
                fewest = min(candidates, key=len, default=[])
                changes += fewest
        if changes:
            warnings.append(
                f"Look {later + 1} was estimated with other choices than look {earlier + 1}: "
                f"{'; '.join(dict.fromkeys(changes))}. The boundaries assume the same analysis at every look."
            )
    return warnings


def _endpoints(choices: Choices) -> list[Choices]:
    """The endpoints' choices, as far as they are whole. A record comes from a saved file, which may be edited."""
    endpoints = choices.get("endpoints")
    return [each for each in endpoints if isinstance(each, dict)] if isinstance(endpoints, list) else []


def _changes(old: Choices, new: Choices) -> list[str]:
    keys = [key for key in old | new if key not in _FREE_KEYS and not key.startswith(_FREE_PREFIXES)]
    keys += [key for key in new if key.startswith("treated in ") and not _is_among(new[key], old.get(key, new[key]))]
    answers = [(key, _answer(old.get(key)), _answer(new.get(key))) for key in keys]
    return [f"{shown(key)} went from {before} to {after}" for key, before, after in answers if before != after]


def _is_among(arms: object, earlier: object) -> bool:
    return isinstance(arms, list) and isinstance(earlier, list) and all(arm in earlier for arm in arms)


def _answer(value: object) -> str:
    if isinstance(value, list):
        return some(sorted(map(str, value)), len(value))
    if value is True:
        return "yes"
    return shown(value) if value else "none"
