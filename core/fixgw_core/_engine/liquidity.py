"""The liquidity that is available to an incoming order. Nothing here changes the market."""

from collections.abc import Iterator

from .._model.order import Order
from .._model.order_terms import Routing, SelfTrade, TimeInForce
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because
from . import self_trade
from .market import Market


def within(taker: Order, price: int, furthest: int | None) -> bool:
    return furthest is None or (price <= furthest if taker.buys else price >= furthest)


def would_trade(market: Market, order: Order, furthest: int | None) -> bool:
    best = market.contra(order).best
    return best is not None and within(order, best, furthest)


def furthest_price(market: Market, order: Order) -> int | None:
    """Its limit or its protection limit, or the away price if that comes first."""
    away, bound = market.away_price(order), order.protection or order.limit
    return away if away is not None and within(order, away, bound) else bound


def routes(market: Market, order: Order) -> bool:
    if order.terms.routing is not Routing.ROUTABLE or order.unroutable:
        return False
    away = market.away_price(order)
    return away is not None and within(order, away, order.bound)


def shortfall(market: Market, order: Order) -> Reason | None:
    """Why a fill-or-kill or minimum-quantity order cannot have what it needs."""
    fill_or_kill = order.terms.time_in_force is TimeInForce.FOK
    needed = order.leaves if fill_or_kill else min(order.terms.minimum or 0, order.leaves)
    available = _executable(market, order, needed)
    if available >= needed:
        return None
    code = Code.FILL_OR_KILL if fill_or_kill else Code.MIN_QUANTITY
    template = "the order needs {needed} at once, and only {available} could trade"
    unprotected = order.terms.sweep or routes(market, order)
    furthest = order.bound if unprotected else furthest_price(market, order)
    if furthest is None or furthest == order.limit:
        return because(code, template, needed=needed, available=available)
    bound = "its protection limit" if furthest == order.protection else "the away market's"
    template += f" as far as {bound} {{price}}"
    return because(code, template, needed=needed, available=available, price=dollars(furthest))


def _executable(market: Market, taker: Order, enough: int) -> int:
    """How much would trade, without what self-trade prevention would remove."""
    mode = taker.terms.self_trade
    leaves, traded = taker.leaves, 0
    met: set[int] = set()
    for maker, size in _interest(market, taker):
        if not (mode and maker and self_trade.applies(taker, maker)):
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


def _interest(market: Market, taker: Order) -> Iterator[tuple[Order | None, int]]:
    """The sizes that a taker would meet, in turn. None is the away market."""
    terms, routing = taker.terms, routes(market, taker)
    protected = furthest_price(market, taker)
    furthest = taker.bound if terms.sweep or routing else protected
    for price, level in market.contra(taker).levels():
        if not within(taker, price, furthest):
            break
        if terms.post_only and market.rules.post_only.refusal(market, taker, price):
            break
        if routing and not within(taker, price, protected):
            routing = False
            yield None, market.away_size(taker)
        makers = market.rules.allocation.met_in_turn(level, taker)
        for maker in makers:
            yield maker, maker.shown
        for maker in makers:
            yield maker, maker.leaves - maker.shown
    if routing:
        yield None, market.away_size(taker)
