"""Keeps the exchange on disk: restores it, and commits each batch before it is told."""

import sqlite3
from contextlib import suppress
from itertools import count
from pathlib import Path

import structlog

from fixgw_config import Config
from fixgw_core import Exchange, Listing, Refused
from fixgw_core._records import KINDS as CORE_KINDS
from fixgw_core._records import Found, Keys
from fixgw_core.commands import ListInstrument
from fixgw_core.events import Event

from .._fix.versions import Version
from .._store.book import Book, Tally
from .._store.codec import Damaged
from .._store.database import Database, StateError
from .._store.journals import SessionRecord, StoredJournal
from .._wire import limits
from .._wire.session import parts_of
from .fit import Setup, misfit
from .gateway import Gateway
from .venue import Request

_log = structlog.get_logger()

KINDS: dict[str, type] = CORE_KINDS | {"sessions": SessionRecord, "setup": Setup, "tally": Tally}


class Keeper:
    def __init__(self, folder: Path, gateway: Gateway, config: Config) -> None:
        """It raises `StateError`, having changed nothing, for a state that it cannot take."""
        self.database = database = Database(folder)
        self._gateway, self._config, self._venue = gateway, config, gateway.venue
        self._keys = Keys()
        self._marked: set[StoredJournal] = set()
        self._records: dict[str, SessionRecord] = {}
        self._ids = count(1)
        try:
            with database.guarded():
                self._book = Book(database, config.limits.history)
                self._start()
        except BaseException:
            database.close()
            raise

    def commit(self) -> bool:
        if self.database.failure:
            return False
        if self._marked or self._keys or self._venue.clock.moved:
            try:
                self._commit()
            except (OSError, sqlite3.Error, Damaged) as error:
                self.database.fail(error)
                return False
        return True

    def close(self) -> StateError | None:
        # A clock that runs by itself is otherwise stored only with some other change.
        self._venue.clock.moved = True
        self.commit()
        self.database.close()
        return self.database.failure

    def _start(self) -> None:
        gateway, venue = self._gateway, self._venue
        found = self._book.read(KINDS)
        gateway.switchboard.journal_for = self._journal_for
        gateway.switchboard.dispatch.commit = self.commit
        gateway.on_reset = self._reset
        venue.listeners.append(self._note_changes)
        if self.database.commits:
            self._restore(found)
        else:
            self._keys = venue.exchange._every_key()
        self._commit({"setup": {"": Setup.of(self._config)}})

    def _restore(self, found: Found) -> None:
        gateway, venue, config = self._gateway, self._venue, self._config
        setup, listed = found["setup"].get(""), found["instruments"].keys()
        traded = {order.terms.symbol for order in found["orders"].values()}
        if not (setup and found["exchange"] and listed >= traded.union(setup.symbols)):
            raise Damaged("some of its records are missing")
        if why := misfit(config, found):
            raise self._no_fit(why)
        venue.take_up(exchange := Exchange._restore(found, config._settings(), self._book))
        self._records = found["sessions"]
        self._ids = count(max((record.id for record in self._records.values()), default=0) + 1)
        # Until the sessions are ready, the clock stands where it stopped.
        with venue.stopped_at(exchange.now):
            for owner, record in self._records.items():
                version, ours, theirs = parts_of(owner)
                session = gateway.switchboard.open_session(Version(version), ours, theirs)
                session.layer.next_in, session.layer.next_out = record.next_in, record.next_out
                gateway.on_logon(session)
            for session in gateway.switchboard.sessions.values():
                if exchange._open_orders(session.owner):
                    gateway.on_disconnect(session)
            for instrument in config.instruments:
                if instrument.symbol not in found["instruments"]:
                    self._list(instrument._listing())
        venue.clock.resume(exchange.now)
        venue.set_alarm()
        venue.catch_up()
        counts = {"open_orders": len(found["orders"]), "sessions": len(self._records)}
        _log.info("state restored", folder=str(self.database.folder), **counts)

    def _list(self, listing: Listing) -> None:
        try:
            self._venue.operate(ListInstrument(listing))
        except Refused as refused:
            raise self._no_fit(refused.reason.explanation) from None

    def _no_fit(self, why: str) -> StateError:
        return StateError(
            f"the config no longer fits the state in {self.database.folder}: {why}; "
            "change it back, or give --state a new directory"
        )

    def _journal_for(self, owner: str) -> StoredJournal:
        if owner not in self._records:
            self._records[owner] = SessionRecord(next(self._ids))
        most = self._config.limits.resend_messages, limits.JOURNAL_BYTES
        return StoredJournal(self.database, owner, self._records[owner], most, self._marked)

    def _note_changes(self, events: list[Event], request: Request | None) -> None:
        self._venue.exchange._add_changed(self._keys)

    def _reset(self, sessions: bool) -> None:
        """It is part of the next commit, so a crash leaves either the old state or the new."""
        self._keys = self._venue.exchange._every_key()
        with suppress(StateError), self.database.guarded():
            self._begin()
            self._book.clear()
            if sessions:
                self._records.clear()
                self._marked.clear()
                self.database.connection.execute("DELETE FROM messages")
                self.database.connection.execute("DELETE FROM records WHERE kind = 'sessions'")

    def _begin(self) -> None:
        if not self.database.connection.in_transaction:
            self.database.connection.execute("BEGIN")

    def _commit(self, also: Found | None = None) -> None:
        venue, sessions = self._venue, self._gateway.switchboard.sessions
        self._begin()
        found = venue.exchange._find(self._keys) | (also or {})
        found["sessions"] = {}
        for journal in self._marked:
            journal.write()
            layer, record = sessions[journal.owner].layer, journal.record
            record.next_in, record.next_out = layer.next_in, layer.next_out
            found["sessions"][journal.owner] = record
        self._book.write(found, venue.exchange._open_orders())
        self.database.commit()
        self._keys, venue.clock.moved = Keys(), False
        self._marked.clear()
