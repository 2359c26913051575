"""The core's records on disk. A restart reads the live ones, and leaves history where it is."""

import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Final, TypeVar
from zlib import crc32

from fixgw_core.internal import KINDS, TRANSIENT_ORDERS, TRANSIENT_TRADES, Order, RecordSet, Trade

from .codec import Damaged, key_of, name_of, pack, record_row, seed_of, text_of, unpack
from .database import Database
from .rows import Inserter

T = TypeVar("T")

_PAGE: Final = 500
_SLICE: Final = 2_000
# A name is its last order's, though a bust may write an earlier one again.
_KEEP_THE_LATER: Final = """
ON CONFLICT (name) DO UPDATE SET order_id = excluded.order_id, crc = excluded.crc
WHERE NOT EXISTS (
    SELECT 1 FROM orders AS old, orders AS new
    WHERE old.id = names.order_id AND new.id = excluded.order_id AND old.finished > new.finished
)"""
_BY_NAME: Final = "names JOIN orders ON id = order_id WHERE"


@dataclass(slots=True)
class Counts:
    """Shows at a restart whether anything has gone missing."""

    commits: int = 0
    open_orders: int = 0


class _History:
    """A table's archived rows: the finished ones that this process found. New ones age them out."""

    def __init__(self, database: Database, table: str, age: str, most: int, simulated: int) -> None:
        self._execute = database.connection.execute
        query = f"SELECT count({age}), max({age}) FROM {table} WHERE transient = ?"
        found = [self._execute(query, (transient,)).fetchone() for transient in (0, 1)]
        if not all(isinstance(last or 0, int) for _, last in found):
            raise Damaged(f"a row of {table} has no number for its age")
        self.last = max(int(last or 0) for _, last in found)
        self.remains = self.last > 0
        # For clients' rows and for transient ones: how many there are, and the room for new ones.
        self._kept: list[int] = [kept for kept, _ in found]
        self.room = [most - self._kept[0], min(most, simulated) - self._kept[1]]
        self._oldest = f"SELECT id FROM {table} WHERE transient = ? AND {age} <= ? ORDER BY {age}"

    def take_excess(self) -> list[int]:
        """The IDs of the oldest rows, for which there is no more room. The caller deletes them."""
        excess = []
        for transient, kept in enumerate(self._kept):
            if over := min(max(-self.room[transient], 0), kept):
                self._kept[transient] -= over
                self.room[transient] += over
                oldest = self._execute(f"{self._oldest} LIMIT ?", (transient, self.last, over))
                excess += [number for (number,) in oldest]
        self.remains = any(self._kept)
        return excess


class RecordStore:
    """It is also the core's archive: the history that this process found, until that ages out."""

    def __init__(self, database: Database, retention: int, keep_alive: Callable[[], None]) -> None:
        self._database, self._keep_alive = database, keep_alive
        self._execute, self._many = database.connection.execute, database.connection.executemany
        self._orders = Inserter(database.connection, "REPLACE", "orders", 5)
        self._names = Inserter(database.connection, "INSERT", "names", 3, _KEEP_THE_LATER)
        self._trades = Inserter(database.connection, "REPLACE", "trades", 6)
        # As in memory, the simulated market's history ages apart, or it would push out clients'.
        self._transient: set[str] = set()
        # Archived trades that have been busted or corrected since the last write.
        self._amended: dict[int, Trade] = {}
        self._old_orders = _History(database, "orders", "finished", retention, TRANSIENT_ORDERS)
        self._old_trades = _History(database, "trades", "id", retention, TRANSIENT_TRADES)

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
        counts = found["tally"].get("", Counts())
        self._database.commits = counts.commits
        self._database.check_nothing_lost()
        if counts.open_orders != sum(order.leaves > 0 for order in found["orders"].values()):
            raise Damaged(f"it should hold {counts.open_orders} open orders")
        if not counts.commits and self._execute("SELECT 1 FROM orders").fetchone():
            raise Damaged("it holds orders, and no record of a commit")
        return found

    def write(self, found: RecordSet, open_orders: int) -> None:
        self._database.commits += 1
        found["tally"] = {"": Counts(self._database.commits, open_orders)}
        orders, trades = found.pop("orders", None), found.pop("trades", None)
        if self._amended:
            trades, self._amended = self._amended | (trades or {}), {}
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
        self._old_orders.remains = self._old_trades.remains = False
        self._amended.clear()

    def order(self, order_id: int) -> Order | None:
        found = self._archived("orders WHERE id = ?", order_id)
        return found[0] if found else None

    def latest(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        if not self._old_orders.remains:
            return None
        found = self._archived(f"{_BY_NAME} name = ?", name_of(owner, cl_ord_id, firm))
        return found[0] if found else None

    def latest_of_each_firm(self, owner: str, cl_ord_id: str) -> list[Order]:
        name = name_of(owner, cl_ord_id)
        source = f"{_BY_NAME} (name = ? OR name > ? AND name < ?)"
        return self._archived(source, name, name + b"\x01\x01", name + b"\x01\x02")

    def orders(self, after: int) -> Iterator[Order]:
        history, source = self._old_orders, "orders WHERE +finished <= ?"
        return self._pages(Order, source, history.last, after) if history.remains else iter(())

    def trade_of(self, exec_id: int) -> Trade | None:
        source = "trades WHERE ? BETWEEN first_exec_id AND last_exec_id"
        stored = self._pages(Trade, source, exec_id, 0) if self._old_trades.remains else ()
        found = chain(self._amended.values(), stored)
        return next((trade for trade in found if exec_id in trade.exec_ids), None)

    def trades(self, after: int) -> Iterator[Trade]:
        history, source = self._old_trades, "trades WHERE id <= ?"
        for trade in self._pages(Trade, source, history.last, after) if history.remains else ():
            yield self._amended.get(trade.id, trade)

    def amend(self, trade: Trade) -> None:
        self._amended[trade.id] = trade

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
                    name = name_of(order.owner, cl_ord_id, order.firm)
                    names += [bytearray(name), number, crc32(name, number)]
                self._old_orders.room[transient] -= finished > self._old_orders.last
        self._forget_orders(gone)
        self._orders.insert(rows)
        self._names.insert(names)
        if self._old_orders.remains:
            self._forget_orders(self._old_orders.take_excess())

    def _forget_orders(self, numbers: list[int]) -> None:
        for number in numbers:
            row = self._execute("SELECT data, crc FROM orders WHERE id = ?", (number,)).fetchone()
            if row:
                order = unpack(Order, *row)
                names = [(name_of(order.owner, n, order.firm), number) for n in order.cl_ord_ids]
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
            self._old_trades.room[transient] -= number > self._old_trades.last
        self._trades.insert(rows)
        if self._old_trades.remains:
            gone += [(number,) for number in self._old_trades.take_excess()]
        if gone:
            self._many("DELETE FROM trades WHERE id = ?", gone)

    def _archived(self, source: str, *keys: object) -> list[Order]:
        if not self._old_orders.remains:
            return []
        query = f"SELECT data, orders.crc FROM {source} AND +finished <= ?"
        try:
            rows = self._execute(query, (*keys, self._old_orders.last)).fetchall()
            return [unpack(Order, data, crc) for data, crc in rows]
        except (sqlite3.Error, Damaged) as error:
            # Nothing leaves after a failure, so whatever the core makes of this does no harm.
            self._database.fail(error)
            return []

    def _pages(self, kind: type[T], source: str, value: int, after: int) -> Iterator[T]:
        """No cursor stays open, since the reader may stop at any point."""
        query = f"SELECT id, data, crc FROM {source} AND id > ? ORDER BY id LIMIT {_PAGE}"
        try:
            while rows := self._execute(query, (value, after)).fetchall():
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
