"""Keeps the exchange on disk: restores it, and commits each batch before it is told."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import structlog

from fixgw._dialects.requests import Request
from fixgw._dialects.standard.format_1 import memos_to_echoes
from fixgw._fix.versions import find_version
from fixgw_config import Config
from fixgw_core import Listing, Refused
from fixgw_core.commands import ListInstrument, Tick
from fixgw_core.events import Event
from fixgw_core.internal import KINDS as CORE_KINDS
from fixgw_core.internal import HostedExchange, RecordKeys, RecordSet

from .config_check import Setup, mismatch
from .services.clock import follows_wall
from .services.gateway import Gateway
from .services.storage import Storage
from .session import limits
from .session.ids import SessionId
from .store.codec import Damaged
from .store.database import Database, StateError
from .store.journals import SessionRecord, StoredJournal
from .store.records import Counts, RecordStore

_log = structlog.get_logger()

_CLOCK_PERIOD = 1.0
# The orders that make a commit long, and the Heartbeats that each session may then send.
_LONG_COMMIT, _RESERVED = 5_000, 1_000
_STEPS_TO_KEEP_ALIVE = 20_000

KINDS: dict[str, type] = CORE_KINDS | {"sessions": SessionRecord, "setup": Setup, "tally": Counts}


class Persistence(Storage):
    """For a state that it cannot take, it raises `StateError`."""

    # Part of a commit's cost is fixed, so in a burst one covers several turns.
    gathering = 0.01

    def __init__(self, folder: Path, config: Config, on_failure: Callable[[], None]) -> None:
        super().__init__(config)
        self.database = Database(folder, memos_to_echoes)
        self.database.on_failure = on_failure
        self._keys = RecordKeys()
        self._marked: set[StoredJournal] = set()
        self._records: dict[str, SessionRecord] = {}
        self._ids = count(1)
        self._stored_now = 0
        self._next_reading: asyncio.TimerHandle | None = None

    def start(self, gateway: Gateway) -> None:
        """Restores the gateway that it was given to. If it cannot, the state is unchanged."""
        self._gateway, self._engine = gateway, gateway.engine
        try:
            with self.database.guarded():
                self._start()
        except BaseException:
            self.database.close()
            raise

    def journal_for(self, owner: str) -> StoredJournal:
        if owner not in self._records:
            self._records[owner] = SessionRecord(next(self._ids))
        most = self._config.limits.resend_messages, limits.JOURNAL_BYTES
        return StoredJournal(self.database, owner, self._records[owner], most, self._marked)

    def on_events(self, events: list[Event], request: Request | None) -> None:
        self._engine.exchange.add_changed(self._keys)

    def on_reset(self, *, sessions: bool) -> None:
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
        engine = self._engine
        self._book = RecordStore(self.database, self._config.limits.history, engine.keep_alive)
        found = self._book.read(KINDS)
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
        if why := mismatch(config, found):
            raise self._mismatch(why)
        engine.adopt(exchange := HostedExchange.restore(found, config._settings(), self._book))
        self._records = found["sessions"]
        self._ids = count(max((record.id for record in self._records.values()), default=0) + 1)
        # Until the sessions are ready, the clock stands where it stopped.
        with engine.stopped_at(exchange.now):
            for owner, record in self._records.items():
                session_id = SessionId.of(owner)
                version = find_version(session_id.begin_string)
                assert version
                session = gateway.listener.sessions.open(version, session_id)
                session.quickfix.set_next_in(record.next_in)
                session.sender.start_at(record.next_out)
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
            raise self._mismatch(refused.reason.explanation) from None

    def _mismatch(self, why: str) -> StateError:
        return StateError(
            f"the config no longer fits the state in {self.database.folder}: {why}; "
            "change it back, or give --state a new directory"
        )

    @contextmanager
    def _heartbeats_going(self) -> Iterator[None]:
        """Their numbers are stored first. A crash leaves a gap, which a resend fills."""
        listener, connection = self._gateway.listener, self.database.connection
        senders = [session.sender for session in listener.sessions.values() if session.logged_on]
        idle = [
            (sender.journal, sender.next_out + _RESERVED)
            for sender in senders
            if isinstance(sender.journal, StoredJournal) and sender.journal.settled
        ]
        if idle:
            self._begin()
            for journal, number in idle:
                journal.store_number(number)
                journal.reserved = number
            connection.execute("COMMIT")
        connection.set_progress_handler(listener.keep_alive, _STEPS_TO_KEEP_ALIVE)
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
            session, record = sessions[journal.owner], journal.record
            record.next_in, record.next_out = session.next_in, session.sender.next_out
            found["sessions"][journal.owner] = record
        self._book.write(found, engine.exchange.open_order_count())
        self.database.commit()
        self._keys, self._stored_now = RecordKeys(), engine.exchange.now
        self._marked.clear()
