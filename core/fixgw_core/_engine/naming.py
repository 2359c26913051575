"""Which order a request means, and why a ClOrdID names none or cannot be used."""

from typing import Final

from .._model.order import Order
from .._model.reasons import Code, Reason, because
from .ledger import Ledger

_FIRMS_SHOWN: Final = 3


def find(ledger: Ledger, owner: str, cl_ord_id: str, firm: str, order_id: int) -> Order | Reason:
    """A request that names no firm may mean any firm's order. An OrderID tells those apart."""
    order = ledger.order(order_id) if order_id else None
    if order and order.owner == owner and firm in ("", order.firm) and order.has_had(cl_ord_id):
        return order
    order = ledger.latest(owner, cl_ord_id, firm)
    if order and (firm or ledger.is_current(order)):
        return order
    found = [] if firm else ledger.latest_of_each_firm(owner, cl_ord_id)
    current = [each for each in found if ledger.is_current(each)]
    if order and not current:
        return order
    found = current or found
    if len(found) > 1:
        return _ambiguous(cl_ord_id, sorted([each.firm for each in found]))
    return found[0] if found else unknown_order(cl_ord_id, firm)


def in_use(cl_ord_id: str, firm: str) -> Reason:
    whose, facts = _for(firm)
    template = "this session has already used the ClOrdID {cl_ord_id}" + whose
    template += "; each request needs a new one"
    return because(Code.DUPLICATE_ORDER, template, cl_ord_id=cl_ord_id, **facts)


def unknown_order(cl_ord_id: str, firm: str) -> Reason:
    whose, facts = _for(firm)
    template = "this session has no order {cl_ord_id}" + whose
    return because(Code.UNKNOWN_ORDER, template, cl_ord_id=cl_ord_id, **facts)


def _for(firm: str) -> tuple[str, dict[str, str]]:
    return (" for {firm}", {"firm": firm}) if firm else ("", {})


def _ambiguous(cl_ord_id: str, firms: list[str]) -> Reason:
    shown = ", ".join(firms[:_FIRMS_SHOWN]) + (", ..." if len(firms) > _FIRMS_SHOWN else "")
    template = "{count} firms have an order {cl_ord_id} ({firms})"
    facts = {"count": str(len(firms)), "cl_ord_id": cl_ord_id, "firms": shown}
    return because(Code.AMBIGUOUS_ORDER, template, **facts)
