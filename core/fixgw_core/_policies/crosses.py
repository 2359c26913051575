"""How cross orders execute."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._market import Market
from .._orders import Order, Part
from .._prices import dollars, market_text
from .._reasons import Code, Reason, because
from ..commands import CrossKind
from .capacity import is_customer, is_market_maker
from .price_improvement import PriceImprovement


class WithinNbbo:
    """A cross of any kind executes whole at or inside the NBBO, or is cancelled."""

    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        return None

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        if reason := _outside_nbbo(market, _price(first)):
            market.cancel(first, reason)
            market.cancel(second, reason)
        else:
            market.pair(first, second, first.leaves, _price(first))


class NoCrosses:
    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        template = "{symbol} trades under {rulebook}, which has no cross orders"
        rulebook = market.instrument.listing.rulebook
        return because(Code.UNSUPPORTED, template, symbol=market.symbol, rulebook=rulebook)

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        raise AssertionError("every cross is refused")


_BUSY = {
    Part.PAUSED: "a liquidity refresh pause",
    Part.ROUTING: "a route timer",
    Part.AGENCY: "a price improvement auction",
}


@dataclass(frozen=True, slots=True)
class CustomersFirst:
    """Customer, qualified contingent and price improvement crosses. None passes a customer."""

    qcc_minimum: int
    auction: PriceImprovement
    rules: Mapping[CrossKind, str]

    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        busy = next((what for part, what in _BUSY.items() if part in market.parts), None)
        slid = (order for side in market.slid.values() for order in side)
        if busy is None and market.trading and not all(is_market_maker(market, o) for o in slid):
            busy = "a managed order that is not a market maker's"
        if busy is None:
            return None
        template = "{symbol} has {what}, and takes no cross meanwhile"
        rule = self.rules[kind]
        return because(Code.SERIES_BUSY, template, rule=rule, symbol=market.symbol, what=busy)

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        if reason := self._objection(market, kind, first, second):
            market.cancel(first, reason)
            market.cancel(second, reason)
        elif kind is CrossKind.PRICE_IMPROVEMENT:
            self.auction.start(market, first, second)
        else:
            market.pair(first, second, first.leaves, _price(first))

    def _objection(
        self, market: Market, kind: CrossKind, first: Order, second: Order
    ) -> Reason | None:
        rule, price = self.rules[kind], _price(first)
        if kind is CrossKind.CUSTOMER and not (is_customer(first) and is_customer(second)):
            return because(
                Code.NOT_CUSTOMERS,
                "a customer cross needs two priority customers, and has {first} and {second}",
                rule=rule,
                first=first.terms.capacity,
                second=second.terms.capacity,
            )
        if kind is CrossKind.QUALIFIED_CONTINGENT and first.leaves < self.qcc_minimum:
            template = "a qualified contingent cross needs {minimum} contracts, and has {quantity}"
            minimum, quantity = self.qcc_minimum, first.leaves
            return because(
                Code.QCC_MINIMUM, template, rule=rule, minimum=minimum, quantity=quantity
            )
        if reason := _outside_nbbo(market, price, rule):
            return reason
        # In an auction, customers on the other side are responses, and go first.
        auction = kind is CrossKind.PRICE_IMPROVEMENT
        for buys in [first.buys] if auction else [True, False]:
            level = (market.bids if buys else market.asks).level(price)
            if level and any(map(is_customer, level.values())):
                template = "a priority customer's order rests at the price {price}"
                return because(Code.CUSTOMER_AT_PRICE, template, rule=rule, price=dollars(price))
        return None


def _price(side: Order) -> int:
    assert side.limit is not None
    return side.limit


def _outside_nbbo(market: Market, price: int, rule: str | None = None) -> Reason | None:
    bid, ask = market.nbbo()
    if (bid or price) <= price <= (ask or price):
        return None
    template = "the price {price} is outside the NBBO {nbbo}"
    nbbo = market_text(bid, ask)
    return because(Code.CROSS_OUTSIDE_NBBO, template, rule=rule, price=dollars(price), nbbo=nbbo)
