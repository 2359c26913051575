"""Each ordinary field of a request is honoured, echoed, ignored in the open, or refused by name."""

import pytest

from tests.support.client import FIX42, FIX44, FIX50, utc
from tests.support.server import serving

OPTION = "ACME270115C00050000"
shared_server = serving(
    f"""
[clock]
mode = "manual"
start = 2027-01-04T10:00:00

[[instruments]]
symbol = "ACME"
isin = "US0000000017"
cusip = "000000001"

[[instruments]]
symbol = "ACME.B"

[[instruments]]
symbol = "BOLT"
isin = "US0000000025"

[[instruments]]
symbol = "BOLT PRA"

[[instruments]]
symbol = "{OPTION}"

[[sessions]]
comp_id = "STRICT"
validation = "strict"

[[sessions]]
comp_id = "BY THE BOOK"
replace_keeps_handling = false

[[sessions]]
comp_id = "COPY"
role = "drop_copy"
copies = ["A"]
""",
    scope="module",
)
BID = "54=1|38=5|40=2|44=2"


def resting(server):
    rows = server.get("/api/instruments")
    return [row["symbol"] for row in rows if server.instrument(row["symbol"])["orders"]]


@pytest.mark.parametrize(
    ("named", "symbol"),
    [
        ("55=ACME|65=B", "ACME.B"),
        ("55=ACME.B|65=B", "ACME.B"),
        ("55=BOLT|65=PRA", "BOLT PRA"),
        ("55=[N/A]|48=ACME|22=8", "ACME"),
        ("48=US0000000025|22=4", "BOLT"),
        ("55=ACME|48=000000001|22=1|207=XNYS", "ACME"),
        ("55=BOLT|48=B0YBKJ7|22=2", "BOLT"),
        ("55=ACME|167=CS", "ACME"),
        (f"55={OPTION}", OPTION),
    ],
)
def test_an_order_rests_in_the_instrument_that_it_names(server, a, named, symbol):
    a.send("D", f"11=1|{named}|{BID}")

    # The stock dictionary of FIX 5.0 has only two suffixes.
    lacks_suffix = a.version == FIX50 and "65=" in named
    a.expect(f"150=0|55={symbol}|65=" if lacks_suffix else "150=0|" + named.replace("|167=CS", ""))
    assert resting(server) == [symbol]


@pytest.mark.parametrize(
    ("named", "told"),
    [
        ("55=BOLT|65=B", "BOLT.B is not listed"),
        ("55=ACME|48=US0000000025|22=4", "SecurityID(48)"),
        ("55=ACME|48=US9999999999|22=4", "SecurityID(48)"),
        ("55=ACME|48=BOLT|22=8", "SecurityID(48)"),
        ("55=[N/A]|48=US9999999999|22=4", "no instrument has the isin"),
        ("55=[N/A]|48=1|22=3", "SecurityIDSource(22)=3"),
        ("55=ACME|167=FUT|200=202706", "SecurityType(167)=FUT"),
        ("55=ACME|167=MLEG", "SecurityType(167)=MLEG"),
        ("55=ACME|461=FXXXXX", "CFICode(461)"),
        ("55=ACME|200=202706", "MaturityMonthYear(200)"),
        (f"55={OPTION}|167=CS", "SecurityType(167)=CS"),
        (f"55={OPTION}|461=OPXXXX", "CFICode(461)"),
        ("55=ACME|15=EUR", "Currency(15)"),
    ],
)
def test_an_order_that_names_nothing_listed_is_rejected(server, a, named, told):
    a.send("D", f"11=1|{named}|{BID}")

    assert told in a.expect("150=8")[58]
    assert resting(server) == []


def test_quotes_market_data_and_mass_requests_heed_a_suffix_too(server, b):
    b.rest("root", 1, 1, "1.00", symbol="ACME")
    b.send("S", "117=q|55=ACME|65=B|132=2|134=7")
    b.expect("297=0|65=B")
    b.send("V", "262=1|263=0|264=0|267=1|269=0|146=1|55=ACME|65=B")
    b.expect("35=W|65=B|271=7")

    b.send("q", "11=m|530=2|311=ACME|312=B")

    b.expect_only("35=r|533=0")


@pytest.mark.parametrize("version", [FIX42, FIX44])
def test_a_replace_and_a_cancel_may_leave_the_suffix_out(server, a):
    a.rest("1", 1, 5, "2.00", "65=B", "ACME")

    a.replace("2", "1", 1, 6, "2.00", symbol="ACME")
    a.cancel("3", "2", symbol="ACME")

    a.expect_only("150=5|65=B", "150=4|65=B")
    assert server.get("/api/findings")["items"] == []


REFUSED = {
    f"168={utc(7200)}": "EffectiveTime(168)",
    "2362=DESK": "SelfMatchPreventionID(2362)",
    "1094=4": "PegPriceType(1094)",
    "211=0.01": "(211)",
    "388=0|389=0.05": "DiscretionInst(388)",
    "152=1000": "CashOrderQty(152)",
    "386=1|336=3": "TradingSessionID(336)",
    "555=2|600=ACME|600=BOLT": "NoLegs(555)",
    "231=10": "ContractMultiplier(231)",
    "223=4.5": "CouponRate(223)",
    "63=1": "(63)",
}


@pytest.mark.parametrize(("fields", "name"), REFUSED.items(), ids=REFUSED.values())
def test_an_instruction_that_we_cannot_honour_is_refused_by_name(server, a, fields, name):
    a.rest("resting", 1, 5, "1.00", symbol="BOLT")

    a.send("D", f"11=1|55=ACME|{BID}|{fields}")
    a.send("G", f"11=2|41=resting|55=BOLT|{BID}|{fields}")
    a.send("F", f"11=3|41=resting|55=BOLT|54=1|{fields}")

    order, replace, _ = a.expect_only("150=8|58=UNSUPPORTED", "35=9|58=UNSUPPORTED", "150=4")
    assert name in order[58]
    assert name in replace[58]


def test_a_strict_session_is_refused_the_same(connect):
    strict = connect("STRICT", FIX50)

    strict.order("1", 1, 5, "4.09", "1094=4", "ACME")

    assert "(1094)" in strict.expect("150=8|58=UNSUPPORTED")[58]


def test_crosses_quotes_and_mass_requests_refuse_by_name_too(server, b):
    sides = "552=2|54=1|11=x|38=1|204=0|54=2|11=y|38=1|204=0"
    b.send("s", f"548=1|549=1|550=0|{sides}|55=ACME|40=2|44=2|111=5")
    b.send("S", "117=q|55=ACME|132=2|134=7|537=0")
    b.send("q", "11=m|530=7|1301=XNYS")
    b.send("AF", "584=m|585=2|311=ACME|315=1")

    replies = b.expect_only("150=8", "150=8", "297=5", "531=0", "39=8")

    for reply, tag in zip(replies, (111, 111, 537, 1301, 315), strict=True):
        assert f"({tag})" in reply[58]


def test_what_has_no_effect_is_listed_for_the_session(server, b):
    b.rest("1", 1, 5, "2.00", "100=ARCX|5001=x|63=0|231=100.0|555=0|211=0.00", "ACME")
    b.order("2", 1, 5, "2.00", "1094=4", "ACME")
    b.expect("150=8")

    (row,) = server.get("/api/sessions")["items"]

    assert row["ignored_tags"] == [63, 100, 211, 231, 555, 5001]


def test_display_qty_is_the_size_that_shows(server, a):
    a.rest("1", 1, 900, "2.00", "1138=100", "ACME").check("111=100")
    a.send("V", "262=1|263=0|264=0|267=1|269=0|146=1|55=ACME")
    a.expect("35=W|271=100")

    a.order("2", 1, 900, "2.00", "1138=100|111=200", "ACME")

    a.expect("150=8|58=UNSUPPORTED")


@pytest.mark.parametrize("version", [FIX44, FIX50])
def test_an_orders_references_come_back_on_all_its_reports(server, a):
    references = "15=USD|77=O|526=basket-4|528=A|529=1|583=link"
    parties = "453=2|448=DESK|447=D|452=1|802=1|523=x|803=1|448=BOB|447=D|452=11"
    acknowledged = a.rest("1", 1, 5, "2.00", f"{references}|{parties}", "ACME")
    a.replace("2", "1", 1, 6, "2.00", "526=basket-5", "ACME")
    a.cancel("3", "2", symbol="ACME")

    reports = [acknowledged.check(references), *a.expect_only("150=5", "150=4")]

    assert all(parties in repr(report) for report in reports)
    reports[-1].check(references.replace("-4", "-5"))


def test_a_value_that_the_stock_dictionary_lacks_is_not_echoed(b):
    b.rest("1", 1, 5, "2.00", "77=Z|453=1|448=D|447=D|452=4000", "ACME").check("77=|448=D|452=")


def test_only_the_config_gives_identifiers(server):
    response = server.http.post("/api/instruments", json={"symbol": "NEW", "isin": "US1"})

    assert response.is_client_error
    assert "isin" in response.text


def test_fix_42_reports_have_last_shares_and_only_the_references_that_it_knows(connect):
    a = connect("A", FIX42)

    a.rest("1", 1, 5, "2.00", "15=USD|77=O|526=x|453=1|448=D|447=D|452=1", "ACME").check(
        "15=USD|77=O|526=|453=|32=0|31=0"
    )
    a.cancel("2", "1", symbol="ACME")

    a.expect("150=4|32=0|31=0")


@pytest.mark.parametrize("tag", [1, 115])
def test_mass_requests_cover_only_their_account_and_firm(a, tag):
    a.rest("east", 1, 1, "1.00", f"{tag}=EAST", "ACME")
    a.rest("west", 1, 1, "1.00", f"{tag}=WEST", "ACME")

    a.send("AF", f"584=s|585=7|{tag}=EAST")
    a.expect_only("11=east|39=0")
    a.send("q", f"11=m|530=7|{tag}=EAST")

    assert [reply[11] for reply in a.drain() if reply[35] == "8"] == ["east"]


def test_a_drop_copys_mass_status_covers_the_sessions_that_it_copies(connect, a, b):
    a.rest("1", 1, 1, "1.00", "1=FUND", "ACME")
    a.rest("2", 2, 1, "3.00", symbol="BOLT")
    b.rest("not copied", 1, 1, "1.00", symbol="ACME")
    copy = connect("COPY")

    copy.send("AF", "50=DESK|584=s|585=7")

    copy.expect_only("150=I|11=1|1=FUND|115=A|57=DESK|584=s|911=2|912=N", "11=2|115=A|912=Y")


def test_a_replace_may_leave_out_what_has_not_changed(a):
    a.rest("1", 1, 5, "2.00", symbol="ACME")

    a.send("G", "11=2|41=1|55=ACME|54=1|40=2|38=8")
    a.send("G", "11=3|41=2|55=ACME|54=1|40=2|44=2.5")

    a.expect_only("150=5|38=8|44=2.00", "150=5|38=8|44=2.50")


@pytest.mark.parametrize(
    ("name", "asked", "kept"),
    [("A", "18=6", "6"), ("BY THE BOOK", "18=6", ""), ("BY THE BOOK", "9303=P", "6")],
)
def test_a_session_can_have_a_replace_drop_its_exec_inst(launch, dial, name, asked, kept):
    config = '[[instruments]]\nsymbol = "XYZ"\nrulebook = "bzx"\n[[sessions]]\n'
    server = launch(config + 'comp_id = "BY THE BOOK"\nreplace_keeps_handling = false')
    server.operate("XYZ", "open")
    client = dial(server, name).logon()
    client.rest("1", 1, 5, "2.00", asked).check("18=6")

    client.replace("2", "1", 1, 4, "2.00")
    client.replace("3", "2", 1, 3, "2.00")

    client.expect_only(f"150=5|18={kept}", f"150=5|18={kept}")


def test_a_timestamp_may_have_twelve_decimal_places(a):
    fine = utc() + "000111222"
    a.send("D", f"11=1|55=ACME|{BID}|60={fine}")
    a.send("D", f"11=2|55=ACME|{BID}|59=6|126=20270105-15:00:00.123000111222", sent=fine)
    a.send("D", f"11=3|55=ACME|{BID}|60={fine}3")

    a.expect_only("150=0", "150=0|126=20270105-15:00:00.123", "35=3|371=60")


def test_a_list_by_symbol_that_names_none_has_every_instrument(b):
    b.send("x", "320=s|559=0")

    b.expect("35=y|560=0|393=5")


def test_a_subscription_to_reference_data_is_refused_at_the_start(b):
    b.send("x", "320=s|559=4|263=1")
    b.send("c", "320=d|321=3|263=1")

    b.expect_only("35=y|560=1", "35=d|323=5|58=UNSUPPORTED")
