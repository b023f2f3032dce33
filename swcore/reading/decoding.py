"""A text file's bytes as UTF-8, whatever they were saved as."""

import codecs
import re

from charset_normalizer import from_bytes

from swcore.inputs.checks import shown
from swcore.inputs.errors import InputError
from swcore.reading.reading import UnknownFormatError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]


def decoded(data: bytes, encoding: str | None) -> tuple[bytes, str, tuple[str, ...]]:
    """The text as UTF-8 with plain line ends, the encoding that it had, and a warning if that is a guess."""
    known = encoding or _evident(data)
    name = known or _guessed(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"The encoding {shown(name)} is unknown. Name one such as utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(f"The file is not text in the encoding {name}. Choose another, or save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    _refuse_binary(text[:100_000])
    warning = (
        f"The file is not UTF-8, so its encoding is guessed as {name}. Numbers are unaffected; if labels look wrong, "
        "choose the encoding."
    )
    utf8 = text.encode().replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return utf8, name.upper(), () if known else (warning,)


def _refuse_binary(head: str) -> None:
    controls = [found.start() for found in re.finditer("[\0-\x08]", head)]
    if len(controls) > len(head) / 200:
        raise UnknownFormatError("The file is not a table in a known format.")
    if controls:
        row = head.count("\n", 0, controls[0]) + 1
        raise InputError(f"Row {row} of the file holds an invisible control character. Retype that row's text.")


def _evident(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:2000]
    for name, zeros, others in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if zeros.count(0) > len(zeros) / 4 and others.count(0) < len(others) / 20:
            return name
    try:
        data.decode()
    except UnicodeDecodeError as error:
        # Read in a code page, a file that is UTF-8 in part would spell one label in two ways.
        sample = data[max(error.start - 100_000, 0) : error.start + 100_000].decode(errors="replace")
        if len(re.findall("[^\0-\x7f]", sample)) > 2 * sample.count("\ufffd"):
            row = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"The file is UTF-8, but row {row} holds a character in another encoding. Retype that row's text."
            ) from None
        return None
    return "utf-8"


def _fits(data: bytes, name: str) -> bool:
    try:
        data.decode(name)
    except UnicodeError:
        return False
    return True


def _guessed(data: bytes) -> str:
    """Western Europe's code page where accents stand alone among ASCII letters, or else the likeliest."""
    if re.search(rb"[\x80-\xff]{3}", data):
        words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", data[:200_000])))
        best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
        if best and _fits(data, best.encoding):
            return best.encoding
    return "cp1252" if _fits(data, "cp1252") else "latin-1"
