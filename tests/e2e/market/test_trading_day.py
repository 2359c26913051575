"""A scheduled instrument through its day. The clock starts at 08:00 in New York, 13:00 UTC."""

from tests.support.client import FIX42

BUY, SELL = 1, 2


def at(server, time):
    server.post("/api/clock", set=time)


def phase(server):
    return server.instrument("DAY")["phase"]


def test_a_whole_day(server, a, b):
    assert phase(server) == "queuing"
    a.rest("opening", BUY, 150, "10.05", "59=2", "DAY")
    a.rest("market", BUY, 20, None, "", "DAY")
    a.rest("day", BUY, 10, "9.00", "", "DAY")
    a.rest("gtc", BUY, 10, "8.00", "59=1", "DAY")
    a.rest("on-close", BUY, 30, None, "40=5", "DAY")
    b.rest("reserve", SELL, 100, "10.00", "111=10", "DAY")
    for time_in_force in (3, 4):
        a.order(f"now{time_in_force}", BUY, 1, "10.05", f"59={time_in_force}", "DAY")
        a.expect_only("150=8|58=NOT_OPEN")
    at(server, "09:29:59.999")
    a.expect_only()

    # 100 can trade from 10.00 to 10.05, and buyers remain, so the highest price wins.
    at(server, "09:45:00")
    assert phase(server) == "open"
    bell = "60=20270104-14:30:00.000"
    a.expect_only(
        f"11=market|150={a.fill}|32=20|31=10.05|{bell}",
        f"11=opening|150={a.partial}|32=80|31=10.05",
        f"11=opening|150=4|14=80|151=0|58=AUCTION_REMAINDER|{bell}",
    )
    b.drain()[-1].check("39=2|6=10.05")
    a.order("too-late", BUY, 1, "10.00", "59=2", "DAY")
    a.expect_only("150=8|58=ALREADY_OPEN")

    # Every price from 10.00 to 10.10 is as good, so the last trade decides.
    server.operate("DAY", "halt")
    a.rest("halted", BUY, 10, "10.10", "", "DAY")
    b.rest("halted", SELL, 10, "10.00", "", "DAY")
    a.order("ioc", BUY, 1, "10.10", "59=3", "DAY")
    a.expect_only("150=8|58=HALTED")
    at(server, "12:00:00")
    assert phase(server) == "halted"
    server.operate("DAY", "resume")
    a.expect_only("11=halted|39=2|31=10.05|60=20270104-17:00:00.000")
    b.expect_only("39=2|31=10.05")

    b.rest("on-close", SELL, 20, "10.20", "40=B", "DAY")
    assert server.instrument("DAY")["ask"] is None
    at(server, "16:00:00")
    assert phase(server) == "closed"
    a.expect_only(
        "11=on-close|32=20|31=10.20",
        "11=on-close|150=4|58=AUCTION_REMAINDER",
        "11=day|150=C|39=C|151=0|58=EXPIRED|60=20270104-21:00:00.000",
    )
    a.order("closed", BUY, 1, "10.00", "", "DAY")
    a.cancel("late", "day", symbol="DAY")
    a.expect_only("150=8|103=2|58=MARKET_CLOSED", "35=9|102=0|39=C")

    at(server, "2027-01-05T08:00:00")
    assert phase(server) == "queuing"
    assert [order["cl_ord_id"] for order in server.instrument("DAY")["orders"]] == ["gtc"]


def test_queued_orders_can_be_replaced_and_cancelled_and_do_not_trade(a, b):
    b.rest("s", SELL, 10, "10.00", "", "DAY")
    a.rest("A", BUY, 10, "9.00", "", "DAY")
    a.replace("B", "A", BUY, 10, "11.00", symbol="DAY")
    a.cancel("C", "B", symbol="DAY")
    a.expect_only("150=5", "150=4|14=0")


def test_orders_expire_on_time_in_any_phase(server, a):
    server.operate("ABC", "halt")
    for minute, symbol in enumerate(["XYZ", "ABC", "DAY"], 1):
        a.rest(symbol, BUY, 10, "9.00", f"59=6|126=20270104-13:0{minute}:00", symbol)
    at(server, "08:00:59.999")
    a.expect_only()
    at(server, "09:00:00")
    a.expect_only(
        *(
            f"11={symbol}|150=C|39=C|151=0|58=EXPIRED|60=20270104-13:0{minute}:00.000"
            for minute, symbol in enumerate(["XYZ", "ABC", "DAY"], 1)
        )
    )


def test_an_expire_date_is_that_days_close_in_winter_and_summer(server, b):
    b.rest("day", BUY, 1, "9.00")
    for day in ("20270104", "20270706"):
        b.rest(day, BUY, 1, "9.00", f"59=6|432={day}")
    at(server, "2027-07-07T00:00:00")
    b.expect_only("150=C|60=20270104-21:00:00.000", "150=C|60=20270706-20:00:00.000")


def test_a_replace_moves_or_removes_the_expiry(server, b):
    for name in ("moved", "removed", "kept"):
        b.rest(name, BUY, 5, "9.00", "59=6|126=20270104-13:01:00")
    b.replace("moved2", "moved", BUY, 5, "9.00", "126=20270104-13:02:00")
    b.replace("removed2", "removed", BUY, 5, "9.00", "59=1")
    b.replace("kept2", "kept", BUY, 5, "9.01")
    b.drain()
    at(server, "09:00:00")
    b.expect_only("11=kept2|60=20270104-13:01:00.000", "11=moved2|60=20270104-13:02:00.000")


def test_a_fast_clock_fires_timers_unprompted(launch, dial):
    server = launch(
        '[clock]\nstart = 2027-01-04T08:00:00\nspeed = 600\n[[instruments]]\nsymbol = "DAY"\n'
        "scheduled = true"
    )
    client = dial(server, "A", FIX42).logon()
    server.post("/api/reset")
    client.rest("buy", BUY, 10, "10.00", "59=6|126=20270104-14:32:00", "DAY")
    client.rest("sell", SELL, 4, "10.00", "", "DAY")
    at(server, "09:27:00")
    client.expect("32=4|60=20270104-14:30:00.000")
    client.expect("32=4")
    client.expect("11=buy|150=C|14=4|60=20270104-14:32:00.000")
