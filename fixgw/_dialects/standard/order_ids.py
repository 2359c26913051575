"""Reads which order a request is about, and whether the request is a repeat."""

from fixgw._fix.message import Message
from fixgw_core import Reason
from fixgw_core.internal import Order

from ..dialect import Counterparty, Lookup
from ..requests import NamedOrder, OrderStatusRequest, Request
from . import values


def read_target(client: Counterparty, message: Message, lookup: Lookup, tag: str) -> NamedOrder:
    """By the ClOrdID in `tag`, or without that by the OrderID."""
    fields = message.fields
    firm = fields.get("115", "")
    order_id = (client.dialect.order_number(fields["37"]) or 0) if "37" in fields else 0
    if tag in fields or "37" not in fields:
        return values.required(fields, tag), firm, order_id
    order = lookup.order_by_id(order_id)
    # A quote's ID is no ClOrdID, and one of the session's orders may have the same.
    if order and order.owner == client.owner and order.cl_ord_ids and firm in ("", order.firm):
        return order.cl_ord_id, firm, order_id
    return f"[OrderID {fields['37']}]", firm, 0


def repeated_entry(
    client: Counterparty, message: Message, lookup: Lookup, cl_ord_ids: list[str]
) -> Request | None:
    """A request that is marked PossResend(97), and that we have had, asks only for status."""
    if message.fields.get("97") != "Y":
        return None
    firms = [message.fields.get("115", "")]
    known = [had for name in cl_ord_ids for had in _had(client, message, lookup, name, firms)]
    return OrderStatusRequest(message, client.owner, known) if known else None


def repeated_amendment(
    client: Counterparty,
    message: Message,
    lookup: Lookup,
    target: NamedOrder,
    order: Order | Reason,
) -> Request | None:
    """A cancel or replace that names no firm has left its ClOrdID in its order's firm."""
    if message.fields.get("97") != "Y":
        return None
    cl_ord_id, firms = message.fields["11"], [target[1]]
    if not target[1]:
        # By now its target may name several orders, or another.
        named = lookup.orders_named(client.owner, cl_ord_id)
        firms = [each.firm for each in named if each.has_had(target[0])] + firms
    if isinstance(order, Order):
        firms.append(order.firm)
    known = _had(client, message, lookup, cl_ord_id, firms)
    return OrderStatusRequest(message, client.owner, known) if known else None


def _had(
    client: Counterparty, message: Message, lookup: Lookup, cl_ord_id: str, firms: list[str]
) -> list[NamedOrder]:
    """The order that has the ClOrdID in the first of these firms to have used it, if any."""
    # A message whose very number we have had is no new request, though its ID is free again.
    earlier = lookup.orders_named(client.owner, cl_ord_id) if message.number_was_had else []
    for firm in firms:
        order = lookup.order_using(client.owner, cl_ord_id, firm)
        for each in [order] if order else earlier:
            if each.firm == firm:
                return [(cl_ord_id, firm, each.id)]
    return []
