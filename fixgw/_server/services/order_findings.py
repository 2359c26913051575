"""Notes clients' mistakes with orders, from what the exchange made of their requests."""

from time import time_ns
from typing import Final

from fixgw._dialects.requests import Request
from fixgw_core import Code, Phase, Reason
from fixgw_core import events as e
from fixgw_core.internal import SECOND

from ..session.findings import FindingCode
from ..session.session import Session

_BY_REASON: dict[str, FindingCode] = {
    Code.DUPLICATE_ORDER: FindingCode.REUSED_CL_ORD_ID,
    Code.SUPERSEDED: FindingCode.STALE_ORIG_CL_ORD_ID,
}
_WATCHED: Final = frozenset({e.Rejected, e.CancelRefused, e.StatusChanged, e.QuotesAnswered})
# A client that sends this long after the news has had the time to read it.
_READING_TIME: Final = SECOND


class OrderFindings:
    def __init__(self, sessions: dict[str, Session]) -> None:
        self._sessions = sessions
        # For each halted symbol, when each subscriber was told; None once it has had its finding.
        self._told: dict[str, dict[Session, int | None]] = {}

    def on_events(self, events: list[e.Event], request: Request | None) -> None:
        for event in events:
            if type(event) in _WATCHED:
                self._see(event, request)

    def tell_of_halt(self, session: Session, symbol: str) -> None:
        """Only a subscriber to its status will hear of the halt's end, and so can know to wait."""
        connection = session.connection
        if connection and not (connection.send_buffer.behind or session.sender.faults.lost_lately):
            self._told.setdefault(symbol, {}).setdefault(session, time_ns())

    def drop(self, session: Session, symbol: str | None = None) -> None:
        for halted, told in self._told.items():
            if symbol in (None, halted):
                told.pop(session, None)

    def _see(self, event: e.Event, request: Request | None) -> None:
        if isinstance(event, e.StatusChanged) and event.phase is not Phase.HALTED:
            self._told.pop(event.symbol, None)
        elif request and isinstance(event, e.QuotesAnswered):
            for reason in filter(None, event.rejections):
                self._refused(request, reason, reason.facts.get("symbol", ""))
        elif request and isinstance(event, e.Rejected):
            self._refused(request, event.reason, event.order.terms.symbol)
        elif request and isinstance(event, e.CancelRefused):
            self._refused(request, event.reason, "")

    def _refused(self, request: Request, reason: Reason, symbol: str) -> None:
        session, message = self._sessions[request.owner], request.message
        if code := _BY_REASON.get(reason.code):
            session.note(code, reason.explanation, message.data)
        told = self._told.get(symbol, {}).get(session) if reason.code == Code.HALTED else None
        # Its clock may be ahead, and the message may have waited for us, so both must agree.
        if told and min(message.first_sent, time_ns()) - told >= _READING_TIME:
            self._told[symbol][session] = None
            text = f"it sent into {symbol} after it was told that {symbol} is halted"
            session.note(FindingCode.SENT_INTO_HALT, text, message.data)
