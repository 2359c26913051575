"""The examples of SR-MIAX-2020-04, and the opening's timers, over FIX."""

import pytest

from tests.support.client import FIX42
from tests.support.server import serving

SERIES, BUY, SELL = "XYZ270115C00050000", 1, 2
CONFIG = f"""
instruments = [{{symbol = "{SERIES}", rulebook = "miax"}}]
sessions = [{{comp_id = "PLMM", role = "plmm"}}, {{comp_id = "MM", role = "mm"}}]
clock = {{mode = "manual", start = 2027-01-04T09:30:00}}

[rules.miax]
eqr = {{"0" = "0.10", "5.00" = "0.25"}}
"""
shared_server = serving(CONFIG)


@pytest.fixture
def plmm(connect, version):
    return connect("PLMM", version)


def quote(client, bid, ask):
    client.send("S", f"117=q|55={SERIES}|132={bid}|133={ask}|134=10|135=10")
    client.expect_only("117=q|297=0")


def start(server):
    server.post("/api/market/XYZ/trade", price="50.00")
    server.post("/api/clock", advance=0.5)


def watch(client):
    client.send("e", f"324=w|263=1|55={SERIES}")
    return client.expect("35=f|325=N")


def test_filing_example_1_each_quote_alone_is_too_wide(launch, dial):
    server = launch(CONFIG + 'opening_check = "valid_width"')
    plmm = dial(server, "PLMM").logon()
    quote(plmm, "23.90", "30.50")
    start(server)

    server.post(f"/api/market/{SERIES}/quote", ask="24.00")

    text = watch(plmm).check("326=21|58=AWAITING_QUOTES")[58]
    assert all(part in text for part in ("23.90 x 30.50", "none x 24.00", "Rule 503(e)"))


def test_filing_example_2_the_composite_opens_it(server, plmm):
    quote(plmm, "23.90", "30.50")
    start(server)
    watch(plmm)
    assert "6.60 wide" in server.instrument(SERIES)["waiting_for"]

    server.post(f"/api/market/{SERIES}/quote", bid="0.00", ask="24.00")

    plmm.expect_only("35=f|326=17")
    shown = server.instrument(SERIES)
    assert [shown[k] for k in ("bid", "ask", "nbb", "nbo")] == ["23.90", "30.50", "23.90", "24.00"]


@pytest.mark.parametrize(
    ("side", "bid", "price", "imbalance"),
    [(BUY, "4.99", "5.10", "326=7|330=25|331=10"), (SELL, "5.00", "5.00", "326=8|330=10|331=25")],
)
def test_an_imbalance_is_published_three_times(server, plmm, a, side, bid, price, imbalance):
    quote(plmm, bid, "5.10")
    a.rest("o", side, 25, symbol=SERIES)
    watch(a)
    published = f"35=f|325=Y|31={price}|{imbalance}|58={'' if a.version == FIX42 else 'IMBALANCE'}"

    start(server)
    a.expect_only(f"{published}|60=20270104-14:30:00.500")
    watch(plmm).check(f"31={price}|{imbalance}")
    assert server.instrument(SERIES)["imbalance"]["price"] == price
    server.post("/api/clock", advance=1.499)
    a.expect_only(f"{published}|60=20270104-14:30:01.000", f"{published}|60=20270104-14:30:01.500")
    server.post("/api/clock", advance=0.001)

    a.expect_only(
        f"150={a.partial}|32=10|31={price}", "150=4|14=10|58=AUCTION_REMAINDER", "35=f|326=17"
    )


def test_subscribers_hear_when_an_imbalance_ends_without_an_opening(server, plmm, a):
    quote(plmm, "1.00", "1.10")
    a.rest("o", BUY, 25, symbol=SERIES)
    start(server)
    watch(a).check("326=7")

    quote(plmm, "1.00", "6.01")
    a.expect_only(f"35=f|326={14 if a.version == FIX42 else 21}|330=")
    quote(plmm, "1.00", "1.10")
    server.operate(SERIES, "halt")
    server.post("/api/clock", advance=10)
    a.expect_only("326=7", "326=2")


def test_an_order_is_routed_before_the_opening(server, plmm, a):
    quote(plmm, "1.00", "1.10")
    server.post(f"/api/market/{SERIES}/quote", bid="0.95", ask="1.05", ask_size=4)
    a.rest("o", BUY, 14, "1.10", "9303=R", SERIES)
    start(server)
    assert server.instrument(SERIES)["waiting_reason"]["code"] == "ROUTE_TIMER"
    a.expect_only()

    server.post("/api/clock", advance=0.5)

    a.expect_only("32=4|31=1.05|30=AWAY", f"150={a.fill}|32=10|31=1.10")
    plmm.expect_only("11=q|32=10|31=1.10")


def test_a_reset_during_a_timer_leaves_nothing_behind(server, connect, b):
    quote(connect("PLMM"), "1.00", "1.10")
    b.rest("o", BUY, 25, symbol=SERIES)
    start(server)

    server.post("/api/reset")
    server.post("/api/clock", advance=200)

    shown = server.instrument(SERIES)
    assert (shown["orders"], shown["imbalance"]) == ([], None)
    assert shown["waiting_reason"]["code"] == "AWAITING_UNDERLYING"


@pytest.mark.parametrize("size", [10, 0])
def test_a_lone_market_makers_bid_of_zero_opens_the_series(server, connect, size):
    maker = connect("MM")
    maker.send("S", f"117=q|55={SERIES}|132=0|134={size}|133=0.05|135=10")
    maker.expect("297=0")
    start(server)

    server.post("/api/clock", advance=120)

    shown = server.instrument(SERIES)
    assert [shown[k] for k in ("phase", "bid", "ask")] == ["open", None, "0.05"]
