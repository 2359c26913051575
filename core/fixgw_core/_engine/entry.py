"""Order entry: an owner's new orders, cancels and replaces."""

from .. import events
from .._model.order import WAIT, Order, Origin, Status
from .._model.order_terms import RESTING, STOPS, Side, Terms, TimeInForce
from .._model.reasons import Code, Reason, because
from ..commands import Cancel, Enter, MassCancel, Replace
from .checks import phase_refusal, refusal
from .ledger import Ledger
from .listings import Listings
from .market import Market
from .matching import execute
from .naming import find, in_use
from .timers import TimerKind


def enter(listings: Listings, command: Enter) -> None:
    if market := market_for(listings, command):
        begin(market, accept(market, command))


def market_for(listings: Listings, command: Enter) -> Market | None:
    """The market that takes a new order. Without one, the order is rejected."""
    ledger = listings.ledger
    used = ledger.using(command.owner, command.cl_ord_id, command.firm)
    duplicate = in_use(command.cl_ord_id, command.firm) if used else None
    market = duplicate or command.rejection or listings.use(command.terms.symbol)
    if isinstance(market, Reason):
        reject(ledger, command, market)
    elif reason := rejection(market, command.owner, command.terms):
        reject(ledger, command, reason)
    else:
        return market
    return None


def rejection(market: Market, owner: str, terms: Terms) -> Reason | None:
    if reason := refusal(market, owner, terms):
        return reason
    delay = market.rules.entry_delay
    if delay and delay.period(terms) is not None:
        # It meets the book only when its time is up, so the book cannot refuse it now.
        return delay.rejection(market)
    asked = terms.post_only and market.trading
    return market.rules.post_only.rejection(market, terms) if asked else None


def begin(market: Market, order: Order) -> None:
    """Sets off an order that has just been acknowledged."""
    delay = market.rules.entry_delay
    if delay and (period := delay.period(order.terms)) is not None:
        market.hold(order, WAIT, period)
    else:
        _start(market, order)
        _note_place(market.ledger)


def end_hold(market: Market, order: Order) -> None:
    """The timer of an order's hold has fired. A delayed order is entered as if it were new."""
    if (hold := order.hold) != WAIT:
        for handler in market.rules.handlers:
            # One handler may pass the order into another's hold, whose timer has only just begun.
            if order.hold == hold:
                handler.on_timer(market, order)
        return
    market.release(order)
    order.priority = market.ledger.sequence()
    if reason := phase_refusal(market, order.terms.time_in_force):
        market.cancel(order, reason)
    else:
        _start(market, order)


def _start(market: Market, order: Order) -> None:
    if order.terms.type in STOPS:
        market.arm(order)
    else:
        place(market, order)


def create(ledger: Ledger, command: Enter) -> Order:
    return ledger.create(command.owner, command.cl_ord_id, command.terms, firm=command.firm)


def accept(market: Market, command: Enter) -> Order:
    ledger = market.ledger
    order = create(ledger, command)
    market.admit(order)
    ledger.events.append(events.Accepted(ledger.state(order)))
    return order


def reject(ledger: Ledger, command: Enter, reason: Reason) -> None:
    order = ledger.using(command.owner, command.cl_ord_id, command.firm)
    if order is None:
        ledger.reject(create(ledger, command), reason)
    else:
        duplicate = in_use(command.cl_ord_id, command.firm)
        ledger.events.append(events.Rejected(ledger.state(order), duplicate))


def place(market: Market, order: Order, *, entering: bool = True) -> None:
    """Sends a live order that is off the book wherever the phase puts it."""
    terms = order.terms
    on_close = terms.time_in_force is TimeInForce.CLOSE
    if market.trading and not on_close:
        execute(market, order, entering=entering)
    elif entering and terms.minimum:
        template = "the order needs {needed} at once, and nothing can trade before its auction"
        market.cancel(order, because(Code.MIN_QUANTITY, template, needed=terms.minimum))
    elif order.limit is not None and not on_close:
        hidden = any(handler.hides(market, order) for handler in market.rules.handlers)
        if not hidden:
            market.rest(order, order.limit, order.limit)


def finished(order: Order, cl_ord_id: str) -> Reason:
    template = "order {cl_ord_id} is already {status}"
    return because(Code.TOO_LATE, template, cl_ord_id=cl_ord_id, status=order.status)


def cancel(listings: Listings, command: Cancel) -> None:
    ledger = listings.ledger
    if order := target(listings, command):
        ledger.rename(order, command.cl_ord_id)
        order.reason = None
        listings.touch(order.terms.symbol).end(order, Status.CANCELLED)
        ledger.events.append(events.Cancelled(ledger.state(order), None, command.orig_cl_ord_id))


def replace(listings: Listings, command: Replace) -> None:
    ledger = listings.ledger
    order = target(listings, command)
    if order is None:
        return
    market, old, new = listings.touch(order.terms.symbol), order.terms, command.terms
    if not may_replace(market, order, command):
        return
    ledger.rename(order, command.cl_ord_id)
    if new.quantity <= order.filled:
        market.end(order, Status.FILLED)
        order.terms = new.with_quantity(order.filled)
        order.never_reopens = new.quantity < order.filled
        ledger.events.append(events.Replaced(ledger.state(order), command.orig_cl_ord_id))
        return

    _move_expiry(market, order, new)
    if _keeps_place(market, old, new):
        order.terms = new
        market.shrink(order, new.quantity - order.filled)
        ledger.events.append(events.Replaced(ledger.state(order), command.orig_cl_ord_id))
        return

    # A stop that has triggered stays triggered, unless its stop price is changed.
    armed = new.type in STOPS and (order.armed or new.stop_price != old.stop_price)
    market.remove(order)
    order.terms, order.limit, order.leaves = new, new.price, new.quantity - order.filled
    order.priority, order.reason = ledger.sequence(), None
    ledger.events.append(events.Replaced(ledger.state(order), command.orig_cl_ord_id))
    if order.hold == WAIT:
        return
    market.release(order)
    order.protection, order.capped = None, False
    if armed:
        market.arm(order)
    else:
        place(market, order, entering=False)
        _note_place(ledger)


def may_replace(market: Market, order: Order, command: Replace) -> bool:
    """If not, the request has been refused."""
    new = command.terms
    reason = command.rejection or _forbidden_change(order, new) or refusal(market, order.owner, new)
    if reason:
        _refuse(market.ledger, command, order, reason)
    return reason is None


def _note_place(ledger: Ledger) -> None:
    """An order that rests with no further report has its prices on its acknowledgement."""
    last = ledger.events[-1]
    if isinstance(last, (events.Accepted, events.Replaced)):
        order = ledger.orders[last.order.id]
        last.order.ranked, last.order.displayed = order.ranked, order.displayed


def mass_cancel(listings: Listings, command: MassCancel) -> None:
    ledger = listings.ledger
    orders = [
        order
        for order in listings.live_orders(command.owner, command.symbols)
        if command.buys in (None, order.buys)
        and not listings.commitment(order)
        and (command.quotes_too or order.origin is Origin.ORDER)
        and (not command.echo or set(command.echo).issubset(order.terms.echo))
    ]
    ledger.counters.order_id += 1
    ledger.events.append(events.MassCancelled(command.owner, ledger.counters.order_id, len(orders)))
    for order in orders:
        cancel_for(listings, order, command.reason)


def cancel_for(listings: Listings, order: Order, reason: Reason) -> None:
    """The exchange cancels a live order, which may still be pending new."""
    ledger, market = listings.ledger, listings.touch(order.terms.symbol)
    if not order.accepted:
        ledger.timers.cancel(TimerKind.PENDING, market.symbol, order.id)
        ledger.set_pending(order, None)
        market.admit(order)
    market.cancel(order, reason)


def target(listings: Listings, command: Cancel | Replace) -> Order | None:
    """The live order that a request names. Without one, the request is refused."""
    ledger, named = listings.ledger, command.orig_cl_ord_id
    order = find(ledger, command.owner, named, command.firm, command.order_id)
    if isinstance(order, Reason):
        _refuse(ledger, command, None, order)
        return None
    # The request's own ClOrdID will be the order's, so it must be new in the order's firm too.
    used = ledger.using(command.owner, command.cl_ord_id, command.firm)
    if used is None and order.firm != command.firm:
        used = ledger.using(command.owner, command.cl_ord_id, order.firm)
    if used:
        reason = in_use(command.cl_ord_id, used.firm)
    elif not order.leaves:
        reason = finished(order, named)
    elif order.pending:
        template = "order {cl_ord_id} is pending {asked}; wait for the answer to {request}"
        request = {"asked": order.pending.asked, "request": order.pending.cl_ord_id}
        reason = because(Code.ALREADY_PENDING, template, cl_ord_id=order.cl_ord_id, **request)
    elif order.cl_ord_id != named:
        template = "order {stale} has been replaced; its ClOrdID is now {current}"
        reason = because(Code.SUPERSEDED, template, stale=named, current=order.cl_ord_id)
    elif commitment := listings.commitment(order):
        reason = commitment
    else:
        return order
    _refuse(ledger, command, order, reason)
    return None


def _refuse(ledger: Ledger, command: Cancel | Replace, order: Order | None, why: Reason) -> None:
    state = events.OrderState.of(order, 0, ledger.counters.now) if order else None
    names = command.owner, command.cl_ord_id, command.orig_cl_ord_id
    ledger.events.append(events.CancelRefused(*names, isinstance(command, Replace), state, why))


def _forbidden_change(order: Order, new: Terms) -> Reason | None:
    old = order.terms
    template = "a replace cannot change the {what} from {old} to {new}"
    if new.symbol != old.symbol:
        return because(Code.BAD_REPLACE, template, what="symbol", old=old.symbol, new=new.symbol)
    if (new.side is Side.BUY) != order.buys:
        return because(Code.BAD_REPLACE, template, what="side", old=old.side, new=new.side)
    return None


def _keeps_place(market: Market, old: Terms, new: Terms) -> bool:
    shown_at_most = old.display or old.quantity
    times_in_force = {old.time_in_force, new.time_in_force}
    return (
        new.quantity <= old.quantity
        and (new.price, new.stop_price, new.type) == (old.price, old.stop_price, old.type)
        and (new.display == old.display or (new.display or new.quantity) <= shown_at_most)
        and (len(times_in_force) == 1 or times_in_force <= RESTING)
        and (new.routing, new.sliding, new.after_auction)
        == (old.routing, old.sliding, old.after_auction)
        and (old.sweep or not new.sweep)
        and not any(handler.requeues(market, old, new) for handler in market.rules.handlers)
    )


def _move_expiry(market: Market, order: Order, new: Terms) -> None:
    if new.expires is None:
        market.ledger.timers.cancel(TimerKind.EXPIRE, market.symbol, order.id)
    elif new.expires != order.terms.expires:
        market.ledger.set_timer(new.expires, TimerKind.EXPIRE, market.symbol, order.id)
