"""A data frame in one of R's files: an object (.rds) or a workspace (.rda, .RData)."""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa

from swcore.common.messages import InputError, shown, some
from swcore.common.progress import Progress, part
from swcore.reading.columns import Column
from swcore.reading.decoding import fits, guessed
from swcore.reading.file_format import Format, Options, Reading, chosen_sheet
from swcore.reading.layout import distinct_names
from swcore.reading.limits import MAX_ROWS, check_shape
from swcore.reading.r_objects import NA_INTEGER, START, RObject, parse
from swcore.reading.typed import typed_table

_VECTORS = ("logical", "integer", "double", "character", "sequence", "as.character")
_SECONDS = {"Date": 86_400, "POSIXct": 1}  # in a unit of each class
_LATEST_SECOND = 2.5e11  # about the year 9999


@dataclass(frozen=True)
class _Workspace:
    """A file's data frames by name, and the encoding of the session that saved them, if the file states it."""

    frames: dict[str, RObject]
    encoding: str | None


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (struct.error, LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            "The R file is cut short or damaged, or holds an object that only R can read. Save the data frame alone, "
            "with saveRDS."
        ) from None


def _parsed(data: bytes, progress: Progress) -> _Workspace:
    """The object itself if it is a data frame, or those in the workspace, or else those in its lists."""
    with _damage_refused():
        root, encoding = parse(data, progress)
        objects = root.members() or {"": root}
        frames = {name: each for name, each in objects.items() if _is_frame(each)} or _frames_in_lists(objects)
    if not frames:
        raise InputError("The R file holds no data frame. Save one with a row a subject, from as.data.frame.")
    return _Workspace(frames, encoding)


def _frames_in_lists(objects: dict[str, RObject]) -> dict[str, RObject]:
    frames = {}
    for list_name, each in objects.items():
        # A fitted model is a list with a class. Its data frame lacks the subjects with missing values.
        if each.kind != "list" or "list" not in (_attribute(each, "class") or ["list"]):
            continue
        names = _attribute(each, "names") or [None] * each.length()
        for place, (name, member) in enumerate(zip(names, each.value, strict=True), start=1):
            if _is_frame(member):
                frames[f"{list_name}${name or place}".removeprefix("$")] = member
    return frames


def _is_frame(each: RObject) -> bool:
    return each.kind == "list" and "data.frame" in _attribute(each, "class")


def read_r(workspace: _Workspace, options: Options) -> Reading:
    """One data frame, which must be named if there are several. Factors become categories."""
    name = chosen_sheet(options.sheet, list(workspace.frames), list(workspace.frames), "data frame")
    frame = workspace.frames[name]
    with _damage_refused():
        words = b" ".join(_unmarked_words(frame))
        known = _known_encoding(words, options.encoding or "utf-8", workspace.encoding)
        encoding = known or guessed(words)
        table = _table(frame, encoding, options.progress)
    how = f"R data frame {shown(name)}" if name else "R data frame"
    return Reading(table, (how,), guessed_encoding=None if known else encoding)


def _unmarked_words(each: RObject) -> Iterator[bytes]:
    """The texts in an object whose encoding matters, and is not marked on them."""
    if each.kind == "character":
        yield from (text for text, encoding in each.value.distinct if text and not encoding and not text.isascii())
    for member in [*each.attributes.values(), *(each.value if each.kind == "list" else ())]:
        yield from _unmarked_words(member)


def _known_encoding(words: bytes, chosen: str, stated: str | None) -> str | None:
    if fits(words, chosen):
        return chosen
    with suppress(InputError):  # Python may not know R's name for it.
        if stated and fits(words, stated):
            return stated
    return None


def _table(frame: RObject, encoding: str, progress: Progress) -> pd.DataFrame:
    rows = max((column.length() for column in frame.value if _is_plain(column)), default=0)
    check_shape(rows, frame.length())
    header = [name or "" for name in _attribute(frame, "names", encoding)]
    names = distinct_names(header, range(frame.length()))
    if names and not any(map(_is_plain, frame.value)):
        raise InputError(f"The columns {some(list(names))} hold lists or matrices. Give one value a cell.")
    columns, labels, value_labels, warnings = {}, {}, {}, {}
    for name, j in names.items():
        progress(0.6 * j / len(names))
        column = frame.value[j]
        if not _is_plain(column):  # It is kept as text, so that using it names the trouble.
            columns[name] = pd.Series(["a list or a matrix"] * rows)
            continue
        if column.length() != rows:
            raise ValueError("The columns differ in length.")
        columns[name] = _column(column, encoding)
        labels[name] = " ".join(str(label) for label in _attribute(column, "label", encoding)[:1])
        value_labels[name] = _value_labels(column, encoding)
        if "difftime" in _attribute(column, "class"):
            unit = _attribute(column, "units", encoding)[0]
            warnings[name] = f"{shown(name)} is a duration, and is read as a number of {unit}."
    return typed_table(pd.DataFrame(columns, copy=False), labels, value_labels, warnings, part(progress, 0.6, 1))


def _is_plain(column: RObject) -> bool:
    """Whether it has one value a row. A matrix of one column, as `scale` gives, does."""
    return column.kind in _VECTORS and math.prod(_attribute(column, "dim")[1:]) == 1


def _column(column: RObject, encoding: str) -> Column:
    """A vector's values as its class means them."""
    classes = _attribute(column, "class")
    cells = _cells(column, encoding)
    if "factor" in classes:
        levels = dict(enumerate(_attribute(column, "levels", encoding), start=1))
        names = [name for name in dict.fromkeys(levels.values()) if name is not None]
        return pd.Series(pd.Categorical(cells.map(levels), names))
    if "integer64" in classes:  # The bit64 package keeps whole numbers in the bits of doubles, and NA as the least.
        whole = pd.Series(column.value.view(np.int64))
        return whole.mask(whole == np.iinfo(np.int64).min)
    for name, seconds in _SECONDS.items():
        if name in classes:
            since = cells.astype(float).mask(cells.abs() > _LATEST_SECOND / seconds) * seconds
            times: Column = pd.Series(since.to_numpy().astype("datetime64[s]"))
            zone = next(iter(_attribute(column, "tzone")), None)
            if zone in (None, "", "UTC", "GMT") or zone not in available_timezones():
                return times
            return times.dt.tz_localize("UTC").dt.tz_convert(zone)  # as R prints them
    if "na_values" in column.attributes:  # SPSS's missing values, as the haven package keeps them
        cells = cells.mask(cells.isin(_attribute(column, "na_values", encoding)))
    if "na_range" in column.attributes:
        cells = cells.mask(cells.between(*_attribute(column, "na_range", encoding)))
    return cells


def _value_labels(column: RObject, encoding: str) -> dict[Any, str]:
    """Those that the haven package keeps of a SAS, Stata or SPSS file."""
    if "labels" not in column.attributes:
        return {}
    names = _attribute(column.attributes["labels"], "names", encoding)
    return dict(zip(_attribute(column, "labels", encoding), names, strict=False))


def _attribute(each: RObject, name: str, encoding: str = "utf-8") -> list[Any]:
    """The values of an attribute that is a vector, with None for NA. One that is not there has none."""
    attribute = each.attributes.get(name)
    if attribute is None or attribute.kind not in _VECTORS or attribute.length() > MAX_ROWS:
        return []
    return [None if pd.isna(value) else value for value in _cells(attribute, encoding).tolist()]


def _cells(vector: RObject, encoding: str) -> Column:
    """A vector's values, whatever its class. Integers and truth values with an NA among them become floats."""
    if vector.kind == "character":
        distinct = vector.value.distinct
        texts = [None if text is None else text.decode(marked or encoding, "replace") for text, marked in distinct]
        return pd.Series(pa.array(texts, pa.large_string()).take(vector.value.codes), dtype="str")
    if vector.kind == "as.character":
        return _as_character(*vector.value)
    if vector.kind == "sequence":
        return pd.Series(np.arange(vector.value.start, vector.value.stop, vector.value.step))
    if vector.kind == "double":
        return pd.Series(np.where(np.isnan(vector.value), np.nan, vector.value))  # NumPy warns of arithmetic on R's NA.
    is_missing = vector.value == NA_INTEGER
    if is_missing.any():
        return pd.Series(np.where(is_missing, np.nan, vector.value))
    return pd.Series(vector.value, dtype=bool if vector.kind == "logical" else None)


def _as_character(numbers: RObject, scipen: int) -> Column:
    """Numbers as R's `as.character` spells them. It writes integers in full."""
    codes, distinct = pd.factorize(_cells(numbers, "utf-8"))
    if numbers.kind == "double":
        texts = [_spelled(value, scipen) for value in distinct]
    else:
        texts = [str(int(value)) for value in distinct]
    return pd.Series(pd.array(texts, dtype="str").take(codes, allow_fill=True))


def _spelled(value: float, scipen: int) -> str:
    """A double to 15 digits, in fixed notation unless that is over `scipen` characters longer than scientific."""
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    rounded = float(f"{value:z.15g}")
    scientific = np.format_float_scientific(rounded, trim="-")
    fixed = f"{value:.0f}" if abs(value) >= 1e15 else np.format_float_positional(rounded, trim="-")
    return fixed if len(fixed) <= len(scientific) + scipen else scientific


FORMAT = Format(("R",), START.match, read_r, ("sheet", "encoding"), lambda workspace: list(workspace.frames), _parsed)
