"""Quotes, eQuotes, mass quotes and quote cancels."""

from tests.support.client import FIX42, FIX44

BUY, SELL = 1, 2
OPTION = "XYZ270115C00050000"


def book(server, symbol="XYZ"):
    return [(o["cl_ord_id"], o["limit"], o["leaves"]) for o in server.instrument(symbol)["orders"]]


def quote(client, quote_id, fields, expected="297=0", symbol="XYZ"):
    client.send("S", f"117={quote_id}|55={symbol}|{fields}")
    return client.expect(f"35={'b' if client.version == FIX42 else 'AI'}|117={quote_id}|{expected}")


def test_a_quote_rests_fills_and_is_replaced(server, a, b):
    quote(a, "q1", "132=10|133=10.10|134=10|135=20|1=acct")
    assert book(server) == [("q1", "10.00", 10), ("q1", "10.10", 20)]
    b.order("o", BUY, 5, "10.10")
    b.drain()
    a.expect_only(f"35=8|11=q1|150={a.partial}|54=2|32=5|31=10.10|38=20|151=15|1=acct")
    quote(a, "q2", "132=10.10|133=10.20|134=1|135=2")
    assert book(server) == [("q2", "10.10", 1), ("q2", "10.20", 2)]
    quote(a, "q3", "133=10.20|135=3")
    assert book(server) == [("q3", "10.20", 3)]
    quote(a, "q4", "132=0|133=0|134=0|135=0")
    assert book(server) == []
    a.expect_only()


def test_a_quote_is_acknowledged_before_it_trades(a, b):
    b.rest("s", SELL, 5, "10.00")
    quote(a, "q", "132=10.05|134=5")
    a.expect_only(f"11=q|150={a.fill}|39=2|54=1|31=10.00")


def test_a_rejected_quote_leaves_the_last_one(server, a):
    quote(a, "good", "132=10|134=10")
    for fields, code in {
        "132=10.10|133=10.10|134=1|135=1": "BAD_QUOTE",
        "132=10": "BAD_QUOTE",
        "135=10": "BAD_QUOTE",
        "132=10.001|134=1": "OFF_TICK",
        "132=-1|134=1": "BAD_PRICE",
        "132=10|134=1.5": "BAD_QUANTITY",
        "132=10|134=-1": "BAD_QUANTITY",
        "132=10|134=1|62=20270104-12:00:00": "BAD_EXPIRY",
    }.items():
        quote(a, "bad", fields, f"297=5|58={code}")
    reason = "" if a.version == FIX44 else "1"
    quote(a, "bad", "132=10|134=1", f"297=5|300={reason}|58=UNKNOWN_SYMBOL", "NOPE")
    assert book(server) == [("good", "10.00", 10)]


def test_an_equote_replaces_nothing(server, a):
    quote(a, "q", "132=10|134=10")
    quote(a, "e", "132=9.99|134=5|59=0")
    quote(a, "ioc", "132=10.01|134=5|59=3")
    a.expect_only("11=ioc|150=4|58=IOC_REMAINDER")
    quote(a, "q2", "132=10.02|134=1")
    assert book(server) == [("q2", "10.02", 1), ("e", "9.99", 5)]


def test_a_quote_is_valid_until_its_time(server, a):
    quote(a, "q", "132=10|134=10|62=20270104-13:00:05")
    server.post("/api/clock", advance=5)
    a.expect_only("11=q|150=C")
    assert book(server) == []


def test_a_mass_quotes_entries_are_valid_until_their_sets_time(server, a):
    entry = "299=1|55=XYZ|132=10|134=10"
    a.send("i", f"117=q|296=1|302=s|311=XYZ|367=20270104-13:00:05|304=1|295=1|{entry}")
    a.expect_only("35=b|297=0")
    server.post("/api/clock", advance=5)
    a.expect_only("11=q|150=C")


def test_a_response_level_does_without_good_news(a):
    for level in (0, 1):
        a.send("S", f"117=good|301={level}|55=XYZ|132=10|134=1")
    a.send("S", "117=bad|301=1|55=XYZ|132=10")
    a.expect_only("117=bad|297=5")


def test_a_mass_quote(server, a, b):
    a.send(
        "i",
        "117=m|293=7|294=8|296=2"
        "|302=s1|311=XYZ|304=2|295=2|299=e1|55=XYZ|132=10|133=10.10|135=3"
        "|299=e2|541=20270115|201=1|202=50|132=1|133=1.05"
        "|302=s2|311=ABC|304=1|295=1|299=e3|55=ABC|132=5|134=1",
    )
    a.expect_only("35=b|117=m|297=0|296=")
    assert book(server) == [("m", "10.00", 7), ("m", "10.10", 3)]
    assert book(server, OPTION) == [("m", "1.00", 7), ("m", "1.05", 8)]
    b.order("o", SELL, 1, "5.00", symbol="ABC")
    b.drain()
    a.expect_only("35=8|11=m|198=e3|55=ABC|39=2")


def test_a_mass_quote_names_the_entries_that_it_rejects(server, a):
    unknown = "299=e1|55=XYZ|167=OPT|541=20270115|201=0|202=55|132=1|134=1"
    off_tick = "299=e3|55=ABC|132=1.001|134=1"
    good = "299=e2|55=XYZ|132=10|134=1"
    a.send("i", f"117=m|296=2|302=s1|295=2|{unknown}|{good}|302=s2|295=1|{off_tick}")
    (reply,) = a.expect_only("35=b|297=0|296=2")
    assert [(e[302], e[299], e[368]) for e in reply.entries(302)] == [
        ("s1", "e1", "1"),
        ("s2", "e3", "8"),
    ]
    assert book(server) == [("m", "10.00", 1)]
    a.send("i", f"117=n|296=1|302=s|295=1|{off_tick}")
    a.expect_only("35=b|117=n|297=5|300=8|58=OFF_TICK")


def test_quote_cancels(server, a, b):
    symbols = ["XYZ", OPTION, "ABC"]
    a.rest("order", BUY, 1, "1.00")
    quote(b, "theirs", "132=1|134=1")
    for scope, left in {
        "117=z|298=1|295=2|55=XYZ|55=ABC": [OPTION],
        "117=z|298=1|295=1|55=XYZ|167=OPT|541=20270115|201=1|202=50": ["XYZ", "ABC"],
        "117=z|298=2|295=1|55=[N/A]|167=OPT": ["XYZ", "ABC"],
        "117=z|298=3|295=1|55=[N/A]|311=XYZ": ["ABC"],
        "117=z|298=4": [],
        "117=ABC|298=5": ["XYZ", OPTION],
    }.items():
        for symbol in symbols:
            quote(a, symbol, "132=1|134=1", symbol=symbol)
        a.send("Z", scope)
        a.expect_only(f"35=b|297=0|{scope.split('|')[0]}")
        names = {name for symbol in symbols for name, *_ in book(server, symbol)}
        assert names == {"order", "theirs", *left}


def test_a_quote_cancel_for_nothing_known_is_rejected(a):
    a.rest("order", BUY, 1, "1.00")
    a.send("Z", "117=z|298=1|295=1|55=NOPE")
    a.send("Z", "117=order|298=5")
    a.send("Z", "117=z|298=7")
    a.expect_only("35=b|297=5|300=1", "297=5|300=5|58=UNKNOWN_ORDER", "297=5|58=UNSUPPORTED")


def test_quotes_queue_for_the_opening_and_end_at_the_close(server, a, b):
    quote(a, "q", "132=9.90|133=10|134=5|135=5", symbol="DAY")
    b.rest("o", BUY, 5, "10.00", symbol="DAY")
    a.expect_only()
    server.post("/api/clock", set="16:00:00")
    a.expect_only("11=q|54=2|39=2|31=10.00", "11=q|54=1|150=C")
    quote(a, "late", "132=9.90|134=5", "297=5|58=MARKET_CLOSED", "DAY")
