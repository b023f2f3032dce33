"""The results of a published text as `PastedEstimates`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from swcore.common.arrays import read_only
from swcore.common.messages import Note, shown, some
from swcore.paste.found import PastedEstimates
from swcore.paste.published.consistency import USUAL_LEVEL, warnings_of
from swcore.paste.published.publication import Publication, Result


def published_estimates(publication: Publication) -> PastedEstimates:
    """The estimates of a whole text. The notes say how they were read, and then what must be checked."""
    results = publication.results
    titled = [(result.name or f"Result {j}", result) for j, result in enumerate(results, start=1)]
    notes = [Note(phrase, "description") for phrase in _descriptions(publication, titled)]
    notes += [Note(f"Left out: {unread.reason}") for unread in publication.unread]
    for title, result in titled:
        notes += [Note(f"{shown(title)}: {warning}", "warning", [title]) for warning in warnings_of(result)]
    return replace(estimates_of(results), notes=tuple(notes))


def estimates_of(results: Sequence[Result]) -> PastedEstimates:
    """The numbers as they are tested."""
    theta, *limits = read_only(np.column_stack([result.values for result in results]))
    ratio = tuple(result.is_ratio for result in results)
    difference = tuple(result.scale == "difference" for result in results)
    errors = [float(result.error) for result in results if result.error is not None]
    return PastedEstimates(
        tuple(result.name for result in results) if results[0].name else None,
        theta,
        read_only(np.array(errors)) if len(errors) == len(results) and not any(ratio) else None,
        lower=limits[0] if limits else None,
        upper=limits[1] if limits else None,
        level=_levels(results),
        ratio=ratio if any(ratio) else None,
        logged=all(result.scale == "log ratio" for result in results),
        difference=difference if any(difference) else None,
    )


def _levels(results: Sequence[Result]) -> float | tuple[float, ...] | None:
    if len({result.level for result in results}) == 1:
        return results[0].level
    return tuple(result.level or USUAL_LEVEL for result in results)


def _descriptions(publication: Publication, titled: list[tuple[str, Result]]) -> list[str]:
    results = publication.results
    phrases = [f"estimates with {'intervals' if results[0].limits else 'standard errors'}", *publication.notes]
    if results[0].limits and not results[0].level:
        phrases.append("no confidence level stated")
    if unstated := [title for title, result in titled if not result.scale and "ratio" in result.possible_scales]:
        phrases.append(f"not stated whether a ratio or a difference is meant by {some(unstated)}")
    if reductions := [title for title, result in titled if result.scale == "reduction"]:
        phrases.append(f"the relative reduction or efficacy of {some(reductions)} turned into its ratio, 1 − reduction")
    return phrases
