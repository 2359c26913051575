"""A state that cannot be taken is refused, and left as it is. Every released one is taken."""

import asyncio
import dataclasses
import gzip
import json
import shutil
import sqlite3
import tomllib
import typing
from contextlib import closing
from decimal import Decimal
from enum import Enum
from pathlib import Path
from zlib import crc32

import pytest

from fixgw._server.persistence import KINDS, Persistence
from fixgw._server.services.gateway import Gateway
from fixgw._server.store import layout
from fixgw._server.store.database import StateError
from fixgw_config import load
from fixgw_core._model.order import Order
from fixgw_core._model.order_terms import Terms
from fixgw_core._model.serialization import serialize
from tests.support.client import FIX42
from tests.support.durable import Durable

FIXTURES = Path(__file__).parents[2] / "fixtures" / "state"
CONFIG = (FIXTURES / "exchange.toml").read_text()
VERSIONS = range(1, len(layout.MIGRATIONS) + 1)


def unpack(folder, version=1):
    folder.mkdir()
    data = gzip.decompress((FIXTURES / f"version-{version}.sqlite3.gz").read_bytes())
    (folder / "state.sqlite3").write_bytes(data)
    return folder / "state.sqlite3"


@pytest.fixture
def exchange(tmp_path):
    durable = Durable(tmp_path, CONFIG)
    yield durable
    durable.close()


def take(folder, config=CONFIG):
    """As a server does at its start, without the cost of a process."""

    async def run():
        loaded = load(tomllib.loads(config, parse_float=Decimal))
        persistence = Persistence(folder, loaded, lambda: None)
        gateway = Gateway(loaded, persistence)
        try:
            persistence.start(gateway)
            persistence.close()
        finally:
            gateway.listener.forget(None)

    asyncio.run(run())


def change(file, *statements):
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_state_opens_whole(exchange, dial, version):
    """tests/fixtures/state/make.py says what was sent, from which these values follow."""
    unpack(exchange.state, version)

    server = exchange.start()

    assert server.get("/api/clock")["now"] == "2027-01-04T09:10:00-05:00"
    book = [
        (o["cl_ord_id"], o["leaves"], o["displayed"]) for o in server.instrument("XYZ")["orders"]
    ]
    assert book == [
        ("slid", 3, "10.04"),
        ("caf\xe9", 60, "10.00"),
        ("behind2", 5, "10.00"),
        ("stop", 1, None),
    ]
    phases = {row["symbol"]: row["phase"] for row in server.get("/api/instruments")}
    assert phases == {"XYZ": "open", "DAY": "queuing", "XYZ270115C00050000": "halted"}
    trades = [(t["quantity"], t["price"], t["busted"]) for t in server.items("/api/trades")]
    assert trades == [(40, "10.00", False), (2, "9.99", True)]
    a, b = dial(server, "A", FIX42), dial(server, "B")
    a.next_out, b.next_out = 9, 7
    a.logon().send("2", "7=2|16=3")
    a.expect_only("34=2|11=caf\xe9|1=ACCOUNT|150=0|43=Y", "34=3|11=caf\xe9|32=40")
    b.logon().order("sold", 2, 1, "11.00")
    b.expect_only("150=8|103=6|39=4")
    server.post("/api/clock", set="09:30")
    a.expect_only("11=held|150=4", "11=queued|32=7|31=5.00")
    b.expect_only("11=contra|32=7")


def test_orders_of_format_1_belong_to_the_firm_that_they_echo(exchange, dial):
    with closing(sqlite3.connect(unpack(exchange.state), isolation_level=None)) as connection:
        for number, data in connection.execute("SELECT id, data FROM orders").fetchall():
            # The first piece of a memo was the header of the order's reports.
            data = data.replace(b'"memo":["",', b'"memo":["128=OAK\\u0001",')
            update = "UPDATE orders SET data = ?, crc = ? WHERE id = ?"
            connection.execute(update, (data, crc32(data), number))
    server = exchange.start()
    b = dial(server, "B")
    b.next_out = 7
    b.logon()

    for name, status in (("sold", 4), ("behind", 0), ("behind2", 0)):
        b.order(name, 2, 1, "11.00", "115=OAK")
        b.send("H", f"11={name}")
        b.order(name, 2, 1, "11.00", "115=ELM")
        b.expect_only(f"150=8|103=6|39={status}", f"150=I|128=OAK|39={status}", "150=0|128=ELM")
    server = exchange.crash(b)
    server.post("/api/clock", set="2027-01-05T09:10:00")
    b.logon().drain()
    b.rest("sold", 2, 1, "11.00", "115=OAK")
    b.order("behind", 2, 1, "11.00", "115=OAK")
    b.expect_only("150=8|103=6")


def shape(kind, found):
    """Every field and enum value that a record can hold."""
    if isinstance(kind, type) and issubclass(kind, Enum):
        found[kind.__name__] = [member.value for member in kind]
    elif dataclasses.is_dataclass(kind):
        found[kind.__name__] = [field.name for field in dataclasses.fields(kind)]
        for hint in typing.get_type_hints(kind).values():
            shape(hint, found)
    for argument in typing.get_args(kind):
        shape(argument, found)
    return found


def test_no_stored_field_or_value_is_lost_or_added_without_a_default():
    released = json.loads((FIXTURES / f"version-{VERSIONS[-1]}.fields.json").read_text())
    now = shape(tuple[*KINDS.values()], {})

    assert {name: set(fields) - set(now[name]) for name, fields in released.items()} == {
        name: set() for name in released
    }
    for kind in KINDS.values():
        for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
            optional = (field.default, field.default_factory) != (dataclasses.MISSING,) * 2
            assert optional or field.name in released[kind.__name__]


def test_the_defaults_that_a_stored_order_leaves_out_never_change():
    released = json.loads((FIXTURES / "defaults.json").read_text())

    for kind in (Order, Terms):
        now = {field.name: serialize(field.default) for field in dataclasses.fields(kind)}
        assert {name: now[name] for name in released[kind.__name__]} == released[kind.__name__]
        optional = {name for name, default in now.items() if default is not dataclasses.MISSING}
        assert optional == released[kind.__name__].keys()


def overwrite(file, at, data):
    with file.open("r+b") as opened:
        opened.seek(at)
        opened.write(data)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda file: change(file, "PRAGMA user_version = 99"), "version 99, which is newer"),
        (lambda file: change(file, "PRAGMA application_id = 7"), "not a fixgw state"),
        (lambda file: change(file, "DROP TABLE names", "DROP TABLE orders"), "damaged"),
        (lambda file: change(file, "DELETE FROM orders WHERE id = 1"), "damaged"),
        (lambda file: change(file, "UPDATE orders SET finished = 'x'"), "damaged"),
        (lambda file: change(file, "DELETE FROM records WHERE kind = 'instruments'"), "damaged"),
        (lambda file: change(file, "DELETE FROM records"), "damaged"),
        (lambda file: file.write_bytes(b""), "damaged"),
        (lambda file: file.write_bytes(b"my notes" * 999), "damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:20_000]), "damaged"),
        (lambda file: overwrite(file, 8192, b"\xa5" * 4096), "damaged"),
        (
            lambda file: overwrite(file, file.read_bytes().index(b'"leaves":60') + 9, b"7"),
            "checksum",
        ),
        (
            lambda file: overwrite(file, file.read_bytes().rindex(b"\x0132=40") + 4, b"7"),
            "checksum",
        ),
        (
            lambda file: overwrite(file, file.read_bytes().index(b"sessionsB") + 8, b"C"),
            "checksum",
        ),
        (lambda file: (file.parent / "commits").write_text("999999"), "out of date"),
        (lambda file: file.rename(file.with_name("state.sqlite3-wal")), "is missing"),
    ],
)
def test_a_newer_or_damaged_state_is_refused_and_left_alone(tmp_path, harm, words):
    file = unpack(tmp_path / "state")
    harm(file)
    before = {path.name: path.read_bytes() for path in file.parent.iterdir()}

    with pytest.raises(StateError, match=words):
        take(file.parent)

    assert {path.name: path.read_bytes() for path in file.parent.iterdir()} == before


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('symbol = "XYZ"', 'symbol = "XYZ"\ntick = "0.05"', "XYZ's tick is 0.01 there, and 0.05"),
        ('"bzx"', '"cboe"', "rulebook is bzx there, and cboe"),
        ('symbol = "DAY"', 'symbol = "NIGHT"', "it lists DAY"),
        ('mode = "manual"\nstart', "# start", "its clock was manual"),
        ("accept_any = true", "accept_any = false", "'A' has open orders"),
    ],
)
def test_a_config_that_no_longer_fits_is_refused(tmp_path, old, new, words):
    file = unpack(tmp_path / "state")
    before = file.read_bytes()

    with pytest.raises(StateError, match=words):
        take(file.parent, CONFIG.replace(old, new))

    assert file.read_bytes() == before
    take(file.parent)


def test_a_migration_is_all_or_nothing(tmp_path, monkeypatch):
    file = unpack(tmp_path / "state")
    before = file.read_bytes()
    add_table = lambda connection, upgrade: connection.execute("CREATE TABLE later (x)")  # noqa: E731
    monkeypatch.setattr(layout, "MIGRATIONS", [*layout.MIGRATIONS, add_table])

    with pytest.raises(StateError):
        take(file.parent, CONFIG.replace('"bzx"', '"cboe"'))
    assert file.read_bytes() == before
    take(file.parent)

    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(layout.MIGRATIONS),)
        assert connection.execute("SELECT * FROM later").fetchall() == []


def test_a_directory_in_use_and_then_a_lost_or_damaged_log_are_refused(exchange, dial):
    a = dial(exchange.start()).logon()

    assert "in use by another fixgw" in exchange.refusal()

    a.rest("1", 1, 10, "1.00")
    exchange.server.kill()
    shutil.move(exchange.state / "state.sqlite3-wal", exchange.folder / "log")
    with pytest.raises(StateError, match=r"state\.sqlite3-wal"):
        take(exchange.state)
    shutil.move(exchange.folder / "log", exchange.state / "state.sqlite3-wal")
    # A refusal neither folds a log into the file, nor deletes a damaged one.
    log = exchange.state / "state.sqlite3-wal"
    whole = log.read_bytes()
    for data, config in (
        (whole[:-9] + bytes([whole[-9] ^ 1]) + whole[-8:], CONFIG),
        (whole, CONFIG.replace('"bzx"', '"cboe"')),
    ):
        log.write_bytes(data)
        before = (exchange.state / "state.sqlite3").read_bytes()
        with pytest.raises(StateError):
            take(exchange.state, config)
        assert (exchange.state / "state.sqlite3").read_bytes() == before
        assert log.read_bytes() == data
    assert len(exchange.start().instrument("XYZ")["orders"]) == 1


def test_a_file_is_no_directory(tmp_path):
    (tmp_path / "state").write_text("mine")

    with pytest.raises(StateError, match="is a file"):
        take(tmp_path / "state")


def test_a_backup_in_another_journal_mode_is_taken(tmp_path):
    file = unpack(tmp_path / "state")
    change(file, "PRAGMA journal_mode = DELETE")

    take(file.parent)

    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)
