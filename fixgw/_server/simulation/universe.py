"""The instruments that are simulated, what each is worth, and whose turn it is."""

from itertools import islice
from statistics import median_low

from fixgw_core import Exchange, Reason
from fixgw_core.internal import DOLLAR, AwayMarket, BookView, OptionSymbol, Summaries

from .prices import override_value
from .values import Draws, Option, Walk

# These bound the cost of a step, however many instruments are listed.
TURNS_A_STEP = 12
_MOST_PRIORITY = 12
_MOST_FROM_BACKLOG = 100


class Universe:
    def __init__(self, exchange: Exchange, seed: int, origin: int) -> None:
        self.markets: dict[str, BookView] = {}
        # The simulated options on each underlying.
        self.series: dict[str, list[BookView]] = {}
        self.watch, self._seed, self._origin = Summaries(exchange), seed, origin
        # Those with no market yet, or with one that is out of date. They do not wait their turn.
        self.backlog: dict[str, BookView] = {}
        self._in_order: list[BookView] = []
        self._priority: dict[str, BookView] = {}
        self._walks: dict[str, Walk] = {}
        self._options: dict[str, tuple[Option, float]] = {}
        # For an option that has yet to be valued, its underlying's price before the operator's.
        self._spot_before: dict[str, float] = {}
        self._seen = 0

    def refresh(self) -> None:
        """Adds new listings, except those that were listed on first use."""
        symbols = self.watch.symbols
        if len(symbols) == self._seen:
            return
        for symbol in islice(symbols, self._seen, None):
            market = self.watch.book(symbol)
            if market and not market.instrument.auto_listed:
                self.markets[symbol] = market
                self._in_order.append(market)
                if market.away.quoted_at is None:
                    self.backlog[symbol] = market
                if market.instrument.underlying != symbol:
                    self.series.setdefault(market.instrument.underlying, []).append(market)
        self._seen = len(symbols)

    @property
    def takes_turns(self) -> bool:
        return len(self.markets) > TURNS_A_STEP

    def family(self, symbol: str) -> list[BookView]:
        """A symbol's own market, if it has one, and then those of its options."""
        own = [self.markets[symbol]] if symbol in self.markets else []
        return own + self.series.get(symbol, [])

    def prioritize(self, symbol: str) -> None:
        """Somebody is using it, so it need not wait for its turn."""
        if market := self.markets.get(symbol):
            self._priority.pop(symbol, None)
            self._priority[symbol] = market
            if len(self._priority) > _MOST_PRIORITY:
                del self._priority[next(iter(self._priority))]

    def turns(self, number: int) -> list[BookView]:
        markets = self._in_order
        if not self.takes_turns:
            return markets
        first = number * TURNS_A_STEP
        due = (markets[(first + n) % len(markets)] for n in range(TURNS_A_STEP))
        chosen = {market.symbol: market for market in due} | self._priority
        # The first step is part of starting up, which should be quick.
        chosen.update(islice(self.backlog.items(), _MOST_FROM_BACKLOG if number else 0))
        return list(chosen.values())

    def remember_spot(self, underlying: str, now: int) -> None:
        """Before the operator moves it, since its options' closes go with the old price."""
        for series in self.series.get(underlying, ()):
            if series.symbol not in self._options and series.symbol not in self._spot_before:
                self._spot_before[series.symbol] = self.spot(underlying, now)

    def outside(self, symbol: str) -> AwayMarket:
        found = self.watch.exchange.outside(symbol)
        assert not isinstance(found, Reason)
        return found

    def spot(self, underlying: str, now: int) -> float:
        """The operator's away quote sets the price. Once released, it walks on from there."""
        elapsed = now - self._origin
        if underlying not in self._walks:
            first = self._first_value(underlying)
            self._walks[underlying] = Walk(self._seed, underlying, first, elapsed)
        if overridden := override_value(self.outside(underlying)):
            self._walks[underlying].pass_through(overridden, elapsed)
        return self._walks[underlying].at(elapsed)

    def value(self, market: BookView, now: int) -> float:
        instrument = market.instrument
        spot = self.spot(instrument.underlying, now)
        if instrument.underlying == market.symbol:
            return spot
        if market.symbol not in self._options:
            before = self._spot_before.pop(market.symbol, spot)
            self._options[market.symbol] = self._option(market, before, now)
        option, volatility = self._options[market.symbol]
        return override_value(market.away) or option.value(spot, volatility, now)

    def _first_value(self, underlying: str) -> float:
        market = self.watch.book(underlying)
        close = market.instrument.previous_close if market else None
        strikes = [_terms(series).strike for series in self.series.get(underlying, ())]
        return (
            self.outside(underlying).last
            or close
            or median_low(strikes or [0])
            or Draws(self._seed, underlying, "value").between(20 * DOLLAR, 250 * DOLLAR)
        )

    def _option(self, market: BookView, spot: float, now: int) -> tuple[Option, float]:
        option, instrument = Option.of(_terms(market), self._origin), market.instrument
        if known := market.away.last or instrument.previous_close:
            return option, option.implied_volatility(known, spot, now)
        return option, Draws(self._seed, instrument.underlying, "volatility").between(20, 45) / 100


def _terms(series: BookView) -> OptionSymbol:
    terms = OptionSymbol.parse(series.symbol)
    assert terms
    return terms
