"""Who may log on, and what a refused client and the operator are told."""

import time

import pytest

from tests.support.client import FIX42, FIX44, FIX50, VERSIONS, utc, wrap


def refusals(server):
    rows = server.get("/api/sessions")["items"]
    return [row for row in rows if row["state"] == "refused"]


def assert_refused(server, client, code, *words):
    """The client, the API and the log all get the same cause."""
    text = client.expect(f"35=5|58={code}")[58]
    client.expect_closed()
    assert all(word in text for word in words), text
    assert refusals(server)[-1]["reason"]["text"] == text
    assert text in server.log


def test_a_logon_is_answered_in_kind(server, dial, version):
    client = dial(server, "ANYONE", version, "ANYWHERE")
    client.send_logon(heartbeat=17)

    reply = client.expect(f"8={version}|35=A|49=ANYWHERE|56=ANYONE|34=1|98=0|108=17|141=")

    assert reply.get(1137) == ("9" if version == FIX50 else None)


@pytest.mark.parametrize("name", ["a b", " x ", "k=v", "[DEFAULT]", "Zo\xeb", "\xc3\xa9", "x" * 64])
def test_comp_ids_come_back_byte_for_byte(server, dial, name):
    client = dial(server, name, FIX44, name[::-1]).logon()

    for reply in (client.rest("1", 1, 10, "1.00"), client.send("1", "112=x") or client.expect()):
        assert (reply[56], reply[49]) == (name, name[::-1])
    assert server.get("/api/sessions")["items"][0]["state"] == "logged_on"


def test_one_comp_id_has_a_session_on_each_version(connect):
    clients = [connect("A", version) for version in VERSIONS]

    assert [client.rest("1", 1, 10, "1.00")[34] for client in clients] == ["2", "2", "2"]


def test_a_password_is_checked_and_never_shown(launch, dial):
    config = '[[sessions]]\ncomp_id = "SECRET"\npassword = "hunter2"'
    server = launch(config, "--log-level", "debug")
    for version in VERSIONS:
        form = "95=7|96={}" if version == FIX42 else "553=me|554={}"
        for fields, state in (("", "missing"), (form.format("hunter3"), "wrong")):
            client = dial(server, "SECRET", version)
            client.send_logon(fields)
            assert_refused(server, client, "WRONG_PASSWORD", state, "554")
        client = dial(server, "SECRET", version).logon(form.format("hunter2"))
        client.send("BE", "923=1|924=3|553=me|554=hunter2|925=hunter4")
        client.expect("35=j")
    for separator in (b"|", b"^A", b" "):
        client = dial(server, "SECRET")
        client.socket.sendall(client.encode("A", "554=hunter2").replace(b"\x01", separator))
        client.expect_closed()
    client = dial(server, "SECRET", FIX42, "OTHER")
    header = f"35=A|49=SECRET|56=OTHER|34=1|52={utc()}|98=0|108=30"
    client.socket.sendall(wrap(FIX42, f"{header}|95=11|96=a|1=hunter2|"))
    client.expect("35=5|58=WRONG_PASSWORD")

    shown = server.log + str(server.get("/api/messages")) + str(server.get("/api/sessions"))
    assert "554=***" in shown
    assert "hunter" not in shown


def test_without_accept_any_only_configured_sessions_log_on(launch, dial):
    server = launch('[fix]\naccept_any = false\ncomp_id = "EX"\n[[sessions]]\ncomp_id = "MM1"')

    for sender, target, words in (("mm1", "EX", "[[sessions]]"), ("MM1", "FIXGW", "send EX")):
        client = dial(server, sender, FIX44, target)
        client.send_logon()
        assert_refused(server, client, "WRONG_COMP_ID", words)
    dial(server, "MM1", FIX44, "EX").logon()


@pytest.mark.parametrize("begin_string", ["FIX.4.0", "FIX.4.3", "FIX.5.0"])
def test_another_version_is_told_which_are_served(server, dial, begin_string):
    client = dial(server, "A", begin_string)
    client.send_logon()

    assert_refused(server, client, "WRONG_VERSION", begin_string, *VERSIONS)


@pytest.mark.parametrize("fields", ["", "1137=7"])
def test_fixt_needs_sp2(server, dial, fields):
    client = dial(server, "A", FIX50)
    client.send("A", f"98=0|108=30|{fields}")

    assert_refused(server, client, "WRONG_VERSION", "1137", "send 9")


def test_the_first_message_must_be_a_logon(server, dial, version):
    client = dial(server, "A", version)
    client.order("1", 1, 10, "1.00")

    assert_refused(server, client, "NOT_LOGON", "35=A", "35=D")


@pytest.mark.parametrize(
    ("fields", "tag"),
    [
        ("98=0", 108),
        ("108=30", 98),
        ("98=1|108=30", 98),
        ("98=0|108=-1", 108),
        ("98=0|108=1.5", 108),
        ("98=0|108=", 108),
        ("98=0|108=30|108=30", 108),
        ("98=0|108=30|141=yes", 141),
        ("98=0|108=30|789=0", 789),
    ],
)
def test_an_invalid_logon_is_told_which_field(server, dial, version, fields, tag):
    client = dial(server, "A", version)
    client.send("A", f"{fields}|1137=9")

    assert_refused(server, client, "INVALID_MESSAGE", f"({tag})")


@pytest.mark.parametrize("data", [b"GET / HTTP/1.1\r\n\r\n", b"\x16\x03\x01\x02\x00", None])
def test_what_is_not_fix_is_dropped_with_the_cause(server, dial, data):
    client = dial(server)
    client.socket.sendall(data or client.encode("A", "98=0|108=30").replace(b"\x01", b"|"))
    client.expect_closed()

    (row,) = refusals(server)
    assert row["reason"]["code"] == "GARBLED"
    assert "SOH" in row["reason"]["text"]


def test_a_client_that_gives_up_on_a_short_logon_leaves_the_cause(server, dial):
    client = dial(server)
    client.socket.sendall(client.encode("A", "98=0|108=30")[:-1])
    client.close()

    while not (rows := refusals(server)):
        time.sleep(0.01)
    assert rows[0]["comp_id"] == "A"
    assert "BodyLength(9)" in rows[0]["reason"]["text"]


@pytest.mark.parametrize("hours", [-5, 1])
def test_local_time_is_refused(server, dial, version, hours):
    client = dial(server, "A", version)
    client.send_logon(sent=utc(hours * 3600))

    assert_refused(server, client, "CLOCK_SKEW", "SendingTime(52)", "UTC")


def test_numbers_carry_on_over_a_reconnect(a):
    a.logout()

    a.connect().send_logon()

    a.expect("35=A|34=3")
    a.expect_only()


@pytest.mark.parametrize("duplicate", [False, True])
def test_a_logon_numbered_too_low_is_told_what_to_send(server, a, duplicate):
    a.logout()

    a.connect().send_logon(f"43=Y|122={utc(-1)}" if duplicate else "", number=1)

    assert_refused(server, a, "BAD_SEQUENCE", "expecting 3 but received 1", "141")
    a.connect().logon().expect_only()


def test_a_logon_numbered_too_high_is_answered_and_then_asked_to_resend(server, dial, version):
    client = dial(server, "A", version)
    client.next_out = 5

    client.logon().expect("35=2|34=2|7=1|16=0")

    client.send("4", f"43=Y|122={utc()}|123=Y|36=5", number=1)
    client.expect_only()


@pytest.mark.parametrize("reconnect", [True, False])
def test_a_reset_starts_both_sides_at_one(a, reconnect):
    a.rest("old", 1, 10, "1.00")
    if reconnect:
        a.logout()
        a.connect()

    a.next_out = 1
    a.send_logon("141=Y")

    a.expect("35=A|34=1|141=Y")
    a.send("2", "7=1|16=0")
    a.expect_only("35=4|34=1|36=2")


def test_a_reset_forgets_messages_beyond_a_gap(a):
    a.next_out = 3
    a.order("stale", 1, 10, "1.00")
    a.expect("35=2")

    a.next_out = 1
    a.logon("141=Y")

    a.rest("new", 1, 10, "1.00")
    a.expect_only()
    a.send("0", number=9)
    a.expect("35=2|7=4")


def test_next_expected_number_brings_what_was_missed(a, b):
    a.rest("1", 1, 10, "1.00")
    a.logout()
    b.rest("1", 2, 10, "1.00")

    a.connect().send_logon("789=4")

    a.expect_only("35=A|34=5", f"35=8|34=4|43=Y|150={a.fill}", "35=4|34=5|123=Y|36=6")


def test_next_expected_number_cannot_be_one_never_sent(server, dial, version):
    client = dial(server, "A", version)
    client.send_logon("789=7")

    assert_refused(server, client, "BAD_SEQUENCE", "expecting 1 but received 7")


@pytest.mark.parametrize(
    ("fields", "header", "code"),
    [
        ("554=guess", {}, "WRONG_PASSWORD"),
        ("554=hunter2", {"sent": "20200101-00:00:00"}, "CLOCK_SKEW"),
        ("554=hunter2", {"number": 8}, "BAD_SEQUENCE"),
        ("554=hunter2|789=4", {}, "BAD_SEQUENCE"),
    ],
)
def test_a_refused_reset_changes_nothing(server, dial, fields, header, code):
    owner = dial(server, "SECRET").logon("554=hunter2")
    owner.rest("1", 1, 10, "1.00")
    owner.logout()

    other = dial(server, "SECRET")
    other.send_logon(f"141=Y|{fields}", **header)
    assert_refused(server, other, code)

    owner.connect().send_logon("554=hunter2")
    owner.send("2", "7=2|16=2")
    owner.expect_only("35=A|34=4", "35=8|34=2|11=1")


def test_a_second_connection_leaves_the_first_alone(server, dial, b):
    other = dial(server, "B")
    other.send_logon("141=Y")

    assert_refused(server, other, "ALREADY_LOGGED_ON", "127.0.0.1")
    assert b.rest("1", 1, 10, "1.00")[34] == "2"


@pytest.mark.parametrize(
    ("fields", "target", "code"),
    [
        ("108=30", "FIXGW", "ALREADY_LOGGED_ON"),
        ("108=30|141=Y", "OTHER", "WRONG_COMP_ID"),
        ("108=-5|141=Y", "FIXGW", "INVALID_MESSAGE"),
    ],
)
def test_a_bad_logon_in_mid_session_ends_it_and_resets_nothing(a, fields, target, code):
    a.target = target
    a.send("A", f"98=0|{fields}|1137=9", number=1)
    a.expect(f"35=5|34=2|58={code}")
    a.expect_closed()

    a.target = "FIXGW"
    a.connect().send_logon()
    a.expect_only("35=A|34=3")


def test_a_client_can_reconnect_at_once(b):
    for _ in range(20):
        b.close()
        b.connect().logon()
    b.expect_only()
