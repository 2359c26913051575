"""The opening: an auction if the market is tight and crossed, and otherwise a quote."""

from dataclasses import dataclass

from ..._engine.auction import cancel_auction_only, participants, uncross
from ..._engine.market import Market
from ..._model.order import Order, Origin
from ..._model.order_terms import AUCTION_ONLY
from ..._model.parameters import PriceTable
from ..._model.prices import market_text
from ..._model.reasons import Reason
from ..._policies.composite import (
    Sides,
    at_most_wide,
    composite,
    is_crossed,
    price_within,
    width_refusal,
)
from ..._policies.triggers import Trigger, awaiting_underlying, bell_time


@dataclass(frozen=True, slots=True)
class UnderlyingTradeInQuote:
    """A trade since the bell, at or inside the underlying's quote."""

    rule: str | None = None

    def __call__(self, market: Market) -> Reason | None:
        instrument, underlying = market.instrument, market.underlying
        bid, ask, last = underlying.bid, underlying.ask, underlying.last
        traded = last is not None and (underlying.traded_at or 0) >= bell_time(market)
        if traded and last and (bid or ask) and (bid or last) <= last <= (ask or last):
            instrument.triggered_at = instrument.triggered_at or market.now
        if instrument.reopening or instrument.triggered_at:
            return None
        if not (bid or ask):
            return awaiting_underlying(market, self.rule, what="a quote, and a trade within it,")
        quote = market_text(bid, ask)
        return awaiting_underlying(market, self.rule, what=f"a trade within {quote}")


@dataclass(frozen=True, slots=True)
class AuctionOrQuote:
    """An auction if the composite is tight and something crosses; otherwise it opens on a quote.

    Either way, what did not trade then enters continuous trading in time order.
    """

    trigger: Trigger
    # The widest composite that has an auction, by its bid; and the widest quote to open on.
    widths: PriceTable
    quote_width: int
    rule: str | None = None

    def attempt(self, market: Market) -> Reason | None:
        if waiting_for := self.trigger(market):
            return waiting_for
        sides, away = composite(market), (market.away.bid, market.away.ask)
        tight = at_most_wide(sides, self.widths[sides[0] or 0]) and not is_crossed(sides)
        price = self._price(market, sides) if tight else None
        # A wide away quote must not hold back a series that its own market makers quote tightly.
        by_away = at_most_wide(away, self.quote_width)
        quote = ("away quote", away) if by_away else ("composite market", sides)
        if price is None and (waiting_for := width_refusal(*quote, self.quote_width, self.rule)):
            return waiting_for
        self._open(market, price)
        return None

    def force(self, market: Market, price: int | None) -> None:
        sides = composite(market)
        if price is None and sides[1] is not None and not is_crossed(sides):
            price = self._price(market, sides)
        self._open(market, price)

    def _price(self, market: Market, sides: Sides) -> int | None:
        return price_within(market, sides, (sides[0] or market.tick, sides[1] or 0))

    def _open(self, market: Market, price: int | None) -> None:
        orders = participants(market)
        orders_first = sorted(orders, key=lambda order: order.origin is not Origin.ORDER)
        uncross(market, orders_first, price)
        ending = [order for order in orders if order.terms.time_in_force in AUCTION_ONLY]
        cancel_auction_only(market, ending, price, self.rule)
        for order in _in_turn([order for order in orders if order.leaves]):
            market.withdraw(order)


def _in_turn(orders: list[Order]) -> list[Order]:
    """By time. A market order cannot wait on the book, so all that it could meet enters first."""
    entering: dict[int, Order] = {}
    contra = {buys: [o for o in orders if o.buys != buys and o.limit] for buys in (True, False)}
    for order in orders:
        for each in [*contra.pop(order.buys, ()), order] if order.limit is None else [order]:
            entering.setdefault(each.id, each)
    return list(entering.values())
