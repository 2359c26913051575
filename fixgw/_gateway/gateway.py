"""Hands each application message to whoever serves it."""

from collections.abc import Callable

import structlog

from fixgw_config import Config
from fixgw_core import Code
from fixgw_core._reasons import because
from fixgw_core.commands import Admit, MassCancel

from .._fix.message import Message
from .._translate import reports
from .._wire import rejects
from .._wire.session import Session
from .._wire.switchboard import Switchboard
from . import directory
from .desk import Desk
from .event_log import log_events, log_refusal
from .feed import Feed
from .reporter import Reporter
from .status import StatusDesk
from .venue import Request, Venue

_log = structlog.get_logger()


class Gateway:
    def __init__(self, config: Config) -> None:
        self.switchboard = Switchboard(config)
        self.venue = venue = Venue(config, self.switchboard.flush)
        desk, self._feed = Desk(venue), Feed(venue)
        self._status = StatusDesk(venue, self._feed)
        reporter = Reporter(venue, self.switchboard.sessions)
        venue.listeners += [reporter, self._feed, self._status, log_events]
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

    def on_message(self, session: Session, message: Message) -> None:
        self._handlers.get(message.type, _unsupported)(Request(session, message))

    def on_disconnect(self, session: Session) -> None:
        self._unsubscribe(session)
        if session.profile.cancel_on_disconnect:
            reason = because(Code.DISCONNECTED, "the session has cancel_on_disconnect")
            self.venue.submit(MassCancel(session.owner, reason, quotes_too=True))

    def reset(self, *, sessions: bool) -> None:
        switchboard = self.switchboard
        for session in switchboard.sessions.values():
            self._unsubscribe(session)
        # Before the sessions end, so that they have no orders left to report on.
        self.venue.reset()
        if sessions:
            switchboard.forget(
                because(Code.RESET, "the operator reset the exchange and its sessions")
            )
        for session in switchboard.sessions.values():
            self.on_logon(session)
        switchboard.tap.clear()
        switchboard.refusals.clear()
        _log.info("reset", sessions=sessions)

    def _unsubscribe(self, session: Session) -> None:
        self._feed.drop(session)
        self._status.drop(session)


def _unsupported(request: Request) -> None:
    session, message = request
    reason = because(
        Code.UNSUPPORTED_MESSAGE, "MsgType(35)={type} is not served", type=message.type
    )
    log_refusal(request, reason)
    session.send("j", reports.business_reject(message.fields, 3, reason))


def _dont_know_trade(request: Request) -> None:
    session, message = request
    names = {"37": "order_id", "17": "exec_id", "127": "dk_reason", "58": "text"}
    facts = {name: message.fields[tag] for tag, name in names.items() if tag in message.fields}
    _log.warning("the client does not know a trade", session=session.comp_id, **facts)


def _business_reject(request: Request) -> None:
    # It gets no answer, or two engines could reject each other's rejects for ever.
    session, message = request
    _log.warning("the client rejected a message", session=session.comp_id, **rejects.facts(message))
