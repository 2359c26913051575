"""Display-price sliding: what would lock the away quote is ranked there, and shown a tick off."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Final

from .._engine.liquidity import within
from .._engine.market import Market, by_priority
from .._engine.matching import trade
from .._model.order import Order
from .._model.order_terms import Routing, Sliding
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because

# Ranked, and displayed. A bid that is ranked at the lowest tick has no price to be displayed at.
Prices = tuple[int, int | None]
# Why an order has moved: a code, and the template of its explanation.
Cause = tuple[Code, str]
Causes = dict[int, Cause] | None

_LOCKS: Final = "the limit {limit} would lock or cross the away {side} {away}"
_WOULD_LOCK: Final = Code.WOULD_LOCK, _LOCKS + ", and the order asks not to slide"
_SLID: Final = Code.SLID, _LOCKS + "; {placed}"
_UNSLID: Final = Code.UNSLID, "the away {side}, now {away}, no longer locks the order; {placed}"
_STOOD_GROUND: Final = (
    Code.STOOD_GROUND,
    "the away {side} {away} has reached the displayed price; {placed}",
)


@dataclass(frozen=True, slots=True)
class DisplaySliding:
    # For orders that do not choose.
    default: Sliding
    rule: str | None = None

    def post(self, market: Market, order: Order) -> None:
        limit = order.limit
        assert limit is not None
        away = market.away_price(order)
        if away is None or not order.accepts(away):
            market.rest(order, limit, limit)
        else:
            self._rest(market, order, (limit, limit))

    def follow(self, market: Market, sides: Collection[bool]) -> None:
        slid = by_priority(_movable(market, sides)) if sides else []
        # Retreats come first, so that no order advances onto a price that another must leave.
        for order in slid:
            if order.ranked != order.displayed and is_locked(market, order):
                assert order.displayed is not None
                self._move(market, order, (order.displayed, order.displayed), _STOOD_GROUND)
        for order in slid:
            self._advance(market, order)

    def reopen(self, market: Market) -> None:
        """What was displayed while not firm stood no ground, and so arrives anew if it locks."""
        # No order is displayed ahead of where it is ranked, so the search can stop there.
        resting = chain(market.bids.up_to(market.away.ask), market.asks.up_to(market.away.bid))
        locking = [(o, _prices(o)) for o in by_priority(resting) if is_locked(market, o)]
        for order, _ in locking:
            market.remove(order)
        slid = [order for side in market.slid.values() for order in side]
        for order in [*slid, *[order for order, _ in locking]]:
            for handler in market.rules.handlers:
                handler.on_arrival(market, order)
        for order, before in locking:
            self._arrive(market, order, before)
        self.follow(market, (True, False))

    def retreat(self, market: Market, order: Order) -> None:
        """Takes back an order that the away quote has crossed. It may stand on a mere lock."""
        before, away = _prices(order), market.away_price(order)
        if away is not None and away == order.displayed:
            self._move(market, order, (away, away), _STOOD_GROUND)
        else:
            market.remove(order)
            self._rest(market, order, before)

    def _advance(self, market: Market, order: Order, causes: Causes = None) -> None:
        """`causes` are for prices at which the order's coming to rest has a reason of its own."""
        # An order that advanced before it may have filled it.
        if order not in market.slid[order.buys] or is_locked(market, order):
            return
        before, wanted = _prices(order), placement(market, order)
        if wanted[0] == order.ranked:
            self._move(market, order, wanted, _cause(wanted))
        else:
            market.remove(order)
            self._arrive(market, order, before, causes)

    def _arrive(self, market: Market, order: Order, before: Prices, causes: Causes = None) -> None:
        trade(market, order)
        if order.free:
            self._rest(market, order, before, causes)

    def _rest(self, market: Market, order: Order, before: Prices, causes: Causes = None) -> None:
        prices, mode = placement(market, order), order.terms.sliding or self.default
        cause = causes[prices[0]] if causes and prices[0] in causes else _cause(prices)
        if prices[0] != prices[1] and mode is Sliding.CANCEL:
            market.cancel(order, self._reason(market, order, _WOULD_LOCK, prices))
            return
        reason = self._reason(market, order, cause, prices)
        if mode is Sliding.ONCE:
            # That is within any protection limit, which then has nothing to add.
            order.limit, order.protection = prices[0], None
        market.rest(order, *prices)
        if prices != before:
            market.report_reprice(order, reason)

    def _move(self, market: Market, order: Order, prices: Prices, cause: Cause) -> None:
        """For a move that cannot bring an order to trade."""
        if prices != _prices(order):
            market.move(order, *prices)
            market.report_reprice(order, self._reason(market, order, cause, prices))

    def _reason(self, market: Market, order: Order, cause: Cause, prices: Prices) -> Reason:
        once = (order.terms.sliding or self.default) is Sliding.ONCE
        limit = prices[0] if order.ranked is None else order.limit
        return _explain(
            cause,
            self.rule,
            order.buys,
            once and limit != order.terms.price and cause in (_SLID, _UNSLID),
            limit=order.terms.price,
            away=market.away_price(order),
            locking=order.return_price or prices[0],
            ranked=prices[0],
            displayed=prices[1],
        )


# One away quote can move a great many orders for the same few reasons.
@lru_cache(maxsize=1024)
def _explain(
    cause: Cause, rule: str | None, buys: bool, fixed: bool, **prices: int | None
) -> Reason:
    shown_at = "displayed at {displayed}" if prices["displayed"] else "not displayed"
    template = cause[1].replace("{placed}", "ranked at {ranked}, " + shown_at)
    if fixed:
        template += "; it slides once, so it goes no further"
    template = template.replace("{side}", "offer" if buys else "bid")
    shown = {n: dollars(p) if p else "gone" for n, p in prices.items() if f"{{{n}}}" in template}
    return because(cause[0], template, rule=rule, **shown)


def _movable(market: Market, sides: Collection[bool]) -> list[Order]:
    """The slid orders, less those that will go on standing their ground."""

    def may_move(order: Order) -> bool:
        settled = order.ranked == order.displayed and order.return_price is None
        return not (settled and is_locked(market, order))

    orders = [order for buys in sides for order in market.slid[buys].where(may_move)]
    if market.withdrawn or any(order.terms.routing is Routing.ROUTABLE for order in orders):
        # One of these may use the away quote up, and so free those behind it.
        return [order for buys in sides for order in market.slid[buys]]
    return orders


def _prices(order: Order) -> Prices:
    assert order.ranked is not None
    return order.ranked, order.displayed


def placement(market: Market, order: Order) -> Prices:
    """Where the away quote lets an order rest."""
    assert order.limit is not None
    away = market.away_price(order)
    if away is None or not order.accepts(away):
        return order.limit, order.limit
    return away, one_tick_off(market, order, away)


def one_tick_off(market: Market, order: Order, away: int) -> int | None:
    return (away - market.tick if order.buys else away + market.tick) or None


def _cause(prices: Prices) -> Cause:
    return _UNSLID if prices[0] == prices[1] else _SLID


def is_locked(market: Market, order: Order) -> bool:
    """Whether the away quote locks or crosses the order's displayed price."""
    away, displayed = market.away_price(order), order.displayed
    return away is not None and displayed is not None and within(order, away, displayed)
