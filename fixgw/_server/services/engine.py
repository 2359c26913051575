"""The running exchange: the core, on its clock. Every command goes through here."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from fixgw._dialects.requests import Request, Selection
from fixgw_config import Config
from fixgw_core import Reason, Refused
from fixgw_core.commands import Command, Mention, Tick
from fixgw_core.events import CommandRefused, Event
from fixgw_core.internal import SECOND, HostedExchange, MarketView

from .clock import Clock

_LONGEST_SLEEP = 3600

# Hears each command's events while the core is still as that command left it.
Observer = Callable[[list[Event], Request | None], None]


class Simulation(Protocol):
    """Submits commands at instants of the exchange clock, in order with the core's timers."""

    @property
    def next_due(self) -> int | None:
        """Call the engine's `set_alarm` when this changes other than in `act` or `reset`."""

    def act(self, now: int, until: int) -> None:
        """It must move `next_due` past `now`. `until` is where the clock is heading."""

    def prepare(self, command: Command, now: int) -> None:
        """A client's or the operator's command is about to be applied."""

    def follow(self, command: Command, events: list[Event], now: int) -> None:
        """That command has been applied."""

    def watch(self, symbol: str, now: int) -> None:
        """Somebody is about to read this symbol's market."""

    def reset(self) -> None:
        """The exchange has started again. It may not submit anything yet."""


class Engine:
    def __init__(
        self, config: Config, flush: Callable[[], object], keep_alive: Callable[[], None]
    ) -> None:
        self.keep_alive = keep_alive
        self.clock = Clock(config.clock)
        self.observers: list[Observer] = []
        self.simulation: Simulation | None = None
        # The instant that commands are applied at, while the simulation or a restore runs.
        self.fixed_time: int | None = None
        self._config = config
        self._flush = flush
        self._alarm: asyncio.TimerHandle | None = None
        self.reset()

    def reset(self) -> None:
        self.clock.restart()
        listings = [instrument._listing() for instrument in self._config.instruments]
        self.adopt(HostedExchange(self.clock.now(), listings, self._config._settings()))
        if self.simulation:
            self.simulation.reset()
        self.set_alarm()

    def adopt(self, exchange: HostedExchange) -> None:
        self.exchange = exchange
        exchange.set_keep_alive(self.keep_alive)

    def submit(self, command: Command, request: Request | None = None) -> list[Event]:
        if self.fixed_time is not None:
            return self._apply(command, self.fixed_time, None)
        now = self.clock.now()
        if self._due is not None and self._due <= now:
            self._fire_timers(now)
        if self.simulation:
            self.simulation.prepare(command, now)
        events = self._apply(command, now, request)
        if self.simulation:
            self.simulation.follow(command, events, now)
        if self.exchange.next_due != self._timer_due:
            self.set_alarm()
        return events

    def operate(self, command: Command) -> list[Event]:
        """For the operator, whose reports are on their way when it returns."""
        events = self.submit(command)
        # The simulation may have been woken in the middle of a client's message.
        if self.fixed_time is None:
            self._flush()
        for event in events:
            if isinstance(event, CommandRefused):
                raise Refused(event.reason)
        return events

    def catch_up(self) -> HostedExchange:
        """For reading: the core, with every timer that is due fired."""
        self.submit(Tick())
        return self.exchange

    def use(self, symbol: str) -> MarketView | Reason:
        """The market in a symbol, listed now if the exchange lists on first use."""
        if isinstance(self.exchange.market(symbol), Reason):
            self.submit(Mention(symbol))
        self.watch(symbol)
        return self.exchange.market(symbol)

    def watch(self, symbol: str) -> None:
        """For reading: lets the simulation bring a symbol's market up to date. It lists nothing."""
        if self.simulation and self.fixed_time is None:
            self.simulation.watch(symbol, self.catch_up().now)
            if self.exchange.next_due != self._timer_due:
                self.set_alarm()

    def select(self, selection: Selection) -> list[MarketView] | Reason:
        """It lists nothing. Only a symbol that is not listed gives a reason."""
        if selection.symbol is not None:
            market = self.exchange.market(selection.symbol)
            return market if isinstance(market, Reason) else [market]
        markets, kinds = self.exchange.markets(selection.underlying), selection.kinds
        return [market for market in markets if kinds is None or market.instrument.kind in kinds]

    def move_clock(self, instant: int) -> None:
        self.clock.set(instant)
        self.catch_up()
        self.set_alarm()

    @contextmanager
    def stopped_at(self, instant: int) -> Iterator[None]:
        """Commands are applied at this instant, whatever the clock says."""
        self.fixed_time = instant
        try:
            yield
        finally:
            self.fixed_time = None

    def _fire_timers(self, now: int) -> None:
        # An instant at a time, so that market data shows each step.
        while (due := self._next_due()) is not None and due <= now:
            if due == self.exchange.next_due or not self.simulation:
                self._apply(Tick(), due, None)
                continue
            with self.stopped_at(instant := max(due, self.exchange.now)):
                self.simulation.act(instant, now)
        self.set_alarm()

    def _next_due(self) -> int | None:
        dues = (self.exchange.next_due, self.simulation.next_due if self.simulation else None)
        return min((due for due in dues if due is not None), default=None)

    def _apply(self, command: Command, now: int, request: Request | None) -> list[Event]:
        events = self.exchange.apply(command, now)
        for observer in self.observers:
            observer(events, request)
        return events

    def set_alarm(self) -> None:
        if self._alarm:
            self._alarm.cancel()
        self._timer_due, self._due = self.exchange.next_due, self._next_due()
        if self._due is not None and self.clock.speed:
            delay = (self._due - self.clock.now()) / SECOND / self.clock.speed
            self._alarm = asyncio.get_running_loop().call_later(
                min(max(delay, 0.001), _LONGEST_SLEEP), self._wake
            )

    def _wake(self) -> None:
        self.catch_up()
        self.set_alarm()
        self._flush()
