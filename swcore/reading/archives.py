"""Files inside compressed files, unpacked in memory and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from swcore.common.progress import Progress
from swcore.reading.file_format import UnknownFormatError
from swcore.reading.limits import check_unpacked

DAMAGE_ERRORS = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
"""What the libraries raise on a compressed file that is damaged or has a password."""

_ZIP = b"PK\x03\x04"
_PIECE = 2**22  # bytes that are unpacked between two reports of progress


def zip_members(data: bytes) -> list[str]:
    """The files in a zip archive; none if `data` is something else."""
    if not data.startswith(_ZIP):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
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
    packed, content = io.BytesIO(data), io.BytesIO()
    # gzip ends with the unpacked size. A file that is cut short ends with anything, so its pieces must bear that out.
    stated = int.from_bytes(data[-4:], "little") if opener is gzip.open else 0
    with opener(packed) as stream:
        while piece := stream.read(_PIECE):
            content.write(piece)
            projected = content.tell() * len(data) // packed.tell()
            check_unpacked(max(content.tell(), min(stated, projected)))
            progress(packed.tell() / len(data))
    return content.getvalue()
