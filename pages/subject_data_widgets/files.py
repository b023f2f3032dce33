"""Uploaded subject data. They live in the visitor's session and nowhere else."""

from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.components import state, text
from pages.subject_data_widgets.uploads import Upload, watch
from swcore.examples import EXAMPLE_TRIAL
from swcore.inputs.checks import shown, some
from swcore.inputs.numerals import Mark
from swcore.reading.limits import MAX_BYTES, MAX_MEGABYTES
from swcore.reading.reading import Reading
from swcore.reading.tables import read_bytes, reading_choices
from swcore.summaries.effects import accented_words

# Streamlit's server would otherwise pass every upload above 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * MAX_BYTES

_MARKS: dict[str, Mark] = {"Point: 1,234.5": ".", "Comma: 1.234,5": ","}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Baltic": "cp1257",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Thai": "cp874",
    "DOS, Western European": "cp850",
    "Mac Roman": "macintosh",
    "Japanese": "cp932",
    "Chinese, simplified": "gb18030",
    "Chinese, traditional": "big5",
    "Korean": "cp949",
}


def example() -> Upload:
    """The appendix's trial, as if the visitor had uploaded it."""
    upload: Upload = st.session_state.setdefault("data-example", Upload("example", EXAMPLE_TRIAL.read_bytes()))
    return upload


def uploaded(slot: str) -> Upload | None:
    """The file that the visitor has put in `slot`."""
    upload: Upload | None = st.session_state.get(f"data-{slot}-file")
    return None if upload is None or upload.freed else upload


def uploader(slot: str, label: str) -> None:
    """A drop zone. The file moves from it into the session, since an uploader forgets on a page switch."""
    key = f"data-{slot}-uploader-{st.session_state.setdefault('data-uploads', 0)}"

    def take() -> None:
        if not (file := st.session_state[key]):
            return
        if replaced := uploaded(slot):
            replaced.free()
        upload = st.session_state[f"data-{slot}-file"] = Upload(file.name, file.getvalue())
        st.session_state["data-uploads"] += 1
        for choice in ("sheet", "decimal", "encoding"):
            st.session_state[f"data-{slot}-{choice}"] = None
        if context := get_script_run_ctx():
            watch(upload, context.session_id)
            # Streamlit would keep its own copy until the session ends.
            if isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
                context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)

    st.file_uploader(label, key=key, on_change=take, max_upload_size=MAX_MEGABYTES)
    if upload := uploaded(slot):
        with st.container(horizontal=True, vertical_alignment="center"):
            text.plain(f"Using {shown(upload.name)}.")
            st.button(
                "Remove the file",
                key=f"data-{slot}-remove",
                on_click=upload.free,
                type="tertiary",
                icon=":material/delete:",
            )


def reading_of(slot: str, upload: Upload, *, adjustable: bool = True) -> Reading | None:
    """The file's table, with the choices that reading it allows; None after saying why there is none."""
    with text.input_errors():
        sheet, decimal, encoding = _reading_choices(slot, upload) if adjustable else (None, None, None)
        reading = upload.remembered(
            "Reading the file",
            (sheet, decimal, encoding),
            lambda: read_bytes(upload.data, sheet=sheet, decimal=decimal, encoding=encoding),
        )
        text.fine(f"{'Read' if adjustable else 'The example is read'} as {'; '.join(reading.how)}.")
        if (encoding or reading.guessed_encoding) and (
            words := upload.remembered("Looking at the labels", reading, lambda: accented_words(reading.table))
        ):
            text.info(f"In this encoding the file has {some(words)}. If that looks wrong, choose another above.")
        return reading
    return None


def _reading_choices(slot: str, upload: Upload) -> tuple[str | None, Mark | None, str | None]:
    options, sheets = upload.remembered("Opening the file", (), lambda: reading_choices(upload.data))
    with st.container(horizontal=True):
        sheet = pick("Sheet", sheets, f"data-{slot}-sheet", sheets[0]) if len(sheets) > 1 else None
        mark = script = None
        if "decimal" in options:
            mark = pick("Decimal mark", list(_MARKS), f"data-{slot}-decimal", placeholder="Detect")
        if "encoding" in options:
            script = pick("Encoding", list(_ENCODINGS), f"data-{slot}-encoding", placeholder="Detect")
    return sheet, _MARKS[mark] if mark else None, _ENCODINGS[script] if script else None


def pick(label: str, options: list[str], key: str, default: str | None = None, **more: Any) -> str | None:
    """A select box that survives a page switch, and falls back on `default` when its choice is no longer offered."""
    if st.session_state.get(key) not in options:
        st.session_state[key] = default
    more.setdefault("placeholder", "Choose")
    return st.selectbox(label, options, index=None if default is None else 0, **state.kept(key, default), **more)
