"""The cells of a CSV or TSV file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from swcore.common.arrays import Ints
from swcore.common.messages import InputError, counted
from swcore.common.numerals import Mark, is_numeral
from swcore.common.progress import Progress, part
from swcore.reading.decimal_marks import MISSING, Texts, matching, stripped
from swcore.reading.decoding import decoded
from swcore.reading.file_format import Format, Options, Reading
from swcore.reading.header_rows import HEAD_ROWS, heading
from swcore.reading.layout import Cells, tabulated
from swcore.reading.limits import MAX_CELLS, check_area, check_bytes, check_shape
from swcore.reading.quoting import standard_quoting

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_WIDEST_SHEET = 16_384  # Excel may write this many cells in a row, nearly all of them empty
_ENOUGH_CELLS = 50  # to show that a column is written with a fixed number of decimals
_SAMPLE_ROWS = 1000  # enough to show what a column holds
_BATCH = 500  # rows; larger batches keep the garbage collector busy


def read_delimited(data: bytes, options: Options) -> Reading:
    """The table in a text file."""
    check_bytes(len(data))
    line_ends = data.count(b"\n") or data.count(b"\r")
    check_shape(line_ends // 2 - HEAD_ROWS, 0)  # An empty line may follow each row; the exact count comes later.
    text, encoding, is_guess = decoded(data, options.encoding)
    options.progress(0.05)
    if text.lstrip()[:1] in (b"<", b"{") and re.match(rb'\s*(<[?!a-zA-Z]|\{\s*["\\])', text):
        raise InputError("The file is a web page, XML or JSON, whatever its name says. Save it as CSV or as .xlsx.")
    lacks_last_line_end = not text.endswith(b"\n")
    text = _without_fence(text.rstrip(b"\n")) + b"\n"
    lines = text.count(b"\n")
    separator = _separator(text)
    text, quoting = standard_quoting(text, separator)
    head = list(islice(_rows(text, separator), HEAD_ROWS))
    first, last, header = heading(row for _, row in head)
    header_line = head[last][0]
    header = _with_row_names(header, head[last + 1 :], text)
    check_area(lines, len(header), MAX_CELLS)
    options.progress(0.1)
    warnings: tuple[str, ...] = ()
    texts = _regular(text, separator, header_line, len(header), lines)
    rows = np.arange(header_line + 1, lines + 1)
    if texts is None:
        texts, rows, warnings = _irregular(text, separator, header_line, len(header), part(options.progress, 0.1, 0.4))
    usual_mark: Mark | None = None if separator == ";" else "."
    cells = Cells(header, (head[first][0], header_line), texts, rows, usual_mark)
    reading = tabulated(cells, options.decimal, part(options.progress, 0.4, 1))
    if lacks_last_line_end and _ends_early(texts[-1]):
        warnings += (f"The file may be cut short: its last cell, in row {rows[-1]}, is shorter than all above it.",)
    how = (f"{encoding.upper()} text", f"{_SEPARATORS[separator]} between cells", *quoting, *reading.how)
    return Reading(reading.table, how, (*warnings, *reading.warnings), encoding if is_guess else None)


def _without_fence(text: bytes) -> bytes:
    """Drop the ``` around a table that was copied from Markdown. The rows keep their numbers."""
    if text.startswith(b"```") and text.endswith(b"\n```"):
        return text[text.index(b"\n") : -len(b"\n```")]
    return text


def _ends_early(column: Texts) -> bool:
    """Whether the last cell lacks decimals that the cells above it all have."""
    cells = column[-_ENOUGH_CELLS:]
    if len(cells) < _ENOUGH_CELLS or not matching(cells, r"-?[0-9]+[.,]?[0-9]*").all():
        return False
    *above, last = (len(cell.lstrip("-0123456789")) for cell in cells.to_pylist())
    return len(set(above)) == 1 and last < above[0]


def _rows(text: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of the line on which it ends."""
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8")
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    last = 0
    try:
        for row in reader:
            if len(row) > _WIDEST_SHEET:
                check_shape(0, len(row))
            last = reader.line_num
            declares_separator = row and row[0].lower().startswith("sep=")
            yield last, [] if declares_separator else row
    except csv.Error:
        raise InputError(
            f"A quotation mark in row {last + 1} of the file is not closed, or a cell there is too long. Correct it."
        ) from None


def _separator(text: bytes) -> str:
    """The separator that cuts most of the first lines into equally many cells. Commas may be decimal, so come late."""
    head = b"\n".join(text[:2_000_000].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]).decode(errors="ignore")
    if declared := re.match(r'"?sep=([\t;|,])', head, re.IGNORECASE):
        return declared[1]
    lines = [line for line in re.sub(r'"(?:\\"|[^"\n])*"', "x", head).split("\n") if line.strip()]
    agreeing = {separator: _agreeing(line.count(separator) for line in lines) for separator in "\t;|,"}
    best = max(agreeing, key=lambda separator: agreeing[separator] * (0.5 if separator == "," else 1))
    if _agreeing(len(line.split()) - 1 for line in lines) > max(2 * agreeing[best], len(lines) / 2):
        return " "
    # A single column of numbers may have decimal commas.
    one_column = lines and "," not in lines[0] and all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in lines[1:])
    return "\t" if one_column else best


def _agreeing(counts: Iterable[int]) -> int:
    """How many lines have the commonest number of separators, other than none."""
    return max(Counter(filter(None, counts)).values(), default=0)


def _with_row_names(header: list[str], below: list[tuple[int, list[str]]], text: bytes) -> list[str]:
    """R's write.table starts each row with a quoted name that has no heading."""
    longer = below and all(len(row) == len(header) + 1 and row[-1] for _, row in below if row)
    if longer and text.startswith(b'"') and text[text.find(b"\n") + 1 :].startswith(b'"'):
        return ["", *header]
    return header


def _regular(text: bytes, separator: str, header_line: int, width: int, lines: int) -> list[Texts] | None:
    """The columns below the header by Arrow's fast reader, if every line is one row of `width` cells."""
    if separator == " " or f'{separator} "'.encode() in text:
        return None
    names = [str(j) for j in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(skip_rows=header_line, column_names=names, block_size=2**23),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != lines - header_line:
        return None
    return [stripped(column).combine_chunks() for column in table.columns]


def _irregular(
    text: bytes, separator: str, header_line: int, width: int, progress: Progress
) -> tuple[list[Texts], Ints, tuple[str, ...]]:
    """The columns below the header, the rows' numbers, and warnings about rows with too few or too many cells."""
    body = ((number, row) for number, row in _rows(text, separator) if number > header_line and "".join(row).strip())
    chunks: list[list[Texts]] = [[] for _ in range(width)]
    numbers: list[int] = []
    short: dict[int, int] = {}  # the number of cells, by row
    long: dict[int, list[str]] = {}
    writes_empty_ends = separator == " "
    lines = text.count(b"\n")
    while batch := list(islice(body, _BATCH)):
        for number, row in batch:
            numbers.append(number)
            if "".join(row[width:]).strip():
                long[number] = [cell.strip() for cell in row]
            if 1 < len(row) < width:
                short[number] = len(row)
            writes_empty_ends |= row[width - 1 : width] == [""]
            row += [""] * (width - len(row))
        check_shape(len(numbers), 0)
        progress(numbers[-1] / lines)
        for chunk, cells in zip(chunks, zip(*(row for _, row in batch), strict=False), strict=False):
            chunk.append(stripped(pa.array(cells, pa.string())))
    texts = [pa.chunked_array(chunk, pa.string()).combine_chunks() for chunk in chunks]
    rows = np.array(numbers, dtype=np.int64)
    warnings = _long_row_warnings(long, texts, rows, separator)
    return texts, rows, warnings + _short_row_warnings(short, rows, width, writes_empty_ends)


def _long_row_warnings(long: dict[int, list[str]], texts: list[Texts], rows: Ints, separator: str) -> tuple[str, ...]:
    """Refuse a row with too many cells, unless they are a comment: words, after cells that suit their columns."""
    if not long:
        return ()
    is_regular = pa.array(~np.isin(rows, list(long)))
    seen = [set(column.filter(is_regular)[:_SAMPLE_ROWS].to_pylist()).difference(MISSING) for column in texts]
    kinds = [set(map(is_numeral, cells)) or {False} for cells in seen]  # True for numbers, False for words
    last_column = seen[-1].union(MISSING) - {""}
    for number, row in long.items():
        extra = row[len(texts) :]
        suits = all(cell in MISSING or is_numeral(cell) in kind for cell, kind in zip(row, kinds, strict=False))
        is_shifted = is_numeral(extra[0]) or not last_column.isdisjoint(extra)
        if is_shifted or not suits or separator == " ":
            raise _uneven(number, len(row), len(texts))
    return (
        "Text to the right of the last named column is taken for a comment and not read: "
        f"{counted(len(long), 'row')}, first in row {min(long)}.",
    )


def _short_row_warnings(short: dict[int, int], rows: Ints, width: int, writes_empty_ends: bool) -> tuple[str, ...]:
    """Refuse a row with too few cells, unless the file leaves out empty last cells in all its rows."""
    if not short:
        return ()
    first = min(short)
    if writes_empty_ends:
        raise _uneven(first, short[first], width)
    advice = "the file is not cut short" if first == rows[-1] else "no cell is lost further left"
    return (
        f"The file has {counted(len(short), 'row')} with fewer cells than column names, first in row {first}. "
        f"The last cells there are read as missing; check that {advice}.",
    )


def _uneven(number: int, cells: int, width: int) -> InputError:
    fix = "Put quotation marks around text or numbers that hold the separator, and name every column."
    if cells < width:
        fix = "If the file is cut short, export it again. Otherwise fill the row, or delete it if it is no subject."
    return InputError(f"Row {number} of the file has {cells} cells, but there are {width} column names. {fix}")


FORMAT = Format(("CSV", "TSV"), lambda _: False, read_delimited, ("decimal", "encoding"))
