"""A file for each format that `read_table` knows. Each defines a `FORMAT`, and is registered here."""

from swcore.common.messages import listed
from swcore.reading.file_format import Format
from swcore.reading.formats import delimited, r, sas, spss, stata, xls, xlsx

FORMATS: tuple[Format, ...] = tuple(module.FORMAT for module in (delimited, xlsx, xls, sas, stata, spss, r))
FORMAT_NAMES = listed(dict.fromkeys(name for each in FORMATS for name in each.names), "or")


def format_of(data: bytes) -> Format | None:
    """The format whose signature the file has. Text has none."""
    return next((each for each in FORMATS if each.matches(data)), None)
