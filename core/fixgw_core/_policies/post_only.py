"""Whether a post-only order may take liquidity."""

from fixgw_core._engine.market import Market
from fixgw_core._model.order import Order
from fixgw_core._model.order_terms import Terms
from fixgw_core._model.prices import dollars
from fixgw_core._model.reasons import Code, Reason, because


class NeverTakes:
    def rejection(self, market: Market, terms: Terms) -> Reason | None:
        return None

    def refusal(self, market: Market, order: Order, price: int) -> Reason | None:
        template = "a post-only order at {limit} would trade with resting interest at {price}"
        limit = dollars(order.limit or 0)
        return because(Code.POST_ONLY, template, limit=limit, price=dollars(price))

    def make_room(self, market: Market, order: Order, price: int) -> bool:
        return False
