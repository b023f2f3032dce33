"""Reading a trial's file with the sheet, decimal mark and encoding that were selected for it."""

import hashlib
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from swcore.common.numerals import Mark
from swcore.common.progress import Progress
from swcore.estimation.choices.form import Section, Steps
from swcore.reading.file_format import Reading
from swcore.reading.read_table import OpenFile, open_file

Role = Literal["trial", "influence"]
"""A file holds a trial's data, or estimates from elsewhere with their influence values."""

READING_OPTIONS = ("sheet", "decimal mark", "encoding")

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


@dataclass(frozen=True, eq=False)
class File:
    """A file as it was read. Each reading makes a new one, so it can be among the inputs of a step."""

    name: str
    sha256: str
    table: pd.DataFrame
    reading: Reading


def option_key(option: str, role: Role, name: str) -> str:
    """The key under which one of a file's `READING_OPTIONS` is selected."""
    return f"{option} of {role} file {name}"


def read_file(name: str, data: bytes, role: Role, section: Section, steps: Steps) -> File:
    """The file with this content, after asking for the options that its format has."""

    def unpack(progress: Progress) -> tuple[OpenFile, list[str]]:
        opened = open_file(data, progress=progress)
        return opened, opened.sheets()

    opened, sheets = steps.run_slow("Opening the file", (), unpack)
    options = opened.format.options
    sheet = decimal = code_page = None
    if len(sheets) > 1:
        sheet = section.one(option_key("sheet", role, name), "Sheet", sheets, sheets[0])
    if "decimal" in options:
        mark = section.one(option_key("decimal mark", role, name), "Decimal mark", list(_MARKS), none="Detect")
        decimal = _MARKS.get(mark)
    if "encoding" in options:
        encoding = section.one(option_key("encoding", role, name), "Encoding", list(_ENCODINGS), none="Detect")
        code_page = _ENCODINGS.get(encoding)

    def read(progress: Progress) -> File:
        reading = opened.read(sheet=sheet, decimal=decimal, encoding=code_page, progress=progress)
        return File(name, hashlib.sha256(data).hexdigest(), reading.table, reading)

    return steps.run_slow("Reading the file", (sheet, decimal, code_page), read)
