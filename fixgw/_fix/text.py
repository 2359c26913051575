"""Clients' bytes as text and back, exactly; and FIX timestamps.

Bytes that are not UTF-8 are held as surrogates, so whatever is echoed is byte-exact.
"""

import re
from datetime import UTC, datetime
from time import gmtime, strftime
from typing import Final

SOH: Final = "\x01"

_AS_LATIN_1: Final = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}
_TIMESTAMP = re.compile(
    r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.(\d{0,12}))?", re.ASCII
)


def decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def encode(text: str) -> bytes:
    return text.encode() if text.isascii() else text.encode("utf-8", "surrogateescape")


def legible(text: str) -> str:
    """For people and JSON: bytes that were not UTF-8 are read as Latin-1."""
    return text if text.isascii() else text.translate(_AS_LATIN_1)


def field(tag: int | str, value: object) -> str:
    """One field, or nothing where there is no value. A value cannot start another field."""
    return "" if value is None or value == "" else f"{tag}={str(value).replace(SOH, ' ')}{SOH}"


def shortened(text: str, most_bytes: int) -> str:
    """It is cut between characters, and ends in dots where it was cut."""
    if len(encode(text)) <= most_bytes:
        return text
    kept = text[: most_bytes - 3]
    while len(encode(kept)) > most_bytes - 3:
        kept = kept[:-1]
    return f"{kept}..."


class Stamps:
    """Timestamps for one clock, whose readings are mostly in the same millisecond as the last."""

    def __init__(self) -> None:
        self._millisecond = self._second = -1
        self._text = self._start = ""

    def of(self, instant: int) -> str:
        millisecond = instant // 1_000_000
        if millisecond != self._millisecond or not self._text:
            if millisecond // 1000 != self._second or not self._text:
                self._second = millisecond // 1000
                self._start = strftime("%Y%m%d-%H:%M:%S.", gmtime(self._second))
            self._millisecond = millisecond
            self._text = self._start + str(1000 + millisecond % 1000)[1:]
        return self._text


_stamps: Final = Stamps()


def timestamp(instant: int) -> str:
    return _stamps.of(instant)


def parse_timestamp(text: str) -> int | None:
    found = _TIMESTAMP.fullmatch(text)
    if found is None:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    try:
        start = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp())
    except ValueError:
        return None
    return (start + second) * 10**9 + int((found[7] or "")[:9].ljust(9, "0"))


def parse_count(text: str | None) -> int | None:
    """A whole number that fits QuickFIX's 32 bits."""
    if text and len(text) < 10 and text.isdigit() and text.isascii():
        return int(text)
    digits = (text or "").lstrip("0") or (text or "")[:1]
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else None
