"""Finds the messages in a log, as its bytes arrive."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from fixgw._dialects.standard.layouts import MESSAGES
from fixgw._fix.display import harmless, label, names_in, without_secret_settings
from fixgw._fix.groups import Field, nest, walk
from fixgw._fix.secrets import SECRET_TAGS
from fixgw._fix.splitting import Pairs
from fixgw_config._files import declared_encoding

from .capture import Capture, Payload
from .frames import LONGEST, read_frame, stated_length
from .starts import find_fragment, find_message

# Its column of text holds 16 bytes of a message to a line.
_HEX_DUMP = re.compile(r"\s*(?:0x)?[0-9a-f]{4,8}:? +(?:[0-9a-f]{2} {0,2}){12}", re.IGNORECASE)
# What a capture prints of a packet's binary headers.
_PACKET_HEADERS = re.compile(r"(?<!\S)\S{0,80}\.\..*")
_COLOUR = re.compile(r"\x1b\[[0-9;]{0,32}m")
_TRAILER = re.compile(r"10=[0-9]{3}")
_LINE_END = re.compile(r"\r\n|\n|\r(?!\Z)")
# ngrep puts it before each line of a packet.
_INDENT = "  "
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
        self.saw_hex_dump = False
        self._capture = Capture()
        self._start = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._rest = ""
        self._line = 1
        self._unfinished: _Unfinished | None = None

    def feed(self, data: bytes) -> Iterator[Logged]:
        """No data is the end of the log."""
        text = self._text(data)
        *lines, rest = _LINE_END.split(self._rest + text)
        self._rest = rest[-LONGEST:]
        if not data:
            lines.append(self._rest.removesuffix("\r"))
        for line in lines:
            yield from self._read_line(line.lstrip("\ufeff"))
            self._line += 1
        if not data:
            yield from self._flush_unfinished()
            yield from self._read_payloads(self._capture.end())
        elif self._unfinished or self._capture.in_packet:
            return
        elif "10=" in rest[-len(text) - _LONGEST_TRAILER :]:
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
        while start := find_message(text, position):
            pairs, end, notes = read_frame(text, *start)
            whole = pairs[-1][0] == "10" and text.endswith(start.delimiter, 0, end)
            if (end == len(text) and not whole) or (pairs[-1][0] == "10" and not whole):
                break
            # A data field that has only partly come can look like the end of a message.
            if notes and len(text) - start.position < stated_length(pairs) + 32:
                break
            prefix = _prefix(text[position : start.position], start.delimiter)
            yield _logged(self._line, prefix, pairs, notes)
            position = end
        self._rest = text[position:]

    def _read_line(self, line: str) -> Iterator[Logged]:
        if self._capture.takes(line):
            yield from self._flush_unfinished()
            yield from self._read_payloads(self._capture.feed(self._line, line))
            return
        if _HEX_DUMP.match(line):
            self.saw_hex_dump = True
            return
        if self._unfinished:
            if joined := self._continued(self._unfinished, line):
                logged, line = joined
                self._unfinished = None
                yield logged
            elif self._unfinished.cannot_join or find_message(line):
                self._unfinished.lines.pop()
                yield from self._flush_unfinished()
            else:
                return
        position, start = 0, find_message(line) or find_fragment(line)
        while start:
            pairs, end, notes = read_frame(line, *start)
            prefix = _prefix(line[position : start.position], start.delimiter)
            logged = _logged(self._line, prefix, pairs, notes)
            if end == len(line) and pairs[-1][0] != "10" and (room := stated_length(pairs)):
                text = line[start.position :]
                self._unfinished = _Unfinished(logged, start.delimiter, [text], room)
            else:
                yield logged
            position, start = end, find_message(line, end)
        self.saw_undelimited |= not position and "8=FIX" in line and "35=" in line

    def _read_payloads(self, payloads: Iterator[Payload]) -> Iterator[Logged]:
        for line, heading, text in payloads:
            start = find_message(text)
            while start:
                pairs, end, notes = read_frame(text, *start)
                yield _logged(line, heading, pairs, notes)
                start = find_message(text, end)

    def _continued(self, held: _Unfinished, line: str) -> tuple[Logged, str] | None:
        """The whole message and the rest of the line, if its own checks show that they join."""
        held.lines.append(line)
        held.room -= len(line.strip()) // len(held.delimiter) + 1
        if not _TRAILER.search(held.lines[-2][-_LONGEST_TRAILER:] + line.removeprefix(_INDENT)):
            return None
        held.tries += 1
        texts = [line_end.join(held.lines) for line_end in ("\n", "\r\n", "\r", "")]
        texts.append("".join(each.removeprefix(_INDENT) for each in held.lines))
        for text in texts:
            pairs, end, notes = read_frame(text, 0, held.delimiter)
            if not notes:
                return _logged(held.logged.line, held.logged.prefix, pairs, []), text[end:]
        return None

    def _flush_unfinished(self) -> Iterator[Logged]:
        """The lines that did not join it may have fields of their own."""
        held, self._unfinished = self._unfinished, None
        if held is None:
            return
        yield held.logged
        # What follows the start of a password may be the rest of it.
        if any(f"{tag}=" in line for line in held.lines for tag in SECRET_TAGS):
            return
        for number, line in enumerate(held.lines[1:], held.logged.line + 1):
            if start := find_fragment(line):
                yield _logged(number, line[: start.position], read_frame(line, *start).pairs, [])


def _prefix(text: str, delimiter: str) -> str:
    return _PACKET_HEADERS.sub("", text) if delimiter == "." else text


def _logged(line: int, prefix: str, pairs: Pairs, notes: list[str]) -> Logged:
    fields = nest(pairs, MESSAGES)
    words = without_secret_settings(" ".join(_COLOUR.sub("", prefix).split()))
    prefix = harmless(words).strip(" :|")[:_LONGEST_PREFIX]
    return Logged(line, prefix, fields, notes + _field_notes(fields))


def _field_notes(fields: list[Field]) -> list[str]:
    return [
        f"{label(field.tag, names_in(fields))} is {harmless(field.value)}, "
        f"and the group has {len(field.entries)}"
        for field in walk(fields)
        if field.entries is not None and field.value.lstrip("0") != str(len(field.entries) or "")
    ]
