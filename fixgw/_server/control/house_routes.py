"""Orders, and what the house can do: trade, fill, cancel, bust and correct."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from fastapi import FastAPI

from fixgw._actions import Actions
from fixgw._fix.text import legible
from fixgw_core import Capacity, OrderType, Refused, Role, Terms
from fixgw_core.internal import Order, capacity_of, unknown_exec_id, unknown_order_id

from ..services.engine import Engine
from ..services.gateway import Gateway
from ..session.ids import comp_id_of
from . import rows
from .action_routes import handles
from .paging import After, Limit, Page, page


def add(app: FastAPI, gateway: Gateway) -> None:
    house, engine = gateway.house, gateway.engine

    find = partial(find_order, engine)

    @app.get("/api/orders")
    async def orders(
        after: After = 0,
        limit: Limit = 1000,
        session: str | None = None,
        cl_ord_id: str | None = None,
        firm: str | None = None,
        latest: bool = False,
    ) -> Page[rows.OrderRow]:
        """Live and finished orders, by OrderID. `cl_ord_id` may be any that an order has had.

        `latest` leaves out an order whose ClOrdID its session and firm have since used again.
        """
        found: Iterable[Order] = engine.exchange.orders(after)
        if session is not None:
            found = (order for order in found if legible(comp_id_of(order.owner)) == session)
        if cl_ord_id is not None:
            found = (order for order in found if cl_ord_id in map(legible, order.cl_ord_ids))
        if firm is not None:
            found = (order for order in found if legible(order.firm) == firm)
        if latest:
            found = filter(partial(_is_latest, engine, cl_ord_id), found)
        return page(((order.id, order) for order in found), limit, lambda _, o: rows.order(o))

    @app.get("/api/orders/{order_id}")
    async def order(order_id: str) -> rows.OrderRow:
        return rows.order(find(order_id))

    @handles(
        app,
        Actions.house_order,
        price="Without one, it is a market order",
        display="The displayed size of a reserve order",
    )
    async def house_order(role: Role, capacity: Capacity | None, **terms: Any) -> rows.OrderRow:
        """Enters an order for the house, under the same rules as a client's."""
        kind = OrderType.MARKET if terms["price"] is None else OrderType.LIMIT
        entered = Terms(type=kind, capacity=capacity or capacity_of(role), **terms)
        return rows.order(house.order(entered, role))

    @handles(app, Actions.house_quote)
    async def house_quote(
        symbol: str, bid: int | None, ask: int | None, bid_size: int, ask_size: int, role: Role
    ) -> list[rows.OrderRow]:
        return list(map(rows.order, house.quote(symbol, bid, ask, (bid_size, ask_size), role)))

    @handles(
        app,
        Actions.fill,
        quantity="The default is all that is left",
        price="The default is the order's own",
    )
    async def fill(order_id: str, quantity: int | None, price: int | None) -> rows.TradeRow:
        """The house takes the other side, in any phase."""
        return rows.trade(house.fill(find(order_id).id, quantity, price))

    @handles(app, Actions.cancel)
    async def cancel(order_id: str) -> rows.OrderRow:
        return rows.order(house.cancel(find(order_id).id))

    @handles(app, Actions.bust)
    async def bust(exec_id: str) -> rows.TradeRow:
        """Takes a trade back from both sides. The quantity does not return to the book."""
        return rows.trade(house.bust(_exec_number(exec_id)))

    @handles(app, Actions.correct)
    async def correct(exec_id: str, quantity: int | None, price: int | None) -> rows.TradeRow:
        """Changes a trade's quantity or price, for both sides."""
        return rows.trade(house.correct(_exec_number(exec_id), quantity, price))


def _is_latest(engine: Engine, asked: str | None, order: Order) -> bool:
    name = next((each for each in order.cl_ord_ids if legible(each) == asked), order.cl_ord_id)
    holders = engine.exchange.orders_named(order.owner, name)
    return not order.cl_ord_ids or any(holder.id == order.id for holder in holders)


def find_order(engine: Engine, order_id: str) -> Order:
    if order := engine.exchange.order_by_id(id_number(order_id)):
        return order
    raise Refused(unknown_order_id(order_id))


def _exec_number(exec_id: str) -> int:
    if number := id_number(exec_id):
        return number
    raise Refused(unknown_exec_id(exec_id))


def id_number(text: str) -> int:
    """Text that is no ID of ours gives 0, which names nothing."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0
