"""Each mistake is noted with its message and its remedy, and the right behaviour is not."""

import re
from pathlib import Path
from time import sleep

import pytest

from fixgw._server.session.findings import FindingCode
from tests.support.client import utc, wrap

ORDER = "11=x|55=XYZ|54=1|38=10|40=2|44=1.00"


@pytest.fixture
def codes(server):
    return lambda: [finding["code"] for finding in server.get("/api/findings")["items"]]


@pytest.fixture
def a(connect):
    return connect()


def until_closed(client):
    while client.receive():
        pass


def test_every_code_is_documented():
    page = (Path(__file__).parents[3] / "docs/findings.md").read_text()

    assert re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE) == list(FindingCode)


def test_a_reused_id_is_noted_with_its_message_and_mend_in_the_api_and_the_log(server, a):
    a.rest("same", 1, 10, "1.00")
    a.order("same", 1, 10, "1.00", "97=Y")
    a.order("same", 1, 77, "1.00", "554=hunter2")
    a.drain()

    (found,) = server.get("/api/findings", session="A")["items"]

    assert found["code"] == "REUSED_CL_ORD_ID"
    assert "same" in found["text"]
    assert "|38=77|" in found["message"]
    assert "ClOrdID(11)" in found["remedy"]
    assert found["mend"] == found["remedy"]
    assert found["mend"] in server.log
    assert "hunter2" not in found["message"] + server.log
    assert server.get("/api/findings", session="B")["items"] == []
    server.post("/api/reset")
    assert server.get("/api/findings")["items"] == []


def test_a_stale_original_is_noted_but_a_lost_race_is_not(codes, a, b):
    a.rest("1", 1, 10, "1.00")
    a.replace("2", "1", 1, 20, "1.00")
    a.replace("3", "2", 1, 30, "1.00")
    a.cancel("4", "1")
    a.drain()
    b.rest("s", 2, 30, "1.00")
    a.cancel("5", "3")
    a.drain()

    assert codes() == ["STALE_ORIG_CL_ORD_ID"]


def test_only_a_rejected_order_from_one_who_has_had_time_to_read_of_a_halt_is_noted(
    server, codes, connect
):
    subscriber, former, prober = connect("SUBSCRIBER"), connect("FORMER"), connect("PROBER")
    for client in (subscriber, former):
        client.send("e", "324=1|55=XYZ|263=1")
        client.expect("326=17")
    server.operate("XYZ", "halt")
    former.send("e", "324=1|55=XYZ|263=2")

    def rejected(client, name, **header):
        client.send("D", f"11={name}|55=XYZ|54=1|38=1|40=2|44=1|59=3", **header)
        client.drain()[-1].check(f"11={name}|58=HALTED")

    crossed = utc()
    rejected(subscriber, "on its way", sent=crossed)
    rejected(prober, "first")
    # The allowance is wall time, as a client's reading is.
    sleep(1.05)
    rejected(subscriber, "held up", sent=crossed)
    subscriber.rest("queued for the reopening", 1, 10, "1.00")
    # Neither of these would hear of the halt's end.
    rejected(prober, "again")
    rejected(former, "blind")
    assert codes() == []

    rejected(subscriber, "knowing")
    rejected(subscriber, "once more")

    assert codes() == ["SENT_INTO_HALT"]


@pytest.mark.parametrize(
    ("kind", "fields", "wrong"),
    [
        ("F", "55=ABC|54=2", True),
        ("F", "55=XYZ|54=1", True),
        ("F", "55=XYZ|65=B|54=2", True),
        ("G", "55=ABC|54=2|38=5|40=2", True),
        ("F", "55=XYZ|54=5", False),
        ("F", "", False),
        ("G", "55=XYZ|167=CS|54=6|38=5|40=2", False),
    ],
)
def test_a_cancel_or_replace_that_misdescribes_its_order_is_noted(codes, b, kind, fields, wrong):
    b.rest("1", 2, 10, "1.00")

    b.send(kind, f"11=2|41=1|{fields}")

    b.expect("150=4" if kind == "F" else "35=9" if wrong else "150=5")
    assert codes() == ["MISMATCHED_ORDER"] * wrong


def test_a_cancel_may_name_only_its_options_root(codes, b):
    b.rest("1", 1, 1, "1.00", symbol="XYZ270115C00050000")

    b.cancel("2", "1")

    b.expect("150=4")
    assert codes() == []


def test_what_only_time_can_show(server, dial):
    """The clients share one wait, of about 3 s."""
    silent, deaf, prompted, gapped = (
        dial(server, name).logon(heartbeat=seconds)
        for name, seconds in [("SILENT", 1), ("DEAF", 1), ("PROMPTED", 1), ("GAPPED", 30)]
    )
    gapped.send("0", number=5)
    gapped.expect("35=2")
    deaf.send("0", number=9)
    for _ in range(2):
        while (request := prompted.expect())[35] != "1":
            pass
        prompted.send("0", f"112={request[112]}")
    prompted.close()
    until_closed(silent)
    until_closed(deaf)
    while not server.get("/api/findings", session="GAPPED")["items"]:
        pass

    found = {(f["session"], f["code"]) for f in server.get("/api/findings")["items"]}

    assert found - {("DEAF", "LATE_HEARTBEAT"), ("DEAF", "UNANSWERED_TEST_REQUEST")} == {
        ("SILENT", "LATE_HEARTBEAT"),
        ("SILENT", "UNANSWERED_TEST_REQUEST"),
        ("PROMPTED", "LATE_HEARTBEAT"),
        ("DEAF", "UNANSWERED_RESEND_REQUEST"),
        ("GAPPED", "UNANSWERED_RESEND_REQUEST"),
    }


@pytest.mark.parametrize(
    ("kind", "fields", "wanted"),
    [
        ("D", f"43=Y|122={{early}}|{ORDER}", []),
        ("4", "43=Y|122={early}|123=Y|36=3", []),
        ("D", ORDER, ["WRONG_POSS_DUP"]),
        ("4", "123=Y|36=3", ["WRONG_POSS_DUP"]),
        ("D", f"43=Y|{ORDER}", ["WRONG_POSS_DUP"]),
        ("D", f"43=Y|122={{late}}|{ORDER}", ["WRONG_POSS_DUP"]),
        ("0", "43=Y|122={early}", ["WRONG_POSS_DUP"]),
    ],
)
def test_answers_to_a_resend_request(codes, a, kind, fields, wanted):
    a.send("1", "112=beyond", number=3)
    a.expect("35=2|7=2")

    a.send(kind, fields.format(early=utc(-1), late=utc(60)), number=2)

    while a.expect().get(112) != "beyond":
        pass
    assert codes() == wanted


def test_a_new_message_marked_as_a_duplicate(codes, a):
    a.rest("1", 1, 10, "1.00", f"43=Y|122={utc(-1)}")

    assert codes() == ["WRONG_POSS_DUP"]


def test_an_old_number_needs_the_flag(codes, a):
    a.rest("x", 1, 10, "1.00")
    a.send("D", f"43=Y|122={utc(-1)}|{ORDER}", number=2)
    a.drain()
    assert codes() == []

    a.send("D", ORDER, number=2)
    until_closed(a)
    a.connect().next_out = 1
    a.logon("141=Y")

    assert codes() == ["SEQUENCE_TOO_LOW"]


@pytest.mark.parametrize(("offset", "noted"), [(-60, 1), (30, 1), (-2, 0), (2, 0), (3600, 1)])
@pytest.mark.parametrize("on_logon", [True, False])
def test_clock_skew(server, codes, dial, offset, noted, on_logon):
    client = dial(server)
    client.send_logon(sent=utc(offset if on_logon else 0))
    if client.expect()[35] == "A":
        client.send("1", "112=1", sent=utc(offset))
        client.expect()

    assert codes() == ["CLOCK_SKEW"] * noted


def test_the_other_mistakes(codes, a):
    a.send("Q", "37=1|17=2|127=D|55=XYZ|54=1|38=1")
    a.send("D", ORDER.replace("1.00", "1,00"))
    a.send("3", "45=1|58=no")
    a.socket.sendall(wrap(a.version, "35=0|")[:-4] + b"000\x01")
    a.drain()

    assert codes() == ["DONT_KNOW_TRADE", "INVALID_MESSAGE", "REJECTED_OUR_MESSAGE", "GARBLED"]
