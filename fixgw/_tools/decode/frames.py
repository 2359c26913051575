"""Reads one message's fields, and checks its BodyLength and CheckSum."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from fixgw._fix.display import harmless
from fixgw._fix.secrets import SECRET_TAGS
from fixgw._fix.splitting import SOH, Pairs, is_data, is_masked, raw, scan

LONGEST = 4 * 1024 * 1024
_PADDING = re.compile(r"[ \t\xa0\u2026]|\.\.\.")
_DOTS = "; a capture prints a dot for each byte that is not ASCII, which also causes this"


class Frame(NamedTuple):
    pairs: Pairs
    # Where the text that is no part of the message starts.
    end: int
    notes: list[str]


def read_frame(text: str, start: int, delimiter: str) -> Frame:
    """Spaces around a field are the log's, unless the checks show that they were sent."""
    exact = _frame(text, start, delimiter, padded=False)
    if exact.pairs and (_passes_checks(exact) or not _PADDING.search(text, start, exact.end)):
        return exact
    padded = _frame(text, start, delimiter, padded=True)
    # Where SOH itself has been kept, the bytes are as they were sent.
    return exact if delimiter == SOH and exact.pairs and padded.notes else padded


def _frame(text: str, start: int, delimiter: str, *, padded: bool) -> Frame:
    pairs, end = scan(text, start, delimiter, padded=padded)
    return Frame(pairs, end, _notes(pairs, delimiter) if pairs else [])


def _passes_checks(frame: Frame) -> bool:
    """A fragment has none, and a masked password spoils them."""
    return frame.pairs[0][0] == "8" and not frame.notes and not _has_masked_secret(frame.pairs)


def _has_masked_secret(pairs: Pairs) -> bool:
    return any(tag in SECRET_TAGS and is_masked(value.strip()) for tag, value in pairs)


def stated_length(pairs: Pairs) -> int:
    tag, value = pairs[1] if len(pairs) > 1 else ("", "")
    return min(int(value), LONGEST) if tag == "9" and re.fullmatch("[0-9]{1,9}", value) else 0


def _notes(pairs: Pairs, delimiter: str) -> list[str]:
    """What is wrong with the message's frame."""
    if pairs[0][0] != "8":
        return []
    if pairs[-1][0] != "10":
        return ["the message is cut short: it has no CheckSum(10)"]
    if _has_masked_secret(pairs):
        return []
    readings = (_frame_notes(pairs, data) for data in _as_sent(pairs, delimiter))
    notes = next(readings)
    notes = notes and min([notes, *readings], key=len)
    if delimiter == "." and any("." in value for _, value in pairs[1:]):
        return [note + _DOTS if note.startswith("CheckSum") else note for note in notes]
    return notes


def _as_sent(pairs: Pairs, delimiter: str) -> Iterator[bytes]:
    """The bytes that the message may have had, before a logger or an editor changed them."""
    text = "".join([f"{tag}={value}{SOH}" for tag, value in pairs[:-1]])
    yield raw(text)
    # A data field may have held the very character that the log uses for SOH.
    yield raw("".join(f"{tag}={value.replace(SOH, delimiter)}{SOH}" for tag, value in pairs[:-1]))
    if delimiter == ".":
        # Or its dots may all have been SOH.
        dotted = [(tag, value.replace(".", SOH) if is_data(tag) else value) for tag, value in pairs]
        yield raw("".join(f"{tag}={value}{SOH}" for tag, value in dotted[:-1]))
    for saved, sent in (("utf-8", "cp1252"), ("utf-8", "latin-1"), ("cp1252", "utf-8")):
        with suppress(UnicodeError):
            yield raw(text).decode(saved).encode(sent)


def _frame_notes(pairs: Pairs, data: bytes) -> list[str]:
    notes = []
    if pairs[1][0] != "9":
        notes.append("BodyLength(9) should be the second field")
    elif (length := len(data.split(b"\x01", 2)[2])) != stated_length(pairs):
        notes.append(f"BodyLength(9) is {harmless(pairs[1][1])}, and the body has {length} bytes")
    if (checksum := f"{sum(data) & 0xFF:03d}") != pairs[-1][1]:
        given = pairs[-1][1] or "empty"
        notes.append(f"CheckSum(10) is {given}, and the bytes before it give {checksum}")
    return notes
