"""One order's whole story, with the reason for each step."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from pydantic import BaseModel, Field

from fixgw._fix.text import legible
from fixgw_core import Liquidity, OrderType, Phase, Reason, Routing, Status, Terms
from fixgw_core import events as e
from fixgw_core.internal import BookView, Order, Origin, Party, dollars, market_text

from ..control import rows
from ..session.ids import comp_id_of
from ..simulation.participants import OWNERS as SIMULATED
from .history import History, Note, why_held

_MOST_STEPS = 200
_MOST_AHEAD = 1_000
_PHASES = {
    Phase.OPEN: "opened",
    Phase.HALTED: "halted",
    Phase.CLOSED: "closed",
    Phase.QUEUING: "is queuing",
}


class Step(BaseModel):
    time: str | None = Field(description="Exchange time; null where it was not recorded")
    what: str
    why: str
    reason: rows.Why | None = Field(description="Where the exchange gave one")
    reported: bool = Field(description="Whether its owner is sent a report of this step")
    exec_id: str | None = Field(default=None, description="Of a fill that has not been busted")
    quantity: int | None = None
    price: str | None = None


class Story(BaseModel):
    order: rows.OrderRow
    steps: list[Step]
    complete: bool = Field(description="False when some steps are no longer kept")


def story_of(order: Order, history: History) -> Story:
    book = history.watch.book(order.terms.symbol)
    events = _about(order, history.events)
    if order.owner in SIMULATED:
        events = sorted([*_about(order, history.simulated), *events], key=_time)
    steps = list(_steps(order, events))
    begun = any(isinstance(x, e.Accepted | e.Deferred) or _is_rejected_at_entry(x) for x in events)
    if order.origin is not Origin.ORDER:
        steps.insert(0, _step(None, "Quoted", _terms_text(order.terms)))
        begun = order.filled <= sum(x.quantity for x in events if isinstance(x, e.Filled))
        if order.status is Status.CANCELLED and not any(isinstance(x, e.Cancelled) for x in events):
            why = "its owner replaced or cancelled the quote"
            steps.append(_step(None, "Withdrawn", why, False))
    elif not steps and order.reason:
        steps.append(_step(None, "Its last change", order.reason))
    if order.leaves and book:
        steps.append(_step(None, "Now", _standing(order, book), False))
    complete = begun and len(steps) <= _MOST_STEPS
    del steps[1:-_MOST_STEPS]
    return Story(order=rows.order(order), steps=steps, complete=complete)


def _about(order: Order, events: Iterable[e.Event | Note]) -> list[Any]:
    """Its own events and trades, and its instrument's changes of phase while it was live."""
    number, symbol, live = order.id, order.terms.symbol, False
    found: list[Any] = []
    event: Any
    for event in events:
        if state := getattr(event, "order", None):
            if state.id == number:
                found.append(event)
                live = state.leaves > 0
        elif found and type(event) is e.Traded:
            sides = event.trade.buyer, event.trade.seller
            if event.trade.symbol == symbol and any(s and s.order_id == number for s in sides):
                found.append(event)
        elif (type(event) is Note and event.order_id == number) or (
            live and type(event) is e.StatusChanged and event.symbol == symbol
        ):
            found.append(event)
    return found


def _time(event: Any) -> int:
    time: int = getattr(event, "order", getattr(event, "trade", event)).time
    return time


def _is_rejected_at_entry(event: object) -> bool:
    return isinstance(event, e.Rejected) and event.order.status is Status.REJECTED


def _steps(order: Order, events: list[Any]) -> Iterator[Step]:
    contras: dict[int, Party | None] = {}
    for trade in (event.trade for event in events if isinstance(event, e.Traded)):
        own, other = (trade.buyer, trade.seller)[:: 1 if order.buys else -1]
        contras[own.exec_id if own else 0] = other
    # The reports that a later one has amended.
    amended = {event.exec_id for event in events if isinstance(event, e.Amended)}
    status = None
    for event in events:
        if isinstance(event, e.StatusChanged):
            now = event.phase, event.waiting_for and event.waiting_for.code
            if now != status:
                why = event.waiting_for or "what is left of the order stays"
                yield _step(event.time, f"{event.symbol} {_PHASES[event.phase]}", why, False)
            status = now
        elif isinstance(event, Note):
            yield _step(event.time, event.what, event.why, False)
        elif not isinstance(event, e.Traded):
            what, why = _describe(event, contras)
            step = _step(event.order.time, what, why, not isinstance(event, e.Delayed))
            busted = isinstance(event, e.Amended) and event.busted
            stands = not busted and event.order.exec_id not in amended
            if isinstance(event, e.Filled | e.Amended) and stands:
                step.exec_id = str(event.order.exec_id)
                step.quantity, step.price = event.quantity, dollars(event.price)
            yield step


def _describe(event: Any, contras: dict[int, Party | None]) -> tuple[str, Reason | str]:
    state: e.OrderState = event.order
    match event:
        case e.Accepted():
            return "Accepted", _terms_text(state.terms)
        case e.Rejected() if not _is_rejected_at_entry(event):
            return "Another order with its ID was rejected", event.reason
        case e.Filled():
            why = _why_filled(event, contras.get(state.exec_id))
            fee = f"; {'fee' if event.fee > 0 else 'rebate'} {dollars(abs(event.fee))}"
            what = f"Filled {event.quantity:,} at {dollars(event.price)}"
            return what, f"{why}{fee if event.fee else ''}; {state.leaves:,} left"
        case e.Cancelled(reason=None):
            return "Cancelled", f"its owner asked, in request {state.cl_ord_id}"
        case e.Replaced():
            return "Replaced", f"request {state.cl_ord_id} made it {_terms_text(state.terms)}"
        case e.Delayed():
            return "Held", event.reason
        case e.Deferred() if state.pending:
            return f"Pending {state.pending.asked}", "a pending fault is holding the request back"
        case e.CancelRefused():
            what = "Replace" if event.replace else "Cancel"
            return f"{what} {event.cl_ord_id} refused", event.reason
        case e.Amended():
            what = "Busted" if event.busted else "Corrected to"
            return f"{what} {event.quantity:,} at {dollars(event.price)}", event.reason
    # Rejected, Repriced, Cancelled, Expired and Reduced need only their names.
    return type(event).__name__, getattr(event, "reason", "")


def _why_filled(fill: e.Filled, contra: Party | None) -> str:
    if fill.liquidity is Liquidity.ROUTED:
        return f"it was routed to {fill.venue}, which was quoting that price"
    if contra is None or not contra.order_id:
        return "the house took the other side"
    other = f"order {contra.order_id} of {comp_id_of(contra.owner)}"
    if fill.liquidity is Liquidity.ADDED:
        return f"it was resting, and {other} came in to take it"
    if fill.liquidity is Liquidity.REMOVED:
        return f"it took resting {other}"
    return f"an auction or a cross paired it with {other}"


def _terms_text(terms: Terms) -> str:
    price = "market" if terms.price is None else dollars(terms.price)
    stop = terms.type in (OrderType.STOP, OrderType.STOP_LIMIT) and terms.stop_price
    parts = (
        f"{terms.side.replace('_', ' ')} {terms.quantity:,} {terms.symbol} at {price}",
        stop and f"stop {dollars(stop)}",
        terms.time_in_force,
        terms.minimum and f"minimum {terms.minimum:,}",
        terms.display and f"showing {terms.display:,}",
        terms.post_only and "post only",
        terms.sweep and "intermarket sweep",
        terms.routing is not Routing.BOOK_ONLY and terms.routing,
        f"capacity {terms.capacity}".replace("_", " "),
    )
    return ", ".join(str(part) for part in parts if part)


def _standing(order: Order, book: BookView) -> Reason | str:
    """Why it has not traded."""
    if order.ranked is None or order.hold:
        return why_held(order)
    if book.instrument.waiting_for:
        return book.instrument.waiting_for
    ahead, more = 0, " or more"
    for other in islice(book.ranked(buys=order.buys), _MOST_AHEAD):
        if other is order:
            more = ""
            break
        ahead += other.leaves
    place = f"behind {ahead:,}{more} by price and time" if ahead else "first by price and time"
    return f"resting at {dollars(order.ranked)}, {place}; the NBBO is {market_text(*book.nbbo())}"


def _step(time: int | None, what: str, why: Reason | str, reported: bool = True) -> Step:
    return Step(
        time=None if time is None else rows.time_text(time),
        what=legible(what),
        why=legible(str(why)),
        reason=rows.why(why) if isinstance(why, Reason) else None,
        reported=reported,
    )
