"""Finds the messages in a log, as its bytes arrive."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from fixgw._dialects.standard.layouts import MESSAGES
from fixgw._fix.display import harmless, label, names_in, without_secret_settings
from fixgw._fix.groups import Field, nest, walk
from fixgw._fix.secrets import SECRET_TAGS
from fixgw._fix.splitting import SOH, Pairs, is_masked, raw, scan
from fixgw_config._files import declared_encoding

_DELIMITER = (
    r"(?P<delimiter>[ \t]{0,8}(?:\\{1,2}(?i:x01|u0001|001)|[<\[{](?i:soh)[>\]}]|\^A|&#(?:x0?)?1;"
    r"|#001|[^\w\s=.]{1,3})[ \t]{0,8}|[ \t]{1,8})"
)
# After a digit it could be Text(58), so there it takes a BodyLength to make a start.
_START = re.compile(
    r"8=FIX(?:(?<![0-9]8=FIX)|(?=[^=]{1,32}9=))"
    rf"T?\.[0-9]\.[0-9](?:SP[0-9])?{_DELIMITER}[0-9]+=",
    re.ASCII,
)
# People also paste a message from its MsgType on.
_FRAGMENT = re.compile(rf"(?<![\w=])35=\w{{1,3}}{_DELIMITER}[0-9]+=", re.ASCII)
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,32}m")
_TRAILER = re.compile(r"10=[0-9]{3}")
_LINE_END = re.compile(r"\r\n|\n|\r(?!\Z)")
_LONGEST = 4 * 1024 * 1024
_LONGEST_PREFIX = 200
_LONGEST_TRAILER = 32
_MOST_TRIES = 4


@dataclass(frozen=True, slots=True)
class Logged:
    line: int
    # What stood before it on the line, such as a time and a direction.
    prefix: str
    fields: list[Field]
    notes: list[str]


@dataclass(slots=True)
class _Unfinished:
    """A message that its line ended inside. A value may hold a line break, or a line be wrapped."""

    logged: Logged
    delimiter: str
    lines: list[str]
    # How much more its BodyLength allows, and how often it has seemed to end.
    room: int
    tries: int = 0

    @property
    def cannot_join(self) -> bool:
        return self.room < 0 or self.tries >= _MOST_TRIES


class LogReader:
    def __init__(self) -> None:
        # Whether something looked like a message with its delimiters stripped out.
        self.saw_undelimited = False
        self._start = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._rest = ""
        self._line = 1
        self._unfinished: _Unfinished | None = None

    def feed(self, data: bytes) -> Iterator[Logged]:
        """No data is the end of the log."""
        text = self._text(data)
        *lines, rest = _LINE_END.split(self._rest + text)
        self._rest = rest[-_LONGEST:]
        if not data:
            lines.append(self._rest.removesuffix("\r"))
        for line in lines:
            yield from self._read_line(line.lstrip("\ufeff"))
            self._line += 1
        if not data:
            yield from self._flush_unfinished()
        elif not self._unfinished and "10=" in rest[-len(text) - _LONGEST_TRAILER :]:
            yield from self._read_rest()

    def _text(self, data: bytes) -> str:
        ended = not data
        if self._decoder is None:
            data = self._start = self._start + data
            if len(data) < 4 and not ended:
                return ""
            wide = declared_encoding(data)
            if wide in (None, "utf-8-sig"):
                self._decoder = codecs.getincrementaldecoder("utf-8-sig")("surrogateescape")
            else:
                self._decoder = codecs.getincrementaldecoder(str(wide))("replace")
        return self._decoder.decode(data, ended)

    def _read_rest(self) -> Iterator[Logged]:
        """A capture has no line ends at all, so a message is not kept waiting for one."""
        text, position = self._rest, 0
        while start := _START.search(text, position):
            pairs, end = scan(text, start.start(), start["delimiter"])
            whole = pairs[-1][0] == "10" and text.endswith(start["delimiter"], 0, end)
            if (end == len(text) and not whole) or (pairs[-1][0] == "10" and not whole):
                break
            notes = _notes(pairs, start["delimiter"])
            # A data field that has only partly come can look like the end of a message.
            if notes and len(text) - start.start() < _stated_length(pairs) + 32:
                break
            yield self._logged(text[position : start.start()], pairs, notes)
            position = end
        self._rest = text[position:]

    def _read_line(self, line: str) -> Iterator[Logged]:
        if self._unfinished:
            if joined := self._continued(self._unfinished, line):
                logged, line = joined
                self._unfinished = None
                yield logged
            elif self._unfinished.cannot_join or _START.search(line):
                yield from self._flush_unfinished()
            else:
                return
        position, start = 0, _START.search(line) or _FRAGMENT.search(line)
        while start:
            delimiter = start["delimiter"]
            pairs, end = scan(line, start.start(), delimiter)
            logged = self._logged(line[position : start.start()], pairs, _notes(pairs, delimiter))
            if end == len(line) and pairs[-1][0] != "10" and (room := _stated_length(pairs)):
                self._unfinished = _Unfinished(logged, delimiter, [line[start.start() :]], room)
            else:
                yield logged
            position, start = end, _START.search(line, end)
        self.saw_undelimited |= not position and "8=FIX" in line and "35=" in line

    def _continued(self, held: _Unfinished, line: str) -> tuple[Logged, str] | None:
        """The whole message and the rest of the line, if its own checks show that they join."""
        held.lines.append(line)
        held.room -= len(line) // len(held.delimiter) + 1
        if not _TRAILER.search(held.lines[-2][-_LONGEST_TRAILER:] + line):
            return None
        held.tries += 1
        for line_end in ("\n", "\r\n", "\r", ""):
            text = line_end.join(held.lines)
            pairs, end = scan(text, 0, held.delimiter)
            if not _notes(pairs, held.delimiter):
                logged = self._logged(held.logged.prefix, pairs, [], held.logged.line)
                return logged, text[end:]
        return None

    def _flush_unfinished(self) -> Iterator[Logged]:
        if self._unfinished:
            yield self._unfinished.logged
        self._unfinished = None

    def _logged(self, prefix: str, pairs: Pairs, notes: list[str], line: int = 0) -> Logged:
        fields = nest(pairs, MESSAGES)
        words = without_secret_settings(" ".join(_COLOUR.sub("", prefix).split()))
        prefix = harmless(words).strip(" :|")[:_LONGEST_PREFIX]
        return Logged(line or self._line, prefix, fields, notes + _field_notes(fields))


def _stated_length(pairs: Pairs) -> int:
    tag, value = pairs[1] if len(pairs) > 1 else ("", "")
    return min(int(value), _LONGEST) if tag == "9" and re.fullmatch("[0-9]{1,9}", value) else 0


def _notes(pairs: Pairs, delimiter: str) -> list[str]:
    """What is wrong with the message's frame."""
    if pairs[0][0] != "8":
        return []
    if pairs[-1][0] != "10":
        return ["the message is cut short: it has no CheckSum(10)"]
    if any(tag in SECRET_TAGS and is_masked(value) for tag, value in pairs):
        return []
    readings = (_frame_notes(pairs, data) for data in _as_sent(pairs, delimiter))
    notes = next(readings)
    return notes and min([notes, *readings], key=len)


def _as_sent(pairs: Pairs, delimiter: str) -> Iterator[bytes]:
    """The bytes that the message may have had, before a logger or an editor changed them."""
    text = "".join([f"{tag}={value}{SOH}" for tag, value in pairs[:-1]])
    yield raw(text)
    # A data field may have held the very character that the log uses for SOH.
    yield raw("".join(f"{tag}={value.replace(SOH, delimiter)}{SOH}" for tag, value in pairs[:-1]))
    for saved, sent in (("utf-8", "cp1252"), ("utf-8", "latin-1"), ("cp1252", "utf-8")):
        with suppress(UnicodeError):
            yield raw(text).decode(saved).encode(sent)


def _frame_notes(pairs: Pairs, data: bytes) -> list[str]:
    notes = []
    if pairs[1][0] != "9":
        notes.append("BodyLength(9) should be the second field")
    elif (length := len(data.split(b"\x01", 2)[2])) != _stated_length(pairs):
        notes.append(f"BodyLength(9) is {harmless(pairs[1][1])}, and the body has {length} bytes")
    if (checksum := f"{sum(data) & 0xFF:03d}") != pairs[-1][1]:
        given = pairs[-1][1] or "empty"
        notes.append(f"CheckSum(10) is {given}, and the bytes before it give {checksum}")
    return notes


def _field_notes(fields: list[Field]) -> list[str]:
    return [
        f"{label(field.tag, names_in(fields))} is {harmless(field.value)}, "
        f"and the group has {len(field.entries)}"
        for field in walk(fields)
        if field.entries is not None and field.value.lstrip("0") != str(len(field.entries) or "")
    ]
