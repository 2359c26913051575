"""Each fault in the contract, and sequence numbers, as a client sees them."""

import re
import time

import pytest

from tests.support.client import FIX42


@pytest.fixture
def fault(server):
    return lambda kind, who="A", **more: server.post(
        f"/api/sessions/{who}/faults", kind=kind, **more
    )


def raw(client, ending=rb"\x0110=\d{3}\x01$"):
    pieces = []
    while not re.search(ending, b"".join(pieces)):
        pieces.append(client.socket.recv(65536))
    return pieces


def test_disconnect_closes_the_socket_with_no_logout_and_keeps_the_numbers(fault, a, b):
    fault("disconnect")

    a.expect_closed()
    a.connect().send_logon()
    a.expect("35=A|34=2")
    b.expect_only()


def test_logout_waits_for_the_clients_own_and_cancels_on_disconnect(server, fault, connect):
    client = connect("COD")
    client.rest("1", 1, 10, "1.00")

    fault("logout", "COD")

    client.expect("35=5|58=FAULT")
    client.send("5")
    client.expect_closed()
    assert server.instrument("XYZ")["orders"] == []
    client.connect().send_logon()
    client.expect("35=A|34=5")


def test_a_reset_in_place_of_the_clients_logout_ends_the_connection(fault, a):
    fault("logout")
    a.expect("35=5|58=FAULT")

    a.send_logon("141=Y", number=1)

    a.expect_closed()


def test_an_order_beyond_a_gap_is_answered_while_we_wait_for_a_logout(fault, a):
    fault("logout")
    a.expect("35=5|58=FAULT")

    a.send("D", "11=early|55=XYZ|54=1|38=1|40=2|44=1", number=3)
    a.expect("35=2|7=2")
    a.send("0", number=2)

    a.expect("35=8|11=early|150=0")


@pytest.mark.parametrize("kind", ["silence", "delay"])
def test_a_hold_keeps_back_all_that_follows_and_only_for_that_client(server, fault, a, b, kind):
    fault(kind, seconds=600)
    a.order("1", 1, 10, "1.00")
    a.send("1", "112=after")
    while not server.instrument("XYZ")["orders"]:
        pass
    b.rest("2", 2, 4, "1.00")

    a.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        a.socket.recv(1)
    a.socket.settimeout(30)
    server.post("/api/reset")
    a.expect("34=2|150=0")
    assert {a.expect()[35], a.expect()[35]} == {"0", "8"}


@pytest.mark.parametrize("kind", ["silence", "delay"])
def test_a_hold_ends_after_its_seconds_of_wall_time(fault, connect, kind):
    a, started = connect(), time.monotonic()
    fault(kind, seconds=0.2)

    a.rest("1", 1, 10, "1.00")

    assert time.monotonic() - started >= 0.19


def test_dropped_messages_keep_their_numbers_and_are_resent_untouched(fault, a):
    fault("drop", count=2)
    for name in "123":
        a.order(name, 1, 10, "1.00")
    a.expect("34=4|11=3")

    fault("drop", count=5)
    a.send("2", "7=2|16=3")

    a.expect_only("34=2|11=1|43=Y", "34=3|11=2|43=Y")


def test_garble_spoils_only_the_checksum(fault, a):
    fault("garble")
    a.order("1", 1, 10, "1.00")

    data = b"".join(raw(a))

    assert b"\x0134=2\x01" in data
    assert int(data[-4:-1]) != sum(data[:-7]) % 256
    a.send("2", "7=2|16=0")
    a.expect("34=2|43=Y|11=1")


def test_a_duplicate_is_marked_and_otherwise_the_same(fault, a):
    fault("duplicate")
    first = a.rest("1", 1, 10, "1.00")

    again = a.expect(f"43=Y|122={first[52]}")

    assert {
        t: v for t, v in again.items() if t not in (9, 10, 43, 52, 122)
    }.items() <= first.items()
    assert 43 not in first
    a.order("2", 1, 10, "1.00")
    a.expect_only("34=3|43=")


def test_a_fragmented_message_comes_in_pieces(fault, connect):
    a = connect()
    fault("fragment", count=3)
    for name in "123":
        a.order(name, 1, 10, "1.00")

    pieces = raw(a, rb"(?s)11=3\x01.*\x0110=\d{3}\x01$")

    assert len(pieces) > 3
    a.parser.append_buffer(b"".join(pieces))
    a.expect_only("11=1", "11=2", "11=3")


def test_reject_is_spent_on_orders_alone(fault, a, b):
    a.rest("0", 1, 10, "1.00")
    fault("reject", count=2)
    b.rest("1", 1, 10, "1.00")
    a.cancel("c", "0")
    for name in "123":
        a.order(name, 1, 10, "1.00")

    a.expect_only("150=4", "150=8|39=8|58=FAULT", "150=8|151=0", "150=0")


def test_a_pending_order_is_off_the_book_until_the_exchange_clock_moves(server, fault, a, b):
    b.rest("offer", 2, 4, "1.00")
    fault("pending", seconds=5)
    a.order("1", 1, 10, "1.00")
    order_id = a.expect("150=A|39=A|11=1|151=10|14=0")[37]
    a.cancel("c", "1")
    a.send("H", "11=1|55=XYZ|54=1")
    a.expect_only("35=9|102=3|39=A|434=1", "35=8|39=A")

    server.post("/api/clock", advance=4.999)
    a.expect_only()
    server.post("/api/clock", advance=0.001)

    a.expect_only(f"150=0|39=0|37={order_id}", f"150={a.partial}|39=1|32=4")


def test_a_pending_order_is_judged_when_its_time_is_up(server, fault, a):
    fault("pending")
    a.order("1", 1, 10, "1.00", "59=3")
    a.expect("150=A")
    server.operate("XYZ", "halt")

    server.post("/api/clock", advance=1)

    a.expect_only("150=8|39=8|58=HALTED")


def test_a_fill_during_a_pending_replace_has_the_old_id_and_the_pending_status(server, fault, a, b):
    a.rest("1", 1, 10, "1.00")
    fault("pending")
    a.replace("2", "1", 1, 20, "1.01")
    a.expect("150=E|39=E|11=2|41=1|38=10|44=1.00")
    b.rest("s", 2, 3, "1.00")
    a.expect(f"150={a.partial}|39=E|11=1|151=7")
    a.replace("3", "2", 1, 30, "1.01")
    a.cancel("4", "1")
    a.expect_only("35=9|102=3|39=E|434=2|11=3|41=2", "35=9|102=3|11=4")

    server.post("/api/clock", advance=1)

    a.expect_only("150=5|39=1|11=2|41=1|38=20|151=17|44=1.01")


def test_a_pending_cancel_is_refused_if_the_order_fills_first(server, fault, a, b):
    a.rest("1", 1, 10, "1.00")
    fault("pending")
    a.cancel("2", "1")
    a.expect("150=6|39=6|11=2|41=1")
    b.rest("s", 2, 10, "1.00")
    a.expect(f"150={a.fill}|39=6|11=1|151=0")

    server.post("/api/clock", advance=1)

    a.expect_only("35=9|102=0|39=2|11=2|41=1")


def test_cancel_on_disconnect_reaches_an_order_that_is_pending_new(server, fault, connect):
    client = connect("COD")
    fault("pending", "COD")
    client.order("1", 1, 10, "1.00")
    client.expect("150=A")
    client.logout()

    server.post("/api/clock", advance=1)

    assert [o["status"] for o in server.get("/api/orders")["items"]] == ["cancelled"]


def test_cancels_and_replaces_lose_the_race(fault, a):
    for name in "123":
        a.rest(name, 1, 10, "1.00")
    fault("cancel_race", count=2)
    a.cancel("x", "nothing")
    a.cancel("c1", "1")
    a.replace("r2", "2", 1, 20, "1.00")
    a.cancel("c3", "3")

    filled = f"150={a.fill}|39=2|32=10|31=1.00"
    a.expect_only(
        "35=9|102=1",
        f"{filled}|11=1",
        "35=9|102=0|39=2|434=1",
        f"{filled}|11=2",
        "35=9|102=0|39=2|434=2",
        "150=4|41=3",
    )


def test_a_reset_or_a_count_of_zero_disarms(server, fault, connect):
    a = connect()
    assert fault("reject", count=3)[0]["faults"] == {"reject": 3}
    fault("reject", count=0)
    a.rest("1", 1, 10, "1.00")
    fault("drop")
    server.post("/api/reset")
    a.rest("1", 1, 10, "1.00")


def test_a_configured_client_can_be_armed_before_its_first_logon(server, fault, connect):
    fault("drop", "EXT")
    server.post("/api/reset")
    fault("reject", "EXT")

    client = connect("EXT")
    client.order("1", 1, 10, "1.00")

    client.expect_only("150=8|58=FAULT")


def test_a_fault_is_for_the_version_that_is_connected(fault, connect):
    connect("A", FIX42).logout()
    connect("A")

    assert [row["begin_string"] for row in fault("reject")] == ["FIX.4.4"]


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("NOBODY/faults", {"kind": "drop"}, 404, "NOBODY"),
        ("A/faults", {"kind": "dorp"}, 422, "did you mean 'drop'"),
        ("A/faults", {"kind": "drop", "count": -1}, 422, "count"),
        ("A/faults", {"kind": "delay", "seconds": "nan"}, 422, "seconds"),
        ("A/faults", {"kind": "silence"}, 409, "not connected"),
        ("A/sequence", {}, 422, "next_in, next_out or both"),
        ("A/sequence", {"next_in": 0}, 422, "next_in"),
        ("A/sequence", {"next_out": 2**40}, 422, "next_out"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause(server, connect, path, body, status, words):
    connect().logout()

    answer = server.http.post(f"/api/sessions/{path}", json=body)

    assert (answer.status_code, words in answer.json()["detail"]) == (status, True), answer.text


def test_raising_next_out_makes_a_gap_and_loses_nothing_before_it(server, a):
    a.rest("1", 1, 10, "1.00")
    assert server.post("/api/sessions/A/sequence", next_out=10)[0]["next_out"] == 10
    assert a.rest("2", 1, 10, "1.00")[34] == "10"

    a.send("2", "7=2|16=0")

    a.expect_only("34=2|11=1|43=Y", "35=4|34=3|123=Y|36=10", "34=10|11=2|43=Y")


def test_lowering_next_in_asks_for_a_resend_and_enters_nothing_twice(server, a):
    first = a.rest("1", 1, 10, "1.00")
    server.post("/api/sessions/A/sequence", next_in=2)
    a.send("0")
    a.expect("35=2|7=2")
    assert server.http.post("/api/sessions/A/sequence", json={"next_in": 9}).status_code == 409

    a.send(
        "D", f"43=Y|122={first[52]}|11=1|55=XYZ|54=1|38=10|40=2|44=1.00|60={first[52]}", number=2
    )

    a.expect_only(f"35=8|39=0|17=0|37={first[37]}")
    assert len(server.instrument("XYZ")["orders"]) == 1
    assert server.get("/api/findings")["items"] == []


def test_numbers_can_be_set_while_the_client_is_away(server, a):
    a.logout()
    server.post("/api/sessions/A/sequence", next_in=50, next_out=70)

    a.connect().next_out = 50
    a.send_logon()

    a.expect("35=A|34=70")
    a.expect_only()
