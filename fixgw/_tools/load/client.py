"""One client's session. It does no more for an order than a measurement needs.

Replies are searched a read at a time, not parsed, and their checksums are not checked.
"""

import re
import socket
from bisect import bisect_left
from collections.abc import Iterable
from enum import Enum, auto
from ssl import SSLWantReadError, SSLWantWriteError
from time import perf_counter, time_ns
from zlib import adler32

from fixgw._fix.escaping import escape
from fixgw._fix.framing import MAX_MESSAGE
from fixgw._fix.secrets import masked
from fixgw._fix.splitting import split
from fixgw._fix.text import decode, encode, field, legible, parse_count, timestamp

from .plan import Plan
from .result import Result

_TRAILER = b"\x0110="
# Three digits and SOH.
_CHECKSUM = 4
# Adler-32 starts with 1 plus the sum of the bytes, modulo 65,521, which this many cannot reach.
_ADLER_EXACT = 256
# Texts that name each order would otherwise grow with the run.
_MOST_REASONS = 100
_LAST_REQUEST = "load-end"
_WOULD_BLOCK = BlockingIOError, SSLWantReadError, SSLWantWriteError

Fields = dict[str, str]


class Failed(Exception):
    """The run cannot go on."""


class State(Enum):
    LOGGING_ON = auto()
    SENDING = auto()
    # The acceptor has answered a TestRequest that followed every order.
    DRAINED = auto()
    LOGGING_OUT = auto()
    CLOSED = auto()


class Client:
    def __init__(
        self, sock: socket.socket, number: int, run: bytes, cycle: list[bytes], result: Result
    ) -> None:
        self._plan: Plan = result.plan
        self.sock = sock
        self.comp_id = self._plan.comp_id(number)
        self.state = State.LOGGING_ON
        self.unsent = bytearray()
        # Each unanswered order's intended send time, by ClOrdID.
        self.waiting: dict[bytes, float] = {}
        # The run's orders are dealt out in turn.
        self.share = len(range(number, self._plan.orders, self._plan.clients))
        self.sent = 0
        self.reported_at = 0.0
        self._number, self._run, self._cycle, self._result = number, run, cycle, result
        self._start = b"8=%b\x019=" % encode(self._plan.version.begin_string)
        self._route = encode(f"49={self.comp_id}\x0156={self._plan.target}\x01")
        self._cl_ord_ids = re.compile(rb"\x0111=(%b[0-9]+)\x01" % run)
        # The sequence numbers of the session's own messages. Every other one is an order's.
        self._admin: list[int] = []
        self._unread = b""
        self._speaks_fix = False
        self._last_reject = ""
        self._send(b"A", self._plan.logon())

    def order(self, intended: Iterable[float]) -> None:
        """Queues an order for each of these times."""
        now, cycle, waiting, index = _now(), self._cycle, self.waiting, self.sent
        header = b"35=D\x01%b52=%b\x0134=" % (self._route, now)
        first = len(self._admin) + 1
        for time in intended:
            cl_ord_id = self._cl_ord_id(index)
            waiting[cl_ord_id] = time
            terms = cycle[index % len(cycle)]
            self._frame(
                b"%b%d\x0111=%b\x0160=%b\x01%b" % (header, first + index, cl_ord_id, now, terms)
            )
            index += 1
        self._result.sent += index - self.sent
        self.sent = index

    def heartbeat(self) -> None:
        if self.state in (State.SENDING, State.DRAINED):
            self._send(b"0")

    def drain(self) -> None:
        self._send(b"1", encode(field(112, _LAST_REQUEST)))

    def log_out(self) -> None:
        self.state = State.LOGGING_OUT
        self._send(b"5")

    def write(self) -> None:
        try:
            del self.unsent[: self.sock.send(self.unsent)]
        except _WOULD_BLOCK:
            pass
        except OSError:
            # The read that follows finds the acceptor's last message, and then the end.
            self.unsent.clear()

    def read(self) -> None:
        try:
            data = self.sock.recv(1 << 16)
        except _WOULD_BLOCK:
            return
        except OSError:
            data = b""
        now = perf_counter()
        if not data:
            self._closed()
            return
        data = self._unread + data
        last = data.rfind(_TRAILER, 0, -_CHECKSUM)
        end = 0 if last < 0 else last + len(_TRAILER) + _CHECKSUM
        whole, self._unread = data[:end], data[end:]
        if not (self._speaks_fix or b"8=FIX".startswith(data[:5])) or len(data) - end > MAX_MESSAGE:
            start = self._shown(decode(masked(data[:40])))
            raise Failed(f"{self._plan.address} does not speak FIX; it sent: {start}")
        if not whole:
            return
        self._speaks_fix = True
        reports = whole.count(b"\x0135=8\x01")
        if reports:
            self._result.reports += reports
            self._result.filled += whole.count(b"\x0139=2\x01")
            self._answer(self._cl_ord_ids.findall(whole), now)
        if reports != whole.count(b"\x0135=") or b"\x0139=8\x01" in whole:
            for message in whole.split(_TRAILER):
                if b"\x0135=8\x01" not in message or b"\x0139=8\x01" in message:
                    self._handle(dict(split(decode(message))), now)

    def _answer(self, cl_ord_ids: list[bytes], now: float) -> None:
        self.reported_at = now
        take, note = self.waiting.pop, self._result.latencies.append
        for cl_ord_id in cl_ord_ids:
            if (intended := take(cl_ord_id, None)) is not None:
                note(now - intended)

    def _handle(self, fields: Fields, now: float) -> None:
        match fields.get("35"):
            case "A" if self.state is State.LOGGING_ON:
                self.state = State.SENDING
            case "0" if fields.get("112") == _LAST_REQUEST and self.state is State.SENDING:
                self.state = State.DRAINED
            case "1":
                self._send(b"0", b"112=%b\x01" % encode(fields.get("112", "0")))
            case "2":
                raise Failed(
                    f"the acceptor asked {self.comp_id} to resend from message "
                    f"{self._shown(fields.get('7', '?'))}, so it has lost or ignored some"
                )
            case "3" | "j" | "8":
                self._rejected(fields, now)
            case "5":
                self._logged_out(self._shown(fields.get("58", "it gave no reason")))

    def _rejected(self, fields: Fields, now: float) -> None:
        named = encode(fields.get("11") or fields.get("379") or "")
        cl_ord_id = named if named.startswith(self._run) else self._order_at(fields.get("45"))
        codes = (f"{tag}={fields[tag]}" for tag in ("35", "103", "373", "380") if tag in fields)
        text = fields.get("58") or "no Text(58); " + " ".join(codes)
        if "371" in fields:
            text += f" (tag {fields['371']})"
        if cl_ord_id is None:
            self._last_reject = f"; it had rejected a message: {self._shown(text)}"
            return
        self._answer([cl_ord_id], now)
        reason = self._shown(text.replace(decode(cl_ord_id), "<ClOrdID>"))
        rejects = self._result.rejects
        rejects[reason if reason in rejects or len(rejects) < _MOST_REASONS else "others"] += 1

    def _order_at(self, sequence_number: str | None) -> bytes | None:
        number = parse_count(sequence_number) or 0
        index = number - 1 - bisect_left(self._admin, number)
        ours = 0 <= index < self.sent and number not in self._admin
        return self._cl_ord_id(index) if ours else None

    def _logged_out(self, text: str) -> None:
        state, self.state = self.state, State.CLOSED
        if state is State.LOGGING_ON:
            raise Failed(f"the acceptor refused the logon of {self.comp_id}: {text}")
        if state is not State.LOGGING_OUT:
            raise Failed(f"the acceptor logged {self.comp_id} out: {text}")

    def _closed(self) -> None:
        state, self.state = self.state, State.CLOSED
        if state is State.LOGGING_ON:
            raise Failed(
                f"the acceptor closed the connection at the logon of {self.comp_id} to "
                f"{self._plan.target} on {self._plan.version.begin_string}{self._last_reject}; "
                "check --sender, "
                "--target, --fix and the TLS options, and that the session is not in use"
            )
        if state not in (State.LOGGING_OUT, State.CLOSED):
            raise Failed(f"the acceptor closed the connection of {self.comp_id}{self._last_reject}")

    def _cl_ord_id(self, index: int) -> bytes:
        return b"%b%d" % (self._run, index * self._plan.clients + self._number)

    def _send(self, kind: bytes, body: bytes = b"") -> None:
        number = len(self._admin) + self.sent + 1
        self._admin.append(number)
        self._frame(b"35=%b\x01%b52=%b\x0134=%d\x01%b" % (kind, self._route, _now(), number, body))

    def _frame(self, body: bytes) -> None:
        data = b"%b%d\x01%b" % (self._start, len(body), body)
        total = adler32(data) - 1 if len(data) <= _ADLER_EXACT else sum(data)
        self.unsent += b"%b10=%03d\x01" % (data, total & 0xFF)

    def _shown(self, text: str) -> str:
        """Makes the acceptor's text safe for a terminal."""
        text = legible(text)
        if self._plan.password:
            text = text.replace(legible(self._plan.password), "***")
        return escape(text)


def _now() -> bytes:
    return timestamp(time_ns()).encode()
