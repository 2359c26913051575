"""Heartbeats, resends, gaps and logouts, after the FIX standard's session-level test cases."""

import pytest

from tests.support.client import FIX42, FIX44, FIX50, utc

STAMPS = (9, 10, 43, 52, 122)


def order(name, price="1.00"):
    return f"11={name}|55=XYZ|54=1|38=10|40=2|44={price}|60={utc()}"


def again():
    return f"43=Y|122={utc(-1)}"


def content(reply):
    return [pair for pair in reply.pairs if pair[0] not in STAMPS]


def test_a_test_request_is_echoed(a):
    a.send("1", "112=caf\xe9=\xc3\xa9")

    a.expect("35=0|112=caf\xe9=\xc3\xa9")


def test_a_resend_of_nothing_is_rejected_before_the_messages_that_waited_behind_it(a):
    a.send("D", order("early"), number=3)
    a.expect("35=2|34=2")

    a.send("2", "7=3|16=0", number=2)

    assert a.expect("35=3|34=3|371=7")[58].endswith("the last message sent was 2")
    a.expect("35=8|34=4|11=early")


def test_a_quiet_client_is_tested_and_dropped_unless_it_answers(server, dial):
    silent, gapped, alive = (dial(server, name).logon(heartbeat=1) for name in "SGA")
    untimed = dial(server, "U").logon(heartbeat=0)
    gapped.send("0", number=5)

    seen = []
    while seen.count("1") < 2:
        reply = alive.expect()
        seen.append(reply[35])
        if reply[35] == "1":
            alive.send("0", f"112={reply[112]}")

    assert set(seen) == {"0", "1"}
    for client, words in ((silent, "HeartBtInt(108)"), (gapped, "message 2 is still missing")):
        *before, last = iter(client.receive, None)
        assert "1" in [reply[35] for reply in before]
        assert words in last.check("35=5|58=TIMED_OUT")[58]
    assert {reply[35] for reply in alive.drain()} <= {"0", "1"}
    untimed.expect_only()


@pytest.mark.parametrize(
    ("begin", "end", "expected"),
    [
        (1, 0, ["34=1|35=4|36=2", "34=2|11=x", "34=3|35=4|36=5", "34=5|11=y", "34=6|35=4|36=7"]),
        (0, 2, ["34=1|35=4|36=2", "34=2|11=x"]),
        (2, 2, ["34=2|11=x"]),
        (2, 3, ["34=2|11=x", "34=3|35=4|36=4"]),
        (4, 5, ["34=4|35=4|36=5", "34=5|11=y"]),
        (5, 999999, ["34=5|11=y", "34=6|35=4|36=7"]),
    ],
)
def test_a_resend_has_the_messages_and_gap_fills_between(a, begin, end, expected):
    a.rest("x", 1, 10, "1.00")
    a.drain()
    a.drain()
    a.rest("y", 1, 10, "1.00")
    a.drain()

    a.send("2", f"7={begin}|16={end}")

    for reply in a.expect_only(*expected):
        assert reply[43] == "Y"
        assert reply[122] <= reply[52]
        assert reply.get(123) == ("Y" if reply[35] == "4" else None)
    assert a.rest("z", 1, 10, "1.00")[34] == "8"


@pytest.mark.parametrize("fields", ["7=50|16=0", "7=2|16=1", "7=-1|16=0", "7=x|16=0", "16=0"])
def test_a_resend_of_nothing_is_rejected(a, fields):
    a.send("2", fields)

    a.expect_only("35=3|34=2|45=2|371=7")


def test_a_resent_message_is_the_first_one_with_its_first_time(a):
    first = [a.rest("\xff\xe9=", 1, 10, "1.00", "1=\xc3\xa9|50=desk"), a.rest("2", 1, 10, "1.01")]
    a.send("V", "262=m|263=0|264=0|267=1|269=0|146=1|55=XYZ")
    first.append(a.expect("35=W|268=2"))

    for _ in range(2):
        a.send("2", "7=2|16=4")
        resent = a.drain()
        assert list(map(content, resent)) == list(map(content, first))
        assert [reply[122] for reply in resent] == [reply[52] for reply in first]


def test_a_long_resend_is_whole_and_comes_before_new_messages(b):
    count = 1500
    b.socket.sendall(b"".join(b.encode("D", order(n)) for n in range(count)))
    b.drain()

    b.socket.sendall(b.encode("2", "7=2|16=0") + b.encode("D", order("new")))

    replies = b.drain()
    assert [int(reply[34]) for reply in replies] == list(range(2, count + 4))
    assert [reply.get(11) for reply in replies] == [*map(str, range(count)), None, "new"]


def test_a_client_that_was_away_gets_its_fills_by_resend(a, b):
    a.rest("1", 1, 10, "1.00")
    a.close()
    b.rest("1", 2, 4, "1.00")
    b.drain()

    a.connect().send_logon()
    a.expect("35=A|34=4")
    a.send("2", "7=3|16=0")

    a.expect_only(f"35=8|34=3|43=Y|150={a.partial}|32=4", "35=4|34=4|36=5")


def test_messages_beyond_a_gap_wait_and_are_asked_for_once(a):
    a.send("D", order("third"), number=3)
    a.send("1", "112=fourth", number=4)
    a.send("V", "262=fifth|263=0|264=0|267=1|269=0|146=1|55=XYZ", number=5)
    a.expect("35=2|7=2|16=0")

    a.send("D", f"{again()}|{order('second')}", number=2)
    a.send("D", f"{again()}|{order('third')}", number=3)

    a.next_out = 6
    a.expect_only("11=second|150=0", "11=third|150=0", "35=0|112=fourth", "35=W|262=fifth")


@pytest.mark.parametrize(
    ("kind", "fields", "replies"),
    [("0", "", []), ("3", "45=1", []), ("2", "7=1|16=1", ["35=4|34=1"]), ("4", "123=Y|36=4", [])],
)
def test_a_session_message_beyond_a_gap_does_not_hide_it(a, kind, fields, replies):
    a.send(kind, fields, number=3)
    for reply in [*replies, "35=2|7=2|16=0"]:
        a.expect(reply)

    a.send("D", f"{again()}|{order('lost')}", number=2)

    a.next_out = 4
    a.expect_only("11=lost|150=0")


def test_an_invalid_message_does_not_take_the_place_of_one_that_waits(a):
    a.send("D", order("valid"), number=3)
    a.send("D", order("invalid").replace("54=1", "54=?"), number=3)
    a.send("0", number=2)

    a.next_out = 4
    a.expect_only("35=2", "11=valid|150=0")


def test_any_number_of_messages_can_come_beyond_a_gap(b):
    last = 30_000
    b.socket.sendall(b"".join(b.encode("0", number=n) for n in range(3, last)))
    b.send("D", order("last"), number=last)
    b.expect("35=2|7=2|16=0")

    b.send("0", number=2)
    b.send("0", number=last + 1)
    missing = b.expect("35=2|16=0")[7]
    b.send("4", f"{again()}|123=Y|36={last}", number=missing)
    b.send("D", f"{again()}|{order('last')}", number=last)

    b.next_out = last + 2
    b.expect_only("11=last|150=0")


@pytest.mark.parametrize(("fields", "number"), [("123=Y", 2), ("", 2), ("", 0), ("123=N", 9)])
def test_a_sequence_reset_releases_what_waits(a, fields, number):
    a.send("D", order("waiting"), number=9)
    a.expect("35=2")

    a.send("4", f"{fields}|36=9", number=number)

    a.next_out = 10
    a.expect_only("11=waiting|150=0")


@pytest.mark.parametrize("fields", ["36=1", "123=Y|36=1", "123=Y|36=2"])
def test_a_sequence_reset_cannot_go_back(a, fields):
    a.send("4", fields, number=2)

    a.expect_only("35=3|45=2|371=36|373=5")


@pytest.mark.parametrize(
    ("kind", "fields"),
    [("0", ""), ("D", order("x")), ("2", "7=1|16=0"), ("3", "45=1"), ("4", "123=Y|36=2")],
    ids="0D234",
)
def test_a_number_too_low_ends_the_session_unless_it_is_a_duplicate(a, kind, fields):
    a.send(kind, f"{again()}|{fields}", number=1)
    a.expect_only()

    a.send(kind, fields, number=1)

    assert "expecting 3 but received 1" in a.expect("35=5|58=BAD_SEQUENCE")[58]
    a.expect_closed()


@pytest.mark.parametrize("number", [1, None])
def test_a_duplicate_needs_its_first_time(a, number):
    a.send("D", f"43=Y|{order('x')}", number=number)

    a.expect_only("35=3|371=122|373=1")


@pytest.mark.parametrize("number", [1, None])
def test_a_duplicate_cannot_have_been_first_sent_later(a, number):
    a.send("D", f"43=Y|122={utc(30)}|{order('x')}", number=number)

    assert "OrigSendingTime(122)" in a.expect("35=3|373=10")[58]


@pytest.mark.parametrize("number", ["0", "-1", "x", "", "9" * 30])
def test_a_message_without_a_number_ends_the_session(b, number):
    b.send("0", number=number)

    b.expect("35=5|58=BAD_SEQUENCE")
    b.expect_closed()


def test_a_logout_is_confirmed_and_its_text_is_logged(server, a):
    a.send("5", "58=going home")

    a.expect("35=5|34=2|58=")
    a.expect_closed()
    assert "going home" in server.log


def test_a_logout_beyond_a_gap_leaves_the_gap_for_the_next_logon(a):
    a.send("0", number=3)
    a.expect("35=2|7=2")
    a.next_out = 4
    a.logout()

    a.connect().logon().expect("35=2|7=2|16=0")


@pytest.mark.parametrize("filled_to", [5, 6])
def test_a_logout_beyond_a_gap_is_answered_once_the_gap_is_filled(a, filled_to):
    a.send("5", number=5)
    a.expect("35=2|7=2|16=0")

    a.send("D", f"{again()}|{order('missed')}", number=2)
    a.send("4", f"{again()}|123=Y|36={filled_to}", number=3)

    a.expect("11=missed|150=0")
    a.expect("35=5")
    a.expect_closed()
    a.next_out = 6
    a.connect().logon().expect_only()


def test_a_logout_beyond_a_gap_that_is_never_filled_is_answered_too(b):
    b.send("5", number=5)

    b.expect("35=2|7=2")
    b.expect("35=5")
    b.expect_closed()


def test_a_second_gap_after_a_gap_fill_is_asked_for(a):
    a.send("0", number=4)
    a.expect("35=2|7=2")
    a.send("4", f"{again()}|123=Y|36=5", number=2)

    a.send("D", order("early"), number=6)

    a.expect("35=2|7=5")
    a.send("4", f"{again()}|123=Y|36=6", number=5)
    a.expect("11=early|150=0")


def test_a_malformed_message_beyond_a_gap_is_rejected_only_in_its_turn(a):
    a.send("D", order("bad", "10,5"), number=5)
    a.expect("35=2|7=2")

    a.send("4", f"{again()}|123=Y|36=5", number=2)

    a.next_out = 6
    a.expect_only("35=3|45=5|371=44")


def test_a_malformed_duplicate_is_ignored_and_a_malformed_low_number_ends_the_session(a):
    a.send("D", f"{again()}|{order('bad', '10,5')}", number=1)
    a.expect_only()

    a.send("D", order("bad", "10,5"), number=1)

    a.expect("35=5|58=BAD_SEQUENCE")
    a.expect_closed()


@pytest.mark.parametrize("version", [FIX44, FIX50])
def test_a_logon_with_next_expected_gets_ours_and_no_resend_request(server, dial, version):
    a = dial(server, version=version)
    a.send_logon("789=1")
    a.expect("35=A|789=2")
    a.logout()

    a.connect().send_logon("789=3", number=6)

    a.expect("35=A|789=3")
    a.send("D", f"{again()}|{order('missed')}", number=3)
    a.send("4", f"{again()}|123=Y|36=7", number=4)
    a.next_out = 7
    a.expect_only("11=missed|150=0")


def test_a_version_without_next_expected_asks_for_the_resend(server, dial):
    a = dial(server, version=FIX42)

    a.send_logon("789=1", number=3)

    a.expect("35=A|789=")
    a.expect("35=2|7=1")


def test_one_packet_gets_the_same_answers_and_log_as_one_message_at_a_time(server, connect):
    def conversation(together):
        server.post("/api/reset", sessions=True)
        client, order = connect(), f"55=XYZ|38=1|40=2|60={utc()}"
        requests = [
            ("D", f"11=1|54=1|44=1|{order}"),
            ("D", f"11=2|54=2|44=1|{order}"),
            ("D", f"11=3|54=1|44=1,5|{order}"),
            ("D", f"11=4|54=1|44=1|{order}"),
            ("1", "112=between"),
            ("F", "11=5|41=4"),
            ("2", "7=2|16=2"),
            ("D", f"11=6|54=1|44=1|{order}"),
        ]
        replies = []
        if together:
            client.socket.sendall(b"".join(client.encode(*request) for request in requests))
        for request, answers in zip(requests, [1, 3, 1, 1, 1, 1, 1, 1], strict=True):
            if not together:
                client.send(*request)
            replies += [client.expect() for _ in range(answers)]
        rows = [row for row in server.items("/api/messages") if "|43=Y|" not in row["text"]]
        return [(r[34], r[35], r.get(11)) for r in replies], [
            (r["direction"], r["type"]) for r in rows
        ]

    assert conversation(together=True) == conversation(together=False)
