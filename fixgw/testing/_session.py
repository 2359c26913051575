"""The session layer of the test client: one socket, sequence numbers, gaps and resends.

It is not QuickFIX, which keeps one registry of sessions for a whole process: the test's own client
may be using that. It has no thread, so it reads only when it is asked to.
"""

import socket
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from ssl import SSLContext, SSLWantReadError
from time import monotonic
from typing import TypeVar

from fixgw._fix.splitting import SOH, Pairs
from fixgw._fix.versions import Version

from ._errors import ExchangeError
from ._message import Message
from ._vocabulary import as_text

# A test is shown a Reject or a Logout like an application message. It must ask for the others.
ADMIN_TYPES = frozenset("0124A")
SESSION_TYPES = ADMIN_TYPES | {"3", "5"}

# Sends a message, and returns the MsgSeqNum and SendingTime that tell it from any other.
Send = Callable[[], tuple[str, str]]

_SYNC_ID = "fixgw-probe-"
_SLICE = 0.05
# A session step is never what a test is timing, and a loaded machine can be slow.
SESSION_SECONDS = 30.0

T = TypeVar("T")


def now() -> str:
    return as_text(datetime.now(UTC))


class ClientSession:
    def __init__(self, version: Version, sender: str, target: str) -> None:
        self.version, self.sender, self.target = version, sender, target
        self.inbox: deque[Message] = deque()
        self.admin: deque[Message] = deque(maxlen=10_000)
        self.logged_on = self.logging_out = False
        self.heartbeat = 0
        self.resends = 0
        self._socket: socket.socket | None = None
        self._syncs = self._answered = 0
        self._last_sent = monotonic()
        self.reset_numbers()

    def reset_numbers(self) -> None:
        self.next_out = self.next_in = 1
        self._sent: dict[int, tuple[str, str, Pairs]] = {}
        self._gap_queue: dict[int, Message] = {}

    @property
    def connected(self) -> bool:
        return self._socket is not None

    @property
    def in_sync(self) -> bool:
        """Whether all that the exchange sent before our last TestRequest has been read."""
        return self._answered == self._syncs and not self._gap_queue

    def connect(self, host: str, port: int, tls: SSLContext | None) -> None:
        # The framer brings in the core, which a test that makes no client has no need of.
        from fixgw._fix.framing import Framer

        try:
            plain = socket.create_connection((host, port), SESSION_SECONDS)
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket = tls.wrap_socket(plain, server_hostname=host) if tls else plain
        except OSError as error:
            raise ExchangeError(f"cannot connect to {host}:{port}: {error}") from None
        self._framer, self._gap_queue, self.logging_out = Framer(), {}, False
        self._answered = self._syncs

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket, self.logged_on = None, False

    def send(self, kind: str, pairs: Pairs) -> tuple[str, str]:
        given = dict(pairs)
        number, sent = given.get("34", str(self.next_out)), given.get("52") or now()
        if number == str(self.next_out) or (number.isdecimal() and int(number) > self.next_out):
            self.next_out = int(number) + 1
            if kind not in SESSION_TYPES:
                self._sent[int(number)] = kind, sent, pairs
        self.logging_out |= kind == "5"
        self._write(kind, number, sent, pairs)
        return number, sent

    def request_sync(self) -> None:
        """The answer to a TestRequest comes after all that is on its way, and shows any gap."""
        self._syncs += 1
        self.send("1", [("112", f"{_SYNC_ID}{self._syncs}")])

    def read(self, seconds: float) -> None:
        """Waits that long for the first bytes, and then takes all that have come."""
        from fixgw._fix.framing import Garbled

        if self.logged_on and self.heartbeat and monotonic() - self._last_sent >= self.heartbeat:
            self.send("0", [])
        while data := self._receive(seconds):
            self._framer.buffer += data
            seconds = 0
            while self._socket:
                with suppress(Garbled):
                    if (whole := self._framer.next()) is None:
                        break
                    text = whole.decode("utf-8", "surrogateescape")
                    self._sequence(Message(text, session=self.sender))

    def read_until(self, done: Callable[[], T], seconds: float = SESSION_SECONDS) -> T:
        deadline = monotonic() + seconds
        self.read(0)
        while not done() and self.connected and (left := deadline - monotonic()) > 0:
            self.read(min(left, _SLICE))
        return done()

    def _receive(self, seconds: float) -> bytes:
        if self._socket is None:
            return b""
        try:
            self._socket.settimeout(max(seconds, 0))
            data = self._socket.recv(1 << 16)
        except (TimeoutError, BlockingIOError, SSLWantReadError):
            return b""
        except OSError:
            data = b""
        if not data:
            self.close()
        return data

    def _write(self, kind: str, number: object, sent: str, pairs: Pairs) -> None:
        from fixgw._fix.framing import frame

        header = {"35": kind, "49": self.sender, "56": self.target}
        header |= {tag: value for tag, value in pairs if tag in header}
        header |= {"34": str(number), "52": sent}
        fields = [*header.items(), *(pair for pair in pairs if pair[0] not in header)]
        body = "".join(f"{tag}={value}{SOH}" for tag, value in fields)
        data = frame(self.version.begin_string, body)
        self._last_sent = monotonic()
        # A closed connection shows at the next read, after whatever the exchange said last.
        if self._socket:
            with suppress(OSError):
                self._socket.settimeout(SESSION_SECONDS)
                self._socket.sendall(data)

    def _sequence(self, message: Message) -> None:
        kind, number = message.type, int(message[34])
        if number < self.next_in and message.get(43) == "Y":
            return
        if kind in SESSION_TYPES and number not in self._gap_queue:
            self._answer(message)
        if number < self.next_in:
            # The test has set the exchange's number back, so the client follows it.
            self.next_in = number
        elif number > self.next_in and not self._gap_queue and self.logged_on:
            self.send("2", [("7", str(self.next_in)), ("16", "0")])
        if kind == "4" and number == self.next_in:
            self.next_in = max(int(message[36]), number + 1)
            self.admin.append(message)
        else:
            self._gap_queue.setdefault(number, message)
        # What came early is taken even if a gap fill passes over it: a Reject is never resent.
        while self._gap_queue and (first := min(self._gap_queue)) <= self.next_in:
            self.next_in = max(self.next_in, first + 1)
            if (due := self._gap_queue.pop(first)).type not in ADMIN_TYPES | {"5"}:
                self.inbox.append(due)

    def _answer(self, message: Message) -> None:
        """A session message is acted on at once, even beyond a gap."""
        kind, asked = message.type, message.get(112, "") or ""
        if kind == "0" and asked.startswith(_SYNC_ID):
            self._answered = int(asked.removeprefix(_SYNC_ID))
            return
        if kind == "A":
            self.logged_on = True
        elif kind == "1":
            self.send("0", [("112", asked)])
        elif kind == "2":
            self._resend(int(message[7]), int(message[16]) or self.next_out - 1)
        elif kind == "5":
            if self.logged_on and not self.logging_out:
                self.send("5", [])
            self.logged_on = False
            self.inbox.append(message)
        if kind in ADMIN_TYPES - {"4"}:
            self.admin.append(message)

    def _resend(self, begin: int, last: int) -> None:
        self.resends += 1
        end = min(last + 1, self.next_out)
        for number in [*sorted(n for n in self._sent if begin <= n < end), end]:
            if number > begin:
                gap_fill = [("43", "Y"), ("122", now()), ("123", "Y"), ("36", str(number))]
                self._write("4", begin, now(), gap_fill)
            if number < end:
                kind, sent, pairs = self._sent[number]
                body = [pair for pair in pairs if pair[0] not in ("43", "122")]
                self._write(kind, number, now(), [("43", "Y"), ("122", sent), *body])
            begin = number + 1
