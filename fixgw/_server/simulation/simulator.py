"""Steps the simulated market, at instants of the exchange's clock."""

from collections.abc import Iterable, Iterator
from datetime import time

from fixgw._dialects.requests import Request
from fixgw_config._schema import Halt, Market
from fixgw_core import Code, Kind, Phase
from fixgw_core import commands as c
from fixgw_core.events import CommandRefused, Event, StatusChanged
from fixgw_core.internal import (
    CENT,
    HOUR,
    MINUTE,
    SECOND,
    BookView,
    Hours,
    Instrument,
    canonical,
    today_at,
)

from ..services.engine import Engine
from . import participants, prices, symbols
from .prices import Spread
from .schedule import ON_CLOSE_FROM, ON_CLOSE_UNTIL, Schedule
from .universe import TURNS_A_STEP, Universe
from .values import Draws

# An underlying's quote or print makes each of its queuing series try to open.
_SERIES_A_STEP = 100
# A market this many steps old is quoted again before it is used. Doing so for every order would
# slow a client that trades thousands of symbols.
_OLDEST_MARKET = 5


class Simulator:
    def __init__(self, engine: Engine, config: Market) -> None:
        self._engine, self._config = engine, config
        self.reset()

    def reset(self) -> None:
        """The first step is due at once, so that there is a market before the clock moves."""
        exchange, hours = self._engine.exchange, Hours()
        halts = [_of_day(t) for halt in self._config.halts for t in (halt.at, halt.until)]
        fixed_times = [hours.queue, hours.bell, hours.close - ON_CLOSE_FROM, *halts]
        self._schedule = Schedule(exchange.now, self._engine.clock.speed, fixed_times)
        self.universe = Universe(exchange, self._config.seed, exchange.now)
        self._queued: dict[str, dict[bool, str]] = {}
        # The step in which the house last quoted each instrument.
        self._quoted_in: dict[str, int] = {}
        # After a restart, its last away quotes tell which of its halts it had called.
        self._halts = {
            halt
            for halt in self._config.halts
            if (quoted := self.universe.outside(halt.symbol).quoted_at) and _covers(halt, quoted)
        }
        self._admitted = all(map(self.universe.watch.is_member, participants.OWNERS))
        # An exchange that was restored has had its step at this instant.
        now = exchange.now
        self.next_due: int | None = self._schedule.after(now, now) if self._admitted else now

    @property
    def paused(self) -> bool:
        return self.next_due is None

    def pause(self, paused: bool) -> None:
        self._engine.operate(c.Tick())
        now = self._engine.exchange.now
        if paused != self.paused:
            self.next_due = None if paused else self._schedule.after(now, now)
            self._engine.set_alarm()

    def release(self, symbol: str) -> None:
        """Takes back an away quote that the operator has set."""
        now, away = self._engine.catch_up().now, self.universe.outside(symbol)
        if self.is_overridden(symbol):
            market = self.universe.markets.get(symbol)
            self.universe.spot(market.instrument.underlying if market else symbol, now)
            sizes = away.bid_size, away.ask_size
            self._engine.operate(c.AwayQuote(symbol, away.bid, away.ask, *sizes, prices.VENUE))

    def is_overridden(self, symbol: str) -> bool:
        """The simulation would quote it away, but the operator has."""
        self.universe.refresh()
        simulated = symbol in self.universe.markets or symbol in self.universe.series
        return simulated and prices.is_overridden(self.universe.outside(symbol))

    def on_events(self, events: list[Event], request: Request | None) -> None:
        universe = self.universe
        if not universe.takes_turns:
            return
        if request:
            for symbol in self._engine.exchange.changed_symbols:
                universe.prioritize(symbol)
            return
        for event in events:
            # A new day or a reopening may find its book empty.
            if isinstance(event, StatusChanged) and event.phase is Phase.QUEUING:
                market = universe.markets.get(event.symbol)
                if market and participants.is_swept(market):
                    universe.backlog[market.symbol] = market

    def prepare(self, command: c.Command, now: int) -> None:
        if isinstance(command, c.AwayQuote):
            self.universe.refresh()
            self.universe.remember_spot(canonical(command.symbol), now)
        elif self.universe.takes_turns or self.universe.backlog:
            for symbol in symbols.needed_by(command):
                self.watch(symbol, now)

    def follow(self, command: c.Command, events: list[Event], now: int) -> None:
        symbol = symbols.changed_by(command)
        if symbol is None or any(isinstance(event, CommandRefused) for event in events):
            return
        self.universe.refresh()
        markets = self.universe.family(symbol)
        if not isinstance(command, c.AwayQuote):
            markets = list(filter(participants.is_swept, markets))
        self.universe.backlog.update((market.symbol, market) for market in markets)
        for market in markets[:TURNS_A_STEP]:
            self._quote_now(market, now)

    def watch(self, symbol: str, now: int) -> None:
        universe = self.universe
        if market := universe.markets.get(symbol):
            universe.prioritize(symbol)
            if symbol in universe.backlog or (universe.takes_turns and self._is_stale(market, now)):
                self._quote_now(market, now)
        elif symbol in universe.series and universe.outside(symbol).quoted_at is None:
            self._submit_now(self._underlying(symbol, now, awaited=False), now)

    def _is_stale(self, market: BookView, now: int) -> bool:
        last, number = self._quoted_in.get(market.symbol), self._schedule.number(now)
        if last is None or number - last >= _OLDEST_MARKET:
            return True
        return number > last and participants.is_swept(market)

    def _quote_now(self, market: BookView, now: int) -> None:
        """Between steps, the house makes a market but takes from none."""
        instrument = market.instrument
        if instrument.phase is Phase.CLOSED:
            return
        self._submit_now(self._turn(market, now, takes=False), now)
        if instrument.underlying != market.symbol and _awaits_underlying(instrument):
            self._submit_now(self._underlying(instrument.underlying, now, awaited=True), now)

    def _submit_now(self, commands: Iterable[c.Command], now: int) -> None:
        if self._admitted and not self.paused:
            # One request can name thousands of symbols.
            self._engine.keep_alive()
            with self._engine.stopped_at(now):
                self._submit(commands)

    def act(self, now: int, until: int) -> None:
        # A move of the clock can have thousands of steps.
        self._engine.keep_alive()
        self.universe.refresh()
        turns = min(len(self.universe.markets), TURNS_A_STEP) or 1
        self.next_due = self._schedule.after(now, until, turns)
        if not self._admitted:
            self._admitted = True
            self._submit(participants.admissions())
        self._submit(self._scripted_halts(now))
        awaited: dict[str, bool] = {}
        number = self._schedule.number(now)
        for market in self.universe.turns(number):
            instrument = market.instrument
            self.universe.backlog.pop(market.symbol, None)
            if instrument.phase is not Phase.CLOSED:
                self._submit(self._turn(market, now))
                if (underlying := instrument.underlying) != market.symbol:
                    waits = instrument.phase is Phase.QUEUING
                    awaited[underlying] = waits or awaited.get(underlying, False)
        # These come last, since a print sets off openings, which should meet this step's quotes.
        for underlying, waits in awaited.items():
            if not number % (1 + len(self.universe.series[underlying]) // _SERIES_A_STEP):
                self._submit(self._underlying(underlying, now, awaited=waits))

    def _submit(self, commands: Iterable[c.Command]) -> None:
        for command in commands:
            self._engine.submit(command)

    def _turn(self, market: BookView, now: int, *, takes: bool = True) -> Iterator[c.Command]:
        instrument, symbol, seed = market.instrument, market.symbol, self._config.seed
        tick, option = instrument.listing.tick, instrument.kind is not Kind.EQUITY
        draws = Draws(seed, symbol, now - self._schedule.origin)
        value = self.universe.value(market, now)
        overridden = prices.is_overridden(market.away)
        if overridden:
            spread = prices.following(market.away, value, tick, option=option)
        else:
            spread = prices.around(value, tick, draws, option=option)
        number = self._schedule.number(now)
        turn = participants.Turn(self._engine.exchange, market, spread, seed, number, now, draws)
        self.universe.backlog.pop(symbol, None)
        self._quoted_in[symbol] = number
        yield from turn.pull_quotes()
        if not overridden:
            margin = prices.away_margin(spread, tick, draws)
            yield _away_quote(symbol, spread, margin, turn.lot, draws)
        if not market.takes_orders:
            return
        yield from turn.quote()
        if instrument.phase is not Phase.OPEN:
            yield from turn.join_opening(self._queued.setdefault(symbol, {}))
            if _needs_a_print(instrument):
                yield from self._print(symbol, spread, draws)
            return
        if not takes:
            return
        yield from turn.take()
        if market.hours:
            close = today_at(market.hours.close, now)
            if close - ON_CLOSE_FROM <= now < close - ON_CLOSE_UNTIL:
                yield from turn.join_close(close)
        if draws.chance(0.1):
            yield from self._print(symbol, spread, draws)

    def _underlying(self, symbol: str, now: int, *, awaited: bool) -> Iterator[c.Command]:
        """The quotes and prints that options wait for, where its own turn does not give them."""
        market, simulated = self.universe.watch.book(symbol), symbol in self.universe.markets
        if (market and market.instrument.phase is not Phase.OPEN) or (simulated and not awaited):
            return
        draws = Draws(self._config.seed, symbol, now - self._schedule.origin, "underlying")
        tick = market.instrument.listing.tick if market else CENT
        away = self.universe.outside(symbol)
        spread = prices.around(self.universe.spot(symbol, now), tick, draws, option=False)
        if not prices.is_overridden(away):
            if not simulated:
                yield _away_quote(symbol, spread, 0, 100, draws)
            elif market and away.quoted_at != now:
                # Among many instruments, its own turn may be a long way off.
                yield from self._turn(market, now)
        yield from self._print(symbol, spread, draws)

    def _print(self, symbol: str, spread: Spread, draws: Draws) -> Iterator[c.Command]:
        """At or inside the away quote."""
        away = self.universe.outside(symbol)
        price = spread.level(buys=draws.chance(0.5)) or spread.ask
        yield c.AwayTrade(symbol, min(max(price, away.bid or price), away.ask or price))

    def _scripted_halts(self, now: int) -> Iterator[c.Command]:
        """Lifting comes first, so that one halt may start as another ends."""
        wanted = [halt for halt in self._config.halts if _covers(halt, now)]
        for halt in self._config.halts:
            if halt in self._halts and halt not in wanted:
                self._halts.remove(halt)
                if all(other.symbol != halt.symbol for other in self._halts):
                    yield c.Resume(halt.symbol)
        for halt in wanted:
            if halt not in self._halts:
                self._halts.add(halt)
                yield c.Halt(halt.symbol, halt.regulatory)


def _awaits_underlying(instrument: Instrument) -> bool:
    waiting = instrument.waiting_for if instrument.phase is Phase.QUEUING else None
    return waiting is not None and waiting.code != Code.AWAITING_BELL


def _needs_a_print(instrument: Instrument) -> bool:
    """A series with no bid has no midpoint to open at, and a stock is its own underlying."""
    code = instrument.waiting_for and instrument.waiting_for.code
    own = instrument.underlying == instrument.listing.symbol
    return code == Code.NO_VALID_PRICE or (code == Code.AWAITING_UNDERLYING and own)


def _away_quote(symbol: str, spread: Spread, margin: int, lot: int, draws: Draws) -> c.Command:
    bid, ask = (spread.level(buys=buys, behind=margin) for buys in (True, False))
    sizes = draws.between(2, 12) * lot, draws.between(2, 12) * lot
    return c.AwayQuote(symbol, bid, ask, *sizes, prices.VENUE)


def _covers(halt: Halt, instant: int) -> bool:
    return today_at(_of_day(halt.at), instant) <= instant < today_at(_of_day(halt.until), instant)


def _of_day(moment: time) -> int:
    whole = moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND
    return whole + moment.microsecond * 1000
