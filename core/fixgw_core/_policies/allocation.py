"""Who trades first at one price."""

from collections.abc import Iterable

from .._engine.market import Market
from .._engine.order_book import Level
from .._engine.shares import Sizes
from .._model.order import Order


class PriceTime:
    def shares(self, market: Market, level: Level, taker: Order) -> Sizes:
        # Orders with nothing displayed wait at the back, so at the front only reserve is left.
        maker = next(iter(level.values()))
        return [(maker, min(maker.shown or maker.leaves, taker.leaves))]

    def met_in_turn(self, level: Level, taker: Order) -> Iterable[Order]:
        return level.values()
