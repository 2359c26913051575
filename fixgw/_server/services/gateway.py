"""Hands each application message to whoever serves it."""

import asyncio
from collections.abc import Callable

import structlog

from fixgw._dialects.standard import reports
from fixgw._fix.message import Message
from fixgw_config import Config
from fixgw_config._schema import DROP_COPY
from fixgw_core import Code, Refused
from fixgw_core.commands import Admit, MassCancel
from fixgw_core.internal import because

from .. import tuning
from ..session import rejects
from ..session.faults import IMMEDIATE, Kind
from ..session.findings import FindingCode
from ..session.listener import Listener
from ..session.session import Session
from . import reference_data
from .drop_copy import TRADING, DropCopy, refuse_trading
from .engine import Engine, Request
from .event_log import EventLog, log_refusal
from .house import House
from .market_data import MarketData
from .order_entry import OrderEntry
from .order_findings import OrderFindings
from .reporter import Reporter
from .status import StatusService
from .throttle import Throttle

_log = structlog.get_logger()


class Gateway:
    def __init__(self, config: Config) -> None:
        # Told whether the sessions went too.
        self.on_reset: Callable[[bool], None] = lambda sessions: None
        self.listener = Listener(config, self)
        self.engine = engine = Engine(config, self.listener.flush, self.listener.pulse)
        self._throttle, self._drop_copy = Throttle(engine, config.limits), DropCopy()
        order_entry, self._market_data = OrderEntry(engine, self._throttle), MarketData(engine)
        self.house, self.findings = House(engine), self.listener.findings
        self._order_findings = OrderFindings(engine, self.listener.sessions)
        self._status = StatusService(engine, self._market_data, self._order_findings)
        reporter = Reporter(engine, self.listener.sessions)
        observers = (
            reporter,
            self._market_data,
            self._status,
            self._order_findings,
            EventLog(engine, self.listener.chores),
        )
        engine.observers += [observer.on_events for observer in observers]
        if any(session.role == DROP_COPY for session in config.sessions):
            engine.observers.append(self._drop_copy.on_events)
        self._handlers: dict[str, Callable[[Request], None]] = {
            "D": order_entry.order,
            "F": order_entry.cancel,
            "G": order_entry.replace,
            "H": order_entry.status,
            "AF": order_entry.mass_status,
            "q": order_entry.mass_cancel,
            "s": order_entry.cross,
            "S": order_entry.quote,
            "i": order_entry.quote,
            "Z": order_entry.cancel_quotes,
            "V": self._market_data.request,
            "e": self._status.security,
            "g": self._status.trading_session,
            "c": lambda request: reference_data.send_definitions(engine.exchange, request),
            "x": lambda request: reference_data.send_list(engine.exchange, request),
            "Q": _dont_know_trade,
            "j": _business_reject,
        }

    def on_logon(self, session: Session) -> None:
        self.engine.submit(Admit(session.owner, session.profile._member()))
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
            self.engine.submit(MassCancel(session.owner, reason, quotes_too=True))

    def inject(self, session: Session, kind: Kind, count: int = 1, seconds: float = 1) -> None:
        _log.info("fault", session=session.comp_id, kind=str(kind), count=count, seconds=seconds)
        if kind not in IMMEDIATE:
            session.faults.arm(kind, count, seconds)
            return
        if not (session.connection and session.logged_on):
            template = "{comp_id} is not connected, and a {kind} fault happens at once"
            raise Refused(because(Code.NOT_CONNECTED, template, comp_id=session.comp_id, kind=kind))
        reason = because(Code.FAULT, "the operator injected a {kind}", kind=kind)
        if kind is Kind.SILENCE:
            session.connection.send_buffer.hold(seconds)
        elif kind is Kind.LOGOUT:
            session.log_out(reason)
        else:
            session.cut(reason)
        self.listener.flush()

    def reset(self, *, sessions: bool) -> None:
        listener = self.listener
        for session in listener.sessions.values():
            self._unsubscribe(session)
            session.faults.clear()
            if session.connection:
                session.connection.send_buffer.release()
        for faults in listener.early_faults.values():
            faults.clear()
        # Before the sessions end, so that they have no orders left to report on.
        self.engine.reset()
        self._throttle.reset()
        self._drop_copy.readers.clear()
        if sessions:
            reason = because(Code.RESET, "the operator reset the exchange and its sessions")
            listener.forget(reason)
        self.on_reset(sessions)
        for session in listener.sessions.values():
            self.on_logon(session)
        listener.message_log.clear()
        listener.refusals.clear()
        listener.findings.clear()
        # Once this call's own references have gone.
        asyncio.get_running_loop().call_soon(tuning.sweep)
        _log.info("reset", sessions=sessions)

    def _unsubscribe(self, session: Session) -> None:
        self._market_data.drop(session)
        self._status.drop(session)
        self._order_findings.drop(session)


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
    session.note(FindingCode.DONT_KNOW_TRADE, f"it sent a DontKnowTrade: {told}", message.data)


def _business_reject(request: Request) -> None:
    # It gets no answer, or two engines could reject each other's rejects for ever.
    session, message = request.session, request.message
    _log.warning("the client rejected a message", session=session.comp_id, **rejects.facts(message))
