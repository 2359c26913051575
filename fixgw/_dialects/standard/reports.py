"""Writes execution reports and cancel rejects."""

from dataclasses import replace
from typing import Final

from fixgw._fix.message import NO_MESSAGE, Message
from fixgw._fix.text import field, timestamp
from fixgw_core import Liquidity, Reason, Status
from fixgw_core import events as e
from fixgw_core.internal import PendingKind, average_price, dollars

from ..dialect import Counterparty, Outbound
from ..replies import DropCopy, ExecutionEvent, OrderStatus
from . import codes
from .echo import Written, pick, written
from .routing import reply_route
from .symbols import as_asked
from .terms import write_terms

_STATUS: Final = {
    Status.NEW: "0",
    Status.PARTIALLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.REJECTED: "8",
    Status.EXPIRED: "C",
}
# Both the ExecType and the OrdStatus, which takes precedence over the order's own.
_PENDING: Final = {PendingKind.NEW: "A", PendingKind.CANCEL: "6", PendingKind.REPLACE: "E"}
# LastLiquidityInd(851).
_LIQUIDITY: Final = {
    Liquidity.ADDED: "1",
    Liquidity.REMOVED: "2",
    Liquidity.ROUTED: "3",
    Liquidity.AUCTION: "4",
}


def order_id(order: e.OrderState) -> str:
    return str(order.id)


def write_execution(to: Counterparty, event: ExecutionEvent, asked: Message, now: int) -> Outbound:
    """A report goes where the order came from, unless it answers a request of its own."""
    if isinstance(event, e.Accepted):
        body = _report(to, event.order, "0")
    elif isinstance(event, e.Filled):
        body = _filled(to, event)
    elif isinstance(event, e.Cancelled) and event.reason:
        body = _report(to, event.order, "4", to.text(event.reason))
    elif isinstance(event, e.Cancelled):
        body = _report(to, event.order, "4", f"41={event.orig_cl_ord_id}\x01", asked=asked)
    elif isinstance(event, e.Replaced):
        status = "5" if _has_trans_type(to) and not event.order.filled else ""
        body = _report(to, event.order, "5", f"41={event.orig_cl_ord_id}\x01", status=status)
    elif isinstance(event, e.Rejected):
        why = field(103, codes.order_reject(event.reason, to.stock)) + to.text(event.reason)
        body = _report(to, event.order, "8", why, asked=asked)
    elif isinstance(event, e.Expired):
        body = _report(to, event.order, "C", to.text(event.reason))
    elif isinstance(event, e.Reduced):
        body = _report(to, event.order, "D", "378=5\x01" + to.text(event.reason))
    elif isinstance(event, e.Repriced):
        body = _report(to, event.order, "D", "378=3\x01" + to.text(event.reason))
    elif isinstance(event, e.Deferred):
        body = _pending(to, event.order, asked)
    else:
        body = _amended(to, event)
    return [("8", body)]


def write_copy(to: Counterparty, copy: DropCopy, asked: Message, now: int) -> Outbound:
    """It names the order's session in OnBehalfOfCompID(115), and the instrument as it is listed."""
    order = copy.event.order
    assert order
    marks = (("128", copy.comp_id), ("109", copy.comp_id), ("797", "Y"))
    echo = (*pick(dict(order.terms.echo), ("1",)), ("55", order.terms.symbol), *marks)
    event = replace(copy.event, order=replace(order, terms=replace(order.terms, echo=echo)))
    if asked is not NO_MESSAGE:
        asked = Message(asked.type, asked.fields | {"128": copy.comp_id}, "", b"", plain=True)
    return to.write(event, asked, now)


def write_status(to: Counterparty, reply: OrderStatus, asked: Message, now: int) -> Outbound:
    if reply.total is None:
        about = to.optional("8", "790", asked.fields.get("790"))
    else:
        counts = {"584": asked.fields["584"], "911": reply.total, "912": "NY"[reply.last]}
        about = "".join([to.optional("8", tag, value) for tag, value in counts.items()])
    if reply.order is None:
        assert reply.reason
        return [("8", _no_status(to, asked, reply.reason, about, now))]
    exec_type = _status(reply.order) if _has_trans_type(to) else "I"
    about += to.text(reply.reason)
    return [("8", _report(to, reply.order, exec_type, about, asked=asked, trans_type="3"))]


def write_cancel_reject(
    to: Counterparty, event: e.CancelRefused, asked: Message, now: int
) -> Outbound:
    order, route = event.order, reply_route(asked.fields)
    if order is None:
        about = f"{route}37=NONE\x0139=8\x01"
    else:
        echo: Written = written(order.terms.echo, to.stock)
        about = f"{route or echo.route}37={to.dialect.order_id(order)}\x01"
        about += f"39={_status(order)}\x01{echo.account}"
    body = (
        f"{about}11={event.cl_ord_id}\x0141={event.orig_cl_ord_id}\x01"
        f"434={2 if event.replace else 1}\x01102={codes.cancel_reject(event.reason, to.stock)}\x01"
        f"60={timestamp(now)}\x01{to.text(event.reason)}"
    )
    return [("9", body)]


def _has_trans_type(to: Counterparty) -> bool:
    """Until ExecTransType(20) was dropped, ExecType had no value for a trade, status or bust."""
    return to.stock.has("8", "20")


def _report(
    to: Counterparty,
    order: e.OrderState,
    exec_type: str,
    extra: str = "",
    *,
    asked: Message = NO_MESSAGE,
    status: str = "",
    trans_type: str = "0",
) -> str:
    terms, dialect = order.terms, to.dialect
    echo: Written = written(terms.echo, to.stock)
    route = (asked is not NO_MESSAGE and reply_route(asked.fields)) or echo.route
    if _has_trans_type(to):
        # Such a version has LastShares and LastPx on every report.
        traded = "" if extra.startswith(("32=", "19=")) else "32=0\x0131=0\x01"
        extra += f"{traded}20={trans_type}\x01"
    if terms.price is not None:
        extra += f"44={dollars(terms.price)}\x01"
    if terms.quantity:
        extra += f"38={terms.quantity}\x01"
    average = average_price(order.notional, order.filled) if order.filled else "0"
    return (
        f"{route}37={dialect.order_id(order)}\x0111={order.cl_ord_id}\x01"
        f"17={dialect.exec_id(order.exec_id)}\x01150={exec_type}\x01"
        f"39={status or _status(order)}\x01{echo.account}{echo.instrument}"
        f"{echo.as_sent or write_terms(terms, echo, to.stock)}"
        f"{echo.references}{extra}{dialect.order_fields(order)}"
        f"151={order.leaves}\x0114={order.filled}\x016={average}\x0160={timestamp(order.time)}\x01"
        f"{echo.parties}"
    )


def _status(order: e.OrderState) -> str:
    return (
        _PENDING[order.pending.asked] if order.pending and order.leaves else _STATUS[order.status]
    )


def _filled(to: Counterparty, fill: e.Filled) -> str:
    order, liquidity = fill.order, _LIQUIDITY[fill.liquidity]
    extra = (
        f"32={fill.quantity}\x0131={dollars(fill.price)}\x0112={dollars(fill.fee)}\x0113=3\x01"
        f"{field(30, fill.venue)}{to.dialect.fill_fields(fill)}"
    )
    if to.stock.allows("851", liquidity):
        extra += f"851={liquidity}\x01"
    exec_type = _STATUS[order.status] if _has_trans_type(to) else "F"
    # FIX's order state tables keep the pending status on even the last fill.
    status = _PENDING[order.pending.asked] if order.pending else ""
    return _report(to, order, exec_type, extra, status=status)


def _amended(to: Counterparty, event: e.Amended) -> str:
    extra = (
        f"19={to.dialect.exec_id(event.exec_id)}\x0132={event.quantity}\x01"
        f"31={dollars(event.price)}\x01{to.text(event.reason)}"
    )
    if not _has_trans_type(to):
        return _report(to, event.order, "H" if event.busted else "G", extra)
    exec_type = "2" if event.order.status is Status.FILLED else "1"
    return _report(to, event.order, exec_type, extra, trans_type="1" if event.busted else "2")


def _pending(to: Counterparty, order: e.OrderState, asked: Message) -> str:
    assert order.pending
    kind = order.pending.asked
    original = "" if kind is PendingKind.NEW else f"41={order.cl_ord_id}\x01"
    order = replace(order, cl_ord_id=order.pending.cl_ord_id)
    return _report(to, order, _PENDING[kind], original, asked=asked)


def _no_status(to: Counterparty, asked: Message, why: Reason, about: str, now: int) -> str:
    """The status report for no order at all. FIX gives any status report the ExecID 0."""
    fields = asked.fields
    kind = "20=3\x01150=8\x01" if _has_trans_type(to) else "150=I\x01"
    named = as_asked(fields, to.stock) or "55=[N/A]\x01"
    return (
        f"{reply_route(fields)}37=NONE\x01{field(11, fields.get('11'))}17=0\x01{kind}39=8\x01"
        f"103={codes.order_reject(why, to.stock)}\x01{named}54={fields.get('54', '7')}\x01"
        f"{about}151=0\x0114=0\x016=0\x0160={timestamp(now)}\x01{to.text(why)}"
    )
