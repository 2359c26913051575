"""The migration from format 1, and the step that the store's caller adds to it."""

import gzip
import json
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from zlib import crc32

import pytest

from fixgw._server.store import layout
from fixgw._server.store.database import Database, StateError

FIXTURE = Path(__file__).parents[2] / "fixtures" / "state" / "version-1.sqlite3.gz"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "state.sqlite3").write_bytes(gzip.decompress(FIXTURE.read_bytes()))
    return tmp_path / "state.sqlite3"


def rows(file):
    """Each one's kind, data, checksum, and what that starts from."""
    with closing(sqlite3.connect(file)) as connection:
        records = connection.execute("SELECT kind, data, crc, key FROM records").fetchall()
        found = [(kind, data, crc, crc32(key)) for kind, data, crc, key in records]
        for table in ("orders", "trades"):
            found += connection.execute(f"SELECT '{table}', data, crc, 0 FROM {table}")
        return found


def test_the_callers_step_is_given_every_row_once_and_its_result_is_stored(file, monkeypatch):
    monkeypatch.setattr(layout, "_PAGE", 3)
    before, seen = rows(file), Counter()

    def upgrade(kind, record):
        seen[kind] += 1
        return record | {"mark": "caf\udce9"}

    with closing(Database(file.parent, upgrade)) as database:
        database.commit()
    Database(file.parent, upgrade).close()

    assert seen == Counter(kind for kind, *_ in before)
    for _, data, crc, seed in rows(file):
        assert (json.loads(data)["mark"], crc32(data, seed)) == ("caf\udce9", crc)


@pytest.mark.parametrize("table", ["records", "orders", "trades"])
def test_a_damaged_row_is_refused_and_not_given_a_new_checksum(file, table, monkeypatch):
    # As for a large file, whose rows are not all checked before the migration.
    monkeypatch.setattr("fixgw._server.store.database._CHECKED_WHOLE", 0)
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.execute(f"UPDATE {table} SET crc = crc + 1")
    before = file.read_bytes()

    with pytest.raises(StateError, match="does not match its checksum"):
        Database(file.parent, lambda kind, record: record)

    assert file.read_bytes() == before


def test_a_step_that_fails_half_way_leaves_the_old_file_whole(file):
    before = file.read_bytes()

    with pytest.raises(StateError, match="a record of the kind 'trades' is not valid"):
        Database(file.parent, lambda kind, record: record["none"] if kind == "trades" else {})

    assert file.read_bytes() == before
