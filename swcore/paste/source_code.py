"""Vectors and matrices written as code: LaTeX, R, NumPy and lists of equations."""

import math
import re
from dataclasses import replace

from swcore.common.messages import InputError
from swcore.common.numerals import is_numeral
from swcore.paste.cell_grid import Grid, separated_grid, split_cells

_ENVIRONMENT = re.compile(r"\\begin\{([pbBvV]?matrix|smallmatrix|array|tabular)\*?\}(.*?)\\end\{\1\*?\}", re.DOTALL)
_LATEX_SPACING = re.compile(
    r"\\(?:begin|end|label|phantom)\{[^{}]*\}|\\(?:hline|toprule|midrule|bottomrule|nonumber|q?quad)|\\[,;:! ]|[$~]"
)
_ASSIGNED = r"(?:[^\n=\[(]{1,40}(?:=|<-)\s*)?"
_RBIND_ROW = re.compile(r"(?:[\"'`]?([^\s,()=\"'`][^,()=\"'`]{0,200}?)[\"'`]? ?= ?)?\bc\(([^()]*)\)")
_AMBIGUOUS_COMMAS = "The commas could separate numbers or mark decimals. Use decimal points, and spaces between."


def code_grid(text: str) -> Grid | None:
    """The grid of `text`, if it is written as code."""
    if re.search(r"\\(begin|hat|theta|\\)", text):
        return _latex(text)
    return _r_call(text) or _brackets(text) or _equations(text)


def rbind_grid(text: str) -> Grid | None:
    """The rows of a call to R's rbind() anywhere in `text`, as a graph's transitions are usually written."""
    rows = _RBIND_ROW.findall(text.partition("rbind(")[2])
    return Grid([split_cells(row, ",") for _, row in rows], [name for name, _ in rows]) if rows else None


def _latex(text: str) -> Grid | None:
    found = list(_ENVIRONMENT.finditer(text))
    if len(found) > 1:
        raise InputError(f"The text holds {len(found)} matrices. Paste one at a time.")
    body = text
    if found:
        body = re.sub(r"^\s*\{[lcr| ]*\}", "", found[0][2])
        before = text[: found[0].start()].rpartition("=")[2]
        after = text[found[0].end() :].strip().partition("\n")[0]
        if re.search(r"\d|\\frac|[-/]", _LATEX_SPACING.sub("", f"{before} {after}")):  # 10^{-3} changes every number.
            raise InputError("A factor or power stands beside the matrix. Work it into the numbers, or leave it out.")
    rows = [_latex_row(row) for row in re.split(r"\\\\(?:\[\w+\])?", body)]
    if not found and "=" in text:
        return _equations("\n".join(row.replace("\t", " ") for row in rows))
    return replace(separated_grid(rows, "\t"), notes=("LaTeX",))


def _latex_row(row: str) -> str:
    row = " ".join(_LATEX_SPACING.sub("", row).replace("{,}", ",").split())
    row = re.sub(r" ?\\(?:times|cdot) ?10\^\{?([-+]?\d+)\}?", r"e\1", row)
    return re.sub(r"\\([&%_])", r"\1", re.sub(r"(?<!\\)&", "\t", row))


def _r_call(text: str) -> Grid | None:
    if vector := re.fullmatch(rf"{_ASSIGNED}c\(([^()]*)\)", text.strip()):
        return _equations(vector[1]) or Grid([_items(vector[1])], notes=("R vector",))
    matrix = re.fullmatch(rf"{_ASSIGNED}matrix\(\s*c\(([^()]*)\)([^()]*)\)", text.strip())
    if not matrix:
        return None
    cells = _items(matrix[1])
    size = math.isqrt(len(cells))
    if size**2 != len(cells) or set(re.findall(r"\d+", matrix[2])) != {str(size)}:
        raise InputError(f"The call to matrix() does not make a square of its {len(cells)} numbers. Check its size.")
    by_row = re.search(r"byrow\s*=\s*T", matrix[2])
    rows = [cells[i * size : (i + 1) * size] if by_row else cells[i::size] for i in range(size)]
    return Grid(rows, notes=("R matrix",))


def _brackets(text: str) -> Grid | None:
    call = r"(?:(?:np\.|numpy\.)?(?:array|matrix)\(\s*)?"
    found = re.fullmatch(rf"{_ASSIGNED}{call}\[(.*)\](?:,\s*dtype=[\w.]+)?\s*\)?;?", text.strip(), re.DOTALL)
    if not found:
        return None
    inner = re.sub(r"np\.float\d+\(([^()]*)\)", r"\1", found[1])
    if "..." in inner:
        raise InputError("The printout is cut short with “...”. Print all its numbers and paste it again.")
    row = r"\[([^\[\]]*)\]"
    if re.search(r"[\[\]]", re.sub(row, "", inner)) or ("[" in inner and re.sub(row, "", inner).strip(", \t\n")):
        raise InputError("The square brackets do not pair up as rows. Paste one whole vector or matrix.")
    rows = re.findall(row, inner) or [part for part in inner.split(";") if part.strip()]
    if ";" in inner and all(re.fullmatch(r"\s*-?\d+,\d+\s*", part) for part in rows):
        raise InputError(_AMBIGUOUS_COMMAS)
    return Grid([_items(part) for part in rows], notes=("numbers in brackets",))


def _items(text: str) -> list[str]:
    """The entries of a list in code, where a comma never marks decimals."""
    if re.search(r"\d,\d", text) and re.search(r"\d,?\s+[-−]?\d", text.strip().partition("\n")[0]):
        raise InputError(_AMBIGUOUS_COMMAS)
    return re.split(r"\s*,\s*|\s+", text.strip().removesuffix(",").strip())


def _equations(text: str) -> Grid | None:
    """A list such as “a = 1, b = 2”, on one line or several."""
    parts = re.split(r"=\s*([-+−]?[\d.]+(?:,\d+)?(?:[eE][-+]?\d+)?)(?=[,;\s]|$)", text.strip())
    names = [name.strip(",; \t\n").strip("\"'`") for name in parts[:-1:2]]
    cells = [cell.removesuffix(".") for cell in parts[1::2]]
    if not cells or parts[-1].strip(",;. \n") or any("=" in name or "\n" in name or is_numeral(name) for name in names):
        return None
    symbols = all(re.search(r"\\|θ", name) for name in names)
    return Grid([[cell] for cell in cells], [] if symbols else names, notes=("list of equations",), from_equations=True)
