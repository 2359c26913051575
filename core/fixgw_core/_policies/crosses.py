"""How cross orders execute."""

from .._market import Market
from .._orders import Order
from .._prices import dollars, market_text
from .._reasons import Code, Reason, because
from ..commands import CrossKind


class WithinNbbo:
    """A cross of any kind executes whole at or inside the NBBO, or is cancelled."""

    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        return None

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        price, (bid, ask) = first.limit, market.nbbo()
        assert price is not None
        if (bid or price) <= price <= (ask or price):
            market.pair(first, second, first.leaves, price)
            return
        reason = because(
            Code.CROSS_OUTSIDE_NBBO,
            "the price {price} is outside the NBBO {nbbo}",
            price=dollars(price),
            nbbo=market_text(bid, ask),
        )
        market.cancel(first, reason)
        market.cancel(second, reason)


class NoCrosses:
    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        template = "{symbol} trades under {rulebook}, which has no cross orders"
        rulebook = market.instrument.listing.rulebook
        return because(Code.UNSUPPORTED, template, symbol=market.symbol, rulebook=rulebook)

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        raise AssertionError("every cross is refused")
