"""Sessions' sent messages on disk. None is held in memory beyond its commit."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Final
from zlib import crc32

from .codec import Damaged, checked, record_row
from .database import Database
from .layout import NUMBERS
from .rows import Inserter

_PAGE: Final = 256
_RANGE: Final = "FROM messages WHERE key >= ? AND key < ?"


@dataclass(slots=True)
class SessionRecord:
    id: int
    next_in: int = 1
    next_out: int = 1
    # Its messages that are kept, their bytes, and the newest that has been pushed out.
    messages: int = 0
    size: int = 0
    lost: int = 0


class StoredJournal:
    def __init__(
        self,
        database: Database,
        owner: str,
        record: SessionRecord,
        limits: tuple[int, int],
        marked: set["StoredJournal"],
    ) -> None:
        """`limits` are of messages and of bytes. It joins `marked` when it has changes."""
        self.owner, self.record = owner, record
        self._database = database
        self._most_messages, self._most_bytes = limits
        self._marked = marked
        self._base = record.id * NUMBERS
        self._unsaved: list[tuple[int, bytes]] = []
        self._messages = Inserter(database.connection, "INSERT", "messages", 3)
        self._last = NUMBERS
        # Stored messages from this number on have lost their meaning; and how often that has been.
        self._void_from, self._rewinds = NUMBERS, 0
        # During a long commit, the numbers below this are stored as used already.
        self.reserved = 0

    @property
    def lost(self) -> int:
        return self.record.lost

    def add(self, number: int, data: bytes) -> None:
        self._marked.add(self)
        if number <= self._last:
            self._void_from, self._rewinds = min(self._void_from, number), self._rewinds + 1
            self._unsaved = [row for row in self._unsaved if row[0] < number]
            self.record.lost = min(self.record.lost, number - 1)
        self._last = number
        if data:
            self._unsaved.append((number, data))

    @property
    def settled(self) -> bool:
        database = self._database
        busy = database.connection.in_transaction and self._last + 1 >= self.reserved
        return not (self in self._marked or busy or database.failure)

    def settle(self, next_out: int) -> bool:
        try:
            if not self.reserved:
                self.store_number(next_out)
        except sqlite3.Error as error:
            self._database.fail(error)
            return False
        if self._void_from == NUMBERS:
            self._marked.discard(self)
        return True

    def store_number(self, next_out: int) -> None:
        self.record.next_out = next_out
        row = record_row("sessions", self.owner, self.record)
        self._database.connection.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", row)

    def mark(self) -> None:
        self._marked.add(self)

    def between(self, begin: int, end: int) -> tuple[Iterable[tuple[int, bytes]], int]:
        """They are read as they leave, which is after the commit."""
        most = min(max(end - begin, 0), self.record.messages + len(self._unsaved))
        return self._read(begin, end), most

    def write(self) -> None:
        record = self.record
        if self._void_from < NUMBERS:
            self._delete(self._void_from, NUMBERS)
            self._void_from = NUMBERS
        if self._unsaved:
            rows: list[object] = []
            for number, data in self._unsaved:
                rows += [self._base + number, bytearray(data), crc32(data, number)]
                record.size += len(data)
            self._messages.insert(rows)
            record.messages += len(self._unsaved)
            self._unsaved = []
        if record.messages > self._most_messages or record.size > self._most_bytes:
            self._prune()

    def _prune(self) -> None:
        record = self.record
        messages, size = record.messages, record.size
        query, keys = f"SELECT key, length(data) {_RANGE}", (self._base, self._base + NUMBERS)
        with closing(self._database.connection.execute(f"{query} ORDER BY key", keys)) as rows:
            for key, length in rows:
                messages, size, record.lost = messages - 1, size - length, key - self._base
                if messages <= self._most_messages and size <= self._most_bytes:
                    break
        self._delete(0, record.lost + 1)

    def _delete(self, begin: int, end: int) -> None:
        execute, keys = self._database.connection.execute, (self._base + begin, self._base + end)
        count, size = execute(f"SELECT count(*), total(length(data)) {_RANGE}", keys).fetchone()
        execute(f"DELETE {_RANGE}", keys)
        self.record.messages -= count
        self.record.size -= int(size)

    def _read(self, begin: int, end: int) -> Iterator[tuple[int, bytes]]:
        query = f"SELECT key, data, crc {_RANGE} ORDER BY key LIMIT {_PAGE}"
        execute, base, rewinds = self._database.connection.execute, self._base, self._rewinds
        try:
            while rewinds == self._rewinds:
                rows = execute(query, (base + begin, base + end)).fetchall()
                if not rows:
                    return
                yield from [(n - base, checked(data, crc, n - base)) for n, data, crc in rows]
                begin = rows[-1][0] - base + 1
        except (sqlite3.Error, Damaged) as error:
            self._database.fail(error)
