"""The venue's own order types: post-only orders that may take, and WAIT orders."""

from dataclasses import dataclass

from ..._engine.checks import not_open
from ..._engine.market import Market
from ..._engine.rulebook import PostOnly
from ..._model.order import Order
from ..._model.order_terms import RESTING, OrderType, Routing, Side, Terms
from ..._model.prices import CENT, dollars
from ..._model.reasons import Code, Reason, because
from .step_back import SteppingBack


@dataclass(frozen=True, slots=True)
class TakesIfItPays(PostOnly[Market]):
    """It takes where the price improvement covers the fee paid and the rebate forgone."""

    # Shares to a contract.
    multiplier: int
    # It steps slid orders back, for a post-only order to rest at their ranked price. Without it,
    # that order is rejected.
    sliding: SteppingBack | None
    rule: str | None = None

    def rejection(self, market: Market, terms: Terms) -> Reason | None:
        if self.sliding or terms.type is not OrderType.LIMIT or _cost(market) <= 0:
            return None
        assert terms.price is not None
        if not _slid_in_the_way(market, terms, terms.price):
            return None
        template = "a post-only order would be displayed at {price}, where a slid order is ranked"
        return because(Code.POST_ONLY, template, rule=self.rule, price=dollars(terms.price))

    def refusal(self, market: Market, order: Order, price: int) -> Reason | None:
        assert order.limit is not None
        fees, improvement = market.rules.fees, abs(order.limit - price) * self.multiplier
        if improvement >= _cost(market):
            return None
        return because(
            Code.POST_ONLY,
            "a post-only order at {limit} would trade at {price}, and its improvement of "
            "{improvement} a contract is less than the fee {fee} plus the rebate {rebate}",
            rule=self.rule,
            limit=dollars(order.limit),
            price=dollars(price),
            improvement=dollars(improvement),
            fee=dollars(fees.take_fee),
            rebate=dollars(fees.make_rebate),
        )

    def make_room(self, market: Market, order: Order, price: int) -> bool:
        # A bid at one cent has nowhere to step back to.
        if self.sliding is None or price != order.limit or (price <= CENT and not order.buys):
            return False
        in_the_way = _slid_in_the_way(market, order.terms, price)
        for contra in in_the_way:
            self.sliding.step_back(market, contra)
        return bool(in_the_way)


def _cost(market: Market) -> int:
    return market.rules.fees.take_fee + market.rules.fees.make_rebate


def _slid_in_the_way(market: Market, terms: Terms, price: int) -> list[Order]:
    """The contra orders ranked at this price, if only they keep an order from showing there."""
    buys, away = terms.side is Side.BUY, market.away
    slides = away.ask and price >= away.ask if buys else away.bid and price <= away.bid
    contra = market.side(not buys)
    if slides or contra.best != price or terms.time_in_force not in RESTING:
        return []
    level = contra.level(price)
    assert level is not None
    return [] if any(order.displayed == price for order in level.values()) else [*level.values()]


@dataclass(frozen=True, slots=True)
class WaitOrders:
    """They are acknowledged at once, and entered a little later."""

    delay: int

    def period(self, terms: Terms) -> int | None:
        return self.delay if terms.routing is Routing.WAIT else None

    def rejection(self, market: Market) -> Reason | None:
        return None if market.trading else not_open(market, "a WAIT order", market.rules.queue_rule)
