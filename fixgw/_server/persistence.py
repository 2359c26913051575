"""Keeps the exchange on disk: restores it, and commits each batch before it is told."""

import asyncio
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import structlog

from fixgw._fix.versions import find_version
from fixgw_config import Config
from fixgw_core import Listing, Refused
from fixgw_core.commands import ListInstrument, Tick
from fixgw_core.events import Event
from fixgw_core.internal import KINDS as CORE_KINDS
from fixgw_core.internal import HostedExchange, RecordKeys, RecordSet

from .config_check import Setup, misfit
from .services.clock import follows_wall
from .services.engine import Request
from .services.gateway import Gateway
from .session import limits
from .session.session import parts_of
from .store.codec import Damaged
from .store.database import Database, StateError
from .store.journals import SessionRecord, StoredJournal
from .store.records import RecordStore, Tally

_log = structlog.get_logger()

_CLOCK_PERIOD = 1.0
# Part of a commit's cost is fixed, so in a burst one covers several turns.
_GATHERING = 0.01
# The orders that make a commit long, and the Heartbeats that each session may then send.
_LONG_COMMIT, _RESERVED = 5_000, 1_000
_STEPS_TO_A_PULSE = 20_000

KINDS: dict[str, type] = CORE_KINDS | {"sessions": SessionRecord, "setup": Setup, "tally": Tally}


class Persistence:
    def __init__(self, folder: Path, gateway: Gateway, config: Config) -> None:
        """It raises `StateError`, having changed nothing, for a state that it cannot take."""
        self.database = database = Database(folder, lambda kind, record: record)
        self._gateway, self._config, self._engine = gateway, config, gateway.engine
        self._keys = RecordKeys()
        self._marked: set[StoredJournal] = set()
        self._records: dict[str, SessionRecord] = {}
        self._ids = count(1)
        self._stored_now = 0
        self._next_reading: asyncio.TimerHandle | None = None
        try:
            with database.guarded():
                self._book = RecordStore(database, config.limits.history, gateway.listener.pulse)
                self._start()
        except BaseException:
            database.close()
            raise

    def commit(self) -> bool:
        if self.database.failure:
            return False
        if self._marked or self._keys or self._engine.exchange.now != self._stored_now:
            try:
                if len(self._keys.orders) < _LONG_COMMIT:
                    self._commit()
                else:
                    with self._heartbeats_going():
                        self._commit()
            except Exception as error:
                # Whatever the cause, half a batch has been written, and must never be committed.
                if not isinstance(error, OSError | sqlite3.Error | Damaged):
                    _log.exception("a batch could not be stored")
                self.database.fail(error)
                return False
        return True

    def close(self) -> StateError | None:
        if self._next_reading:
            self._next_reading.cancel()
        # The sessions have gone, so a timer that is due is left for the restart.
        engine, now = self._engine, self._engine.clock.now()
        if (due := engine.exchange.next_due) is None or now < due:
            with engine.stopped_at(now):
                engine.submit(Tick())
        self.commit()
        self.database.close()
        return self.database.failure

    def _start(self) -> None:
        gateway, engine = self._gateway, self._engine
        found = self._book.read(KINDS)
        gateway.listener.journal_for = self._journal_for
        gateway.listener.flusher.commit = self.commit
        gateway.listener.flusher.gathering = _GATHERING
        gateway.on_reset = self._reset
        # First, so that a fault in another cannot keep a change from the disk.
        engine.observers.insert(0, self._note_changes)
        if restored := self.database.commits > 0:
            self._restore(found)
        else:
            self._keys = engine.exchange.all_keys()
        self._commit({"setup": {"": Setup.of(self._config)}})
        # Only now, since a disk that is full or read-only refuses the first commit.
        if restored:
            counts = {"open_orders": len(found["orders"]), "sessions": len(self._records)}
            _log.info("state restored", folder=str(self.database.folder), **counts)
        if engine.clock.speed and not follows_wall(self._config.clock):
            self._read_clock()

    def _read_clock(self) -> None:
        """The core's time moves only with a command, and a restart resumes from it."""
        self._next_reading = asyncio.get_running_loop().call_later(_CLOCK_PERIOD, self._read_clock)
        self._engine.catch_up()

    def _restore(self, found: RecordSet) -> None:
        gateway, engine, config = self._gateway, self._engine, self._config
        setup, listed = found["setup"].get(""), found["instruments"].keys()
        traded = {order.terms.symbol for order in found["orders"].values()}
        if not (setup and found["exchange"] and listed >= traded.union(setup.symbols)):
            raise Damaged("some of its records are missing")
        if why := misfit(config, found):
            raise self._no_fit(why)
        engine.take_up(exchange := HostedExchange.restore(found, config._settings(), self._book))
        self._records = found["sessions"]
        self._ids = count(max((record.id for record in self._records.values()), default=0) + 1)
        # Until the sessions are ready, the clock stands where it stopped.
        with engine.stopped_at(exchange.now):
            for owner, record in self._records.items():
                begin_string, ours, theirs = parts_of(owner)
                version = find_version(begin_string)
                assert version
                session = gateway.listener.open_session(version, ours, theirs)
                session.layer.next_in, session.layer.next_out = record.next_in, record.next_out
                gateway.on_logon(session)
            for session in gateway.listener.sessions.values():
                if exchange.open_order_count(session.owner):
                    gateway.on_disconnect(session)
            for instrument in config.instruments:
                if instrument.symbol not in found["instruments"]:
                    self._list(instrument._listing())
        engine.clock.resume(exchange.now)
        engine.set_alarm()
        engine.catch_up()

    def _list(self, listing: Listing) -> None:
        try:
            self._engine.operate(ListInstrument(listing))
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
        self._engine.exchange.add_changed(self._keys)

    def _reset(self, sessions: bool) -> None:
        """It is part of the next commit, so a crash leaves either the old state or the new."""
        self._keys = self._engine.exchange.all_keys()
        if sessions:
            # A connection that lingers can still mark its old journal, which keeps the old set.
            self._marked = set()
        with suppress(StateError), self.database.guarded():
            self._begin()
            self._book.clear()
            if sessions:
                self._records.clear()
                self.database.connection.execute("DELETE FROM messages")
                self.database.connection.execute("DELETE FROM records WHERE kind = 'sessions'")

    @contextmanager
    def _heartbeats_going(self) -> Iterator[None]:
        """Their numbers are stored first. A crash leaves a gap, which a resend fills."""
        listener, connection = self._gateway.listener, self.database.connection
        idle = [
            (session.journal, session.layer.next_out + _RESERVED)
            for session in listener.sessions.values()
            if session.logged_on
            and isinstance(session.journal, StoredJournal)
            and session.journal.settled
        ]
        if idle:
            self._begin()
            for journal, number in idle:
                journal.store_number(number)
                journal.reserved = number
            connection.execute("COMMIT")
        connection.set_progress_handler(listener.pulse, _STEPS_TO_A_PULSE)
        try:
            yield
        finally:
            connection.set_progress_handler(None, 0)
            for journal, _ in idle:
                journal.reserved = 0
                journal.mark()

    def _begin(self) -> None:
        if not self.database.connection.in_transaction:
            self.database.connection.execute("BEGIN")

    def _commit(self, also: RecordSet | None = None) -> None:
        engine, sessions = self._engine, self._gateway.listener.sessions
        self._begin()
        found = engine.exchange.records(self._keys) | (also or {})
        found["sessions"] = {}
        for journal in list(self._marked):
            journal.write()
            layer, record = sessions[journal.owner].layer, journal.record
            record.next_in, record.next_out = layer.next_in, layer.next_out
            found["sessions"][journal.owner] = record
        self._book.write(found, engine.exchange.open_order_count())
        self.database.commit()
        self._keys, self._stored_now = RecordKeys(), engine.exchange.now
        self._marked.clear()
