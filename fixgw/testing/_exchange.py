"""The handle on one exchange. An action returns once its FIX reports are on their way."""

import ssl
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import partial
from typing import Any, Self

from fixgw._actions import Action, Actions, Value
from fixgw._actions.definition import path_segment
from fixgw._actions.records import Finding, Instrument, Order, Session, Trade, record_of
from fixgw._fix.display import harmless

from ._client import TIMEOUT, Client
from ._control_client import ControlClient
from ._errors import ExchangeError, Refused, Unmet, is_users_failure
from ._message import Message
from ._pattern import Pattern
from ._process import Launch, Process, Source
from ._transcript import Expectation, Transcript, polls
from ._vocabulary import Part, collect_fields

_EVERYWHERE = ("0.0.0.0", "::")
_SHOWN_IN_A_REPORT = 200

__tracebackhide__ = is_users_failure


class Exchange(Actions[Message]):
    """Get one from the `fixgw` fixture, `Exchange.start` or `Exchange.attach`.

    A message is described by its type and fields, each by name or by number:
    `wait_from_client("NewOrderSingle", {9303: "P"}, Side="buy", Price=1.10)`.
    """

    host: str
    port: int
    comp_id: str
    """The exchange's own CompID, which is a client's TargetCompID."""
    control_url: str
    token: str | None
    timeout: float
    """How many seconds a wait lasts, unless it is told otherwise."""

    def __init__(self, control: ControlClient, token: str | None, process: Process | None) -> None:
        self._control, self._process, self._owns_process = control, process, False
        self._log_start = process.log_size() if process else 0
        self._transcript = Transcript(control)
        self._clients: list[Client] = []
        health = control.get("/health")
        if not isinstance(health, dict) or "fix_port" not in health:
            raise ExchangeError(f"{control.url} is not a fixgw exchange's control port")
        self.host = control.host if health["fix_host"] in _EVERYWHERE else health["fix_host"]
        self.port, self.comp_id = health["fix_port"], health["comp_id"]
        self.control_url, self.token, self.timeout = control.url, token, TIMEOUT

    @classmethod
    def start(cls, config: Source = None, *, host: str = "127.0.0.1", port: int = 0) -> Self:
        """Starts an exchange from a preset's name, a path or a dict. `host` and `port` are FIX's.

        It stops with the `with` block, at `stop()`, or at the latest when this process ends.
        """
        exchange = cls._on(Process(Launch.of(config, host=host, port=port)))
        exchange._owns_process = True
        return exchange

    @classmethod
    def attach(cls, control_url: str, token: str | None = None) -> Self:
        """A handle on a running exchange. It neither resets nor stops it."""
        exchange = cls(ControlClient(control_url, token), token, None)
        exchange.forget_messages()
        return exchange

    @classmethod
    def _on(cls, process: Process) -> Self:
        control = process.wait_ready()
        return cls(control, process.token, process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Exchange {self.comp_id} at {self.host}:{self.port}, {self.control_url}>"

    def stop(self) -> None:
        """Disconnects the handle's own clients, and stops the exchange if `start` started it."""
        while self._clients:
            self._clients.pop().disconnect()
        if self._process is None:
            self._control.close()
        elif self._owns_process:
            self._process.stop()

    def reset(self, *, sessions: bool = False) -> None:
        """Back to the configured state. `sessions` also logs clients out and forgets them."""
        super().reset(sessions=sessions)
        self._transcript.restart()
        for client in self._clients if sessions else ():
            client.disconnect()
            client._session.reset_numbers()
            client._session.inbox.clear()

    def client(
        self,
        comp_id: str = "COUNTERPARTY",
        *,
        version: str = "4.4",
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
        logon: bool = True,
    ) -> Client:
        """A client that is logged on. Its `send` returns once the exchange has acted."""
        if password is None and self._process:
            password = self._process.passwords.get(comp_id)
        if tls is None and self._process and self._process.uses_tls:
            # The peer is the handle's own child, whatever name its certificate has.
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        client = Client(
            self.host,
            self.port,
            comp_id,
            target=self.comp_id,
            version=version,
            password=password,
            tls=tls,
            timeout=self.timeout,
        )
        client._deliver = partial(self._transcript.deliver, comp_id)
        self._clients.append(client)
        self._transcript.own.add(comp_id)
        return client.logon() if logon else client

    def call(self, method: str, path: str, body: Mapping[str, object] | None = None) -> Any:
        """Any route of the control API, for what has no method here."""
        return self._control.call(method, path, body)

    # The clock.

    @property
    def now(self) -> datetime:
        """The exchange's time, in New York."""
        return datetime.fromisoformat(self._control.get("/api/clock")["now"])

    def set_clock(self, to: str | time | datetime) -> None:
        """Moves forwards to a New York time such as "09:30", firing every timer on the way."""
        self._move_clock(set=to)

    def advance(self, seconds: float | Decimal | timedelta) -> None:
        span = seconds.total_seconds() if isinstance(seconds, timedelta) else seconds
        self._move_clock(advance=span)

    # State.

    def instrument(self, symbol: str) -> Instrument:
        return record_of(Instrument, self._control.get(f"/api/instruments/{path_segment(symbol)}"))

    def orders(self, session: str | None = None) -> list[Order]:
        """Live and finished orders, oldest first."""
        return record_of(list[Order], self._control.pages("/api/orders", session=session))

    def order(self, cl_ord_id: str, session: str | None = None, firm: str | None = None) -> Order:
        """The latest to have had this ClOrdID. `firm` is its OnBehalfOfCompID, or "" for none."""
        query: dict[str, Any] = {"session": session, "cl_ord_id": cl_ord_id, "firm": firm}
        found = list(self._control.pages("/api/orders", latest="true", **query))
        if len(found) == 1:
            return record_of(Order, found[0])
        if not found:
            whose = f"{session} has" if session else "there is"
            raise Refused(f"{whose} no order with the ClOrdID {cl_ord_id}", "UNKNOWN_ORDER")
        owners = ", ".join(
            " for ".join(filter(None, (each["session"], each["firm"])))
            + f" (OrderID {each['order_id']})"
            for each in found
        )
        raise Refused(f"{len(found)} orders have the ClOrdID {cl_ord_id}: {owners}; say whose")

    def trades(self, symbol: str | None = None) -> list[Trade]:
        return record_of(list[Trade], self._control.pages("/api/trades", symbol=symbol))

    def sessions(self) -> list[Session]:
        """Sessions, and then refused logons."""
        return record_of(list[Session], self._control.pages("/api/sessions"))

    def findings(self, session: str | None = None) -> list[Finding]:
        """Clients' mistakes so far. A correct client has none."""
        found = list(self._control.pages("/api/findings", session=session))
        # A slip in the name must not pass for a clean record.
        if session and not found and all(each.comp_id != session for each in self.sessions()):
            raise Refused(f"no session has logged on as {session}", "UNKNOWN_SESSION")
        return record_of(list[Finding], found)

    # Waits.

    def wait_from_client(
        self,
        *message: Part,
        session: str | None = None,
        timeout: float | None = None,
        **fields: object,
    ) -> Message:
        """The oldest such message that no wait has yet taken, though it came before the call."""
        wanted = Expectation(Pattern.of(collect_fields(message, fields)), True, session)
        return self._transcript.wait(wanted, self._seconds(timeout))

    def wait_to_client(
        self,
        *message: Part,
        session: str | None = None,
        timeout: float | None = None,
        **fields: object,
    ) -> Message:
        """The same for what the exchange sends. The client may have yet to read it."""
        wanted = Expectation(Pattern.of(collect_fields(message, fields)), False, session)
        return self._transcript.wait(wanted, self._seconds(timeout))

    def wait_logon(self, session: str | None = None, *, timeout: float | None = None) -> str:
        """Waits for a Logon to be accepted, and gives the client's CompID."""
        try:
            return self.wait_to_client("Logon", session=session, timeout=timeout).session
        except Unmet:
            refusals = [each for each in self.sessions() if each.state == "refused"]
            lines = [
                f"{session or 'the client'} did not log on at {self.host}:{self.port} "
                f"within {self._seconds(timeout):g} s",
                *(harmless(f"Refused, from {r.comp_id or '?'}: {r.reason}") for r in refusals[-3:]),
                self._transcript.text(_SHOWN_IN_A_REPORT),
            ]
        raise Unmet("\n".join(lines))

    def wait_logout(self, session: str | None = None, *, timeout: float | None = None) -> Message:
        """Waits for the client to send a Logout: its own, or its answer to the exchange's."""
        return self.wait_from_client("Logout", session=session, timeout=timeout)

    def wait_disconnect(self, session: str, *, timeout: float | None = None) -> None:
        """Waits until a client that has logged on is no longer connected, however that came."""
        states: set[str] = set()
        for _ in polls(self._seconds(timeout)):
            states = {each.state for each in self.sessions() if each.comp_id == session}
            if "disconnected" in states and "logged_on" not in states:
                return
        state = "is still logged on" if "logged_on" in states else "has never logged on"
        raise Unmet(f"{session} {state} after {self._seconds(timeout):g} s\n{self.conversation()}")

    def expect_none_from_client(
        self, *message: Part, session: str | None = None, seconds: float = 0.5, **fields: object
    ) -> None:
        """Raises `Unmet` if a wait for such a message would succeed within `seconds`."""
        wanted = Expectation(Pattern.of(collect_fields(message, fields)), True, session)
        self._transcript.forbid(wanted, seconds)
        # Only a Logon can be missing for a reason, from a client that was never there.
        if not wanted.pattern.types or "A" in wanted.pattern.types:
            return
        known = {str(each.comp_id) for each in self.sessions() if each.state != "refused"}
        if not (session in known if session else known - self._transcript.own):
            hint = f"; did you mean session={min(known)!r}?" if known else ""
            whom = f"{session} has never" if session else "no client under test has"
            raise Unmet(harmless(f"{whom} logged on, so nothing could have come{hint}"))

    def forget_messages(self) -> None:
        """Later waits count only the messages that come from now on."""
        self._transcript.forget()

    # What has happened.

    def messages(self, session: str | None = None) -> list[Message]:
        """Every message so far, in both directions, whether or not a wait has taken it."""
        return [each for each in self._transcript.update() if session in (None, each.session)]

    def conversation(self, last: int | None = _SHOWN_IN_A_REPORT) -> str:
        """The messages decoded, a line each. If the exchange has died, those seen until then."""
        with suppress(ExchangeError):
            self._transcript.update()
        return self._transcript.text(last)

    @property
    def log(self) -> str:
        """What the exchange has logged since this handle began. Attached, there is none."""
        return self._process.log(self._log_start) if self._process else ""

    def _perform(self, action: Action, given: dict[str, Any]) -> Any:
        """Every method of `Actions` comes here."""
        target = given.pop(action.target or "", None)
        match action.target and action.keys[action.target].value, target:
            case Value.ORDER, Message(from_client=True):
                target = self._order_of(target).order_id
            case Value.ORDER, Message():
                target = target[37]
            case Value.TRADE, Message():
                target = target[17]
            case _, Order(order_id=name) | Trade(exec_id=name):
                target = name
        answer = self._control.post(action.path_for(target), **given)
        returns = action.signature.return_annotation
        return returns and record_of(returns, answer)

    def _order_of(self, request: Message) -> Order:
        named = request.get(41) or request[11], request.session or None
        # Without a firm it means the session's own order, if there is one.
        with suppress(Refused):
            return self.order(*named, request.get(115) or "")
        return self.order(*named, request.get(115))

    def _findings_text(self) -> str:
        try:
            found = self.findings()[:_SHOWN_IN_A_REPORT]
        except ExchangeError:
            return ""
        return "\n".join(harmless(f"{f.session}: {f.code}: {f.text}; {f.remedy}") for f in found)

    def _seconds(self, timeout: float | None) -> float:
        return self.timeout if timeout is None else timeout
