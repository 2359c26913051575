"""Joins the packets that tcpdump prints, with -A or -X, into each connection's messages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

_NETWORK = re.compile(r"(?P<time>(?:[0-9][0-9:.-]* )*)(?:\S+ +(?:In|Out) +)?IP6? ")
_TCP = re.compile(
    r"(?P<flow>\S{1,80} > \S{1,80}): (?:Flags \[.*, length |tcp )(?P<length>[0-9]{1,9})\b"
)
_HEX = re.compile(r"\s*0x[0-9a-f]{4}:  ((?:[0-9a-f]{2} ?){1,16})")
_TRAILER = re.compile(r"\W10=[0-9]{3}[^\w\s]?")
_BEGIN = "8=FIX"
# The least that the IP and TCP headers take, which are printed before the payload.
_HEADERS = 40
_LONGEST = 4 * 1024 * 1024


class Payload(NamedTuple):
    line: int
    # The packet's time and addresses.
    heading: str
    text: str


@dataclass(slots=True)
class _Packet:
    line: int
    time: str
    flow: str = ""
    length: int = 0
    parts: list[str] = field(default_factory=list)
    size: int = 0
    hexadecimal: bool = False

    def add(self, line: str) -> None:
        if digits := _HEX.match(line):
            self.hexadecimal = True
            self.parts.append(bytes.fromhex(digits[1]).decode("latin-1"))
        else:
            self.parts.append(f"\n{line}")
        self.size += len(self.parts[-1])

    @property
    def is_whole(self) -> bool:
        """Nothing marks a packet's end, and a live capture should not wait for the next."""
        ending = "".join(self.parts[-2:])[-8:]
        return self.size >= self.length + _HEADERS and bool(_TRAILER.fullmatch(ending))


class Capture:
    def __init__(self) -> None:
        self._packet: _Packet | None = None
        # For each direction of each connection, the message that its last packet ended inside.
        self._unfinished: dict[str, Payload] = {}

    @property
    def in_packet(self) -> bool:
        return self._packet is not None

    def takes(self, line: str) -> bool:
        return self.in_packet or _starts_packet(line)

    def feed(self, number: int, line: str) -> Iterator[Payload]:
        if _starts_packet(line):
            yield from self._end_packet()
            network = _NETWORK.match(line)
            self._packet = _Packet(number, network["time"] if network else "")
        packet = self._packet
        assert packet
        # With -v the addresses have a line of their own.
        if not packet.flow and not packet.parts and (tcp := _TCP.search(line)):
            packet.flow, packet.length = tcp["flow"], int(tcp["length"])
        elif packet.line != number:
            packet.add(line)
            if packet.is_whole or packet.size > _LONGEST:
                yield from self._end_packet()

    def end(self) -> Iterator[Payload]:
        yield from self._end_packet()
        yield from self._unfinished.values()
        self._unfinished.clear()

    def _end_packet(self) -> Iterator[Payload]:
        packet, self._packet = self._packet, None
        if packet is None or (packet.flow and not packet.length):
            return
        text = "".join(packet.parts)
        payload = text[-packet.length :]
        if before := self._unfinished.pop(packet.flow, None):
            payload = before.text + payload
        elif _BEGIN in text[: -packet.length] + payload[: len(_BEGIN) - 1]:
            # The stated length is too short, as in a capture that somebody has edited.
            payload = text[text.index(_BEGIN) :]
        end = max((trailer.end() for trailer in _TRAILER.finditer(payload)), default=0)
        heading, rest = packet.time + packet.flow, payload[end:]
        if rest and (_BEGIN in rest or _BEGIN.startswith(rest)) and len(rest) < _LONGEST:
            self._unfinished[packet.flow] = Payload(packet.line, heading, rest)
            payload = payload[:end]
        if packet.hexadecimal:
            payload = payload.encode("latin-1", "replace").decode("utf-8", "surrogateescape")
        yield Payload(packet.line, heading, payload)


def _starts_packet(line: str) -> bool:
    network = _NETWORK.match(line)
    if network is None or _BEGIN in line:
        return False
    return bool(_TCP.search(line)) or line.startswith(
        ("(tos ", "(flowlabel ", "(hlim "), network.end()
    )
