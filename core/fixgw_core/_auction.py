"""The parts of a single-price auction, for opening and closing policies to put together."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass

from ._market import Market
from ._orders import Order
from ._prices import dollars, midpoint, nearest_tick
from ._reasons import Code, because
from ._terms import AUCTION_ONLY, TimeInForce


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
    entered = (order for order in market.by_priority() if not order.armed and not order.held)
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


def clearing_price(orders: list[Order], tick: int, reference: int | None) -> int | None:
    """Most volume, then least imbalance, then toward the imbalance, then nearest the reference."""
    if reference is not None:
        reference = nearest_tick(reference, tick)
    candidates = spans(orders, tick, () if reference is None else (reference,))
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


def uncross(market: Market, orders: list[Order], price: int) -> None:
    """Trades all that can at one price: market orders first, then by price, then in given order."""
    eligible = [order for order in orders if order.accepts(price)]
    buys = deque(sorted((o for o in eligible if o.buys), key=_aggression))
    sells = deque(sorted((o for o in eligible if not o.buys), key=_aggression))
    while buys and sells:
        market.pair(buys[0], sells[0], min(buys[0].leaves, sells[0].leaves), price)
        for queue in (buys, sells):
            if not queue[0].leaves:
                queue.popleft()
    for queue in (buys, sells):
        if queue:
            market.refill(queue[0])


def cancel_auction_only(
    market: Market, orders: list[Order], price: int | None, rule: str | None = None
) -> None:
    """Cancels what is left of the market and auction-only orders among these."""
    if price is None:
        reason = because(Code.AUCTION_REMAINDER, "nothing traded in the auction", rule=rule)
    else:
        template = "no more of the order could trade in the auction at {price}"
        reason = because(Code.AUCTION_REMAINDER, template, rule=rule, price=dollars(price))
    for order in orders:
        if order.leaves and (order.limit is None or order.terms.time_in_force in AUCTION_ONLY):
            market.cancel(order, reason)


def _aggression(order: Order) -> tuple[bool, int]:
    if order.limit is None:
        return False, 0
    return True, -order.limit if order.buys else order.limit
