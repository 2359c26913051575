"""Who stands behind an order."""

from .._market import Market
from .._orders import Order, Origin
from .._terms import MARKET_MAKERS, RESTING, Capacity


def is_customer(order: Order) -> bool:
    """A priority customer's, which a quote never is."""
    return order.terms.capacity is Capacity.CUSTOMER and order.origin is Origin.ORDER


def is_market_maker(market: Market, order: Order) -> bool:
    if is_customer(order):
        return False
    by_role = market.ledger.member(order.owner).role in MARKET_MAKERS
    return by_role or order.terms.capacity is Capacity.MARKET_MAKER


def is_day_quote(order: Order) -> bool:
    """A standard quote's side, or that of an eQuote that rests."""
    return order.origin is not Origin.ORDER and order.terms.time_in_force in RESTING


def best_quote(market: Market, owner: str) -> tuple[int | None, int | None]:
    """A market maker's own bid and offer, from its standard quote and its day eQuotes."""
    sides = [order for order in market.quoting.get(owner, {}).values() if is_day_quote(order)]
    bids = [order.limit for order in sides if order.buys and order.limit]
    asks = [order.limit for order in sides if not order.buys and order.limit]
    return max(bids, default=None), min(asks, default=None)
