"""Which of a file's first rows hold the column names."""

from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest

from swcore.common.messages import InputError, some
from swcore.common.numerals import is_numeral
from swcore.reading.decimal_marks import MISSING
from swcore.reading.limits import check_shape

HEAD_ROWS = 200
"""The header is looked for among this many rows."""

_SAMPLE_ROWS = 30  # enough to tell a column of numbers from one of words


def heading(first_rows: Iterable[Iterable[str]]) -> tuple[int, int, list[str]]:
    """The first and the last row of the heading among a file's first rows, counted from 0, and the columns' names.

    A heading has two rows where one spans groups of columns, or where units or descriptions stand below the names.
    """
    head = [[cell.strip() for cell in row] for row in first_rows]
    place = _row_of_names(head)
    _refuse_values_as_names(head, place)
    names = head[place]
    if place + 2 < len(head) and _continues_heading(head[place + 1], head[place + 2 :]):
        return place, place + 1, _joined(names, head[place + 1])
    used = {j for row in head[place + 1 :] for j, cell in enumerate(row[: len(names)]) if cell}
    lacks_names = len({names[j] for j in used} - {""}) < len(used)
    if place > 0 and lacks_names and len(_filled(head[place - 1])) > 1 and len(head[place - 1]) <= len(names):
        return place - 1, place, _joined(head[place - 1], names)
    return place, place, names


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _continues_heading(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row has words above columns of numbers, and nothing that a subject could have: no number, no arm."""
    cells = {j: cell for j, cell in enumerate(row) if cell not in MISSING}
    if any(map(is_numeral, cells.values())):
        return False
    above_numbers = False
    for j, cell in cells.items():
        column = [each[j] for each in below if j < len(each) and each[j] not in MISSING]
        if cell.casefold() in map(str.casefold, column):
            return False
        above_numbers |= bool(column) and all(map(is_numeral, column[:_SAMPLE_ROWS]))
    return above_numbers


def _joined(upper_row: list[str], lower_row: list[str]) -> list[str]:
    """The upper names if they are complete. Otherwise the lower ones, with their group's name where they repeat."""
    pairs = list(zip_longest(upper_row, lower_row, fillvalue=""))
    uppers = Counter(upper for upper, _ in pairs)
    lowers = Counter(lower for _, lower in pairs)
    if all(upper and uppers[upper] == 1 for upper, lower in pairs if lower):
        return [upper for upper, _ in pairs]
    names, group = [], ""
    for upper, lower in pairs:
        group = upper or group  # A group's name stands only above its first column.
        if lower and lowers[lower] > 1:
            names.append(f"{group} {lower}".strip())
        else:
            names.append(lower or upper)
    return names


def _row_of_names(head: list[list[str]]) -> int:
    """The fullest row above the first full row that has a number. Titles are narrower, and comments start with #."""
    filled = [_filled(row) for row in head]
    counts = sorted(len(cells) for cells in filled if cells)
    if not counts:
        raise InputError(f"The file is empty, or its first {HEAD_ROWS} rows are. Give column names, then the subjects.")
    check_shape(0, counts[-1])
    full = counts[len(counts) * 3 // 4]  # the upper quartile, since subjects have missing values
    widths: dict[int, int] = {}
    for place, cells in enumerate(filled):
        # A first column of row numbers, as pandas and R write it, has no name.
        unnamed = int(len(head[place]) > 1 and not head[place][0])
        if not cells or cells[0].startswith("# ") or 2 * len(cells) + unnamed <= full:
            continue
        if len(cells) >= full and any(map(is_numeral, cells)):
            return max(widths, key=widths.__getitem__, default=place)
        widths[place] = min(len(cells) + unnamed, full)
    return max(widths, key=widths.__getitem__, default=0)


def _refuse_values_as_names(head: list[list[str]], place: int) -> None:
    """Refuse a row of names whose cells are numbers, are missing, or come again lower in their columns."""
    below = {(j, cell) for row in head[place + 1 :] for j, cell in enumerate(row)}
    cells = head[place]
    is_value = [is_numeral(cell) or cell in MISSING or (j, cell) in below for j, cell in enumerate(cells)]
    if all(is_value) or (is_numeral(_filled(cells)[0]) and 2 * sum(is_value) > len(cells)):
        raise InputError(
            f"Row {place + 1} holds values ({some(_filled(cells), 3)}) where the column names should be. "
            "Add a row of column names above the first subject."
        )
