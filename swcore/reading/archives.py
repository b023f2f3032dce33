"""Files inside compressed files, unpacked in memory and within the size limit."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from swcore.inputs.errors import InputError
from swcore.reading.limits import MAX_BYTES, check_bytes
from swcore.reading.reading import UnknownFormatError

_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"


@contextmanager
def damage_refused() -> Iterator[None]:
    """Turn a fault in a compressed file into an InputError."""
    try:
        yield
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError("The file is a damaged or locked workbook or archive. Save or download it again.") from None


def zip_members(data: bytes) -> list[str]:
    """The files in a zip archive; none if `data` is something else."""
    if not data.startswith(_ZIP):
        return []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), unpacked=True)
        return [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]


def unpacked(data: bytes) -> bytes:
    """The one file inside `data`, or `data` itself if it is not compressed."""
    if data.startswith(_GZIP):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        check_bytes(len(data), unpacked=True)
    elif data.startswith(_ZIP):
        if len(names := zip_members(data)) != 1:
            raise UnknownFormatError("The file is neither an .xlsx workbook nor a zip of one table.")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.read(names[0])
    return data
