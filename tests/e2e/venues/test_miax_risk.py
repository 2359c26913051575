"""MIAX's allocation and Aggregate Risk Manager, over FIX."""

import pytest

from tests.support.server import serving

CALL, PUT, OTHER = "XYZ270115C00050000", "XYZ270115P00050000", "ABC270115C00050000"
BUY, SELL = 1, 2
CONFIG = f"""
instruments = [
    {{symbol = "{CALL}", rulebook = "miax"}},
    {{symbol = "{PUT}", rulebook = "miax"}},
    {{symbol = "{OTHER}", rulebook = "miax"}},
]
sessions = [
    {{comp_id = "PLMM", role = "plmm"}},
    {{comp_id = "MM", role = "mm"}},
    {{comp_id = "NUMBER", role = "mm", arm_percent = 30, arm_period = 5}},
    {{comp_id = "TABLE", role = "mm", arm_percent = {{XYZ = 20.5}}, arm_period = {{XYZ = 2.5}}}},
    {{comp_id = "RETAIL", capacity = "customer"}},
]
clock = {{mode = "manual", start = 2027-01-04T10:00:00}}
"""
shared_server = serving(CONFIG)


@pytest.fixture(autouse=True)
def opened(server):
    for underlying in ("XYZ", "ABC"):
        server.operate(underlying, "open")


def quote(client, symbol=CALL, expected="297=0"):
    client.send("S", f"117=q|55={symbol}|132=1.00|133=1.10|134=100|135=100")
    client.expect_only(f"117=q|{expected}")


def buy(client, quantity, symbol=CALL):
    client.order(f"o{client.next_out}", BUY, quantity, "1.10", symbol=symbol)
    assert client.drain()[-1][39] == "2"


def purged(server):
    return [name for row in server.get("/api/sessions")["items"] for name in row["purged"]]


@pytest.fixture
def mm(server, connect, version, b):
    """A market maker whose quotes in XYZ have just been pulled."""
    mm = connect("MM", version)
    for symbol in (CALL, PUT, OTHER):
        quote(mm, symbol)
    buy(b, 100)
    buy(b, 4, PUT)
    mm.expect_only("32=100", "32=4")
    buy(b, 1, PUT)
    pulled = "35=8|11=q|150=4|151=0|58=RISK_LIMIT"
    mm.expect_only("32=1", f"{pulled}|55={CALL}|54=1", *[f"{pulled}|55={PUT}"] * 2)
    assert purged(server) == ["XYZ"]
    return mm


def test_customers_then_the_lead_then_priority_quotes(connect, a, b):
    plmm, mm, retail = connect("PLMM"), connect("MM"), connect("RETAIL")
    b.rest("firm", SELL, 100, "1.10", symbol=CALL)
    quote(mm)
    quote(plmm)
    retail.rest("by session", SELL, 3, "1.10", symbol=CALL)
    b.rest("by tag", SELL, 2, "1.10", "204=0", CALL)

    a.rest("in", BUY, 25, "1.10", symbol=CALL)

    a.expect_only("32=3", "32=2", "32=12", "32=8|39=2")
    for client, fill in ((retail, "32=3"), (b, "11=by tag"), (plmm, "32=12"), (mm, "32=8")):
        client.expect_only(fill)


@pytest.mark.parametrize(
    ("cancel", "works"),
    [
        ("298=4", True),
        ("298=3|295=1|55=XYZ", True),
        ("298=3|295=1|55=XYZ|311=XYZ", True),
        ("298=3|295=1|55=ABC", False),
        (f"298=1|295=1|55={CALL}", False),
        ("298=1|295=1|55=XYZ", False),
    ],
)
def test_a_quote_cancel_re_engages(mm, cancel, works):
    rejected = "297=5|58=RISK_LIMIT"
    quote(mm, expected=rejected)
    quote(mm, OTHER)

    mm.send("Z", f"117=z|{cancel}")
    mm.expect_only("117=z")

    quote(mm, expected="297=0" if works else rejected)


@pytest.mark.parametrize("body", [{}, {"underlying": "XYZ"}])
def test_the_operator_re_engages(server, mm, body):
    path = "/api/sessions/MM/reengage"
    assert server.post(path, underlying="ABC")[0]["purged"] == ["XYZ"]
    assert server.post(path, **body)[0]["purged"] == []
    quote(mm)


def test_a_reset_re_engages(server, mm):
    server.post("/api/reset")
    mm.drain()
    assert purged(server) == []
    quote(mm)


@pytest.mark.parametrize(
    ("sender", "symbol", "limit", "period", "text"),
    [
        ("NUMBER", OTHER, 30, 5, "30% of their size within 5 s, and the limit is 30%"),
        ("TABLE", CALL, 21, 2.5, "21% of their size within 2.5 s, and the limit is 20.5%"),
    ],
)
def test_a_sessions_own_values(server, connect, b, sender, symbol, limit, period, text):
    own = connect(sender)
    # They outlast a reset.
    server.post("/api/reset")
    server.operate(symbol, "open")
    quote(own, symbol)
    buy(b, 1, symbol)
    server.post("/api/clock", advance=period)
    buy(b, limit - 1, symbol)
    server.post("/api/clock", advance=period - 0.001)
    assert purged(server) == []

    buy(b, 1, symbol)

    assert text in own.drain()[-1][58]


def test_an_underlying_that_a_table_leaves_out_has_the_default(server, connect, b):
    quote(connect("TABLE"), OTHER)
    buy(b, 100, OTHER)
    assert purged(server) == []
