"""A pasted abstract with its results marked, and a row for each in which to tick, name and check it."""

from dataclasses import replace
from html import escape

import streamlit as st

from pages.components import state, text
from pages.components.state import SheetName
from swcore.common.messages import InputError
from swcore.drafts.paste_parts import Paste, likely_results, with_ticked_results
from swcore.paste.published.consistency import warnings_of
from swcore.paste.published.publication import Publication, Result
from swcore.summaries.pasted import publication_sentence, result_phrase

_SCALE_TITLES = {
    "difference": "Difference",
    "ratio": "Ratio",
    "reduction": "1 − ratio",
    "increase": "Ratio − 1",
    "log ratio": "Log ratio",
}
_MOST_RESULTS = 60  # More than any abstract has. Each takes three widgets, which slow the page down.


def published_results(name: SheetName, paste: Paste, publication: Publication) -> Paste:
    """The paste with the results as the user has ticked, named and scaled them."""
    results = publication.results
    if len(results) > _MOST_RESULTS:
        raise InputError(
            f"The text holds {len(results)} results, and up to {_MOST_RESULTS} can be listed. "
            "Paste only the part that has the hypotheses."
        )
    st.html(f'<div class="abstract" tabindex="0">{_marked(publication)}</div>')
    text.warnings(f"Left out: {unread.reason}" for unread in publication.unread[:_MOST_RESULTS])
    text.plain(publication_sentence(publication))
    edited, ticks = [], []
    for j, likely in enumerate(likely_results(results, state.sheet(name))):
        result, ticked = _row(f"{name}-paste-result-{hash(publication.text)}-{j}", j + 1, results[j], likely)
        edited.append(result)
        ticks.append(ticked)
    return with_ticked_results(paste, edited, ticks)


def _marked(publication: Publication) -> str:
    """The text as HTML. Each result is marked with its number, and what was left out is struck through."""
    marks = [(result.span, f"<mark><b>{j}</b> ", "</mark>") for j, result in enumerate(publication.results, start=1)]
    marks += [(unread.span, "<s>", "</s>") for unread in publication.unread]
    parts = []
    end = 0
    for span, opening, closing in sorted(marks, key=lambda mark: mark[0].start):
        parts += [escape(publication.text[end : span.start]), opening]
        parts += [escape(publication.text[span.start : span.stop]), closing]
        end = span.stop
    return "".join([*parts, escape(publication.text[end:])])


def _row(key: str, number: int, result: Result, likely: bool) -> tuple[Result, bool]:
    """One result as the user has edited it, and whether it is ticked. Its warnings stand below it."""
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            ticked = st.checkbox(f"Result {number}", width=90, **state.kept(f"{key}-tick", likely))
            typed = st.text_input(
                f"Name of result {number}",
                placeholder="Name",
                label_visibility="collapsed",
                disabled=not ticked,
                width=250,
                **state.kept(f"{key}-name", result.name),
            )
            only_scale = result.possible_scales[0] if len(result.possible_scales) == 1 else None
            scale = st.selectbox(
                f"Scale of result {number}",
                result.possible_scales,
                index=None,
                format_func=_SCALE_TITLES.__getitem__,
                placeholder="Which scale?",
                label_visibility="collapsed",
                disabled=not ticked,
                width=140,
                **state.kept(f"{key}-scale", result.scale or only_scale),
            )
            result = replace(result, name=typed.strip(), scale=scale)
            with st.container(width=200):
                text.fine(result_phrase(result))
        if ticked:
            text.warnings(warnings_of(replace(result, compares_arms=True)))
    return result, ticked
