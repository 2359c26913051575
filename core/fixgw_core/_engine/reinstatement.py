"""Returns busted quantity to an order, as FIX's order state tables do, for a member that asks."""

from .._model.instrument import Phase
from .._model.order import Order, Origin, Status
from .._model.order_terms import RESTING, STOPS, TimeInForce
from .._model.reasons import Reason, because
from ..events import OrderState
from .entry import place
from .market import Market
from .matching import reenter


def obstacle(market: Market, order: Order) -> str | None:
    """Why an order cannot have quantity back. A live one always can."""
    if order.origin is not Origin.ORDER:
        return "a quote's size is its market maker's to set"
    if order.leaves:
        return None
    if order.status is not Status.FILLED:
        return f"the order is already {order.status}"
    return _in_the_order(market, order) or _in_the_market(market, order)


def explain(reason: Reason, quantity: int, why_not: str | None) -> Reason:
    if why_not:
        outcome = because(reason.code, "nothing is reopened, since {why_not}", why_not=why_not)
    else:
        outcome = because(reason.code, "the order has {reopened} more open", reopened=quantity)
    explanation = f"{reason.explanation}; {outcome.explanation}"
    return Reason(reason.code, explanation, reason.facts | outcome.facts)


def give_back(market: Market, order: Order, quantity: int) -> None:
    """Like a replace that adds quantity, it costs the order its place.

    An order that had filled is left off the book, for `put_back`.
    """
    ledger = market.ledger
    if not order.leaves:
        ledger.reopen(order)
        order.limit, order.protection, order.reason = order.terms.price, None, None
        order.capped = order.unroutable = False
        market.admit_in_turn(order)
    ranked, displayed, return_price = order.ranked, order.displayed, order.return_price
    armed = order.armed
    market.remove(order)
    order.filled, order.leaves = order.filled - quantity, order.leaves + quantity
    order.status = Status.PARTIALLY_FILLED if order.filled else Status.NEW
    order.priority, order.return_price = ledger.sequence(), return_price
    if ranked is not None:
        market.rest(order, ranked, displayed)
    elif armed:
        market.arm(order)


def put_back(market: Market, order: Order, reported: OrderState) -> None:
    """It meets the market as it is now, so it may trade at once. It is no longer a sweep."""
    events = market.ledger.events
    start = len(events)
    if order.terms.type in STOPS:
        # The house may have filled it before it triggered, so the last sale decides again.
        market.arm(order)
    elif market.trading:
        reenter(market, order, (None, None), "it has reopened")
    else:
        place(market, order, entering=False)
    if len(events) == start:
        reported.ranked, reported.displayed = order.ranked, order.displayed


def _in_the_order(market: Market, order: Order) -> str | None:
    ledger, terms = market.ledger, order.terms
    if order.never_reopens:
        return "a replace ended the order" if order.earlier_ids else "a side of a cross cannot rest"
    if terms.price is None:
        return "a market order cannot rest"
    if terms.time_in_force not in RESTING:
        return f"the order's time in force, {terms.time_in_force.upper()}, does not let it rest"
    if terms.expires is not None and terms.expires <= market.now:
        return "the order's expiry has passed"
    over = market.instrument.stage is Phase.CLOSED or not ledger.finished_today(order)
    if terms.time_in_force is TimeInForce.DAY and over:
        return "the order's day has ended"
    for cl_ord_id in order.cl_ord_ids:
        latest = ledger.latest(order.owner, cl_ord_id, order.firm)
        if latest and latest.id != order.id:
            return "a later order has taken its ClOrdID"
    return None


def _in_the_market(market: Market, order: Order) -> str | None:
    """What would have cancelled it, had it been open; or would let it cross the book."""
    member, halts, halt = (
        market.ledger.member(order.owner),
        market.rules.halts,
        market.instrument.halt,
    )
    if member.absent:
        return "the session is away, and cancels on disconnect"
    if halt and (halts.cancels if member.cancel_on_halt is None else member.cancel_on_halt):
        return "the halt cancels this session's orders"
    if halt and halt not in halts.queues:
        return "the instrument takes no orders during this halt"
    return None
