"""Vectors and matrices as R, SAS, pandas and PDF viewers print them: only spaces divide the cells."""

import re
from dataclasses import replace

from swcore.common.messages import InputError, shown
from swcore.common.numerals import is_numeral, plain
from swcore.paste.cell_grid import Grid, are_positions, is_blank, is_column_number, is_decimal, is_label, left_out

_MOST_TITLES = 8  # More lines than SAS prints above a matrix.


def printed_grid(lines: list[str]) -> Grid:
    """The grid of printed lines, none of them empty."""
    lines = list(filter(None, (line.removesuffix("\\").rstrip() for line in lines)))
    blank = _reference_levels(lines)
    if blank:
        lines = _without_rows_and_columns(lines, list(blank))
    grid = _r_vector(lines) or _series(lines) or _headed_matrix(lines) or _named_vector(lines) or _plain_rows(lines)
    return replace(grid, notes=(*grid.notes, left_out(list(blank.values())))) if blank else grid


def _reference_levels(lines: list[str]) -> dict[str, str]:
    """The number and the label of each row that SAS leaves blank in a numbered matrix."""
    labels: dict[str, str] = {}
    filled: set[str] = set()
    cells_start = None
    for line in lines:
        number, *words = line.split()
        if number == "Row" and (column := re.search(r"Col\d", line)):
            cells_start = column.start() if "   " in line else 0
        elif cells_start is not None and number.isdecimal() and words:
            labels[number] = " ".join(words)
            if _is_cell(words[-1]) and len(line) > cells_start:
                filled.add(number)
    return {number: label for number, label in labels.items() if filled and number not in filled}


def _without_rows_and_columns(lines: list[str], numbers: list[str]) -> list[str]:
    """SAS's numbered matrix without some rows and columns, and without any block that has no column left."""
    kept = []
    has_columns = True
    for line in lines:
        words = line.split()
        if words[0] == "Row":
            words = [word for word in words if not word.startswith("Col") or word[3:] not in numbers]
            has_columns = any(map(is_column_number, words))
        if has_columns and words[0] not in numbers:
            kept.append(" ".join(words))
    return kept


def _is_cell(token: str) -> bool:
    # A lone dash is left out: it could be a minus sign that has drifted from its number.
    return is_numeral(token) or (is_blank(token) and plain(token) != "-")


def _is_title(line: str) -> bool:
    tokens = line.split()
    return any(map(is_label, tokens)) and not any(is_numeral(t) and not t.isdecimal() for t in tokens)


def _r_vector(lines: list[str]) -> Grid | None:
    cells: list[str] = []
    for line in lines:
        found = re.fullmatch(r"\s*\[(\d{1,6})\](.*)", line)
        if not found:
            return None
        if int(found[1]) != len(cells) + 1:
            raise InputError(f"The line that starts with [{found[1]}] is out of sequence. Paste one whole vector.")
        cells += found[2].split()
    return Grid([cells], notes=("R vector",))


def _series(lines: list[str]) -> Grid | None:
    rows = [line.strip().rsplit(None, 1) for line in lines[:-1]]
    if "dtype: " not in lines[-1] or any(len(row) != 2 for row in rows):
        return None
    return Grid([row[1:] for row in rows], [row[0] for row in rows], notes=("pandas series",))


def _headed_matrix(lines: list[str]) -> Grid | None:
    """A square matrix under its column headings, perhaps wrapped over several blocks."""
    for top in range(min(len(lines), _MOST_TITLES)):
        titles = [line.split() for line in lines[:top]]
        rest = [line.split() for line in lines[top:] if line.split() not in titles]
        for size in range(1, len(rest)):
            if len(rest) % (size + 1) == 0 and (grid := _joined_blocks(rest, size)):
                return replace(grid, titles=lines[:top])
        if not _is_title(lines[top]):
            break
    return None


def _joined_blocks(lines: list[list[str]], size: int) -> Grid | None:
    blocks: list[Grid] = []
    for start in range(0, len(lines), size + 1):
        done = sum(len(block.header) for block in blocks)
        header, *rows = lines[start : start + size + 1]
        readings = (_block(header, rows, done, width) for width in range(size - done, 0, -1))
        block = next(filter(None, readings), None)
        if not block or (blocks and block.labels != blocks[0].labels):
            return None
        blocks.append(block)
    headings = [heading for block in blocks for heading in block.header]
    if len(headings) != size:
        return None
    cells = [[cell for block in blocks for cell in block.rows[i]] for i in range(size)]
    return Grid(cells, blocks[0].labels, headings, (f"{len(blocks)} blocks joined",) if len(blocks) > 1 else ())


def _block(header: list[str], rows: list[list[str]], done: int, width: int) -> Grid | None:
    """The block of `width` columns after the first `done`, if its headings agree with its rows' labels."""
    if not all(len(row) > width and all(map(_is_cell, row[-width:])) for row in rows):
        return None
    labels = [" ".join(row[:-width]) for row in rows]
    cells = [row[-width:] for row in rows]
    repeated = " ".join(labels[done : done + width]).split()
    corner = header[: -len(repeated)]
    if header[-len(repeated) :] == repeated and all(map(is_label, corner)) and (len(rows) > 1 or is_label(labels[0])):
        return Grid(cells, labels, labels[done : done + width])
    names = [row[0] for row in rows]  # SAS prints a parameter's label after its name.
    if header[0] in ("Parameter", "Variable") and header[-width:] == names[done : done + width]:
        return Grid(cells, names, header[-width:])
    return _numbered_block(header, Grid(cells, labels, header[-width:]), width)


def _numbered_block(header: list[str], block: Grid, width: int) -> Grid | None:
    """`block`, if its columns are numbered, as in Col1 or [,1], or its rows are, as in [1,]."""
    if sum(map(is_column_number, header)) == width and all(map(is_column_number, block.header)):
        if header[0].lower() in ("row", "obs") and all(" " in label for label in block.labels):
            return replace(block, labels=[label.partition(" ")[2] for label in block.labels])
        return block
    rows_numbered = are_positions(block.labels) and block.labels[0] == "[1,]"
    return block if rows_numbered and len(header) == width and all(map(is_label, header)) else None


def _named_vector(lines: list[str]) -> Grid | None:
    """R's named vector: a line of names above each line of numbers."""
    names: list[str] = []
    cells: list[str] = []
    if len(lines) % 2:
        return None
    for above, line in zip(lines[::2], lines[1::2], strict=True):
        found = names_above(above, line) if all(map(_is_cell, line.split())) else []
        if names and len(line.split()) == 1 and _is_cell(line):
            found = [above.strip()]  # The last block may hold one name, of any number of words.
        if not found or not (all(map(is_label, found)) or _are_numeric_names(above, line, found)):
            return None
        names += found
        cells += line.split()
    return Grid([cells], header=names, notes=("R vector",))


def _are_numeric_names(above: str, line: str, names: list[str]) -> bool:
    """Names such as 8 and 12 are padded to the width of numbers that all have the same, and more, decimals."""
    cells = line.split()
    decimals = {len(cell.partition(".")[2]) for cell in cells}
    symmetric = len(cells) == 2 and names[1] == (cells[0].rstrip("0").rstrip(".") or "0")
    shorter = all(len(name.partition(".")[2]) + 2 <= min(decimals) and " " not in name for name in names)
    return "  " in above and len(decimals) == 1 and shorter and len(set(names)) == len(names) and not symmetric


def names_above(above: str, line: str) -> list[str]:
    """The names over a line's numbers. Names with spaces are told apart by ending where their numbers do."""
    if len(above.split()) == len(line.split()) and all(map(is_label, above.split())):
        return above.split()
    shift = len(above) - len(line)
    ends = [token.end() + shift for token in re.finditer(r"\S+", line)]
    if len(ends) < 2 or not set(ends) <= {token.end() for token in re.finditer(r"\S+", above)}:
        return []
    return [above[start:end].strip() for start, end in zip([0, *ends], ends, strict=False)]


def _plain_rows(lines: list[str]) -> Grid:
    """Lines of numbers, all with a label in front or none, below any lines of words."""
    top = 0
    while top < len(lines) and _is_title(lines[top]) and not _is_cell(lines[top].split()[-1]):
        top += 1
    split = [_label_and_cells(line) for line in lines[top:]]
    labels = [label for label, _ in split]
    rows = [cells for _, cells in split]
    *titles, header_line = lines[:top] or [""]
    header = header_line.split()
    if any(labels):
        _check_labels(labels, rows)
    else:
        labels, rows = _without_row_numbers(header, rows)
    numbered_columns = sum(map(is_column_number, header))
    if numbered_columns and numbered_columns != max(map(len, rows), default=0):
        raise InputError("The rows do not fill the columns in the heading. Paste the whole matrix, with 0 for blanks.")
    return Grid(rows, labels, header, titles=titles)


def _without_row_numbers(header: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """The labels and the cells of rows that SAS or a data frame may have numbered."""
    if header and header[0] in ("Row", "Obs"):
        return [], [row[1:] for row in rows]
    if len(header) == 1 and all(len(row) == 2 and row[0].isdecimal() and is_decimal(row[1]) for row in rows):
        return [row[0] for row in rows], [row[1:] for row in rows]
    return [], rows


def _label_and_cells(line: str) -> tuple[str, list[str]]:
    tokens = line.split()
    start = len(tokens)
    while start and _is_cell(tokens[start - 1]):
        start -= 1
    words = tokens[:start]
    mistyped = words and (not is_label(words[0]) or any(is_numeral(word) and not word.isdecimal() for word in words))
    if mistyped or start == len(tokens):
        raise InputError(
            f"In the line {shown(' '.join(tokens))}, {shown(words[-1])} is not a number. Correct or remove it. "
            "If it is part of a label, put a tab or semicolon after the label."
        )
    return " ".join(words).removesuffix(":"), tokens[start:]


def _check_labels(labels: list[str], rows: list[list[str]]) -> None:
    """Refuse lines without a label, and “Week 12 0.5”, which could be one number or two unless it is in a matrix."""
    if not all(labels):
        raise InputError(
            f"One line starts with {shown(next(filter(None, labels)))}, but others have no label. "
            "Give every line a label, or paste the numbers alone."
        )
    symmetric = [len(row) for row in rows] == [2, 2] and rows[0][1] == rows[1][0]
    ambiguous = [
        (label, row[0]) for label, row in zip(labels, rows, strict=True) if len(row) > 1 and row[0].isdecimal()
    ]
    if ambiguous and not symmetric and sum(map(len, rows)) == len(rows) + len(ambiguous):
        label, cell = ambiguous[0]
        raise InputError(
            f"In {shown(f'{label} {cell}')}, {cell} could be a value or part of the label. "
            "Put a tab or semicolon after each label, or paste the numbers alone."
        )
