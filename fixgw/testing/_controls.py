"""The handle's calls to the control API. Each returns once its FIX reports are on their way."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any, Literal
from urllib.parse import quote

from ._control_client import ControlClient
from ._errors import Refused, is_users_failure
from ._message import Message
from ._rows import Finding, Instrument, Order, Session, Trade, row

Price = str | int | float | Decimal
FaultKind = Literal[
    "disconnect",
    "logout",
    "silence",
    "drop",
    "garble",
    "duplicate",
    "delay",
    "fragment",
    "reject",
    "pending",
    "cancel_race",
]

__tracebackhide__ = is_users_failure


def _part(name: object) -> str:
    return quote(str(name), safe="")


class Controls:
    _control: ControlClient

    def call(self, method: str, path: str, body: Mapping[str, object] | None = None) -> Any:
        """Any route of the control API, for what has no method here."""
        return self._control.call(method, path, body)

    # The clock.

    @property
    def now(self) -> datetime:
        """The exchange's time, in New York."""
        return datetime.fromisoformat(self._control.get("/api/clock")["now"])

    def set_clock(self, to: str | time | datetime) -> None:
        """Moves forwards to a New York time such as "09:30", firing every timer on the way."""
        self._control.post("/api/clock", set=to)

    def advance(self, seconds: float | Decimal | timedelta) -> None:
        span = seconds.total_seconds() if isinstance(seconds, timedelta) else seconds
        self._control.post("/api/clock", advance=span)

    # Instruments and phases. An underlying stands for all of its series.

    def add_instrument(
        self,
        symbol: str,
        *,
        rulebook: str | None = None,
        tick: Price | None = None,
        previous_close: Price | None = None,
        kind: str | None = None,
        scheduled: bool | None = None,
    ) -> Instrument:
        keys = {"rulebook": rulebook, "tick": tick, "previous_close": previous_close}
        added = self._control.post(
            "/api/instruments", symbol=symbol, kind=kind, scheduled=scheduled, **keys
        )
        return row(Instrument, added)

    def halt(self, symbol: str, *, regulatory: bool = True) -> None:
        self._operate(symbol, "halt", regulatory=regulatory)

    def resume(self, symbol: str) -> None:
        """Lifts a halt, by the rulebook's reopening."""
        self._operate(symbol, "resume")

    def queue(self, symbol: str) -> None:
        self._operate(symbol, "queue")

    def open(self, symbol: str, price: Price | None = None) -> None:
        """Opens now, skipping triggers and quote-width checks."""
        self._operate(symbol, "open", price=price)

    def close(self, symbol: str, price: Price | None = None) -> None:
        """Runs the closing auction, and expires day orders."""
        self._operate(symbol, "close", price=price)

    # The away market.

    def away_quote(
        self,
        symbol: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        bid_size: int | None = None,
        ask_size: int | None = None,
        market: str | None = None,
    ) -> None:
        """Replaces the other venues' best quote. None is no price, and sizes default to 100."""
        more = {"bid_size": bid_size, "ask_size": ask_size, "market": market}
        self._control.post(f"/api/market/{_part(symbol)}/quote", bid=bid, ask=ask, **more)

    def away_trade(self, symbol: str, price: Price) -> None:
        self._control.post(f"/api/market/{_part(symbol)}/trade", price=price)

    # One client's session.

    def fault(self, comp_id: str, kind: FaultKind, *, count: int = 1, seconds: float = 1) -> None:
        path = f"/api/sessions/{_part(comp_id)}/faults"
        self._control.post(path, kind=kind, count=count, seconds=seconds)

    def set_sequence(
        self, comp_id: str, *, next_in: int | None = None, next_out: int | None = None
    ) -> None:
        """Sets the numbers that the exchange expects and sends next, without telling the client."""
        path = f"/api/sessions/{_part(comp_id)}/sequence"
        self._control.post(path, next_in=next_in, next_out=next_out)

    def reengage(self, comp_id: str, underlying: str | None = None) -> None:
        """Lets a market maker quote again after a risk limit."""
        self._control.post(f"/api/sessions/{_part(comp_id)}/reengage", underlying=underlying)

    # The house.

    def house_order(
        self,
        symbol: str,
        side: str,
        quantity: int,
        price: Price | None = None,
        *,
        time_in_force: str | None = None,
        capacity: str | None = None,
        role: str | None = None,
        post_only: bool | None = None,
        display: int | None = None,
    ) -> Order:
        """An order to trade against. Without a price it is a market order."""
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
        handling = {"time_in_force": time_in_force, "post_only": post_only, "display": display}
        entered = self._control.post(
            "/api/orders", capacity=capacity, role=role, **terms, **handling
        )
        return row(Order, entered)

    def house_quote(
        self,
        symbol: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        bid_size: int | None = None,
        ask_size: int | None = None,
        role: str | None = None,
    ) -> list[Order]:
        """Replaces the house's quote in that role, and gives the sides that are left standing."""
        more = {"bid_size": bid_size, "ask_size": ask_size, "role": role}
        sides = self._control.post("/api/quotes", symbol=symbol, bid=bid, ask=ask, **more)
        return [row(Order, side) for side in sides]

    def fill(
        self, order: Order | Message | str, quantity: int | None = None, price: Price | None = None
    ) -> Trade:
        """`order` is a row, any message about the order, or its OrderID."""
        path = f"/api/orders/{self._order_id(order)}/fill"
        return row(Trade, self._control.post(path, quantity=quantity, price=price))

    def cancel(self, order: Order | Message | str) -> Order:
        """The order's owner gets a cancel that it did not ask for."""
        return row(Order, self._control.post(f"/api/orders/{self._order_id(order)}/cancel"))

    def bust(self, trade: Trade | Message | str) -> Trade:
        """`trade` is a row, a fill's execution report, or its ExecID."""
        return row(Trade, self._control.post(f"/api/trades/{_exec_id(trade)}/bust"))

    def correct(
        self, trade: Trade | Message | str, quantity: int | None = None, price: Price | None = None
    ) -> Trade:
        path = f"/api/trades/{_exec_id(trade)}/correct"
        return row(Trade, self._control.post(path, quantity=quantity, price=price))

    # State.

    def instrument(self, symbol: str) -> Instrument:
        return row(Instrument, self._control.get(f"/api/instruments/{_part(symbol)}"))

    def orders(self, session: str | None = None) -> list[Order]:
        """Live and finished orders, oldest first."""
        return [row(Order, each) for each in self._control.pages("/api/orders", session=session)]

    def order(self, cl_ord_id: str, session: str | None = None) -> Order:
        """By any ClOrdID that it has had."""
        found = list(self._control.pages("/api/orders", session=session, cl_ord_id=cl_ord_id))
        if len(found) == 1:
            return row(Order, found[0])
        if not found:
            whose = f"{session} has" if session else "there is"
            raise Refused(f"{whose} no order with the ClOrdID {cl_ord_id}", "UNKNOWN_ORDER")
        owners = ", ".join(f"{each['session']} (OrderID {each['order_id']})" for each in found)
        raise Refused(f"{len(found)} orders have the ClOrdID {cl_ord_id}: {owners}; say whose")

    def trades(self, symbol: str | None = None) -> list[Trade]:
        return [row(Trade, each) for each in self._control.pages("/api/trades", symbol=symbol)]

    def sessions(self) -> list[Session]:
        """Sessions, and then refused logons."""
        return [row(Session, each) for each in self._control.pages("/api/sessions")]

    def findings(self, session: str | None = None) -> list[Finding]:
        """Clients' mistakes so far. A correct client has none."""
        found = list(self._control.pages("/api/findings", session=session))
        # A slip in the name must not pass for a clean record.
        if session and not found and all(each.comp_id != session for each in self.sessions()):
            raise Refused(f"no session has logged on as {session}", "UNKNOWN_SESSION")
        return [row(Finding, each) for each in found]

    def _operate(self, symbol: str, action: str, **body: object) -> None:
        self._control.post(f"/api/instruments/{_part(symbol)}/{action}", **body)

    def _order_id(self, order: Order | Message | str) -> str:
        if isinstance(order, Message):
            if not order.from_client:
                return _part(order[37])
            order = self.order(order.get(41) or order[11], order.session or None)
        return _part(order.order_id if isinstance(order, Order) else order)


def _exec_id(trade: Trade | Message | str) -> str:
    if isinstance(trade, Message):
        return _part(trade[17])
    return _part(trade.exec_id if isinstance(trade, Trade) else trade)
