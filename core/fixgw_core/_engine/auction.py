"""The steps of a single-price auction, for opening and closing policies to put together."""

from collections.abc import Callable
from itertools import groupby

from .._model.order import Order
from .._model.order_terms import AUCTION_ONLY, TimeInForce
from .._model.prices import best_of, dollars, midpoint, nearest_tick
from .._model.reasons import Code, because
from .interest import Interest, QueueTotals, Range, Rule
from .market import Market, by_priority
from .shares import Sizes, by_time, total

# Divides a quantity among the orders at one price.
Split = Callable[[Sizes, int], Sizes]
# Picks the orders that fill after all the others.
Last = Callable[[Order], bool] | None


def takes_part(order: Order, *, closing: bool = False) -> bool:
    absent = TimeInForce.OPENING if closing else TimeInForce.CLOSE
    return not order.armed and not order.hold and order.terms.time_in_force is not absent


def participants(market: Market, *, closing: bool = False) -> list[Order]:
    """In time priority."""
    return by_priority([o for o in market.live.values() if takes_part(o, closing=closing)])


def cannot_rest(order: Order) -> bool:
    return order.terms.price is None or order.terms.time_in_force in AUCTION_ONLY


def beyond(orders: list[Order], low: int, high: int) -> list[Order]:
    """The live bids that are priced above `high`, and the live offers below `low`."""
    return [o for o in orders if o.leaves and o.accepts(high + 1 if o.buys else low - 1)]


def best_limits(orders: list[Order]) -> tuple[int | None, int | None]:
    bids, asks = [o.limit for o in orders if o.buys], [o.limit for o in orders if not o.buys]
    return best_of(bids, buys=True), best_of(asks, buys=False)


def queue_totals(market: Market, rule: Rule) -> QueueTotals:
    """The first call reads the whole queue, and later ones only what has changed."""
    if market.totals and market.totals.rule == rule:
        market.totals.recount(market.ledger.changed_orders)
    else:
        market.totals = QueueTotals(rule, market.live)
    return market.totals


def queued(market: Market) -> Interest:
    """The interest of the opening's participants, for an opening that may be tried many times."""
    return queue_totals(market, _at_its_limit).interest


def _at_its_limit(order: Order) -> tuple[int | None, bool] | None:
    return (order.limit, False) if takes_part(order) else None


def clearing_price(
    interest: Interest, tick: int, reference: int | None, collar: Range | None = None
) -> int | None:
    """Most volume, then least imbalance, then toward what is unfilled, then near the reference."""
    if reference is not None:
        reference = nearest_tick(reference, tick)
    ticks = interest.ticks(tick, () if reference is None else (reference,))
    if collar:
        ticks = range(max(ticks.start, collar[0]), min(ticks.stop, collar[1] + 1), tick)
    tied = interest.least_imbalance(ticks)
    if tied is None:
        return None
    low, high = interest.least_through(tied, tick)
    if interest.imbalance(high) > 0:
        return high
    if interest.imbalance(low) < 0:
        return low
    return midpoint(low, high, tick) if reference is None else min(max(reference, low), high)


def could_trade(interest: Interest, tick: int) -> bool:
    # Any price will do as the bound: it gives market orders alone somewhere to meet.
    return interest.most_volume(interest.ticks(tick, (tick,))) is not None


def allot(
    orders: list[Order], price: int, split: Split = by_time, last: Last = None
) -> tuple[Sizes, Sizes]:
    """What each buyer and seller gets: market orders first, then by price.

    At the limit price that cannot fill, `split` decides.
    """
    buys, sells = _levels(orders, price, last, buys=True), _levels(orders, price, last, buys=False)
    volume = min(sum(order.leaves for level in side for order in level) for side in (buys, sells))
    return _allot_side(buys, volume, split), _allot_side(sells, volume, split)


def _levels(orders: list[Order], price: int, last: Last, *, buys: bool) -> list[list[Order]]:
    """One side's orders that accept the price, by limit, in the turn in which they fill."""

    def turn(order: Order) -> tuple[bool, bool, int]:
        limit = order.limit or 0
        return bool(last and last(order)), order.limit is not None, -limit if buys else limit

    accepting = [order for order in orders if order.buys == buys and order.accepts(price)]
    return [list(level) for _, level in groupby(sorted(accepting, key=turn), turn)]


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
    price: int | None,
    split: Split = by_time,
    last: Last = None,
) -> None:
    """Trades all that can at one price, if there is one."""
    if price is None:
        return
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
        template = "there was nothing for it to trade with, and it cannot rest"
        reason = because(Code.AUCTION_REMAINDER, template, rule=rule)
    else:
        template = "no more of the order could trade in the auction at {price}"
        reason = because(Code.AUCTION_REMAINDER, template, rule=rule, price=dollars(price))
    market.cancel_all(filter(cannot_rest, orders), reason)
