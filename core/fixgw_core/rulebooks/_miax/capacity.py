"""Who stands behind an order."""

from ..._engine.market import Market
from ..._model.order import Order, Origin
from ..._model.order_terms import MARKET_MAKERS, Capacity


def is_customer(order: Order) -> bool:
    """A priority customer's, which a quote never is."""
    return order.terms.capacity is Capacity.CUSTOMER and order.origin is Origin.ORDER


def is_market_maker(market: Market, order: Order) -> bool:
    if is_customer(order):
        return False
    by_role = market.ledger.member(order.owner).role in MARKET_MAKERS
    return by_role or order.terms.capacity is Capacity.MARKET_MAKER
