"""Security status and trading session status, on request and by subscription."""

from fixgw._dialects.standard import market_data as md
from fixgw._dialects.standard.symbols import instrument
from fixgw._fix.message import Fault, Malformed
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field
from fixgw._fix.versions import FIX50SP2
from fixgw_core import Code, Phase, Reason
from fixgw_core.events import Event, ImbalanceChanged, StatusChanged
from fixgw_core.internal import MarketView

from ..session.session import Session
from .engine import Engine, Request
from .event_log import log_refusal
from .market_data import SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE, MarketData
from .order_findings import OrderFindings

# Each subscriber's heading, and what it was last told. A session that subscribes again takes its
# own place, so it never hears one change twice.
Watchers = dict[Session, tuple[str, md.Standing]]


class StatusService:
    def __init__(
        self, engine: Engine, market_data: MarketData, order_findings: OrderFindings
    ) -> None:
        self._order_findings = order_findings
        self._engine = engine
        self._market_data = market_data
        self._of_symbol: dict[str, Watchers] = {}
        self._of_market: Watchers = {}
        # Book subscribers who have heard of an auction, and so must hear of its end.
        self._told_of_auction: dict[str, dict[Session, str]] = {}

    def on_events(self, events: list[Event], request: Request | None) -> None:
        if not (
            self._of_symbol or self._of_market or self._market_data.active or self._told_of_auction
        ):
            return
        exchange = self._engine.exchange
        for event in events:
            if isinstance(event, ImbalanceChanged):
                self._announce(event)
        for symbol in exchange.changed_symbols:
            if (watchers := self._of_symbol.get(symbol)) and (market := self._market(symbol)):
                standing, why = _standing(market), market.instrument.waiting_for
                for session, heading in _to_tell(watchers, standing):
                    body = md.security_status(
                        heading, standing, why, session.version, exchange.now, False
                    )
                    session.send("f", body)
                    if standing.phase is Phase.HALTED:
                        self._order_findings.tell_of_halt(session, symbol)
        if self._of_market and any(isinstance(event, StatusChanged) for event in events):
            phase = self._overall()
            for session, heading in _to_tell(self._of_market, md.Standing(phase)):
                session.send("h", md.session_status(heading, phase, False))

    def _announce(self, event: ImbalanceChanged) -> None:
        """Nothing in the book shows a price improvement auction, and its watchers may respond."""
        symbol, imbalance, market = event.symbol, event.imbalance, self._market(event.symbol)
        if imbalance and imbalance.reason.code == Code.PRICE_IMPROVEMENT:
            watchers = self._of_symbol.get(symbol, {})
            audience = {
                s: h for s, h in self._market_data.watchers(symbol).items() if s not in watchers
            }
            self._told_of_auction[symbol] = dict(audience)
        else:
            audience = self._told_of_auction.pop(symbol, {})
        standing = md.Standing(market.instrument.phase if market else None, imbalance)
        for session, heading in audience.items():
            body = md.security_status(heading, standing, None, session.version, event.time, False)
            session.send("f", body)

    def _market(self, symbol: str) -> MarketView | None:
        market = self._engine.exchange.market(symbol)
        return market if isinstance(market, MarketView) else None

    def security(self, request: Request) -> None:
        session, message = request.session, request.message
        fields, kind = message.fields, _request_type(request)
        named = instrument(fields, session.version)
        if kind == UNSUBSCRIBE:
            self._of_symbol.get(named.symbol, {}).pop(session, None)
            return
        market = named.flaw or self._engine.use(named.symbol)
        heading = reply_route(fields) + field(324, fields["324"]) + named.echo
        now = self._engine.catch_up().now
        why: Reason | None
        if isinstance(market, Reason):
            log_refusal(request, market)
            standing, why = md.Standing(None), market
        else:
            standing, why = _standing(market), market.instrument.waiting_for
            if kind == SUBSCRIBE:
                self._of_symbol.setdefault(named.symbol, {})[session] = heading, standing
        session.send("f", md.security_status(heading, standing, why, session.version, now, True))
        if standing.phase is Phase.HALTED:
            self._order_findings.tell_of_halt(session, named.symbol)

    def trading_session(self, request: Request) -> None:
        session, message = request.session, request.message
        fields, kind = message.fields, _request_type(request)
        if kind == UNSUBSCRIBE:
            self._of_market.pop(session, None)
            return
        name = md.DAY_SESSION if session.version is FIX50SP2 else fields.get("336", md.DAY_SESSION)
        heading = reply_route(fields) + field(335, fields["335"]) + field(336, name)
        self._engine.catch_up()
        phase = self._overall()
        if kind == SUBSCRIBE:
            self._of_market[session] = heading, md.Standing(phase)
        session.send("h", md.session_status(heading, phase, True))

    def drop(self, session: Session) -> None:
        for watchers in (*self._of_symbol.values(), self._of_market):
            watchers.pop(session, None)
        for audience in self._told_of_auction.values():
            audience.pop(session, None)
        self._of_symbol = {symbol: left for symbol, left in self._of_symbol.items() if left}

    def _overall(self) -> Phase:
        return md.overall([market.instrument.phase for market in self._engine.exchange.markets()])


def _request_type(request: Request) -> str:
    kind = request.message.fields.get("263", SNAPSHOT)
    if kind not in (SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE):
        raise Malformed(Fault.BAD_VALUE, "263")
    return kind


def _standing(market: MarketView) -> md.Standing:
    return md.Standing(market.instrument.phase, market.imbalance())


def _to_tell(watchers: Watchers, standing: md.Standing) -> list[tuple[Session, str]]:
    behind = [(s, heading) for s, (heading, told) in watchers.items() if told != standing]
    watchers.update({session: (heading, standing) for session, heading in behind})
    return behind
