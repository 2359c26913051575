"""Security status, trading session status, definitions and lists."""

import pytest

from tests.support.client import FIX42, FIX44, FIX50

OPTION = "XYZ270115C00050000"
LISTED = ["XYZ", "ABC", "DAY", OPTION]


def test_security_status_follows_the_day(server, a):
    queuing = 14 if a.version == FIX42 else 21
    a.send("e", "324=once|55=XYZ|263=0")
    a.send("e", "324=s|55=DAY|263=1")
    a.expect_only("35=f|324=once|55=XYZ|326=17|325=N", f"324=s|55=DAY|326={queuing}")
    server.post("/api/clock", set="10:00:00")
    server.operate("XYZ", "halt")
    server.operate("DAY", "halt")
    server.operate("DAY", "resume")
    server.post("/api/clock", set="2027-01-05T08:00:00")
    replies = a.expect_only(*(f"35=f|324=s|325=Y|326={n}" for n in (17, 2, 17, 18, queuing)))
    replies[0].check("60=20270104-14:30:00.000")
    a.send("e", "324=s|55=DAY|263=2")
    a.expect_only()
    server.operate("DAY", "halt")
    a.expect_only()


def test_the_status_of_an_unknown_security(a):
    a.send("e", "324=s|55=NOPE|263=1")
    a.expect_only("35=f|324=s|55=NOPE|326=20")


def test_trading_session_status_is_that_of_the_liveliest_instrument(server, a):
    a.send("g", "335=t|263=1")
    a.expect_only("35=h|335=t|340=2|325=N")
    server.operate("XYZ", "close")
    a.expect_only()
    server.operate("ABC", "close")
    server.operate("DAY", "halt")
    server.operate("DAY", "close")
    a.expect_only(*(f"35=h|335=t|325=Y|340={status}" for status in (4, 1, 3)))
    a.send("g", "335=t|263=2")
    a.expect_only()
    server.operate("ABC", "open")
    a.expect_only()


def test_definitions(a):
    for fields in ("55=XYZ", f"55={OPTION}", "55=XYZ|167=OPT|541=20270115|201=1|202=50", "55=NOPE"):
        a.send("c", f"320=d|321=0|{fields}")
    a.send("c", "320=d|321=2")
    expiry = "205=15" if a.version == FIX42 else "541=20270115"
    tick = "969=0.05" if a.version == FIX50 else "969="
    option = f"323=1|55={OPTION}|167=OPT|200=202701|{expiry}|201=1|202=50.00|{tick}"
    replies = a.expect_only(
        "35=d|320=d|323=1|55=XYZ|167=CS", option, option, "323=6|58=UNKNOWN_SYMBOL", "323=5"
    )
    assert len({reply[322] for reply in replies}) == 5


def test_a_definition_request_can_list(a):
    a.send("c", "320=d|321=3")
    total = "393=4|323=4" if a.version == FIX42 else ""
    a.expect_only(*(f"35=d|55={symbol}|{total}" for symbol in LISTED))


def test_fix_42_has_no_security_list(connect):
    client = connect("A", FIX42)
    client.send("x", "320=l|559=4")
    client.expect_only("35=j|372=x|379=l|380=3")


@pytest.mark.parametrize("version", [FIX44, FIX50])
def test_security_lists(server, a):
    other = "XYZ270115P00050000"
    server.post("/api/instruments", symbol=other)
    for fields, symbols in {
        "559=4": [*LISTED, other],
        "559=0|55=XYZ": ["XYZ", OPTION, other],
        "559=0|55=XYZ|167=OPT": [OPTION, other],
        "559=0|55=XYZ   270115C00050000": [OPTION],
        "559=0|55=XYZ|167=OPT|541=20270115|201=0|202=50": [other],
        "559=1|167=CS": ["XYZ", "ABC", "DAY"],
        "559=1|55=[N/A]|461=OXXXXX": [OPTION, other],
    }.items():
        a.send("x", f"320=l|{fields}")
        (reply,) = a.expect_only(f"35=y|320=l|560=0|393={len(symbols)}|893=Y")
        assert [entry[55] for entry in reply.entries(55)] == symbols
    for fields in ("559=0|55=NOPE", "559=1|461=FXXXXX", "559=2"):
        a.send("x", f"320=l|{fields}")
    a.expect_only("560=2|146=", "560=2", "560=1")


def test_a_long_list_comes_in_fragments(server, connect):
    added = [f"S{n}" for n in range(196)]
    for symbol in added:
        server.post("/api/instruments", symbol=symbol)
    for version in (FIX44, FIX50):
        client = connect("A", version)
        client.send("x", "320=l|559=4")
        parts = client.expect_only("393=200|893=N", "393=200|893=Y")
        assert [entry[55] for part in parts for entry in part.entries(55)] == LISTED + added
