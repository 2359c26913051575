"""`fixgw ctl`'s commands for orders and trades."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from .remote import Remote, path_of

OrderId = Annotated[str, typer.Argument(help="The OrderID(37); `fixgw ctl orders` lists them.")]
ExecId = Annotated[str, typer.Argument(help="The ExecID(17) of either side's fill.")]
Symbol = Annotated[str, typer.Argument(help="A listed symbol.")]
Size = Annotated[int | None, typer.Option(help="The default is 100.")]

_ORDERS = "order_id session cl_ord_id symbol side status quantity filled leaves limit reason"
TRADES = "id time symbol quantity price buyer seller exec_id busted"


def _orders(
    context: typer.Context,
    session: Annotated[str | None, typer.Option(help="Only this SenderCompID's.")] = None,
    last: Annotated[int, typer.Option(min=0, help="How many of the newest; 0 is all.")] = 50,
) -> None:
    """Show live and finished orders."""
    remote: Remote = context.obj
    remote.show(remote.newest("/api/orders", last, session=session), _ORDERS)


def _house_order(
    context: typer.Context,
    side: Annotated[str, typer.Argument(help="buy, sell, short or short_exempt.")],
    quantity: Annotated[int, typer.Argument(help="Shares or contracts.")],
    symbol: Symbol,
    price: Annotated[str | None, typer.Argument(help="Leave it out for a market order.")] = None,
    time_in_force: Annotated[
        str | None, typer.Option(help="day (the default), gtc, ioc, fok, opening or close.")
    ] = None,
    capacity: Annotated[
        str | None,
        typer.Option(help="customer, professional, firm, broker_dealer or market_maker."),
    ] = None,
    role: Annotated[str | None, typer.Option(help="broker (the default), mm or dmm.")] = None,
    post_only: Annotated[bool, typer.Option("--post-only", help="It may not take.")] = False,
    display: Annotated[int | None, typer.Option(help="Show only this much at a time.")] = None,
) -> None:
    """Enter an order for the house, for clients to trade against."""
    remote: Remote = context.obj
    terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
    handling = {"time_in_force": time_in_force, "capacity": capacity, "role": role}
    row = remote.post("/api/orders", post_only=post_only, display=display, **terms, **handling)
    remote.show_row(row, _ORDERS)


def _house_quote(
    context: typer.Context,
    symbol: Symbol,
    bid: Annotated[str | None, typer.Option(help="Leave it out for no bid.")] = None,
    ask: Annotated[str | None, typer.Option(help="Leave it out for no offer.")] = None,
    bid_size: Size = None,
    ask_size: Size = None,
    role: Annotated[str | None, typer.Option(help="mm (the default), lmm, plmm or dmm.")] = None,
) -> None:
    """Replace the house's quote on this exchange."""
    remote: Remote = context.obj
    sides = {"bid": bid, "ask": ask, "bid_size": bid_size, "ask_size": ask_size}
    remote.show(remote.post("/api/quotes", symbol=symbol, role=role, **sides), _ORDERS)


def _fill(
    context: typer.Context,
    order_id: OrderId,
    quantity: Annotated[int | None, typer.Option(help="The default is all that is left.")] = None,
    price: Annotated[str | None, typer.Option(help="The default is the order's own.")] = None,
) -> None:
    """Fill an order against the house."""
    _trade(context, f"{path_of(order_id, 'orders')}/fill", quantity=quantity, price=price)


def _cancel(context: typer.Context, order_id: OrderId) -> None:
    """Cancel an order, unasked."""
    remote: Remote = context.obj
    remote.show_row(remote.post(f"{path_of(order_id, 'orders')}/cancel"), _ORDERS)


def _bust(context: typer.Context, exec_id: ExecId) -> None:
    """Take a trade back."""
    _trade(context, f"{path_of(exec_id, 'trades')}/bust")


def _correct(
    context: typer.Context,
    exec_id: ExecId,
    quantity: Annotated[int | None, typer.Option(help="The new quantity.")] = None,
    price: Annotated[str | None, typer.Option(help="The new price.")] = None,
) -> None:
    """Change a trade's quantity or price."""
    _trade(context, f"{path_of(exec_id, 'trades')}/correct", quantity=quantity, price=price)


def _trade(context: typer.Context, path: str, **body: Any) -> None:
    remote: Remote = context.obj
    remote.show_row(remote.post(path, **body), TRADES)


COMMANDS: dict[str, Callable[..., None]] = {
    "orders": _orders,
    "order": _house_order,
    "make": _house_quote,
    "fill": _fill,
    "cancel": _cancel,
    "bust": _bust,
    "correct": _correct,
}
