"""Whether a post-only order may take liquidity."""

from .._engine.market import Market
from .._model.order import Order
from .._model.order_terms import Terms
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because


class NeverTakes:
    def rejection(self, market: Market, terms: Terms) -> Reason | None:
        return None

    def refusal(self, market: Market, order: Order, price: int) -> Reason | None:
        template = "a post-only order at {limit} would trade with resting interest at {price}"
        limit = dollars(order.limit or 0)
        return because(Code.POST_ONLY, template, limit=limit, price=dollars(price))

    def make_room(self, market: Market, order: Order, price: int) -> bool:
        return False
