"""The worked examples of the two BZX filings, and the rules around them, over FIX."""

import pytest

from tests.support.server import serving

PENNY, NICKEL, INDEX = "XYZ270115C00050000", "XYZ270115P00050000", "IDX270115C04000000"
CONFIG = f"""
instruments = [
    {{symbol = "{PENNY}", rulebook = "bzx"}},
    {{symbol = "{NICKEL}", rulebook = "bzx", tick = "0.05"}},
    {{symbol = "{INDEX}", rulebook = "bzx", kind = "index_option"}},
]
sessions = [
    {{comp_id = "EXT", dialect = "extended"}},
    {{comp_id = "KEEPER", cancel_on_halt = false}},
    {{comp_id = "MM", role = "mm"}},
]
clock = {{mode = "manual", start = 2027-01-04T09:00:00}}
"""
shared_server = serving(CONFIG)


@pytest.fixture
def ext(connect, version):
    return connect("EXT", version)


def away(server, bid, ask, symbol=PENNY):
    server.post(f"/api/market/{symbol}/quote", bid=bid, ask=ask)


def trigger(server):
    server.post("/api/clock", set="09:30:00")
    server.post("/api/market/XYZ/trade", price="50.00")


def book(client, symbol=PENNY):
    client.send("V", f"262=m|263=0|264=0|267=2|269=0|269=1|146=1|55={symbol}")
    (snapshot,) = client.expect_only("35=W")
    return [" ".join(entry.values()) for entry in snapshot.entries(269)]


def test_filing_the_midpoint_is_rounded_up_to_a_penny(server, ext, b):
    away(server, "3.00", "3.03")
    ext.rest("buy", 1, 15, "3.03", symbol=PENNY)
    b.rest("sell", 2, 10, "3.00", symbol=PENNY)
    b.rest("market", 1, 1, symbol=PENNY)
    assert book(b) == ["0 3.03 15 I", "1 3.00 10 I"]

    trigger(server)

    ext.expect_only(
        f"150={ext.partial}|32=9|31=3.02|9730=C", "150=4|14=9|151=0|58=AUCTION_REMAINDER"
    )
    assert server.instrument(PENNY)["phase"] == "open"


def test_filing_a_wide_nbbo_opens_at_the_last_print(server, a, b):
    a.rest("buy", 1, 10, "2.25", symbol=PENNY)
    b.rest("sell", 2, 10, "1.65", symbol=PENNY)
    away(server, "1.65", "2.25")
    server.post("/api/clock", set="09:30:00")
    server.post(f"/api/market/{PENNY}/trade", price="1.75")
    assert server.instrument(PENNY)["waiting_for"].startswith("AWAITING_UNDERLYING")

    trigger(server)

    a.expect_only(f"150={a.fill}|31=1.75")


@pytest.mark.parametrize(
    ("price", "valid"),
    [
        *[("1.64", False), ("1.65", True), ("1.90", True), ("1.91", False)],
        *[("1.99", False), ("2.00", True), ("2.25", True), ("2.26", False)],
    ],
)
def test_filing_the_valid_prices_of_1_65_by_2_25(server, b, price, valid):
    b.rest("buy", 1, 10, symbol=PENNY)
    b.rest("sell", 2, 10, symbol=PENNY)
    away(server, "1.65", "2.25")
    server.post("/api/clock", set="09:30:00")
    server.post(f"/api/market/{PENNY}/trade", price=price)

    trigger(server)

    b.expect_only(*[f"150=F|31={price}"] * 2 * valid)


def test_filing_a_very_wide_nbbo_extends_the_queue_and_says_why(server, a, b):
    a.rest("buy", 1, 10, "60.00", symbol=PENNY)
    b.rest("sell", 2, 10, "40.00", symbol=PENNY)
    away(server, "0.01", "100.00")

    trigger(server)

    shown = server.instrument(PENNY)
    assert (shown["phase"], shown["waiting_reason"]["code"]) == ("queuing", "NO_VALID_PRICE")
    assert all(
        number in shown["waiting_for"] for number in ("0.01 x 100.00", "50.01", "0.25", "09:30:30")
    )
    away(server, "49.90", "50.10")
    server.post("/api/clock", advance=29.999)
    a.expect_only()
    server.post("/api/clock", advance=0.001)
    a.expect_only(f"150={a.fill}|31=50.00|60=20270104-14:30:30.000")


def test_filing_the_contingent_open(server, a):
    for side, price in ((1, "10.04"), (1, "10.06"), (1, "10.07"), (2, "10.03"), (2, "10.07")):
        a.rest(f"{side}@{price}", side, 10, price, symbol=PENNY)
    trigger(server)

    server.operate(PENNY, "open")

    a.expect_only(*(f"150=4|58=CONTINGENT_OPEN|11={i}" for i in ("1@10.06", "1@10.07", "2@10.03")))
    assert book(a) == ["0 10.04 10", "1 10.07 10"]


@pytest.mark.parametrize(
    ("symbol", "locking", "back", "offer"),
    [(PENNY, "1.01", "1.00", "1.02"), (NICKEL, "1.05", "1.04", "1.10")],
    ids=["example 1", "example 2"],
)
@pytest.mark.parametrize("ending", ["cancelled", "executed"])
def test_filing_a_slid_bid_steps_back(server, ext, b, symbol, locking, back, offer, ending):
    trigger(server)
    away(server, "1.00", locking, symbol)
    b.rest("offer", 2, 10, offer, symbol=symbol)
    ext.order("slid", 1, 10, locking, symbol=symbol)
    ext.expect_only("150=0", f"150=D|378=3|58=SLID|9690={locking}|9691=1.00")

    b.rest("post", 2, 10, locking, "18=6", symbol)

    ext.expect_only(f"150=D|378=3|58=STEPPED_BACK|9690={back}|9691=1.00")
    assert book(b, symbol) == ["0 1.00 10", f"1 {locking} 10", f"1 {offer} 10"]
    if ending == "cancelled":
        b.cancel("c", "post", 2, symbol=symbol)
    else:
        b.order("lift", 1, 10, locking, symbol=symbol)
    b.drain()
    ext.expect_only(f"150=D|378=3|58=RETURNED|9690={locking}|9691=1.00")
    assert book(b, symbol) == ["0 1.00 10", f"1 {offer} 10"]


def test_filing_the_earlier_rule_rejects_the_post_only_order(launch, dial):
    server = launch(f'{CONFIG}[rules.bzx]\ncontra_post_only = "reject"')
    client = dial(server).logon()
    trigger(server)
    away(server, "1.00", "1.01")
    client.order("slid", 1, 10, "1.01", symbol=PENNY)
    client.order("post", 2, 10, "1.01", "9303=P", PENNY)

    client.expect_only("150=0", "150=D", "11=post|150=8|58=POST_ONLY")


def test_sliding_once_and_continuously(server, ext):
    trigger(server)
    away(server, "1.00", "1.01")
    ext.order("once", 1, 10, "1.05", symbol=PENNY)
    ext.order("always", 1, 10, "1.05", "9479=M", PENNY)
    ext.drain()

    away(server, "1.00", "1.04")

    ext.expect_only("11=once|150=D|9690=1.01|9691=1.01", "11=always|150=D|9690=1.04|9691=1.03")
    limits = {order["cl_ord_id"]: order["limit"] for order in server.instrument(PENNY)["orders"]}
    assert limits == {"once": "1.01", "always": "1.05"}


def test_post_only_takes_a_penny_of_improvement_and_pays_the_fee(server, ext, b):
    trigger(server)
    b.rest("s", 2, 10, "1.00", symbol=PENNY)

    ext.order("equal", 1, 10, "1.00", "18=6", PENNY)
    ext.expect_only("150=0", "150=4|58=POST_ONLY")
    ext.order("better", 1, 10, "1.01", "18=6", PENNY)
    ext.expect_only("150=0", f"150={ext.fill}|31=1.00|12=5.00|13=3|9730=R")
    b.expect_only("150=F|12=-4.00|13=3")


def test_ioc_and_wait_orders_are_not_queued_and_a_wait_order_is_held_afterwards(server, a, b):
    a.order("ioc", 1, 10, "1.00", "59=3", PENNY)
    a.order("wait", 1, 10, "1.00", "9303=C", PENNY)
    a.expect_only("150=8|58=NOT_OPEN", "150=8|58=NOT_OPEN")
    b.rest("s", 2, 10, "1.00", symbol=PENNY)
    trigger(server)

    a.rest("held", 1, 10, "1.00", "9303=C", PENNY)

    server.post("/api/clock", advance=0.999)
    a.expect_only()
    server.post("/api/clock", advance=0.001)
    a.expect_only(f"150={a.fill}|60=20270104-14:30:01.000")


def test_a_regulatory_halt_in_the_underlying_cancels_queues_and_reopens(server, a, connect):
    keeper, maker = connect("KEEPER"), connect("MM")
    trigger(server)
    a.rest("gone", 1, 10, "1.00", symbol=NICKEL)
    keeper.rest("kept", 1, 10, "1.10", symbol=PENNY)
    maker.send("S", f"117=q|55={PENNY}|133=1.20|135=5")
    maker.expect("35=AI|297=0")

    server.operate("XYZ", "halt")

    a.expect_only("11=gone|150=4|58=HALTED")
    maker.expect_only("11=q|150=4|58=HALTED")
    a.rest("queued", 2, 10, "1.00", symbol=PENNY)
    away(server, "1.00", "1.10")
    server.operate("XYZ", "resume")
    keeper.expect_only("11=kept|150=F|31=1.05")


def test_any_other_halt_rejects_orders(server, a):
    trigger(server)
    server.operate(PENNY, "halt", regulatory=False)

    a.order("1", 1, 10, "1.00", symbol=PENNY)

    a.expect_only("150=8|58=HALTED")
    assert server.operate(PENNY, "resume")[0]["phase"] == "open"


def test_index_options_open_at_the_bell_without_queuing(server, a):
    a.send("e", f"324=s|263=1|55={INDEX}")
    a.order("early", 1, 10, "1.00", symbol=INDEX)
    a.expect_only("35=f|326=18", "150=8|103=2")

    server.post("/api/clock", set="09:30:00")

    a.expect_only("35=f|326=17")


def test_market_data_follows_displayed_prices_only(server, a, b):
    trigger(server)
    away(server, "1.00", "1.05", NICKEL)
    b.send("V", f"262=m|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55={NICKEL}")
    b.expect("35=W|268=0")

    a.order("slid", 1, 10, "1.05", symbol=NICKEL)
    a.order("post", 2, 10, "1.05", "18=6", NICKEL)
    a.drain()

    b.expect_only("35=X|268=1|279=0|269=0|270=1.00|271=10", "35=X|268=1|279=0|269=1|270=1.05")


def test_only_market_makers_quote_and_nobody_crosses(server, b):
    trigger(server)
    b.send("S", f"117=q|55={PENNY}|132=1.00|134=5")
    sides = "552=2|54=1|11=x|38=5|54=2|11=y|38=5"
    b.send("s", f"548=c|549=1|550=0|{sides}|55={PENNY}|40=2|44=1.00")

    b.expect_only("35=AI|297=5|58=NOT_MARKET_MAKER", *["150=8|58=UNSUPPORTED"] * 2)
