"""Requests that wait. An order with a pending cancel or replace trades as before until then."""

from .._model.order import Order, Pending, PendingKind
from ..commands import Cancel, Defer, Enter, Replace
from ..events import Accepted, Deferred
from . import entry
from .listings import Listings
from .timers import TimerKind


def defer(listings: Listings, command: Defer) -> None:
    ledger, request = listings.ledger, command.request
    if isinstance(request, Enter):
        if entry.market_for(listings, request):
            order = entry.create(ledger, request)
            _defer(listings, order, Pending(PendingKind.NEW, request.cl_ord_id), command.period)
    elif target := entry.target(listings, request):
        if isinstance(request, Cancel):
            _defer(listings, target, Pending(PendingKind.CANCEL, request.cl_ord_id), command.period)
        elif entry.may_replace(listings.touch(target.terms.symbol), target, request):
            pending = Pending(PendingKind.REPLACE, request.cl_ord_id, request.terms)
            _defer(listings, target, pending, command.period)


def carry_out(listings: Listings, order_id: int) -> None:
    """The request is judged afresh, since the order and the market may have changed."""
    ledger = listings.ledger
    order = ledger.orders.get(order_id)
    if order is None or order.pending is None:
        return
    pending = order.pending
    ledger.set_pending(order, None)
    names = order.owner, pending.cl_ord_id, order.cl_ord_id
    if pending.asked is PendingKind.NEW:
        _enter(listings, order)
    elif pending.terms:
        entry.replace(listings, Replace(*names, pending.terms, None, order.firm, order.id))
    else:
        entry.cancel(listings, Cancel(*names, order.firm, order.id))


def _defer(listings: Listings, order: Order, pending: Pending, period: int) -> None:
    ledger = listings.ledger
    ledger.set_pending(order, pending)
    ledger.set_timer(ledger.counters.now + period, TimerKind.PENDING, order.terms.symbol, order.id)
    ledger.events.append(Deferred(ledger.state(order)))


def _enter(listings: Listings, order: Order) -> None:
    ledger, market = listings.ledger, listings.touch(order.terms.symbol)
    if reason := entry.rejection(market, order.owner, order.terms):
        ledger.reject(order, reason)
        return
    order.priority = ledger.sequence()
    market.admit_in_turn(order)
    ledger.events.append(Accepted(ledger.state(order)))
    entry.begin(market, order)
