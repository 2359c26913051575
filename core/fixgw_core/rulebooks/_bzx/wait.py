"""WAIT orders, which are acknowledged at once and entered a little later."""

from dataclasses import dataclass

from ..._engine.checks import not_open
from ..._engine.market import Market
from ..._model.order_terms import Routing, Terms
from ..._model.reasons import Reason


@dataclass(frozen=True, slots=True)
class WaitOrders:
    delay: int

    def period(self, terms: Terms) -> int | None:
        return self.delay if terms.routing is Routing.WAIT else None

    def rejection(self, market: Market) -> Reason | None:
        return None if market.trading else not_open(market, "a WAIT order", market.rules.queue_rule)
