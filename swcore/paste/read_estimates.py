"""Estimates from pasted text: a model's output, results as published, or bare numbers."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from swcore.common.messages import InputError, counted, listed, shown
from swcore.common.numerals import is_numeral
from swcore.paste.attached_matrix import find_matrices, with_matrix
from swcore.paste.found import PastedEstimates
from swcore.paste.headings import ESTIMATES, UNCERTAINTIES, Role
from swcore.paste.lines import pasted_lines, visible_text
from swcore.paste.model_output import PastedTable, find_tables
from swcore.paste.published.as_estimates import published_estimates
from swcore.paste.published.publication import Publication
from swcore.paste.published.reader import has_announced_interval, read_published
from swcore.paste.published.sentences import is_prose
from swcore.paste.r_test import r_test_estimates
from swcore.paste.result_columns import holds_ratios_of, table_estimates
from swcore.paste.unheaded import transposed_table, unheaded_estimates

Reading = tuple[PastedEstimates, Publication | None]
"""The numbers in a text and, if they are results as published, where each one stands."""

_VARIANCE_COMPONENTS = re.compile(r"Cov Parm|Covariance Parameter|Random-effects param", re.IGNORECASE)


def read_estimates(text: str) -> PastedEstimates:
    """Read estimates, their uncertainty and their names from pasted text.

    Parameters
    ----------
    text : str
        The output of a model in R, statsmodels, SAS or Stata, with or without its covariance matrix; results as
        published, in an abstract's sentences or one to a line; columns from a spreadsheet; or a bare vector or
        matrix. At most 50,000 characters.

    Returns
    -------
    PastedEstimates
        `names`, `theta`, `standard_errors`, `matrix`, `lower`, `upper`, `level`, `ratio` and `pvalues`, each None
        where the text does not hold it; `logged`; and `notes` on how the text was understood and on what does not
        fit, such as a printed p-value that its interval does not give.

    Raises
    ------
    InputError
        If the text holds several tables, or could be read in two ways.

    Examples
    --------
    >>> found = read_estimates("Kidney HR 0.76 (95% CI 0.66 to 0.88)")
    >>> found.names, found.theta.tolist(), found.level, found.ratio
    (('Kidney',), [0.76], 0.95, (True,))
    """
    return read_with_source(text)[0]


def read_with_source(text: str) -> Reading:
    """What `read_estimates` gives, with the published text that it comes from, if it does."""
    lines = pasted_lines(text)
    text = visible_text(text)
    # Absurd numbers may overflow in the checks on how they were read, which they then fail.
    with np.errstate(all="ignore"):
        if reading := _from_sentences(text, lines):
            return reading
        tables = find_tables(lines)
        # A heading such as “Efficacy (95% CI)” names no column but the limits, so a table would lose the estimates.
        only_limits = len(tables) == 1 and tables[0].roles - {Role.P} == {Role.LOWER, Role.UPPER}
        if only_limits and (source := read_published(text)):
            return published_estimates(source), source
        found, source = (_from_tables(tables, lines), None) if tables else _from_lines(lines)
    if repeated := [name for name, count in Counter(found.names or ()).items() if count > 1]:
        raise InputError(
            f"Several rows are named {shown(repeated[0])}, as if two lists had run together. "
            "Paste one at a time, or give each row a name of its own."
        )
    return found, source


def _from_sentences(text: str, lines: list[str]) -> Reading | None:
    """The results in running text. This comes first, since a wrapped sentence can look like a table's headings."""
    if not (is_prose(text) or has_announced_interval(text)) or r_test_estimates("\n".join(lines)) or _has_table(lines):
        return None
    matrix_rows = [line for line in lines if len(line.split()) > 1 and all(map(is_numeral, line.split()[1:]))]
    matrices, rest = find_matrices(lines) if len(matrix_rows) > 1 else ([], lines)
    if matrices:
        text = "\n".join(rest)
    source = read_published(re.sub(r"(?m)^(?:##|#>|>) ", "", text))
    return (with_matrix(published_estimates(source), matrices), source) if source else None


def _has_table(lines: list[str]) -> bool:
    """Whether `lines` hold a table that no wrapped sentence makes by chance."""
    try:
        tables = find_tables(lines)
    except InputError:
        return False
    with_estimates = [table for table in tables if table.roles & {*ESTIMATES, Role.STATISTIC}]
    return any(len(table.names) > 1 or Role.SE in table.roles or "\t" in table.title for table in with_estimates)


def _from_lines(lines: list[str]) -> Reading:
    """What `lines` hold as a whole, or else as estimates and a matrix."""
    try:
        return _without_table(lines)
    except InputError:
        matrices, rest = find_matrices(lines)
        if not matrices or (len(matrices) == 1 and not any(map(is_numeral, re.split(r"[\s;=(\[]+", " ".join(rest))))):
            raise
    if len(matrices) == 1:
        found, source = _without_table(rest)
        if found.matrix is None:
            return with_matrix(found, matrices), source
    raise InputError("The text holds several matrices. Paste one at a time.")


def _without_table(lines: list[str]) -> Reading:
    if table := transposed_table(lines):
        return table_estimates(table), None
    if call := re.search(r"\A\s*Call:.*\nCoefficients:\s*\n", "\n".join(lines), re.DOTALL):  # print(fit) in R
        lines = call.string[call.end() :].split("\n\n")[0].partition("Degrees of Freedom")[0].splitlines()
    text = "\n".join(lines)
    if found := r_test_estimates(text):
        return found, None
    if source := read_published(text):
        return published_estimates(source), source
    try:
        return unheaded_estimates(lines), None
    except InputError:
        if not is_prose(text):
            raise
    raise InputError(
        "Found no estimate with a confidence interval or a standard error in these sentences. P-values, ranges and "
        "quartiles are not enough. Write a result as in “hazard ratio 0.76 (95% CI 0.66 to 0.88)”."
    )


def _from_tables(tables: list[PastedTable], lines: list[str]) -> PastedEstimates:
    """The one table of estimates among `tables`, with any covariance matrix in the other lines."""
    candidates = _tables_of_results(tables)
    found = table_estimates(candidates[0], "\n".join(lines))
    notes = list(found.notes)
    if len(candidates) > 1:
        _refuse_other_results(found, candidates)
        found = replace(found, logged=True)
        notes.append("the same results as ratios skipped")
    for table in tables:
        if table not in candidates:
            notes.append(f"table of {shown(' '.join(column.text for column in table.columns))} skipped")

    in_tables = {i for table in tables for i in table.lines}
    matrices, rest = find_matrices(["" if i in in_tables else line for i, line in enumerate(lines)])
    _refuse_stray_numbers(lines, rest, candidates[0].lines.stop)
    if count := sum(bool(re.search(r"\d", line)) for line in rest):
        notes.append(f"{counted(count, 'other line')} with numbers skipped")
    return with_matrix(replace(found, notes=tuple(notes)), matrices)


def _tables_of_results(tables: list[PastedTable]) -> list[PastedTable]:
    effects = [t for t in tables if t.roles & ESTIMATES and not _VARIANCE_COMPONENTS.search(t.title)]
    return effects or [t for t in tables if t.roles & UNCERTAINTIES] or tables


def _refuse_other_results(found: PastedEstimates, tables: list[PastedTable]) -> None:
    """Later tables may only repeat the first as ratios without standard errors, as coxph and PROC LOGISTIC do."""
    theta = None if found.ratio else found.theta
    if theta is None or not all(Role.SE not in table.roles and holds_ratios_of(table, theta) for table in tables[1:]):
        starts = listed(f"line {table.lines.start + 1}" for table in tables[:5])
        raise InputError(
            f"The text holds {len(tables)} tables of results, starting at {starts}. "
            "Paste one at a time, or one table with all the rows that you need."
        )


def _refuse_stray_numbers(lines: list[str], unread: list[str], table_end: int) -> None:
    """A line of bare numbers below the table may be one of its rows, so it must not just be skipped."""
    following = next((i for i in range(table_end, len(lines)) if lines[i]), 0)
    if following and unread[following] and all(map(is_numeral, unread[following].split())):
        raise InputError(
            f"The numbers in line {following + 1} are neither in the table nor a symmetric matrix. "
            "Remove the empty line above them if they belong to the table, or else leave them out."
        )
