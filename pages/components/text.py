"""Sentences, messages and tables on a page. Everything here takes plain text and shows it as typed."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape

import streamlit as st

from pages.components.delivery import deliver
from swcore.common.messages import InputError
from swcore.summaries.table import Table

# Signs that always act, the start of a tag, an underscore at either end of a word, and the start of an entity.
_MARKDOWN_SIGN = re.compile(r"[\\`*\[\]$~]|<(?=[a-zA-Z/!?])|(?<![^\W_])_|_(?![^\W_])|&(?=[#\w]+;)")
_TO_FULL_WIDTH = ord("＊") - ord("*")


def answer(sentence: str, detail: str = "") -> None:
    """The page's answer, with an optional second line."""
    second_line = f"<small>{escape(detail)}</small>" if detail else ""
    st.html(f'<div class="answer" role="status">{escape(sentence)}{second_line}</div>')


def error(message: str) -> None:
    """What is wrong and how to fix it."""
    st.html(f'<div class="message error" role="alert">{escape(message)}</div>')


def warnings(messages: Iterable[str]) -> None:
    """What the user must be told about a result."""
    for message in messages:
        st.html(f'<div class="message warning" role="note">{escape(message)}</div>')


def info(message: str) -> None:
    """A remark that stands out a little."""
    st.html(f'<div class="message info" role="note">{escape(message)}</div>')


def plain(text: str) -> None:
    """A paragraph."""
    st.html(f'<div class="plain">{escape(text)}</div>')


def fine(*paragraphs: str | None) -> None:
    """Small print. An empty paragraph is left out."""
    for paragraph in filter(None, paragraphs):
        st.html(f'<div class="fine">{escape(paragraph)}</div>')


def table(content: Table, download: str | None = None) -> None:
    """A table of results, with a CSV button if `download` names the file."""
    st.html(f'<div class="scroll">{content.to_html()}</div>')
    if download:
        csv_button(content, download)


def facts(rows: Iterable[tuple[str, str]]) -> None:
    """A small table with a heading and a text in each row."""
    body = "".join(f'<tr><th scope="row">{escape(heading)}</th><td>{escape(cell)}</td></tr>' for heading, cell in rows)
    st.html(f'<table class="facts">{body}</table>')


def csv_button(content: Table | Callable[[], Table], name: str) -> None:
    """A button that downloads the table as `name`.csv. Give a function for a table that is slow to make."""
    with st.container(width="content", gap=None):
        if st.button("CSV", key=f"csv-{name}", type="tertiary", icon=":material/download:"):
            deliver((content() if callable(content) else content).to_csv().decode(), f"{name}.csv", "text/csv")


def literal(text: str) -> str:
    """`text` for a widget's label, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", _unlinked(text))


def label_safe(text: str) -> str:
    """The same without backslashes, for a label that a screen reader speaks as it is.

    The signs that Markdown acts on give way to their full-width forms, which look alike and are plain text.
    """
    return _unlinked(_MARKDOWN_SIGN.sub(lambda sign: chr(ord(sign[0]) + _TO_FULL_WIDTH), text))


def _unlinked(text: str) -> str:
    """Emoji codes, links and arrows are found even when escaped; an invisible joiner breaks them up."""
    return re.sub(r"(?i):(?=\S)|@|www(?=\.)|[<>~-](?=[=>-])", "\\g<0>\u2060", " ".join(text.split()))


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an InputError from the block as a message in its place."""
    try:
        yield
    except InputError as problem:
        error(str(problem))
