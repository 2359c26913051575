"""The stored format, and the way from each released version of it to the next.

A released version never changes. To change a table, or to rename or remove a field of a record
or change its default, append a migration and add a fixture under tests/fixtures/state. A new field
with a default needs neither.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing

APPLICATION_ID = int.from_bytes(b"FXGW")

# A message's key is its session's ID times this, plus its sequence number.
NUMBERS = 2**32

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


def _create(connection: sqlite3.Connection) -> None:
    # Not `executescript`, which would commit.
    for statement in _VERSION_1.split(";"):
        connection.execute(statement)


# The one at position N makes version N + 1 of version N. A new file takes them all.
MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_create]


def matches(connection: sqlite3.Connection, version: int) -> bool:
    """Whether it has that version's tables and indexes. SQLite takes any text that it can parse."""
    query = "SELECT name, sql FROM sqlite_master"
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as model:
        for migration in MIGRATIONS[:version]:
            migration(model)
        return set(model.execute(query)) <= set(connection.execute(query))


def migrate(connection: sqlite3.Connection, version: int) -> None:
    """In the caller's transaction, so that a failure leaves the old version whole."""
    if version < len(MIGRATIONS):
        for migration in MIGRATIONS[version:]:
            migration(connection)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
