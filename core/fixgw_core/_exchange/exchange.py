"""The exchange: a command and the time go in, events come out."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Final

from .. import commands as c
from .. import rulebooks as venues
from .._engine import away_market, cross_orders, entry, house, naming, pending, quotes, trading_day
from .._engine.ledger import Counters, Ledger
from .._engine.listings import Listings
from .._engine.market import Market
from .._engine.timers import NEVER, Timer, TimerKind
from .._model.instrument import AwayMarket, Listing
from .._model.order import Order, Trade
from .._model.parameters import Value
from .._model.reasons import Reason, Refused
from .._model.serialization import deserialize, serialize
from ..events import CommandRefused, Event
from .record_keys import KINDS, RecordKeys, RecordSet
from .upgrade import upgrade
from .views import MarketView

# Serialized records by kind and key. Among changes, None is a record that is gone.
Records = dict[str, dict[str, Any]]


@dataclass(slots=True)
class Settings:
    auto_list: bool = False
    # Parameters by rulebook.
    rules: dict[str, dict[str, Value]] = field(default_factory=dict)
    # How many finished orders, and how many trades, stay addressable.
    retention: int = 200_000


class Exchange:
    def __init__(
        self, now: int, listings: Iterable[Listing] = (), settings: Settings | None = None
    ) -> None:
        self._settings = settings = settings or Settings()
        self._ledger = Ledger(Counters(now), settings.retention)
        rules_for = partial(venues._rulebook, settings.rules)
        self._listings = Listings(
            self._ledger, rules_for, trading_day.start_day, settings.auto_list
        )
        self._ledger.purge = partial(quotes.purge, self._listings)
        self._changed: dict[str, Market] = {}
        for listing in listings:
            self._listings.add(listing)
        self._settle()
        self._ledger.begin()

    def apply(self, command: c.Command, now: int) -> list[Event]:
        """Fires the timers that are due by `now`, in order, and then carries out the command."""
        ledger = self._ledger
        if now < ledger.counters.now:
            raise ValueError("the exchange's time only moves forwards")
        ledger.begin()
        for market in self._changed.values():
            market.bids.moved.clear()
            market.asks.moved.clear()
        self._changed.clear()
        while ledger.timers.next_due <= now:
            self._fire(ledger.timers.pop())
        ledger.advance(now)
        try:
            _HANDLERS[type(command)](self._listings, command)
        except Refused as refused:
            ledger.events.append(CommandRefused(refused.reason))
        self._settle()
        return ledger.events

    @property
    def now(self) -> int:
        return self._ledger.counters.now

    @property
    def next_due(self) -> int | None:
        """When the next timer fires."""
        due = self._ledger.timers.next_due
        return None if due == NEVER else due

    @property
    def changed_symbols(self) -> Iterable[str]:
        """The instruments that the last command may have changed."""
        return self._changed.keys()

    def market(self, symbol: str) -> MarketView | Reason:
        """The market in a listed symbol, or why there is none."""
        market = self._listings.markets.get(symbol)
        return MarketView(market) if market else self._listings.unknown(symbol)

    def markets(self, underlying: str | None = None) -> list[MarketView]:
        listings = self._listings
        found = listings.markets.values() if underlying is None else listings.family(underlying)
        return [MarketView(market) for market in found]

    def outside(self, symbol: str) -> AwayMarket | Reason:
        """The away market in a listed symbol or an underlying, or why there is none."""
        return self._ledger.away_markets.get(symbol) or self._listings.unknown(symbol)

    def order(
        self, owner: str, cl_ord_id: str, firm: str = "", order_id: int = 0
    ) -> Order | Reason:
        """The order that a cancel of this ClOrdID would mean, or why there is none."""
        return naming.find(self._ledger, owner, cl_ord_id, firm, order_id)

    def order_by_id(self, order_id: int) -> Order | None:
        return self._ledger.order(order_id)

    def live_orders(self, owner: str, symbols: Iterable[str] | None = None) -> list[Order]:
        return self._listings.live_orders(owner, symbols)

    def purged(self, owner: str) -> list[str]:
        """The underlyings in which a risk limit keeps an owner from quoting."""
        exposures = self._ledger.exposures.values()
        return sorted(e.underlying for e in exposures if e.purged and e.owner == owner)

    def trades(self, after: int = 0) -> Iterator[Trade]:
        """Oldest first."""
        return self._ledger.trades_after(after)

    def save(self) -> Records:
        records = self._serialized(RecordKeys.of_all(self._ledger, self._listings.markets))
        records["exchange"]["settings"] = serialize(self._settings)
        return records

    def changes(self) -> Records:
        """The records that the last command changed. Laid over a save, they give the next one."""
        keys = RecordKeys()
        keys.add_changed(self._ledger, self._changed)
        return self._serialized(keys)

    @classmethod
    def load(cls, records: Records) -> "Exchange":
        """The save may be from any release."""
        saved = records | {"exchange": {"counters": records["exchange"]["counters"]}}
        found = {
            name: {key: deserialize(kind, upgrade(name, r)) for key, r in saved[name].items()}
            for name, kind in KINDS.items()
        }
        exchange = cls(0, settings=deserialize(Settings, records["exchange"]["settings"]))
        exchange._restore(found)
        return exchange

    def _restore(self, found: RecordSet) -> None:
        ledger = self._ledger
        ledger.resume(found["exchange"]["counters"])
        ledger.members = dict(found["members"])
        ledger.away_markets.update(found["outside"])
        ledger.exposures = {(e.owner, e.underlying): e for e in found["exposures"].values()}
        ledger.restore(found["orders"].values())
        for trade in sorted(found["trades"].values(), key=lambda trade: trade.id):
            ledger.record(trade)
        for timer in found["timers"].values():
            ledger.timers.set(timer)
        live = defaultdict(list)
        for order in ledger.orders.values():
            if order.leaves and order.accepted:
                live[order.terms.symbol].append(order)
        for instrument in sorted(found["instruments"].values(), key=lambda i: i.number):
            market = self._listings.index(instrument)
            market.restore(live[market.symbol])
            self._changed[market.symbol] = market

    def _serialized(self, keys: RecordKeys) -> Records:
        found = keys.find(self._ledger, self._listings.markets).items()
        return {kind: {str(k): serialize(v) for k, v in some.items()} for kind, some in found}

    def _fire(self, timer: Timer) -> None:
        ledger = self._ledger
        ledger.advance(timer.due)
        market = self._listings.touch(timer.symbol)
        if timer.kind is TimerKind.EXPIRE:
            trading_day.expire(market, ledger.orders[timer.order_id])
        elif timer.kind is TimerKind.RELEASE:
            entry.end_hold(market, ledger.orders[timer.order_id])
        elif timer.kind is TimerKind.PENDING:
            pending.carry_out(self._listings, timer.order_id)
        else:
            trading_day.on_timer(market, timer.kind)
        self._settle()

    def _settle(self) -> None:
        touched, ledger = self._listings.touched, self._ledger
        while touched:
            markets = list(touched.values())
            touched.clear()
            for market in markets:
                trading_day.settle(market)
                if ledger.to_purge:
                    ledger.purge()
                self._changed[market.symbol] = market
                if market.sold:
                    # Options may be waiting for a trade in their underlying, here or elsewhere.
                    self._listings.touch_queuing_series(market.symbol)
                    market.sold = False
                if market.halted_itself:
                    trading_day.halt_options(self._listings, market)


def _admit(listings: Listings, command: c.Admit) -> None:
    listings.ledger.members[command.owner] = command.member
    listings.ledger.changed_members.add(command.owner)


_HANDLERS: Final[dict[type, Callable[[Listings, Any], object]]] = {
    c.Enter: entry.enter,
    c.Cancel: entry.cancel,
    c.Replace: entry.replace,
    c.MassCancel: entry.mass_cancel,
    c.EnterQuotes: quotes.enter_quotes,
    c.CancelQuotes: quotes.cancel_quotes,
    c.Cross: cross_orders.cross,
    c.AwayQuote: away_market.set_quote,
    c.AwayTrade: away_market.record_trade,
    c.Tick: lambda listings, command: None,
    c.Defer: pending.defer,
    c.HouseFill: house.fill,
    c.HouseCancel: house.cancel,
    c.Bust: house.bust,
    c.Correct: house.correct,
    c.Admit: _admit,
    c.Reengage: quotes.reengage,
    c.ListInstrument: lambda listings, command: listings.add(command.listing),
    c.Mention: lambda listings, command: listings.use(command.symbol),
    c.Halt: trading_day.halt,
    c.Resume: trading_day.resume,
    c.Queue: trading_day.queue,
    c.Open: trading_day.open_now,
    c.Close: trading_day.close,
}
