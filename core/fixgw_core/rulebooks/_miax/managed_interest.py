"""Managed interest: sliding, with its own trades when the away quote stops being crossed."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from ..._engine import self_trade
from ..._engine.liquidity import furthest_price, routes, within
from ..._engine.market import Market
from ..._model.order import Order
from ..._model.prices import best_of, midpoint
from ..._policies.sliding import Causes, DisplaySliding, is_locked
from .capacity import is_customer
from .holds import is_paused
from .route_timer import RouteTimer

# An order, and the price that it would now be ranked at.
Booked = tuple[Order, int]


@dataclass(frozen=True, slots=True)
class ManagedInterest(DisplaySliding):
    def follow(self, market: Market, sides: Collection[bool]) -> None:
        if market.away_uncrossed:
            market.away_uncrossed = False
            _uncross(market)
        DisplaySliding.follow(self, market, sides)

    def _advance(self, market: Market, order: Order, causes: Causes = None) -> None:
        # Orders on a route timer follow the away quote too, and each keeps its turn.
        if market.withdrawn and order.leaves:
            for handler in market.rules.handlers:
                if isinstance(handler, RouteTimer):
                    handler.put_back(market, ahead_of=order.priority)
        # It may not take what a paused order is waiting for.
        if market.holds and is_paused(market, order.buys):
            return
        if (
            routes(market, order)
            and order in market.slid[order.buys]
            and not is_locked(market, order)
        ):
            # Even if it keeps its price: one that has just retreated now has somewhere to route to.
            assert order.ranked is not None
            before = order.ranked, order.displayed
            market.remove(order)
            self._arrive(market, order, before)
        else:
            DisplaySliding._advance(self, market, order, causes)


def _uncross(market: Market) -> None:
    """The first trade is at our midpoint, and each further one at the smaller order's price."""
    if not (market.slid[True] or market.slid[False]):
        return
    bid, ask = _shown(market, buys=True), _shown(market, buys=False)
    buys, sells = _booked(market, buys=True), _booked(market, buys=False)
    first, traded = True, []
    while buys and sells and buys[0][1] >= sells[0][1]:
        (buyer, high), (seller, low) = buys[0], sells[0]
        # The taker is the one that has come forward, or the later of two that have.
        (maker, at), (taker, _) = sorted((buys[0], sells[0]), key=_arrival)
        if taker.terms.post_only and (reason := market.rules.post_only.refusal(market, taker, at)):
            market.cancel(taker, reason)
        elif taker.terms.self_trade and self_trade.applies(taker, maker):
            self_trade.prevent(market, taker, maker)
        else:
            if first:
                price = min(max(midpoint(bid or low, ask or high, market.tick), low), high)
            else:
                price = high if (buyer.leaves, buyer.id) < (seller.leaves, seller.id) else low
            market.take(taker, maker, min(buyer.leaves, seller.leaves), price)
            first = False
            traded += [buyer, seller]
        for queue in (buys, sells):
            if not queue[0][0].leaves:
                queue.popleft()
    for order in traded:
        market.refill(order)


def _arrival(booked: Booked) -> tuple[bool, int]:
    order, price = booked
    return order.ranked is None or not within(order, price, order.ranked), order.id


def _shown(market: Market, *, buys: bool) -> int | None:
    """Our best displayed price before the away quote moved, which withdrew orders on a timer."""
    prices = [displayed for order, _, displayed in market.withdrawn if order.buys == buys]
    prices.append(market.side(buys).top())
    return best_of(prices, buys=buys)


def _furthest(market: Market, *, buys: bool) -> int | None:
    """No order on this side would now be ranked ahead of this price."""
    following = (*market.slid[buys], *[o for o, _, _ in market.withdrawn if o.buys == buys])
    prices = [furthest_price(market, order) for order in following]
    prices += [ranked for order, ranked, _ in market.withdrawn if order.buys == buys]
    prices.append(market.side(buys).best)
    return best_of(prices, buys=buys)


def _booked(market: Market, *, buys: bool) -> deque[Booked]:
    """Those that might trade, best first; at one price, customers and then by time."""
    ladder, slid = market.side(buys), market.slid[buys]
    near = [order for order in ladder.up_to(_furthest(market, buys=not buys)) if order not in slid]
    standing = [(order, order.ranked) for order in (*near, *slid)]
    # Those on a route timer are off the book for the moment, but must not be passed over.
    standing += [(o, ranked) for o, ranked, _ in market.withdrawn if o.buys == buys and o.leaves]
    booked = []
    for order, ranked in standing:
        assert ranked is not None
        furthest = furthest_price(market, order)
        follows = order in market.slid[buys] or order.ranked is None
        moves = follows and not is_paused(market, buys)
        price = furthest if moves or not within(order, ranked, furthest) else ranked
        # A market order with nothing to bound it has no price to be ranked at.
        if price is not None:
            booked.append((order, price))
    sign = -1 if buys else 1
    booked.sort(key=lambda pair: (sign * pair[1], not is_customer(pair[0]), pair[0].priority))
    return deque(booked)
