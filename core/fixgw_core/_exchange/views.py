"""What a caller may read of a market."""

from collections.abc import Iterator
from itertools import islice

from .._engine.market import Market
from .._model.instrument import Imbalance, Phase
from .._model.order import Order
from .._model.reasons import Reason


class MarketView:
    """It follows the market. The records that it gives are not to be changed."""

    __slots__ = ("_market", "away", "instrument", "symbol")

    def __init__(self, market: Market) -> None:
        self._market = market
        self.instrument, self.symbol, self.away = market.instrument, market.symbol, market.away

    @property
    def short_sale_period(self) -> bool:
        return "short_sale" in self._market.rules.restrictions(self._market)

    def nbbo(self) -> tuple[int | None, int | None]:
        return self._market.nbbo()

    def is_firm(self, *, buys: bool) -> bool:
        return self._market.is_firm(buys=buys)

    def waiting_for(self) -> Reason | None:
        """Why it has not opened; or, while open, the timer that it is running."""
        market = self._market
        timed = [order for hold in market.rules.published_holds for order in market.held(hold)]
        return market.instrument.waiting_for or next((order.reason for order in timed), None)

    def imbalance(self) -> Imbalance | None:
        """An indication needs the queue's totals, so it is made only on request."""
        market = self._market
        coming = market.trading or market.instrument.stage is Phase.QUEUING
        indicate = market.rules.indication if coming else None
        return indicate(market) if indicate else market.instrument.imbalance

    def depth(self, *, buys: bool, levels: int | None = None) -> list[tuple[int, int]]:
        """Displayed prices and sizes, best first."""
        return list(islice(self._market.side(buys).displayed(), levels))

    def moved(self, *, buys: bool) -> dict[int, int]:
        """The size now displayed at each price that the last command changed."""
        ladder = self._market.side(buys)
        return {price: ladder.sizes.get(price, 0) for price in sorted(ladder.moved, reverse=buys)}

    def orders(self) -> Iterator[Order]:
        """Bids and offers in the order they would trade, then whatever is off the book."""
        market = self._market
        yield from market.bids.orders()
        yield from market.asks.orders()
        for order in market.live.values():
            if order.ranked is None:
                yield order
