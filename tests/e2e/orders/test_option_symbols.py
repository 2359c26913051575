"""The forms that name an option, and listing on first use."""

from tests.support.client import FIX42

BUY, SELL = 1, 2
OSI, PADDED = "XYZ270115C00050000", "XYZ   270115C00050000"
PARTS = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50"


def forms(version):
    """Each form, and the same in the version's own fields."""
    day = "200=202701|205=15|541=" if version == FIX42 else "541=20270115|205="
    root = f"55=XYZ|167=OPT|{day}|201=1"
    return {
        f"55={OSI}": f"55={OSI}|202=",
        f"55={PADDED}": f"55={PADDED}|202=",
        f"55={OSI}|167=OPT|541=20270115|201=1|202=50": f"55={OSI}",
        PARTS: f"{root}|200=202701|202=50",
        "55=XYZ|167=OPT|541=20270115|201=1|202=50.000": f"{root}|202=50.000",
        "55=XYZ|167=OPT|200=20270115|201=01|202=50": f"{root}|202=50",
        "55=XYZ|461=OCXXXX|541=20270115|202=50": f"{root}|202=50",
    }


def test_orders_and_replaces_in_every_form_meet_in_one_book(a, b):
    for n, (form, echo) in enumerate(forms(a.version).items()):
        a.send("D", f"11=o{n}|{form}|54=1|38=10|40=2|44=1.00")
        a.send("G", f"11=r{n}|41=o{n}|{form}|54=1|38=10|40=2|44=1.05")
        a.expect_only(f"150=0|{echo}", f"150=5|{echo}")
        b.order(n, SELL, 4, "1.05", symbol=OSI)
        b.expect_only("150=0", f"39=2|55={OSI}|202=")
        a.send("F", f"11=c{n}|41=r{n}|{form}|54=1")
        a.expect_only(f"32=4|{echo}", f"150=4|{echo}")


def test_quotes_market_data_and_status_in_every_form(a, b):
    for n, (form, echo) in enumerate(forms(a.version).items()):
        a.send("V", f"262=v|263=1|264=0|265=1|267=1|269=0|146=1|{form}")
        a.send("S", f"117=q|{form}|132=1|134=10")
        a.send("V", "262=v|263=2")
        a.send("e", f"324=s|{form}|263=0")
        answer = "35=b" if a.version == FIX42 else f"35=AI|{echo}"
        a.expect_only(f"35=W|{echo}", f"297=0|{answer}", f"35=X|{echo}", f"35=f|326=17|{echo}")
        b.order(n, SELL, 10, "1.00", symbol=OSI)
        b.drain()
        a.expect_only(f"11=q|39=2|{echo}")


def test_a_replace_may_change_the_form_or_give_only_the_root_but_not_another_series(a):
    a.send("D", f"11=A|{PARTS}|54=1|38=10|40=2|44=1")
    a.replace("B", "A", BUY, 9, "1")
    a.replace("C", "B", BUY, 8, "1", "167=OPT")
    a.replace("D", "C", BUY, 7, "1", symbol=PADDED)
    a.replace("E", "D", BUY, 6, "1", "167=OPT|541=20270115|201=0|202=50")
    a.replace("F", "D", BUY, 6, "1")
    in_parts, refused = "150=5|55=XYZ|202=50", "35=9|58=BAD_REPLACE"
    a.expect_only("150=0", in_parts, in_parts, f"150=5|55={PADDED}|202=", refused, refused)


def test_an_option_that_is_not_named_in_full_never_trades_as_something_else(server, a):
    for n, form in enumerate(
        [
            "55=XYZ|167=OPT",
            "55=XYZ|167=OPT|200=202701|201=1|202=50",
            "55=XYZ|167=OPT|541=20270115|202=50",
            "55=XYZ|167=OPT|541=20270231|201=1|202=50",
            "55=XYZ|167=OPT|541=21270115|201=1|202=50",
            "55=XYZ|167=OPT|541=20270115|201=1|202=50.0001",
            "55=XYZ|167=OPT|541=20270115|201=1|202=-50",
            "55=XYZ|167=OPT|541=20270115|201=0|202=50",
            "55=XYZ|541=20270115|202=50",
            "55=XYZ|461=OXXXXX",
            f"55={OSI}|167=OPT|541=20270115|201=0|202=50",
        ]
    ):
        a.send("D", f"11={n}|{form}|54=1|38=10|40=2|44=1")
        a.expect_only("150=8|103=1|58=UNKNOWN_SYMBOL")
    assert server.instrument("XYZ")["orders"] == server.instrument(OSI)["orders"] == []


def test_the_sandbox_lists_on_first_use_unless_only_the_case_differs(launch, dial):
    server = launch()
    client = dial(server).logon()
    before = {row["symbol"] for row in server.get("/api/instruments")}
    client.rest("stock", BUY, 1, "10.00", symbol="NEW")
    client.rest("padded", BUY, 1, "1.00", symbol="NEW   270115P00012500")
    client.order("parts", SELL, 1, "1.00", "167=OPT|541=20270115|201=0|202=12.5", "NEW")
    client.drain()[-1].check("39=2")
    client.send("V", "262=v|263=0|264=0|267=1|269=0|146=1|55=EUR/USD")
    client.send("S", "117=q|55=QUOTED|132=1|134=1")
    client.send("c", "320=d|321=0|55=ASKED")
    client.expect_only("35=W|268=0", "297=0", "323=6")

    wrong = {"55=new": "NEW", "55=Aapl": "AAPL", f"55={OSI.lower()}": OSI}
    wrong |= {f"55={PADDED.lower()}": OSI, PARTS.replace("XYZ", "xyz"): OSI}
    for n, (form, listed) in enumerate(wrong.items()):
        client.send("D", f"11={n}|{form}|54=1|38=1|40=2|44=1")
        assert listed in client.expect("150=8|103=1|58=UNKNOWN_SYMBOL")[58]
    kinds = {row["symbol"]: row["kind"] for row in server.get("/api/instruments")}
    assert kinds.keys() - before == {"NEW", "NEW270115P00012500", "EUR/USD", "QUOTED"}
    assert kinds["NEW270115P00012500"] == "option"
