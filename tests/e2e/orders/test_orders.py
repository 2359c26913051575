"""New orders: types, sides, times in force, handling, and the reports that they get."""

import pytest

from tests.support.client import FIX42, FIX44, FIX50

BUY, SELL = 1, 2


def book(server, symbol="XYZ"):
    return [(o["cl_ord_id"], o["leaves"]) for o in server.instrument(symbol)["orders"]]


def trade(client, price):
    """Sets the last sale."""
    client.rest(f"sell{price}", SELL, 1, price)
    client.order(f"buy{price}", BUY, 1, price)
    client.drain()


def test_an_order_is_acknowledged_then_filled_then_its_remainder_cancelled(a, b):
    b.rest("s1", SELL, 30, "10.00")
    b.rest("s2", SELL, 30, "10.01")
    b.rest("s3", SELL, 30, "10.03")
    a.order("o", BUY, 100, "10.02", "59=3")
    kind = "20=0" if a.version == FIX42 else "20="
    reports = a.expect_only(
        f"150=0|39=0|{kind}|55=XYZ|54=1|38=100|40=2|44=10.02|59=3|151=100|14=0|6=0",
        f"150={a.partial}|39=1|{kind}|32=30|31=10.00|151=70|14=30|6=10.00",
        f"150={a.partial}|39=1|32=30|31=10.01|151=40|14=60|6=10.005",
        "150=4|39=4|11=o|38=100|151=0|14=60|6=10.005|58=IOC_REMAINDER",
    )
    fills = b.expect_only("11=s1|150=F|39=2|31=10.00|851=1", "11=s2|150=F|39=2|31=10.01")
    assert len({report[37] for report in reports}) == 1
    assert len({report[17] for report in reports + fills}) == 6


def test_every_sell_side_trades_and_is_echoed(a, b):
    b.rest("bid", BUY, 30, "10.00")
    for side in (2, 5, 6):
        a.order(f"o{side}", side, 10, "9.00")
        a.expect_only(f"150=0|54={side}", f"150={a.fill}|39=2|54={side}|31=10.00|151=0")


def test_a_market_order_ignores_its_price_and_does_not_rest(server, a, b):
    b.rest("s", SELL, 10, "10.00")
    a.order("o", BUY, 25, "0", "40=1")
    a.expect_only("150=0|40=1|44=", "32=10|31=10.00", "150=4|14=10|151=0|58=MARKET_REMAINDER")
    assert book(server) == []


def test_resting_times_in_force_are_echoed(a):
    for n, terms in enumerate(["59=0", "59=1", "59=6|432=20270105"]):
        a.rest(n, BUY, 1, "10.00", terms).check(terms)
    a.rest("t", BUY, 1, "10.00", "59=6|126=20270104-14:00:00").check("126=20270104-14:00:00.000")
    a.rest("open", BUY, 1, "10.00", "59=2", "DAY").check("59=2")


def test_on_close_orders_are_reported_in_each_versions_own_terms(a):
    forms = [(None, "40=5"), (None, "40=1|59=7"), ("10.00", "40=B"), ("10.00", "40=2|59=7")]
    expected = {
        FIX42: ["40=5|59=0", "40=5|59=0", "40=B|59=0", "40=B|59=0"],
        FIX44: ["40=1|59=7", "40=1|59=7", "40=2|59=7", "40=2|59=7"],
        FIX50: ["40=5|59=7", "40=1|59=7", "40=B|59=7", "40=2|59=7"],
    }[a.version]
    for n, ((price, terms), reported) in enumerate(zip(forms, expected, strict=True)):
        a.rest(n, BUY, 1, price, terms, "DAY").check(reported)


def test_fill_or_kill_and_minimum_quantity(server, a, b):
    b.rest("s", SELL, 50, "10.00", "111=10")
    a.order("fok", BUY, 51, "10.00", "59=4")
    a.expect_only("150=0|59=4", "150=4|14=0|151=0|58=FILL_OR_KILL")
    a.order("min", BUY, 100, "10.00", "110=51")
    a.expect_only("150=0|110=51", "150=4|14=0|58=MIN_QUANTITY")
    a.order("met", BUY, 100, "10.00", "110=50")
    a.drain()[-1].check("39=1|14=50|151=50")
    b.order("small", SELL, 1, "10.00")
    b.drain()
    a.expect_only("32=1|14=51")
    assert book(server) == [("met", 49)]


def test_displayed_size_trades_before_any_reserve(server, a, b):
    a.rest("reserve", SELL, 100, "10.00", "111=10").check("111=10")
    a.rest("plain", SELL, 20, "10.00", "111=0").check("111=")
    assert server.instrument("XYZ")["ask_size"] == 30
    b.order("o", BUY, 35, "10.00")
    b.drain()
    a.expect_only("11=reserve|32=10", "11=plain|32=20", "11=reserve|32=5|151=85")


def test_stops_trigger_without_a_report_and_set_off_others(a, b):
    a.rest("stop", BUY, 10, None, "40=3|99=10.01").check("40=3|99=10.01|44=")
    a.rest("limit", BUY, 20, "10.06", "40=4|99=10.05").check("40=4|99=10.05|44=10.06")
    for n, price in enumerate(["10.05", "10.06", "10.07"]):
        b.rest(n, SELL, 10, price)
    trade(b, "10.00")
    a.expect_only()
    trade(b, "10.01")
    a.expect_only("11=stop|39=2|31=10.05", "11=limit|39=1|31=10.06|151=10")
    a.order("through", BUY, 10, None, "40=3|99=10.00")
    a.expect_only("150=0", "39=2|31=10.07")


def test_post_only_rests_but_never_takes(a, b):
    b.rest("s", SELL, 10, "10.00")
    for n, terms in enumerate(["18=6", "9303=P", "18=1 6"]):
        a.order(f"take{n}", BUY, 10, "10.00", terms)
        a.expect_only("150=0|18=6", "150=4|14=0|58=POST_ONLY")
        a.rest(f"post{n}", BUY, 10, "9.99", terms)
    a.expect_only()
    b.expect_only()


@pytest.mark.parametrize(
    ("mode", "quantity", "reports", "left"),
    [
        ("N", 4, ["11=new|150=4"], [("old", 10)]),
        ("O", 4, ["11=old|150=4"], [("new", 4)]),
        ("B", 4, ["11=old|150=4", "11=new|150=4"], []),
        ("D", 4, ["11=old|150=D|378=5|39=0|38=6|151=6", "11=new|150=4"], [("old", 6)]),
        ("D", 14, ["11=old|150=4", "11=new|150=D|378=5|38=4|151=4"], [("new", 4)]),
        ("D", 10, ["11=old|150=4", "11=new|150=4"], []),
    ],
)
def test_self_trade_prevention(server, a, mode, quantity, reports, left):
    a.rest("old", SELL, 10, "10.00", "7928=N")
    a.rest("new", BUY, quantity, "10.00", f"7928={mode}")
    a.expect_only(*(f"{report}|14=0|58=SELF_TRADE" for report in reports))
    assert book(server) == left


def test_self_trade_prevention_needs_one_session_and_both_orders(connect, b):
    a = connect()
    a.rest("unmarked", SELL, 5, "10.00")
    b.rest("other", SELL, 5, "10.00", "7928=B")
    a.order("o", BUY, 10, "10.00", "7928=B")
    a.drain()[-1].check("11=o|39=2")


def test_an_all_or_nothing_check_does_not_count_the_sessions_own_orders(server, b):
    b.rest("own", SELL, 10, "10.00", "7928=O")
    for terms, code in (("59=4", "FILL_OR_KILL"), ("110=5", "MIN_QUANTITY")):
        b.order(code, BUY, 10, "10.00", f"7928=O|{terms}")
        b.expect_only("150=0", f"150=4|11={code}|58={code}")
    assert book(server) == [("own", 10)]


@pytest.mark.parametrize("sender", ["A", "STRICT"])
def test_the_venues_request_tags_are_accepted_on_every_version(connect, version, sender):
    client = connect(sender, version)
    choices = {204: "012458", 47: "CFBMNUA", 9479: "SMR", 9303: "BNPRC", 1090: "05", 18: "f"}
    for tag, values in choices.items():
        for value in values:
            client.rest(f"{tag}{value}", BUY, 1, "10.00", f"{tag}={value}")
    client.rest("both", BUY, 1, "10.00", "18=6 f").check("18=6 f" if version == FIX50 else "18=6")
    client.expect_only()


def test_fees_and_rebates(launch, dial):
    server = launch(
        '[[instruments]]\nsymbol = "XYZ"\n'
        '[rules.generic]\nmake_rebate = "0.002"\ntake_fee = "0.003"'
    )
    maker = dial(server, "M", FIX42).logon()
    maker.rest("s", SELL, 1000, "10.00")
    for version in (FIX42, FIX44, FIX50):
        taker = dial(server, "T", version).logon()
        taker.order("o", BUY, 101, "10.00")
        taker.expect_only("150=0|12=", "39=2|12=0.303|13=3")
        maker.expect_only("32=101|12=-0.202|13=3")


def test_only_the_extended_dialect_has_the_venues_report_tags(server, connect, version, b):
    ext = connect("EXT", version)
    ext.rest("rests", SELL, 20, "10.00")
    b.order("takes", BUY, 10, "10.00")
    b.expect_only("150=0", "39=2|9730=")
    ext.expect_only("39=1|9730=A|9690=10.00|9691=10.00")
    b.rest("bid", BUY, 5, "9.00")
    ext.order("takes", SELL, 5, "9.00")
    ext.expect_only("150=0|9730=", "39=2|9730=R")
    server.operate("XYZ", "halt")
    b.drain()
    b.rest("queued", BUY, 10, "10.00")
    server.operate("XYZ", "resume")
    ext.expect_only("39=2|9730=C")


def test_transact_time_is_the_exchange_clock_in_utc(server, a):
    a.rest("early", BUY, 1, "10.00").check("60=20270104-13:00:00.000")
    server.post("/api/clock", advance=90.25)
    report = a.rest("late", BUY, 1, "10.00").check("60=20270104-13:01:30.250")
    assert not report[52].startswith("20270104-13:01:30")


def test_a_reason_is_in_the_report_and_the_log(server, b):
    b.order("why-rejected", BUY, 1, "10.001")
    b.order("why-cancelled", BUY, 1, "10.00", "59=3")
    rejected, _, cancelled = b.expect_only("58=OFF_TICK", "150=0", "58=IOC_REMAINDER")
    assert "10.001" in rejected[58] and "0.01" in rejected[58]
    for report in (rejected, cancelled):
        assert any(report[11] in line and report[58] in line for line in server.log.splitlines())


def test_cancel_on_disconnect(server, connect, version):
    keeps, loses = connect("A", version), connect("COD", version)
    for client in (keeps, loses):
        client.rest(client.sender, BUY, 10, "10.00", "59=1")
        client.send("S", f"117=q{client.sender}|55=XYZ|133=11|135=5")
        client.expect("297=0")
        client.logout()
    assert book(server) == [("A", 10), ("qA", 5)]
    loses.connect().send_logon()
    missed = int(loses.expect("35=A")[34]) - 2
    loses.send("2", f"7={missed}|16={missed + 1}")
    loses.expect("43=Y|11=COD|150=4|151=0|58=DISCONNECTED")
    loses.expect("43=Y|11=qCOD|150=4|58=DISCONNECTED")


def test_cancel_on_halt(server, a, connect, version):
    cautious = connect("COH", version)
    a.rest("kept", BUY, 10, "10.00")
    cautious.rest("lost", BUY, 10, "10.00")
    cautious.rest("elsewhere", BUY, 10, "10.00", symbol="ABC")
    server.operate("XYZ", "halt")
    cautious.expect_only("11=lost|150=4|39=4|151=0|58=HALTED")
    a.expect_only()
    assert book(server) == [("kept", 10)]


def test_dont_know_trade_is_logged_and_not_answered(server, a):
    a.send("Q", f"37=1|17=never-{a.version}|127=D|55=XYZ|54=1|38=1")
    a.expect_only()
    assert f"never-{a.version}" in server.log


def test_a_message_that_is_not_served_gets_a_business_reject(a):
    number = a.next_out
    a.send("R", "131=r|146=1|55=XYZ")
    a.expect_only(f"35=j|45={number}|372=R|380=3|58=UNSUPPORTED_MESSAGE")
