"""A stock QuickFIX initiator provokes all that the exchange sends, and must reject none of it."""

import shutil

import pytest

from tests.clients.engine import rejects_from, traffic
from tests.clients.stock_quickfix import StockQuickFix, settings
from tests.support.client import FIX42, FIX44, FIX50, VERSIONS, utc
from tests.support.server import Server
from tests.support.stock import dictionary_path

CALL = "XYZ270115C00050000"
CONFIG = f"""
clock = {{ mode = "manual", start = 2027-01-04T08:00:00 }}
instruments = [
    {{ symbol = "XYZ" }},
    {{ symbol = "DAY", scheduled = true, previous_close = "10.00" }},
    {{ symbol = "{CALL}", tick = "0.05" }},
]
"""


@pytest.fixture(scope="module")
def exchange(tmp_path_factory):
    """Not the shared server, whose reset would disconnect an initiator that is slow to start."""
    server = Server(tmp_path_factory.mktemp("server"), CONFIG)
    yield server
    server.stop()


@pytest.fixture(scope="module", params=VERSIONS)
def initiator(request, exchange, tmp_path_factory):
    text = settings(exchange.port, "QF", request.param)
    client = StockQuickFix(tmp_path_factory.mktemp("quickfix"), text, "QF", request.param)
    try:
        client.logon().check(f"8={request.param}|34=1|49=FIXGW|56=QF|98=0|108=600")
        yield client
        client.logout()
    finally:
        client.close()


@pytest.fixture
def qf(initiator, exchange):
    exchange.post("/api/reset")
    yield initiator
    unread = initiator.drain()
    assert rejects_from(exchange, "QF") == []
    assert unread == []


@pytest.fixture
def other(exchange, dial):
    client = dial(exchange, "OTHER").logon("141=Y")
    yield client
    client.drain()
    client.logout()


def pick(client, fix42, fix44, fix50=None):
    return {FIX42: fix42, FIX44: fix44, FIX50: fix44 if fix50 is None else fix50}[client.version]


def call_in_parts(client):
    return f"55=XYZ|167=OPT|{pick(client, '200=202701|205=15', '541=20270115')}|201=1|202=50"


def entries(reply, *tags):
    return [tuple(entry.get(tag) for tag in tags) for entry in reply.entries(tags[0])]


def request_book(client, request_id, kind, instrument="55=XYZ"):
    types = "267=3|269=0|269=1|269=2"
    client.send("V", f"262={request_id}|{kind}|264=0|{types}|146=1|{instrument}")


def test_an_order_is_acknowledged_and_filled(qf, other):
    ack = qf.rest("a", 1, 100, "10.00", "1=ACCOUNT")
    ack.check("1=ACCOUNT|55=XYZ|54=1|38=100|44=10.00|151=100|14=0|60=20270104-13:00:00.000")
    other.rest("x", 2, 40, "9.99")
    other.order("y", 2, 60)
    same = f"35=8|11=a|37={ack[37]}|1=ACCOUNT|31=10.00|6=10.00|{pick(qf, '20=0', '20=|851=1')}"
    fills = [
        qf.expect(f"{same}|150={qf.partial}|39=1|32=40|14=40|151=60"),
        qf.expect(f"{same}|150={qf.fill}|39=2|32=60|14=100|151=0"),
    ]
    assert len({report[17] for report in [ack, *fills]}) == 3


def test_an_ioc_order_sweeps_two_prices_and_loses_its_remainder(qf, other):
    other.rest("x", 2, 10, "10.00")
    other.rest("y", 2, 10, "10.02")
    qf.rest("a", 1, 30, "10.05", "59=3")
    qf.expect(f"150={qf.partial}|39=1|32=10|31=10.00|151=20|{pick(qf, '851=', '851=2')}")
    qf.expect(f"150={qf.partial}|39=1|32=10|31=10.02|151=10|6=10.01")
    qf.expect("11=a|150=4|39=4|14=20|151=0|58=IOC_REMAINDER")


def test_an_option_named_by_its_parts_is_reported_that_way(qf, other):
    other.rest("x", 2, 5, "1.50", symbol=CALL)
    qf.send("D", f"11=a|{call_in_parts(qf)}|54=1|38=5|40=2|44=1.50|77=O|204=0|60={utc()}")
    qf.expect(f"11=a|150=0|{call_in_parts(qf)}")
    qf.expect(f"11=a|150={qf.fill}|39=2|32=5|31=1.50|{call_in_parts(qf)}")


def test_a_trading_day_with_both_auctions(qf, other, exchange):
    qf.rest("open", 1, 100, "10.05", "59=2", symbol="DAY")
    qf.rest("close", 1, 30, None, "40=5", symbol="DAY")
    qf.rest("day", 1, 10, "9.00", symbol="DAY")
    other.rest("x", 2, 60, "10.05", symbol="DAY")
    # LastLiquidityInd gained its value for an auction in FIX 5.0.
    auction = pick(qf, "851=", "851=", "851=4")

    exchange.post("/api/clock", set="09:30:00")
    qf.expect(f"11=open|150={qf.partial}|32=60|31=10.05|60=20270104-14:30:00.000|{auction}")
    qf.expect("11=open|150=4|39=4|14=60|151=0|58=AUCTION_REMAINDER")

    other.drain()
    other.rest("y", 2, 30, "10.10", symbol="DAY")
    exchange.post("/api/clock", set="16:00:00")
    qf.expect(f"11=close|150={qf.fill}|39=2|32=30|31=10.10|{auction}")
    qf.expect("11=day|150=C|39=C|151=0|58=EXPIRED|60=20270104-21:00:00.000")

    qf.order("late", 1, 10, "9.00", symbol="DAY")
    qf.expect("11=late|150=8|39=8|103=2|58=MARKET_CLOSED")


def test_an_order_expires_at_its_own_time(qf, exchange):
    qf.rest("a", 1, 10, "10.00", "59=6|126=20270104-13:01:00")
    exchange.post("/api/clock", advance=90)
    qf.expect("11=a|150=C|39=C|151=0|58=EXPIRED|60=20270104-13:01:00.000")


def test_replaces_cancels_and_their_rejects(qf, other):
    order = f"37={qf.rest('a', 1, 100, '10.00')[37]}"
    qf.replace("b", "a", 1, 80, "10.01")
    qf.expect(f"35=8|{order}|11=b|41=a|150=5|39={pick(qf, 5, 0)}|38=80|44=10.01|151=80")
    other.order("x", 2, 30)
    qf.expect(f"11=b|150={qf.partial}|32=30|31=10.01")
    qf.replace("c", "b", 1, 50, "10.01")
    qf.expect("11=c|41=b|150=5|39=1|38=50|14=30|151=20")

    qf.replace("stale", "a", 1, 60, "10.01")
    qf.expect(f"35=9|{order}|11=stale|41=a|39=1|434=2|58=SUPERSEDED")
    qf.replace("odd", "c", 1, 60, "10.005")
    qf.expect(f"35=9|11=odd|41=c|39=1|434=2|102={pick(qf, 2, 99, 18)}|58=OFF_TICK")
    qf.cancel("b", "c", extra="38=50")
    qf.expect(f"35=9|11=b|41=c|434=1|102={pick(qf, 2, 6)}|58=DUPLICATE_ORDER")

    qf.cancel("d", "c", extra="38=50")
    qf.expect(f"35=8|{order}|11=d|41=c|150=4|39=4|14=30|151=0")
    qf.cancel("e", "d", extra="38=50")
    qf.expect(f"35=9|{order}|11=e|41=d|39=4|434=1|102=0|58=TOO_LATE")
    qf.cancel("f", "nothing", extra="38=50")
    qf.expect("35=9|37=NONE|11=f|41=nothing|39=8|434=1|102=1|58=UNKNOWN_ORDER")


def test_order_rejects_give_a_reason_that_the_version_has(qf):
    for cl_ord_id, terms, code, reasons in [
        ("a", "55=NOPE|38=10|40=2|44=10", "UNKNOWN_SYMBOL", (1, 1)),
        ("b", "55=XYZ|167=OPT|201=1|38=10|40=2|44=1", "UNKNOWN_SYMBOL", (1, 1)),
        ("c", "55=XYZ|38=0|40=2|44=10", "BAD_QUANTITY", (0, 13)),
        ("d", "55=XYZ|38=10|40=2|44=10.001", "OFF_TICK", (0, 99, 18)),
        ("e", "55=XYZ|38=10|40=2|44=-1", "BAD_PRICE", (0, 99)),
        ("f", "55=XYZ|38=10|40=P", "UNSUPPORTED", (0, 11)),
        ("g", "55=XYZ|38=10|40=2|44=10|59=2", "ALREADY_OPEN", (4, 4)),
    ]:
        qf.send("D", f"11={cl_ord_id}|54=1|{terms}|60={utc()}")
        qf.expect(f"35=8|11={cl_ord_id}|150=8|39=8|151=0|58={code}|103={pick(qf, *reasons)}")


def test_a_duplicate_is_rejected_with_the_state_of_the_original(qf):
    """FIX 4.2's order state matrix D22: the client must not think that its live order is dead."""
    ack = qf.rest("a", 1, 10, "10.00")
    qf.order("a", 1, 20, "9.00")
    qf.expect(f"35=8|37={ack[37]}|11=a|150=8|39=0|38=10|151=10|103=6|58=DUPLICATE_ORDER")


def test_self_trade_prevention_restates_the_larger_order(qf):
    qf.rest("large", 1, 100, "10.00", "7928=D")
    qf.rest("small", 2, 30, "10.00", "7928=D")
    reports = {report[11]: report for report in qf.drain()}
    reports.pop("small").check("150=4|39=4|14=0|151=0|58=SELF_TRADE")
    reports.pop("large").check("150=D|39=0|378=5|14=0|151=70|58=SELF_TRADE")
    assert not reports


def test_order_status(qf, other):
    qf.rest("a", 1, 100, "10.00")
    other.order("x", 2, 25)
    qf.expect("11=a|39=1")
    qf.send("H", "11=a|55=XYZ|54=1")
    qf.expect(f"35=8|11=a|17=0|39=1|14=25|151=75|{pick(qf, '20=3|150=1', '150=I')}")
    qf.send("H", "11=nothing|55=XYZ|54=1")
    qf.expect(f"35=8|11=nothing|39=8|103=5|58=UNKNOWN_ORDER|{pick(qf, '20=3|150=8', '150=I')}")


def test_mass_status_and_mass_cancel(qf):
    qf.rest("a", 1, 10, "10.00")
    qf.rest("b", 2, 20, "1.50", symbol=CALL)
    qf.send("AF", "584=all|585=7")
    qf.expect(f"11=a|39=0|151=10|{pick(qf, '20=3', '150=I|584=all|911=2|912=N')}")
    qf.expect(f"11=b|39=0|151=20|{pick(qf, '20=3', '150=I|584=all|911=2|912=Y')}")

    qf.send("q", f"11=wrong|530=1|55=NOPE|60={utc()}")
    qf.expect(pick(qf, "35=j|372=q|379=wrong|380=2", "35=r|11=wrong|530=1|531=0|532=1"))
    qf.send("q", f"11=sweep|530=7|60={utc()}")
    replies = {reply[11]: reply for reply in qf.drain()}
    for cl_ord_id in "ab":
        replies.pop(cl_ord_id).check("35=8|150=4|39=4|151=0|58=MASS_CANCEL")
    if qf.version != FIX42:
        replies.pop("sweep").check("35=r|530=7|531=7|533=2")
    assert not replies

    qf.send("AF", "584=none|585=7")
    qf.expect(f"35=8|39=8|151=0|{pick(qf, '20=3', '150=I|584=none|911=0|912=Y')}")


def test_a_cross_fills_both_sides_or_neither(qf, other):
    def cross(name, price):
        sides = f"552=2|54=1|11={name}1|38=50|204=0|54=2|11={name}2|38=50|204=0"
        qf.send("s", f"548={name}|549=1|550=0|{sides}|55=XYZ|40=2|44={price}|60={utc()}")
        cross_id = pick(qf, "548=", f"548={name}")
        reports = [report.check(f"35=8|{cross_id}") for report in qf.drain()]
        return [[r for r in reports if r[11] == f"{name}{side}"] for side in (1, 2)]

    other.rest("x", 2, 10, "10.10")
    for side, (ack, fill) in enumerate(cross("inside", "10.05"), 1):
        ack.check(f"54={side}|150=0")
        fill.check(f"54={side}|150={qf.fill}|39=2|32=50|31=10.05")
    for ack, cancel in cross("outside", "10.20"):
        ack.check("150=0")
        cancel.check("150=4|39=4|14=0|58=CROSS_OUTSIDE_NBBO")


def test_a_quote_trades_and_is_cancelled(qf, other, exchange):
    answer = f"35={pick(qf, 'b', 'AI')}"
    qf.send("S", "117=crossed|55=XYZ|132=10.10|133=10.00|134=10|135=20")
    qf.expect(f"{answer}|117=crossed|297=5|58=BAD_QUOTE")
    qf.send("S", "117=q|55=XYZ|132=10.00|133=10.10|134=10|135=20")
    qf.expect(f"{answer}|117=q|297=0")
    other.order("x", 1, 5)
    qf.expect(f"35=8|11=q|54=2|150={qf.partial}|32=5|31=10.10|151=15")

    qf.send("Z", "117=wrong|298=1|295=1|55=NOPE")
    qf.expect("35=b|117=wrong|297=5|300=1|58=UNKNOWN_SYMBOL")
    qf.send("Z", "117=pull|298=1|295=1|55=XYZ")
    qf.expect_only("35=b|117=pull|297=0")
    assert exchange.instrument("XYZ")["orders"] == []


def test_a_mass_quote_lists_its_rejected_entries(qf, other):
    call, prices = call_in_parts(qf), "132=1.00|133=1.10|134=10|135=10"
    unlisted = call.replace("202=50", "202=55")
    quotes = f"295=2|299=good|{call}|{prices}|299=bad|{unlisted}|{prices}"
    qf.send("i", f"117=m|296=1|302=set|311=XYZ|304=2|{quotes}")
    qf.expect(f"35=b|117=m|297=0|296=1|302=set|295=1|299=bad|{unlisted}|368=1")
    other.order("x", 2, 10, symbol=CALL)
    qf.expect(f"35=8|11=m|54=1|150={qf.fill}|32=10|31=1.00|{call}")


@pytest.mark.parametrize("symbol", ["XYZ", CALL])
def test_market_data(qf, other, symbol):
    named = call_in_parts(qf) if symbol == CALL else "55=XYZ"
    request_book(qf, "empty", "263=0", named)
    qf.expect(f"35=W|262=empty|{named}|268=0")
    for cl_ord_id, side, size, price in [("x", 1, 10, 1), ("y", 1, 20, 2), ("z", 2, 30, 3)]:
        other.rest(cl_ord_id, side, size, price, symbol=symbol)
    bids = [("0", "2.00", "20"), ("0", "1.00", "10")]
    for request_id, update_type in [("full", 0), ("steps", 1)]:
        request_book(qf, request_id, f"263=1|265={update_type}", named)
        snapshot = qf.expect(f"35=W|262={request_id}|{named}")
        assert entries(snapshot, 269, 270, 271) == [*bids, ("1", "3.00", "30")]

    def updates():
        other.drain()
        full, steps = sorted(qf.drain(), key=lambda reply: reply[262])
        full.check(f"35=W|262=full|{named}")
        steps.check(f"35=X|262=steps|{named}")
        return entries(full, 269, 270, 271), sorted(entries(steps, 279, 269, 270, 271))

    other.order("take", 1, 5, symbol=symbol)
    full, steps = updates()
    assert full == [*bids, ("1", "3.00", "25"), ("2", "3.00", "5")]
    assert steps == [("0", "2", "3.00", "5"), ("1", "1", "3.00", "25")]
    other.cancel("pull", "z", 2, symbol=symbol)
    full, steps = updates()
    assert full == bids
    assert [step[:3] for step in steps] == [("2", "1", "3.00")]


def test_a_queuing_book_is_not_firm(qf, other):
    other.rest("x", 1, 10, "10.00", symbol="DAY")
    request_book(qf, "r", "263=0", "55=DAY")
    qf.expect("35=W|262=r|55=DAY|268=1|269=0|270=10.00|271=10|276=I")


def test_market_data_rejects(qf):
    request_book(qf, "unknown", "263=0", "55=NOPE")
    qf.expect("35=Y|262=unknown|281=0|58=UNKNOWN_SYMBOL")
    qf.send("V", "262=highs|263=0|264=0|267=1|269=7|146=1|55=XYZ")
    qf.expect("35=Y|262=highs|281=8")
    for reply in ["35=W|262=twice", "35=Y|262=twice|281=1"]:
        request_book(qf, "twice", "263=1|265=1")
        qf.expect(reply)


def test_security_status_follows_the_day(qf, exchange):
    qf.send("e", f"324=option|{call_in_parts(qf)}|263=0")
    qf.expect(f"35=f|324=option|{call_in_parts(qf)}|326=17")
    qf.send("e", "324=unknown|55=NOPE|263=0")
    qf.expect("35=f|324=unknown|55=NOPE|326=20")
    qf.send("e", "324=s|55=DAY|263=1")
    qf.expect(f"35=f|324=s|55=DAY|326={pick(qf, 14, 21)}")
    exchange.post("/api/clock", set="09:30:00")
    qf.expect("35=f|55=DAY|325=Y|326=17")
    exchange.operate("DAY", "halt")
    qf.expect("35=f|55=DAY|325=Y|326=2")
    exchange.post("/api/clock", set="16:00:00")
    qf.expect("35=f|55=DAY|325=Y|326=18")


def test_trading_session_status(qf, exchange):
    qf.send("g", "335=t|263=1")
    qf.expect("35=h|335=t|340=2")
    exchange.operate("XYZ", "halt")
    # Only DAY is left, and it has yet to open.
    qf.expect("35=h|325=Y|340=4")


def test_security_definitions(qf):
    qf.send("c", "320=stock|321=0|55=XYZ")
    qf.expect("35=d|320=stock|323=1|55=XYZ|167=CS")
    qf.send("c", f"320=option|321=0|{call_in_parts(qf)}")
    expiry = pick(qf, "200=202701|205=15", "541=20270115")
    assert float(qf.expect(f"35=d|320=option|323=1|55={CALL}|167=OPT|{expiry}|201=1")[202]) == 50
    qf.send("c", "320=unknown|321=0|55=NOPE")
    qf.expect("35=d|320=unknown|323=6|58=UNKNOWN_SYMBOL")
    qf.send("c", "320=all|321=3")
    assert sorted(d.check("35=d|320=all")[55] for d in qf.drain()) == ["DAY", "XYZ", CALL]


def test_security_lists(qf):
    qf.send("x", "320=unknown|559=0|55=NOPE")
    qf.expect(pick(qf, "35=j|372=x|380=3", "35=y|320=unknown|560=2"))
    if qf.version != FIX42:
        qf.send("x", "320=all|559=4")
        listed = qf.expect("35=y|320=all|560=0|393=3|893=Y|146=3")
        assert sorted(entries(listed, 55, 167)) == [("DAY", "CS"), ("XYZ", "CS"), (CALL, "OPT")]


def test_requests_that_cannot_be_served_are_rejected(qf, exchange):
    def last_number():
        return traffic(exchange, "QF", "in")[-1]["text"].split("|34=")[1].partition("|")[0]

    qf.send("K", f"66=list|60={utc()}")
    qf.expect("35=j|372=K|380=3|58=UNSUPPORTED_MESSAGE").check(f"45={last_number()}")
    qf.send("D", f"11=a|55=XYZ|38=10|40=1|60={utc()}")
    qf.expect("35=3|372=D|371=54|373=1").check(f"45={last_number()}")


def test_a_fill_missed_in_a_crash_comes_by_resend(qf, other):
    ack = qf.rest("a", 1, 100, "10.00")
    # QuickFIX stores a number only after its callback, so let a later message through first.
    qf.expect_only()
    qf.close()
    other.order("x", 2, 100)
    other.expect_only("150=0", "39=2")

    logon = qf.connect().logon().check("141=")
    # Before the fill, there may be a gap fill for the last heartbeat.
    while (fill := qf.expect("43=Y"))[35] == "4":
        fill.check("123=Y")
    fill.check(f"35=8|37={ack[37]}|11=a|150={qf.fill}|39=2|32=100|31=10.00")
    assert int(ack[34]) < int(fill[34]) < int(logon[34])
    assert fill[122] <= fill[52]
    assert all(reply[35] == "4" for reply in qf.drain())
    qf.rest("b", 1, 100, "10.00").check("43=")


def test_the_settings_in_the_banner_work_as_pasted(launch, tmp_path):
    server = launch()
    shutil.copy(dictionary_path("FIX44"), tmp_path)
    pasted = server.banner[server.banner.index("[DEFAULT]") :]
    client = StockQuickFix(tmp_path, pasted, "CLIENT", FIX44)
    try:
        client.logon().check("56=CLIENT|141=Y")
        client.rest("a", 1, 100, "0.01", symbol="NEW")
        client.logout()
    finally:
        client.close()
    assert rejects_from(server, "CLIENT") == []


def test_the_initiator_does_reject_what_its_dictionary_lacks(server, connect, tmp_path):
    """Were its validation off, the tests above would prove little."""
    connect("B").rest("x", 2, 10, "10.00")
    client = StockQuickFix(tmp_path, settings(server.port, "EXT", FIX44), "EXT", FIX44)
    try:
        client.logon()
        client.order("a", 1, 10)
        with pytest.raises(AssertionError, match=r"rejected a message.*\|371=9(690|730)\|"):
            client.drain()
    finally:
        client.close()
