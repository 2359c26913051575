"""The Cboe and NYSE American openings over FIX."""

import pytest

from tests.core.rulebooks.cboe.test_opening import CENT, COLLAR_EDGES
from tests.core.rulebooks.cboe.test_opening import EDGES as CBOE_EDGES
from tests.core.rulebooks.nyse_american.test_opening import EDGES as AMERICAN_EDGES
from tests.support.server import serving

CBOE, AMERICAN = "XYZ270115C00050000", "XYZ270115P00050000"
CONFIG = f"""
instruments = [
    {{symbol = "{CBOE}", rulebook = "cboe"}},
    {{symbol = "{AMERICAN}", rulebook = "nyse-american"}},
]
sessions = [{{comp_id = "MM", role = "mm"}}]
clock = {{mode = "manual", start = 2027-01-04T09:30:00}}
"""
shared_server = serving(CONFIG)


def away(server, symbol, bid, ask):
    server.post(f"/api/market/{symbol}/quote", bid=str(bid) if bid else None, ask=str(ask))


def trigger(server, price="50.00"):
    away(server, "XYZ", "49.99", "50.01")
    server.post("/api/market/XYZ/trade", price=price)


def state(server, symbol):
    instrument = server.instrument(symbol)
    return (instrument["waiting_for"] or instrument["phase"]).split(":")[0]


def crossing(server, symbol, a, b, ask):
    away(server, symbol, "1.00", ask)
    a.rest("buy", 1, 10, "1.30", symbol=symbol)
    b.rest("sell", 2, 10, "1.10", symbol=symbol)


def test_rulebook_cboe_opens_at_the_midpoint_once_the_composite_is_narrow(server, a, b):
    crossing(server, CBOE, a, b, "1.60")
    trigger(server)
    assert state(server, CBOE) == "COMPOSITE_TOO_WIDE"

    away(server, CBOE, "1.00", "1.40")

    a.expect_only(f"150={a.fill}|32=10|31=1.20")


@pytest.mark.parametrize(("bid", "width"), CBOE_EDGES)
def test_filing_the_cboe_composite_width(server, bid, width):
    trigger(server)
    away(server, CBOE, bid, bid + width + CENT)
    assert state(server, CBOE) == "COMPOSITE_TOO_WIDE"

    away(server, CBOE, bid, bid + width)

    assert state(server, CBOE) == "open"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("bid", "width"), COLLAR_EDGES)
def test_filing_the_cboe_collar(server, connect, bid, width, sign):
    a, b, edge = connect("A"), connect("B"), bid + CENT + sign * width / 2
    eager, other = (1, 2)[::sign]
    away(server, CBOE, bid, bid + 2 * CENT)
    a.rest("market", eager, 10, symbol=CBOE)
    b.rest("beyond", other, 10, str(edge + sign * CENT), symbol=CBOE)
    trigger(server)
    assert state(server, CBOE) == "BEYOND_COLLAR"

    b.rest("edge", other, 10, str(edge), symbol=CBOE)

    a.expect_only(f"150={a.fill}|31={edge}")


def test_filing_a_quote_alone_opens_only_cboe_and_after_two_minutes(server, a, b):
    crossing(server, CBOE, a, b, "1.40")
    away(server, "XYZ", "49.99", "50.01")
    server.post("/api/clock", set="09:31:59")
    assert state(server, CBOE) == "AWAITING_UNDERLYING"

    server.post("/api/clock", set="09:32:00")

    a.expect_only(f"150={a.fill}|31=1.20")
    assert state(server, AMERICAN) == "AWAITING_UNDERLYING"


def test_a_reset_leaves_no_timer(server):
    away(server, "XYZ", "49.99", "50.01")
    server.post("/api/reset")
    away(server, CBOE, "1.00", "1.40")
    server.post("/api/clock", set="09:35:00")

    assert state(server, CBOE) == "AWAITING_UNDERLYING"


@pytest.mark.parametrize("auction", [True, False])
@pytest.mark.parametrize(("bid", "width"), AMERICAN_EDGES)
def test_filing_the_american_spread(server, connect, bid, width, auction):
    """An auction trades as near the midpoint as it can; otherwise the older order's price holds."""
    a, b = connect("A"), connect("B")
    away(server, AMERICAN, bid, bid + width + CENT * (not auction))
    b.rest("sell", 2, 10, str(bid + CENT), symbol=AMERICAN)
    a.rest("buy", 1, 10, str(bid + 5 * CENT), symbol=AMERICAN)

    trigger(server)

    a.expect_only(f"150={a.fill}|31={bid + (5 if auction else 1) * CENT}")


def test_filing_american_needs_a_trade_in_the_quote_and_a_five_dollar_market(server, a, b):
    crossing(server, AMERICAN, a, b, "6.01")
    trigger(server, "50.02")
    assert state(server, AMERICAN) == "AWAITING_UNDERLYING"
    trigger(server, "50.01")
    assert state(server, AMERICAN) == "COMPOSITE_TOO_WIDE"

    away(server, AMERICAN, "1.00", "6.00")

    a.expect_only(f"150={a.fill}|31=1.30")


def test_filing_american_orders_go_before_quotes(server, connect, a, b):
    maker = connect("MM")
    maker.send("S", f"117=q|55={AMERICAN}|132=1.00|133=1.10|134=10|135=10")
    b.rest("sell", 2, 10, "1.10", symbol=AMERICAN)
    a.rest("buy", 1, 10, "1.10", symbol=AMERICAN)

    trigger(server)

    b.expect_only(f"150={b.fill}|32=10|31=1.10")
