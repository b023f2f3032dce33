"""A text file's bytes as UTF-8, whatever they were saved as."""

import codecs
import re

from charset_normalizer import from_bytes

from swcore.common.messages import InputError, shown
from swcore.reading.file_format import UnknownFormatError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
# A word with a character beyond ASCII.
_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][\x40-\x7b\x7d-\xff]*")
# Korean's syllables fill only part of the range that Chinese uses, which a few words are too little for a guess by
# letter frequencies to notice.
_HANGUL = re.compile(rb"(?:[\xb0-\xc8][\xa1-\xfe]|[\0-\x7f])+")


def decoded(data: bytes, encoding: str | None) -> tuple[bytes, str, bool]:
    """The text as UTF-8 with plain line ends, the encoding that it had, and whether that is a guess."""
    known = encoding or _evident(data)
    name = known or guessed(data)
    if not fits(data, name):
        raise InputError(f"The file is not text in the encoding {name}. Choose another, or save it as UTF-8.")
    text = data.decode(name).lstrip("\ufeff").rstrip("\x1a\0")
    _refuse_binary(text[:100_000])
    utf8 = text.encode().replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return utf8, name, not known


def _refuse_binary(head: str) -> None:
    controls = [found.start() for found in re.finditer("[\0-\x08]", head)]
    if len(controls) > len(head) / 200:
        raise UnknownFormatError("The file is not a table in a known format.")
    if controls:
        row = head.count("\n", 0, controls[0]) + 1
        raise InputError(f"Row {row} of the file holds an invisible control character. Retype that row's text.")


def _evident(data: bytes) -> str | None:
    """The Unicode encoding that the bytes show, or None for a code page. UTF-16 has a zero beside each ASCII byte."""
    for mark, name in _BYTE_ORDER_MARKS:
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
        if _partly_utf8(data[max(error.start - 100_000, 0) : error.start + 100_000]):
            row = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"The file is UTF-8, but row {row} holds a character in another encoding. Retype that row's text."
            ) from None
        return None
    return "utf-8"


def _partly_utf8(sample: bytes) -> bool:
    """Whether the UTF-8 among other bytes is more than chance. Some short East Asian words are valid UTF-8 too."""
    text = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f]", text)) <= 2 * text.count("\ufffd"):
        return False
    words = set(_WORD.findall(sample))
    invalid = {word for word in words if not fits(word, "utf-8")}
    convincing = [word for word in words - invalid if re.search(rb"[A-Za-z]{2}|[\x80-\xff]{6}", word)]
    double_bytes = all(re.fullmatch(rb"(?:[\x81-\xfe][\x40-\xfe]|[\0-\x7f])+", word) for word in invalid)
    return not double_bytes or 3 * len(convincing) >= len(invalid)


def fits(data: bytes, name: str) -> bool:
    """Whether `data` is text in the encoding `name`."""
    try:
        data.decode(name)
    except UnicodeError:
        return False
    except LookupError:
        raise InputError(f"The encoding {shown(name)} is unknown. Name one such as utf-8 or cp1252.") from None
    return True


def guessed(data: bytes) -> str:
    """Western Europe's code page where accents stand alone among ASCII letters, or else the likeliest."""
    if re.search(rb"[\x80-\xff]{3}", data):
        words = b" ".join(dict.fromkeys(_WORD.findall(data[:200_000])))
        if _HANGUL.fullmatch(words) and fits(data, "cp949"):
            return "cp949"
        # These two take nearly any pair of bytes, but real text keeps to their older cores.
        unlikely = ["cp949", "gb18030"] if fits(words, "big5") and not fits(words, "gb2312") else []
        if not re.search(rb"[\x81-\x9f]", words):  # Japanese kana and common kanji start with these bytes.
            unlikely.append("cp932")
        if re.search(rb"(^| )[\x80-\xff]{5,}( |$)", words):  # No word in the Latin alphabet has only accented letters.
            unlikely += ["cp1252", "cp1250"]
        best = from_bytes(words, cp_isolation=[name for name in _CODE_PAGES if name not in unlikely]).best()
        if best and fits(data, best.encoding):
            return best.encoding
    return "cp1252" if fits(data, "cp1252") else "latin-1"
