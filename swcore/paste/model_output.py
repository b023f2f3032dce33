"""Finding tables of results among the other lines of a model's output."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile, zip_longest

from swcore.common.messages import InputError, shown
from swcore.paste.alignment import PastedRow, aligned_row, counted_row, is_value, separated_row
from swcore.paste.cell_grid import are_positions, is_decimal, is_label, skipped, split_cells, trimmed
from swcore.paste.headings import (
    ESTIMATES,
    NUMBERED,
    UNCERTAINTIES,
    Heading,
    Role,
    role_of,
    spaced_headings,
    with_estimates_column,
)

_NO_NUMBERS = (Role.UNKNOWN, Role.VAGUE, Role.TEXT)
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
    names: list[str]
    cells: list[list[str]]
    title: str = ""
    lines: range = range(0)
    notes: tuple[str, ...] = ()

    @property
    def roles(self) -> set[Role]:
        """What the columns are known to hold."""
        return {column.role for column in self.columns} - set(_NO_NUMBERS)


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
        if tables and not above and _continues(tables[-1], table):
            table = _side_by_side(tables.pop(), table)
        tables.append(table)
    return [table for table in tables if len(table.roles) > 1]


def _continues(left: PastedTable, right: PastedTable) -> bool:
    return left.names == right.names and not (left.roles & right.roles) - {Role.OTHER, Role.COUNT}


def _side_by_side(left: PastedTable, right: PastedTable) -> PastedTable:
    cells = [first + second for first, second in zip(left.cells, right.cells, strict=True)]
    lines = range(left.lines.start, right.lines.stop)
    title = f"{left.title} {right.title}"
    return PastedTable(left.columns + right.columns, left.names, cells, title, lines, left.notes)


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
    if unlabelled[0] and not any(unlabelled[1:2]) and any(heading.role in _NO_NUMBERS for heading in headings):
        return None  # R's named vector.
    return _table_under(lines, top, headings, None)


def _table_under(lines: list[str], top: int, headings: list[Heading], separator: str | None) -> PastedTable | None:
    """The table under the `headings` of line `top`. Those to the left of the first column of numbers are its corner."""
    corner = list(takewhile(lambda heading: heading.role in _NO_NUMBERS, headings))
    if corner == headings or any(is_decimal(heading.text) for heading in headings):
        return None
    columns = _columns_under(headings[len(corner) :])
    roles = {column.role for column in columns}
    table = _body(lines, top, corner, columns, separator)
    starts_with_uncertainty = columns[0].role in UNCERTAINTIES

    if roles & set(ESTIMATES) and roles & set(UNCERTAINTIES):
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
    table = _body(lines, top, corner[:-1], [Heading("", Role.ESTIMATE), *columns], separator)
    doses = corner and re.fullmatch(NUMBERED, corner[-1].text)
    if not table or doses or not all(is_decimal(row[0]) and all(row) for row in table.cells):
        return None
    return replace(table, notes=(*table.notes, f"the column before {shown(columns[0].text)} taken as the estimates"))


def _could_be_named_numbers(table: PastedTable, corner: list[Heading]) -> bool:
    """Whether the headings could be the names of a vector or a matrix: a variable may be called hr, and a dose Low."""
    if any(column.text in table.names or column.text.lower() in ("low", "high") for column in table.columns):
        return True
    if len(table.roles) <= 2 and any(column.role in (Role.UNKNOWN, Role.VAGUE) for column in table.columns):
        return True
    words = " ".join(table.names).split()
    named_vector = len(table.cells) == 1 and bool(corner) and not any(map(is_label, words))
    return named_vector or any(map(is_decimal, words))


def _columns_under(headings: list[Heading]) -> list[Heading]:
    two_columns = {Role.LIMITS: (Role.LOWER, Role.UPPER)}
    return [
        replace(heading, role=role) for heading in headings for role in two_columns.get(heading.role, [heading.role])
    ]


def _body(
    lines: list[str], top: int, corner: list[Heading], columns: list[Heading], separator: str | None
) -> PastedTable | None:
    """The table of the rows below line `top`, if any fits the columns."""
    below = [i for i in range(top + 1, len(lines)) if lines[i]]
    read_row = _row_reader([lines[i] for i in below[:_SAMPLE_ROWS]], len(corner), columns, separator)
    body = _Body(lines, separator, read_row, last=top)
    for i, following in zip_longest(below, below[1:]):
        if not body.take(i, following):
            break
    if not body.rows:
        return None
    rows = list(body.rows.values())
    table = PastedTable(columns, _names(rows, corner), [row.cells for row in rows])
    unused = [lines[i] for i in body.subheadings if i < body.last or (i == body.last + 1 and ":" not in lines[i])]
    return replace(_with_names_from_cells(table), lines=range(top, body.last + 1), notes=skipped(unused))


@dataclass
class _Body:
    """The rows and the subheadings of a table so far, by their lines. `last` is the line of the last row."""

    lines: list[str]
    separator: str | None
    read_row: Callable[[str], PastedRow | None]
    last: int
    rows: dict[int, PastedRow] = field(default_factory=dict)
    subheadings: list[int] = field(default_factory=list)

    def take(self, i: int, following: int | None) -> bool:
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


def _with_names_from_cells(table: PastedTable) -> PastedTable:
    """`table` named by a column of words to the right of its numbers, if it has none to their left."""
    for column, cells in zip(table.columns, zip(*table.cells, strict=True), strict=True):
        if not any(table.names) and column.role == Role.UNKNOWN and all(map(is_label, cells)):
            return replace(table, names=list(cells))
    return table


def _is_header(line: str) -> bool:
    """Whether a line starts another table, or another block of this one."""
    if re.search(r"\d\.\d+(?!\S| ?%)", line.replace("[0.0", "")) or len(line) > _LONGEST_HEADER:
        return False
    roles = [heading.role for heading in spaced_headings(re.sub("[\t;,]", "  ", line))]
    return sum(role not in _NO_NUMBERS for role in roles) >= min(len(roles), 2)


def _row_reader(
    sample: list[str], first: int, columns: list[Heading], separator: str | None
) -> Callable[[str], PastedRow | None]:
    """How to read the rows, judged from the first few."""
    if separator:
        first = _first_number(trimmed(split_cells(sample[0], separator)), first, columns)
        return lambda line: separated_row(trimmed(split_cells(line, separator)), columns, first)
    aligned = [row for line in sample if (row := aligned_row(line, columns))]
    filled = [all(cell or c.role == Role.TEXT for cell, c in zip(row.cells, columns, strict=True)) for row in aligned]
    if any(filled):
        return lambda line: aligned_row(line, columns) or counted_row(line, columns)
    return lambda line: counted_row(line, columns)


def _first_number(cells: list[str], corner: int, columns: list[Heading]) -> int:
    """Where a row's numbers start. The corner lacks cells where R wrote it, or where a browser copied a merged one."""
    lacking = max((j + 1 for j, cell in enumerate(cells) if is_value(cell)), default=0) - corner - len(columns)
    if lacking <= 0 and corner < len(cells) and is_label(cells[corner]) and not is_value(cells[corner]):
        lacking = 1 if corner == 0 or columns[0].role == Role.COUNT else 0
    if lacking > 0 and not any(map(is_decimal, cells[corner : corner + lacking])):
        return corner + lacking
    return corner


def _names(rows: list[PastedRow], corner: list[Heading]) -> list[str]:
    """The rows' labels, without row numbers, and without counts unless the labels need them to differ."""
    if [heading.text for heading in corner] == ["Variable", "Label"]:
        return [" ".join(row.labels).partition(" ")[0] for row in rows]
    labels = [row.labels for row in rows]
    if corner and set(map(len, labels)) == {1} and are_positions([label.partition(" ")[0] for (label,) in labels]):
        labels = [label.split(" ", 1) for (label,) in labels]
    worded = [part for part in zip(*labels, strict=False) if not all(map(_NO_LETTERS.fullmatch, part))]
    names = _joined(zip(*worded, strict=True))
    if len(set(names) - {""}) < len(rows):
        names = _joined(labels)
    return [""] * len(rows) if are_positions(names) else [name.strip("\"'`").removesuffix(":") for name in names]


def _joined(labels: Iterable[Iterable[str]]) -> list[str]:
    return [" ".join(filter(None, label)) for label in labels]
