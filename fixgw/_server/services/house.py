"""The house: the operator's own orders and quotes, and its hand in clients' orders and trades."""

from fixgw_core import Member, Reason, Refused, Role, Side, Terms
from fixgw_core import commands as c
from fixgw_core import events as e
from fixgw_core.internal import HOUSE, Order, Origin, Trade, canonical, capacity_of

from .engine import Engine


class House:
    """Each call raises `Refused`, or returns with its reports on their way."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def order(self, terms: Terms, role: Role = Role.BROKER) -> Order:
        owner, exchange = self._admit(role), self._engine.exchange
        terms.symbol = canonical(terms.symbol)
        cl_ord_id = f"H{exchange.next_order_id}"
        for event in self._engine.operate(c.Enter(owner, cl_ord_id, terms)):
            if isinstance(event, e.Rejected) and event.order.owner == owner:
                raise Refused(event.reason)
        order = exchange.order(owner, cl_ord_id)
        assert not isinstance(order, Reason)
        return order

    def quote(
        self,
        symbol: str,
        bid: int | None,
        ask: int | None,
        sizes: tuple[int, int] = (100, 100),
        role: Role = Role.MM,
    ) -> list[Order]:
        """Replaces the role's last quote, and gives the sides that are left standing."""
        owner, exchange, symbol = self._admit(role), self._engine.exchange, canonical(symbol)
        buy, sell = (
            None if price is None else Terms(symbol, side, size, price, capacity=capacity_of(role))
            for side, price, size in zip((Side.BUY, Side.SELL), (bid, ask), sizes, strict=True)
        )
        # The house has no use for a risk limit that it would have to lift by hand.
        self._engine.submit(c.Reengage(owner))
        command = c.EnterQuotes(owner, f"H{exchange.next_order_id}", (c.Quote(symbol, buy, sell),))
        for event in self._engine.operate(command):
            if isinstance(event, e.QuotesAnswered) and event.rejections[0]:
                raise Refused(event.rejections[0])
        return [o for o in exchange.live_orders(owner, [symbol]) if o.origin is Origin.QUOTE]

    def fill(self, order_id: int, quantity: int | None = None, price: int | None = None) -> Trade:
        """By default, all that is left, at the order's own price."""
        events = self._engine.operate(c.HouseFill(order_id, quantity, price))
        return self._trade(next(x.order.exec_id for x in events if isinstance(x, e.Filled)))

    def cancel(self, order_id: int) -> Order:
        order = self._engine.catch_up().order_by_id(order_id)
        self._engine.operate(c.HouseCancel(order_id))
        assert order
        return order

    def bust(self, exec_id: int) -> Trade:
        self._engine.operate(c.Bust(exec_id))
        return self._trade(exec_id)

    def correct(self, exec_id: int, quantity: int | None = None, price: int | None = None) -> Trade:
        self._engine.operate(c.Correct(exec_id, quantity, price))
        return self._trade(exec_id)

    def _trade(self, exec_id: int) -> Trade:
        trade = self._engine.exchange.trade_of(exec_id)
        assert trade
        return trade

    def _admit(self, role: Role) -> str:
        """Each role is an owner of its own, so that their quotes stand side by side."""
        owner = HOUSE if role is Role.BROKER else f"{HOUSE}-{role.upper()}"
        self._engine.submit(c.Admit(owner, Member(role)))
        return owner
