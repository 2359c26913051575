"""`fixgw decode`. The tests' own client frames the messages, and the names are the standard's."""

import os
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw._fix import display
from fixgw._tools.decode.logs import LogReader
from tests.support.client import FIX42, FIX44, FIX50, wrap
from tests.support.server import FIXGW

ORDER = wrap(FIX44, "35=D|49=ME|56=EX|34=2|11=007|55=XYZ|54=1|44=1.10|58=caf\xe9 au lait|")
ORDER_LINE = "ME -> EX #2 NewOrderSingle ClOrdID=007 Symbol=XYZ Side=1(BUY) Price=1.10 "
ORDER_LINE += "Text=caf\xe9 au lait"
BEAT = wrap(FIX42, "35=0|49=EX|56=ME|34=3|")
BEAT_LINE = "EX -> ME #3 Heartbeat"


def read(data, size=1 << 16):
    reader = LogReader()
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    return [logged for chunk in [*chunks, b""] for logged in reader.feed(chunk)]


def lines(data, size=1 << 16):
    return [
        " ! ".join([f"{each.prefix} {display.one_line(each.fields)}".strip(), *each.notes])
        for each in read(data, size)
    ]


def with_bytes(begin_string, body):
    """For bodies that hold a real |, which is written here as a broken bar."""
    data = wrap(begin_string, body)[:-7].replace(b"\xa6", b"|")
    return data + b"10=%03d\x01" % (sum(data) % 256)


@pytest.mark.parametrize("size", [1, 1 << 16])
@pytest.mark.parametrize(
    "delimiter",
    [
        *("\x01", " | ", "\t", " ", "\u2401"),
        *r"| ^A \x01 \u0001 \001 #001 <SOH> [SOH] ; ^ . \ \1 \01 \\1 \x1 \u{1} \x{01}".split(),  # noqa: SIM905
        *("%01", "0x01", "<0x01>", "_x0001_", "&#1;", "(sep)"),
    ],
)
def test_any_delimiter(delimiter, size):
    log = b"09:30:00.1 : %b\nan event\n[main] IN <%b> took 3ms\n" % (ORDER, BEAT)

    assert lines(log.replace(b"\x01", delimiter.encode()), size) == [
        f"09:30:00.1 {ORDER_LINE}",
        f"[main] IN < {BEAT_LINE}",
    ]


@pytest.mark.parametrize("size", [3, 1 << 16])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "  \t\n\n", ""])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_any_encoding_and_line_end(encoding, end, size):
    text = end.join([ORDER.decode("latin-1"), BEAT.decode(), ""])

    assert lines(text.encode(encoding), size) == [ORDER_LINE, BEAT_LINE]


def test_the_euro_sign_of_the_windows_code_page():
    assert lines(wrap(FIX44, "35=5|58=\x805|")) == ["Logout Text=\u20ac5"]


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (b"09:30:00" + BEAT, [f"09:30:00 {BEAT_LINE}"]),
        (BEAT[:-1].replace(b"\x01", b"|") * 2, [BEAT_LINE] * 2),
        (b'{"m": "%b", "n": 1}' % BEAT.replace(b"\x01", rb"\u0001"), [f'{{"m": " {BEAT_LINE}']),
        (b"\x1b[1;32mINFO\x1b[0m " + BEAT, [f"INFO {BEAT_LINE}"]),
        (b"said 58=FIX.4.4|1=x", []),
        (b"sent 35=D|54=2|", ["sent NewOrderSingle Side=2(SELL)"]),
        (ORDER[:30] + b"\n" + ORDER[30:], [ORDER_LINE]),
        (wrap(FIX44, "35=5|58=two\r\nlines|"), [r"Logout Text=two\r\nlines"]),
        (with_bytes(FIX44, "35=5|58=a\xa654=1\xa610=1|"), ["Logout Text=a|54=1|10=1"]),
        (with_bytes(FIX44, "35=5|58=a\xa6b|").replace(b"\x01", b"|"), ["Logout Text=a|b"]),
        (wrap(FIX44, "35=5|58=FIX.4.4|1=a=b|"), ["Logout Text=FIX.4.4 Account=a=b"]),
        (wrap(FIX42, "35=8|32=5|"), ["ExecutionReport LastShares=5"]),
        (
            wrap(FIX50, "35=8|32=5|9730=A|"),
            ["ExecutionReport LastQty=5 LiquidityIndicator=A(ADDED)"],
        ),
        (wrap("FIX.4.0", "35=U7|70001=x|"), ["35=U7 70001=x"]),
    ],
)
def test_messages_as_they_are_logged(log, expected):
    assert lines(log) == lines(log, 1) == expected


@pytest.mark.parametrize("delimiter", [b"\x01", b"|", b"^A"])
def test_a_data_field_is_read_by_its_length(delimiter):
    log = wrap(FIX44, "35=5|354=10|355=a|10=000|b|58=c|").replace(b"\x01", delimiter)

    assert lines(log) == lines(log, 1) == ["Logout EncodedTextLen=10 EncodedText=a|10=000|b Text=c"]


@pytest.mark.parametrize(
    "log",
    [
        # As strace prints it: three digits only where a digit of the next tag could join them.
        ORDER.replace(b"\x019=", rb"\19=")[:-1].replace(b"\x01", rb"\001") + rb'\1", 9) = 9',
        ORDER.replace(b"\x01", b" | ").replace(b" | ", b"|", 1),
        ORDER.replace(b"\x01", b"|", 3).replace(b"\x01", b"  |\t", 3).replace(b"\x01", b" |"),
        ORDER.replace(b"\x01", b" | ").replace(b"=", b" = "),
        ORDER.replace(b"\x01", b"\xc2\xa0|\xc2\xa0"),
        ORDER.replace(b"\x0154", b" \x01 54"),
        b"E..4..@.@..... ..P&...5" + ORDER.replace(b"\x01", b"."),
        b"  %b\n  %b" % (ORDER.replace(b"\x01", b".")[:40], ORDER.replace(b"\x01", b".")[40:]),
    ],
)
def test_escapes_and_blanks_that_vary_within_a_message(log):
    assert lines(log) == lines(log, 1) == [ORDER_LINE]


def test_a_space_that_was_sent_is_kept():
    sent = wrap(FIX44, "35=D|54=1 |58= a |")

    assert lines(sent) == lines(sent.replace(b"\x01", b"|")) == ["NewOrderSingle Side=1  Text= a"]
    assert lines(sent[:-4] + b"999\x01")[0].startswith("NewOrderSingle Side=1  Text= a ! CheckSum")


def test_spaces_are_dropped_from_a_message_whose_checks_are_wrong_either_way():
    (line,) = lines(b"8=FIX.4.4|9=76 | 35=D | 54=1 | 10=000 |")

    assert line.startswith("NewOrderSingle Side=1(BUY) ! BodyLength(9) is 76, and the body has 10")


@pytest.mark.parametrize(
    "delimiter", ["|", "\x01", "^A", " | ", " |", r"\1", r"\u{1}", ";", ", ", " ", "\t", "."]
)
@pytest.mark.parametrize("ends", [True, False])
@pytest.mark.parametrize(("start", "title"), [("", "(no MsgType)"), ("35=D|", "NewOrderSingle")])
def test_a_fragment(delimiter, ends, start, title):
    text = f"{start}55=BRK.B|54=1|40=2|44=3.10{'|' * ends}".replace("|", delimiter)

    assert lines(text.encode()) == [f"{title} Symbol=BRK.B Side=1(BUY) OrdType=2(LIMIT) Price=3.10"]


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        (b"54=1|38=5", ["(no MsgType) Side=1(BUY) OrderQty=5"]),
        (b"35=D | 11=a | ... | 54=1 | ...", ["NewOrderSingle ClOrdID=a Side=1(BUY)"]),
        (rb'"35=D\u000154=1\u0001", "n": 1}', ['" NewOrderSingle Side=1(BUY)']),
        (b"IN 49=A|56=B|35=0", ["IN A -> B Heartbeat"]),
        (rb"35=D\11=a\55=X", ["NewOrderSingle ClOrdID=a Symbol=X"]),
        (b"553=me|554=hunter2|", ["(no MsgType) Username=me Password=***"]),
        (b"levels 1=low, 2=middle, 3=high", []),
        (b"retry 12=failed, 13=failed", []),
        (b"pid 70001=a|70002=b|70003=c", []),
    ],
)
def test_fragments_are_told_from_a_programs_own_words(log, expected):
    assert lines(log) == expected


def test_a_fragment_after_a_message_that_is_cut_short_is_not_lost():
    first, second = read(ORDER[:30] + b"\n35=0|34=9\n")

    assert (first.line, second.line, display.one_line(second.fields)) == (1, 2, "#9 Heartbeat")


def test_what_is_wrong_with_a_frame_is_noted():
    right = BEAT[-4:-1].decode()
    short = "the message is cut short: it has no CheckSum(10)"
    log = [BEAT[:-4] + b"999\x01", BEAT.replace(b"9=22", b"9=13"), BEAT[:-7], BEAT[:-7] + BEAT]

    assert lines(b"\n".join([*log, BEAT[:-8] + BEAT, BEAT[:-6]])) == [
        f"{BEAT_LINE} ! CheckSum(10) is 999, and the bytes before it give {right}",
        f"{BEAT_LINE} ! BodyLength(9) is 13, and the body has 22 bytes",
        *[f"{BEAT_LINE} ! {short}"] * 2,
        BEAT_LINE,
        f"{BEAT_LINE} ! {short}",
        BEAT_LINE,
        f"{BEAT_LINE} ! {short}",
    ]


def test_groups_are_indented():
    body = "35=i|296=1|302=s|295=2|299=1|55=A|70001=x|299=2|55=B|58=x|453=2|448=P|"
    (logged,) = read(wrap(FIX42, body))

    assert [line[8:].rsplit("  ", 1)[0].rstrip() for line in display.table(logged.fields)][3:] == [
        "NoQuoteSets",
        "  - QuoteSetID",
        "    NoQuoteEntries",
        "      - QuoteEntryID",
        "        Symbol",
        "        ?",
        "      - QuoteEntryID",
        "        Symbol",
        "Text",
        "NoPartyIDs",
        "  - PartyID",
        "CheckSum",
    ]
    assert logged.notes == ["NoPartyIDs(453) is 2, and the group has 1"]


@pytest.mark.parametrize("delimiter", [b"\x01", b"|", b"^A", b"#001", b".", rb"\1", b" | "])
@pytest.mark.parametrize(
    "log",
    [
        wrap(FIX44, "35=A|554=hunter2|925=hunter2|"),
        wrap(FIX44, "35=A|0554=a|hunter2|"),
        wrap(FIX42, "35=A|95=11|96=a|1=hunter2|"),
        wrap(FIX42, "35=A|95=3|96=a|1=hunter2|"),
        wrap(FIX42, "35=A|95=99|96=a|1=hunter2|"),
        wrap(FIX42, "35=A|95=11|96=a|1=hunter2|")[:-8],
        wrap(FIX44, "35=A|554=hunter2|")[:-8],
        wrap(FIX44, "35=5|58=bad logon 554=hunter2|"),
        b"password=hunter2 " + BEAT,
        b"retrying 554=hunter2 " + BEAT,
    ],
)
def test_passwords_are_masked(log, delimiter, tmp_path):
    output = decode(tmp_path, log.replace(b"\x01", delimiter)).output

    assert "***" in output
    assert "hunter2" not in output


def test_a_log_that_is_already_masked_loses_no_field():
    log = wrap(FIX42, "35=A|95=7|96=hunter2|141=Y|").replace(b"hunter2", b"***")

    assert lines(log) == ["Logon RawDataLength=7 RawData=*** ResetSeqNumFlag=Y"]


PIECES = [b"8=FIX.4.4", b"\x01", b"|", b"9=5", b"35=", b"10=", b"95=3", b"96=", b"453=2", b"448="]
PIECES += [b".", rb"\1", b" ", b"8 = FIX.4.2", b"\nIP a > b: tcp 9\n", b"\n0x0000:  38 "]
PIECES += [b"\n", b"\x1b[2J", b"\x9b", "\u202e".encode(), b"1", b"=", b"49=", BEAT, ORDER[:40]]


@settings(max_examples=100)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join), st.integers(1, 50))
def test_any_bytes_give_printable_lines(log, size):
    for logged in read(log, size):
        shown = [logged.prefix, display.one_line(logged.fields), *display.table(logged.fields)]

        assert all(line.isprintable() for line in [*shown, *logged.notes])


def decode(folder, data, *arguments):
    (folder / "a.log").write_bytes(data)
    return CliRunner().invoke(app, ["decode", *arguments, str(folder / "a.log")])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "there is no FIX message"),
        (b"nothing here\n", "there is no FIX message"),
        (BEAT.replace(b"\x01", b""), "nothing between their fields"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"00000000: 383d 4649 582e 342e 3401 393d 3537 0133  8=FIX.4.4.9=57.3\n", "hex dump"),
    ],
)
def test_a_file_with_no_message_is_bad_input(data, cause, tmp_path):
    done = decode(tmp_path, data)

    assert done.exit_code == 2
    assert "a.log: " in done.stderr
    assert cause in done.stderr


def test_a_missing_file_does_not_stop_the_others(tmp_path):
    done = decode(tmp_path, BEAT, "--brief", "no-such.log", str(tmp_path))

    assert (done.exit_code, done.stdout) == (2, f"{BEAT_LINE}\n")
    assert "no-such.log: No such file" in done.stderr
    assert "Is a directory" in done.stderr


def test_it_follows_a_stream_until_its_reader_leaves():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*FIXGW, "decode", "--brief"], **pipes) as process:
        for data in (BEAT + b"\n", BEAT):
            os.write(process.stdin.fileno(), data)
            assert process.stdout.readline().decode() == f"{BEAT_LINE}\n"
        process.stdout.close()
        os.write(process.stdin.fileno(), BEAT)

        assert (process.wait(60), process.stderr.read()) == (0, b"")
