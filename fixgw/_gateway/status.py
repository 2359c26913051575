"""Security status and trading session status, on request and by subscription."""

from fixgw_core import Code, Phase, Reason
from fixgw_core._instruments import Imbalance
from fixgw_core._views import MarketView
from fixgw_core.events import Event, ImbalanceChanged, StatusChanged

from .._fix.message import Fault, Malformed
from .._fix.routing import reply_route
from .._fix.text import field
from .._fix.versions import FIX50
from .._translate import market_data as md
from .._translate.symbols import instrument
from .._wire.session import Session
from .event_log import log_refusal
from .feed import SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE, Feed
from .venue import Request, Venue

# Each subscriber's heading, and the phase that it was last told; None after an imbalance. A session
# that subscribes again takes its own place, so it never hears one change twice.
Watchers = dict[Session, tuple[str, Phase | None]]


class StatusDesk:
    def __init__(self, venue: Venue, feed: Feed) -> None:
        self._venue = venue
        self._feed = feed
        self._of_symbol: dict[str, Watchers] = {}
        self._of_market: Watchers = {}

    def __call__(self, events: list[Event], request: Request | None) -> None:
        if not (self._of_symbol or self._of_market or self._feed.active):
            return
        changes = [e for e in events if isinstance(e, StatusChanged | ImbalanceChanged)]
        for event in changes:
            if isinstance(event, StatusChanged):
                self._tell_phase(event)
            elif event.imbalance:
                self._tell_imbalance(event, event.imbalance)
        # An imbalance can end with no change of phase to say so.
        for symbol in dict.fromkeys(e.symbol for e in changes if isinstance(e, ImbalanceChanged)):
            market = self._venue.exchange.market(symbol)
            if isinstance(market, MarketView) and not (now := market.instrument).imbalance:
                self._tell_phase(
                    StatusChanged(changes[-1].time, symbol, now.phase, now.waiting_for)
                )
        if changes and self._of_market:
            phase = self._overall()
            for session, heading in _to_tell(self._of_market, phase):
                session.send("h", md.session_status(heading, phase, False))

    def _tell_phase(self, event: StatusChanged) -> None:
        for session, heading in _to_tell(self._of_symbol.get(event.symbol, {}), event.phase):
            body = md.security_status(
                heading, event.phase, event.waiting_for, session.version, event.time, False
            )
            session.send("f", body)

    def _tell_imbalance(self, event: ImbalanceChanged, imbalance: Imbalance) -> None:
        watchers = self._of_symbol.get(event.symbol, {})
        headings = {session: heading for session, (heading, _) in watchers.items()}
        watchers.update({session: (heading, None) for session, heading in headings.items()})
        if imbalance.reason.code == Code.PRICE_IMPROVEMENT:
            # Nothing in the book shows this auction, and those who watch the book may respond.
            headings = self._feed.watchers(event.symbol) | headings
        for session, heading in headings.items():
            session.send("f", md.imbalance(heading, imbalance, session.version, event.time, False))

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
        imbalance = market.instrument.imbalance
        if kind == SUBSCRIBE:
            told = None if imbalance else phase
            self._of_symbol.setdefault(named.symbol, {})[session] = heading, told
        if imbalance:
            session.send("f", md.imbalance(heading, imbalance, session.version, now, True))
        else:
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
