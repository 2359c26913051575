"""The NYSE filing's example, and the rules around it, over FIX."""

from decimal import Decimal

import pytest

from tests.support.server import serving

CONFIG = """
instruments = [{symbol = "XYZ", rulebook = "nyse", previous_close = "10.00"}]
sessions = [{comp_id = "DMM", role = "dmm"}]
clock = {mode = "manual", start = 2027-01-04T09:00:00}
rules.nyse = {luld_percent = 20, dmm_window = 30}
"""
shared_server = serving(CONFIG)


@pytest.fixture
def dmm(connect, version):
    return connect("DMM", version)


def clock(server, time):
    server.post("/api/clock", set=time)


def quote(server):
    instrument = server.instrument("XYZ")
    return instrument["phase"], instrument["bid"], instrument["ask"]


def test_filing_the_example(server, dmm, b):
    dmm.rest("1", 1, 1000, "10.05")
    dmm.rest("2", 2, 1000, "10.00")
    dmm.rest("3", 1, 1000, "10.02")
    b.rest("4", 2, 1000, "10.03")
    clock(server, "09:30:29")
    assert server.instrument("XYZ")["waiting_for"].startswith("AWAITING_DMM")

    clock(server, "09:30:30")

    dmm.expect_only("11=1|150=4|58=DMM_INTEREST", "11=2|150=4|58=DMM_INTEREST")
    b.expect_only()
    assert quote(server) == ("open", "10.02", "10.03")


def test_the_dmm_facilitates_with_liquidity_and_an_after_auction_order(server, dmm, b):
    dmm.rest("after", 2, 10, "10.20", "9416=A")
    dmm.rest("liquidity", 2, 10, "10.20", "59=2")
    b.rest("buy", 1, 4, "10.20")
    assert quote(server) == ("queuing", "10.20", None)

    server.operate("XYZ", "open", price="10.20")

    dmm.expect_only("11=liquidity|32=4|31=10.20", "11=liquidity|150=4|58=AUCTION_REMAINDER")
    assert quote(server) == ("open", None, "10.20")


def test_the_indication_follows_the_queue(server, a, b):
    a.send("e", "324=s|55=XYZ|263=1")
    a.expect_only("35=f|31=")
    b.rest("buy", 1, 10, "10.20")
    b.rest("sell", 2, 4, "10.10")
    a.expect_only("35=f|326=7|31=10.20|330=10|331=4")
    b.rest("more", 2, 20, "10.15")
    a.expect_only("35=f|326=8|31=10.15|330=10|331=24")
    b.cancel("cancel", "buy")
    b.expect("150=4")
    a.expect_only("35=f|31=|330=|331=")


def test_the_cut_off_and_the_closing_auction(server, a, b):
    clock(server, "15:49:59")
    a.rest("moc", 1, 5, extra="59=7" if a.version != "FIX.4.2" else "40=5")
    b.rest("sell", 2, 5, "10.10")
    clock(server, "15:50:00")
    b.order("late", 1, 5, extra="59=7")
    b.expect_only("150=8|58=PAST_CUTOFF")

    clock(server, "16:00:30")

    a.expect_only(f"150={a.fill}|32=5|31=10.10")


def test_a_short_sale_is_restated_above_the_nbb(server, a, b):
    clock(server, "10:00:00")
    server.post("/api/market/XYZ/trade", price="9.00")
    b.rest("bid", 1, 5, "9.00")

    a.rest("short", 5, 5, "9.00")

    a.expect_only("150=D|58=SHORT_SALE")
    assert quote(server) == ("open", "9.00", "9.01")


def test_a_fall_just_short_of_ten_percent_leaves_short_sales_free(server, a, b):
    clock(server, "10:00:00")
    server.post("/api/market/XYZ/trade", price="9.01")
    b.rest("bid", 1, 5, "9.01")

    a.rest("short", 5, 5, "9.01")

    a.expect_only(f"150={a.fill}|32=5|31=9.01")


def test_a_band_halts_and_an_auction_reopens(server, a, b):
    clock(server, "10:00:00")
    a.rest("buy", 1, 5, "12.50")
    a.expect_only("150=D|58=PRICE_BAND")
    clock(server, "10:00:15")
    assert server.instrument("XYZ")["waiting_for"].startswith("LIMIT_UP_LIMIT_DOWN")
    b.rest("sell", 2, 5, "10.50")
    clock(server, "10:05:44")
    a.expect_only("150=D|58=RELEASED")

    clock(server, "10:05:45")

    a.expect_only(f"150={a.fill}|31=10.50")


def test_a_reset_during_a_pause_leaves_no_halt(server, b):
    clock(server, "10:00:00")
    b.rest("buy", 1, 5, "12.00")
    clock(server, "10:00:15")

    server.post("/api/reset")

    clock(server, "10:00:20")
    assert quote(server) == ("open", None, None)


def test_the_closing_imbalance_is_published_from_the_cut_off(server, a, b):
    clock(server, "15:49:59")
    a.send("e", "324=s|55=XYZ|263=1")
    b.rest("close", 1, 300, extra="40=5")
    a.expect_only("35=f|326=17|31=")

    clock(server, "15:50:00")
    a.expect_only("35=f|326=7|31=10.00|330=300|331=0")
    b.rest("offer", 2, 300, "10.05")
    a.expect_only("35=f|326=17|31=10.05|330=300|331=300")


@pytest.mark.parametrize(
    ("reference", "halted", "lower", "upper"),
    [
        ("10.00", False, "9.00", "11.00"),
        ("10.00", True, "9.50", "10.50"),
        ("1.00", False, "0.85", "1.15"),
        ("1.60", False, "1.44", "1.76"),
        ("2.00", True, "1.85", "2.15"),
    ],
)
@pytest.mark.parametrize("beyond", [0, 1])
@pytest.mark.parametrize("side", [1, -1])
def test_each_collars_edge(server, b, reference, halted, lower, upper, beyond, side):
    clock(server, "09:30:30" if halted else "09:29:00")
    if halted:
        server.operate("XYZ", "halt")
    server.post("/api/market/XYZ/trade", price=reference)
    price = Decimal(upper if side == 1 else lower) + side * beyond * Decimal("0.01")
    b.rest("buy", 1, 10, price)
    b.rest("sell", 2, 10, price)
    if halted:
        server.operate("XYZ", "resume")

    clock(server, "09:31:00")

    if beyond:
        b.expect_only(f"11={'buy' if side == 1 else 'sell'}|150=4|58=BEYOND_COLLAR")
    else:
        b.expect_only(*[f"150=F|31={price}"] * 2)


def test_the_permanent_rule_cancels_all_dmm_interest(launch, dial):
    server = launch(CONFIG.replace("dmm_window = 30", 'dmm_interest = "cancel"'))
    dmm = dial(server, "DMM").logon()
    dmm.rest("order", 1, 10, "9.90")
    dmm.rest("after", 2, 10, "10.10", "9416=A")

    clock(server, "09:30:00")

    dmm.expect_only(*["150=4|58=DMM_INTEREST"] * 2)
    assert quote(server) == ("open", None, None)


def test_the_dmm_facilitates_the_close_in_its_window(server, dmm, b):
    clock(server, "15:49:00")
    b.rest("buy", 1, 10, extra="40=5")
    dmm.rest("liquidity", 2, 10, "10.10", "59=7")
    clock(server, "16:00:29")

    server.operate("XYZ", "close", price="10.10")

    b.expect_only("150=F|31=10.10")
    assert quote(server) == ("closed", None, None)
