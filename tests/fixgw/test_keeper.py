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
from fixgw._gateway import keeper as keeper_module
from fixgw._gateway.gateway import Gateway
from fixgw._gateway.keeper import Keeper
from fixgw._simulation.simulator import Simulator
from fixgw._store import book
from fixgw._store.database import StateError
from fixgw._wire import switchboard
from fixgw_core import Side, Terms
from fixgw_core._calendar import SECOND
from fixgw_core._plain import to_plain
from fixgw_core._reasons import Code, because
from fixgw_core.commands import Enter, MassCancel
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
        self.gateway, self.port = Gateway(config), None
        self.venue, self.switchboard = self.gateway.venue, self.gateway.switchboard
        try:
            self.keeper = Keeper(folder, self.gateway, config)
        except StateError:
            self.switchboard.forget(None)
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.switchboard.dispatch.close()
        self.keeper.database.close()
        if self.port:
            self.switchboard._server.close()
        for connection in list(self.switchboard.connections):
            connection.abort()
        self.switchboard.forget(None)

    def simulate(self):
        self.venue.actor = Simulator(self.venue, self.config.market)
        self.venue.set_alarm()
        self.venue.catch_up()

    def advance(self, seconds):
        self.venue.move_clock(self.venue.clock.now() + seconds * SECOND)
        assert self.keeper.commit()

    def order(self, name, side, quantity=1, price=10_000, symbol="XYZ"):
        self.venue.operate(Enter("OWNER", name, Terms(symbol, side, quantity, price)))

    def everything(self):
        exchange = self.venue.exchange
        history = {"orders": list(exchange._orders()), "trades": list(exchange.trades())}
        live = exchange.save()
        live["orders"] = {n: order for n, order in live["orders"].items() if order["leaves"]}
        return live | {"trades": None, "history": to_plain(history)}

    async def listen(self):
        listener = socket.create_server(("127.0.0.1", 0))
        await self.switchboard.start(listener)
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
            exchange = kept.venue.exchange

            assert [o.cl_ord_id for o in exchange._orders() if o.owner == "OWNER"] == [
                "buy",
                "sell",
            ]
            assert [trade.symbol for trade in exchange.trades()] == ["XYZ", *["SIM"] * 4]
            assert sum(not order.leaves for order in exchange._orders()) == 2 + 4


@on_a_loop
async def test_a_running_clock_never_goes_back_behind_what_was_told(tmp_path):
    table = XYZ | {"clock": {"start": "2027-01-04T08:00:00"}}
    with Kept(tmp_path, table) as kept:
        kept.venue.clock.set(kept.venue.clock.now() + 3600 * SECOND)
        kept.keeper.commit()
        told = kept.venue.catch_up().now
        kept.keeper.commit()
    with Kept(tmp_path, table) as kept:
        assert kept.venue.clock.now() >= told
        # As if an hour had passed with nothing to do.
        kept.venue.clock.set(stopped := told + 3600 * SECOND)
        kept.keeper.close()
    with Kept(tmp_path, table) as kept:
        assert kept.venue.clock.now() >= stopped


@pytest.mark.parametrize("name", ["state.sqlite3", "state.sqlite3-wal"])
@on_a_loop
async def test_nothing_is_told_once_a_file_has_been_removed(tmp_path, name):
    with Kept(tmp_path, XYZ) as kept:
        (tmp_path / name).unlink()
        kept.order("1", Side.BUY)

        assert not kept.switchboard.flush()
        assert f"{name}: it was removed" in str(kept.keeper.database.failure)


@pytest.mark.plain
@on_a_loop
async def test_a_fault_in_mid_commit_stores_none_of_the_batch(tmp_path, monkeypatch):
    with Kept(tmp_path, XYZ) as kept, monkeypatch.context() as patch:
        kept.order("buy", Side.BUY)
        patch.setattr(book.Book, "_write_trades", lambda *_: 1 / 0)
        kept.order("sell", Side.SELL)
        patch.undo()

        assert not kept.switchboard.flush()
        assert "fixgw has a fault" in str(kept.keeper.close())
    with Kept(tmp_path, XYZ) as kept:
        assert [(o.cl_ord_id, o.leaves) for o in kept.venue.exchange._orders()] == [("buy", 1)]


@on_a_loop
async def test_a_connection_that_outlives_a_reset_stores_nothing(tmp_path):
    with Kept(tmp_path / "state", XYZ) as kept:
        await kept.listen()
        with closing(await kept.log_on("A")):
            (connection,) = kept.switchboard.connections
            kept.gateway.reset(sessions=True)
            # A client with more to be read has its next turn waiting.
            connection._take_turn()

            assert kept.switchboard.flush()
            assert stored_numbers(tmp_path / "state") == {}


@pytest.mark.plain
@on_a_loop
async def test_heartbeats_leave_during_a_long_command_and_its_commit(tmp_path, monkeypatch):
    """A minute passes in each, and each Heartbeat notes what a crash would then leave."""
    folder, seen = tmp_path / "state", []
    with Kept(folder, XYZ) as kept:
        await kept.listen()
        idle = await kept.log_on("IDLE")
        (idle_session,) = kept.switchboard.sessions.values()
        for number in range(1_100):
            kept.venue.submit(Enter("OWNER", str(number), Terms("XYZ", Side.BUY, 1, 100)))
        kept.switchboard.flush()
        write, database = idle_session.line.outbox.write, kept.keeper.database

        def note_and_write():
            committing = database.connection.in_transaction
            seen.append((idle_session.layer.next_out, stored_numbers(folder)["IDLE"], committing))
            write()

        def later():
            return monotonic() + (120 if database.connection.in_transaction else 60)

        monkeypatch.setattr(idle_session.line.outbox, "write", note_and_write)
        monkeypatch.setattr(switchboard, "monotonic", later)
        monkeypatch.setattr(keeper_module, "_LONG_COMMIT", 1_000)

        kept.venue.operate(MassCancel("OWNER", because(Code.MASS_CANCEL, "all")))

        assert [committing for *_, committing in seen[:2]] == [False, True]
        assert all(next_out <= stored for next_out, stored, _ in seen)
        idle.expect("35=0|34=2")
        idle.expect("35=0|34=3")
        kept.switchboard.flush()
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
            exchange, sessions = kept.venue.exchange, kept.switchboard.sessions
            named = [exchange.order(o.owner, o.cl_ord_id).id for o in exchange._orders()]
            sent = {owner: list(s.journal.between(1, 99)[0]) for owner, s in sessions.items()}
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
