"""Hands each application message to whoever serves it."""

import asyncio
from collections.abc import Callable

import structlog

from fixgw_config import Config
from fixgw_config._schema import DROP_COPY
from fixgw_core import Code, Refused
from fixgw_core._reasons import because
from fixgw_core.commands import Admit, MassCancel

from .. import _tuning
from .._fix.message import Message
from .._translate import reports
from .._wire import rejects
from .._wire.faults import IMMEDIATE, Kind
from .._wire.findings import Mistake
from .._wire.session import Session
from .._wire.switchboard import Switchboard
from . import directory
from .allowance import Allowance
from .desk import Desk
from .drop_copy import TRADING, DropCopy, refuse_trading
from .event_log import EventLog, log_refusal
from .feed import Feed
from .house import House
from .reporter import Reporter
from .status import StatusDesk
from .surveillance import Surveillance
from .venue import Request, Venue

_log = structlog.get_logger()


class Gateway:
    def __init__(self, config: Config) -> None:
        # Told whether the sessions went too.
        self.on_reset: Callable[[bool], None] = lambda sessions: None
        self.switchboard = Switchboard(config, self)
        self.venue = venue = Venue(config, self.switchboard.flush, self.switchboard.pulse)
        self._allowance, self._drop_copy = Allowance(venue, config.limits), DropCopy()
        desk, self._feed = Desk(venue, self._allowance), Feed(venue)
        self.house, self.findings = House(venue), self.switchboard.findings
        self._surveillance = Surveillance(venue, self.switchboard.sessions)
        self._status = StatusDesk(venue, self._feed, self._surveillance)
        reporter = Reporter(venue, self.switchboard.sessions)
        hearers = (
            reporter,
            self._feed,
            self._status,
            self._surveillance,
            EventLog(venue, self.switchboard.chores),
        )
        venue.listeners += [hearer.hear for hearer in hearers]
        if any(session.role == DROP_COPY for session in config.sessions):
            venue.listeners.append(self._drop_copy.hear)
        self._handlers: dict[str, Callable[[Request], None]] = {
            "D": desk.order,
            "F": desk.cancel,
            "G": desk.replace,
            "H": desk.status,
            "AF": desk.mass_status,
            "q": desk.mass_cancel,
            "s": desk.cross,
            "S": desk.quote,
            "i": desk.quote,
            "Z": desk.cancel_quotes,
            "V": self._feed.request,
            "e": self._status.security,
            "g": self._status.trading_session,
            "c": lambda request: directory.send_definitions(venue.exchange, request),
            "x": lambda request: directory.send_list(venue.exchange, request),
            "Q": _dont_know_trade,
            "j": _business_reject,
        }

    def on_logon(self, session: Session) -> None:
        self.venue.submit(Admit(session.owner, session.profile._member()))
        if session.read_only:
            self._drop_copy.readers[session.owner] = session

    def on_message(self, session: Session, message: Message) -> None:
        if session.read_only and message.type in TRADING:
            refuse_trading(Request(session, message))
        else:
            self._handlers.get(message.type, _unsupported)(Request(session, message))

    def on_disconnect(self, session: Session) -> None:
        self._unsubscribe(session)
        if session.profile.cancel_on_disconnect:
            reason = because(Code.DISCONNECTED, "the session has cancel_on_disconnect")
            self.venue.submit(MassCancel(session.owner, reason, quotes_too=True))

    def inject(self, session: Session, kind: Kind, count: int = 1, seconds: float = 1) -> None:
        _log.info("fault", session=session.comp_id, kind=str(kind), count=count, seconds=seconds)
        if kind not in IMMEDIATE:
            session.faults.arm(kind, count, seconds)
            return
        if not (session.line and session.logged_on):
            template = "{comp_id} is not connected, and a {kind} fault happens at once"
            raise Refused(because(Code.NOT_CONNECTED, template, comp_id=session.comp_id, kind=kind))
        reason = because(Code.FAULT, "the operator injected a {kind}", kind=kind)
        if kind is Kind.SILENCE:
            session.line.outbox.hold(seconds)
        elif kind is Kind.LOGOUT:
            session.log_out(reason)
        else:
            session.cut(reason)
        self.switchboard.flush()

    def reset(self, *, sessions: bool) -> None:
        switchboard = self.switchboard
        for session in switchboard.sessions.values():
            self._unsubscribe(session)
            session.faults.clear()
            if session.line:
                session.line.outbox.release()
        for faults in switchboard.early_faults.values():
            faults.clear()
        # Before the sessions end, so that they have no orders left to report on.
        self.venue.reset()
        self._allowance.reset()
        self._drop_copy.readers.clear()
        if sessions:
            reason = because(Code.RESET, "the operator reset the exchange and its sessions")
            switchboard.forget(reason)
        self.on_reset(sessions)
        for session in switchboard.sessions.values():
            self.on_logon(session)
        switchboard.tap.clear()
        switchboard.refusals.clear()
        switchboard.findings.clear()
        # Once this call's own references have gone.
        asyncio.get_running_loop().call_soon(_tuning.sweep)
        _log.info("reset", sessions=sessions)

    def _unsubscribe(self, session: Session) -> None:
        self._feed.drop(session)
        self._status.drop(session)
        self._surveillance.drop(session)


def _unsupported(request: Request) -> None:
    session, message = request.session, request.message
    reason = because(
        Code.UNSUPPORTED_MESSAGE, "MsgType(35)={type} is not served", type=message.type
    )
    log_refusal(request, reason)
    session.send("j", reports.business_reject(message.fields, 3, reason))


def _dont_know_trade(request: Request) -> None:
    session, message = request.session, request.message
    names = {"37": "order_id", "17": "exec_id", "127": "dk_reason", "58": "text"}
    facts = {name: message.fields[tag] for tag, name in names.items() if tag in message.fields}
    _log.warning("the client does not know a trade", session=session.comp_id, **facts)
    told = ", ".join(f"{name} {value[:80]}" for name, value in facts.items())
    session.note(Mistake.DONT_KNOW_TRADE, f"it sent a DontKnowTrade: {told}", message.data)


def _business_reject(request: Request) -> None:
    # It gets no answer, or two engines could reject each other's rejects for ever.
    session, message = request.session, request.message
    _log.warning("the client rejected a message", session=session.comp_id, **rejects.facts(message))
