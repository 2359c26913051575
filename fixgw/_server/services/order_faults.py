"""The faults that are done to a session's orders, rather than to its bytes."""

from fixgw._dialects.requests import Request
from fixgw_core import Code
from fixgw_core.commands import Cancel, Defer, Enter, HouseFill, Replace
from fixgw_core.events import Deferred, Filled
from fixgw_core.internal import SECOND, Order, because

from ..session.faults import Faults, Kind
from .engine import Engine


def submit_with_faults(
    engine: Engine, faults: Faults, command: Enter | Cancel | Replace, request: Request
) -> None:
    """A fault is spent only on a request that it can act on."""
    if isinstance(command, Enter):
        if faults.spend(Kind.REJECT):
            command.rejection = because(Code.FAULT, "the operator injected a reject")
    elif Kind.CANCEL_RACE in faults and _lose_race(engine, command):
        faults.spend(Kind.CANCEL_RACE)
    if Kind.PENDING not in faults:
        engine.submit(command, request)
        return
    period = round(faults[Kind.PENDING].seconds * SECOND)
    if any(isinstance(e, Deferred) for e in engine.submit(Defer(command, period), request)):
        faults.spend(Kind.PENDING)
        # A wait of no time ends now, and not at whatever command comes next.
        engine.catch_up()


def _lose_race(engine: Engine, command: Cancel | Replace) -> bool:
    exchange = engine.catch_up()
    order = exchange.order(command.owner, command.orig_cl_ord_id, command.firm, command.order_id)
    if not isinstance(order, Order) or order.pending:
        return False
    firms = command.firm, order.firm
    if any(exchange.order_using(command.owner, command.cl_ord_id, firm) for firm in firms):
        return False
    current = order.cl_ord_id == command.orig_cl_ord_id
    return current and any(isinstance(e, Filled) for e in engine.submit(HouseFill(order.id)))
