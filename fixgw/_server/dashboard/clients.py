"""The views of clients: their sessions, findings and orders."""

from collections.abc import Iterable
from itertools import chain, islice

from fixgw._fix.text import legible
from fixgw_core.internal import Order, Summaries, dollars_or_none

from ..control import rows
from ..services.gateway import Gateway
from ..session.ids import comp_id_of, is_client
from ..session.logon import Refusal
from ..session.session import Session
from .values import View, text

_SESSIONS = 50
_REFUSALS = 20
_FINDINGS = 50
_ORDERS = 100
_ORDERS_SEARCHED = 5_000


def sessions(gateway: Gateway) -> View:
    """Those that are logged on, then the latest refusal of each kind, then the rest."""
    listener = gateway.listener
    everyone = listener.sessions.values()
    on = [session for session in everyone if session.logged_on]
    off = islice((s for s in reversed(everyone) if not s.logged_on), max(_SESSIONS - len(on), 0))
    # A client that is refused tries again every few seconds.
    latest = {(*r.identity.values(), r.reason.code): r for r in listener.refusals}
    refusals = sorted(latest.values(), key=lambda refusal: -refusal.time)[:_REFUSALS]
    shown: list[Session | Refusal] = [*on[-_SESSIONS:], *refusals, *off]
    items = [rows.session(each, gateway.engine).model_dump() for each in shown]
    return {"items": items, "logged_on": len(on), "refused": len(listener.refusals)}


def findings(gateway: Gateway, seen: int) -> View:
    """Newest first, and only if there are any that the page has not seen."""
    kept = list(gateway.findings.after(0))
    total = kept[-1].id if kept else 0
    newest = kept[: -_FINDINGS - 1 : -1]
    items = None if total == seen else [rows.finding(each).model_dump() for each in newest]
    return {"items": items, "total": total}


def orders(gateway: Gateway, watch: Summaries, find: str, symbol: str | None) -> View:
    """Newest first: those on one book, or else clients' in any state."""
    found: Iterable[Order]
    if symbol is None:
        found = (o for o in watch.newest_orders(_ORDERS_SEARCHED) if is_client(o.owner))
    else:
        book = watch.book(symbol)
        found = islice(book.newest_orders(), _ORDERS_SEARCHED) if book else ()
    if find:
        wanted = find.casefold()
        found = chain(_named(gateway, find), (o for o in found if wanted in _words(o)))
    unique = {order.id: order for order in islice(found, _ORDERS)}
    return {"items": list(map(_order, unique.values()))}


def _named(gateway: Gateway, name: str) -> list[Order]:
    """However old they are."""
    exchange = gateway.engine.exchange
    number = int(name) if name.isascii() and name.isdigit() else 0
    owners = islice(reversed(gateway.listener.sessions), _SESSIONS)
    named = [order for owner in owners for order in exchange.orders_named(owner, name)]
    return [*filter(None, [exchange.order_by_id(number)]), *named]


def _words(order: Order) -> str:
    owner = comp_id_of(order.owner)
    words = owner, order.firm[:100], order.cl_ord_id[:100], order.terms.symbol[:100]
    return legible("\n".join(words)).casefold()


def _order(order: Order) -> View:
    return {
        "order_id": order.id,
        "session": text(comp_id_of(order.owner)),
        "firm": text(order.firm or None),
        "client": is_client(order.owner),
        "cl_ord_id": text(order.cl_ord_id),
        "symbol": text(order.terms.symbol),
        "side": order.terms.side,
        "status": order.status,
        "filled": order.filled,
        "leaves": order.leaves,
        "price": dollars_or_none(order.terms.price),
        "ranked": dollars_or_none(order.ranked),
        "displayed": dollars_or_none(order.displayed),
        "reason": text(order.reason),
    }
