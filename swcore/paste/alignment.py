"""The cells of a table's rows, put under their headings."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from swcore.common.numerals import is_numeral, plain
from swcore.paste.cell_grid import (
    is_decimal,
    is_label,
    is_missing,
    is_value,
    refuse_spaced_thousands,
    split_cells,
    trimmed,
)
from swcore.paste.headings import MAY_HOLD_WORDS, NUMBERED, Heading, Role

_NUMBER = r"[-−–]?\d{0,12}[.,]?\d{1,20}"
_RANGE = re.compile(rf"(?<!\S)[(\[]?({_NUMBER})(?: to | ?[-–—](?=\S)(?<! .)| [-–—] |[,;] )({_NUMBER})[)\]]?(?!\S)")
# Significance stars, multcomp's “== 0”, and the B with which PROC GLM flags an estimate.
_MARKS = re.compile(r"(?<=[\d ])\*{1,3}(?= |$)|(?<=\d) \.$|[=<>]= 0(?= )|(?<=\.\d{4})(\d{0,9}) B(?= )")


@dataclass(frozen=True)
class PastedRow:
    """What stands before a row's numbers, and a cell for each column."""

    labels: list[str]
    cells: list[str]


def row_reader(
    sample: list[str], corner: int, columns: list[Heading], separator: str | None
) -> Callable[[str], PastedRow | None]:
    """How to read a table's rows, judged from a `sample` of them. `corner` counts the headings above their labels."""
    if separator:
        first = _first_number(trimmed(split_cells(sample[0], separator)), corner, columns)
        return lambda line: _separated_row(trimmed(split_cells(line, separator)), columns, first)
    aligned = [row for line in sample if (row := _aligned_row(line, columns))]
    needed = [j for j, column in enumerate(columns) if column.role != Role.TEXT]
    if any(all(row.cells[j] for j in needed) for row in aligned):
        return lambda line: _aligned_row(line, columns) or _counted_row(line, columns)
    return lambda line: _counted_row(line, columns)


def _first_number(cells: list[str], corner: int, columns: list[Heading]) -> int:
    """Where a row's numbers start. The corner lacks cells where R wrote it, or where a browser copied a merged one."""
    lacking = max((j + 1 for j, cell in enumerate(cells) if is_value(cell)), default=0) - corner - len(columns)
    if lacking <= 0 and corner < len(cells) and is_label(cells[corner]) and not is_value(cells[corner]):
        lacking = 1 if corner == 0 or columns[0].role == Role.COUNT else 0
    if lacking > 0 and not any(map(is_decimal, cells[corner : corner + lacking])):
        return corner + lacking
    return corner


def _separated_row(cells: list[str], columns: list[Heading], first: int) -> PastedRow | None:
    """The row whose numbers start at cell `first`."""
    rest = [cell.rstrip("* ") for cell in cells[first:]]
    for j, column in enumerate(columns):
        if column.role == Role.LOWER and j < len(rest) and (both := _RANGE.fullmatch(rest[j])):
            rest[j : j + 1] = both.groups()
    if any(map(is_numeral, rest[len(columns) :])):
        return None
    return _if_valid(PastedRow(cells[:first], (rest + [""] * len(columns))[: len(columns)]), columns)


def _words(line: str, columns: list[Heading]) -> list[re.Match[str]]:
    """The words of a printed row, each where it was printed."""
    refuse_spaced_thousands(line)
    line = _MARKS.sub(lambda mark: (mark[1] or "").ljust(len(mark[0])), line.rstrip())
    line = re.sub(r"< (?=[\d.])", " <", line)
    line = re.sub(r"(?<=\de)([-+]) (?=\d)", r"\g<1>0", line)  # A tibble pads its exponents, as in 1.2e- 5.
    if any(column.role == Role.LOWER for column in columns):
        line = _RANGE.sub(lambda both: f"{both[1]} {both[2]}".ljust(len(both[0])), line)
    return list(re.finditer(r"\S+", line))


def _aligned_row(line: str, columns: list[Heading]) -> PastedRow | None:
    """The row of a line whose cells stand under their headings, so that any of them may be empty."""
    labels: list[str] = []
    cells = [""] * len(columns)
    for word in _words(line, columns):
        under = _columns_above(word, columns)
        if word.end() <= columns[0].start and not under:
            labels.append(word[0])
        elif columns[-1].role == Role.TEXT and word.start() >= columns[-2].end:
            continue
        elif len({(columns[j].start, columns[j].end) for j in under}) == 1 and not cells[under[-1]]:
            cells[next(j for j in under if not cells[j])] = word[0]
        elif not is_missing(word[0]) and not (under and all(columns[j].role == Role.UNKNOWN for j in under)):
            return None
    return _printed_row(labels, cells, columns)


def _columns_above(word: re.Match[str], columns: list[Heading]) -> list[int]:
    """The columns whose heading stands above a word. One such as “Limits” is centred over two, and may miss both."""
    above = [j for j, column in enumerate(columns) if column.start < word.end() and word.start() < column.end]
    starts = [column.start for column in columns]
    limits = [j for j, start in enumerate(starts) if starts.count(start) == 2]
    if above or not limits:
        return above
    left, right = columns[: limits[0]], columns[limits[-1] + 1 :]
    return limits if left and left[-1].end < word.start() and (not right or word.end() < right[0].start) else []


def _counted_row(line: str, columns: list[Heading]) -> PastedRow | None:
    """The row of a line that has lost its alignment: its last words are its cells, and none may be empty."""
    words = [word[0] for word in _words(line, columns)]
    if columns[-1].role == Role.TEXT:
        words = [*words[: max((j + 1 for j, word in enumerate(words) if is_decimal(word)), default=0)], ""]
    labels, cells = words[: -len(columns)], words[-len(columns) :]
    if len(cells) < len(columns):
        return None
    if any(column.role == Role.P and not is_value(cell) for cell, column in zip(cells, columns, strict=True)):
        return None
    # The number of “Week 12” must not make up for an empty cell.
    if labels and columns[0].role != Role.COUNT and cells[0].isdecimal() and re.fullmatch(NUMBERED, labels[-1]):
        return None
    return _printed_row(labels, cells, columns)


def _printed_row(labels: list[str], cells: list[str], columns: list[Heading]) -> PastedRow | None:
    drifted_sign = labels and plain(labels[-1]) == "-"
    return None if drifted_sign else _if_valid(PastedRow([" ".join(labels)], cells), columns)


def _if_valid(row: PastedRow, columns: list[Heading]) -> PastedRow | None:
    """`row`, if it has a value wherever one is needed."""
    free = MAY_HOLD_WORDS | {Role.COUNT, Role.P}
    cells = [cell for cell, column in zip(row.cells, columns, strict=True) if column.role not in free]
    numbers = [cell for cell, column in zip(row.cells, columns, strict=True) if column.role != Role.TEXT]
    return row if all(map(is_value, cells)) and any(cell and is_value(cell) for cell in numbers) else None
