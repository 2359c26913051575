"""Nothing trades through the away quote: not an order that rests, nor the closing auction."""

from collections.abc import Collection
from dataclasses import dataclass

from ..._engine import auction
from ..._engine.interest import Interest
from ..._engine.market import Market, by_priority
from ..._engine.rulebook import Handler
from ..._model.order import Order
from ..._model.prices import MAX_PRICE
from ..._policies.call_auction import closing_auction
from .holds import ROUTING
from .managed_interest import ManagedInterest
from .opening_price import within_away
from .route_timer import RouteTimer


@dataclass(frozen=True, slots=True)
class Retreat(Handler[Market]):
    """Orders that the away quote has moved through go back to it, before anything can trade."""

    managed: ManagedInterest
    route_timer: RouteTimer

    def before_reprice(self, market: Market, sides: Collection[bool]) -> None:
        for order in by_priority([order for buys in sides for order in _crossed(market, buys)]):
            if order.hold == ROUTING:
                market.remove(order)
                self.route_timer.rest(market, order)
            elif order.hold is None:
                # One that has rested since the opening has not been asked whether it may route.
                self.route_timer.on_arrival(market, order)
                self.managed.retreat(market, order)


def _crossed(market: Market, buys: bool) -> list[Order]:
    away = market.away.ask if buys else market.away.bid
    return [] if away is None else list(market.side(buys).up_to(away + 1 if buys else away - 1))


def close_within_away(market: Market, price: int | None) -> None:
    """A closing auction takes managed orders at their limits, which lie beyond the away quote."""
    if price is not None:
        closing_auction(market, price)
        return
    orders, instrument = auction.participants(market, closing=True), market.instrument
    if bounds := within_away(market, (market.tick, MAX_PRICE)):
        # With no last price, the away quote gives on-close market orders somewhere to trade.
        last = instrument.last_trade or instrument.previous_close
        reference = last or market.away.bid or market.away.ask
        reference = reference and min(max(reference, bounds[0]), bounds[1])
        price = auction.clearing_price(Interest.of(orders), market.tick, reference, bounds)
    auction.uncross(market, orders, price)
    auction.cancel_auction_only(market, orders, price)
