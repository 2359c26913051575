"""Continuous trading: an incoming order meets the book, and the away quote."""

from .._model.order import Order
from .._model.order_terms import TimeInForce
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because
from ..events import Repriced
from . import self_trade
from .liquidity import furthest_price, routes, shortfall, within
from .market import Market, Placement


def execute(market: Market, order: Order, *, entering: bool = True) -> None:
    """Handles an order that its owner has just sent or replaced, or a stop that has triggered."""
    for handler in market.rules.handlers:
        handler.on_arrival(market, order)
    proceed(market, order, entering=entering, sweep=order.terms.sweep)


def proceed(market: Market, order: Order, *, entering: bool = False, sweep: bool = False) -> None:
    """Trades an order that is off the book, then rests or cancels what is left."""
    for handler in market.rules.handlers:
        handler.before_match(market, order)
        if not order.free:
            return
    terms = order.terms
    all_or_some = terms.time_in_force is TimeInForce.FOK or (entering and terms.minimum)
    if all_or_some and (short := shortfall(market, order)):
        market.cancel(order, short)
        return
    trade(market, order, sweep=sweep)
    if not order.free:
        return
    if order.limit is None or terms.time_in_force is TimeInForce.IOC:
        market.cancel(order, _unfilled(market, order))
    else:
        market.rules.repricing.post(market, order)
        for handler in market.rules.handlers if order.leaves else ():
            handler.on_rest(market, order)


def reenter(market: Market, order: Order, before: Placement, cause: str) -> None:
    """An order that left the book at `before` arrives again, though no longer as a sweep."""
    events = market.ledger.events
    start = len(events)
    if market.trading:
        for handler in market.rules.handlers:
            handler.on_arrival(market, order)
        proceed(market, order)
    elif order.limit is not None:
        market.rest(order, order.limit, order.limit)
    own = [e for e in events[start:] if isinstance(e, Repriced) and e.order.id == order.id]
    if order.ranked is None or before[0] is None:
        return
    if before == (order.ranked, order.displayed):
        # Its owner knows these prices already.
        events[start:] = [event for event in events[start:] if not any(event is e for e in own)]
    elif not own:
        template = "{cause}, and the order is now at {price}"
        reason = because(Code.RELEASED, template, cause=cause, price=dollars(order.ranked))
        market.report_reprice(order, reason)


def trade(market: Market, order: Order, *, sweep: bool = False) -> None:
    """Takes what an order may: here up to the away price, then away, then here again."""
    handlers = market.rules.handlers
    furthest = order.bound if sweep else furthest_price(market, order)
    for handler in handlers:
        handler.match_first(market, order, furthest)
        if not order.free:
            return
    match(market, order, furthest)
    if order.leaves and routes(market, order):
        for handler in handlers:
            handler.before_route(market, order)
        if order.free:
            market.route(order)
        if order.free:
            trade(market, order)
        return
    for handler in handlers:
        if order.free:
            handler.after_match(market, order)


def match(market: Market, taker: Order, furthest: int | None) -> None:
    """Trades with the other side, best price first, as far as `furthest`."""
    contra, rules = market.contra(taker), market.rules
    exhausted: dict[int, Order] = {}
    while taker.leaves and (price := contra.best) is not None and within(taker, price, furthest):
        if taker.terms.post_only and (reason := rules.post_only.refusal(market, taker, price)):
            if not rules.post_only.make_room(market, taker, price):
                market.cancel(taker, reason)
            break
        level = contra.level(price)
        assert level is not None
        for maker, quantity in rules.allocation.shares(market, level, taker):
            if taker.terms.self_trade and self_trade.applies(taker, maker):
                self_trade.prevent(market, taker, maker)
                break
            market.take(taker, maker, quantity, price)
            if maker.leaves and not maker.shown and maker.id not in exhausted:
                # Only its reserve is left, which waits behind all that is displayed.
                contra.requeue(maker, market.ledger.sequence())
                exhausted[maker.id] = maker
    for maker in exhausted.values():
        market.refill(maker)


def _unfilled(market: Market, order: Order) -> Reason:
    ours, away = market.contra(order).best, market.away_price(order)
    if ours is not None and away is not None and order.accepts(ours):
        return because(
            Code.TRADE_THROUGH,
            "trading here at {price} would go through the away market's {away}; {leaves} left",
            price=dollars(ours),
            away=dollars(away),
            leaves=order.leaves,
        )
    if order.limit is None:
        template = "nothing more could trade here, and a market order does not rest; {leaves} left"
        return because(Code.MARKET_REMAINDER, template, leaves=order.leaves)
    template = "nothing more could trade here at {limit}, and the order is IOC; {leaves} left"
    return because(Code.IOC_REMAINDER, template, leaves=order.leaves, limit=dollars(order.limit))
