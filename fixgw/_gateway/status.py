"""Security status and trading session status, on request and by subscription."""

from fixgw_core import Phase, Reason
from fixgw_core.events import Event, StatusChanged

from .._fix.message import Fault, Malformed
from .._fix.routing import reply_route
from .._fix.text import field
from .._fix.versions import FIX50
from .._translate import market_data as md
from .._translate.symbols import instrument
from .._wire.session import Session
from .event_log import log_refusal
from .feed import SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE
from .venue import Request, Venue

# Each subscriber's heading, and the phase that it was last told. A session that subscribes again
# takes its own place, so it never hears one change twice.
Watchers = dict[Session, tuple[str, Phase]]


class StatusDesk:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._of_symbol: dict[str, Watchers] = {}
        self._of_market: Watchers = {}

    def __call__(self, events: list[Event], request: Request | None) -> None:
        if not self._of_symbol and not self._of_market:
            return
        changes = [event for event in events if isinstance(event, StatusChanged)]
        for event in changes:
            watchers = self._of_symbol.get(event.symbol, {})
            for session, heading in _to_tell(watchers, event.phase):
                body = md.security_status(
                    heading, event.phase, event.waiting_for, session.version, event.time, False
                )
                session.send("f", body)
        if changes and self._of_market:
            phase = self._overall()
            for session, heading in _to_tell(self._of_market, phase):
                session.send("h", md.session_status(heading, phase, False))

    def security(self, request: Request) -> None:
        session, message = request
        fields, kind = message.fields, _request_type(request)
        named = instrument(fields, session.version)
        if kind == UNSUBSCRIBE:
            self._of_symbol.get(named.symbol, {}).pop(session, None)
            return
        market = named.flaw or self._venue.use(named.symbol)
        heading = reply_route(fields) + field(324, fields["324"]) + named.echo
        now = self._venue.catch_up().now
        if isinstance(market, Reason):
            log_refusal(request, market)
            session.send("f", md.security_status(heading, None, market, session.version, now, True))
            return
        phase, why = market.instrument.phase, market.instrument.waiting_for
        if kind == SUBSCRIBE:
            self._of_symbol.setdefault(named.symbol, {})[session] = heading, phase
        session.send("f", md.security_status(heading, phase, why, session.version, now, True))

    def trading_session(self, request: Request) -> None:
        session, message = request
        fields, kind = message.fields, _request_type(request)
        if kind == UNSUBSCRIBE:
            self._of_market.pop(session, None)
            return
        name = md.DAY_SESSION if session.version is FIX50 else fields.get("336", md.DAY_SESSION)
        heading = reply_route(fields) + field(335, fields["335"]) + field(336, name)
        self._venue.catch_up()
        phase = self._overall()
        if kind == SUBSCRIBE:
            self._of_market[session] = heading, phase
        session.send("h", md.session_status(heading, phase, True))

    def drop(self, session: Session) -> None:
        for watchers in (*self._of_symbol.values(), self._of_market):
            watchers.pop(session, None)
        self._of_symbol = {symbol: left for symbol, left in self._of_symbol.items() if left}

    def _overall(self) -> Phase:
        return md.overall(market.instrument.phase for market in self._venue.exchange.markets())


def _request_type(request: Request) -> str:
    kind = request.message.fields.get("263", SNAPSHOT)
    if kind not in (SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE):
        raise Malformed(Fault.BAD_VALUE, "263")
    return kind


def _to_tell(watchers: Watchers, phase: Phase) -> list[tuple[Session, str]]:
    behind = [(s, heading) for s, (heading, told) in watchers.items() if told is not phase]
    watchers.update({session: (heading, phase) for session, heading in behind})
    return behind
