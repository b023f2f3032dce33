"""Files inside compressed files, unpacked in memory and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa

from swcore.common.progress import Progress
from swcore.reading import limits
from swcore.reading.file_format import UnknownFormatError

DAMAGE_ERRORS = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
"""What the libraries raise on a compressed file that is damaged or has a password."""

_ZIP = b"PK\x03\x04"
_PIECE = 2**22  # bytes that are unpacked between two reports of progress
_MOST_UNMEASURED = 2**26  # bytes that are kept before a file that heads past the limit is measured
_READ_AHEAD = 2**16  # packed bytes that a library may have taken, but not yet unpacked


def zip_members(data: bytes) -> list[str]:
    """The files in a zip archive; none if `data` is something else."""
    if not data.startswith(_ZIP):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        return [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]


def _only_member(file: io.BytesIO) -> Any:
    names = zip_members(file.getvalue())
    if len(names) != 1:
        raise UnknownFormatError("The file is neither an .xlsx workbook nor a zip of one table.")
    return zipfile.ZipFile(file).open(names[0])


# How each kind of compressed file starts, and what opens it.
_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    _ZIP: _only_member,
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: pa.input_stream(file, compression="zstd"),
}


def unpacked_file(data: bytes, progress: Progress) -> bytes:
    """The one file inside `data`, or `data` itself if it is not compressed."""
    opener = next((opener for start, opener in _OPENERS.items() if re.match(start, data)), None)
    if opener is None:
        return data
    content = io.BytesIO()
    # gzip ends with the unpacked size. A file that is cut short ends with anything, so its pieces must bear that out.
    size = int.from_bytes(data[-4:], "little") if opener is gzip.open else 0
    for piece, taken in _pieces(opener, data):
        content.write(piece)
        limits.check_unpacked(min(size, content.tell() * len(data) // taken))
        # A file's start may pack far better than its rest. So this is only a reason to measure, with nothing kept.
        projected = content.tell() * len(data) // max(taken - _READ_AHEAD, 1)
        if content.tell() > max(size, _MOST_UNMEASURED) and projected > limits.MAX_UNPACKED_BYTES:
            size = 0
            for measured, taken_ahead in _pieces(opener, data):
                size += len(measured)
                progress(taken_ahead / len(data))
        progress(taken / len(data))
    return content.getvalue()


def _pieces(opener: Callable[[io.BytesIO], Any], data: bytes) -> Iterator[tuple[bytes, int]]:
    """Each piece of the content within the limit, with the number of packed bytes that have been taken so far."""
    packed, size = io.BytesIO(data), 0
    with opener(packed) as stream:
        while piece := stream.read(_PIECE):
            size += len(piece)
            limits.check_unpacked(size)
            yield piece, packed.tell()
