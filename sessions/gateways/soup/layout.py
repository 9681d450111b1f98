"""Fixed-width messages, described as data."""

from collections.abc import Mapping
from typing import Any

# Text is a str without its padding, and a number is an int, or a str if its digits are not digits.
Fields = dict[str, Any]


class Garbled(Exception):
    """Bytes that are no message of this protocol."""


class Layout:
    """Fields in order, as `name:width`.

    A field is text padded on the right, unless its width ends in `b` (a big-endian number) or `d` (decimal
    digits). The last `optional` fields may be left off a message that is read.
    """

    def __init__(self, fields: str, optional: int = 0) -> None:
        self.fields: list[tuple[str, int, int, str]] = []  # name, start, end, form
        end = 0
        for name, width in (field.split(":") for field in fields.split()):
            digits = width.rstrip("bd")
            start, end = end, end + int(digits)
            self.fields.append((name, start, end, width.removeprefix(digits)))
        self.sizes = [end for _, _, end, _ in self.fields[-1 - optional :]]

    def unpack(self, data: bytes) -> Fields:
        if len(data) not in self.sizes:
            sizes = " or ".join(map(str, self.sizes))
            raise Garbled(
                f"a message of type {data[:1].decode('latin-1')} has {sizes} bytes, not {len(data)}"
            )
        return {name: _read(data[start:end], form) for name, start, end, form in self.fields}

    def pack(self, values: Mapping[str, Any]) -> bytes:
        """A field with no value is blank, or zero."""
        return b"".join(
            [_write(values.get(name), end - start, form) for name, start, end, form in self.fields]
        )


def _read(data: bytes, form: str) -> int | str:
    if form == "b":
        return int.from_bytes(data, "big")
    if form == "d":
        digits = data.strip(b" \0") or b"0"
        return int(digits) if digits.isdigit() else digits.decode("latin-1")
    return data.rstrip(b" \0").decode("latin-1")


def _write(value: Any, width: int, form: str) -> bytes:
    """The workstation can give an order a size or price too great for its field, which then reads as full."""
    if form == "b":
        return int(min(value or 0, 256**width - 1)).to_bytes(width, "big")
    if form == "d":
        return b"%0*d" % (width, min(value or 0, 10**width - 1))
    return str(value or "").encode("latin-1")[:width].ljust(width)
