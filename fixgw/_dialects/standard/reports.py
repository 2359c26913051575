"""Execution reports and cancel rejects. Each function gives a message's body."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from fixgw._fix.message import Fields
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field, timestamp
from fixgw._fix.versions import FIX42, FIX50SP2, Version
from fixgw_core import Liquidity, Reason, Status
from fixgw_core import events as e
from fixgw_core.internal import PendingKind, average_price, dollars

from . import codes
from .symbols import instrument
from .terms import ROUTE

_STATUS = {
    Status.NEW: "0",
    Status.PARTIALLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.REJECTED: "8",
    Status.EXPIRED: "C",
}
# Both the ExecType and the OrdStatus, which takes precedence over the order's own.
_PENDING = {PendingKind.NEW: "A", PendingKind.CANCEL: "6", PendingKind.REPLACE: "E"}
# LastLiquidityInd(851), whose 4 came with FIX 5.0, and the extended dialect's 9730.
_LIQUIDITY = {
    Liquidity.ADDED: ("1", "A"),
    Liquidity.REMOVED: ("2", "R"),
    Liquidity.ROUTED: ("3", "X"),
    Liquidity.AUCTION: ("4", "C"),
}


class Audience(Protocol):
    @property
    def version(self) -> Version: ...

    @property
    def extended(self) -> bool: ...


def _report(
    to: Audience,
    order: e.OrderState,
    exec_type: str,
    extra: str = "",
    *,
    route: str = "",
    status: str = "",
    transaction: str = "0",
) -> str:
    terms = order.terms
    own_route, account, named, fixed = terms.memo
    if to.version is FIX42:
        extra += f"20={transaction}\x01"
    if terms.price is not None:
        extra += f"44={dollars(terms.price)}\x01"
    if terms.quantity:
        extra += f"38={terms.quantity}\x01"
    if order.ranked is not None and to.extended:
        displayed = None if order.displayed is None else dollars(order.displayed)
        extra += field(9690, dollars(order.ranked)) + field(9691, displayed)
    if not status:
        status = _status(order) if order.pending else _STATUS[order.status]
    average = average_price(order.notional, order.filled) if order.filled else "0"
    return (
        f"{route or own_route}37={order.id}\x0111={order.cl_ord_id}\x0117={order.exec_id}\x01"
        f"150={exec_type}\x0139={status}\x01{account}{named}{fixed}{extra}"
        f"151={order.leaves}\x0114={order.filled}\x016={average}\x01"
        f"60={timestamp(order.time)}\x01"
    )


def _status(order: e.OrderState) -> str:
    return (
        _PENDING[order.pending.asked] if order.pending and order.leaves else _STATUS[order.status]
    )


def _accepted(to: Audience, event: e.Accepted, route: str) -> str:
    return _report(to, event.order, "0")


def _rejected(to: Audience, event: e.Rejected, route: str) -> str:
    why = field(103, codes.order_reject(event.reason, to.version)) + field(58, event.reason)
    return _report(to, event.order, "8", why, route=route)


def _filled(to: Audience, event: e.Filled, route: str) -> str:
    extra = (
        f"32={event.quantity}\x0131={dollars(event.price)}\x0112={dollars(event.fee)}\x0113=3\x01"
    )
    if event.venue:
        extra += field(30, event.venue)
    standard, extended = _LIQUIDITY[event.liquidity]
    if to.extended:
        extra += f"9730={extended}\x01"
    order = event.order
    # FIX's order state tables keep the pending status on even the last fill.
    status = _PENDING[order.pending.asked] if order.pending else ""
    if to.version is FIX42:
        return _report(to, order, _STATUS[order.status], extra, status=status)
    if standard != "4" or to.version is FIX50SP2:
        extra += f"851={standard}\x01"
    return _report(to, order, "F", extra, status=status)


def _amended(to: Audience, event: e.Amended, route: str) -> str:
    extra = f"19={event.exec_id}\x0132={event.quantity}\x0131={dollars(event.price)}\x01"
    extra += field(58, event.reason)
    if to.version is not FIX42:
        return _report(to, event.order, "H" if event.busted else "G", extra)
    exec_type = "2" if event.order.status is Status.FILLED else "1"
    return _report(to, event.order, exec_type, extra, transaction="1" if event.busted else "2")


def _deferred(to: Audience, event: e.Deferred, route: str) -> str:
    order = event.order
    assert order.pending
    asked = order.pending.asked
    original = "" if asked is PendingKind.NEW else f"41={order.cl_ord_id}\x01"
    order = replace(order, cl_ord_id=order.pending.cl_ord_id)
    return _report(to, order, _PENDING[asked], original, route=route)


def _cancelled(to: Audience, event: e.Cancelled, route: str) -> str:
    if event.reason:
        return _report(to, event.order, "4", field(58, event.reason))
    return _report(to, event.order, "4", f"41={event.orig_cl_ord_id}\x01", route=route)


def _expired(to: Audience, event: e.Expired, route: str) -> str:
    return _report(to, event.order, "C", field(58, event.reason))


def _replaced(to: Audience, event: e.Replaced, route: str) -> str:
    status = "5" if to.version is FIX42 and not event.order.filled else ""
    return _report(to, event.order, "5", f"41={event.orig_cl_ord_id}\x01", status=status)


def _reduced(to: Audience, event: e.Reduced, route: str) -> str:
    return _report(to, event.order, "D", "378=5\x01" + field(58, event.reason))


def _repriced(to: Audience, event: e.Repriced, route: str) -> str:
    return _report(to, event.order, "D", "378=3\x01" + field(58, event.reason))


# `route` is the header of the request in hand, for the reports that answer it.
EXECUTION_REPORTS: dict[type, Callable[[Audience, Any, str], str]] = {
    e.Accepted: _accepted,
    e.Rejected: _rejected,
    e.Filled: _filled,
    e.Cancelled: _cancelled,
    e.Expired: _expired,
    e.Replaced: _replaced,
    e.Reduced: _reduced,
    e.Repriced: _repriced,
    e.Deferred: _deferred,
    e.Amended: _amended,
}


def cancel_reject(to: Audience, event: e.CancelRefused, route: str, now: int) -> str:
    order = event.order
    if order is None:
        about = f"{route}37=NONE\x0139=8\x01"
    else:
        own_route, account, *_ = order.terms.memo
        about = f"{route or own_route}37={order.id}\x0139={_status(order)}\x01{account}"
    return (
        f"{about}11={event.cl_ord_id}\x0141={event.orig_cl_ord_id}\x01"
        f"434={2 if event.replace else 1}\x01"
        f"102={codes.cancel_reject(event.reason, to.version)}\x01"
        f"60={timestamp(now)}\x01{field(58, event.reason)}"
    )


def status(to: Audience, order: e.OrderState, why: Reason | None, route: str, extra: str) -> str:
    """FIX gives a status report the ExecID 0."""
    exec_type = _status(order) if to.version is FIX42 else "I"
    route = route or order.terms.memo[ROUTE]
    return _report(to, order, exec_type, extra + field(58, why), route=route, transaction="3")


def no_status(to: Audience, request: Fields, why: Reason, extra: str, now: int) -> str:
    """The status report for no order at all."""
    named = instrument(request, to.version).echo if "55" in request else "55=[N/A]\x01"
    kind = "20=3\x01150=8\x01" if to.version is FIX42 else "150=I\x01"
    return (
        f"{reply_route(request)}37=NONE\x01{field(11, request.get('11'))}17=0\x01{kind}39=8\x01"
        f"103={codes.order_reject(why, to.version)}\x01{named}54={request.get('54', '7')}\x01"
        f"{extra}151=0\x0114=0\x016=0\x0160={timestamp(now)}\x01{field(58, why)}"
    )


def mass_cancel_report(
    to: Audience, request: Fields, outcome: e.MassCancelled | Reason, now: int
) -> str:
    if isinstance(outcome, Reason):
        report_id, unknown = "NONE", {"1": 1, "2": 2}.get(request["530"], 0)
        result = f"531=0\x01532={unknown}\x01{field(58, outcome)}"
    else:
        report_id, result = str(outcome.id), f"531={request['530']}\x01533={outcome.count}\x01"
    named = instrument(request, to.version).echo if "55" in request else ""
    return (
        f"{reply_route(request)}11={request['11']}\x0137={report_id}\x01"
        f"{field(1369, report_id if to.version is FIX50SP2 else None)}"
        f"530={request['530']}\x01{result}"
        f"{named}{field(311, request.get('311'))}{field(54, request.get('54'))}"
        f"60={timestamp(now)}\x01"
    )


def business_reject(request: Fields, number: int, why: Reason, reference: str | None = None) -> str:
    return (
        f"{reply_route(request)}45={int(request['34'])}\x01372={request['35']}\x01"
        f"{field(379, reference)}380={number}\x01{field(58, why)}"
    )
