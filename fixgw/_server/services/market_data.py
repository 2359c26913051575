"""Market data requests, and the subscriptions that they start."""

from fixgw._dialects.replies import MarketDataReject
from fixgw._dialects.requests import Action, Echo, MarketDataRequest, Request
from fixgw_core import Code, Reason
from fixgw_core.events import Event, Traded
from fixgw_core.internal import because

from ..session.session import Session
from .engine import Engine
from .event_log import log_refusal
from .subscription import Subscription

MOST_SUBSCRIPTIONS = 50_000


class MarketData:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._requests: dict[Session, dict[str, list[Subscription]]] = {}
        self._counts: dict[Session, int] = {}
        # Dicts, as sets that keep their order.
        self._by_symbol: dict[str, dict[Subscription, None]] = {}

    def on_events(self, events: list[Event], request: Request | None) -> None:
        if not self._by_symbol:
            return
        exchange = self._engine.exchange
        trades: dict[str, list[Traded]] = {}
        for event in events:
            if isinstance(event, Traded):
                trades.setdefault(event.trade.symbol, []).append(event)
        for symbol in exchange.changed_symbols:
            for subscription in self._by_symbol.get(symbol, ()):
                subscription.update(exchange.now, [t.trade for t in trades.get(symbol, ())])

    @property
    def active(self) -> bool:
        return bool(self._by_symbol)

    def audience(self, symbol: str) -> dict[Session, Echo]:
        """Who subscribes to a book, and how each names the instrument."""
        return {each.session: each.named for each in self._by_symbol.get(symbol, ())}

    def request(self, session: Session, request: MarketDataRequest) -> None:
        if rejection := self._serve(session, request):
            log_refusal(request, rejection)
            session.sender.send(MarketDataReject(rejection), request.message)

    def drop(self, session: Session) -> None:
        for request_id in list(self._requests.get(session, ())):
            self._unsubscribe(session, request_id)
        self._requests.pop(session, None)
        self._counts.pop(session, None)

    def _serve(self, session: Session, request: MarketDataRequest) -> Reason | None:
        request_id = request.request_id
        in_use = request_id in self._requests.get(session, ())
        if request.action is Action.UNSUBSCRIBE:
            if not in_use:
                template = "this session has no subscription {id}"
                return because(Code.UNKNOWN_REQUEST, template, id=request_id)
            self._unsubscribe(session, request_id)
            return None
        if in_use:
            template = (
                request.id_field + " {id} is in use; end that subscription, or choose another"
            )
            return because(Code.DUPLICATE_REQUEST, template, id=request_id)
        found = {}
        for named in request.instruments:
            market = named.rejection or self._engine.use(named.symbol)
            if isinstance(market, Reason):
                return market
            found[named.symbol] = Subscription(session, request, market, named.echo)
        if rejection := request.rejection():
            return rejection
        now = self._engine.catch_up().now
        if request.action is Action.SUBSCRIBE:
            if self._counts.get(session, 0) + len(found) > MOST_SUBSCRIPTIONS:
                template = "a session can subscribe to {limit} books at once"
                return because(Code.OVER_LIMIT, template, limit=MOST_SUBSCRIPTIONS)
            self._subscribe(session, request_id, list(found.values()))
        for subscription in found.values():
            subscription.send_snapshot(now)
        return None

    def _subscribe(self, session: Session, request_id: str, new: list[Subscription]) -> None:
        self._counts[session] = self._counts.get(session, 0) + len(new)
        self._requests.setdefault(session, {})[request_id] = new
        for subscription in new:
            self._by_symbol.setdefault(subscription.market.symbol, {})[subscription] = None

    def _unsubscribe(self, session: Session, request_id: str) -> None:
        for subscription in self._requests[session].pop(request_id):
            symbol = subscription.market.symbol
            self._counts[session] -= 1
            del self._by_symbol[symbol][subscription]
            if not self._by_symbol[symbol]:
                del self._by_symbol[symbol]
