"""The core's records on disk. A restart reads the live ones, and leaves history where it is."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from fixgw_core._orders import Order, Trade
from fixgw_core._records import KINDS, Found

from .codec import Damaged, key_of, name_of, pack, text_of, unpack
from .database import Database

T = TypeVar("T")

_PAGE = 500


@dataclass(slots=True)
class Tally:
    """Shows at a restart whether anything has gone missing."""

    commits: int = 0
    open_orders: int = 0


class Book:
    """It is also the core's archive: the history that this process found, until that ages out."""

    def __init__(self, database: Database, retention: int) -> None:
        self._database = database
        self._execute, self._many = database.connection.execute, database.connection.executemany
        self._retention = retention
        # How much of each the archive has, and the last that it has.
        self._orders, self._last_finish = self._execute(
            "SELECT count(*), max(finished) FROM orders WHERE finished IS NOT NULL"
        ).fetchone()
        self._trades, self._last_trade = self._execute(
            "SELECT (SELECT count(*) FROM trades), (SELECT max(id) FROM trades)"
        ).fetchone()
        self._has_trades = self._trades > 0
        self._finished_since = 0

    def read(self, kinds: dict[str, type]) -> Found:
        """Everything but history."""
        found: Found = {kind: {} for kind in kinds}
        for kind, key, data, crc in self._execute("SELECT kind, key, data, crc FROM records"):
            if kind not in kinds:
                raise Damaged(f"a record is of the unknown kind {kind!r}")
            found[kind][text_of(key)] = unpack(kinds[kind], data, crc)
        live = self._execute("SELECT id, data, crc FROM orders WHERE finished IS NULL")
        found["orders"] = {number: unpack(Order, data, crc) for number, data, crc in live}
        tally = found["tally"].get("", Tally())
        self._database.commits = tally.commits
        self._database.check_nothing_lost()
        if tally.open_orders != sum(order.leaves > 0 for order in found["orders"].values()):
            raise Damaged(f"it should hold {tally.open_orders} open orders")
        if not tally.commits and self._execute("SELECT 1 FROM orders").fetchone():
            raise Damaged("it holds orders, and no record of a commit")
        return found

    def write(self, found: Found, open_orders: int) -> None:
        self._database.commits += 1
        found["tally"] = {"": Tally(self._database.commits, open_orders)}
        orders, trades = found.pop("orders", None), found.pop("trades", None)
        records = [(kind, key_of(k), v) for kind, some in found.items() for k, v in some.items()]
        kept = [(kind, key, *pack(record)) for kind, key, record in records if record is not None]
        self._many("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", kept)
        if len(kept) < len(records):
            gone = [(kind, key) for kind, key, record in records if record is None]
            self._many("DELETE FROM records WHERE kind = ? AND key = ?", gone)
        if orders:
            self._write_orders(orders)
        if trades:
            self._write_trades(trades)

    def clear(self) -> None:
        for table in ("orders", "names", "trades"):
            self._execute(f"DELETE FROM {table}")
        self._many("DELETE FROM records WHERE kind = ?", [(kind,) for kind in KINDS])
        self._orders, self._has_trades = 0, False

    def order(self, order_id: int) -> Order | None:
        query = "SELECT data, crc FROM orders WHERE id = ? AND finished <= ?"
        return self._one(Order, query, order_id, self._last_finish) if self._orders else None

    def named(self, owner: str, cl_ord_id: str) -> Order | None:
        if not self._orders:
            return None
        query = (
            "SELECT data, crc FROM names JOIN orders ON id = order_id "
            "WHERE name = ? AND finished <= ?"
        )
        return self._one(Order, query, name_of(owner, cl_ord_id), self._last_finish)

    def orders(self, after: int) -> Iterator[Order]:
        query = "SELECT id, data, crc FROM orders WHERE id > ? AND +finished <= ? ORDER BY id"
        return self._pages(Order, query, after, self._last_finish) if self._orders else iter(())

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

    def _write_orders(self, orders: dict[int, Order | None]) -> None:
        rows: list[tuple[int, int | None, bytes, int]] = []
        names, gone = [], []
        for number, order in orders.items():
            if order is None:
                gone.append(number)
            elif order.leaves or order.pending:
                rows.append((number, None, *pack(order)))
            else:
                rows.append((number, order.priority, *pack(order)))
                names += [(name_of(order.owner, name), number) for name in order.cl_ord_ids]
                self._finished_since += 1
        self._forget_orders(gone)
        self._many("INSERT OR REPLACE INTO orders VALUES (?, ?, ?, ?)", rows)
        self._many("INSERT OR REPLACE INTO names VALUES (?, ?)", names)
        if self._orders and (over := self._orders + self._finished_since - self._retention) > 0:
            query = "SELECT id FROM orders WHERE finished <= ? ORDER BY finished LIMIT ?"
            oldest = self._execute(query, (self._last_finish, over)).fetchall()
            self._forget_orders([number for (number,) in oldest])
            self._orders = self._orders - over if len(oldest) == over else 0

    def _forget_orders(self, numbers: list[int]) -> None:
        for number in numbers:
            row = self._execute("SELECT data, crc FROM orders WHERE id = ?", (number,)).fetchone()
            if row:
                order = unpack(Order, *row)
                names = [(name_of(order.owner, name), number) for name in order.cl_ord_ids]
                self._many("DELETE FROM names WHERE name = ? AND order_id = ?", names)
                self._execute("DELETE FROM orders WHERE id = ?", (number,))

    def _write_trades(self, trades: dict[int, Trade | None]) -> None:
        rows = []
        for number, trade in trades.items():
            if trade:
                exec_ids = trade.exec_ids
                rows.append((number, min(exec_ids), max(exec_ids), *pack(trade)))
        self._many("INSERT OR REPLACE INTO trades VALUES (?, ?, ?, ?, ?)", rows)
        self._many("DELETE FROM trades WHERE id = ?", [(n,) for n, t in trades.items() if not t])
        if self._has_trades:
            self._trades += sum(number > self._last_trade for number, *_ in rows)
            if (over := self._trades - self._retention) > 0:
                oldest = "SELECT id FROM trades WHERE id <= ? ORDER BY id LIMIT ?"
                done = self._execute(
                    f"DELETE FROM trades WHERE id IN ({oldest})", (self._last_trade, over)
                )
                self._trades, self._has_trades = self._retention, done.rowcount == over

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
                yield from (unpack(kind, data, crc) for _, data, crc in rows)
        except (sqlite3.Error, Damaged) as error:
            self._database.fail(error)
