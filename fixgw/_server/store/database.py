"""The state's folder: opening it, or saying why not; and committing to it."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from . import layout
from .codec import Damaged, checked

FILE, LOG, MARK = "state.sqlite3", "state.sqlite3-wal", "commits"
# A larger file is checked as it is read, so that a restart need not read its whole history.
_CHECKED_WHOLE = 16 * 1024 * 1024
_START_AFRESH = "restore it from a backup, or give --state a new directory"


class StateError(Exception):
    """Its text names the place, the cause and the remedy."""


class Database:
    def __init__(self, folder: Path, upgrade: layout.Upgrade) -> None:
        """`upgrade` is the caller's own step in a migration of the records from format 1."""
        self._upgrade = upgrade
        self.folder, self.path = folder, folder / FILE
        # Once there is one, memory may be ahead of the disk, and nothing more is stored or sent.
        self.failure: StateError | None = None
        self.on_failure: Callable[[], None] = lambda: None
        # The last commit's number.
        self.commits = 0
        self._mark: int | None = None
        # By descriptor, the files that a commit goes to.
        self._files: dict[int, Path] = {}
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
        except (OSError, UnicodeError, sqlite3.Error, Damaged) as error:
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
                f"clients were told of commit {int(marked)}. Put back {LOG} if it was moved; "
                f"or remove {mark} to go on without what is lost"
            )

    def commit(self) -> None:
        self.connection.execute("COMMIT")
        if self._mark is None:
            self._watch(self.folder / LOG)
            self._mark = os.open(self.folder / MARK, os.O_WRONLY | os.O_CREAT, 0o600)
            self._opened.callback(os.close, self._mark)
        for descriptor, path in self._files.items():
            # A file that has been deleted takes writes as before, and keeps none.
            if not os.fstat(descriptor).st_nlink:
                raise OSError(0, "it was removed or replaced while the exchange ran", str(path))
        os.pwrite(self._mark, b"%020d\n" % self.commits, 0)

    def _watch(self, path: Path) -> int:
        descriptor = os.open(path, os.O_RDONLY)
        self._opened.callback(os.close, descriptor)
        self._files[descriptor] = path
        return descriptor

    def _disconnect(self, had_log: bool) -> None:
        """The last writer to close folds the log into the file and deletes it, damaged or not.

        So a state that was not taken is closed with a reader still there.
        """
        with ExitStack() as last, closing(self.connection):
            if had_log and self._mark is None:
                reader = sqlite3.connect(f"{self.path.resolve().as_uri()}?mode=ro", uri=True)
                last.callback(reader.close)
                reader.execute("PRAGMA user_version")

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
        header = os.read(self._watch(self.path), 100)
        # Before SQLite sees it, since it would take an empty file for a new one, and drop its log.
        if not header.startswith(b"SQLite format 3\0") or len(header) < 100:
            raise Damaged("it is not an SQLite database")
        had_log = (self.folder / LOG).exists()
        connection = self.connection = sqlite3.connect(self.path, timeout=1, isolation_level=None)
        self._opened.callback(self._disconnect, had_log)
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if connection.execute("PRAGMA application_id").fetchone() != (layout.APPLICATION_ID,):
            raise Damaged("it is not a fixgw state")
        if version > len(layout.MIGRATIONS):
            raise StateError(
                f"{self.path} has format version {version}, which is newer than this fixgw's "
                f"{len(layout.MIGRATIONS)}; upgrade fixgw, or give --state a new directory"
            )
        if not layout.matches(connection, version):
            raise Damaged(f"its tables are not those of format version {version}")
        if self.path.stat().st_size <= _CHECKED_WHOLE:
            self._check_whole()
        # A copy made by `.backup` or `VACUUM INTO` may have another mode.
        connection.execute("PRAGMA journal_mode = WAL")
        # A commit is safe from any end of the process. Only a checkpoint waits for the disk.
        connection.execute("PRAGMA synchronous = NORMAL")
        # Without this, macOS leaves a checkpoint in the drive's cache, where a power cut tears it.
        connection.execute("PRAGMA checkpoint_fullfsync = ON")
        connection.execute("PRAGMA cache_size = -32768")
        connection.execute("PRAGMA wal_autocheckpoint = 4000")
        connection.execute("PRAGMA journal_size_limit = 33554432")
        # A migration is committed with the first batch, and so only if the state is then taken.
        connection.execute("BEGIN IMMEDIATE")
        layout.migrate(connection, version, self._upgrade)

    def _check_whole(self) -> None:
        (verdict,) = self.connection.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise Damaged(" ".join(verdict.split()))
        for rows in (
            "data, crc FROM orders",
            "data, crc FROM trades",
            "name, crc, order_id FROM names",
            f"data, crc, key % {layout.NUMBERS} FROM messages",
        ):
            for row in self.connection.execute(f"SELECT {rows}"):
                checked(*row)

    def _create(self) -> None:
        """Under another name first, so that a file which has the name is never half made."""
        if any((self.folder / name).exists() for name in (MARK, LOG)):
            raise StateError(f"{self.path} is missing, and the rest is there; {_START_AFRESH}")
        draft = self.folder / "new.sqlite3"
        for ending in ("", "-journal", "-wal", "-shm"):
            Path(f"{draft}{ending}").unlink(missing_ok=True)
        draft.touch(0o600)
        with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            connection.execute("BEGIN")
            layout.migrate(connection, 0, self._upgrade)
            connection.execute("COMMIT")
            connection.execute("PRAGMA journal_mode = WAL")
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
        if isinstance(error, UnicodeError | sqlite3.Error | Damaged):
            # SQLite quotes what it found, which can be any bytes.
            return f"{self.path} is damaged ({ascii(str(error))[1:-1]}); {_START_AFRESH}"
        return f"fixgw has a fault, and could not store its state in {self.folder}; see the log"
