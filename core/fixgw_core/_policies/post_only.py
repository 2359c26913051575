"""Whether a post-only order may take liquidity."""

from .._market import Market
from .._orders import Order
from .._prices import dollars
from .._reasons import Code, Reason, because


def never_takes(market: Market, order: Order, price: int) -> Reason | None:
    template = "a post-only order at {limit} would trade with resting interest at {price}"
    return because(Code.POST_ONLY, template, limit=dollars(order.limit or 0), price=dollars(price))
