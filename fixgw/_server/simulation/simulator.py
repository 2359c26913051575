"""Steps the simulated market, as the venue's actor."""

from collections.abc import Iterable, Iterator
from datetime import time

from fixgw_config._schema import Halt, Market
from fixgw_core import Code, Kind, Phase
from fixgw_core import commands as c
from fixgw_core.events import Event
from fixgw_core.internal import CENT, HOUR, MINUTE, SECOND, BookView, Hours, Instrument, today_at

from ..services.engine import Engine, Request
from . import participants, prices
from .prices import Spread
from .schedule import ON_CLOSE_FROM, ON_CLOSE_UNTIL, Pace
from .universe import TURNS_A_STEP, Roster
from .values import Dice

# An underlying's quote or print makes each of its queuing series try to open.
_SERIES_A_STEP = 100


class Simulator:
    def __init__(self, engine: Engine, config: Market) -> None:
        self._engine, self._config = engine, config
        self.reset()

    def reset(self) -> None:
        """The first step is due at once, so that there is a market before the clock moves."""
        exchange, hours = self._engine.exchange, Hours()
        halts = [_of_day(t) for halt in self._config.halts for t in (halt.at, halt.until)]
        landmarks = [hours.queue, hours.bell, hours.close - ON_CLOSE_FROM, *halts]
        self._pace = Pace(exchange.now, self._engine.clock.speed, landmarks)
        self.roster = Roster(exchange, self._config.seed, exchange.now)
        self._queued: dict[str, dict[bool, str]] = {}
        # After a restart, its last away quotes tell which of its halts it had called.
        self._halts = {
            halt
            for halt in self._config.halts
            if (quoted := self.roster.outside(halt.symbol).quoted_at) and _covers(halt, quoted)
        }
        self._admitted = all(map(self.roster.watch.is_member, participants.OWNERS))
        # An exchange that was restored has had its step at this instant.
        now = exchange.now
        self.next_due: int | None = self._pace.after(now, now) if self._admitted else now

    @property
    def paused(self) -> bool:
        return self.next_due is None

    def pause(self, paused: bool) -> None:
        self._engine.operate(c.Tick())
        now = self._engine.exchange.now
        if paused != self.paused:
            self.next_due = None if paused else self._pace.after(now, now)
            self._engine.set_alarm()

    def release(self, symbol: str) -> None:
        """Takes back an away quote that the operator has set."""
        now, away = self._engine.catch_up().now, self.roster.outside(symbol)
        if self.is_staged(symbol):
            market = self.roster.markets.get(symbol)
            self.roster.spot(market.instrument.underlying if market else symbol, now)
            sizes = away.bid_size, away.ask_size
            self._engine.operate(c.AwayQuote(symbol, away.bid, away.ask, *sizes, prices.VENUE))

    def is_staged(self, symbol: str) -> bool:
        """The simulation would quote it away, but the operator has."""
        self.roster.refresh()
        simulated = symbol in self.roster.markets or symbol in self.roster.series
        return simulated and prices.is_staged(self.roster.outside(symbol))

    def on_events(self, events: list[Event], request: Request | None) -> None:
        if request and len(self.roster.markets) > TURNS_A_STEP:
            for symbol in self._engine.exchange.changed_symbols:
                self.roster.favour(symbol)

    def act(self, now: int, until: int) -> None:
        # A move of the clock can have thousands of steps.
        self._engine.pulse()
        self.roster.refresh()
        turns = min(len(self.roster.markets), TURNS_A_STEP) or 1
        self.next_due = self._pace.after(now, until, turns)
        if not self._admitted:
            self._admitted = True
            self._submit(participants.admissions())
        self._submit(self._scripted_halts(now))
        awaited: dict[str, bool] = {}
        for market in self.roster.turns(self._pace.number(now)):
            instrument = market.instrument
            if instrument.phase is not Phase.CLOSED:
                self._submit(self._turn(market, now))
                if (underlying := instrument.underlying) != market.symbol:
                    waits = instrument.phase is Phase.QUEUING
                    awaited[underlying] = waits or awaited.get(underlying, False)
        # Last, since a print sets off openings, which should meet this step's quotes.
        for underlying, waits in awaited.items():
            self._submit(self._underlying(underlying, now, awaited=waits))

    def _submit(self, commands: Iterable[c.Command]) -> None:
        for command in commands:
            self._engine.submit(command)

    def _turn(self, market: BookView, now: int) -> Iterator[c.Command]:
        instrument, symbol, seed = market.instrument, market.symbol, self._config.seed
        tick, option = instrument.listing.tick, instrument.kind is not Kind.EQUITY
        dice, value = Dice(seed, symbol, now - self._pace.origin), self.roster.value(market, now)
        staged = prices.is_staged(market.away)
        if staged:
            spread = prices.behind(market.away, value, tick, option=option)
        else:
            spread = prices.around(value, tick, dice, option=option)
        number = self._pace.number(now)
        turn = participants.Turn(self._engine.exchange, market, spread, seed, number, now, dice)
        yield from turn.step_aside()
        if not staged:
            yield _away_quote(
                symbol, spread, prices.away_margin(spread, tick, dice), turn.lot, dice
            )
        if not market.takes_orders:
            return
        yield from turn.quote()
        if instrument.phase is not Phase.OPEN:
            yield from turn.join_opening(self._queued.setdefault(symbol, {}))
            if _needs_a_print(instrument):
                yield from self._print(symbol, spread, dice)
            return
        yield from turn.take()
        if market.hours:
            close = today_at(market.hours.close, now)
            if close - ON_CLOSE_FROM <= now < close - ON_CLOSE_UNTIL:
                yield from turn.join_close(close)
        if dice.chance(0.1):
            yield from self._print(symbol, spread, dice)

    def _underlying(self, symbol: str, now: int, *, awaited: bool) -> Iterator[c.Command]:
        """The quotes and prints that options wait for, where its own turn does not give them."""
        market, simulated = self.roster.watch.book(symbol), symbol in self.roster.markets
        if (market and market.instrument.phase is not Phase.OPEN) or (simulated and not awaited):
            return
        if self._pace.number(now) % (1 + len(self.roster.series[symbol]) // _SERIES_A_STEP):
            return
        dice = Dice(self._config.seed, symbol, now - self._pace.origin, "underlying")
        tick, away = market.instrument.listing.tick if market else CENT, self.roster.outside(symbol)
        spread = prices.around(self.roster.spot(symbol, now), tick, dice, option=False)
        if not prices.is_staged(away):
            if not simulated:
                yield _away_quote(symbol, spread, 0, 100, dice)
            elif market and away.quoted_at != now:
                # Among many instruments, its own turn may be a long way off.
                yield from self._turn(market, now)
        yield from self._print(symbol, spread, dice)

    def _print(self, symbol: str, spread: Spread, dice: Dice) -> Iterator[c.Command]:
        """At or inside the away quote."""
        away = self.roster.outside(symbol)
        price = spread.level(buys=dice.chance(0.5)) or spread.ask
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


def _needs_a_print(instrument: Instrument) -> bool:
    """A series with no bid has no midpoint to open at, and a stock is its own underlying."""
    code = instrument.waiting_for and instrument.waiting_for.code
    own = instrument.underlying == instrument.listing.symbol
    return code == Code.NO_VALID_PRICE or (code == Code.AWAITING_UNDERLYING and own)


def _away_quote(symbol: str, spread: Spread, margin: int, lot: int, dice: Dice) -> c.Command:
    bid, ask = (spread.level(buys=buys, behind=margin) for buys in (True, False))
    sizes = dice.between(2, 12) * lot, dice.between(2, 12) * lot
    return c.AwayQuote(symbol, bid, ask, *sizes, prices.VENUE)


def _covers(halt: Halt, instant: int) -> bool:
    return today_at(_of_day(halt.at), instant) <= instant < today_at(_of_day(halt.until), instant)


def _of_day(moment: time) -> int:
    whole = moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND
    return whole + moment.microsecond * 1000
