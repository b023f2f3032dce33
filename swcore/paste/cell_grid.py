"""Pasted text as a grid of cells with labels, and the reading of text whose cells have a separator."""

import csv
import re
from dataclasses import dataclass, field
from itertools import zip_longest

from swcore.common.messages import InputError, listed, shown
from swcore.common.numerals import Mark, common_mark, is_numeral, plain

_BLANKS = {"", ".", "-", "na", "nan"}
_NOT_ESTIMATED = re.compile(
    r"\((?:omitted|base|empty|aliased)\)|non-?est|ref\.?|reference|<na>|n/a|n[erc]", re.IGNORECASE
)
_ROW_NUMBERS = {"row", "obs"}


@dataclass(frozen=True)
class Grid:
    """Rows of cells that should hold numbers, the labels beside and above them, and how they were found."""

    rows: list[list[str]]
    labels: list[str] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    titles: list[str] = field(default_factory=list)  # The lines of words above the header.
    from_equations: bool = False  # Whether the cells were written as “a = 1, b = 2”.


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds a sign that stands for no value."""
    return plain(cell).lower() in _BLANKS


def is_missing(cell: str) -> bool:
    """Whether a cell says that there is no value."""
    return is_blank(cell) or bool(_NOT_ESTIMATED.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell can stand in a column of numbers: a number, a bound, infinity or a sign for no value."""
    return is_numeral(cell.lstrip("<>≤")) or is_missing(cell) or plain(cell).lstrip("-").lower() in ("inf", "infty")


def is_decimal(cell: str) -> bool:
    """Whether a cell is a number with decimals or an exponent, which a label seldom holds."""
    return bool(re.search(r"[.,eE]", cell)) and is_numeral(cell)


def is_label(cell: str) -> bool:
    """Whether a cell is a word, as opposed to a number, a mistyped number or a spreadsheet's error."""
    mistyped = re.fullmatch(r"[<>~(]?[-+]?(\d*[.,]\d\S*|\d+[%*)]*|inf|infinity)|#\S+", plain(cell), re.IGNORECASE)
    return not (is_blank(cell) or is_numeral(cell) or mistyped)


def is_column_number(label: str) -> bool:
    """Whether a heading is R's or SAS's way to number a column."""
    return bool(re.fullmatch(r"\[,\d+\]|(Col|Prm|CovP|Cov)\d+", label, re.IGNORECASE))


def are_positions(labels: list[str]) -> bool:
    """Whether labels only count the rows or columns, and so name nothing."""
    pattern = r"\[,?(\d+),?\]|(?:Col|Row|Prm|CovP|Cov)?(\d+)"
    found = [re.fullmatch(pattern, label, re.IGNORECASE) for label in labels]
    places = [int((match[1] or match[2])[:9]) for match in found if match]
    return places in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def skipped(titles: list[str]) -> tuple[str, ...]:
    """The notes on lines of words that were not used."""
    return tuple(f"heading {shown(' '.join(title.split()))} skipped" for title in titles)


def left_out(labels: list[str]) -> str:
    """The note on empty rows and columns of a matrix."""
    return f"empty row and column of {listed(map(shown, labels))} left out"


def decimal_mark(cells: list[str]) -> tuple[Mark | None, tuple[str, ...]]:
    """The decimal mark that `cells` prove, if any, and a note on what their commas were taken for."""
    mark = common_mark(cells)
    with_commas = [cell for cell in cells if "," in cell]
    if mark == "." and not any("." in cell for cell in with_commas):
        mark = None  # A 0.5 elsewhere does not show that the comma in 2,681 groups thousands.
    note = "decimal commas" if mark == "," else "commas between thousands"
    return mark, (note,) if with_commas else ()


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of a line from a spreadsheet, a CSV file or a Markdown table."""
    if separator == "|":  # The bars of Pr(>|z|) divide no cells.
        line = re.sub(r"(?<=[<>])( ?)\\?\|(\w)\\?\|", r"\1\2", line.replace("&#124;", "|").strip()).removeprefix("|")
    cells = next(csv.reader([line.replace("\n", " ")], delimiter=separator, skipinitialspace=True))
    return [" ".join(cell.split()) for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """`cells` without the empty ones at the end."""
    return cells[: max((j + 1 for j, cell in enumerate(cells) if cell), default=0)]


def separated_grid(lines: list[str], separator: str) -> Grid:
    """The grid of lines whose cells are separated by one character, as a spreadsheet's are."""
    rows = list(filter(any, (split_cells(line, separator) for line in lines)))
    while rows and not any(row[0] for row in rows if row):
        rows = [row[1:] for row in rows]
    top = _header_rows(rows)
    *titles, header = rows[:top] or [[]]
    body = rows[top:]
    left = _label_columns(header, body)
    first = 1 if left > 1 and header and header[0].lower() in _ROW_NUMBERS else 0
    labels = [" ".join(filter(None, row[first:left])) for row in body] if left else []
    cells = [row[left:] for row in body]
    return Grid(cells, labels, list(filter(None, header)), titles=[" ".join(title) for title in titles])


def _header_rows(rows: list[list[str]]) -> int:
    """How many rows at the top hold titles and headings."""
    top = 0
    while top < len(rows) and all(map(is_label, filter(None, rows[top]))):
        top += 1
    return top + 1 if top < len(rows) and _is_numeric_header(rows[top], rows[top + 1 :]) else top


def _is_numeric_header(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row of numbers is a header, which it is if the same numbers label the rows below."""
    corner = not row[0] or is_label(row[0])
    return corner and len(below) > 1 and [cell for cell in row[1:] if cell] == [other[0] for other in below]


def _label_columns(header: list[str], body: list[list[str]]) -> int:
    """How many columns on the left hold labels."""
    if not body:
        return 0
    width = max(map(len, body))
    numbered = [place for place, cell in enumerate(header) if is_column_number(cell)]
    if numbered and numbered[0] > 0:
        return numbered[0]
    corner = header and (not header[0] or header[0].lower() in _ROW_NUMBERS or _is_numeric_header(header, body))
    left = 1 if corner and width > 1 else 0
    for cells in list(zip_longest(*body, fillvalue=""))[left:-1]:
        filled = any(cells) if left else all(cells)  # Only the first column of labels must be full.
        if not filled or not all(map(is_label, filter(None, cells))):
            break
        left += 1
    return left


def separator_of(lines: list[str]) -> str | None:
    """The character between the cells, or None where spaces alone divide them."""
    if "\t" in "".join(lines):
        return "\t"
    if any(re.search(r";\s*\S{0,200}\d", line) for line in lines):
        return ";"
    if all("|" in line for line in lines):
        return "|"
    tokens = " ".join(lines).split()
    if any(re.search(r",[-+−]?[\d.][-+\d.eE]{0,40},*$", token) and not is_numeral(token) for token in tokens):
        return ","
    if re.search(r'[\d."],\s+[-+−]?\.?\d|^"[^"]*",|,"[^"]*"$', "\n".join(lines[-2:])):
        return ","
    text = "\n".join(line.strip() for line in lines)
    pairs = re.fullmatch(r"[1-9]\d*,(\d+)\n\1,[1-9]\d*", text)
    grouped = re.search(r"^[-+−]?[1-9]\d{0,2},[1-9]\d\d\.\d+$", text, re.MULTILINE)
    if found := pairs or grouped:
        raise InputError(
            f"In {shown(found[0].split()[0])} the comma could separate two numbers or belong to one. "
            "Use decimal points and no thousands separators, with a space between numbers."
        )
    refuse_spaced_thousands(text)
    return None


def refuse_spaced_thousands(text: str) -> None:
    """Where spaces divide the cells, a typesetter's space between thousands would split a number."""
    if found := re.search(r"(?<![\w.,])[1-9]\d{0,2}[\u00a0\u2009\u202f]\d{3}(?!\d)\S*", text):
        raise InputError(
            f"{shown(found[0])} could be one number or two. Copy the numbers without thousands separators."
        )
