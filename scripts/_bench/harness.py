"""One instrument in the core, with no FIX around it, and a stopwatch for its commands."""

import multiprocessing
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from time import process_time
from typing import Any, ParamSpec, TypeVar

from fixgw._server.tuning import tune
from fixgw_core import Exchange, Listing, Member, Phase, Reason, Role, Side, Terms
from fixgw_core import commands as c
from fixgw_core.events import CancelRefused, CommandRefused, Event, Rejected
from fixgw_core.internal import CENT, DOLLAR, NEW_YORK, SECOND, MarketView, to_instant

from .figures import Broken

P = ParamSpec("P")
T = TypeVar("T")

PRICE = 50 * DOLLAR
_BELL = to_instant(datetime(2027, 1, 4, 9, 30, tzinfo=NEW_YORK))
_REFUSALS = (Rejected, CancelRefused, CommandRefused)


def symbol_for(rulebook: str) -> str:
    return "XYZ" if rulebook in ("generic", "nyse") else "XYZ270115C00050000"


def in_own_process(work: Callable[P, T], *arguments: P.args, **named: P.kwargs) -> T:
    """In a process of its own, with the server's garbage collector and nobody else's heap."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), tune) as pool:
        return pool.submit(work, *arguments, **named).result()


class Harness:
    """It starts queuing, a minute before the bell."""

    def __init__(self, rulebook: str) -> None:
        self.symbol = symbol_for(rulebook)
        self._now, self._count = _BELL - 60 * SECOND, 0
        scheduled = rulebook == "generic"
        listing = Listing(self.symbol, rulebook=rulebook, previous_close=PRICE, scheduled=scheduled)
        self._exchange = Exchange(self._now, [listing])
        market = self._exchange.market(self.symbol)
        assert not isinstance(market, Reason)
        self.market: MarketView = market
        # What the timed commands have produced.
        self.events = 0

    def order(self, buys: bool, price: int | None, quantity: int = 10, **terms: Any) -> c.Enter:
        self._count += 1
        side = Side.BUY if buys else Side.SELL
        return c.Enter("A", str(self._count), Terms(self.symbol, side, quantity, price, **terms))

    def away(self, bid: int, ask: int) -> c.AwayQuote:
        return c.AwayQuote(self.symbol, bid, ask)

    def time(self, commands: Iterable[c.Command], *, watched: bool = False) -> float:
        """CPU seconds. A status subscriber makes the gateway read the imbalance at each change."""
        apply, now, market = self._exchange.apply, self._now, self.market
        events: list[Event] = []
        commands, self.events = list(commands), 0
        started = process_time()
        for command in commands:
            events = apply(command, now)
            self.events += len(events)
            if watched:
                market.imbalance()
        seconds = process_time() - started
        if events and isinstance(events[0], _REFUSALS):
            raise Broken(f"the core refused a command: {events[0].reason}")
        return seconds

    def ring_bell(self) -> float:
        """Gives each rulebook what it waits for: quotes, the bell, and trade in the underlying."""
        bid, ask = PRICE - 20 * CENT, PRICE + 20 * CENT
        quote = Terms(self.symbol, Side.BUY, 1, bid), Terms(self.symbol, Side.SELL, 1, ask)
        seconds = 0.0
        if self.symbol != "XYZ":
            seconds += self.time([c.Admit("MM", Member(Role.PLMM))])
            seconds += self.time([c.EnterQuotes("MM", "q", (c.Quote(self.symbol, *quote),))])
        seconds += self.time([self.away(bid, ask)])
        self._now = _BELL
        seconds += self.time([c.AwayQuote("XYZ", bid, ask), c.AwayTrade("XYZ", PRICE)])
        self._now += 10 * SECOND
        return seconds + self.time([c.Tick()])

    def open(self) -> float:
        seconds = self.ring_bell()
        if self.market.instrument.phase is not Phase.OPEN:
            raise Broken(f"{self.symbol} did not open: {self.market.waiting_for()}")
        return seconds

    @property
    def trades(self) -> int:
        return sum(1 for _ in self._exchange.trades())
