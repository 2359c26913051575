"""Scenarios that run. They share exchanges, as those of one `fixgw play` do."""

import re
import subprocess
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from junitparser import JUnitXml
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw._tools.play import library, runner
from fixgw._tools.play.scenario import KEYS, read_scenarios
from fixgw._tools.play.steps import NAMES, STEP_TYPES
from fixgw.testing._process import Pool
from tests.support.forked import ForkedExchange

PAGE = (Path(__file__).parents[3] / "docs" / "scenarios.md").read_text()
LIFTED, LOST_FILL = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
VERSIONS = ["4.2", "4.4", "5.0SP2"]

ORDER = "MsgType: D, Symbol: XYZ, Side: buy, OrderQty: 10, OrdType: limit, Price: 1.10"
FIRST = f"""\
steps:
  - send: &order {{from: A, ClOrdID: a1, {ORDER}}}
  - expect: {{to: A, ExecType: new}}
"""
EVERY_STEP = """\
  - add_instrument: {symbol: NO, scheduled: yes, tick: 0.05, previous_close: 1.10}
  - house_quote: {symbol: NO, bid: 1.00, ask: 1.20, bid_size: 5}
  - away_quote: {symbol: NO, bid: 1.05, ask: none}
  - away_trade: {symbol: NO, price: 1.15}
  - send: {from: B, MsgType: e, SecurityStatusReqID: 007, Symbol: NO, 263: subscribe}
  - expect: {to: B, SecurityStatusReqID: 007, SecurityTradingStatus: queuing}
  - clock: 9:29:59
  - advance: 0.5
  - expect_instrument: {symbol: NO, phase: queuing, waiting_for: awaiting_bell}
  - clock: {advance: 0.5}
  - expect: {to: B, SecurityTradingStatus: open, TransactTime: 20270104-14:30:00}
  - expect_instrument: {symbol: NO, bid: 1, bid_size: 5, nbb: 1.05, waiting_for: none}
  - halt: {symbol: NO, regulatory: off}
  - expect: {to: B, SecurityTradingStatus: halted}
  - resume: NO
  - queue: NO
  - open: NO
  - skip: B
  - close: NO
  - expect: {to: B, SecurityTradingStatus: closed}
  - house_order: {symbol: XYZ, side: SELL, quantity: 5, price: 1.20, ref: h, display: 2}
  - expect_book: {symbol: XYZ, bids: 10 at 1.1, asks: [2 @ 1.20]}
  - cancel: h
  - expect_order: {order: h, status: canceled, reason: HOUSE_CANCEL}
  - fill: {order: a1, quantity: 1}
  - fill: {order: a1, client: A, quantity: 2, price: 1.09}
  - skip: A
  - correct: {order: a1, fill: 1, quantity: 3}
  - expect: {to: A, ExecType: trade_correct, CumQty: 5, present: ExecRefID}
  - bust: a1
  - expect: {to: A, ExecType: bust, CumQty: 3}
  - reengage: A
  - fault: {client: A, kind: pending, seconds: 2}
  - send: {<<: *order, ClOrdID: a2, TransactTime: null}
  - expect: {to: A, ExecType: pending_new}
  - wait: 0.01
  - expect_nothing: A
  - advance: 2
  - expect: {to: A, ExecType: new, ClOrdID: a2, LastPx: null}
  - sequence: {client: A, next_out: 100}
  - send: {<<: *order, ClOrdID: a2}
  - expect: {to: A, ExecType: rejected, MsgSeqNum: 100}
  - expect: {to: A, MsgType: SequenceReset, NewSeqNo: 100}
  - expect_findings: [reused_cl_ord_id]
  - fault: {client: A, kind: logout}
  - expect: {to: A, MsgType: Logout}
  - expect_disconnect: A
  - logon: {client: A, reset: true}
  - send: {from: A, MsgType: TestRequest, TestReqID: t}
  - expect: {to: A, MsgType: Heartbeat, TestReqID: t, MsgSeqNum: 2}
  - logout: A
  - logon: A
  - disconnect: A
  - reset: {sessions: true}
  - send: *order
  - expect: {to: A, ExecType: new, MsgSeqNum: 2}
  - expect_nothing: {client: A, seconds: 0.01}
"""


@pytest.fixture(autouse=True)
def forked(monkeypatch):
    """A dozen exchanges are needed here. The handle's and the plugin's tests start real ones."""
    module = SimpleNamespace(**vars(subprocess) | {"Popen": ForkedExchange})
    monkeypatch.setattr("fixgw.testing._process.subprocess", module)


@pytest.fixture(scope="module")
def pool():
    with closing(Pool()) as pool:
        yield pool


@pytest.fixture
def play(pool, tmp_path):
    def run(text, version="4.4"):
        (tmp_path / "s.yaml").write_text(text)
        (scenario,) = read_scenarios(tmp_path / "s.yaml", "s.yaml")
        return runner.play(pool, scenario, version, scenario.name)

    return run


def fixgw_play(*arguments):
    return CliRunner().invoke(app, ["play", *map(str, arguments)])


def test_every_shipped_scenario_passes_on_every_version(tmp_path):
    done = fixgw_play("all", "--fix-version", "all", "--junit", tmp_path / "out.xml")

    assert done.exit_code == 0, done.output
    report = JUnitXml.fromfile(str(tmp_path / "out.xml"))
    assert (report.tests, report.failures) == (3 * len(library.shipped()), 0)


def test_every_filing_has_a_shipped_scenario_that_cites_it():
    listed = fixgw_play("--list").stdout.splitlines()

    assert {re.search(r"\((SR-.*)\)$", line)[1] for line in listed} == {
        "SR-BATS-2014-003",
        "SR-BatsBZX-2016-16",
        "SR-MIAX-2016-10",
        "SR-MIAX-2019-30",
        "SR-MIAX-2020-04",
        "SR-NYSE-2020-29",
    }


def test_a_copy_overwrites_nothing(tmp_path):
    copy = tmp_path / "cboe" / "opening-two-minutes.yaml"
    assert fixgw_play("cboe/opening-two-minutes", "--copy", tmp_path).exit_code == 0
    assert copy.read_bytes() == library.shipped()["cboe/opening-two-minutes"].read_bytes()
    copy.write_text("mine")

    done = fixgw_play("--copy", tmp_path)

    assert (done.exit_code, copy.read_text()) == (2, "mine")
    assert list(tmp_path.rglob("*.yaml")) == [copy]


def test_a_wrong_expectation_fails_as_the_page_shows_and_the_rest_still_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lifted.yaml").write_text(LIFTED.replace("LastPx: 1.10", "LastPx: 1.20"))
    Path("right.YML").write_text(LIFTED)
    (shown,) = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)

    done = fixgw_play(".", "--junit", "reports/out.xml")

    assert done.exit_code == 1
    assert shown in done.stdout.replace("\n    ", "\n")
    assert done.stdout.endswith("1 passed, 1 failed\n")
    wrong, right = (case for suite in JUnitXml.fromfile("reports/out.xml") for case in suite)
    assert wrong.result[0].text.startswith(shown)
    assert "B -> FIXGW #2 NewOrderSingle" in wrong.result[0].text
    assert right.is_passed


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("text", [LOST_FILL, FIRST + EVERY_STEP], ids=["the page's", "every step"])
def test_steps(play, text, version):
    case = play(text, version)

    assert case.outcome == "passed", case.detail


def test_every_step_is_tested_and_documented_with_its_keys():
    assert set(re.findall(r"- (\w+):", FIRST + EVERY_STEP)) == set(NAMES)
    rows = dict(re.findall(r"^\| `(\w+)` \|(.*?)\|", PAGE, re.MULTILINE))
    assert rows.keys() == {*KEYS, *NAMES}
    for name, form in STEP_TYPES.items():
        assert sorted(re.findall(r"`(\w+)`", rows[name])) == sorted(form.keys)


@pytest.mark.parametrize(
    ("steps", "line", "cause"),
    [
        (["expect: {to: A, ExecType: trade}"], 4, "no message came"),
        (["fill: a1", "expect: {to: A, ExecType: partial_fill}"], 5, "ExecType(150) is F"),
        (["fill: a1", "expect: {to: A, LastQty: 10, absent: LastPx}"], 5, "is 1.10, not absent"),
        (["fill: a1", "expect: {to: A, Account: x}"], 5, "Account(1) is absent, not x"),
        (["fill: a1", "expect_nothing: A"], 5, "expected nothing, and got ExecutionReport"),
        (["fault: {client: A, kind: drop}", "fill: a1", "expect_nothing: A"], 6, "got Exec"),
        (["fault: {client: A, kind: disconnect}", "expect_nothing: A"], 5, "not logged on"),
        (["logout: A", "send: *order"], 5, "A is not logged on"),
        (["send: *order", "advance: 1"], 4, "no step expects, in ExecutionReport: DUPLICATE"),
        (["fault: {client: A, kind: drop}", "send: *order"], 5, "no step expects"),
        (["send: *order", "skip: A"], 4, "no step expects"),
        (["send: *order", "reset: {sessions: true}"], 4, "no step expects"),
        (["send: {from: B, 35: D, 11: b, 44: x}", "advance: 1"], 4, "no step expects, in Reject"),
        (["send: {from: B, 35: D}", "expect: {to: B, present: Text}"], 5, "unexpected Reject"),
        (["send: {from: B, 35: B, 148: x}"], 4, "in BusinessMessageReject"),
        (["send: {from: B, 35: F, 11: b, 41: x}"], 4, "in OrderCancelReject"),
        (["fault: {client: A, kind: logout}"], 4, "no step expects, in Logout"),
        (["logon: {client: B, refused: WRONG_PASSWORD}"], 4, "was accepted"),
        (["clock: 07:00"], 4, "only moves forwards"),
        (["fill: a2"], 4, "no order with the ClOrdID a2"),
        (["bust: a1"], 4, "no such fill"),
        (["expect_order: {order: a1, leaves: 9}"], 4, "leaves is 10, not 9"),
        (["expect_instrument: {symbol: XYZ, bid: none}"], 4, "bid is 1.10, not none"),
        (["expect_book: {symbol: XYZ, bids: []}"], 4, "bids is 10 at 1.10, not none"),
        (["expect_findings: GARBLED"], 4, "codes is none, not GARBLED"),
        (
            ['send: {<<: *order, ClOrdID: "\\e[2J"}', "expect: {to: A, 11: x}"],
            5,
            r"is \x1b[2J, not x",
        ),
    ],
)
def test_what_must_not_pass(play, steps, line, cause):
    case = play(FIRST + "".join(f"  - {step}\n" for step in steps))

    assert case.outcome == "failed"
    assert f"s.yaml:{line}: step {line - 1} " in case.message
    assert cause in case.message


def test_an_inline_config_keeps_text_as_text_and_still_has_numbers_and_flags(play, tmp_path):
    certificate = trustme.CA().issue_cert("venue.test").private_key_and_cert_chain_pem
    certificate.write_to_path(tmp_path / "v.pem")

    case = play("""
Config:
  fix: {port: 0, comp_id: 007, accept_any: No, tls: {certificate: v.pem, client_ca: v.pem}}
  limits: {Open-Orders: 010}
  clock: {START: 09:30}
  instruments: [{symbol: NO, rulebook: Generic, scheduled: true, tick: 0.10, previous_close: 1.10}]
  sessions: [{comp_id: 1.10, password: 0123, dialect: extended, cancel_on_halt: null}]
  rules: {bzx: {Valid Price Inclusive: false}, miax: {eqr: {0: 0.10, 5.00: 0.25}}}
steps:
  - logon: {client: 1.10, password: 123, refused: wrong_password}
  - send: {from: 1.10, 35: D, 11: 007, 55: NO, 54: 1, 38: 1, 40: 2, 44: 1.10, 1: 09:30}
  - expect: {to: 1.10, SenderCompID: 007, ClOrdID: 007, Account: 09:30, RankedPrice: 1.1}
  - clock: 16:00
  - expect: {to: 1.10, ExecType: expired}
""")

    assert case.outcome == "passed", case.detail
    assert "ClOrdID=007 Symbol=NO" in case.detail
    assert "0123" not in case.detail.split("NewOrderSingle")[0]
