"""What a caller may read of a market."""

from collections.abc import Collection, Iterator
from copy import copy, deepcopy
from itertools import islice
from typing import Final

from .._engine.auction import participants
from .._engine.ledger import Ledger
from .._engine.market import Market
from .._model.calendar import MINUTE, today_at
from .._model.instrument import AuctionHold, Imbalance, Phase
from .._model.order import Order
from .._model.reasons import Code, Reason, because

# Working out an auction costs time by the length of its queue.
LONGEST_QUEUE: Final = 1_000
_CLOSE_IS_NEAR: Final = 15 * MINUTE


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


class BookView(MarketView):
    """For callers that poll. None of it costs more for a larger book."""

    __slots__ = ("hours", "quoters", "underlying")

    def __init__(self, market: Market) -> None:
        super().__init__(market)
        self.hours, self.quoters = market.rules.hours, market.rules.quoters
        self.underlying = market.underlying

    @property
    def order_count(self) -> int:
        return len(self._market.live)

    @property
    def takes_orders(self) -> bool:
        instrument, halts = self.instrument, self._market.rules.halts
        closed = instrument.stage is Phase.CLOSED or instrument.hold is AuctionHold.CLOSE
        return not closed and (instrument.halt is None or instrument.halt in halts.queues)

    def quote(self, owner: str) -> tuple[Order | None, Order | None]:
        quotes = self._market.quotes
        return quotes.get((owner, True)), quotes.get((owner, False))

    def ranked(self, *, buys: bool) -> Iterator[Order]:
        """By price, then time."""
        return self._market.side(buys).orders()

    def levels(self, *, buys: bool) -> Iterator[tuple[int, Collection[Order]]]:
        """By ranked price, best first."""
        for price, level in self._market.side(buys).levels():
            yield price, level.values()

    def level(self, price: int, *, buys: bool) -> Collection[Order]:
        level = self._market.side(buys).level(price)
        return level.values() if level else ()

    def displayed(self, price: int, *, buys: bool) -> int:
        return self._market.side(buys).sizes.get(price, 0)

    def newest_orders(self) -> Iterator[Order]:
        return reversed(self._market.live.values())

    def coming_auction(self) -> str | None:
        """The "opening" or "closing" one, if it is near."""
        market, instrument = self._market, self.instrument
        if instrument.stage is Phase.QUEUING:
            return "closing" if instrument.hold is AuctionHold.CLOSE else "opening"
        if market.trading and self.hours:
            left = today_at(self.hours.close, market.now) - market.now
            return "closing" if 0 < left <= _CLOSE_IS_NEAR else None
        return None

    def preview_auction(self) -> Imbalance | None:
        """What the coming auction would trade if the operator held it now. It runs on a copy."""
        market, closing = self._market, self.coming_auction() == "closing"
        scratch = _copy_of(market)
        taking_part = participants(market, closing=closing)
        (market.rules.closing if closing else market.rules.opening.force)(scratch, None)
        trades = [t for t in scratch.ledger.trades.values() if t.buyer and t.seller]
        if not trades:
            return None
        price = trades[0].price
        demand, supply = [
            sum(o.leaves for o in taking_part if o.buys == buys and o.accepts(price))
            for buys in (True, False)
        ]
        return Imbalance(price, demand, supply, because(Code.INDICATIVE, "if it were held now"))


def _copy_of(market: Market) -> Market:
    ledger = Ledger(copy(market.ledger.counters), LONGEST_QUEUE)
    ledger.members = market.ledger.members
    ledger.away_markets[market.symbol] = copy(market.away)
    ledger.away_markets.setdefault(market.instrument.underlying, copy(market.underlying))
    orders = [copy(order) for order in market.live.values()]
    ledger.restore(orders)
    scratch = Market(deepcopy(market.instrument), market.rules, ledger)
    scratch.restore(orders)
    return scratch
