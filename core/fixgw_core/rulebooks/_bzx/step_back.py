"""A slid order steps back for a contra post-only order, and returns once that has gone."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Final

from ..._engine.liquidity import would_trade
from ..._engine.market import Market, by_priority
from ..._model.order import Order
from ..._model.prices import CENT
from ..._model.reasons import Code
from ..._policies.sliding import Causes, DisplaySliding, Prices, is_locked, placement

_STEPPED_BACK: Final = (
    Code.STEPPED_BACK,
    "a post-only order is displayed at the locking price {locking}; {placed}",
)
_RETURNED: Final = (
    Code.RETURNED,
    "no contra interest is displayed at {locking} any longer; {placed}",
)


@dataclass(frozen=True, slots=True)
class SteppingBack(DisplaySliding):
    def post(self, market: Market, order: Order) -> None:
        # Those whose way this order has just cleared were here before it.
        self._return(market, (order.buys,))
        DisplaySliding.post(self, market, order)

    def follow(self, market: Market, sides: Collection[bool]) -> None:
        DisplaySliding.follow(self, market, sides)
        self._return(market, (True, False))

    def step_back(self, market: Market, order: Order) -> None:
        """Re-ranks a slid order one cent off its locking price, for a contra order to show."""
        assert order.ranked is not None
        order.return_price = order.ranked
        market.return_prices.add((order.buys, order.ranked))
        self._move(market, order, _stepped_back(order), _STEPPED_BACK)

    def _return(self, market: Market, sides: Collection[bool]) -> None:
        while market.return_prices and (clear := _cleared(market, sides)):
            market.return_prices -= clear
            slid = [order for buys in sides for order in market.slid[buys]]
            for order in by_priority([o for o in slid if (o.buys, o.return_price) in clear]):
                self._advance(market, order)

    def _advance(self, market: Market, order: Order, causes: Causes = None) -> None:
        if (return_price := order.return_price) is not None:
            causes = {return_price: _RETURNED}
            if return_price not in market.contra(order).sizes:
                order.return_price = None
                market.slid[order.buys].add(order)
                market.ledger.changed_orders.add(order.id)
            elif placement(market, order)[0] == return_price and not is_locked(market, order):
                prices = _stepped_back(order)
                if not would_trade(market, order, prices[0]):
                    self._move(market, order, prices, _STEPPED_BACK)
                    return
        DisplaySliding._advance(self, market, order, causes)


def _cleared(market: Market, sides: Collection[bool]) -> set[tuple[bool, int]]:
    """The prices that were given up, and at which no contra interest is displayed any longer."""
    given_up = [(buys, price) for buys, price in market.return_prices if buys in sides]
    return {(buys, price) for buys, price in given_up if price not in market.side(not buys).sizes}


def _stepped_back(order: Order) -> Prices:
    """On a tick finer than a cent, it goes no further back than where it is displayed."""
    locking, displayed = order.return_price, order.displayed
    assert locking is not None
    if order.buys:
        return max(locking - CENT, displayed or 0), displayed
    return min(locking + CENT, displayed or locking + CENT), displayed
