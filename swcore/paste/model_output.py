"""Finding tables of results among the other lines of a model's output."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile, zip_longest

from swcore.common.messages import InputError, shown
from swcore.paste.alignment import PastedRow, row_reader
from swcore.paste.cell_grid import are_positions, is_decimal, is_label, is_value, skipped, split_cells, trimmed
from swcore.paste.headings import (
    ESTIMATES,
    MAY_HOLD_WORDS,
    NUMBERED,
    UNCERTAINTIES,
    Heading,
    Role,
    role_of,
    spaced_headings,
    with_estimates_column,
)

_NO_LETTERS = re.compile(r"[\W\d]+")
# A line longer than this is prose or data, not the headings of a table of results.
_LONGEST_HEADER = 600
_MOST_HEADER_WORDS = 80
# SAS puts a title and up to two more lines of headings above the last one.
_TITLE_LINES = 3
# Enough rows to hold a full one, whose cells show whether the columns are still aligned.
_SAMPLE_ROWS = 4
# Wider than any of Stata's labels, so that its columns stay aligned.
_STATA_LABEL_WIDTH = 100


@dataclass(frozen=True)
class PastedTable:
    """Cells under headings. `title` is the header with the lines just above, and `lines` the part of the text."""

    columns: list[Heading]
    names: Sequence[str]
    title: str = ""
    lines: range = range(0)
    notes: tuple[str, ...] = ()

    @property
    def roles(self) -> set[Role]:
        """What the columns are known to hold."""
        return {column.role for column in self.columns} - MAY_HOLD_WORDS

    def columns_of(self, role: Role) -> list[Heading]:
        """The columns that have this role."""
        return [column for column in self.columns if column.role == role]


def find_tables(lines: list[str]) -> list[PastedTable]:
    """Every table with two known columns or more. The blocks of a wrapped table come back as one."""
    lines = _without_stata_frame(lines)
    tables: list[PastedTable] = []
    numeric = [line for line in lines if any(map(is_decimal, line.split())) and not _is_header(line)]
    labels = set(" ".join(numeric).split())
    top = last_end = 0
    while top < len(lines):
        # The names above a matrix are those of its rows, and may well be hr, se or t.
        table = None if labels.issuperset(lines[top].split()) else _table_at(lines, top)
        if not table:
            top += 1
            continue
        above = [line for line in lines[last_end:top] if line]
        table = replace(table, title="\n".join([*above[-_TITLE_LINES:], lines[top]]))
        top = last_end = table.lines.stop
        if tables and not above and (joined := _side_by_side(tables[-1], table)):
            tables[-1] = joined
        else:
            tables.append(table)
    return [table for table in tables if len(table.roles) > 1]


def _side_by_side(left: PastedTable, right: PastedTable) -> PastedTable | None:
    """Two blocks as one table, if they have the same rows and other columns."""
    if left.names != right.names or (left.roles & right.roles) - {Role.OTHER, Role.COUNT}:
        return None
    lines = range(left.lines.start, right.lines.stop)
    return replace(left, columns=left.columns + right.columns, title=f"{left.title} {right.title}", lines=lines)


def _without_stata_frame(lines: list[str]) -> list[str]:
    """Stata's tables without the bar after the labels, and with a factor's name in front of its levels."""
    result = []
    factor = ""
    for line in lines:
        label, bar, rest = line.partition(" |")
        if not bar or rest[:1].strip() or " | " in rest or line.lstrip().startswith("|"):
            factor = ""
            result.append("" if line.strip() == "|" else line)
        elif not rest.strip():
            factor = label.strip()
            result.append("")
        else:
            is_header = not is_value(rest.split()[0]) and "random" not in label.lower()
            name = "" if is_header else f"{factor} {label.strip()}".strip()
            result.append(f"{name:<{_STATA_LABEL_WIDTH}} {rest}")
    return result


def _table_at(lines: list[str], top: int) -> PastedTable | None:
    """The table whose headings are in line `top`, if there is one."""
    line = lines[top].removesuffix("\\")
    if len(line) > _LONGEST_HEADER or not re.search(r"[^\W\d]|%", line):
        return None
    sample = list(islice(filter(None, lines[top + 1 :]), _SAMPLE_ROWS))
    if len(line.split()) > _MOST_HEADER_WORDS or not re.search(r"\d", "".join(sample)):
        return None
    for separator in "\t;|,":
        cells = trimmed(split_cells(line, separator)) if separator in re.sub(r"\|\w\|", "", line) else []
        if len(cells) > 1:
            headings = [Heading(cell, role_of(cell), j, j + 1) for j, cell in enumerate(cells)]
            return _table_under(lines, top, with_estimates_column(headings), separator)
    headings = with_estimates_column(spaced_headings(line))
    unlabelled = [all(map(is_decimal, row.split())) for row in sample]
    if unlabelled[0] and not any(unlabelled[1:2]) and any(heading.role in MAY_HOLD_WORDS for heading in headings):
        return None  # R's named vector.
    return _table_under(lines, top, headings, None)


def _table_under(lines: list[str], top: int, headings: list[Heading], separator: str | None) -> PastedTable | None:
    """The table under the `headings` of line `top`. Those to the left of the first column of numbers are its corner."""
    corner = list(takewhile(lambda heading: heading.role in MAY_HOLD_WORDS, headings))
    if corner == headings or any(is_decimal(heading.text) for heading in headings):
        return None
    columns = _with_two_limits(headings[len(corner) :])
    roles = {column.role for column in columns}
    table = _table_of_rows(lines, top, corner, columns, separator)
    starts_with_uncertainty = columns[0].role in UNCERTAINTIES

    if roles & ESTIMATES and roles & UNCERTAINTIES:
        if table and starts_with_uncertainty and Role.VAGUE in [heading.role for heading in corner[1:]]:
            raise InputError(
                f"The column {shown(columns[0].text)} could belong to {shown(corner[-1].text)} or to a later column. "
                "Paste only the names, the estimates and their standard errors or limits."
            )
        return table
    if starts_with_uncertainty and (wider := _with_unheaded_estimates(lines, top, corner, columns, separator)):
        return wider
    return table if table and not _could_be_named_numbers(table, corner) else None


def _with_unheaded_estimates(
    lines: list[str], top: int, corner: list[Heading], columns: list[Heading], separator: str | None
) -> PastedTable | None:
    """The table whose estimates stand under a heading that we do not know, or under none, as cbind() leaves them."""
    roles = {column.role for column in columns}
    if not (corner and Role.SE in roles) and not {Role.LOWER, Role.UPPER} <= roles:
        return None
    table = _table_of_rows(lines, top, corner[:-1], [Heading("", Role.ESTIMATE), *columns], separator)
    doses = corner and re.fullmatch(NUMBERED, corner[-1].text)
    is_full = table and all(all(column.cells) for column in table.columns)
    if not table or doses or not is_full or not all(map(is_decimal, table.columns[0].cells)):
        return None
    return replace(table, notes=(*table.notes, f"the column before {shown(columns[0].text)} taken as the estimates"))


def _could_be_named_numbers(table: PastedTable, corner: list[Heading]) -> bool:
    """Whether the headings could be the names of a vector or a matrix: a variable may be called hr, and a dose Low."""
    if any(column.text in table.names or column.text.lower() in ("low", "high") for column in table.columns):
        return True
    if len(table.roles) <= 2 and any(column.role in (Role.UNKNOWN, Role.VAGUE) for column in table.columns):
        return True
    words = " ".join(table.names).split()
    named_vector = len(table.names) == 1 and bool(corner) and not any(map(is_label, words))
    return named_vector or any(map(is_decimal, words))


def _with_two_limits(headings: list[Heading]) -> list[Heading]:
    """A heading for each column: one such as “95% CI” stands over two."""
    split = {Role.LIMITS: (Role.LOWER, Role.UPPER)}
    return [replace(heading, role=role) for heading in headings for role in split.get(heading.role, [heading.role])]


def _table_of_rows(
    lines: list[str], top: int, corner: list[Heading], columns: list[Heading], separator: str | None
) -> PastedTable | None:
    """The table of the rows below line `top`, if any fits the columns."""
    body = _Body(lines, top, len(corner), columns, separator)
    if not body.rows:
        return None
    rows = list(body.rows.values())
    columns = [replace(column, cells=[row.cells[j] for row in rows]) for j, column in enumerate(columns)]
    unused = [lines[i] for i in body.subheadings if i < body.last or (i == body.last + 1 and ":" not in lines[i])]
    names = _names_in_labels([row.labels for row in rows], corner)
    if not any(names):  # A column of words to the right of the numbers may name them.
        names = next((c.cells for c in columns if c.role == Role.UNKNOWN and all(map(is_label, c.cells))), names)
    return PastedTable(columns, names, lines=range(top, body.last + 1), notes=skipped(unused))


class _Body:
    """The rows and the subheadings below line `top`, by their lines. `last` is the line of the last row."""

    def __init__(self, lines: list[str], top: int, corner: int, columns: list[Heading], separator: str | None) -> None:
        below = [i for i in range(top + 1, len(lines)) if lines[i]]
        self.lines = lines
        self.separator = separator
        self.read_row = row_reader([lines[i] for i in below[:_SAMPLE_ROWS]], corner, columns, separator)
        self.rows: dict[int, PastedRow] = {}
        self.subheadings: list[int] = []
        self.last = top
        for i, following in zip_longest(below, below[1:]):
            if not self._take(i, following):
                break

    def _take(self, i: int, following: int | None) -> bool:
        """Add line `i` as a row or a subheading, or return False if the table has ended before it."""
        line = self.lines[i]
        if _is_header(line):
            return False
        after_gap = i > self.last + 1
        cells = (self.separator and trimmed(split_cells(line, self.separator))) or [line]
        footnote = len(cells) < 3 and bool(re.search(r"=|: |:$", line))
        row = self.read_row(line)
        if row and after_gap and self.last - 1 in self.rows and not any(row.labels):
            return False  # Bare numbers, perhaps a matrix.
        if row and not (after_gap and footnote and not all(row.cells)):
            self.rows[i] = row
            self.last = i
            return True
        return self._take_words(i, following, cells, footnote)

    def _take_words(self, i: int, following: int | None, cells: list[str], footnote: bool) -> bool:
        """The same for a line that does not fit the columns."""
        line = self.lines[i]
        has_numbers = re.search(r"\d[.,]\d" if footnote else r"(?<!\w)\d", line)
        fills_cells = self.rows and len(cells) > 1
        if has_numbers or (fills_cells and cells[0] and i == self.last + 1):
            self._refuse_broken_row(i, following, footnote)
            return False
        # In printed output, a second line of words is likely the header of something else.
        second_line = not self.separator and self.subheadings and self.subheadings[-1] > self.last
        if fills_cells or second_line or (following and self._heads_matrix(line, self.lines[following])):
            return False
        self.subheadings.append(i)
        return True

    def _heads_matrix(self, line: str, following: str) -> bool:
        """Whether a line of words holds the next line's label, which the table has had already."""
        label = following.split()[0]
        return label in line.split() and any(label in " ".join(row.labels).split() for row in self.rows.values())

    def _refuse_broken_row(self, i: int, following: int | None, footnote: bool) -> None:
        """A line that was meant as a row must not just end the table."""
        if not self.rows:
            return
        line, above = self.lines[i], self.rows[self.last]
        if footnote:
            meant_as_row = i == self.last + 1 and following == i + 1 and bool(self.read_row(self.lines[i + 1]))
        else:
            labelled = len(above.cells) > 1 and any(above.labels) and is_label(line.split()[0])
            meant_as_row = i == self.last + 1 or (labelled and len(re.findall(r"\d[.,]\d|\s\.\d", line)) > 1)
        if meant_as_row:
            raise InputError(
                f"The line {shown(' '.join(line.split()))} does not fit the headings above it. "
                "Give it a number in each column, or remove it."
            )


def _is_header(line: str) -> bool:
    """Whether a line starts another table, or another block of this one."""
    if re.search(r"\d\.\d+(?!\S| ?%)", line.replace("[0.0", "")) or len(line) > _LONGEST_HEADER:
        return False
    roles = [heading.role for heading in spaced_headings(re.sub("[\t;,]", "  ", line))]
    return sum(role not in MAY_HOLD_WORDS for role in roles) >= min(len(roles), 2)


def _names_in_labels(labels: list[list[str]], corner: list[Heading]) -> Sequence[str]:
    """The rows' labels, without row numbers, and without counts unless the labels need them to differ."""
    if [heading.text for heading in corner] == ["Variable", "Label"]:
        return [" ".join(label).partition(" ")[0] for label in labels]
    if corner and set(map(len, labels)) == {1} and are_positions([label.partition(" ")[0] for (label,) in labels]):
        labels = [label.split(" ", 1) for (label,) in labels]
    worded = [part for part in zip(*labels, strict=False) if not all(map(_NO_LETTERS.fullmatch, part))]
    names = _joined(zip(*worded, strict=True))
    if len(set(names) - {""}) < len(labels):
        names = _joined(labels)
    return [""] * len(labels) if are_positions(names) else [name.strip("\"'`").removesuffix(":") for name in names]


def _joined(labels: Iterable[Iterable[str]]) -> list[str]:
    return [" ".join(filter(None, label)) for label in labels]
