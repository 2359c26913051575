"""Splits FIX text into tags and values."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from .names import names
from .secrets import SECRET_TAGS
from .versions import FIX50SP2

SOH = "\x01"

Pairs = list[tuple[str, str]]

_FIRST_TAG = re.compile(r"([0-9]{1,9})=")
_PADDED_FIRST_TAG = re.compile(r"([0-9]{1,9}) ?= ?")
_BLANKS = " \t\xa0"
_ELLIPSIS = r"(?:\.\.\.|\u2026)"
_OCTAL = re.compile(r"(\\{1,2})0{0,2}1")
_CHECKSUM = re.compile(r"[0-9]{3}(?=8=FIX)|\w*", re.ASCII)
_BEGIN_STRING = re.compile(r"8=FIXT?\.[0-9]\.[0-9]\Z")


class Scanned(NamedTuple):
    pairs: Pairs
    # Where the text that is no part of the message starts.
    end: int


def raw(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def split(message: str) -> Pairs:
    """The fields of a message as it was on the wire, however garbled. It needs no dictionary."""
    parts = (part.partition("=") for part in message.split(SOH) if part)
    return [(tag, value) for tag, _, value in parts]


def scan(text: str, start: int = 0, delimiter: str = SOH, *, padded: bool = False) -> Scanned:
    """Finds one message in a log's text, where something else may stand for SOH.

    It reads from `start` to the CheckSum, the next message or the end of the text. A delimiter is
    part of a value if no tag follows it, or if it is inside a data field. If it is `padded`,
    blanks around a tag or a value are no part of it, and nor is an ellipsis between two fields.
    """
    first = (_PADDED_FIRST_TAG if padded else _FIRST_TAG).match(text, start)
    if first is None:
        return Scanned([], start)
    separator, lengths = _separator(delimiter, padded), _length_tags()
    pairs: Pairs = []
    tag, position = first[1], first.end()
    while tag != "10":
        following = separator.search(text, position)
        if tag in lengths and pairs and pairs[-1][0] == lengths[tag]:
            stated, secret = pairs[-1][1], tag in SECRET_TAGS
            data = _data(text, position, delimiter, separator, stated, secret=secret)
            if data is not None:
                value, following = data
                pairs.append((tag, value))
                if following is None:
                    return Scanned(pairs, len(text))
                tag, position = _tag(following), following.end()
                continue
        if following is None:
            return Scanned([*pairs, (tag, _last_value(text[position:], delimiter))], len(text))
        value, next_tag = text[position : following.start()], _tag(following)
        if next_tag == "9" and (restart := _BEGIN_STRING.search(value)):
            return Scanned([*pairs, (tag, value[: restart.start()])], position + restart.start())
        pairs.append((tag, value))
        if next_tag == "8" and text.startswith("FIX", following.end()):
            return Scanned(pairs, following.start(1))
        tag, position = next_tag, following.end()
    checksum = _CHECKSUM.match(text, position)
    assert checksum
    # A delimiter such as 0x01 would pass for more of the CheckSum.
    value = checksum[0].partition(delimiter)[0] if len(checksum[0]) > 3 else checksum[0]
    closing = _closing(delimiter).match(text, position + len(value))
    return Scanned([*pairs, (tag, value)], closing.end() if closing else position + len(value))


def is_data(tag: str) -> bool:
    return tag in _length_tags()


def is_masked(value: str) -> bool:
    return bool(value) and not value.strip("*")


def _tag(separator: re.Match[str]) -> str:
    return separator[1].lstrip("0") or "0"


def _last_value(rest: str, delimiter: str) -> str:
    """After a last delimiter may come part of a tag, an ellipsis, or the log's closing quote."""
    # After a dot, digits are more likely a price's.
    ending = (
        " *" if delimiter == "." else rf"""[ 0-9]{{0,32}}| ?{_ELLIPSIS} ?|["'>)\]}}].{{0,200}}"""
    )
    return re.sub(rf"{_mark(delimiter)}(?:{ending})\Z", "", rest).rstrip(_BLANKS)


def _mark(delimiter: str) -> str:
    """A pattern for the delimiter, without its blanks."""
    mark = delimiter.strip(_BLANKS)
    # strace writes \1, but \001 before a digit that could be read as more of it.
    if octal := _OCTAL.fullmatch(mark):
        return f"{re.escape(octal[1])}0{{0,2}}1"
    return re.escape(mark or delimiter[0])


@lru_cache(maxsize=64)
def _closing(delimiter: str) -> re.Pattern[str]:
    return re.compile(_mark(delimiter) if _OCTAL.fullmatch(delimiter) else re.escape(delimiter))


@lru_cache(maxsize=64)
def _separator(delimiter: str, padded: bool) -> re.Pattern[str]:
    blanks = f"[{_BLANKS}]{{0,8}}"
    if padded:
        blanks = f"[{_BLANKS}]{{0,64}}"
        mark = _mark(delimiter) + blanks
        return re.compile(f"{blanks}{mark}(?:{_ELLIPSIS} ?{mark})?([0-9]{{1,9}}) ?= ?")
    before = blanks if delimiter.strip(_BLANKS) and delimiter[0] in _BLANKS else ""
    return re.compile(f"{before}{_mark(delimiter)}{blanks}([0-9]{{1,9}})=")


@cache
def _length_tags() -> dict[str, str]:
    """For each data field, the tag that gives its length."""
    tags = {named.name: tag for tag, named in names(FIX50SP2).items()}
    return {
        tag: tags[named.name + ending]
        for tag, named in names(FIX50SP2).items()
        for ending in ("Len", "Length")
        if named.type in ("DATA", "XMLDATA") and named.name + ending in tags
    }


def _data(
    text: str, start: int, delimiter: str, separator: re.Pattern[str], stated: str, *, secret: bool
) -> tuple[str, re.Match[str] | None] | None:
    """A data field can hold what looks like other fields. None if its length is wrong."""
    if not (stated.isascii() and stated.isdigit() and len(stated) < 10):
        return None
    # A character is at most four bytes.
    if not secret and int(stated) > 4 * (len(text) - start):
        return None
    size, position, closing = 0, start, _closing(delimiter)
    for following in separator.finditer(text, start):
        piece = text[position : following.start()]
        if position == start and is_masked(piece):
            return None
        size, position = size + len(raw(closing.sub(SOH, piece))), following.start()
        # Whatever its length says, no part of a password may be taken for another field.
        if size == int(stated) or (secret and (size > int(stated) or following[1] == "10")):
            value = text[start:position]
            # Most of a capture's dots were dots.
            return (value if delimiter == "." else closing.sub(SOH, value)), following
        if size > int(stated):
            break
    return (text[start:], None) if secret else None
