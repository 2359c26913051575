"""Continuous trading: an incoming order meets the book."""

from collections.abc import Iterator

from . import _self_trade
from ._market import Market
from ._orders import Order
from ._prices import dollars
from ._reasons import Code, Reason, because
from ._terms import SelfTrade, TimeInForce


def execute(market: Market, order: Order, *, entering: bool = True) -> None:
    """Trades an order that is off the book, then rests or cancels what is left."""
    terms = order.terms
    fill_or_kill = terms.time_in_force is TimeInForce.FOK
    if (fill_or_kill or (entering and terms.minimum)) and (short := _shortfall(market, order)):
        market.cancel(order, short)
        return
    match(market, order, order.limit)
    if not order.leaves:
        return
    if order.limit is None:
        market.cancel(order, _unfilled(Code.MARKET_REMAINDER, "a market order", order))
    elif terms.time_in_force is TimeInForce.IOC:
        market.cancel(order, _unfilled(Code.IOC_REMAINDER, "an immediate-or-cancel order", order))
    else:
        market.rest(order, order.limit, order.limit)


def match(market: Market, taker: Order, reach: int | None) -> None:
    """Trades with the other side, best price first, as far as `reach`."""
    contra = market.asks if taker.buys else market.bids
    spent: dict[int, Order] = {}
    while taker.leaves and (price := contra.best) is not None and _within(taker, price, reach):
        if taker.terms.post_only and (reason := market.rules.post_only(market, taker, price)):
            market.cancel(taker, reason)
            break
        level = contra.level(price)
        assert level is not None
        for maker, quantity in market.rules.allocation(level, taker.leaves):
            if taker.terms.self_trade and _self_trade.applies(taker, maker):
                _self_trade.prevent(market, taker, maker)
                break
            market.take(taker, maker, quantity, price)
            if maker.leaves and not maker.shown and maker.id not in spent:
                # Only its reserve is left, which waits behind all that is displayed.
                contra.requeue(maker, market.ledger.sequence())
                spent[maker.id] = maker
    for maker in spent.values():
        market.refill(maker)


def _within(taker: Order, price: int, reach: int | None) -> bool:
    return reach is None or (price <= reach if taker.buys else price >= reach)


def _shortfall(market: Market, order: Order) -> Reason | None:
    fill_or_kill = order.terms.time_in_force is TimeInForce.FOK
    needed = order.leaves if fill_or_kill else min(order.terms.minimum or 0, order.leaves)
    available = _executable(market, order, needed)
    if available >= needed:
        return None
    return because(
        Code.FILL_OR_KILL if fill_or_kill else Code.MIN_QUANTITY,
        "the order needs {needed} at once, and only {available} could trade",
        needed=needed,
        available=available,
    )


def _executable(market: Market, taker: Order, enough: int) -> int:
    """How much would trade, without what self-trade prevention would remove."""
    mode = taker.terms.self_trade
    leaves, traded = taker.leaves, 0
    met: set[int] = set()
    for maker, size in _interest(market, taker):
        if not (mode and _self_trade.applies(taker, maker)):
            traded += min(size, leaves)
            leaves -= min(size, leaves)
        elif mode is SelfTrade.DECREMENT:
            leaves -= 0 if maker.id in met else maker.leaves
            met.add(maker.id)
        elif mode is not SelfTrade.CANCEL_OLDEST:
            break
        if leaves <= 0 or traded >= enough:
            break
    return traded


def _interest(market: Market, taker: Order) -> Iterator[tuple[Order, int]]:
    """The sizes that a taker would meet: at each price, displayed and then reserve."""
    for price, level in (market.asks if taker.buys else market.bids).levels():
        if not _within(taker, price, taker.limit):
            return
        if taker.terms.post_only and market.rules.post_only(market, taker, price):
            return
        yield from ((maker, maker.shown) for maker in level.values())
        yield from ((maker, maker.leaves - maker.shown) for maker in level.values())


def _unfilled(code: Code, what: str, order: Order) -> Reason:
    if order.limit is None:
        template = "nothing more could trade, and {what} does not rest; {leaves} left"
        return because(code, template, what=what, leaves=order.leaves)
    template = "nothing more could trade at {limit}, and {what} does not rest; {leaves} left"
    return because(code, template, what=what, leaves=order.leaves, limit=dollars(order.limit))
