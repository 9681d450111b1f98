"""Reading the files that people save, and keeping their text harmless on a terminal."""

import codecs
import re
import sys
from pathlib import Path

from sessions.errors import InputError, cause

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = (
    (b"PK\x03\x04", "a workbook or a zip archive; save it as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "a workbook or a document; save it as plain text or CSV"),
    (b"\x1f\x8b", "a gzip archive; unpack it"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
)
# Control characters, halves of surrogate pairs, and the marks that reorder or break a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8, as `surrogateescape` keeps it


def printable(text: str) -> str:
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text.replace("\t", " "))


def read_bytes(path: str | Path) -> bytes:
    """`-` is standard input."""
    try:
        return sys.stdin.buffer.read() if str(path) == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {cause(error)}", str(path)) from None


def wide_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that UTF-16's zero bytes give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes) > 1 and 4 * start.count(0) < 3 * len(start):
            return encoding
    return None


def decode(data: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, else the Western Windows code page. Lines end in a line feed."""
    for start, kind in _PACKED:
        if data.startswith(start):
            raise InputError(f"it is not a text file but {kind}", name)
    encoding = wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"it is not valid {encoding} text at byte {error.start}", name) from None
        text = _mixed(data.removeprefix(codecs.BOM_UTF8))
    if "\0" in text:
        raise InputError("it is not a text file; save it as plain text or CSV", name)
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _mixed(data: bytes) -> str:
    """UTF-8 with a few stray bytes stays UTF-8. In a code page, hardly any pair of bytes is valid UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) < 2 * strays:
        return data.decode("cp1252", "replace")
    return _STRAY.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), text)


def read_text(path: str | Path) -> str:
    return decode(read_bytes(path), str(path))
