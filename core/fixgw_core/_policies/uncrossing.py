"""Managed interest: sliding, with its own trades when the away quote stops being crossed."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from .. import _self_trade
from .._market import Market
from .._orders import Order
from .._prices import midpoint
from .._reach import protected_reach, within
from .capacity import is_customer
from .sliding import DisplaySliding

# An order, and the price that it would now be ranked at.
Booked = tuple[Order, int]


@dataclass(frozen=True, slots=True)
class ManagedInterest(DisplaySliding):
    def follow(self, market: Market, sides: Collection[bool]) -> None:
        if market.uncrossed:
            market.uncrossed = False
            _uncross(market)
        DisplaySliding.follow(self, market, sides)


def _uncross(market: Market) -> None:
    """The first trade is at our midpoint, and each further one at the smaller order's price."""
    if not (market.slid[True] or market.slid[False]):
        return
    bid, ask = market.bids.top(), market.asks.top()
    buys, sells = _booked(market, buys=True), _booked(market, buys=False)
    first, traded = True, []
    while buys and sells and buys[0][1] >= sells[0][1]:
        (buyer, high), (seller, low) = buys[0], sells[0]
        maker, taker = sorted((buyer, seller), key=lambda order: order.id)
        if taker.terms.self_trade and _self_trade.applies(taker, maker):
            _self_trade.prevent(market, taker, maker)
        else:
            if first:
                price = min(max(midpoint(bid or low, ask or high, market.tick), low), high)
            else:
                price = high if min(maker, taker, key=lambda o: o.leaves) is buyer else low
            market.take(taker, maker, min(buyer.leaves, seller.leaves), price)
            first = False
            traded += [buyer, seller]
        for queue in (buys, sells):
            if not queue[0][0].leaves:
                queue.popleft()
    for order in traded:
        market.refill(order)


def _booked(market: Market, *, buys: bool) -> deque[Booked]:
    """Best first; at one price, customers and then by time."""
    booked = []
    for order in (market.bids if buys else market.asks).orders():
        assert order.ranked is not None
        reach = protected_reach(market, order)
        moves = order.id in market.slid[buys] and not market.is_paused(buys)
        price = reach if moves or not within(order, order.ranked, reach) else order.ranked
        assert price is not None
        booked.append((order, price))
    sign = -1 if buys else 1
    booked.sort(key=lambda pair: (sign * pair[1], not is_customer(pair[0]), pair[0].priority))
    return deque(booked)
