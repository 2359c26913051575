"""The state's folder: opening it, or saying why not; and committing to it."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from . import layout
from .codec import Damaged, checked

FILE, MARK = "state.sqlite3", "commits"
# A larger file is checked as it is read, so that a restart need not read its whole history.
_CHECKED_WHOLE = 16 * 1024 * 1024
_START_AFRESH = "restore it from a backup, or give --state a new directory"


class StateError(Exception):
    """Its text names the place, the cause and the mend."""


class Database:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / FILE
        # Once there is one, memory may be ahead of the disk, and nothing more is stored or sent.
        self.failure: StateError | None = None
        self.on_failure: Callable[[], None] = lambda: None
        # The last commit's number.
        self.commits = 0
        self._mark: int | None = None
        self._opened = ExitStack()
        try:
            with self.guarded():
                self._lock()
                self._open()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(OSError, sqlite3.Error):
            self._opened.close()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, Damaged) as error:
            raise self.fail(error) from None

    def fail(self, error: Exception) -> StateError:
        self.failure = self.failure or StateError(self._explain(error))
        self.on_failure()
        return self.failure

    def check_nothing_lost(self) -> None:
        """SQLite takes a missing or damaged write-ahead log for one that was never written."""
        mark = self.folder / MARK
        marked = mark.read_bytes()[:32].strip() if mark.exists() else b""
        if marked.isdigit() and int(marked) > self.commits:
            raise StateError(
                f"{self.path} is damaged or out of date: it ends at commit {self.commits}, and "
                f"clients were told of commit {int(marked)}. Put back {FILE}-wal if it was moved; "
                f"or remove {mark} to go on without what is lost"
            )

    def commit(self) -> None:
        self.connection.execute("COMMIT")
        if self._mark is None:
            self._mark = os.open(self.folder / MARK, os.O_WRONLY | os.O_CREAT, 0o600)
            self._opened.callback(os.close, self._mark)
        os.pwrite(self._mark, b"%020d\n" % self.commits, 0)

    def _lock(self) -> None:
        import fcntl

        if self.folder.exists() and not self.folder.is_dir():
            raise StateError(f"{self.folder} is a file; give --state a directory")
        self.folder.mkdir(0o700, parents=True, exist_ok=True)
        descriptor = os.open(self.folder, os.O_RDONLY)
        self._opened.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StateError(
                f"{self.folder} is in use by another fixgw; stop that one, or give --state "
                "another directory"
            ) from None

    def _open(self) -> None:
        if not self.path.exists():
            self._create()
        with self.path.open("rb") as file:
            header = file.read(100)
        # Before SQLite sees it, since it would take an empty file for a new one, and drop its log.
        if not header.startswith(b"SQLite format 3\0") or len(header) < 100:
            raise Damaged("it is not an SQLite database")
        connection = self.connection = sqlite3.connect(self.path, timeout=1, isolation_level=None)
        self._opened.callback(connection.close)
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if connection.execute("PRAGMA application_id").fetchone() != (layout.APPLICATION_ID,):
            raise Damaged("it is not a fixgw state")
        if version > len(layout.MIGRATIONS):
            raise StateError(
                f"{self.path} has format version {version}, which is newer than this fixgw's "
                f"{len(layout.MIGRATIONS)}; upgrade fixgw, or give --state a new directory"
            )
        if self.path.stat().st_size <= _CHECKED_WHOLE:
            self._check_whole()
        # A commit is safe from any end of the process. Only a checkpoint waits for the disk.
        connection.execute("PRAGMA synchronous = NORMAL")
        connection.execute("PRAGMA cache_size = -32768")
        connection.execute("PRAGMA wal_autocheckpoint = 4000")
        connection.execute("PRAGMA journal_size_limit = 33554432")
        # A migration is committed with the first batch, and so only if the state is then taken.
        connection.execute("BEGIN IMMEDIATE")
        layout.migrate(connection, version)

    def _check_whole(self) -> None:
        (verdict,) = self.connection.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise Damaged(" ".join(verdict.split()))
        for table in ("orders", "trades", "messages"):
            for data, crc in self.connection.execute(f"SELECT data, crc FROM {table}"):
                checked(data, crc)

    def _create(self) -> None:
        """Under another name first, so that a file which has the name is never half made."""
        if any((self.folder / name).exists() for name in (MARK, f"{FILE}-wal")):
            raise StateError(f"{self.path} is missing, and the rest is there; {_START_AFRESH}")
        draft = self.folder / "new.sqlite3"
        for ending in ("", "-journal", "-wal", "-shm"):
            Path(f"{draft}{ending}").unlink(missing_ok=True)
        draft.touch(0o600)
        connection = sqlite3.connect(draft, isolation_level=None)
        try:
            connection.execute("BEGIN")
            layout.migrate(connection, 0)
            connection.execute("COMMIT")
            connection.execute("PRAGMA journal_mode = WAL")
        finally:
            connection.close()
        draft.rename(self.path)

    def _explain(self, error: Exception) -> str:
        name = str(getattr(error, "sqlite_errorname", ""))
        if isinstance(error, OSError):
            return f"{error.filename or self.folder}: {error.strerror}"
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            return (
                f"cannot write {self.path} ({error}): the disk is full, or failing. Nothing that "
                "was not stored has been acknowledged; make room, and start again"
            )
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return f"{self.path} is in use: another program is writing to it; close that one"
        if name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
            return f"cannot write {self.path} ({error}); check the permissions, and the free space"
        return f"{self.path} is damaged ({error}); {_START_AFRESH}"
