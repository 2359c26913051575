"""Cuts a byte stream into messages, and wraps a message for the wire."""

import re
from typing import Final
from zlib import adler32

from fixgw_core import Code, Reason
from fixgw_core.internal import because

from .secrets import masked
from .text import decode, encode

MAX_MESSAGE: Final = 1_048_576

_START: Final = re.compile(rb"8=([^\x01=]{1,16})\x019=([0-9]{1,20})\x01")
_PART_OF_START: Final = re.compile(rb"8(=[^\x01=]{0,16}(\x01(9(=[0-9]{0,20})?)?)?)?")
_TRAILER: Final = re.compile(rb"\x0110=([0-9]{3})\x01")
_RESTART: Final = re.compile(rb"8=FIX|8(=(FI?)?)?\Z")
_BLANKS: Final = re.compile(rb"\s*")
_TRAILER_SIZE: Final = 7
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_TLS_HELLO: Final = b"\x16\x03"


class Garbled(Exception):
    """FIX has these bytes ignored. Their sequence number is then missed, and asked for again."""

    def __init__(self, reason: Reason, data: bytes) -> None:
        self.reason, self.data = reason, data


class TooLong(Garbled):
    pass


def frame(begin_string: str, body: str) -> bytes:
    """`body` runs from MsgType to the last field before CheckSum."""
    length = len(body) if body.isascii() else len(encode(body))
    data = encode(f"8={begin_string}\x019={length}\x01{body}")
    return data + _TRAILERS[checksum(data)]


def checksum(data: bytes) -> int:
    # Adler-32's low half is 1 plus the sum, modulo 65,521, which so few bytes cannot reach.
    if len(data) <= 256 or (len(data) <= 515 and data.isascii()):
        total: int = adler32(data)
        return (total - 1) & 0xFF
    return sum(data) & 0xFF


class Framer:
    def __init__(self, longest: int = MAX_MESSAGE) -> None:
        self.buffer = bytearray()
        self.longest = longest

    def next(self) -> bytes | None:
        """The next whole message, or None for now. After `Garbled` it can be called again."""
        buffer = self.buffer
        start = _START.match(buffer)
        if start is None:
            return self._find_start()
        length = int(start[2])
        if length > self.longest:
            template = "BodyLength(9) is {length}, and the limit is {limit} bytes"
            reason = because(Code.OVER_LIMIT, template, length=length, limit=self.longest)
            raise TooLong(reason, self._skip())
        body: int = start.end()
        end = body + length
        if len(buffer) < end + _TRAILER_SIZE:
            return None
        if not buffer.startswith(b"\x0110=", end - 1):
            raise self._wrong_length(body, length)
        data = bytes(buffer[: end + _TRAILER_SIZE])
        trailer = _TRAILERS[checksum(data[:end])]
        if not data.endswith(trailer):
            raise self._wrong_end(body, length, trailer)
        del buffer[: end + _TRAILER_SIZE]
        if data[body : body + 3] != b"35=":
            raise Garbled(because(Code.GARBLED, "MsgType(35) must be the third field"), data)
        return data

    def _find_start(self) -> bytes | None:
        buffer = self.buffer
        blanks = _BLANKS.match(buffer)
        if blanks and blanks.end():
            del buffer[: blanks.end()]
            return self.next()
        if not buffer or _PART_OF_START.fullmatch(buffer):
            return None
        data = self._skip()
        template = "a message starts with 8=FIX..., SOH (byte 1) and 9=, and this starts {start}"
        if data.startswith(_TLS_HELLO):
            template += "; the client is starting TLS, so turn that off, or set tls under [fix]"
        start = repr(decode(masked(data[:16])))
        raise Garbled(because(Code.GARBLED, template, start=start), data)

    def _wrong_end(self, body: int, length: int, right: bytes) -> Garbled:
        found = _TRAILER.match(self.buffer, body + length - 1)
        if found is None:
            return self._wrong_length(body, length)
        template = "CheckSum(10) is {given}, and the bytes before it give {right}"
        reason = because(Code.GARBLED, template, given=found[1].decode(), right=right[3:6].decode())
        data = bytes(self.buffer[: found.end()])
        del self.buffer[: len(data)]
        return Garbled(reason, data)

    def _wrong_length(self, body: int, length: int) -> Garbled:
        # No further than the next message, or a run of false starts would each search it all.
        following = _RESTART.search(self.buffer, 1)
        if trailer := _TRAILER.search(
            self.buffer, body - 1, following.start() if following else len(self.buffer)
        ):
            template = "BodyLength(9) is {given}, and the body has {right} bytes"
            reason = because(Code.GARBLED, template, given=length, right=trailer.start() + 1 - body)
        else:
            template = "no three-digit CheckSum(10) follows the {given} bytes of BodyLength(9)"
            reason = because(Code.GARBLED, template, given=length)
        return Garbled(reason, self._skip())

    def _skip(self) -> bytes:
        restart = _RESTART.search(self.buffer, 1)
        end = restart.start() if restart else len(self.buffer)
        data = bytes(self.buffer[:end])
        del self.buffer[:end]
        return data
