"""Market data requests, and the subscriptions that they start."""

from fixgw._dialects.standard import market_data as md
from fixgw._dialects.standard import values
from fixgw._dialects.standard.symbols import instrument
from fixgw._fix.message import Fault, Malformed
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field, parse_count
from fixgw_core import Code, Reason
from fixgw_core.events import Event, Traded
from fixgw_core.internal import because

from ..session.session import Session
from .engine import Engine, Request
from .event_log import log_refusal
from .subscription import Subscription

SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = "0", "1", "2"
MOST_SUBSCRIPTIONS = 50_000

_SERVED = frozenset({md.BID, md.OFFER, md.TRADE})


class _Rejected(Exception):
    def __init__(self, number: int | None, reason: Reason) -> None:
        """`number` is the MDReqRejReason(281)."""
        self.number, self.reason = number, reason


def _unsupported(number: int, template: str, /, **facts: object) -> _Rejected:
    return _Rejected(number, because(Code.UNSUPPORTED, template, rule=None, **facts))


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

    def watchers(self, symbol: str) -> dict[Session, str]:
        """Who subscribes to a book, and how each names the instrument."""
        return {watch.session: watch.named for watch in self._by_symbol.get(symbol, ())}

    def request(self, request: Request) -> None:
        session, message = request.session, request.message
        heading = reply_route(message.fields) + field(262, message.fields["262"])
        try:
            self._serve(request, heading)
        except _Rejected as rejected:
            log_refusal(request, rejected.reason)
            session.send("Y", heading + field(281, rejected.number) + field(58, rejected.reason))

    def drop(self, session: Session) -> None:
        for request_id in list(self._requests.get(session, ())):
            self._unsubscribe(session, request_id)
        self._requests.pop(session, None)
        self._counts.pop(session, None)

    def _serve(self, request: Request, heading: str) -> None:
        session, message = request.session, request.message
        request_id, kind = message.fields["262"], message.fields["263"]
        in_use = request_id in self._requests.get(session, ())
        if kind == UNSUBSCRIBE:
            if not in_use:
                template = "this session has no subscription {id}"
                raise _Rejected(None, because(Code.UNKNOWN_REQUEST, template, id=request_id))
            self._unsubscribe(session, request_id)
            return
        if in_use:
            template = "MDReqID(262) {id} is in use; end that subscription, or choose another"
            raise _Rejected(1, because(Code.DUPLICATE_REQUEST, template, id=request_id))
        if kind not in (SNAPSHOT, SUBSCRIBE):
            raise _unsupported(
                4, "SubscriptionRequestType(263) is {value}; use 0, 1 or 2", value=kind
            )
        subscriptions = self._subscriptions(request, heading)
        if kind == SUBSCRIBE:
            self._subscribe(session, request_id, subscriptions)
        for subscription in subscriptions:
            subscription.send_snapshot(self._engine.exchange.now)

    def _subscriptions(self, request: Request, heading: str) -> list[Subscription]:
        session, message = request.session, request.message
        fields = message.fields
        levels = fields.get("264", "0")
        if not (levels.isascii() and levels.isdigit()):
            template = "MarketDepth(264) is {value}; use 0 for all levels, or their number"
            raise _unsupported(5, template, value=levels)
        # One too large to count, such as the largest integer, is the whole book too.
        depth = parse_count(levels)
        update = values.number(fields, "265") or "0"
        if update not in ("0", "1"):
            raise _unsupported(6, "MDUpdateType(265) is {value}; use 0 or 1", value=update)
        if fields.get("266") == "N":
            raise _unsupported(7, "the book is served summed by price; send AggregatedBook(266)=Y")
        types = _SERVED & ({e.fields["269"] for e in message.groups.get("267", ())} or _SERVED)
        if not types:
            raise _unsupported(8, "MDEntryType(269) needs one of 0 (bid), 1 (offer) and 2 (trade)")
        if not message.groups.get("146"):
            raise Malformed(Fault.MISSING_TAG, "146")
        found = {}
        for entry in message.groups["146"]:
            values.required(entry.fields, "55")
            named = instrument(entry.fields, session.version)
            market = named.flaw or self._engine.use(named.symbol)
            if isinstance(market, Reason):
                raise _Rejected(0, market)
            found[named.symbol] = Subscription(
                session, market, heading, named.echo, types, depth or None, update == "1"
            )
        self._engine.catch_up()
        return list(found.values())

    def _subscribe(self, session: Session, request_id: str, new: list[Subscription]) -> None:
        count = self._counts.get(session, 0) + len(new)
        if count > MOST_SUBSCRIPTIONS:
            template = "a session can subscribe to {limit} books at once"
            raise _Rejected(2, because(Code.OVER_LIMIT, template, limit=MOST_SUBSCRIPTIONS))
        self._counts[session] = count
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
