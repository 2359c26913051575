"""How an order's wait on a timer ends: it goes on its way, or is queued for an auction."""

from collections.abc import Callable

from fixgw_core._engine.market import Market
from fixgw_core._engine.matching import proceed
from fixgw_core._model.order import Order, Part
from fixgw_core._model.order_terms import STOPS
from fixgw_core._model.prices import dollars
from fixgw_core._model.reasons import Code, because
from fixgw_core.events import Repriced

Prices = tuple[int | None, int | None]


def needs_its_minimum(order: Order) -> bool:
    """Such an order cannot wait. A minimum binds on entry, so not once it has been replaced."""
    entering = not order.earlier_ids or order.terms.type in STOPS
    return entering and order.filled < (order.terms.minimum or 0)


def resume(
    market: Market, order: Order, what: str, rule: str | None, before: Prices | None = None
) -> None:
    """`before` is where it rested, if it has already been lifted."""
    before = before or (order.ranked, order.displayed)
    _after(market, order, before, f"{what} has ended", rule, lambda: proceed(market, order))


def queue(market: Market, part: Part, what: str, rule: str | None) -> None:
    for order in market.playing(part):

        def rest(order: Order = order) -> None:
            # The NBBO that it met says nothing about the opening.
            order.protection = None
            if order.limit is not None:
                market.rest(order, order.limit, order.limit)

        before = order.ranked, order.displayed
        _after(market, order, before, f"trading has stopped during {what}", rule, rest)


def _after(
    market: Market,
    order: Order,
    before: Prices,
    cause: str,
    rule: str | None,
    go_on: Callable[[], None],
) -> None:
    """Reports the order's new prices, unless something on its way already has."""
    events = market.ledger.events
    start = len(events)
    market.lift(order)
    market.dismiss(order)
    order.reason = None
    go_on()
    told = any(isinstance(e, Repriced) and e.order.id == order.id for e in events[start:])
    # One that has not been on the book is expected at its limit.
    expected = before if before[0] else (order.ranked, order.displayed)
    if order.leaves and expected != (order.ranked, order.displayed) and not told:
        place = f"at {dollars(order.ranked)}" if order.ranked else "off the book"
        template = "{cause}, and the order is now {place}"
        market.report_reprice(
            order, because(Code.RELEASED, template, rule=rule, cause=cause, place=place)
        )
