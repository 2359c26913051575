"""Each limit lets through what is at it, and names itself to what is past it."""

import pytest

from tests.support.client import FIX42, FIX50
from tests.support.server import serving

shared_server = serving("""
[clock]
mode = "manual"

[market]
auto_list = true

[limits]
message_bytes = 2000
group_entries = 3
connections = 3
sessions = 4
logon_seconds = 2
open_orders = 4
request_bytes = 1024

[[sessions]]
comp_id = "SLOW"
orders_per_second = 2

[[sessions]]
comp_id = "OWNER"
""")


def test_a_message(b):
    b.rest("1", 1, 1, "1.00", f"58={'x' * 1800}")
    b.order("2", 1, 1, "1.00", f"58={'x' * 2000}")

    assert "limit is 2000 bytes" in b.expect("35=5|58=OVER_LIMIT")[58]


def test_a_group(a):
    for count in (3, 4):
        symbols = "|".join(f"55=S{n}" for n in range(count))
        a.send("V", f"262={count}|263=0|264=0|267=1|269=0|146={count}|{symbols}")

    *_, reject = a.expect_only("35=W", "35=W", "35=W", "35=3|371=146")
    assert "the limit is 3" in reject[58]


def test_connections_and_sessions(server, connect, dial):
    first, _, _ = (connect(name) for name in "ABC")
    dial(server, "IDLE")
    over = dial(server, "D")
    over.send_logon()
    assert "limit of 3 connections" in over.expect("35=5|58=OVER_LIMIT")[58]

    first.logout()
    connect("D").logout()
    over = dial(server, "E")
    over.send_logon()

    assert "has 4 sessions" in over.expect("35=5|58=OVER_LIMIT")[58]
    first.connect().logon()


def test_time_to_log_on(server, dial):
    dial(server).expect_closed()

    assert "within 2 s" in server.items("/api/sessions")[0]["reason"]["text"]


def test_open_orders_are_counted_for_each_session(a, b):
    for name in "1234":
        a.rest(name, 1, 1, "1.00")
    a.order("5", 1, 1, "1.00")
    assert "limit of 4 open orders" in a.expect("150=8|103=3|58=OVER_LIMIT")[58]
    a.send("S", "117=e|55=XYZ|132=0.50|134=1|59=0")
    a.expect("297=5|58=OVER_LIMIT")
    a.replace("r", "1", 1, 2, "1.00")
    a.expect("150=5")

    b.rest("1", 2, 1, "1.00")

    a.expect("39=2")
    a.rest("6", 1, 1, "1.00")


def test_the_throttle_counts_the_last_second_and_never_stops_a_cancel(server, connect):
    slow = connect("SLOW")
    slow.rest("1", 1, 1, "1.00")
    server.post("/api/clock", advance=0.5)
    slow.rest("2", 1, 1, "1.00")
    slow.order("3", 1, 1, "1.00")
    slow.replace("4", "1", 1, 2, "1.00")
    slow.cancel("5", "2")
    refused, *_ = slow.expect_only("150=8|58=OVER_LIMIT", "35=9|58=OVER_LIMIT", "150=4")
    assert "2 orders a second" in refused[58]

    server.post("/api/clock", advance=0.5)
    slow.order("6", 1, 1, "1.00")
    slow.order("7", 1, 1, "1.00")

    slow.expect_only("150=0", "150=8|58=OVER_LIMIT")


@pytest.mark.parametrize("chunked", [False, True])
def test_a_request_body(server, chunked):
    def post(size):
        body = b'{"advance": 1}'.ljust(size)
        return server.http.post(
            "/api/clock", content=iter([body[:9], body[9:]]) if chunked else body
        )

    assert post(1024).status_code == 200
    answer = post(1025)
    assert (answer.status_code, "1024 bytes" in answer.json()["detail"]) == (413, True)


def test_an_order_that_is_replaced_for_ever_keeps_its_first_id_and_its_last_thousand(b):
    b.rest("0", 1, 1, "1.00")
    fields = "55=XYZ|54=1|38=1|40=2|44=1.00"
    b.socket.sendall(b"".join(b.encode("G", f"11={n + 1}|41={n}|{fields}") for n in range(1001)))
    for name in "012":
        b.send("H", f"11={name}|55=XYZ|54=1")

    assert [reply[39] for reply in b.drain()[-3:]] == ["0", "8", "0"]


@pytest.mark.parametrize("version", [FIX42, FIX50])
@pytest.mark.parametrize(
    ("fields", "number"), [("", 1), ("43=Y|122=20200101-00:00:00", 2), ("789=99", 9)]
)
def test_a_logon_refused_for_its_numbers_takes_none_of_the_owners(
    server, connect, dial, version, fields, number
):
    owner = connect("OWNER", version)
    owner.rest("1", 1, 1, "1.00")
    owner.logout()
    before = server.items("/api/sessions")[0]

    other = dial(server, "OWNER", version)
    other.send_logon(fields, number=number)
    other.expect("35=5|58=BAD_SEQUENCE")

    assert server.items("/api/sessions")[0] == before
    owner.connect().send_logon()
    owner.expect_only("35=A|34=4")
