"""Text as people and their editors save it."""

import codecs
import os
import re
import unicodedata
from datetime import datetime
from pathlib import PurePath

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_NAME = 100
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def narrow(data: bytes) -> bytes:
    """Drop a byte-order mark and turn UTF-16 or UTF-32 into UTF-8. Other bytes are untouched."""
    encoding = _wide_encoding(data)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        letters = data[low:64:2]
        if len(letters) >= 8 and not any(data[high:64:2]) and all(letters):
            return encoding
    return None


def unix_lines(data: bytes) -> bytes:
    """End every line with LF. CR CR LF, which a text-mode transfer makes of CR LF, is one end."""
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def clean_lines(data: bytes) -> bytes:
    """Undo what editors do to text: wide encodings, other line ends, and blanks at the ends."""
    lines = unix_lines(narrow(data)).rstrip(b"\x1a\x00").split(b"\n")
    return b"\n".join(line.rstrip(b" \t") for line in lines)


def decode(data: bytes) -> str:
    """Decode text as Unicode where the bytes are that, otherwise the Western Windows code page; LF
    line ends.
    """
    data = unix_lines(narrow(data)).rstrip(b"\x1a\x00")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def is_unicode(data: bytes) -> bool:
    try:
        narrow(data).decode()
    except UnicodeDecodeError:
        return False
    return True


def printable(text: str) -> str:
    """Return text without the control characters that NetCDF attributes and terminals
    cannot take.
    """
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def safe_name(text: str) -> str:
    """Return one harmless path component made of `text`; empty when nothing of it is usable."""
    letters = unicodedata.normalize("NFKD", text)
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", unaccented)[:_LONGEST_NAME].strip("._-")


def path_text(path: PurePath | str) -> str:
    """Return a delivery path as one line of Unicode, whatever bytes the file system gave."""
    name = PurePath(path).as_posix()
    if name.isascii() and name.isprintable():
        return name
    return re.sub(r"\s", " ", printable(decode(os.fsencode(name))))


def utc_text(time: datetime) -> str:
    """Format a time in UTC. Such texts sort in time order."""
    return f"{time:%Y-%m-%dT%H:%M:%SZ}"
