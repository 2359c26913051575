"""The outside market over FIX, under the generic rulebook."""


def away(server, bid, ask, **more):
    return server.post("/api/market/XYZ/quote", bid=bid, ask=ask, **more)


def test_a_slid_order_is_acknowledged_and_then_restated_as_it_follows(server, a):
    away(server, "1.00", "1.01")
    a.order("b", 1, 10, "1.02", "1=ACCOUNT")
    a.expect_only("150=0|39=0", "150=D|378=3|39=0|58=SLID|44=1.02|151=10|1=ACCOUNT|9690=")

    away(server, "1.00", "1.05")

    (report,) = a.expect_only("150=D|378=3|58=UNSLID")
    assert "ranked at 1.02, displayed at 1.02" in report[58]
    assert report[58] in server.log
    assert server.instrument("XYZ")["orders"][0]["reason"]["text"] == report[58]


def test_a_routed_fill_names_the_away_market_and_is_no_print_of_ours(server, connect, version):
    client = connect("EXT", version)
    client.send("V", "262=m|263=1|264=0|265=1|267=1|269=2|146=1|55=XYZ")
    client.expect("35=W")
    away(server, "1.00", "1.01", ask_size=4, market="XCBO")

    client.order("b", 1, 10, "1.01", "9303=R")

    client.expect_only("150=0", f"150={client.partial}|32=4|31=1.01|30=XCBO|9730=X|151=6")
    assert server.get("/api/market/XYZ")["ask"] is None
    (trade,) = server.get("/api/trades")["items"]
    assert (trade["buyer"]["liquidity"], trade["seller"]) == ("routed", None)


def test_only_a_sweep_trades_through(server, a, b):
    b.rest("s", 2, 10, "1.05")
    away(server, "1.00", "1.02")

    a.order("plain", 1, 10, "1.05", "59=3")
    a.expect_only("150=0", "150=4|58=TRADE_THROUGH")
    a.order("sweep", 1, 10, "1.05", "59=3|18=f")
    a.expect_only("150=0", f"150={a.fill}|31=1.05|30=")


def test_a_replace_is_no_sweep_unless_it_says_so(server, a, b):
    b.rest("s", 2, 10, "1.05")
    away(server, "1.00", "1.02")
    a.rest("1", 1, 10, "1.00", "18=f")

    a.replace("2", "1", 1, 10, "1.05")

    a.expect_only("150=5", "150=D|58=SLID")


def test_an_order_may_ask_to_be_cancelled_instead(server, a):
    away(server, "1.00", "1.01")
    a.order("b", 1, 10, "1.01", "9479=R")

    a.expect_only("150=0", "150=4|151=0|58=WOULD_LOCK")


def test_null_or_zero_is_no_price(server, b):
    b.rest("b", 1, 10, "0.90")
    assert away(server, 0, 1.1)["bid"] is None
    assert [server.instrument("XYZ")[key] for key in ("nbb", "nbo")] == ["0.90", "1.10"]

    away(server, "0.95", None)
    assert [server.instrument("XYZ")[key] for key in ("nbb", "nbo")] == ["0.95", None]


def test_an_away_print_triggers_a_stop(server, a, b):
    b.rest("s", 2, 10, "1.10")
    a.rest("stop", 1, 10, extra="40=3|99=1.05")

    server.post("/api/market/XYZ/trade", price="1.05")

    a.expect_only(f"150={a.fill}|31=1.10")


def test_the_extended_dialect_says_where_an_order_rests(server, connect, version):
    client = connect("EXT", version)
    client.rest("1", 1, 10, "1.00").check("9690=1.00|9691=1.00")
    client.replace("2", "1", 1, 10, "1.01")

    client.expect_only("150=5|9690=1.01|9691=1.01")
