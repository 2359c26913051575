"""A small FIX client: a scenario's, or a counterparty for the client that is being tested."""

from collections.abc import Callable, Iterable
from ssl import SSLContext
from time import monotonic
from typing import Self

from fixgw._fix.display import harmless
from fixgw._fix.stock import stock_of

from ._compose import compose
from ._errors import ExchangeError, Refused, Unmet, is_users_failure
from ._message import Message
from ._pattern import Pattern, difference, summary
from ._session import ADMIN_TYPES, SESSION_SECONDS, ClientSession, Send, now
from ._vocabulary import Key, Part, collect_fields, version_of

TIMEOUT = 5.0

# Reject, Logout and BusinessMessageReject satisfy only an expectation that names them.
_REJECT_TYPES = ("3", "5", "j")
_FIRST_SYNC, _SYNC_PERIOD = 0.25, 1.0

__tracebackhide__ = is_users_failure


class Client:
    """It runs no thread: it reads, and answers session messages, only while it is being called.

    As any engine does, it asks for what it missed, resends on request and drops duplicates.
    """

    def __init__(
        self,
        host: str,
        port: int,
        comp_id: str,
        *,
        target: str = "FIXGW",
        version: str = "4.4",
        password: str | None = None,
        tls: SSLContext | None = None,
        timeout: float = TIMEOUT,
    ) -> None:
        if not comp_id.strip() or not comp_id.isprintable():
            raise ValueError("a CompID is one line of printable text")
        self.comp_id, self.timeout = comp_id, timeout
        self._address, self._password, self._tls = (host, port), password, tls
        self._session = ClientSession(version_of(version), comp_id, target)
        # A handle has each send wait until the exchange has acted on it.
        self._deliver: Callable[[Send], object] = lambda send: send()

    def __enter__(self) -> Self:
        return self if self._session.connected else self.logon()

    def __exit__(self, *error: object) -> None:
        self.disconnect()

    def __repr__(self) -> str:
        return f"<Client {harmless(self.comp_id)} on {self._session.version.begin_string}>"

    @property
    def logged_on(self) -> bool:
        self._session.read(0)
        return self._session.logged_on

    def logon(self, *, reset: bool = False, heartbeat: int = 0) -> Self:
        """Numbers carry on from the last connection, unless `reset`. 0 is no heartbeats."""
        session = self._session
        if self.logged_on:
            raise ExchangeError(f"{self.comp_id} is already logged on")
        session.close()
        session.connect(*self._address, self._tls)
        fields = [("98", "0"), ("108", str(heartbeat))]
        if reset:
            session.reset_numbers()
            fields.append(("141", "Y"))
        if self._password and not stock_of(session.version).has("A", "554"):
            fields += [("95", str(len(self._password.encode()))), ("96", self._password)]
        elif self._password:
            fields.append(("554", self._password))
        if session.version.appl_ver_id:
            fields.append(("1137", session.version.appl_ver_id))
        session.heartbeat = heartbeat
        earlier, numbers = len(session.inbox), (session.next_in, session.next_out)
        session.send("A", fields)
        session.read_until(lambda: session.logged_on or len(session.inbox) > earlier)
        if session.logged_on:
            return self
        session.close()
        session.next_in, session.next_out = numbers
        if len(session.inbox) == earlier:
            hint = "does it need a client certificate?" if self._tls else "does the port use TLS?"
            raise ExchangeError(f"the Logon of {self.comp_id} was not answered; {hint}")
        why = harmless(session.inbox.pop().get(58) or "no reason was given")
        raise Refused(f"the Logon of {self.comp_id} was refused: {why}", why.partition(":")[0])

    def logout(self) -> None:
        """Sends a Logout, and waits for the answer."""
        session = self._require_logon()
        session.send("5", [])
        session.read_until(lambda: False)
        if session.inbox and session.inbox[-1].type == "5":
            session.inbox.pop()
        session.close()

    def disconnect(self) -> None:
        """Closes the connection without a Logout."""
        self._session.close()

    def send(self, *message: Part, **fields: object) -> None:
        """`send("NewOrderSingle", ClOrdID="1", Side="buy", ...)`. A group is a list of dicts."""
        self._send(collect_fields(message, fields))

    def expect(self, *message: Part, timeout: float | None = None, **fields: object) -> Message:
        """Takes the next application message, and raises `Unmet` unless it has these fields."""
        pattern = Pattern.of(collect_fields(message, fields))
        return self._expect(pattern, self.timeout if timeout is None else timeout, clock_runs=True)

    def expect_nothing(self, seconds: float | None = None) -> None:
        """Raises `Unmet` if a message is unread or on its way, or else comes within `seconds`."""
        inbox = self._session.inbox
        if seconds is None:
            self._sync()
        else:
            self._session.read_until(lambda: inbox, seconds)
        if inbox:
            raise Unmet(f"{self.comp_id} expected nothing, and got {inbox[0].name}\n  {inbox[0]}")

    def drain(self) -> list[Message]:
        """Takes every application message that the exchange has sent so far."""
        self._sync()
        messages = list(self._session.inbox)
        self._session.inbox.clear()
        return messages

    def _send(self, fields: Iterable[tuple[Key, object]]) -> None:
        kind, pairs = compose(fields, self._session.version, now())
        session = self._require_logon()
        resends = session.resends
        self._deliver(lambda: session.send(kind, pairs))
        session.read(0)
        # The message was beyond a gap, and has only now had its turn.
        if session.resends > resends:
            self._sync()

    def _expect(self, pattern: Pattern, timeout: float, *, clock_runs: bool) -> Message:
        """On a manual clock nothing more can come, so it fails once the client is in sync."""
        if pattern.types and ADMIN_TYPES.issuperset(pattern.types):
            message = self._next_admin(pattern.types, timeout)
        else:
            message = self._next(timeout, clock_runs)
        if message is None:
            why = "no message came" if self._session.connected else "its connection is closed"
            raise Unmet(f"{self.comp_id} expected {pattern}, and {why}")
        rows = pattern.compare(message)
        if message.type in _REJECT_TYPES and not pattern.types:
            problem = f"got an unexpected {message.name}: {harmless(message.get(58) or '')}"
        elif wrong := summary(rows):
            problem = f"got {message.name}, in which {wrong}"
        else:
            return message
        raise Unmet(f"{self.comp_id} {problem}\n{difference(rows)}\n  {message}")

    def _next(self, timeout: float, clock_runs: bool) -> Message | None:
        session, deadline = self._session, monotonic() + timeout
        session.read_until(lambda: session.inbox, min(_FIRST_SYNC * clock_runs, timeout))
        while not session.inbox and session.connected and (left := deadline - monotonic()) > 0:
            # A message that was dropped or garbled is missed only when another follows it.
            if session.logged_on and session.in_sync:
                session.request_sync()
            if clock_runs:
                session.read_until(lambda: session.inbox, min(_SYNC_PERIOD, left))
            elif session.read_until(lambda: session.inbox or session.in_sync, left):
                break
        return session.inbox.popleft() if session.inbox else None

    def _next_admin(self, types: list[str], timeout: float) -> Message | None:
        admin = self._session.admin
        found = self._session.read_until(lambda: [m for m in admin if m.type in types], timeout)
        if found:
            admin.remove(found[0])
        return found[0] if found else None

    def _sync(self) -> None:
        if not self._catch_up(max(self.timeout, SESSION_SECONDS)):
            raise Unmet(f"the exchange did not answer a TestRequest from {self.comp_id}")

    def _catch_up(self, seconds: float) -> bool:
        """Reads all that the exchange has sent so far, unless a fault holds it for longer."""
        session = self._session
        if not self.logged_on:
            return True
        session.request_sync()
        return session.read_until(lambda: session.in_sync, seconds) or not session.connected

    def _require_logon(self) -> ClientSession:
        session = self._session
        if not self.logged_on:
            said = [m.get(58) for m in session.inbox if m.type == "5" and 58 in m]
            why = f"; the exchange said {harmless(str(said[-1]))}" if said else ""
            raise ExchangeError(f"{self.comp_id} is not logged on{why}")
        return session
