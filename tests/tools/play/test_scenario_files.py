"""Reading scenarios: as people save them, and with their slips. No exchange is started."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from junitparser import JUnitXml
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw._fix.versions import FIX44
from fixgw._tools.play.scenario import Invalid, read_scenarios
from fixgw.testing._compose import compose
from fixgw_config import load

PLAIN = """\
name: Caf\xe9 \u20ac
config:
  instruments:
    - symbol: NO
      scheduled: true
      tick: 0.10
steps:
  - clock: 09:30
  - send:
      from: A
      MsgType: NewOrderSingle
      ClOrdID: 007
      Symbol: NO
      Side: sell_short
      Price: 1.10
      Text: "a\tb \xe9"
  - expect: {to: A, ExecType: new}
"""
EXPECT = "  - expect: {to: A, ExecType: new}\n"
SEND = "  - send: {from: A, MsgType: D, %s}\n"


def read(folder, data):
    (folder / "s.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_scenarios(folder / "s.yaml", "s.yaml")


def recased(text):
    for word in ["config", "instruments", "scheduled", "true", "steps", "clock", "send", "from"]:
        text = text.replace(word, word.title())
    for word in ["MsgType", "NewOrderSingle", "ClOrdID", "sell_short", "ExecType", "new"]:
        text = text.replace(word, word.upper())
    return text


SAVED = {
    **{name: PLAIN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
    "crlf": PLAIN.replace("\n", "\r\n"),
    "a tab for two spaces": PLAIN.replace("  ", "\t").replace("- s", "-\ts"),
    "a tab for four": PLAIN.replace("    ", "\t"),
    "tabs after colons": PLAIN.replace(": ", ":\t"),
    "stray spaces": PLAIN.replace("\n", " \t\n\n").replace(": ", " :   "),
    "no-break spaces": PLAIN.replace("  ", "\xa0\xa0").replace(": ", ":\xa0"),
    "letter case": recased(PLAIN),
    "quoted": PLAIN.replace("09:30", '"09:30"').replace("007", "'007'").replace("true", '"yes"'),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_means_the_same_however_it_was_saved(form, tmp_path):
    (scenario,) = read(tmp_path, SAVED[form])

    clock, send, expect = scenario.steps
    assert scenario.name == "Caf\xe9 \u20ac"
    assert clock.keys == {"set": "09:30"}
    assert compose(send.keys["fields"], FIX44, "now") == (
        "D",
        [
            ("11", "007"),
            ("55", "NO"),
            ("54", "5"),
            ("44", "1.10"),
            ("58", "a\tb \xe9"),
            ("60", "now"),
        ],
    )
    assert str(expect.keys["pattern"]) == "ExecType(150)=0 (NEW)"
    (instrument,) = load(json.loads(scenario.launch.request)["config"]).instruments
    assert (instrument.symbol, instrument.scheduled, instrument.tick) == ("NO", True, 1_000)


def test_groups_go_in_the_dictionarys_order_and_header_fields_first(tmp_path):
    fields = "NoPartyIDs: [{PartyRole: 1, PartyID: P}, {448: Q}], SenderSubID: S, 60: null"
    (scenario,) = read(tmp_path, "steps:\n" + SEND % fields + EXPECT)

    assert compose(scenario.steps[0].keys["fields"], FIX44, "now")[1] == [
        ("50", "S"),
        ("453", "2"),
        ("448", "P"),
        ("452", "1"),
        ("448", "Q"),
    ]


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("hlat: XYZ", "there is no step 'hlat'; did you mean 'halt'?"),
        ("halt", "halt needs a colon"),
        ("halt:XYZ", "put a space after the colon"),
        ("halt:", "halt needs symbol"),
        ("", "this step is empty"),
        ("halt: {symbol: XYZ, regulatry: no}", "did you mean 'regulatory'?"),
        ("halt: {symbol: XYZ, regulatory: maybe}", "'maybe' is not true or false"),
        ("halt: [XYZ]", "one value"),
        ("{halt: XYZ, resume: XYZ}", "put a dash before it"),
        ("expect:", "should be a mapping"),
        ("expect: {}", "names its client with `to`"),
        ("expect: {to: A}", "expect needs a field"),
        ("expect: {to: A, absent: Text}", "expect needs a field"),
        ("expect: {to: A, LastPx: }", "'LastPx' has no value"),
        ("expect: {to: A, LastPx: 1, LastPx: 2}", "LastPx is given twice"),
        ("expect: {to: A, LastPx: 1, 31: 2}", "LastPx(31) is given twice"),
        ("expect: {to: A, LastPrice: 1}", "FIX has no field 'LastPrice'; did you mean"),
        ("expect: {to: A, ExecType: filed}", "ExecType(150) has no value 'filed'"),
        ("expect: {to: A, NoMDEntries: [{}]}", "each entry of NoMDEntries(268)"),
        ("expect: {to: a, ExecType: new}", "differs from A only by letter case"),
        ("expect: {to: A, LastPx: 1,10}", "'1,10' is not a number; write a decimal point"),
        ("expect: {to: A, LastPx: '1,10'}", "'1,10' is not a number; write a decimal point"),
        ("expect_book: {symbol: XYZ, bids: [10 at 1,10]}", "write a decimal point"),
        ("advance: 0,5", "write a decimal point"),
        ("advance: -1", "not a number of seconds"),
        ("clock: 9.30", "is not a time such as 09:30:00"),
        ("clock: {set: 09:30, advance: 1}", "either set or advance"),
        ("away_trade: {symbol: XYZ, price: 1.00001}", "1.00001"),
        ("expect_nothing: AA", "the client AA never sends"),
        ("expect_order: {order: a1, client: A}", "needs one of status"),
        ("expect_instrument: XYZ", "needs one of phase"),
        ("expect_findings:", "needs codes"),
        ("send: {from: A, ClOrdID: 1}", "needs a MsgType"),
        ("send: {from: A, 35: D, Text: a, b}", "put quotes around text that has a comma"),
        ("send: {from: A, 35: D, Price: 1E-5}", "is not a number"),
        ('send: {from: A, 35: D, Text: "\\x01"}', "cannot hold SOH"),
        ('send: {from: A, 35: D, Text: "\\ud800"}', "not valid Unicode"),
        ("send: {from: A, 35: D, 10: 000}", "fills in CheckSum(10)"),
        ("fault: {client: A, kind: dorp}", "did you mean 'drop'?"),
        ("logon: {client: A, fix_version: 4.3}", "choose from 4.2, 4.4, 5.0SP2"),
        ("halt: \x01", "control character"),
        ("halt: a: b", "not valid YAML"),
        ("&loop [*loop]", "alias of itself"),
    ],
)
def test_a_slip_in_a_step_is_found_with_its_line(step, cause, tmp_path):
    with pytest.raises(Invalid) as raised:
        read(tmp_path, "steps:\n" + SEND % "11: 1" + f"  - {step}\n" + EXPECT)

    (problem,) = raised.value.problems
    assert problem.line == 3
    assert cause in str(problem)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("# nothing\n", None, "it is empty"),
        ("name: x\n", 1, "needs `steps:`"),
        ("steps: []\n", 1, "needs `steps:`"),
        ("steps:\n  - halt: XYZ\n", 2, "no step expects anything"),
        (EXPECT, 1, "put `steps:` above"),
        (f"stpes:\n{EXPECT}", 1, "did you mean 'steps'?"),
        (f"steps:\n{EXPECT}Steps:\n{EXPECT}", 3, "given twice"),
        (f"steps:\n{EXPECT}---\nsteps:\n  - x: 1\n", 5, "no step 'x'"),
        (f"config: bxz\nsteps:\n{EXPECT}", 1, "did you mean 'bzx'?"),
        (f"config: no.toml\nsteps:\n{EXPECT}", 1, "no such file"),
        (f"config:\n  fix:\n    port: x\nsteps:\n{EXPECT}", 3, "fix.port: it should be a whole"),
        (f"config:\n  instruments:\n  - symbol: A\n    tick: 0,05\nsteps:\n{EXPECT}", 4, "decimal"),
        (f"config:\n  clok: {{}}\nsteps:\n{EXPECT}", 2, "did you mean 'clock'?"),
        ("steps: " + "[" * 1000, None, "nested too deeply"),
    ],
)
def test_a_slip_in_the_file(text, line, cause, tmp_path):
    with pytest.raises(Invalid) as raised:
        read(tmp_path, text)

    (problem,) = raised.value.problems
    assert problem.line == line
    assert cause in str(problem)


PIECES = [
    "",
    *"{}[],:-&*!|>#'\"\t\n?",
    ": ",
    "null",
    "<<: ",
    "1,5",
    "\x00",
    "\x85",
    "- ",
    "&a ",
    "*a",
]


@settings(max_examples=60)
@given(st.integers(0, len(PLAIN)), st.integers(0, 12), st.sampled_from(PIECES))
def test_a_damaged_file_is_read_or_refused_with_a_cause(tmp_path_factory, start, length, piece):
    try:
        scenarios = read(
            tmp_path_factory.getbasetemp(), PLAIN[:start] + piece + PLAIN[start + length :]
        )
    except Invalid as invalid:
        assert all(map(str, invalid.problems))
    else:
        assert any(step.is_check for step in scenarios[0].steps)


def test_nothing_runs_unless_every_file_is_right(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.yaml").write_text(PLAIN)
    (tmp_path / "bad.yaml").write_text("steps:\n  - hlat: XYZ\n  - clock: noon\n")
    (tmp_path / "secret.yaml").write_text("config: {sessions: [{password: hunter2}}\n")

    done = CliRunner().invoke(app, ["play", ".", "--junit", "out.xml"])

    assert (done.exit_code, done.stdout) == (2, "")
    places = [line.split(": ")[1] for line in done.stderr.splitlines()]
    assert places == ["bad.yaml:2", "bad.yaml:3", "secret.yaml:1"]
    assert "hunter2" not in done.stderr
    assert JUnitXml.fromfile("out.xml").failures == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a scenario file"),
        (["missing.yaml"], "no such file, folder or shipped scenario"),
        (["nyse/dmm-intrest"], "did you mean 'nyse/dmm-interest'?"),
        (["."], "this folder has no .yaml"),
        (["nyse", "--fix-version", "5"], "not a FIX version"),
        (["nyse", "--junit", "."], "cannot write"),
        (["--junit", "mine.yaml", "nyse"], "looks like a scenario"),
    ],
)
def test_bad_usage(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    done = CliRunner().invoke(app, ["play", *arguments])

    assert done.exit_code == 2
    assert cause in done.stderr
