"""What a restart keeps."""

import sys

import pytest

from tests.support.client import FIX42, FIX50
from tests.support.durable import Durable

CONFIG = """
[clock]
mode = "manual"
start = 2027-01-04T09:00:00

[market]
auto_list = true

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "DAY"
scheduled = true

[[sessions]]
comp_id = "COD"
cancel_on_disconnect = true
password = "hunter2"

[[sessions]]
comp_id = "DROP"
role = "drop_copy"
"""


@pytest.fixture
def exchange(tmp_path):
    durable = Durable(tmp_path, CONFIG)
    yield durable
    durable.close()


def everything(server):
    symbols = [row["symbol"] for row in server.get("/api/instruments")]
    lists = [server.items(f"/api/{name}") for name in ("orders", "trades")]
    return server.get("/api/clock"), [server.instrument(symbol) for symbol in symbols], lists


def test_books_phases_timers_ids_and_numbers_survive_a_kill(exchange, dial):
    server = exchange.start()
    a, b = dial(server, "A\xe9", FIX42).logon(), dial(server, "B", FIX50).logon()
    a.rest("first\xff", 1, 10, "1.00", "1=caf\xe9")
    b.rest("second", 1, 10, "1.00")
    a.rest("gone", 1, 1, "0.50")
    a.cancel("cancel", "gone")
    a.expect("150=4")
    a.rest("dated", 1, 1, "0.60", "59=6|126=20270104-14:10:00")
    a.rest("queued", 1, 5, "2.00", symbol="DAY")
    b.rest("contra", 2, 5, "2.00", symbol="DAY")
    b.rest("new", 2, 5, "3.00", symbol="NEW")
    server.operate("NEW", "halt")
    server.post("/api/market/XYZ/quote", bid="0.10", ask="9.00")
    server.post("/api/orders/1/fill", quantity=3)
    fill = a.expect("32=3")
    server.post("/api/sessions/B/faults", kind="pending", seconds=1200)
    b.cancel("slow", "new", side=2, symbol="NEW")
    b.expect("150=6")
    server.post("/api/clock", advance=1)
    before = everything(server)

    server = exchange.crash(a, b)

    assert everything(server) == before
    a.send_logon()
    a.expect(f"35=A|34={int(fill[34]) + 1}")
    b.logon()
    a.send("2", f"7={fill[34]}|16={fill[34]}")
    again = a.expect(f"43=Y|122={fill[52]}")
    assert again.pairs[9:-1] == fill.pairs[7:-1]
    a.order("gone", 1, 1, "0.50")
    a.cancel("late", "cancel")
    a.send("H", "11=gone|55=XYZ|54=1")
    a.expect_only("150=8|103=6|39=4", "35=9|102=0", "39=4|11=cancel")
    server.post("/api/orders", symbol="XYZ", side="sell", quantity=8, price="1.00")
    a.expect_only("11=first\xff|1=caf\xe9|32=7|39=2")
    b.expect_only("11=second|32=1")
    server.post("/api/clock", set="09:30")
    a.expect_only("11=dated|150=C", "11=queued|32=5")
    b.expect_only("11=slow|150=4", "11=contra|32=5")


def test_a_trade_from_before_a_restart_can_be_busted_once(exchange, dial):
    a = dial(exchange.start()).logon()
    a.rest("1", 1, 10, "1.00")
    exec_id = exchange.server.post("/api/orders/1/fill")["exec_id"]
    a.drain()

    server = exchange.crash(a)
    a.logon()
    server.post(f"/api/trades/{exec_id}/correct", price="0.90")
    corrected = a.expect(f"150=G|19={exec_id}|6=0.90")
    server = exchange.crash(a)
    a.logon()
    server.post(f"/api/trades/{corrected[17]}/bust")

    a.expect_only(f"150=H|19={corrected[17]}|14=0|39=4")
    assert server.http.post(f"/api/trades/{exec_id}/bust").status_code == 409
    assert [trade["busted"] for trade in server.items("/api/trades")] == [True]
    assert [order["status"] for order in server.items("/api/orders")] == ["cancelled"]


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_a_restart_is_a_disconnect_and_stores_no_password(exchange, dial, ending):
    server = exchange.start()
    cod, drop = dial(server, "COD").logon("554=hunter2"), dial(server, "DROP").logon()
    cod.rest("1", 1, 10, "1.00", "554=hunter2")
    getattr(server, ending)()
    stored = b"".join(file.read_bytes() for file in exchange.state.iterdir())

    server = exchange.start(cod, drop)

    assert b"COD" in stored
    assert b"hunter2" not in stored
    assert server.instrument("XYZ")["orders"] == []
    for client, fields in ((cod, "554=hunter2"), (drop, "")):
        client.logon(fields).send("2", "7=3|16=0")
        assert [m[58][:12] for m in client.drain() if m[35] == "8"] == ["DISCONNECTED"]


def test_a_reset_and_a_renumbering_are_stored(exchange, dial):
    server = exchange.start()
    a, b = dial(server).logon(), dial(server, "B").logon()
    a.rest("1", 1, 10, "1.00", symbol="NEW")
    server.post("/api/reset", sessions=True)
    b.connect().next_out = 1
    b.logon().rest("1", 1, 1, "1.00")
    b.cancel("2", "1")
    b.drain()
    server = exchange.crash(b)
    server.post("/api/reset")
    server.post("/api/sessions/B/sequence", next_out=50)

    server = exchange.crash(b)

    assert [row["comp_id"] for row in server.items("/api/sessions")] == ["B"]
    assert [row["symbol"] for row in server.get("/api/instruments")] == ["XYZ", "DAY"]
    b.send_logon()
    b.expect("35=A|34=50")
    assert b.rest("1", 1, 1, "1.00")[37] == "1"
    b.next_out = 1
    b.logon("141=Y").send("2", "7=1|16=0")
    b.expect_only("35=4|34=1|36=2")


def test_history_and_messages_stay_within_their_limits_across_restarts(exchange, dial):
    exchange.config = CONFIG + "[limits]\nhistory = 6\nresend_messages = 5"
    a = dial(exchange.start()).logon()

    def trade(names):
        for name in names:
            a.order(f"b{name}", 1, 1, "1.00")
            a.order(f"s{name}", 2, 1, "1.00")
            a.drain()

    trade(range(8))
    server = exchange.crash(a)
    a.logon()
    trade(range(8, 10))

    kept = [order["cl_ord_id"] for order in server.items("/api/orders")]
    assert kept == ["b7", "s7", "b8", "s8", "b9", "s9"]
    assert [trade["id"] for trade in server.items("/api/trades")] == [5, 6, 7, 8, 9, 10]
    a.send("2", "7=1|16=0")
    assert [m[11] for m in a.drain() if m[35] == "8"] == ["s8", "b9", "s9", "b9", "s9"]
    a.order("b7", 1, 1, "1.00")
    a.order("b6", 1, 1, "1.00")
    a.expect_only("103=6", "150=0")


def test_a_new_instrument_and_new_rules_are_taken_from_the_config(exchange, dial):
    a = dial(exchange.start()).logon()
    a.rest("1", 1, 10, "1.00")
    exchange.config += '[[instruments]]\nsymbol = "ADDED"\n[rules.generic]\nmake_rebate = "0.01"'

    server = exchange.crash(a)
    a.logon()
    server.post("/api/orders/1/fill")

    a.expect_only("32=10|12=-0.10")
    assert server.instrument("ADDED")["phase"] == "open"


def test_a_full_disk_stops_the_exchange_before_it_acknowledges(exchange, dial):
    small = (
        "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (300_000,) * 2); import fixgw.__main__"
    )
    server = exchange.start(command=[sys.executable, "-c", small])
    a, told = dial(server).logon(), []

    try:
        while a.order(str(len(told)), 1, 1, "1.00") or (reply := a.receive()):
            told.append(reply.check("150=0")[11])
    except ConnectionResetError:
        pass

    assert server.process.wait(20) == 1
    assert "the disk is full" in server.log
    server.kill()
    assert told
    assert [order["cl_ord_id"] for order in exchange.start().instrument("XYZ")["orders"]] == told
