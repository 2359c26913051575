"""Notes clients' mistakes with orders, from what the exchange made of their requests."""

from time import time_ns
from typing import Final

from fixgw._dialects.requests import Request
from fixgw_core import Code, Phase, Reason, TimeInForce
from fixgw_core import events as e
from fixgw_core.internal import MarketView

from ..session.findings import FindingCode
from ..session.session import Session
from .engine import Engine

_BY_REASON: dict[str, FindingCode] = {
    Code.DUPLICATE_ORDER: FindingCode.REUSED_CL_ORD_ID,
    Code.SUPERSEDED: FindingCode.STALE_ORIG_CL_ORD_ID,
}
_WATCHED: Final = frozenset(
    {e.Rejected, e.CancelRefused, e.Cancelled, e.StatusChanged, e.QuotesAnswered}
)
# An order that comes this long after the news cannot have crossed it on the way.
_IN_FLIGHT: Final = 1_000_000_000


class OrderFindings:
    def __init__(self, engine: Engine, sessions: dict[str, Session]) -> None:
        self._engine = engine
        self._sessions = sessions
        # For each halted symbol, when each session was told; None once it has had its finding.
        self._told: dict[str, dict[Session, int | None]] = {}

    def on_events(self, events: list[e.Event], request: Request | None) -> None:
        if self._told and request:
            self._check_halts(events, request)
        for event in events:
            if type(event) in _WATCHED:
                self._see(event, request)

    def tell_of_halt(self, session: Session, symbol: str) -> None:
        """News that a fault may have kept from the client does not count."""
        if session.connection and not (
            session.connection.send_buffer.behind or session.sender.faults.lost_lately
        ):
            self._told.setdefault(symbol, {}).setdefault(session, time_ns())

    def drop(self, session: Session) -> None:
        for told in self._told.values():
            told.pop(session, None)

    def _see(self, event: e.Event, request: Request | None) -> None:
        if isinstance(event, e.StatusChanged):
            if event.phase is not Phase.HALTED:
                self._told.pop(event.symbol, None)
            return
        if isinstance(event, e.Rejected | e.Cancelled) and _is_halt(event.reason):
            if session := self._sessions.get(event.order.owner):
                self.tell_of_halt(session, event.order.terms.symbol)
        elif request and isinstance(event, e.QuotesAnswered):
            for reason in filter(_is_halt, event.rejections):
                assert reason
                self.tell_of_halt(self._sessions[request.owner], reason.facts.get("symbol", ""))
        elif request and isinstance(event, e.Rejected | e.CancelRefused):
            code, session = _BY_REASON.get(event.reason.code), self._sessions[request.owner]
            if code:
                session.note(code, event.reason.explanation, request.message.data)

    def _check_halts(self, events: list[e.Event], request: Request) -> None:
        session, message = self._sessions[request.owner], request.message
        for symbol in _entered(events, session.owner):
            told = self._told.get(symbol, {}).get(session)
            market = self._engine.exchange.market(symbol)
            if told and isinstance(market, MarketView) and market.instrument.phase is Phase.HALTED:
                sent = message.first_sent
                late = not message.possible_duplicate and time_ns() - told > _IN_FLIGHT
                # SendingTime may be cut to the second, and may come from another machine's clock.
                if told < sent <= time_ns() or (late and sent > told - _IN_FLIGHT):
                    self._told[symbol][session] = None
                    text = f"it sent into {symbol} after it was told that {symbol} is halted"
                    session.note(FindingCode.SENT_INTO_HALT, text, message.data)


def _is_halt(reason: Reason | None) -> bool:
    return reason is not None and reason.code == Code.HALTED


def _entered(events: list[e.Event], owner: str) -> list[str]:
    """Where a request put new interest. A reopening needs quotes, so only rejected ones count."""
    symbols = []
    for event in events:
        if isinstance(event, e.Accepted | e.Rejected) and event.order.owner == owner:
            terms = event.order.terms
            if isinstance(event, e.Rejected) or terms.time_in_force is not TimeInForce.OPENING:
                symbols.append(terms.symbol)
        elif isinstance(event, e.QuotesAnswered):
            symbols += [r.facts.get("symbol", "") for r in event.rejections if r and _is_halt(r)]
    return symbols
