"""The stored format, and the way from each released version of it to the next.

A released version never changes. To change a table, or to rename or remove a field of a record
or change its default, append a migration and add a fixture under tests/fixtures/state. A new field
with a default needs neither.
"""

import json
import sqlite3
from collections.abc import Callable
from contextlib import closing
from typing import Any
from zlib import crc32

from fixgw_core.internal import upgrade as upgrade_for_core

from .codec import Damaged, checked, name_of, seed_of

APPLICATION_ID = int.from_bytes(b"FXGW")

# A message's key is its session's ID times this, plus its sequence number.
NUMBERS = 2**32

# It is given a record's kind and its JSON data, which the core has already brought up to date, and
# returns the data to store. An order and its terms may lack the fields that have their defaults.
Upgrade = Callable[[str, Any], Any]

_PAGE = 2_000

_VERSION_1 = """
CREATE TABLE records (
    kind TEXT NOT NULL, key BLOB NOT NULL, data BLOB NOT NULL, crc INTEGER NOT NULL,
    PRIMARY KEY (kind, key)
) WITHOUT ROWID;
CREATE TABLE orders (
    id INTEGER PRIMARY KEY, transient INTEGER NOT NULL, finished INTEGER,
    data BLOB NOT NULL, crc INTEGER NOT NULL
);
CREATE INDEX orders_by_finish ON orders (transient, finished);
CREATE TABLE names (
    name BLOB PRIMARY KEY, order_id INTEGER NOT NULL, crc INTEGER NOT NULL
) WITHOUT ROWID;
CREATE TABLE trades (
    id INTEGER PRIMARY KEY, transient INTEGER NOT NULL,
    first_exec_id INTEGER NOT NULL, last_exec_id INTEGER NOT NULL,
    data BLOB NOT NULL, crc INTEGER NOT NULL
);
CREATE INDEX trades_by_age ON trades (transient);
CREATE TABLE messages (key INTEGER PRIMARY KEY, data BLOB NOT NULL, crc INTEGER NOT NULL)
"""


def _create(connection: sqlite3.Connection, upgrade: Upgrade) -> None:
    # Not `executescript`, which would commit.
    for statement in _VERSION_1.split(";"):
        connection.execute(statement)


def _upgrade_records(connection: sqlite3.Connection, upgrade: Upgrade) -> None:
    """Format 2 has the tables of format 1, other fields in their records, and firms in names."""

    def upgraded(kind: str, data: object, crc: object, seed: int = 0) -> tuple[bytes, int]:
        try:
            record = upgrade(kind, upgrade_for_core(kind, json.loads(checked(data, crc, seed))))
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise Damaged(f"a record of the kind {kind!r} is not valid: {error!r}") from None
        if kind == "orders" and record.get("firm"):
            _put_firm_in_names(connection, record)
        new = json.dumps(record, separators=(",", ":")).encode()
        return new, crc32(new, seed)

    records = connection.execute("SELECT kind, key, data, crc FROM records").fetchall()
    connection.executemany(
        "UPDATE records SET data = ?, crc = ? WHERE kind = ? AND key = ?",
        [(*upgraded(kind, data, crc, seed_of(key)), kind, key) for kind, key, data, crc in records],
    )
    for table in ("orders", "trades"):
        # A page at a time, since history can be far larger than what a restart holds in memory.
        query, last = f"SELECT id, data, crc FROM {table} WHERE id > ? ORDER BY id LIMIT {_PAGE}", 0
        while rows := connection.execute(query, (last,)).fetchall():
            changed = [(*upgraded(table, data, crc), number) for number, data, crc in rows]
            connection.executemany(f"UPDATE {table} SET data = ?, crc = ? WHERE id = ?", changed)
            last = rows[-1][0]


def _put_firm_in_names(connection: sqlite3.Connection, order: Any) -> None:
    owner, number = order["owner"], order["id"]
    for cl_ord_id in [*(order.get("earlier_ids") or ()), order["cl_ord_id"]]:
        name = name_of(owner, cl_ord_id, order["firm"])
        connection.execute(
            "UPDATE names SET name = ?, crc = ? WHERE name = ? AND order_id = ?",
            (name, crc32(name, number), name_of(owner, cl_ord_id), number),
        )


# The one at position N makes version N + 1 of version N. A new file takes them all.
MIGRATIONS: list[Callable[[sqlite3.Connection, Upgrade], None]] = [_create, _upgrade_records]


def matches(connection: sqlite3.Connection, version: int) -> bool:
    """Whether it has that version's tables and indexes. SQLite takes any text that it can parse."""
    query = "SELECT name, sql FROM sqlite_master"
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as model:
        for migration in MIGRATIONS[:version]:
            migration(model, lambda kind, record: record)
        return set(model.execute(query)) <= set(connection.execute(query))


def migrate(connection: sqlite3.Connection, version: int, upgrade: Upgrade) -> None:
    """In the caller's transaction, so that a failure leaves the old version whole."""
    if version < len(MIGRATIONS):
        for migration in MIGRATIONS[version:]:
            migration(connection, upgrade)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
