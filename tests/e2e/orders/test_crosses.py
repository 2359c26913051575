"""Cross orders under the generic rulebook."""

from tests.support.client import FIX42

BUY, SELL = 1, 2


def cross(client, name, price="10.05", kind=1, second="54=2|38=10", symbol="XYZ", extra=""):
    sides = f"552=2|54=1|11={name}1|1=one|38=10|204=0|{second.replace('|', f'|11={name}2|', 1)}"
    client.send("s", f"{extra}|548={name}|549={kind}|550=0|{sides}|55={symbol}|40=2|44={price}")


def test_a_cross_at_or_inside_the_nbbo_executes_whole(server, a, b):
    b.rest("bid", BUY, 10, "10.00")
    b.rest("ask", SELL, 10, "10.10")
    for kind, price in {1: "10.00", 4: "10.10", 6: "10.05", 2: "10.05", 9: "10.05"}.items():
        cross(a, f"x{kind}", price, kind)
        cross_id = "548=" if a.version == FIX42 else f"548=x{kind}"
        filled = f"150={a.fill}|39=2|32=10|31={price}|{cross_id}"
        a.expect_only(
            f"11=x{kind}1|150=0|54=1|1=one|{cross_id}",
            f"11=x{kind}2|150=0|54=2|1=",
            f"11=x{kind}1|{filled}",
            f"11=x{kind}2|{filled}",
        )
    b.expect_only()
    assert server.instrument("XYZ")["last"] == "10.05"


def test_a_cross_outside_the_nbbo_is_cancelled(a, b):
    b.rest("ask", SELL, 10, "10.04")
    cross(a, "x")
    a.expect_only("150=0", "150=0", *["150=4|14=0|151=0|58=CROSS_OUTSIDE_NBBO"] * 2)
    b.expect_only()


def test_both_sides_of_a_bad_cross_are_rejected(server, a):
    server.operate("ABC", "halt")
    cases = [
        ({"second": "54=1|38=10"}, "BAD_CROSS"),
        ({"second": "54=2|38=11"}, "BAD_CROSS"),
        ({"second": "54=2|38=0"}, "BAD_QUANTITY"),
        ({"second": "54=8|38=10"}, "UNSUPPORTED"),
        ({"second": "54=2|38=10|204=7"}, "UNSUPPORTED"),
        ({"kind": 3}, "UNSUPPORTED"),
        ({"price": "10.001"}, "OFF_TICK"),
        ({"symbol": "NOPE"}, "UNKNOWN_SYMBOL"),
        ({"symbol": "DAY"}, "NOT_OPEN"),
        ({"symbol": "ABC"}, "HALTED"),
    ]
    for n, (change, code) in enumerate(cases):
        cross(a, f"x{n}-", **change)
        a.expect_only(*(f"11=x{n}-{side}|150=8|39=8|58={code}" for side in (1, 2)))
    a.send("s", "548=y|549=1|550=0|552=1|54=1|11=y|38=10|55=XYZ|40=2|44=10")
    a.expect_only("11=y|150=8|58=BAD_CROSS")


def test_a_repeated_cross_does_not_trade_twice(a):
    cross(a, "x")
    a.drain()
    cross(a, "x", extra="97=Y")
    cross(a, "x")
    a.expect_only("11=x1|17=0|39=2", "11=x2|17=0|39=2", *["150=8|103=6|39=2|14=10"] * 2)
