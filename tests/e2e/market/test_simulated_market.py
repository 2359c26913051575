"""The simulated market, as a client and an operator meet it."""

import time
from itertools import groupby

import pytest

from fixgw_config._loader import preset_text
from tests.support.server import Server, serving

BUY = 1
# The sandbox, on a clock that the tests move.
MANUAL = preset_text("sandbox").replace('mode = "real"', 'mode = "manual"')
shared_server = serving(MANUAL)


def tape(server):
    trades = server.get("/api/trades")["items"]
    return [(trade["symbol"], trade["price"], trade["quantity"]) for trade in trades]


def test_a_lone_client_gets_partial_fills_fills_and_moving_prices(server, connect):
    client = connect()
    client.send("V", "262=v|263=1|264=1|265=0|267=1|269=0|146=1|55=XYZ")
    client.order("now", BUY, 100)
    client.order("later", BUY, 1000, server.instrument("XYZ")["ask"])
    server.post("/api/clock", advance=120)

    replies = client.drain()
    reports = [(reply[11], reply[39]) for reply in replies if reply[35] == "8"]
    assert [step for step, _ in groupby(reports)] == [
        ("now", "0"),
        ("now", "2"),
        ("later", "0"),
        ("later", "1"),
        ("later", "2"),
    ]
    assert len({reply.get(270) for reply in replies if reply[35] == "W"}) > 3


def test_a_reset_gives_the_same_market_and_the_log_is_spared(server):
    logged = len(server.log)
    server.post("/api/clock", advance=60)
    first = tape(server)
    server.post("/api/simulation", paused=True)
    server.post("/api/reset")
    for _ in range(3):
        server.post("/api/clock", advance=20)

    assert {symbol for symbol, _, _ in first} == {"XYZ", "AAPL", "MSFT", "XYZ270115C00050000"}
    assert tape(server) == first
    assert "SIM-" not in server.log[logged:]
    assert " trade " not in server.log[logged:]


def test_a_symbol_is_simulated_if_it_is_added_and_quiet_if_it_is_only_used(server, connect):
    connect().rest("mine", BUY, 100, "999.00", symbol="MINE")
    server.post("/api/instruments", symbol="ADDED")
    server.post("/api/clock", advance=5)

    assert [order["cl_ord_id"] for order in server.instrument("MINE")["orders"]] == ["mine"]
    assert server.instrument("ADDED")["ask"]
    assert server.get("/api/simulation")["instruments"] == 5


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({}, 422, '{"paused": true}'),
        ({"pause": True}, 422, "did you mean 'paused'?"),
        ({"paused": True, "release": "NOPE"}, 404, "NOPE is not listed"),
    ],
)
def test_a_bad_call_says_why_and_changes_nothing(server, body, status, cause):
    before = server.get("/api/simulation")
    response = server.http.post("/api/simulation", json=body)

    assert response.status_code == status
    assert cause in response.json()["detail"]
    assert server.get("/api/simulation") == before


def test_a_restart_keeps_the_book_and_the_market_goes_on(launch, dial, tmp_path):
    first = Server(tmp_path, MANUAL, "--state", "state")
    try:
        dial(first).logon().rest("mine", BUY, 100, "1.00", symbol="MINE")
        first.post("/api/clock", advance=30)
        before = first.instrument("XYZ"), tape(first)
    finally:
        first.stop()

    second = launch(MANUAL, "--state", str(tmp_path / "state"))
    assert (second.instrument("XYZ"), tape(second)) == before
    second.post("/api/clock", advance=10)
    assert len(tape(second)) > len(before[1])
    assert len(second.instrument("XYZ")["orders"]) <= 10
    assert len(second.instrument("MINE")["orders"]) == 1


def test_the_day_preset_plays_a_whole_day_by_itself(launch):
    server = launch(preset_text("day").replace("speed = 120", "speed = 8000"))
    while server.get("/api/clock")["now"] < "2027-01-04T16:00:01":
        time.sleep(0.1)
    server.post("/api/simulation", paused=True)

    instruments = server.get("/api/instruments")
    assert len({row["rulebook"] for row in instruments}) == 6
    trades = server.get("/api/trades")["items"]
    for symbol in (row["symbol"] for row in instruments):
        # To the quarter of an hour, since some rulebooks' openings take a few minutes.
        auctions = {
            (trade["time"][11:13], int(trade["time"][14:16]) // 15 * 15)
            for trade in trades
            if trade["symbol"] == symbol
            and trade["buyer"]["liquidity"] == "auction"
            and trade["time"].startswith("2027-01-04")
        }
        reopens = {("12", 15)} if symbol.startswith("XYZ") else set()
        assert auctions >= {("09", 30), ("16", 0), *reopens}, symbol


def test_a_market_order_fills_at_a_stocks_real_price(server, connect):
    client = connect()
    server.post("/api/market/AAPL/quote", bid="230.00", ask="230.05")
    client.order("buy", BUY, 100, symbol="AAPL")

    client.expect_only("150=0", "39=2|31=230.05|32=100")


def test_in_a_long_list_whatever_is_asked_for_has_its_market(launch, dial):
    tables = "".join(f'[[instruments]]\nsymbol = "S{n}"\n' for n in range(3000))
    server = launch(f'[clock]\nmode = "manual"\n[market]\nsimulate = true\n{tables}')
    client = dial(server).logon()
    client.order("buy", BUY, 100, symbol="S2999")
    client.send("V", "262=v|263=0|264=1|267=2|269=0|269=1|146=1|55=S2998")

    client.expect_only("150=0", "39=2", "35=W|268=2")
    assert server.instrument("S2997")["ask"]
    assert server.get("/api/market/S2996")["ask"]
    assert server.get("/api/dashboard", symbol="S2995")["book"]["ask"]
