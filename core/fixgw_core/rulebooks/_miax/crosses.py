"""Customer, qualified contingent and PRIME crosses."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..._engine.market import Market
from ..._model.order import Order
from ..._model.prices import dollars
from ..._model.reasons import Code, Reason, because
from ..._policies.crosses import cross_price, outside_nbbo
from ...commands import CrossKind
from .capacity import is_customer, is_market_maker
from .holds import AGENCY, PAUSED, ROUTING
from .prime import PriceImprovement

_BUSY = {
    PAUSED: "a liquidity refresh pause",
    ROUTING: "a route timer",
    AGENCY: "a price improvement auction",
}


@dataclass(frozen=True, slots=True)
class CustomersFirst:
    """Customer, qualified contingent and price improvement crosses. None passes a customer."""

    qcc_minimum: int
    auction: PriceImprovement
    rules: Mapping[CrossKind, str]

    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        busy = next((what for hold, what in _BUSY.items() if hold in market.holds), None)
        slid = (order for side in market.slid.values() for order in side)
        if busy is None and market.trading and not all(is_market_maker(market, o) for o in slid):
            busy = "a managed order that is not a market maker's"
        if busy is None:
            return None
        template = "{symbol} has {what}, and takes no cross meanwhile"
        rule = self.rules[kind]
        return because(Code.SERIES_BUSY, template, rule=rule, symbol=market.symbol, what=busy)

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        if reason := self._why_cancelled(market, kind, first, second):
            market.cancel_all((first, second), reason)
        elif kind is CrossKind.PRICE_IMPROVEMENT:
            self.auction.start(market, first, second)
        else:
            market.pair(first, second, first.leaves, cross_price(first))

    def _why_cancelled(
        self, market: Market, kind: CrossKind, first: Order, second: Order
    ) -> Reason | None:
        rule, price = self.rules[kind], cross_price(first)
        if kind is CrossKind.CUSTOMER and not (is_customer(first) and is_customer(second)):
            template = "a customer cross needs two priority customers, and has {first} and {second}"
            capacities = {"first": first.terms.capacity, "second": second.terms.capacity}
            return because(Code.NOT_CUSTOMERS, template, rule=rule, **capacities)
        if kind is CrossKind.QUALIFIED_CONTINGENT and first.leaves < self.qcc_minimum:
            template = "a qualified contingent cross needs {minimum} contracts, and has {quantity}"
            sizes = {"minimum": self.qcc_minimum, "quantity": first.leaves}
            return because(Code.QCC_MINIMUM, template, rule=rule, **sizes)
        if reason := outside_nbbo(market, price, rule):
            return reason
        # In an auction, customers on the other side are responses, and go first.
        auction = kind is CrossKind.PRICE_IMPROVEMENT
        for buys in [first.buys] if auction else [True, False]:
            level = market.side(buys).level(price)
            if level and any(map(is_customer, level.values())):
                template = "a priority customer's order rests at the price {price}"
                return because(Code.CUSTOMER_AT_PRICE, template, rule=rule, price=dollars(price))
        return None
