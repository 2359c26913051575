"""Cancels, replaces, status requests, and their mass forms."""

import pytest

from tests.support.client import FIX42, FIX50

BUY, SELL = 1, 2
OPTION = "XYZ270115C00050000"


def live(server, *symbols):
    return [o["cl_ord_id"] for s in symbols or ["XYZ"] for o in server.instrument(s)["orders"]]


def hit(seller, cl_ord_id, quantity):
    seller.order(cl_ord_id, SELL, quantity, "10.00")
    seller.drain()


def test_a_cancel_goes_by_id_alone(server, a):
    first, second = a.rest("o", BUY, 10, "10.00"), a.rest("p", BUY, 10, "10.00")
    a.cancel("c", "o", SELL, symbol="ABC")
    a.send("F", f"11=d|37={second[37]}")
    a.expect_only(
        f"150=4|39=4|11=c|41=o|37={first[37]}|55=XYZ|54=1|38=10|151=0|58=", "150=4|11=d|41=p"
    )
    assert live(server) == []


def test_a_quotes_order_id_does_not_reach_an_order_of_the_same_name(server, connect, b):
    a = connect()
    a.rest("1", BUY, 10, "9.00")
    a.send("S", "117=1|55=XYZ|132=10|134=10")
    a.expect("297=0")
    hit(b, "s", 1)
    a.send("F", f"11=c|37={a.expect('32=1')[37]}")
    a.expect_only("35=9|102=1")
    assert live(server) == ["1", "1"]


def test_requests_for_unknown_and_finished_orders(a, b):
    filled = a.rest("filled", BUY, 10, "10.00")
    hit(b, "s", 10)
    a.order("cancelled", BUY, 10, "10.00", "59=3")
    a.order("rejected", BUY, 0, "10.00")
    a.drain()
    for original, expected in {
        "unknown": "37=NONE|39=8|102=1|58=UNKNOWN_ORDER",
        "filled": f"37={filled[37]}|39=2|102=0|58=TOO_LATE",
        "cancelled": "39=4|102=0",
        "rejected": "39=8|102=0",
    }.items():
        a.cancel(f"c-{original}", original)
        a.replace(f"r-{original}", original, BUY, 20, "10.00")
        about = f"35=9|41={original}|{expected}"
        a.expect_only(f"11=c-{original}|434=1|{about}", f"11=r-{original}|434=2|{about}")


def test_a_chain_of_replaces_is_one_order(server, a):
    same = f"37={a.rest('A', BUY, 10, '10.00')[37]}"
    a.replace("B", "A", BUY, 20, "10.01")
    a.replace("C", "B", BUY, 30, "10.02")
    a.cancel("D", "A")
    a.replace("E", "B", BUY, 5, "10.00")
    status = 5 if a.version == FIX42 else 0
    a.expect_only(
        f"150=5|39={status}|11=B|41=A|38=20|151=20|44=10.01|{same}",
        f"150=5|39={status}|11=C|41=B|38=30|151=30|44=10.02|{same}",
        f"35=9|11=D|41=A|434=1|39=0|58=SUPERSEDED|{same}",
        "35=9|11=E|41=B|434=2|58=SUPERSEDED",
    )
    assert live(server) == ["C"]


@pytest.mark.parametrize("total", [40, 25])
def test_a_replace_states_the_new_total(server, a, b, total):
    a.rest("A", BUY, 100, "10.00")
    hit(b, "s", 40)
    a.replace("B", "A", BUY, 70, "10.00")
    a.replace("C", "B", BUY, total, "10.00")
    a.expect_only("39=1", "150=5|39=1|38=70|14=40|151=30", "150=5|39=2|14=40|151=0|6=10.00")
    assert live(server) == []


def test_only_a_fill_or_a_smaller_size_keeps_an_orders_place(server, connect, b):
    a = connect()
    for name in "wxyz":
        a.rest(name, BUY, 10, "10.00")
    hit(b, "s", 1)
    a.replace("smaller", "w", BUY, 8, "10.00")
    a.replace("larger", "x", BUY, 11, "10.00")
    a.replace("away", "y", BUY, 10, "9.99")
    a.replace("back", "away", BUY, 10, "10.00")
    a.drain()
    hit(b, "t", 100)
    a.expect_only("11=smaller|32=7", "11=z", "11=larger|32=11", "11=back")


def test_a_replace_across_the_spread_trades_at_the_resting_price(a, b):
    b.rest("s", SELL, 10, "10.05")
    a.rest("A", BUY, 10, "10.00")
    a.replace("B", "A", BUY, 10, "10.10")
    a.expect_only("150=5|14=0", f"150={a.fill}|11=B|31=10.05|44=10.10")
    b.expect_only("31=10.05")


def test_a_refused_replace_changes_nothing(server, a):
    a.rest("A", BUY, 10, "10.00")
    a.rest("taken", BUY, 10, "9.00")
    before = server.instrument("XYZ")
    a.replace("1", "A", SELL, 10, "10.00")
    a.replace("2", "A", BUY, 10, "10.00", symbol="ABC")
    a.replace("3", "A", BUY, 10, "10.001")
    a.replace("4", "A", BUY, "1.5", "10.00")
    a.replace("5", "A", BUY, 0, "10.00")
    a.replace("taken", "A", BUY, 5, "10.00")
    codes = ["BAD_REPLACE"] * 2 + ["OFF_TICK", "BAD_QUANTITY", "BAD_QUANTITY", "DUPLICATE_ORDER"]
    replies = a.expect_only(*(f"35=9|434=2|41=A|39=0|58={code}" for code in codes))
    replies[-1].check("102=2" if a.version == FIX42 else "102=6")
    assert server.instrument("XYZ") == before


def test_a_replace_keeps_the_handling_that_it_does_not_mention(connect):
    a = connect("A", FIX50)
    kept = "59=6|432=20270105|111=5|18=6|1=acct"
    a.rest("A", BUY, 20, "10.00", kept)
    a.replace("B", "A", BUY, 30, "10.01")
    a.replace("C", "B", BUY, 30, "10.01", "9303=P|204=0")
    a.replace("D", "C", BUY, 30, "10.01", "9303=B|126=20270104-15:00:00")
    a.replace("E", "D", BUY, 30, "10.01", "59=0|111=0|18=1|1=other")
    a.expect_only(
        f"150=5|{kept}|126=",
        f"150=5|{kept}",
        "18=|432=|126=20270104-15:00:00.000",
        "59=0|126=|111=|18=|1=other",
    )


def test_a_replaced_stop_keeps_its_minimum_quantity(connect, b):
    a = connect()
    a.rest("A", BUY, 20, None, "40=3|99=10.50|110=15")
    a.send("G", "11=B|41=A|38=12|40=3|99=10.00|204=1")
    a.expect_only("150=5|99=10.00|110=12")
    b.rest("s", SELL, 5, "10.00")
    b.order("t", BUY, 1, "10.00")
    b.drain()
    a.expect_only("150=4|14=0|58=MIN_QUANTITY")


def test_an_untriggered_stop_can_be_replaced_and_cancelled(server, a):
    a.rest("A", SELL, 10, None, "40=3|99=9.00")
    a.send("G", "11=B|41=A|55=XYZ|54=2|38=10|40=4|99=9.50|44=9.40")
    a.expect_only("150=5|40=4|99=9.50|44=9.40")
    assert server.instrument("XYZ")["ask"] is None
    a.cancel("C", "B", SELL)
    a.expect_only("150=4|41=B")
    assert live(server) == []


def test_a_resent_replace_or_cancel_gets_the_orders_status(a):
    a.rest("A", BUY, 10, "10.00")
    for extra in ("", "97=Y"):
        a.replace("B", "A", BUY, 20, "10.00", extra)
    for extra in ("", "97=Y"):
        a.cancel("C", "B", extra=extra)
    a.expect_only("150=5", "17=0|11=B|38=20", "150=4", "17=0|11=C|39=4")


def test_order_status(a, b):
    order_id = a.rest("o", BUY, 10, "10.00")[37]
    hit(b, "s", 4)
    a.order("bad", BUY, 10, "10.001")
    a.drain()
    for fields in ("11=o|790=ask", f"37={order_id}", "11=bad", "11=nope"):
        a.send("H", f"{fields}|55=XYZ|54=1")
    old = a.version == FIX42
    a.expect_only(
        f"17=0|39=1|14=4|151=6|6=10.00|{'20=3|150=1' if old else '150=I|790=ask'}",
        "17=0|11=o|39=1",
        "17=0|39=8|58=OFF_TICK",
        f"17=0|37=NONE|11=nope|39=8|103=5|{'20=3|150=8' if old else '150=I'}",
    )


@pytest.fixture
def spread(a, b):
    """Orders in three instruments, beside a quote and another session's order."""
    a.rest("buy", BUY, 1, "10.00")
    a.rest("short", 5, 1, "11.00")
    a.rest("option", BUY, 1, "1.00", symbol=OPTION)
    a.rest("abc", BUY, 1, "10.00", symbol="ABC")
    a.send("S", "117=quote|55=ABC|132=9|134=1")
    a.expect("297=0")
    b.rest("theirs", BUY, 1, "10.00")


SCOPES = [
    ("7", ["buy", "short", "option", "abc"]),
    ("7|54=2", ["short"]),
    ("1|55=XYZ", ["buy", "short"]),
    ("1|55=XYZ|167=OPT|541=20270115|201=1|202=50", ["option"]),
    ("2|311=XYZ|54=1", ["buy", "option"]),
]


def test_mass_status(a, spread):
    for scope, names in SCOPES:
        a.send("AF", f"584=m|585={scope}")
        replies = a.expect_only(*(f"35=8|17=0|39=0|11={name}" for name in names))
        if a.version != FIX42:
            ends = ["N"] * (len(names) - 1) + ["Y"]
            for reply, end in zip(replies, ends, strict=True):
                reply.check(f"150=I|584=m|911={len(names)}|912={end}")
    for scope, code in {
        "1|55=DAY": "UNKNOWN_ORDER",
        "1|55=NOPE": "UNKNOWN_SYMBOL",
        "3": "UNSUPPORTED",
    }.items():
        a.send("AF", f"584=m|585={scope}")
        a.expect_only(f"37=NONE|39=8|58={code}|{'' if a.version == FIX42 else '911=0|912=Y'}")


@pytest.mark.parametrize(("scope", "names"), SCOPES)
def test_mass_cancel(server, a, spread, scope, names):
    before = set(live(server, "XYZ", "ABC", OPTION))
    a.send("q", f"11=m|530={scope}")
    summary = f"35=r|11=m|530={scope[0]}|531={scope[0]}|533={len(names)}"
    cancels = [f"35=8|150=4|151=0|11={name}|58=MASS_CANCEL" for name in names]
    a.expect_only(*([] if a.version == FIX42 else [summary]), *cancels)
    assert set(live(server, "XYZ", "ABC", OPTION)) == before - set(names)


def test_a_mass_cancel_that_is_refused_or_finds_nothing(a):
    for scope in ("1|55=NOPE", "2|311=NOPE", "3", "7"):
        a.send("q", f"11=m|530={scope}")
    if a.version == FIX42:
        a.expect_only("35=j|379=m|380=2", "35=j|380=2", "35=j|58=UNSUPPORTED")
    else:
        a.expect_only("35=r|531=0|532=1", "531=0|532=2", "531=0|58=UNSUPPORTED", "531=7|533=0")
