"""Security status and trading session status, on request and by subscription."""

from dataclasses import replace

from fixgw._dialects.replies import SecurityStatus, TradingSessionStatus
from fixgw._dialects.requests import (
    Action,
    Echo,
    Request,
    SecurityStatusRequest,
    TradingSessionStatusRequest,
)
from fixgw_core import Code, Phase, Reason
from fixgw_core.events import Event, ImbalanceChanged, StatusChanged
from fixgw_core.internal import MarketView

from ..session.session import Session
from .engine import Engine
from .event_log import log_refusal
from .market_data import MarketData
from .order_findings import OrderFindings

# The market as a whole is in the first of these that any instrument is in.
_LIVELIEST_FIRST = (Phase.OPEN, Phase.QUEUING, Phase.HALTED, Phase.CLOSED)


class StatusService:
    def __init__(
        self, engine: Engine, market_data: MarketData, order_findings: OrderFindings
    ) -> None:
        self._engine, self._market_data, self._order_findings = engine, market_data, order_findings
        # Each subscriber's request, and what it was last told. A session that subscribes again
        # takes its own place, so it never hears one change twice.
        self._of_symbol: dict[str, dict[Session, tuple[Request, SecurityStatus]]] = {}
        self._of_market: dict[Session, tuple[Request, Phase]] = {}
        # Book subscribers who have heard of an auction, and so must hear of its end.
        self._told_of_auction: dict[str, dict[Session, Echo]] = {}

    def on_events(self, events: list[Event], request: Request | None) -> None:
        if not (
            self._of_symbol or self._of_market or self._market_data.active or self._told_of_auction
        ):
            return
        for event in events:
            if isinstance(event, ImbalanceChanged):
                self._announce(event)
        for symbol in self._engine.exchange.changed_symbols:
            if self._of_symbol.get(symbol) and (market := self._market(symbol)):
                self._update(market)
        if self._of_market and any(isinstance(event, StatusChanged) for event in events):
            phase = self._overall()
            for session, (asked, told) in self._of_market.items():
                if told is not phase:
                    self._of_market[session] = asked, phase
                    session.sender.send(TradingSessionStatus(phase), asked.message)

    def security(self, session: Session, request: SecurityStatusRequest) -> None:
        named = request.instrument
        if request.action is Action.UNSUBSCRIBE:
            self._of_symbol.get(named.symbol, {}).pop(session, None)
            self._order_findings.drop(session, named.symbol)
            return
        market = named.rejection or self._engine.use(named.symbol)
        self._engine.catch_up()
        if isinstance(market, Reason):
            log_refusal(request, market)
            status = SecurityStatus(named.echo, None, None, market)
        else:
            listed = market.instrument
            status = SecurityStatus(
                named.echo, listed.phase, market.imbalance(), listed.waiting_for
            )
            if request.action is Action.SUBSCRIBE:
                self._of_symbol.setdefault(named.symbol, {})[session] = request, status
        self._tell(session, request, named.symbol, replace(status, solicited=True))

    def trading_session(self, session: Session, request: TradingSessionStatusRequest) -> None:
        if request.action is Action.UNSUBSCRIBE:
            self._of_market.pop(session, None)
            return
        self._engine.catch_up()
        phase = self._overall()
        if request.action is Action.SUBSCRIBE:
            self._of_market[session] = request, phase
        session.sender.send(TradingSessionStatus(phase, solicited=True), request.message)

    def drop(self, session: Session) -> None:
        self._of_market.pop(session, None)
        for subscribers in self._of_symbol.values():
            subscribers.pop(session, None)
        for audience in self._told_of_auction.values():
            audience.pop(session, None)
        self._of_symbol = {symbol: left for symbol, left in self._of_symbol.items() if left}

    def _update(self, market: MarketView) -> None:
        subscribers, listed = self._of_symbol[market.symbol], market.instrument
        imbalance = market.imbalance()
        for session, (asked, told) in subscribers.items():
            if (told.phase, told.imbalance) != (listed.phase, imbalance):
                status = SecurityStatus(
                    told.instrument, listed.phase, imbalance, listed.waiting_for
                )
                subscribers[session] = asked, status
                self._tell(session, asked, market.symbol, status)

    def _tell(self, session: Session, asked: Request, symbol: str, status: SecurityStatus) -> None:
        session.sender.send(status, asked.message, self._engine.exchange.now)
        if status.phase is Phase.HALTED and session in self._of_symbol.get(symbol, ()):
            self._order_findings.tell_of_halt(session, symbol)

    def _announce(self, event: ImbalanceChanged) -> None:
        """No book shows a price improvement auction, and the book's subscribers may respond."""
        symbol, imbalance, market = event.symbol, event.imbalance, self._market(event.symbol)
        if imbalance and imbalance.reason.code == Code.PRICE_IMPROVEMENT:
            informed, of_book = self._of_symbol.get(symbol, {}), self._market_data.audience(symbol)
            audience = {session: of_book[session] for session in of_book if session not in informed}
            self._told_of_auction[symbol] = audience
        else:
            audience = self._told_of_auction.pop(symbol, {})
        phase = market.instrument.phase if market else None
        for session, named in audience.items():
            session.sender.send(SecurityStatus(named, phase, imbalance, None), now=event.time)

    def _market(self, symbol: str) -> MarketView | None:
        market = self._engine.exchange.market(symbol)
        return market if isinstance(market, MarketView) else None

    def _overall(self) -> Phase:
        present = {market.instrument.phase for market in self._engine.exchange.markets()}
        return next((phase for phase in _LIVELIEST_FIRST if phase in present), Phase.OPEN)
