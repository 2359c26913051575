"""How cross orders execute."""

from .._engine.market import Market
from .._model.order import Order
from .._model.prices import dollars, market_text
from .._model.reasons import Code, Reason, because
from ..commands import CrossKind


class WithinNbbo:
    """A cross of any kind executes whole at or inside the NBBO, or is cancelled."""

    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        return None

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        if reason := outside_nbbo(market, cross_price(first)):
            market.cancel_all((first, second), reason)
        else:
            market.pair(first, second, first.leaves, cross_price(first))


def cross_price(side: Order) -> int:
    assert side.limit is not None
    return side.limit


def outside_nbbo(market: Market, price: int, rule: str | None = None) -> Reason | None:
    bid, ask = market.nbbo()
    if (bid or price) <= price <= (ask or price):
        return None
    template = "the price {price} is outside the NBBO {nbbo}"
    nbbo = market_text(bid, ask)
    return because(Code.CROSS_OUTSIDE_NBBO, template, rule=rule, price=dollars(price), nbbo=nbbo)
