"""A table of results that reads the same on a page, in a report and in a spreadsheet."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby, pairwise
from typing import Any

from swcore.common.formatting import format_p, text_table


@dataclass(frozen=True)
class Column:
    """`cells` as they are shown, and the unrounded `values` behind them; without those it is a column of text.

    A `marked` column is shaded, and a `minor` one is hidden on a phone held upright.
    """

    title: str
    cells: Sequence[str]
    values: Sequence[float] | None = None
    group: str = ""
    marked: bool = False
    minor: bool = False


@dataclass(frozen=True)
class Table:
    """Columns of equal length. Neighbours with the same `group` share a heading."""

    columns: Sequence[Column]

    def _lines(self) -> list[Sequence[str]]:
        """The titles, and then each row."""
        return list(zip(*([column.title, *column.cells] for column in self.columns), strict=True))

    def to_html(self) -> str:
        """An HTML table of class "results", with all text escaped."""
        styles = list(map(_style, self.columns))

        def line(tag: str, texts: Sequence[str]) -> str:
            cells = (f"<{tag}{style}>{escape(text)}</{tag}>" for style, text in zip(styles, texts, strict=True))
            return f"<tr>{''.join(cells)}</tr>"

        titles, *rows = self._lines()
        head = line("th", titles)
        if any(column.group for column in self.columns):
            groups = ""
            for (group, minor), run in groupby((column.group, column.minor) for column in self.columns):
                groups += f'<th colspan="{len(list(run))}" class="{"minor" if minor else ""}">{escape(group)}</th>'
            head = f"<tr>{groups}</tr>{head}"
        body = "".join(line("td", row) for row in rows)
        return f'<table class="results"><thead>{head}</thead><tbody>{body}</tbody></table>'

    def to_text(self) -> str:
        """Aligned columns for a terminal. A group's heading stands over the last of its columns."""
        lines = self._lines()
        groups = [column.group for column in self.columns]
        if any(groups):
            lines.insert(0, [group if group != after else "" for group, after in pairwise([*groups, ""])])
        return text_table(lines[0], lines[1:])

    def to_csv(self) -> bytes:
        """CSV with unrounded numbers. The byte-order mark tells Excel that it is UTF-8."""
        columns = []
        for column in self.columns:
            title = f"{column.group}: {column.title}" if column.group else column.title
            content = map(_inert, column.cells) if column.values is None else map(_number, column.values)
            columns.append([_inert(title), *content])
        out = io.StringIO()
        csv.writer(out).writerows(zip(*columns, strict=True))
        return out.getvalue().encode("utf-8-sig", errors="replace")


def numbers(title: str, values: Iterable[float], show: Callable[[float], str], **options: Any) -> Column:
    """A column of numbers, each shown by `show`; NaN leaves the cell empty."""
    exact = [float(value) for value in values]
    return Column(title, ["" if math.isnan(value) else show(value) for value in exact], exact, **options)


def pvalues(title: str, values: Iterable[float], alpha: float, **options: Any) -> Column:
    """A column of p-values, each with the digits that show on which side of α it lies."""
    return numbers(title, values, lambda p: format_p(p, alpha), **options)


def _style(column: Column) -> str:
    applies = {"text": column.values is None, "marked": column.marked, "minor": column.minor}
    classes = [name for name in applies if applies[name]]
    return f' class="{" ".join(classes)}"' if classes else ""


def _number(value: float) -> str:
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
