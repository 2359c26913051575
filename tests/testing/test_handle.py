"""The handle, through the fixture. The client under test is the tests' own, on simplefix."""

import re
import threading
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from typing import get_args

import pytest
import trustme

from fixgw._actions.table import FaultKind
from fixgw._server.session.faults import Kind
from fixgw.testing import BadConfig, Client, Exchange, ExchangeError, Refused, Unmet
from fixgw.testing._child import _for_testing
from fixgw_config import load
from tests.support.client import FIX42, VERSIONS
from tests.support.client import Client as Theirs

ORDER = {"Symbol": "XYZ", "Side": "buy", "OrderQty": 10, "OrdType": "limit", "Price": 1.10}


@pytest.fixture
def theirs(fixgw):
    client = Theirs(fixgw.port, "A").logon()
    yield client
    client.close()


def failure(call, *arguments, **keywords):
    with pytest.raises(Unmet) as raised:
        call(*arguments, **keywords)
    return str(raised.value)


@pytest.mark.parametrize("again", range(2))
def test_each_test_has_a_fresh_exchange(fixgw, again):
    assert fixgw.now == datetime(2027, 1, 4, 13, tzinfo=UTC)
    assert fixgw.call("GET", "/api/instruments") == fixgw.sessions() == fixgw.messages() == []
    assert fixgw.log == ""

    client = Theirs(fixgw.port, "A", target=fixgw.comp_id).logon()
    client.rest("1", 1, 10, "1.00", symbol="NEW").check("34=2|37=1")
    fixgw.advance(60)
    fixgw.fault("A", "reject")
    client.close()


def test_a_wait_takes_each_message_once_whenever_it_came(fixgw, theirs):
    theirs.rest("1", 1, 10, "1.10")
    theirs.rest("2", 1, 10, "1.1000")
    late = threading.Timer(0.05, theirs.order, ["3", 1, 10, "01.1"])
    late.start()

    taken = [fixgw.wait_from_client("NewOrderSingle", Price=1.1, timeout=60) for _ in range(3)]

    assert [(m["ClOrdID"], m[44], m.session) for m in taken] == [
        ("1", "1.10", "A"),
        ("2", "1.1000", "A"),
        ("3", "01.1", "A"),
    ]
    assert "an earlier wait took it" in failure(fixgw.wait_from_client, "D", timeout=0)
    late.join()


def test_a_failed_wait_shows_the_nearest_miss_and_the_conversation(fixgw, theirs):
    theirs.rest("near", 1, 10, "1.10")
    theirs.rest("far", 2, 5, "1.30")

    text = failure(fixgw.wait_from_client, "D", Side="buy", OrderQty=10, Price="1.20", timeout=0)

    miss, conversation = text.split("The conversation:")
    assert "ClOrdID=near" in miss
    assert re.findall(r"^  ! (.*)", miss, re.MULTILINE) == [
        "Price(44)     1.20                1.10"
    ]
    assert "A -> FIXGW #3 NewOrderSingle ClOrdID=far Symbol=XYZ Side=2(SELL)" in conversation


@pytest.mark.parametrize(
    ("fields", "matches"),
    [
        ({"cl_ord_id": "007", 38: Decimal("10.0"), "TimeInForce": "GTC"}, True),
        ({"ClOrdID": 7}, False),
        ({"ExecInst": "not_held post_only"}, True),
        ({"ExecInst": "post_only"}, False),
        ({"Account": None, "Text": ...}, True),
        ({"Account": ...}, False),
        ({"Text": None}, False),
        ({"Text": re.compile("f\xe9"), "Price": lambda price: Decimal(price) < 2}, True),
        ({"Text": "caf\xe9"}, True),
        ({"PartyID": "Q"}, True),
        ({"NoPartyIDs": [{"PartyID": "P"}, {"PartyRole": "client_id"}]}, True),
        ({"NoPartyIDs": [{"PartyID": "Q"}, {"PartyID": "P"}]}, False),
        ({"NoPartyIDs": [{"PartyID": "P"}]}, False),
        ({"ExpireTime": datetime(2027, 1, 5, 12, tzinfo=UTC)}, True),
    ],
)
def test_how_fields_are_compared(fixgw, theirs, fields, matches):
    extra = "59=1|18=6 1|58=caf\xe9|126=20270105-12:00:00|453=2|448=P|452=1|448=Q|452=3"
    theirs.order("007", 1, 10, "1.10", extra)
    theirs.drain()

    if matches:
        message = fixgw.wait_from_client("D", fields, timeout=0)
        assert [entry["PartyID"] for entry in message.entries("NoPartyIDs")] == ["P", "Q"]
    else:
        assert "  ! " in failure(fixgw.wait_from_client, "D", fields, timeout=0)


@pytest.mark.parametrize(
    ("fields", "remedy"),
    [
        ({"ClOrdId2": 1}, "did you mean 'ClOrdID'"),
        ({"Side": "biy"}, "did you mean 'buy'"),
        ({"MsgType": "NewOrder"}, "did you mean 'NewOrder"),
        ({"Price": "1,10"}, "decimal point"),
        ({"Side": ["buy"]}, "not a repeating group"),
    ],
)
def test_a_slip_in_a_description_cannot_pass_for_silence(fixgw, fields, remedy):
    with pytest.raises(ValueError, match=remedy):
        fixgw.expect_none_from_client(fields, seconds=0)


def test_silence_counts_what_no_wait_has_taken(fixgw, theirs):
    theirs.rest("1", 1, 10, "1.10")

    assert "forget_messages" in failure(fixgw.expect_none_from_client, "D", seconds=0)
    theirs.rest("2", 1, 10, "1.10")
    fixgw.forget_messages()
    fixgw.expect_none_from_client("D", seconds=0.01)
    assert "forget_messages" in failure(fixgw.wait_from_client, ClOrdID="2", timeout=0)


def test_the_handles_own_client_is_not_taken_for_the_one_under_test(fixgw):
    fixgw.client("MINE").send("D", ORDER, ClOrdID="1")

    assert "did not log on" in failure(fixgw.wait_logon, timeout=0)
    assert "pass session='MINE'" in failure(fixgw.wait_from_client, "D", timeout=0)
    assert fixgw.wait_from_client("D", session="MINE", timeout=0)["ClOrdID"] == "1"
    assert "session='MINE'" in failure(fixgw.expect_none_from_client, "D", seconds=0)


def test_a_client_that_was_never_there_cannot_pass_for_a_good_one(fixgw, theirs):
    assert "AA has never" in failure(fixgw.expect_none_from_client, "D", session="AA", seconds=0)
    with pytest.raises(Refused, match="no session has logged on as AA"):
        fixgw.findings("AA")

    assert fixgw.findings("A") == []
    fixgw.expect_none_from_client("D", session="A", seconds=0)
    fixgw.expect_none_from_client("Logon", session="AA", seconds=0)


def test_logon_logout_and_disconnect(fixgw, theirs):
    assert fixgw.wait_logon() == "A"
    assert "still logged on" in failure(fixgw.wait_disconnect, "A", timeout=0)
    assert "never logged on" in failure(fixgw.wait_disconnect, "a", timeout=0)

    theirs.logout()
    assert fixgw.wait_logout().session == "A"
    fixgw.wait_disconnect("A")

    theirs.connect().send_logon(number=1)
    theirs.expect("35=5")
    assert re.search("Refused, from A: .*MsgSeqNum", failure(fixgw.wait_logon, timeout=0))
    assert [finding.code for finding in fixgw.findings("A")] == ["SEQUENCE_TOO_LOW"]


def test_waits_outlast_a_reset_that_is_not_the_handles(fixgw, theirs):
    theirs.rest("1", 1, 10, "1.10")
    fixgw.wait_from_client("D")

    for name in "23":
        fixgw.call("POST", "/api/reset", {})
        theirs.rest(name, 1, 10, "1.10")
        assert fixgw.wait_from_client("D", timeout=0)[11] == name


@pytest.mark.parametrize("version", VERSIONS)
def test_the_house_and_names_that_fit_every_version(fixgw, version):
    client = Theirs(fixgw.port, "A", version).logon()
    client.rest("1", 1, 10, "1.10")
    order = fixgw.wait_from_client("NewOrderSingle")

    trade = fixgw.fill(order, 4, 1.05)
    first = fixgw.wait_to_client(ExecType="partial_fill", LastQty=4, LastPx="1.050")
    assert fixgw.correct(first, price=Decimal("1.04")).price == Decimal("1.04")
    assert fixgw.bust(trade).busted
    fixgw.house_order("XYZ", "sell", 6)

    fixgw.wait_to_client(ExecType="trade_correct", LastPx=1.04)
    fixgw.wait_to_client(ExecType="trade_cancel", CumQty=0)
    assert fixgw.wait_to_client(ExecType="trade")[150] == ("2" if version == FIX42 else "F")
    failure(fixgw.wait_to_client, ExecType="trade", timeout=0)
    found = fixgw.order("1")
    assert (found.status, found.filled, found.average_price) == ("filled", 6, Decimal("1.10"))
    assert [(t.quantity, t.busted) for t in fixgw.trades("XYZ")] == [(4, True), (6, False)]
    client.close()


def test_the_clock_phases_and_the_away_market(fixgw):
    symbol = "BRK/B 1?"
    fixgw.add_instrument(symbol, scheduled=True, tick=0.05, previous_close="10")
    bid, ask = fixgw.house_quote(symbol, 9.90, "10.10", bid_size=5)
    fixgw.away_quote(symbol, ask=Decimal("10.05"))
    fixgw.away_trade(symbol, 10)
    phases = []
    for change in (
        lambda: fixgw.set_clock(time(9, 29, 59)),
        lambda: fixgw.advance(timedelta(seconds=1)),
        *(lambda f=f: f(symbol) for f in (fixgw.halt, fixgw.resume, fixgw.queue, fixgw.open)),
    ):
        change()
        phases.append(fixgw.instrument(symbol).phase)

    assert phases == ["queuing", "open", "halted", "open", "queuing", "open"]
    shown = fixgw.instrument(symbol)
    assert (shown.nbb, shown.nbo, shown.bid_size) == (Decimal("9.9"), Decimal("10.05"), 5)
    assert fixgw.cancel(ask).reason.startswith("HOUSE_CANCEL")
    assert [order.order_id for order in fixgw.instrument(symbol).orders] == [bid.order_id]
    with pytest.raises(Refused, match="forwards") as raised:
        fixgw.set_clock("09:00")
    assert raised.value.code == "BAD_TIME"


def test_every_fault_can_be_named():
    assert get_args(FaultKind) == tuple(Kind)


@pytest.mark.parametrize("kind", ["drop", "garble", "duplicate", "fragment", "delay"])
def test_the_built_in_client_gets_each_report_once_and_in_order(fixgw, kind):
    client = fixgw.client("A")
    fixgw.fault("A", kind, seconds=0.05)

    for name in "12":
        client.send("D", ORDER, ClOrdID=name)

    assert [message[11] for message in client.drain()] == ["1", "2"]
    assert fixgw.findings() == []


def test_the_built_in_client_resends_and_resumes(fixgw):
    with Client(fixgw.host, fixgw.port, "A", version="5.0SP2", timeout=60) as client:
        client.send("D", ORDER, ClOrdID="1")
        client.expect(ExecType="new")
        fixgw.set_sequence("A", next_in=2)
        client.send("D", ORDER, ClOrdID="2")
        client.expect(ClOrdID="1", ExecType="order_status")
        client.expect(ClOrdID="2", ExecType="new")
        client.logout()
        with pytest.raises(ExchangeError, match="not logged on"):
            client.send("D", ORDER, ClOrdID="3")
        fixgw.fill(fixgw.order("2", "A"))

        client.logon().expect(ClOrdID="2", ExecType="fill", PossDupFlag=True)
        client.expect_nothing()
    assert fixgw.findings() == []


def test_a_finding_has_its_remedy_under_both_names(fixgw):
    client = fixgw.client("A")
    for _ in range(2):
        client.send("D", ORDER, ClOrdID="1")

    (finding,) = fixgw.findings()

    assert "ClOrdID(11)" in finding.remedy
    assert finding.mend == finding.remedy


def test_a_reject_satisfies_only_an_expectation_that_names_it(fixgw):
    client = fixgw.client()
    for _ in range(2):
        client.send("D", ORDER, {"ClOrdID": "1", 110: "1,5"})

    assert "expected nothing, and got Reject" in failure(client.expect_nothing)
    assert "unexpected Reject" in failure(client.expect, RefTagID=110)
    client.expect("Reject", RefTagID=110)


def test_a_config_with_ports_secrets_tls_and_a_real_clock(tmp_path, fixgw):
    path = tmp_path / "a config.toml"
    trustme.CA().issue_cert("venue.test").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "v.pem"
    )
    path.write_text(f"""
        fix = {{port = {fixgw.port}, comp_id = "VENUE", tls = {{certificate = "v.pem"}}}}
        control = {{host = "localhost", port = 1, token = "t0ken"}}
        clock = {{mode = "real"}}
        market = {{auto_list = false}}
        sessions = [{{comp_id = "A", password = "hunter2", validation = "strict"}}]
    """)

    with Exchange.start(path) as exchange:
        assert exchange.control_url.startswith("http://127.0.0.1:")
        assert abs(exchange.now - datetime.now(UTC)) < timedelta(minutes=2)
        with pytest.raises(Refused, match="WRONG_PASSWORD"):
            exchange.client("A", password="hunter3")
        with pytest.raises(ExchangeError, match="does the port use TLS"):
            Client(exchange.host, exchange.port, "A").logon()
        for version in ("4.2", "4.4"):
            client = exchange.client("A", version=version)
            client.send("D", ORDER, ClOrdID="1")
            client.expect(SenderCompID="VENUE", Text="UNKNOWN_SYMBOL")
        assert "hunter" not in exchange.conversation() + exchange.log + repr(exchange)

        with pytest.raises(Refused, match="token"):
            Exchange.attach(exchange.control_url)
        with Exchange.attach(exchange.control_url, "t0ken") as other:
            assert "came before" in failure(other.wait_from_client, "D", timeout=0)
        assert exchange.client("A", version="5.0SP2").logged_on

    with pytest.raises(ExchangeError, match="has been stopped"):
        exchange.halt("XYZ")
    with pytest.raises(ExchangeError, match="no exchange answers"):
        Exchange.attach(exchange.control_url)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({}, ("manual", False, True)),
        ("sandbox", ("manual", False, True)),
        ("bzx", ("manual", False, True)),
        ({"clock": {"speed": 60}}, ("real", False, True)),
        ({"market": {"simulate": True, "auto_list": False}}, ("manual", True, False)),
    ],
)
def test_nothing_moves_by_itself_unless_the_users_own_config_says_so(source, expected):
    order = {"host": "127.0.0.1", "tls": True}

    config = _for_testing(load(source), order, is_preset=isinstance(source, str))

    assert (config.clock.mode, config.market.simulate, config.market.auto_list) == expected


@pytest.mark.parametrize(("config", "cause"), [("bxz", "did you mean 'bzx'"), (5, "of type int")])
def test_a_bad_config_gives_its_cause(config, cause):
    with pytest.raises(BadConfig, match=cause):
        Exchange.start(config)


def test_an_order_is_its_firms_latest_with_that_id(fixgw, theirs):
    theirs.order("1", 1, 5, "1.00", "115=OAK|59=3")
    theirs.drain()
    fixgw.call("POST", "/api/clock", {"advance": 86_400})
    oak = theirs.rest("1", 1, 5, "1.00", "115=OAK")[37]
    assert fixgw.order("1").order_id == oak

    elm = theirs.rest("1", 1, 5, "1.00", "115=ELM")[37]

    assert fixgw.order("1", firm="ELM").order_id == elm
    with pytest.raises(Refused, match=r"A for OAK .*, A for ELM"):
        fixgw.order("1")
