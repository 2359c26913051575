"""The parts of a single-price auction, for opening and closing policies to put together."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from ._market import Market
from ._orders import Order
from ._prices import dollars, midpoint, nearest_tick
from ._reasons import Code, because
from ._shares import Sizes, by_time, total
from ._terms import AUCTION_ONLY, TimeInForce

# The lowest and highest prices.
Range = tuple[int, int]
# Divides a quantity among the orders at one price.
Split = Callable[[Sizes, int], Sizes]


@dataclass(frozen=True, slots=True)
class Span:
    """A run of ticks over which the same orders are marketable."""

    low: int
    high: int
    demand: int
    supply: int

    @property
    def volume(self) -> int:
        return min(self.demand, self.supply)

    @property
    def imbalance(self) -> int:
        """Positive when buyers remain."""
        return self.demand - self.supply


def participants(market: Market, *, closing: bool = False) -> list[Order]:
    """In time priority."""
    absent = TimeInForce.OPENING if closing else TimeInForce.CLOSE
    entered = (order for order in market.by_priority() if not order.armed and not order.part)
    return [order for order in entered if order.terms.time_in_force is not absent]


def spans(orders: Iterable[Order], tick: int, bounds: Iterable[int] = ()) -> list[Span]:
    """Every tick from the lowest to the highest of the limits and `bounds`, lowest first.

    The cost follows the number of orders, however wide the range.
    """
    bid_at: Counter[int | None] = Counter()
    offered_at: Counter[int | None] = Counter()
    for order in orders:
        (bid_at if order.buys else offered_at)[order.limit] += order.leaves
    prices = sorted({p for p in (*bid_at, *offered_at, *bounds) if p is not None})
    demand, supply = bid_at.total(), offered_at[None]
    found = []
    for price, following in zip(prices, [*prices[1:], 0], strict=False):
        supply += offered_at[price]
        found.append(Span(price, price, demand, supply))
        demand -= bid_at[price]
        if following - price > tick:
            found.append(Span(price + tick, following - tick, demand, supply))
    return found


def clearing_price(
    orders: list[Order], tick: int, reference: int | None, collar: Range | None = None
) -> int | None:
    """Most volume, then least imbalance, then toward the imbalance, then nearest the reference."""
    if reference is not None:
        reference = nearest_tick(reference, tick)
    candidates = spans(orders, tick, () if reference is None else (reference,))
    if collar:
        low, high = collar
        inside = (s for s in candidates if s.low <= high and s.high >= low)
        candidates = [replace(s, low=max(s.low, low), high=min(s.high, high)) for s in inside]
    best = max(((s.volume, -abs(s.imbalance)) for s in candidates), default=(0, 0))
    if not best[0]:
        return None
    tied = [s for s in candidates if (s.volume, -abs(s.imbalance)) == best]
    low, high = tied[0].low, tied[-1].high
    if all(s.imbalance > 0 for s in tied):
        return high
    if all(s.imbalance < 0 for s in tied):
        return low
    return midpoint(low, high, tick) if reference is None else min(max(reference, low), high)


def could_trade(orders: list[Order], tick: int) -> bool:
    # Any price will do as the bound: it gives market orders alone somewhere to meet.
    return any(span.volume for span in spans(orders, tick, (tick,)))


def allot(
    orders: list[Order],
    price: int,
    split: Split | None = None,
    last: Callable[[Order], bool] | None = None,
) -> tuple[Sizes, Sizes]:
    """What each buyer and seller gets: market orders first, then by price.

    At the limit price that cannot fill, `split` decides. Without it, the order given does.
    Orders that are `last` have only what all the others leave.
    """

    def turn(order: Order) -> tuple[bool, bool, int]:
        limit = order.limit or 0
        return bool(last and last(order)), order.limit is not None, -limit if order.buys else limit

    buys, sells = (
        sorted((o for o in orders if o.buys == side and o.accepts(price)), key=turn)
        for side in (True, False)
    )
    volume = min(sum(order.leaves for order in side) for side in (buys, sells))
    bought, sold = ([[*level] for _, level in groupby(side, key=turn)] for side in (buys, sells))
    return _allot_side(bought, volume, split or by_time), _allot_side(
        sold, volume, split or by_time
    )


def _allot_side(levels: list[list[Order]], volume: int, split: Split) -> Sizes:
    shares: Sizes = []
    for level in levels:
        if volume <= 0:
            break
        offered = [(order, order.leaves) for order in level]
        shares += split(offered, volume)
        volume -= total(offered)
    return shares


def uncross(
    market: Market,
    orders: list[Order],
    price: int,
    split: Split | None = None,
    last: Callable[[Order], bool] | None = None,
) -> None:
    """Trades all that can at one price."""
    buys, sells = allot(orders, price, split, last)
    sellers, seller, unsold = iter(sells), None, 0
    for buyer, wanted in buys:
        while wanted:
            if seller is None or not unsold:
                seller, unsold = next(sellers)
            quantity = min(wanted, unsold)
            market.pair(buyer, seller, quantity, price)
            wanted, unsold = wanted - quantity, unsold - quantity
    for order, _ in (*buys, *sells):
        market.refill(order)


def cancel_auction_only(
    market: Market, orders: list[Order], price: int | None, rule: str | None = None
) -> None:
    """Cancels what is left of the market and auction-only orders among these."""
    if price is None:
        reason = because(
            Code.AUCTION_REMAINDER,
            "there was nothing for it to trade with, and it cannot rest",
            rule=rule,
        )
    else:
        template = "no more of the order could trade in the auction at {price}"
        reason = because(Code.AUCTION_REMAINDER, template, rule=rule, price=dollars(price))
    for order in orders:
        if order.leaves and (
            order.terms.price is None or order.terms.time_in_force in AUCTION_ONLY
        ):
            market.cancel(order, reason)
