"""An opening or closing at the one price that trades the most."""

from .._engine import auction
from .._engine.interest import Interest
from .._engine.market import Market
from .._model.order import Order
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because


class CallAuction:
    """It needs no trigger, and always succeeds."""

    def attempt(self, market: Market) -> Reason | None:
        self.force(market, None)
        return None

    def force(self, market: Market, price: int | None) -> None:
        call_auction(market, auction.participants(market), price)


def closing_auction(market: Market, price: int | None) -> None:
    call_auction(market, auction.participants(market, closing=True), price)


def call_auction(market: Market, orders: list[Order], chosen: int | None) -> None:
    instrument = market.instrument
    reference = instrument.last_trade or instrument.previous_close
    price = chosen or auction.clearing_price(Interest.of(orders), market.tick, reference)
    auction.uncross(market, orders, price)
    auction.cancel_auction_only(market, orders, price)
    if chosen is not None:
        cancel_crossing(market, orders, chosen)


def cancel_crossing(market: Market, orders: list[Order], price: int) -> None:
    """An operator's price can leave the book crossed. The orders priced through it give way."""
    orders = [order for order in orders if order.leaves]
    best_bid, best_ask = auction.best_limits(orders)
    template = "unfilled at the chosen price {price}, the order would cross the book at {contra}"
    for order in orders:
        contra = best_ask if order.buys else best_bid
        if contra is not None and order.accepts(contra) and order.accepts(price):
            facts = {"price": dollars(price), "contra": dollars(contra)}
            market.cancel(order, because(Code.AUCTION_REMAINDER, template, rule=None, **facts))
