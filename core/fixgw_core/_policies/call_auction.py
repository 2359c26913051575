"""An opening or closing at the one price that trades the most."""

from fixgw_core._engine.auction import cancel_auction_only, clearing_price, participants, uncross
from fixgw_core._engine.interest import Interest
from fixgw_core._engine.market import Market
from fixgw_core._model.order import Order
from fixgw_core._model.prices import dollars
from fixgw_core._model.reasons import Code, Reason, because


class CallAuction:
    """It needs no trigger, and always succeeds."""

    def attempt(self, market: Market) -> Reason | None:
        self.force(market, None)
        return None

    def force(self, market: Market, price: int | None) -> None:
        call_auction(market, participants(market), price)


def closing_auction(market: Market, price: int | None) -> None:
    call_auction(market, participants(market, closing=True), price)


def call_auction(market: Market, orders: list[Order], chosen: int | None) -> None:
    instrument = market.instrument
    reference = instrument.last_trade or instrument.previous_close
    price = chosen or clearing_price(Interest.of(orders), market.tick, reference)
    if price is not None:
        uncross(market, orders, price)
    cancel_auction_only(market, orders, price)
    if chosen is not None:
        cancel_crossing(market, orders, chosen)


def cancel_crossing(market: Market, orders: list[Order], price: int) -> None:
    """An operator's price can leave the book crossed. The orders priced through it give way."""
    orders = [order for order in orders if order.leaves]
    limits = [(order.buys, order.limit) for order in orders if order.limit is not None]
    best_bid = max((limit for buys, limit in limits if buys), default=None)
    best_ask = min((limit for buys, limit in limits if not buys), default=None)
    template = "unfilled at the chosen price {price}, the order would cross the book at {contra}"
    for order in orders:
        contra = best_ask if order.buys else best_bid
        if contra is not None and order.accepts(contra) and order.accepts(price):
            facts = {"price": dollars(price), "contra": dollars(contra)}
            market.cancel(order, because(Code.AUCTION_REMAINDER, template, rule=None, **facts))
