"""The settings on which the promise about a power cut rests."""

from contextlib import closing

from fixgw._server.store.database import Database


def test_a_checkpoint_waits_for_the_disk_itself_and_not_for_its_cache(tmp_path):
    """sqlite.org/pragma.html: 1 is NORMAL, and only `checkpoint_fullfsync` has macOS flush."""
    for _new_and_then_reopened in range(2):
        with closing(Database(tmp_path, lambda kind, record: record)) as database:
            settings = [
                database.connection.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("journal_mode", "synchronous", "checkpoint_fullfsync")
            ]
            database.commit()

        assert settings == ["wal", 1, 1]
