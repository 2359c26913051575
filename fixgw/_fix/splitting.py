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


def scan(text: str, start: int = 0, delimiter: str = SOH) -> Scanned:
    """Finds one message in a log's text, where something else may stand for SOH.

    It reads from `start` to the CheckSum, the next message or the end of the text. A delimiter is
    part of a value if no tag follows it, or if it is inside a data field.
    """
    first = _FIRST_TAG.match(text, start)
    if first is None:
        return Scanned([], start)
    separator, lengths = _separator(delimiter), _length_tags()
    pairs: Pairs = []
    tag, position = first[1], first.end()
    while tag != "10":
        following = separator.search(text, position)
        if tag in lengths and pairs and pairs[-1][0] == lengths[tag]:
            data = _data(text, position, delimiter, pairs[-1][1], secret=tag in SECRET_TAGS)
            if data is not None:
                value, following = data
                pairs.append((tag, value))
                if following is None:
                    return Scanned(pairs, len(text))
                tag, position = _tag(following), following.end()
                continue
        if following is None:
            last = re.sub(rf"{re.escape(delimiter.strip() or ' ')}[ 0-9]*\Z", "", text[position:])
            return Scanned([*pairs, (tag, last.rstrip(" \t"))], len(text))
        value, next_tag = text[position : following.start()], _tag(following)
        if next_tag == "9" and (restart := _BEGIN_STRING.search(value)):
            return Scanned([*pairs, (tag, value[: restart.start()])], position + restart.start())
        pairs.append((tag, value))
        if next_tag == "8" and text.startswith("FIX", following.end()):
            return Scanned(pairs, following.start(1))
        tag, position = next_tag, following.end()
    checksum = _CHECKSUM.match(text, position)
    assert checksum
    end = checksum.end() + (len(delimiter) if text.startswith(delimiter, checksum.end()) else 0)
    return Scanned([*pairs, (tag, checksum[0])], end)


def is_masked(value: str) -> bool:
    return bool(value) and not value.strip("*")


def _tag(separator: re.Match[str]) -> str:
    return separator[1].lstrip("0") or "0"


@lru_cache(maxsize=64)
def _separator(delimiter: str) -> re.Pattern[str]:
    mark = delimiter.strip(" \t")
    before = "[ \t]{0,8}" if mark and not delimiter.startswith(mark) else ""
    return re.compile(f"{before}{re.escape(mark or delimiter[0])}[ \t]{{0,8}}([0-9]{{1,9}})=")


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
    text: str, start: int, delimiter: str, stated: str, *, secret: bool
) -> tuple[str, re.Match[str] | None] | None:
    """A data field can hold what looks like other fields. None if its length is wrong."""
    if not (stated.isascii() and stated.isdigit() and len(stated) < 10):
        return None
    # A character is at most four bytes.
    if not secret and int(stated) > 4 * (len(text) - start):
        return None
    size, position = 0, start
    for following in _separator(delimiter).finditer(text, start):
        piece = text[position : following.start()]
        if position == start and is_masked(piece):
            return None
        size, position = size + len(raw(piece.replace(delimiter, SOH))), following.start()
        # Whatever its length says, no part of a password may be taken for another field.
        if size == int(stated) or (secret and (size > int(stated) or following[1] == "10")):
            return text[start:position].replace(delimiter, SOH), following
        if size > int(stated):
            break
    return (text[start:], None) if secret else None
