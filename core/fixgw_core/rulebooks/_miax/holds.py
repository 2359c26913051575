"""The holds that an order can have here, and how a hold ends."""

from collections.abc import Callable

from ..._engine.market import Market, Placement
from ..._engine.matching import proceed
from ..._model.order import Order
from ..._model.order_terms import STOPS
from ..._model.prices import dollars
from ..._model.reasons import Code, because
from ...events import Repriced

# The order that started a liquidity refresh pause, those that wait behind it, and a route timer's.
PAUSED, BEHIND, ROUTING = "paused", "behind", "routing"
# In a PRIME auction: the order that it is for, its contra, and a response that is kept.
AGENCY, INITIATOR, RESPONSE = "agency", "initiator", "response"
HOLDS = PAUSED, BEHIND, ROUTING, AGENCY, INITIATOR, RESPONSE

_Step = Callable[[Market, Order], None]


def paused_order(market: Market) -> Order | None:
    return next(iter(market.holds.get(PAUSED, {}).values()), None)


def is_paused(market: Market, buys: bool) -> bool:
    return (order := paused_order(market)) is not None and order.buys == buys


def needs_its_minimum(order: Order) -> bool:
    """Such an order cannot wait. A minimum binds on entry, so not once it has been replaced."""
    entering = not order.earlier_ids or order.terms.type in STOPS
    return entering and order.filled < (order.terms.minimum or 0)


def resume(
    market: Market, order: Order, what: str, rule: str | None, before: Placement | None = None
) -> None:
    """`before` is where it rested, if it has already left the book."""
    before = before or (order.ranked, order.displayed)
    _end_hold(market, order, before, f"{what} has ended", rule, proceed)


def queue(market: Market, hold: str, what: str, rule: str | None) -> None:
    for order in market.held(hold):
        before = order.ranked, order.displayed
        _end_hold(market, order, before, f"trading has stopped during {what}", rule, _queue)


def _queue(market: Market, order: Order) -> None:
    # The NBBO that it met says nothing about the opening.
    order.protection = None
    if order.limit is not None:
        market.rest(order, order.limit, order.limit)


def _end_hold(
    market: Market, order: Order, before: Placement, cause: str, rule: str | None, go_on: _Step
) -> None:
    """Reports the order's new prices, unless something on its way already has."""
    events = market.ledger.events
    start = len(events)
    market.remove(order)
    market.release(order)
    order.reason = None
    go_on(market, order)
    told = any(isinstance(e, Repriced) and e.order.id == order.id for e in events[start:])
    # One that has not been on the book is expected at its limit.
    if order.leaves and before[0] and before != (order.ranked, order.displayed) and not told:
        place = f"at {dollars(order.ranked)}" if order.ranked else "off the book"
        template = "{cause}, and the order is now {place}"
        reason = because(Code.RELEASED, template, rule=rule, cause=cause, place=place)
        market.report_reprice(order, reason)
