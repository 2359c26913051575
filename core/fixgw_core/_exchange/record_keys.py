"""The exchange's state as records: what kinds there are, and which of them have changed."""

from dataclasses import dataclass, field
from typing import Any, Final

from .._engine.ledger import Counters, Ledger
from .._engine.market import Market
from .._engine.timers import Timer, TimerKey
from .._model.instrument import AwayMarket, Instrument
from .._model.order import Exposure, Order, Trade
from .._model.order_terms import Member

KINDS: Final[dict[str, type]] = {
    "exchange": Counters,
    "instruments": Instrument,
    "outside": AwayMarket,
    "orders": Order,
    "trades": Trade,
    "members": Member,
    "exposures": Exposure,
    "timers": Timer,
}

# The records themselves, by kind and key. None is one that is gone.
RecordSet = dict[str, dict[Any, Any]]


@dataclass(slots=True)
class RecordKeys:
    """Names some records. It can gather the changes of many commands."""

    symbols: set[str] = field(default_factory=set)
    quoted: set[str] = field(default_factory=set)
    orders: set[int] = field(default_factory=set)
    trades: set[int] = field(default_factory=set)
    owners: set[str] = field(default_factory=set)
    exposures: set[tuple[str, str]] = field(default_factory=set)
    timers: set[TimerKey] = field(default_factory=set)

    @classmethod
    def of_all(cls, ledger: Ledger, markets: dict[str, Market]) -> "RecordKeys":
        keys = cls(set(markets), orders=set(ledger.orders), trades=set(ledger.trades))
        keys.owners, keys.exposures = set(ledger.members), set(ledger.exposures)
        keys.timers = set(ledger.timers.pending)
        return keys

    def __bool__(self) -> bool:
        # A trade or a timer never changes alone.
        return bool(self.symbols or self.orders or self.owners or self.exposures or self.quoted)

    def add_changed(self, ledger: Ledger, symbols: dict[str, Market]) -> None:
        self.symbols.update(symbols)
        self.quoted |= ledger.changed_away_markets
        self.orders |= ledger.changed_orders
        self.trades |= ledger.changed_trades
        self.owners |= ledger.changed_members
        self.exposures |= ledger.changed_exposures
        self.timers |= ledger.timers.changed

    def find(self, ledger: Ledger, markets: dict[str, Market]) -> RecordSet:
        instruments = {symbol: markets[symbol].instrument for symbol in sorted(self.symbols)}
        quoted = {*instruments, *[i.underlying for i in instruments.values()], *self.quoted}
        orders, trades, pending = ledger.orders, ledger.trades, ledger.timers.pending
        return {
            "exchange": {"counters": ledger.counters},
            "instruments": instruments,
            "outside": {symbol: ledger.away_markets[symbol] for symbol in sorted(quoted)},
            "orders": {n: orders.get(n) for n in sorted(self.orders)},
            "trades": {n: trades.get(n) for n in sorted(self.trades)},
            "members": {owner: ledger.members[owner] for owner in sorted(self.owners)},
            "exposures": {repr(key): ledger.exposures[key] for key in sorted(self.exposures)},
            "timers": {"{} {} {}".format(*key): pending.get(key) for key in sorted(self.timers)},
        }
