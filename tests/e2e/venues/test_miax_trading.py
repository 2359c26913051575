"""MIAX's continuous trading over FIX: uncrossing, the refresh pause, routing and crosses."""

import pytest

from tests.support.client import FIX42
from tests.support.server import serving

SERIES, BUY, SELL = "XYZ270115C00050000", 1, 2
CONFIG = f"""
instruments = [{{symbol = "{SERIES}", rulebook = "miax"}}]
sessions = [
    {{comp_id = "EXT", dialect = "extended"}},
    {{comp_id = "COD", cancel_on_disconnect = true}},
    {{comp_id = "MM", role = "mm"}},
]
clock = {{mode = "manual", start = 2027-01-04T10:00:00}}
"""
shared_server = serving(CONFIG)


@pytest.fixture(autouse=True)
def _opened(server):
    server.operate(SERIES, "open")
    away(server, "0.95", "1.20")


@pytest.fixture
def mm(connect, b):
    """The book of the pause's worked example."""
    mm = connect("MM")
    mm.send("S", f"117=q|55={SERIES}|132=1.00|133=1.10|134=10|135=10")
    mm.expect("297=0")
    rest(b, "s", SELL, 10, "1.12")
    return mm


def away(server, bid, ask):
    server.post(f"/api/market/{SERIES}/quote", bid=bid, ask=ask)


def advance(server, seconds):
    server.post("/api/clock", advance=seconds)


def rest(client, name, side, quantity, price, extra=""):
    return client.rest(name, side, quantity, price, extra, SERIES)


def request(client, kind=0, extra=""):
    client.send("V", f"262=m{kind}|263={kind}|264=0|{extra}|267=2|269=0|269=1|146=1|55={SERIES}")
    return client.expect("35=W")


def book(client):
    return [" ".join(entry.values()) for entry in request(client).entries(269)]


def pause(client):
    rest(client, "b", BUY, 25, "1.13")
    filled = f"150={client.partial}|32=10|31=1.10"
    return client.expect_only(filled, "150=D|151=15|58=REFRESH_PAUSE")[1]


def cross(client, name, kind, price, quantity=1000, second=0):
    sides = f"54=1|11={name}1|38={quantity}|204=0|54=2|11={name}2|38={quantity}|204={second}"
    client.send("s", f"548={name}|549={kind}|550=0|552=2|{sides}|55={SERIES}|40=2|44={price}")


def test_filing_uncrossing_starts_at_our_midpoint(server, connect, version, b):
    ext = connect("EXT", version)
    away(server, "1.10", "1.00")
    rest(ext, "b", BUY, 10, "1.20", "1090=50")
    ext.expect_only("150=D|58=SLID")
    rest(b, "s", SELL, 10, "0.90", "1090=50")
    b.expect_only("150=D|58=SLID")
    assert book(b) == ["0 0.99 10", "1 1.11 10"]
    away(server, "0.95", "1.15")
    ext.expect_only(f"150={ext.fill}|32=10|31=1.05")
    b.expect_only("150=F|32=10|31=1.05")


def test_uncrossing_stops_at_a_protection_limit(server, a, b):
    away(server, "1.10", "1.00")
    rest(a, "b", BUY, 10, "1.20")
    rest(b, "s", SELL, 4, "0.90")
    a.drain()
    away(server, "0.95", "1.15")
    _, cancel = a.expect_only("32=4|31=1.05", "150=4|14=4|58=PRICE_PROTECTION")
    assert cancel[58].endswith("protection limit of 1.05 (MIAX Rule 515(c)(1))")


@pytest.mark.parametrize("ending", ["timer", "lock"])
def test_filing_the_refresh_pause(server, mm, a, b, ending):
    assert pause(a)[58].endswith("10:00:00.020 ET (MIAX Rule 515(c)(3))")
    rest(b, "w", BUY, 3, "1.11")
    advance(server, 0.019)
    a.expect_only()
    assert book(b) == ["0 1.10 15", "0 1.00 10", "1 1.12 10 I"]
    shown = server.instrument(SERIES)
    assert shown["waiting_for"].startswith("REFRESH_PAUSE")
    assert {o["cl_ord_id"]: o["waiting"] for o in shown["orders"] if o["waiting"]} == {
        "b": "paused",
        "w": "behind",
    }

    if ending == "timer":
        advance(server, 0.001)
    else:
        rest(b, "n", BUY, 1, "1.12")

    a.expect_only(f"150={a.partial}|32=10|31=1.12|151=5", "150=D|58=RELEASED")
    assert book(a) == ["0 1.13 5", *["0 1.12 1"] * (ending == "lock"), "0 1.11 3", "0 1.00 10"]


def test_increments_mark_the_far_side_and_unmark_it(server, mm, a, b):
    def changes():
        (increment,) = a.expect_only("35=X")
        return {(e[279], e[269], e[270], e.get(276)) for e in increment.entries(279)}

    request(a, 1, "265=1")
    pause(b)
    assert {entry[:3] if entry[0] == "2" else entry for entry in changes()} == {
        ("0", "0", "1.10", None),
        ("2", "1", "1.10"),
        ("1", "1", "1.12", "I"),
    }
    b.cancel("c", "b", symbol=SERIES)
    b.expect_only("150=4")
    assert changes() == {("2", "0", "1.10", None), ("1", "1", "1.12", None)}


def test_a_disconnect_ends_a_pause(server, mm, connect, a):
    leaver = connect("COD")
    pause(leaver)
    rest(a, "w", BUY, 3, "1.11")
    leaver.logout()
    assert book(a) == ["0 1.11 3", "0 1.00 10", "1 1.12 10"]
    assert server.instrument(SERIES)["waiting_for"] is None


def test_a_halt_queues_a_paused_order(server, mm, a):
    pause(a)
    server.operate(SERIES, "halt")
    advance(server, 1)
    a.expect_only("150=D|151=15|58=RELEASED")
    assert book(a) == ["0 1.13 15 I", "0 1.00 10 I", "1 1.12 10 I"]


@pytest.mark.parametrize("timer", ["pause", "route", "auction"])
def test_a_reset_leaves_no_timer(server, mm, b, timer):
    before = server.get("/api/clock")
    if timer == "pause":
        pause(b)
    elif timer == "route":
        away(server, "1.02", "1.20")
        rest(b, "r", SELL, 5, "1.02", "9303=R")
    else:
        cross(b, "x", 2, "1.05")
    b.drain()
    assert server.get("/api/clock") != before
    server.post("/api/reset")
    server.operate(SERIES, "open")
    assert server.get("/api/clock") == before
    assert server.instrument(SERIES)["orders"] == []


def test_a_routable_order_waits_and_is_filled_away(server, a):
    rest(a, "r", BUY, 5, "1.22", "9303=R")
    a.expect_only("150=D|58=ROUTE_TIMER")
    assert book(a) == ["0 1.19 5"]
    advance(server, 0.5)
    a.expect_only(f"150={a.fill}|32=5|31=1.20|30=AWAY")


def test_each_outcome_of_a_cross(mm, a, b):
    rest(b, "customer", BUY, 1, "1.02", "204=0")
    for n, (terms, outcome) in enumerate(
        [
            ((1, "1.05", 1), f"150={a.fill}|31=1.05"),
            ((6, "1.10", 1000, 1), f"150={a.fill}|31=1.10"),
            ((1, "1.05", 1, 1), "150=4|58=NOT_CUSTOMERS"),
            ((6, "1.05", 999), "150=4|58=QCC_MINIMUM"),
            ((4, "1.11"), "150=4|58=CROSS_OUTSIDE_NBBO"),
            ((6, "1.02"), "150=4|58=CUSTOMER_AT_PRICE"),
        ]
    ):
        cross(a, f"x{n}-", *terms)
        a.expect_only("150=0", "150=0", outcome, outcome)
    pause(b)
    cross(a, "busy", 1, "1.11")
    a.expect_only(*["150=8|58=SERIES_BUSY"] * 2)


def test_an_auction_is_announced_and_takes_responses(server, mm, a, b):
    a.send("e", f"324=s|55={SERIES}|263=1")
    a.expect_only("35=f|326=17")
    cross(b, "x", 2, "1.05", 100, second=1)
    b.cancel("c", "x1", symbol=SERIES)
    b.expect_only("150=0", "150=0", "35=9|58=IN_AUCTION")
    (announced,) = a.expect_only("35=f|326=7|31=1.05|330=100|331=0")
    assert a.version == FIX42 or announced[58].endswith("(MIAX Rule 515A)")
    rest(a, "better", SELL, 20, "1.04", "59=3")
    rest(a, "same", SELL, 50, "1.05", "59=3")

    advance(server, 0.1)

    assert [(r.get(11), r.get(32), r.get(31)) for r in a.drain() if r[35] == "8"] == [
        ("better", "20", "1.04"),
        ("same", "40", "1.05"),
        ("same", "0", "0") if a.version == FIX42 else ("same", None, None),
    ]
    b.expect_only(
        "11=x1|32=20|31=1.04",
        "11=x1|32=40|31=1.05",
        "11=x2|32=40|31=1.05",
        "11=x1|32=40|39=2",
        "11=x2|150=4|58=AUCTION_REMAINDER",
    )


def test_a_book_subscriber_hears_an_auction_start_and_end(server, mm, a, b):
    a.send("V", f"262=m|263=1|264=0|265=1|267=1|269=0|146=1|55={SERIES}")
    a.expect_only("35=W")
    cross(b, "x", 2, "1.05", 100, second=1)
    b.drain()
    a.expect_only(f"35=f|55={SERIES}|326=7|31=1.05|330=100")

    advance(server, 0.1)

    a.expect_only("35=f|326=17|31=")
