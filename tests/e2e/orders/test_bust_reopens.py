"""`bust_reopens = true`. The figures are those of FIX's order state tables D34 and D35."""

import pytest

from tests.support.client import FIX42, FIX44
from tests.support.venue import venues

BUY, SELL = 1, 2
OPTION, TUESDAY = "XYZ270115C00050000", "2027-01-05T10:00:00"
shared_venue, venue = venues(f"""
sessions = [
    {{comp_id = "A", bust_reopens = true}},
    {{comp_id = "EXT", bust_reopens = true, dialect = "extended"}},
    {{comp_id = "COD", bust_reopens = true, cancel_on_disconnect = true}},
    {{comp_id = "COH", bust_reopens = true, cancel_on_halt = true}},
    {{comp_id = "KEEP", bust_reopens = true, cancel_on_halt = false}},
    {{comp_id = "DROP", role = "drop_copy", fills_only = true}},
]
instruments = [
    {{symbol = "XYZ"}},
    {{symbol = "DAY", scheduled = true}},
    {{symbol = "{OPTION}", rulebook = "bzx"}},
]

[clock]
mode = "manual"
start = 2027-01-04T10:00:00
""")


@pytest.fixture
def a(venue, version):
    return venue.connect("A", version)


def fill(venue, client, order, **how):
    venue.server.post(f"/api/orders/{order[37]}/fill", **how)
    return client.expect(f"37={order[37]}")


def bust(venue, report):
    venue.server.post(f"/api/trades/{report[17]}/bust")


def correct(venue, report, **how):
    venue.server.post(f"/api/trades/{report[17]}/correct", **how)


def busted(client):
    return "58=BUSTED|" + ("20=1|150=1" if client.version == FIX42 else "150=H")


def book(venue, symbol="XYZ"):
    return [(o["cl_ord_id"], o["leaves"]) for o in venue.server.instrument(symbol)["orders"]]


def expect_not_reopened(venue, client, filled, why):
    bust(venue, filled)
    (report,) = client.expect_only(f"{busted(client)}|39=4|14=0|151=0")
    assert why in report[58].partition("nothing is reopened, since")[2]


def test_d34_a_filled_order_whose_executions_are_cancelled_and_corrected(venue, a):
    order = a.rest("X", BUY, 10_000, "120.00")
    c = fill(venue, a, order, quantity=1_000, price="100.00")
    d = fill(venue, a, order, price="110.00").check("39=2|14=10000|151=0|6=109.00")
    venue.restart()

    bust(venue, c)
    (e,) = a.expect_only(f"{busted(a)}|19={c[17]}|39=1|38=10000|14=9000|151=1000|6=110.00")
    assert e[58].endswith("the order has 1000 more open")
    venue.restart()
    correct(venue, d, price="100.00")
    (f,) = a.expect_only(f"19={d[17]}|39=1|38=10000|14=9000|151=1000|6=100.00|32=9000")
    venue.server.post("/api/orders", symbol="XYZ", side="sell", quantity=1_000, price="120.00")
    a.expect_only("39=2|38=10000|14=10000|151=0|6=102.00|32=1000|31=120.00")
    venue.restart()
    correct(venue, f, price="120.00")
    a.expect_only(f"19={f[17]}|39=2|38=10000|14=10000|151=0|6=120.00")


def test_d35_a_cancelled_order_stays_cancelled(venue, a):
    filled = fill(venue, a, a.rest("X", BUY, 10_000, "50.00"), quantity=5_000)
    a.cancel("Y", "X")
    a.expect_only("150=4")
    venue.restart()

    expect_not_reopened(venue, a, filled, "already cancelled")


def test_a_live_order_grows_and_goes_to_the_back_of_its_price(venue, a):
    filled = fill(venue, a, a.rest("1", BUY, 100, "10.00", "111=70"), quantity=40)
    a.rest("2", BUY, 5, "10.00")

    correct(venue, filled, quantity=25)
    a.expect_only("58=CORRECTED|39=1|38=100|32=25|14=25|151=75")
    bust(venue, filled)
    a.expect_only(f"{busted(a)}|39=0|38=100|14=0|151=100")

    venue.restart()
    assert book(venue) == [("2", 5), ("1", 100)]
    assert venue.server.instrument("XYZ")["bid_size"] == 75


def test_each_side_follows_its_own_session_and_so_does_the_drop_copy(venue, a, version):
    b, copy = venue.connect("B", FIX44), venue.connect("DROP", version)
    a.rest("1", BUY, 10, "10.00")
    b.rest("2", SELL, 10, "10.00")
    filled, _ = a.expect("39=2"), b.expect("39=2")
    copy.drain()
    venue.restart()

    correct(venue, filled, quantity=6)

    ours, theirs = "39=1|38=10|14=6|151=4", "39=4|38=10|14=6|151=0"
    a.expect_only(ours)
    assert "open" not in b.expect_only(theirs)[0][58]
    copy.expect_only(f"115=A|{ours}", f"115=B|{theirs}")
    a.cancel("c", "1")
    a.expect_only("150=4|14=6")


def test_two_sides_that_reopen_hear_of_the_bust_and_then_trade_again(venue, a):
    a.rest("first", SELL, 10, "10.00")
    a.rest("second", BUY, 10, "10.05")
    filled, _ = a.expect_only("39=2", "39=2")
    venue.restart()

    bust(venue, filled)

    again = f"150={a.fill}|39=2|32=10|31=10.00"
    a.expect_only(*[f"{busted(a)}|39=0|151=10"] * 2, f"11=first|{again}", f"11=second|{again}")


def test_a_reopened_order_keeps_off_the_away_quote_and_keeps_its_handling(venue, version):
    a = venue.connect("EXT", version)
    plain, sweep, post_only = (
        fill(venue, a, a.rest(name, side, 10, price, extra))
        for name, side, price, extra in (
            ("plain", BUY, "9.00", ""),
            ("sweep", BUY, "10.00", "18=f"),
            ("post", SELL, "9.00", "18=6"),
        )
    )
    venue.server.post("/api/market/XYZ/quote", bid="8.00", ask="9.50")

    for filled in (plain, sweep, post_only):
        bust(venue, filled)

    a.expect_only(
        "11=plain|39=0|9690=9.00|9691=9.00",
        "11=sweep|39=0",
        "11=sweep|150=D|9690=9.50|9691=9.49",
        "11=post|39=0",
        "11=post|150=4|58=POST_ONLY",
    )


def test_a_reopened_stop_waits_for_its_stop(venue, a):
    filled = fill(venue, a, a.rest("1", BUY, 10, "11.00", "40=4|99=10.50"), price="10.00")

    bust(venue, filled)
    venue.server.post("/api/orders", symbol="XYZ", side="sell", quantity=10, price="10.90")
    a.expect_only("39=0|151=10")
    venue.restart()

    venue.server.post("/api/market/XYZ/trade", price="10.50")
    a.expect_only("39=2|31=10.90")


def test_an_order_reopens_into_a_halts_queue(venue, a):
    filled = fill(venue, a, a.rest("1", BUY, 10, "10.00"))
    venue.server.post("/api/orders", symbol="XYZ", side="sell", quantity=10, price="10.00")
    venue.server.operate("XYZ", "halt")

    bust(venue, filled)
    a.expect_only("39=0|151=10")
    venue.restart()

    venue.server.operate("XYZ", "resume")
    a.expect_only("39=2|32=10")


@pytest.mark.parametrize(
    ("sender", "symbol", "why"), [("COH", "XYZ", "cancels"), ("KEEP", OPTION, "takes no orders")]
)
def test_a_halt_that_allows_it_no_order_reopens_none(venue, sender, symbol, why):
    a = venue.connect(sender, FIX44)
    venue.server.operate(symbol, "open")
    filled = fill(venue, a, a.rest("1", BUY, 10, "1.00", symbol=symbol))
    venue.server.operate(symbol, "halt", regulatory=False)

    expect_not_reopened(venue, a, filled, why)


def test_after_the_close_only_an_order_that_is_still_good_reopens(venue, a):
    day, dated, good, later, taken, reuser = (
        fill(venue, a, a.rest(name, BUY, 10, "10.00", extra, "DAY"))
        for name, extra in (
            ("day", ""),
            ("dated", "59=6|432=20270104"),
            ("good", "59=6|432=20270105"),
            ("later", ""),
            ("taken", "59=1"),
            ("kept", "59=1"),
        )
    )
    venue.set_clock("2027-01-04T17:00:00")
    venue.restart()
    expect_not_reopened(venue, a, day, "day has ended")
    expect_not_reopened(venue, a, dated, "expiry")
    bust(venue, good)
    a.expect_only("11=good|39=0|151=10")

    venue.set_clock(TUESDAY)
    a.order("taken", BUY, 1, "1.00", "59=3")
    a.expect_only("150=0", "150=4")
    venue.restart()
    expect_not_reopened(venue, a, later, "day has ended")
    expect_not_reopened(venue, a, taken, "ClOrdID")
    bust(venue, reuser)
    a.order("kept", BUY, 1, "1.00")
    a.expect_only("11=kept|39=0|151=10", "150=8|103=6")
    assert book(venue, "DAY") == [("good", 10), ("kept", 10)]
    venue.set_clock("2027-01-05T17:00:00")
    a.expect_only("11=good|150=C")


@pytest.mark.parametrize(
    ("price", "extra", "why"), [(None, "", "market"), ("1", "59=3", "IOC"), ("1", "59=4", "FOK")]
)
def test_an_order_that_cannot_rest_is_not_reopened(venue, a, price, extra, why):
    venue.server.post("/api/orders", symbol="XYZ", side="sell", quantity=10, price="1.00")
    a.rest("1", BUY, 10, price, extra)

    expect_not_reopened(venue, a, a.expect("39=2"), why)


def test_a_cross_a_quote_and_an_order_that_a_replace_ended_are_not_reopened(venue, a):
    sides = "552=2|54=1|11=b|38=10|204=0|54=2|11=s|38=10|204=0"
    a.send("s", f"548=x|549=1|550=0|{sides}|55=XYZ|40=2|44=1.00")
    crossed = a.drain()[-1]
    ended = fill(venue, a, a.rest("1", BUY, 10, "1.00"), quantity=7)
    a.replace("2", "1", BUY, 5, "1.00")
    a.send("S", "117=q|55=XYZ|132=0.90|134=10")
    a.drain()
    venue.server.post("/api/orders", symbol="XYZ", side="sell", quantity=4, price="0.90")
    quoted = a.expect("32=4")
    venue.restart()

    bust(venue, crossed)
    assert all("cross" in report[58] for report in a.expect_only("39=4|151=0", "39=4|151=0"))
    expect_not_reopened(venue, a, ended, "replace")
    bust(venue, quoted)
    a.expect_only("11=q|39=0|38=6|151=6")


def test_a_pending_cancel_reaches_the_order_that_reopened_meanwhile(venue, a):
    order = a.rest("1", BUY, 10, "1.00")
    venue.server.post("/api/sessions/A/faults", kind="pending", seconds=60)
    a.cancel("c", "1")
    a.expect_only("150=6")

    bust(venue, fill(venue, a, order))
    a.expect_only("39=6|14=0|151=10")
    venue.restart()

    venue.server.post("/api/clock", advance=60)
    a.expect_only("150=4|11=c")


def test_nothing_reopens_while_a_session_that_cancels_on_disconnect_is_away(venue):
    a = venue.connect("COD", FIX44)
    first, second = (fill(venue, a, a.rest(name, BUY, 10, "1.00")) for name in "12")
    venue.restart()
    bust(venue, first)
    a.expect_only("39=0|151=10")
    venue.log_out(a)
    venue.restart()

    bust(venue, second)

    assert book(venue) == []
