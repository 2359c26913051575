"""The store under a gateway in this process, where a test chooses the instant of a crash."""

import asyncio
import gzip
import json
import os
import shutil
import socket
import sqlite3
import tomllib
from contextlib import closing
from decimal import Decimal
from functools import wraps
from itertools import count
from pathlib import Path
from random import Random
from time import monotonic

import pytest

import fixgw_config
from fixgw._server import persistence
from fixgw._server.persistence import Persistence
from fixgw._server.services.gateway import Gateway
from fixgw._server.session import listener
from fixgw._server.simulation.simulator import Simulator
from fixgw._server.store.database import StateError
from fixgw._server.store.records import RecordStore
from fixgw_core import Side, Terms
from fixgw_core._model.calendar import SECOND
from fixgw_core._model.reasons import Code, because
from fixgw_core._model.serialization import serialize
from fixgw_core.commands import Bust, Correct, Enter, MassCancel
from fixgw_core.internal import Summaries
from tests.support.client import Client

PRESETS = Path(fixgw_config.__file__).with_name("presets")
FIXTURES = Path(__file__).parents[1] / "fixtures" / "state"
XYZ = {"instruments": [{"symbol": "XYZ"}]}
MANUAL = {"clock": {"mode": "manual", "start": "2027-01-04T09:29:40"}}


def on_a_loop(test):
    @wraps(test)
    def run(**fixtures):
        asyncio.run(test(**fixtures))

    return run


class Kept:
    """Leaving it is a crash: nothing more is committed."""

    def __init__(self, folder, table):
        self.config = config = fixgw_config.load(table)
        self.persistence = Persistence(folder, config, lambda: None)
        self.gateway, self.port = Gateway(config, self.persistence), None
        self.engine, self.listener = self.gateway.engine, self.gateway.listener
        try:
            self.persistence.start(self.gateway)
        except StateError:
            self.listener.forget(None)
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.flusher.close()
        self.persistence.database.close()
        if self.port:
            self.listener._server.close()
        for connection in list(self.listener.connections):
            connection.abort()
        self.listener.forget(None)

    def simulate(self):
        self.engine.simulation = Simulator(self.engine, self.config.market)
        self.engine.set_alarm()
        self.engine.catch_up()

    def advance(self, seconds):
        self.engine.move_clock(self.engine.clock.now() + seconds * SECOND)
        assert self.persistence.commit()

    def order(self, name, side, quantity=1, price=10_000, symbol="XYZ"):
        self.engine.operate(Enter("OWNER", name, Terms(symbol, side, quantity, price)))

    def everything(self):
        exchange = self.engine.exchange
        history = {"orders": list(exchange.orders()), "trades": list(exchange.trades())}
        live = exchange.save()
        live["orders"] = {n: order for n, order in live["orders"].items() if order["leaves"]}
        return live | {"trades": None, "history": serialize(history)}

    async def listen(self):
        listener = socket.create_server(("127.0.0.1", 0))
        await self.listener.start(listener)
        self.port = listener.getsockname()[1]

    async def log_on(self, name):
        return await asyncio.to_thread(lambda: Client(self.port, name).logon())


def stored_numbers(folder):
    """What a restart would find, if the process ended at this instant."""
    copy = folder.with_name("copy")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(folder, copy)
    with closing(sqlite3.connect(copy / "state.sqlite3")) as connection:
        rows = connection.execute("SELECT key, data FROM records WHERE kind = 'sessions'")
        return {key.split(b"\x01")[0].decode(): json.loads(row)["next_out"] for key, row in rows}


@pytest.mark.parametrize("preset", ["day", "miax"])
@on_a_loop
async def test_a_simulated_opening_is_restored_whole_at_each_step(tmp_path, preset):
    table = tomllib.loads((PRESETS / f"{preset}.toml").read_text(), parse_float=Decimal)
    table |= MANUAL | {"market": {"simulate": True}}
    before = None
    for seconds in (19, 1, 1, 1, 10):
        with Kept(tmp_path, table) as kept:
            assert before is None or kept.everything() == before
            kept.simulate()
            kept.advance(seconds)
            before = kept.everything()
    assert before["history"]["trades"]


@on_a_loop
async def test_the_simulated_markets_history_pushes_out_only_its_own(tmp_path):
    table = {
        "instruments": [{"symbol": "SIM"}],
        "market": {"simulate": True, "auto_list": True},
        "limits": {"history": 4},
    }
    for restarts in range(3):
        with Kept(tmp_path, table | MANUAL) as kept:
            if not restarts:
                kept.order("buy", Side.BUY)
                kept.order("sell", Side.SELL)
            kept.simulate()
            for _ in range(30):
                kept.advance(2)
            exchange = kept.engine.exchange

            assert [o.cl_ord_id for o in exchange.orders() if o.owner == "OWNER"] == [
                "buy",
                "sell",
            ]
            assert [trade.symbol for trade in exchange.trades()] == ["XYZ", *["SIM"] * 4]
            assert sum(not order.leaves for order in exchange.orders()) == 2 + 4


@on_a_loop
async def test_an_archived_trade_that_is_amended_keeps_its_place_and_ages_out(tmp_path):
    table = XYZ | MANUAL | {"limits": {"history": 4}}

    def trade(kept, name):
        kept.order(f"b{name}", Side.BUY, 5)
        kept.order(f"s{name}", Side.SELL, 5)

    with Kept(tmp_path, table) as kept:
        trade(kept, "old")
    with Kept(tmp_path, table) as kept:
        exchange = kept.engine.exchange
        trade(kept, "new")
        exec_id = next(exchange.trades()).buyer.exec_id
        # With no commit between them.
        kept.engine.submit(Correct(exec_id, 3))
        kept.engine.submit(Bust(exec_id))

        for _ in range(2):
            assert [(t.quantity, t.busted) for t in exchange.trades()] == [(3, True), (5, False)]
            assert [t.id for t in Summaries(exchange).newest_trades(1)] == [2]
            kept.listener.flush()
        for name in "abc":
            trade(kept, name)
        assert exchange.trade_of(exec_id) is None


@on_a_loop
async def test_an_id_outlives_the_history_of_an_earlier_order_that_had_it(tmp_path):
    table = XYZ | MANUAL | {"limits": {"history": 2}}
    with Kept(tmp_path, table) as kept:
        for _ in range(3):
            kept.advance(86_400)
            kept.order("1", Side.BUY, quantity=0)
        assert kept.engine.exchange.order_using("OWNER", "1", "").id == 3
    with Kept(tmp_path, table) as kept:
        kept.order("2", Side.BUY, quantity=0)

        assert [order.id for order in kept.engine.exchange.orders()] == [3, 4]
        assert kept.engine.exchange.order_using("OWNER", "1", "").id == 3


@on_a_loop
async def test_a_running_clock_never_goes_back_behind_what_was_told(tmp_path):
    table = XYZ | {"clock": {"start": "2027-01-04T08:00:00"}}
    with Kept(tmp_path, table) as kept:
        kept.engine.clock.set(kept.engine.clock.now() + 3600 * SECOND)
        kept.persistence.commit()
        told = kept.engine.catch_up().now
        kept.persistence.commit()
    with Kept(tmp_path, table) as kept:
        assert kept.engine.clock.now() >= told
        # As if an hour had passed with nothing to do.
        kept.engine.clock.set(stopped := told + 3600 * SECOND)
        kept.persistence.close()
    with Kept(tmp_path, table) as kept:
        assert kept.engine.clock.now() >= stopped


@pytest.mark.parametrize("name", ["state.sqlite3", "state.sqlite3-wal"])
@on_a_loop
async def test_nothing_is_told_once_a_file_has_been_removed(tmp_path, name):
    with Kept(tmp_path, XYZ) as kept:
        (tmp_path / name).unlink()
        kept.order("1", Side.BUY)

        assert not kept.listener.flush()
        assert f"{name}: it was removed" in str(kept.persistence.database.failure)


@pytest.mark.plain
@on_a_loop
async def test_a_fault_in_mid_commit_stores_none_of_the_batch(tmp_path, monkeypatch):
    with Kept(tmp_path, XYZ) as kept, monkeypatch.context() as patch:
        kept.order("buy", Side.BUY)
        patch.setattr(RecordStore, "_write_trades", lambda *_: 1 / 0)
        kept.order("sell", Side.SELL)
        patch.undo()

        assert not kept.listener.flush()
        assert "fixgw has a fault" in str(kept.persistence.close())
    with Kept(tmp_path, XYZ) as kept:
        assert [(o.cl_ord_id, o.leaves) for o in kept.engine.exchange.orders()] == [("buy", 1)]


@on_a_loop
async def test_a_connection_that_outlives_a_reset_stores_nothing(tmp_path):
    with Kept(tmp_path / "state", XYZ) as kept:
        await kept.listen()
        with closing(await kept.log_on("A")):
            (connection,) = kept.listener.connections
            kept.gateway.reset(sessions=True)
            # A client with more to be read has its next turn waiting.
            connection._take_turn()

            assert kept.listener.flush()
            assert stored_numbers(tmp_path / "state") == {}


@pytest.mark.plain
@on_a_loop
async def test_heartbeats_leave_during_a_long_command_and_its_commit(tmp_path, monkeypatch):
    """A minute passes in each, and each Heartbeat notes what a crash would then leave."""
    folder, seen = tmp_path / "state", []
    with Kept(folder, XYZ) as kept:
        await kept.listen()
        idle = await kept.log_on("IDLE")
        (idle_session,) = kept.listener.sessions.values()
        for number in range(1_100):
            kept.engine.submit(Enter("OWNER", str(number), Terms("XYZ", Side.BUY, 1, 100)))
        kept.listener.flush()
        write, database = idle_session.connection.send_buffer.write, kept.persistence.database

        def note_and_write():
            committing = database.connection.in_transaction
            seen.append((idle_session.sender.next_out, stored_numbers(folder)["IDLE"], committing))
            write()

        def later():
            return monotonic() + (120 if database.connection.in_transaction else 60)

        monkeypatch.setattr(idle_session.connection.send_buffer, "write", note_and_write)
        monkeypatch.setattr(listener, "monotonic", later)
        monkeypatch.setattr(persistence, "_LONG_COMMIT", 1_000)

        kept.engine.operate(MassCancel("OWNER", because(Code.MASS_CANCEL, "all")))

        assert [committing for *_, committing in seen[:2]] == [False, True]
        assert all(next_out <= stored for next_out, stored, _ in seen)
        idle.expect("35=0|34=2")
        idle.expect("35=0|34=3")
        kept.listener.flush()
        assert stored_numbers(folder)["IDLE"] == 4
        idle.close()


@on_a_loop
async def test_a_changed_byte_is_refused_or_changes_nothing(tmp_path):
    whole = gzip.decompress((FIXTURES / "version-1.sqlite3.gz").read_bytes())
    table = tomllib.loads((FIXTURES / "exchange.toml").read_text(), parse_float=Decimal)
    random, folders = Random(7), count()

    def opened(data):
        (folder := tmp_path / str(next(folders))).mkdir()
        (folder / "state.sqlite3").write_bytes(data)
        with Kept(folder, table) as kept:
            exchange, sessions = kept.engine.exchange, kept.listener.sessions
            named = [exchange.order(o.owner, o.cl_ord_id).id for o in exchange.orders()]
            sent = {
                owner: list(s.sender.journal.between(1, 99)[0]) for owner, s in sessions.items()
            }
            return kept.everything(), named, sent

    right, refusals = opened(whole), []
    used = [place for place, byte in enumerate(whole) if byte]
    for place in random.sample(used, int(os.environ.get("FIXGW_DAMAGE", "150"))):
        data = bytearray(whole)
        data[place] ^= 1 << random.randrange(8)
        try:
            assert opened(data) == right, place
        except StateError as error:
            refusals.append(str(error))
    assert refusals
    assert all(refusal.isprintable() for refusal in refusals)
