"""Display-price sliding: what would lock the away quote is ranked there, and shown a tick off."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from fixgw_core._engine.liquidity import within
from fixgw_core._engine.market import Market
from fixgw_core._engine.matching import trade
from fixgw_core._model.order import Order
from fixgw_core._model.order_terms import Routing, Sliding
from fixgw_core._model.prices import CENT, dollars
from fixgw_core._model.reasons import Code, Reason, because

# Ranked, and displayed. A bid that is ranked at the lowest tick has no price to be displayed at.
Prices = tuple[int, int | None]

_LOCKS = "the limit {limit} would lock or cross the away {side} {away}"
_TEMPLATES = {
    Code.WOULD_LOCK: _LOCKS + ", and the order asks not to slide",
    Code.SLID: _LOCKS + "; {placed}",
    Code.UNSLID: "the away {side}, now {away}, no longer locks the order; {placed}",
    Code.STOOD_GROUND: "the away {side} {away} has reached the displayed price; {placed}",
    Code.STEPPED_BACK: "a post-only order is displayed at the locking price {locking}; {placed}",
    Code.RETURNED: "no contra interest is displayed at {locking} any longer; {placed}",
}


@dataclass(frozen=True, slots=True)
class DisplaySliding:
    # For orders that do not choose.
    default: Sliding
    rule: str | None = None

    def post(self, market: Market, order: Order) -> None:
        limit = order.limit
        assert limit is not None
        if market.yielding:
            # Those whose way this order has just cleared were here before it.
            self._release(market, (order.buys,))
        away = market.away_price(order)
        if away is None or not order.accepts(away):
            market.rest(order, limit, limit)
        else:
            self._rest(market, order, (limit, limit))

    def follow(self, market: Market, sides: Collection[bool]) -> None:
        slid = _by_priority(_stirred(market, sides)) if sides else []
        # Retreats come first, so that no order advances onto a price that another must leave.
        for order in slid:
            if order.ranked != order.displayed and _reached(market, order):
                assert order.displayed is not None
                self._move(market, order, (order.displayed, order.displayed), Code.STOOD_GROUND)
        for order in slid:
            self._advance(market, order)
        if market.yielding:
            self._release(market, (True, False))

    def reopen(self, market: Market) -> None:
        """What was displayed while not firm stood no ground, and so arrives anew if it locks."""
        # No order is displayed ahead of where it is ranked, so the search can stop there.
        resting = chain(market.bids.up_to(market.away.ask), market.asks.up_to(market.away.bid))
        locking = [
            (o, _prices(o)) for o in _by_priority([o for o in resting if _reached(market, o)])
        ]
        for order, _ in locking:
            market.lift(order)
        slid = [order for side in market.slid.values() for order in side]
        for order in [*slid, *[order for order, _ in locking]]:
            for handler in market.rules.handlers:
                handler.meet(market, order)
        for order, before in locking:
            self._arrive(market, order, before)
        self.follow(market, (True, False))

    def step_back(self, market: Market, order: Order) -> None:
        """Re-ranks a slid order one cent off its locking price, for a contra order to show."""
        assert order.ranked is not None
        order.yielded = order.ranked
        market.yielding.add((order.buys, order.ranked))
        self._move(market, order, _stepped_back(order), Code.STEPPED_BACK)

    def _release(self, market: Market, sides: Collection[bool]) -> None:
        while clear := {
            (buys, price)
            for buys, price in market.yielding
            if buys in sides and not _contra_shown(market, buys, price)
        }:
            market.yielding -= clear
            slid = [order for buys in sides for order in market.slid[buys]]
            for order in _by_priority([o for o in slid if (o.buys, o.yielded) in clear]):
                self._advance(market, order)

    def _advance(self, market: Market, order: Order) -> None:
        if order not in market.slid[order.buys]:
            # One that advanced before it has finished it.
            return
        if market.is_paused(order.buys):
            # It may not take what the paused order is waiting for.
            return
        before, yielded = _prices(order), order.yielded
        if yielded is not None and not _contra_shown(market, order.buys, yielded):
            order.yielded = None
            market.slid[order.buys].file(order)
            market.ledger.changed_orders.add(order.id)
        if _reached(market, order):
            return
        wanted = _placement(market, order)
        if wanted[0] == order.yielded and not _would_trade(market, order, _stepped_back(order)[0]):
            self._move(market, order, _stepped_back(order), Code.STEPPED_BACK)
        elif wanted[0] == order.ranked:
            self._move(market, order, wanted, _code(order, wanted))
        else:
            market.lift(order)
            self._arrive(market, order, before, returning_to=yielded)

    def _arrive(
        self, market: Market, order: Order, before: Prices, returning_to: int | None = None
    ) -> None:
        order.yielded = None
        trade(market, order)
        if order.free:
            self._rest(market, order, before, returning_to)

    def _rest(
        self, market: Market, order: Order, before: Prices, returning_to: int | None = None
    ) -> None:
        prices, mode = _placement(market, order), order.terms.sliding or self.default
        code = Code.RETURNED if prices[0] == returning_to else _code(order, prices)
        if prices[0] != prices[1] and mode is Sliding.CANCEL:
            market.cancel(order, self._reason(market, order, Code.WOULD_LOCK, prices))
            return
        reason = self._reason(market, order, code, prices)
        if mode is Sliding.ONCE:
            # That is within any protection limit, which then has nothing to add.
            order.limit, order.protection = prices[0], None
        market.rest(order, *prices)
        if prices != before:
            market.report_reprice(order, reason)

    def _move(self, market: Market, order: Order, prices: Prices, code: Code) -> None:
        """For a move that cannot bring an order to trade."""
        if prices == _prices(order):
            return
        market.move(order, *prices)
        market.report_reprice(order, self._reason(market, order, code, prices))

    def _reason(self, market: Market, order: Order, code: Code, prices: Prices) -> Reason:
        once = (order.terms.sliding or self.default) is Sliding.ONCE
        limit = prices[0] if order.ranked is None else order.limit
        return _explain(
            code,
            self.rule,
            order.buys,
            once and limit != order.terms.price and code in (Code.SLID, Code.UNSLID),
            limit=order.terms.price,
            away=market.away_price(order),
            locking=order.yielded or prices[0],
            ranked=prices[0],
            displayed=prices[1],
        )


# One away quote can move a great many orders for the same few reasons.
@lru_cache(maxsize=1024)
def _explain(code: Code, rule: str | None, buys: bool, held: bool, **prices: int | None) -> Reason:
    shown_at = "displayed at {displayed}" if prices["displayed"] else "not displayed"
    template = _TEMPLATES[code].replace("{placed}", "ranked at {ranked}, " + shown_at)
    if held:
        template += "; it slides once, so it goes no further"
    template = template.replace("{side}", "offer" if buys else "bid")
    shown = {n: dollars(p) if p else "gone" for n, p in prices.items() if f"{{{n}}}" in template}
    return because(code, template, rule=rule, **shown)


def _stirred(market: Market, sides: Collection[bool]) -> list[Order]:
    """The slid orders, less those that will go on standing their ground."""

    def may_move(order: Order) -> bool:
        settled = order.ranked == order.displayed and order.yielded is None
        return not (settled and _reached(market, order))

    orders = [order for buys in sides for order in market.slid[buys].where(may_move)]
    if market.withdrawn or any(order.terms.routing is Routing.ROUTABLE for order in orders):
        # One of these may use the away quote up, and so free those behind it.
        return [order for buys in sides for order in market.slid[buys]]
    return orders


def _by_priority(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=lambda order: order.priority)


def _prices(order: Order) -> Prices:
    assert order.ranked is not None
    return order.ranked, order.displayed


def _placement(market: Market, order: Order) -> Prices:
    """Where the away quote lets an order rest."""
    assert order.limit is not None
    away = market.away_price(order)
    if away is None or not order.accepts(away):
        return order.limit, order.limit
    return away, one_tick_off(market, order, away)


def one_tick_off(market: Market, order: Order, away: int) -> int | None:
    return (away - market.tick if order.buys else away + market.tick) or None


def _code(order: Order, prices: Prices) -> Code:
    return Code.UNSLID if prices[0] == prices[1] else Code.SLID


def _reached(market: Market, order: Order) -> bool:
    """Whether the away quote locks or crosses the order's displayed price."""
    away, displayed = market.away_price(order), order.displayed
    if away is None or displayed is None:
        return False
    return away <= displayed if order.buys else away >= displayed


def _stepped_back(order: Order) -> Prices:
    """On a tick finer than a cent, it goes no further back than where it is displayed."""
    locking, displayed = order.yielded, order.displayed
    assert locking is not None
    if order.buys:
        return max(locking - CENT, displayed or 0), displayed
    return min(locking + CENT, displayed or locking + CENT), displayed


def _would_trade(market: Market, order: Order, ranked: int) -> bool:
    best = (market.asks if order.buys else market.bids).best
    return best is not None and within(order, best, ranked)


def _contra_shown(market: Market, buys: bool, price: int) -> bool:
    return price in (market.asks if buys else market.bids).sizes
