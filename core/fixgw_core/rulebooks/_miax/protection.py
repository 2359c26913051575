"""Price protection, from which market makers are exempt."""

from dataclasses import dataclass

from ..._engine.liquidity import within
from ..._engine.market import Market
from ..._engine.rulebook import Handler
from ..._model.order import Order
from ..._model.order_terms import IMMEDIATE
from ..._model.prices import dollars
from ..._model.reasons import Code, because
from .capacity import is_market_maker


@dataclass(frozen=True, slots=True)
class PriceProtection(Handler[Market]):
    """An order is cancelled rather than trade or rank far beyond the NBBO that it met."""

    ticks: int
    rule: str | None = None

    def on_arrival(self, market: Market, order: Order) -> None:
        order.protection = None
        met = market.nbbo()[order.buys]
        if met is None or is_market_maker(market, order):
            return
        ticks = self.ticks if order.terms.protection_ticks is None else order.terms.protection_ticks
        room = ticks * market.tick
        furthest = met + room if order.buys else met - room
        if furthest > 0 and order.accepts(furthest) and furthest != order.limit:
            order.protection = furthest

    def after_match(self, market: Market, order: Order) -> None:
        if order.protection is None:
            return
        away, price = market.away_price(order), order.limit
        rests = order.limit is not None and order.terms.time_in_force not in IMMEDIATE
        # The away price does not stop a sweep, though it does say where one is ranked.
        if away is not None and order.accepts(away) and (rests or not order.terms.sweep):
            price = away
        contra = market.contra(order).best
        if contra is not None and within(order, contra, price):
            verb, price = "trade", contra
        elif not rests:
            return
        else:
            verb = "be ranked"
        if price is not None and not within(order, price, order.protection):
            reason = because(
                Code.PRICE_PROTECTION,
                f"the order would {verb} at {{price}}, beyond its protection limit of {{limit}}",
                rule=self.rule,
                price=dollars(price),
                limit=dollars(order.protection),
            )
            market.cancel(order, reason)
