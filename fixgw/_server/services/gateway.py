"""Has each application message read by its session's dialect, and hands it to its service."""

import asyncio
from collections.abc import Callable
from typing import Any

import structlog

from fixgw._dialects import requests as r
from fixgw._dialects.replies import BusinessReject
from fixgw._fix.message import Message
from fixgw_config import Config
from fixgw_config._schema import DROP_COPY
from fixgw_core import Code, Refused
from fixgw_core.commands import Admit, MassCancel
from fixgw_core.internal import because

from .. import tuning
from ..session.faults import IMMEDIATE, Kind
from ..session.findings import FindingCode
from ..session.listener import Listener
from ..session.send_buffer import Flusher
from ..session.session import Session
from .drop_copy import DropCopies
from .engine import Engine
from .event_log import EventLog, log_refusal
from .house import House
from .lookup import ExchangeLookup
from .market_data import MarketData
from .order_entry import OrderEntry
from .order_findings import OrderFindings
from .reference_data import ReferenceData
from .reporter import Reporter
from .status import StatusService
from .storage import Storage
from .throttle import Throttle

_log = structlog.get_logger()


class Gateway:
    def __init__(self, config: Config, storage: Storage | None = None) -> None:
        self._storage = storage = storage or Storage(config)
        flusher = Flusher(storage.commit, storage.gathering)
        self.listener = listener = Listener(config, self, flusher, storage.journal_for)
        self.engine = engine = Engine(config, listener.flush, listener.keep_alive)
        self._lookup = ExchangeLookup(engine, config)
        self.house, self.findings = House(engine), listener.findings
        self._throttle, self._drop_copies = Throttle(engine, config.limits), DropCopies(engine)
        order_entry = OrderEntry(engine, self._throttle, listener.sessions)
        self._market_data = MarketData(engine)
        self._order_findings = OrderFindings(listener.sessions)
        self._status = StatusService(engine, self._market_data, self._order_findings)
        engine.observers += [
            # First, so that a fault in another cannot keep a change from the disk.
            storage.on_events,
            Reporter(engine, listener.sessions).on_events,
            self._market_data.on_events,
            self._status.on_events,
            self._order_findings.on_events,
            EventLog(engine).on_events,
            self._drop_copies.on_events,
        ]
        self._services: dict[type, Callable[[Session, Any], None]] = {
            r.TradingRequest: order_entry.trade,
            r.OrderStatusRequest: order_entry.status,
            r.MassStatusRequest: order_entry.mass_status,
            r.MassCancelRequest: order_entry.mass_cancel,
            r.QuoteCancelRequest: order_entry.cancel_quotes,
            r.MarketDataRequest: self._market_data.request,
            r.SecurityStatusRequest: self._status.security,
            r.TradingSessionStatusRequest: self._status.trading_session,
            r.SecurityListRequest: ReferenceData(engine).request,
            r.DontKnowTrade: _dont_know_trade,
            r.ClientReject: _client_reject,
            r.RefusedRequest: _refuse,
        }

    def on_logon(self, session: Session) -> None:
        self._admit(session)
        if session.profile.role == DROP_COPY:
            self._drop_copies.readers[session.owner] = session

    def on_message(self, session: Session, message: Message) -> None:
        client = session.client
        request: r.Request | None
        if client.owner in self._drop_copies.readers and message.type in client.dialect.trading:
            template = "a drop copy session cannot trade; use a session of its own"
            request = r.RefusedRequest(message, client.owner, because(Code.READ_ONLY, template))
        else:
            request = client.read(message, self._lookup)
        if request is not None:
            self._services[type(request)](session, request)

    def on_disconnect(self, session: Session) -> None:
        self._unsubscribe(session)
        if _cancels_on_disconnect(session):
            self._admit(session)
            reason = because(Code.DISCONNECTED, "the session has cancel_on_disconnect")
            self.engine.submit(MassCancel(session.owner, reason, quotes_too=True))

    def inject(self, session: Session, kind: Kind, count: int = 1, seconds: float = 1) -> None:
        _log.info("fault", session=session.comp_id, kind=str(kind), count=count, seconds=seconds)
        if kind not in IMMEDIATE:
            session.sender.faults.arm(kind, count, seconds)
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
            session.sender.faults.clear()
            if session.connection:
                session.connection.send_buffer.release()
        for faults in listener.sessions.faults_in_advance.values():
            faults.clear()
        # Before the sessions end, so that they have no orders left to report on.
        self.engine.reset()
        self._throttle.reset()
        self._drop_copies.readers.clear()
        if sessions:
            reason = because(Code.RESET, "the operator reset the exchange and its sessions")
            listener.forget(reason)
        self._storage.on_reset(sessions=sessions)
        for session in listener.sessions.values():
            self.on_logon(session)
        listener.message_log.clear()
        listener.refusals.clear()
        listener.findings.clear()
        # Once this call's own references have gone.
        asyncio.get_running_loop().call_soon(tuning.collect_after_reset)
        _log.info("reset", sessions=sessions)

    def _admit(self, session: Session) -> None:
        member = session.profile._member()
        member.absent = not session.logged_on and _cancels_on_disconnect(session)
        self.engine.submit(Admit(session.owner, member))

    def _unsubscribe(self, session: Session) -> None:
        self._market_data.drop(session)
        self._status.drop(session)
        self._order_findings.drop(session)


def _refuse(session: Session, request: r.RefusedRequest) -> None:
    log_refusal(request, request.reason)
    session.sender.send(BusinessReject(request.reason), request.message)


def _cancels_on_disconnect(session: Session) -> bool:
    asked = session.client.dialect.session.asks_cancel_on_disconnect(session.client.logon)
    return asked or session.profile.cancel_on_disconnect


def _dont_know_trade(session: Session, request: r.DontKnowTrade) -> None:
    _log.warning("the client does not know a trade", session=session.comp_id, **request.facts)
    told = ", ".join([f"{name} {value[:80]}" for name, value in request.facts.items()])
    text = f"it sent a DontKnowTrade: {told}"
    session.note(FindingCode.DONT_KNOW_TRADE, text, request.message.data)


def _client_reject(session: Session, request: r.ClientReject) -> None:
    # It gets no answer, or two engines could reject each other's rejects for ever.
    _log.warning("the client rejected a message", session=session.comp_id, **request.facts)
