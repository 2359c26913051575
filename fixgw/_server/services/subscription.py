"""One client's view of one book, and the messages that keep it true."""

from dataclasses import dataclass, field

from fixgw._dialects.standard import market_data as md
from fixgw_core.internal import MarketView, Trade

from ..session.session import Session

Book = dict[int, int]


@dataclass(eq=False, slots=True)
class Subscription:
    session: Session
    market: MarketView
    # The header fields and the MDReqID; the instrument as the request named it.
    heading: str
    named: str
    types: frozenset[str]
    # None is the whole book.
    depth: int | None
    incremental: bool
    # What the client has been told.
    _books: dict[str, Book] = field(default_factory=dict)
    _firm: dict[str, bool] = field(default_factory=dict)

    def send_snapshot(self, now: int, trades: list[Trade] | None = None) -> None:
        """The first one has the last trade. Later ones have the trades since, so none repeats."""
        instrument = self.market.instrument
        self._books = {kind: self._read(kind) for kind in (md.BID, md.OFFER) if kind in self.types}
        self._firm = {kind: self.market.is_firm(buys=kind == md.BID) for kind in self._books}
        entries = [
            (kind, md.level(price, size, firm=self._firm[kind]))
            for kind, book in self._books.items()
            for price, size in book.items()
        ]
        if trades is not None:
            entries += [(md.TRADE, md.trade(t.price, t.quantity, t.time)) for t in trades]
        elif md.TRADE in self.types and instrument.last_trade is not None:
            last = md.trade(instrument.last_trade, instrument.last_quantity, instrument.last_time)
            entries.append((md.TRADE, last))
        body = md.snapshot(self.heading, self.named, entries, self.session.version, now)
        self.session.send("W", body)

    def update(self, now: int, trades: list[Trade]) -> None:
        trades = trades if md.TRADE in self.types else []
        changes = [change for kind in self._books for change in self._changes(kind)]
        if not changes and not trades:
            return
        if not self.incremental:
            self.send_snapshot(now, trades)
            return
        prints = [(md.NEW, md.TRADE, md.trade(t.price, t.quantity, t.time)) for t in trades]
        # Deletes go first, so that the client's book is never crossed or deeper than it asked.
        changes.sort(key=lambda change: change[0] != md.DELETE)
        self.session.send("X", md.increment(self.heading, self.named, prints + changes))

    def _read(self, kind: str) -> Book:
        return dict(self.market.depth(buys=kind == md.BID, levels=self.depth))

    def _changes(self, kind: str) -> list[tuple[str, str, str]]:
        firm = self.market.is_firm(buys=kind == md.BID)
        restate, self._firm[kind] = firm != self._firm[kind], firm
        told, sizes = self._books[kind], self.market.moved(buys=kind == md.BID)
        if restate or (sizes and self.depth):
            sizes = dict.fromkeys(told, 0) | self._read(kind)
        changes = []
        for price, size in sizes.items():
            before = told.get(price, 0)
            if size and (size != before or restate):
                told[price] = size
                action = md.CHANGE if before else md.NEW
                changes.append((action, kind, md.level(price, size, firm=firm)))
            elif before and not size:
                del told[price]
                changes.append((md.DELETE, kind, md.level(price, 0, firm=True)))
        return changes
