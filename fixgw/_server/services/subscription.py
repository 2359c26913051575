"""One client's view of one book, and the messages that keep it true."""

from dataclasses import dataclass, field

from fixgw._dialects.replies import BookEntry, BookSnapshot, BookUpdate, UpdateAction
from fixgw._dialects.requests import Echo, EntryType, MarketDataRequest
from fixgw_core.internal import MarketView, Trade

from ..session.session import Session

Book = dict[int, int]


@dataclass(eq=False, slots=True)
class Subscription:
    session: Session
    request: MarketDataRequest
    market: MarketView
    # How the request named the instrument.
    named: Echo
    # What the client has been told.
    _books: dict[EntryType, Book] = field(default_factory=dict)
    _firm: dict[EntryType, bool] = field(default_factory=dict)

    def send_snapshot(self, now: int, trades: list[Trade] | None = None) -> None:
        """The first one has the last trade. Later ones have the trades since, so none repeats."""
        listed, types = self.market.instrument, self.request.types
        sides = [side for side in (EntryType.BID, EntryType.OFFER) if side in types]
        self._books = {side: self._read(side) for side in sides}
        self._firm = {side: self.market.is_firm(buys=side is EntryType.BID) for side in sides}
        entries = [
            BookEntry(side, price, size, self._firm[side])
            for side, book in self._books.items()
            for price, size in book.items()
        ]
        if trades is not None:
            entries += [_print(trade.price, trade.quantity, trade.time) for trade in trades]
        elif EntryType.TRADE in types and listed.last_trade is not None:
            entries.append(_print(listed.last_trade, listed.last_quantity, listed.last_time))
        self.session.sender.send(BookSnapshot(self.named, entries), self.request.message, now)

    def update(self, now: int, trades: list[Trade]) -> None:
        trades = trades if EntryType.TRADE in self.request.types else []
        changes = [change for side in self._books for change in self._changes(side)]
        if not changes and not trades:
            return
        if not self.request.incremental:
            self.send_snapshot(now, trades)
            return
        prints = [_print(trade.price, trade.quantity, trade.time) for trade in trades]
        # Deletes go first, so that the client's book is never crossed or deeper than it asked.
        changes.sort(key=lambda change: change.action is not UpdateAction.DELETE)
        self.session.sender.send(
            BookUpdate(self.named, prints + changes), self.request.message, now
        )

    def _read(self, side: EntryType) -> Book:
        return dict(self.market.depth(buys=side is EntryType.BID, levels=self.request.depth))

    def _changes(self, side: EntryType) -> list[BookEntry]:
        firm = self.market.is_firm(buys=side is EntryType.BID)
        restate, self._firm[side] = firm != self._firm[side], firm
        told, sizes = self._books[side], self.market.moved(buys=side is EntryType.BID)
        if restate or (sizes and self.request.depth):
            sizes = dict.fromkeys(told, 0) | self._read(side)
        changes = []
        for price, size in sizes.items():
            before = told.get(price, 0)
            if size and (size != before or restate):
                told[price] = size
                action = UpdateAction.CHANGE if before else UpdateAction.NEW
                changes.append(BookEntry(side, price, size, firm, action=action))
            elif before and not size:
                del told[price]
                changes.append(BookEntry(side, price, 0, action=UpdateAction.DELETE))
        return changes


def _print(price: int, quantity: int, time: int) -> BookEntry:
    return BookEntry(EntryType.TRADE, price, quantity, time=time)
