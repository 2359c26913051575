"""Security definitions and lists. Asking never lists a symbol."""

from fixgw._dialects.replies import SecurityList
from fixgw._dialects.requests import SecurityListRequest
from fixgw_core import Code, Reason
from fixgw_core.internal import MarketView, because

from ..session.session import Session
from .engine import Engine
from .event_log import log_refusal


class ReferenceData:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def request(self, session: Session, request: SecurityListRequest) -> None:
        found = self._markets(request)
        if isinstance(found, Reason):
            log_refusal(request, found)
        listed = found if isinstance(found, Reason) else [market.instrument for market in found]
        session.sender.send(SecurityList(listed), request.message)

    def _markets(self, request: SecurityListRequest) -> list[MarketView] | Reason:
        if request.selections is None:
            return self._engine.exchange.markets()
        markets: list[MarketView] = []
        for selection in request.selections:
            if isinstance(found := self._engine.select(selection), Reason):
                return found
            markets += found
        nothing = because(Code.UNKNOWN_SYMBOL, "no listed instrument matches")
        return request.rejection() or markets or nothing
