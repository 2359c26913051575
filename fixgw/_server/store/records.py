"""The core's records on disk. A restart reads the live ones, and leaves history where it is."""

import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Final, TypeVar
from zlib import crc32

from fixgw_core.internal import KINDS, TRANSIENT_ORDERS, TRANSIENT_TRADES, Order, RecordSet, Trade

from .codec import Damaged, key_of, name_of, pack, record_row, seed_of, text_of, unpack
from .database import Database
from .rows import Inserter

T = TypeVar("T")

_PAGE: Final = 500
_SLICE: Final = 2_000


@dataclass(slots=True)
class Tally:
    """Shows at a restart whether anything has gone missing."""

    commits: int = 0
    open_orders: int = 0


class _Retention:
    """Counts the archived rows of one history, whose oldest go once it has more than `most`."""

    def __init__(self, kept: int, most: int) -> None:
        self.kept, self.room = kept, most - kept

    def take_excess(self) -> int:
        over = min(max(-self.room, 0), self.kept)
        self.kept, self.room = self.kept - over, self.room + over
        return over


class RecordStore:
    """It is also the core's archive: the history that this process found, until that ages out."""

    def __init__(self, database: Database, retention: int, keep_alive: Callable[[], None]) -> None:
        self._database, self._keep_alive = database, keep_alive
        self._execute, self._many = database.connection.execute, database.connection.executemany
        self._orders = Inserter(database.connection, "REPLACE", "orders", 5)
        self._names = Inserter(database.connection, "REPLACE", "names", 3)
        self._trades = Inserter(database.connection, "REPLACE", "trades", 6)
        # As in memory, the simulated market's history ages apart, or it would push out clients'.
        self._transient: set[str] = set()
        most_orders = retention, min(retention, TRANSIENT_ORDERS)
        most_trades = retention, min(retention, TRANSIENT_TRADES)
        self._orders_retained, self._last_finish = self._count_history(
            "orders", "finished", most_orders
        )
        self._trades_retained, self._last_trade = self._count_history("trades", "id", most_trades)
        self._has_orders, self._has_trades = self._last_finish > 0, self._last_trade > 0

    def read(self, kinds: dict[str, type]) -> RecordSet:
        """Everything but history."""
        found: RecordSet = {kind: {} for kind in kinds}
        for kind, key, data, crc in self._execute("SELECT kind, key, data, crc FROM records"):
            if kind not in kinds:
                raise Damaged(f"a record is of the unknown kind {kind!r}")
            record: object = unpack(kinds[kind], data, crc, seed_of(key))
            found[kind][text_of(key)] = record
        self._note_members(found)
        live = self._execute(
            "SELECT id, data, crc FROM orders WHERE transient IN (0, 1) AND finished IS NULL"
        )
        found["orders"] = {number: unpack(Order, data, crc) for number, data, crc in live}
        tally = found["tally"].get("", Tally())
        self._database.commits = tally.commits
        self._database.check_nothing_lost()
        if tally.open_orders != sum(order.leaves > 0 for order in found["orders"].values()):
            raise Damaged(f"it should hold {tally.open_orders} open orders")
        if not tally.commits and self._execute("SELECT 1 FROM orders").fetchone():
            raise Damaged("it holds orders, and no record of a commit")
        return found

    def write(self, found: RecordSet, open_orders: int) -> None:
        self._database.commits += 1
        found["tally"] = {"": Tally(self._database.commits, open_orders)}
        orders, trades = found.pop("orders", None), found.pop("trades", None)
        self._note_members(found)
        records = [(kind, k, v) for kind, some in found.items() for k, v in some.items()]
        kept = [
            record_row(kind, key, record) for kind, key, record in records if record is not None
        ]
        self._many("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", kept)
        if len(kept) < len(records):
            gone = [(kind, key_of(key)) for kind, key, record in records if record is None]
            self._many("DELETE FROM records WHERE kind = ? AND key = ?", gone)
        for some_orders in _slices(orders):
            self._write_orders(some_orders)
        for some_trades in _slices(trades):
            self._write_trades(some_trades)

    def clear(self) -> None:
        for table in ("orders", "names", "trades"):
            self._execute(f"DELETE FROM {table}")
        self._many("DELETE FROM records WHERE kind = ?", [(kind,) for kind in KINDS])
        self._has_orders = self._has_trades = False

    def order(self, order_id: int) -> Order | None:
        query = "SELECT data, crc FROM orders WHERE id = ? AND finished <= ?"
        return self._one(Order, query, order_id, self._last_finish) if self._has_orders else None

    def named(self, owner: str, cl_ord_id: str) -> Order | None:
        if not self._has_orders:
            return None
        query = (
            "SELECT data, orders.crc FROM names JOIN orders ON id = order_id "
            "WHERE name = ? AND finished <= ?"
        )
        return self._one(Order, query, name_of(owner, cl_ord_id), self._last_finish)

    def orders(self, after: int) -> Iterator[Order]:
        query = "SELECT id, data, crc FROM orders WHERE id > ? AND +finished <= ? ORDER BY id"
        return self._pages(Order, query, after, self._last_finish) if self._has_orders else iter(())

    def trade_of(self, exec_id: int) -> Trade | None:
        query = (
            "SELECT id, data, crc FROM trades "
            "WHERE id > ? AND ? BETWEEN first_exec_id AND last_exec_id ORDER BY id"
        )
        found = self._pages(Trade, query, 0, exec_id) if self._has_trades else ()
        return next((trade for trade in found if exec_id in trade.exec_ids), None)

    def trades(self, after: int) -> Iterator[Trade]:
        query = "SELECT id, data, crc FROM trades WHERE id > ? AND id <= ? ORDER BY id"
        return self._pages(Trade, query, after, self._last_trade) if self._has_trades else iter(())

    def _count_history(
        self, table: str, age: str, most: tuple[int, int]
    ) -> tuple[list[_Retention], int]:
        """Clients' history and the transient one, and the last that either has."""
        query = f"SELECT count({age}), max({age}) FROM {table} WHERE transient = ?"
        found = [self._execute(query, (transient,)).fetchone() for transient in (0, 1)]
        histories = [_Retention(kept, limit) for (kept, _), limit in zip(found, most, strict=True)]
        if not all(isinstance(last or 0, int) for _, last in found):
            raise Damaged(f"a row of {table} has no number for its age")
        return histories, max(int(last or 0) for _, last in found)

    def _note_members(self, found: RecordSet) -> None:
        self._transient.update(owner for owner, m in found["members"].items() if m.transient)

    def _write_orders(self, orders: dict[int, Order | None]) -> None:
        rows: list[object] = []
        names: list[object] = []
        gone = []
        for number, order in orders.items():
            if order is None:
                gone.append(number)
                continue
            transient = 1 if order.owner in self._transient else 0
            finished = None if order.leaves or order.pending else order.priority
            data, crc = pack(order)
            rows += [number, transient, finished, data, crc]
            if finished is not None:
                for cl_ord_id in order.cl_ord_ids:
                    name = name_of(order.owner, cl_ord_id)
                    names += [bytearray(name), number, crc32(name, number)]
                self._orders_retained[transient].room -= finished > self._last_finish
        self._forget_orders(gone)
        self._orders.insert(rows)
        self._names.insert(names)
        if self._has_orders:
            self._age_orders()

    def _age_orders(self) -> None:
        query = "SELECT id FROM orders WHERE transient = ? AND finished <= ? ORDER BY finished"
        for transient, history in enumerate(self._orders_retained):
            if over := history.take_excess():
                oldest = self._execute(f"{query} LIMIT ?", (transient, self._last_finish, over))
                self._forget_orders([number for (number,) in oldest])
        self._has_orders = any(history.kept for history in self._orders_retained)

    def _forget_orders(self, numbers: list[int]) -> None:
        for number in numbers:
            row = self._execute("SELECT data, crc FROM orders WHERE id = ?", (number,)).fetchone()
            if row:
                order = unpack(Order, *row)
                names = [(name_of(order.owner, name), number) for name in order.cl_ord_ids]
                self._many("DELETE FROM names WHERE name = ? AND order_id = ?", names)
                self._execute("DELETE FROM orders WHERE id = ?", (number,))

    def _write_trades(self, trades: dict[int, Trade | None]) -> None:
        rows: list[object] = []
        gone = []
        for number, trade in trades.items():
            if trade is None:
                gone.append((number,))
                continue
            sides = [side for side in (trade.buyer, trade.seller) if side]
            transient = 1 if all(side.owner in self._transient for side in sides) else 0
            exec_ids, (data, crc) = sorted(trade.exec_ids), pack(trade)
            rows += [number, transient, exec_ids[0], exec_ids[-1], data, crc]
            self._trades_retained[transient].room -= number > self._last_trade
        self._trades.insert(rows)
        if gone:
            self._many("DELETE FROM trades WHERE id = ?", gone)
        if self._has_trades:
            self._age_trades()

    def _age_trades(self) -> None:
        oldest = "SELECT id FROM trades WHERE transient = ? AND id <= ? ORDER BY id LIMIT ?"
        for transient, history in enumerate(self._trades_retained):
            if over := history.take_excess():
                values = transient, self._last_trade, over
                self._execute(f"DELETE FROM trades WHERE id IN ({oldest})", values)
        self._has_trades = any(history.kept for history in self._trades_retained)

    def _one(self, kind: type[T], query: str, *values: object) -> T | None:
        try:
            row = self._execute(query, values).fetchone()
            return unpack(kind, *row) if row else None
        except (sqlite3.Error, Damaged) as error:
            # Nothing leaves after a failure, so whatever the core makes of this does no harm.
            self._database.fail(error)
            return None

    def _pages(self, kind: type[T], query: str, after: int, value: int) -> Iterator[T]:
        """No cursor stays open, since the reader may stop at any point."""
        try:
            while rows := self._execute(f"{query} LIMIT {_PAGE}", (after, value)).fetchall():
                after = rows[-1][0]
                self._keep_alive()
                for _, data, crc in rows:
                    yield unpack(kind, data, crc)
        except (sqlite3.Error, Damaged) as error:
            self._database.fail(error)


def _slices(records: dict[int, T] | None) -> Iterator[dict[int, T]]:
    """Heartbeats leave while SQLite works, so it is never left waiting for long."""
    if records and len(records) <= _SLICE:
        yield records
    elif records:
        items = iter(records.items())
        while some := dict(islice(items, _SLICE)):
            yield some
