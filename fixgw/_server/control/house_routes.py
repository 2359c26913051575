"""Orders, and what the house can do: trade, fill, cancel, bust and correct."""

from collections.abc import Iterable

from fastapi import FastAPI

from fixgw._fix.text import legible
from fixgw_core import OrderType, Refused, Terms
from fixgw_core.internal import Order, capacity_of, unknown_exec_id, unknown_order_id

from ..services.gateway import Gateway
from ..session.session import comp_id_of
from . import models as m
from . import rows
from .paging import After, Limit, page


def add(app: FastAPI, gateway: Gateway) -> None:
    house, engine = gateway.house, gateway.engine

    def find(order_id: str) -> Order:
        order = engine.exchange.order_by_id(_number(order_id))
        if order is None:
            raise Refused(unknown_order_id(order_id))
        return order

    def exec_number(exec_id: str) -> int:
        if not _number(exec_id):
            raise Refused(unknown_exec_id(exec_id))
        return _number(exec_id)

    @app.get("/api/orders")
    async def orders(
        after: After = 0,
        limit: Limit = 1000,
        session: str | None = None,
        cl_ord_id: str | None = None,
    ) -> m.Page[m.OrderRow]:
        """Live and finished orders, by OrderID. `cl_ord_id` may be any that an order has had."""
        found: Iterable[Order] = engine.exchange.orders(after)
        if session is not None:
            found = (order for order in found if legible(comp_id_of(order.owner)) == session)
        if cl_ord_id is not None:
            found = (order for order in found if cl_ord_id in map(legible, order.cl_ord_ids))
        return page(((order.id, order) for order in found), limit, lambda _, o: rows.order(o))

    @app.get("/api/orders/{order_id}")
    async def order(order_id: str) -> m.OrderRow:
        return rows.order(find(order_id))

    @app.post("/api/orders")
    async def house_order(body: m.HouseOrderBody) -> m.OrderRow:
        """Enters an order for the house, under the same rules as a client's."""
        terms = Terms(
            body.symbol,
            body.side,
            body.quantity,
            body.price,
            OrderType.MARKET if body.price is None else OrderType.LIMIT,
            body.time_in_force,
            body.capacity or capacity_of(body.role),
            display=body.display,
            post_only=body.post_only,
        )
        return rows.order(house.order(terms, body.role))

    @app.post("/api/quotes")
    async def house_quote(body: m.HouseQuoteBody) -> list[m.OrderRow]:
        """Replaces the house's quote in that role, and gives the sides that are left standing."""
        sizes = body.bid_size, body.ask_size
        return list(map(rows.order, house.quote(body.symbol, body.bid, body.ask, sizes, body.role)))

    @app.post("/api/orders/{order_id}/fill")
    async def fill(order_id: str, body: m.FillBody | None = None) -> m.TradeRow:
        """The house takes the other side, in any phase."""
        body = body or m.FillBody(quantity=None, price=None)
        return rows.trade(house.fill(find(order_id).id, body.quantity, body.price))

    @app.post("/api/orders/{order_id}/cancel")
    async def cancel(order_id: str) -> m.OrderRow:
        """The order's owner gets a cancel that it did not ask for."""
        return rows.order(house.cancel(find(order_id).id))

    @app.post("/api/trades/{exec_id}/bust")
    async def bust(exec_id: str) -> m.TradeRow:
        """Takes a trade back from both sides. The quantity does not return to the book."""
        return rows.trade(house.bust(exec_number(exec_id)))

    @app.post("/api/trades/{exec_id}/correct")
    async def correct(exec_id: str, body: m.CorrectBody) -> m.TradeRow:
        """Changes a trade's quantity or price, for both sides."""
        return rows.trade(house.correct(exec_number(exec_id), body.quantity, body.price))


def _number(text: str) -> int:
    """0, which names nothing, for what is not an ID of ours."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else 0
