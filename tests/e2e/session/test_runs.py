"""Compiling, and the log's level, change nothing that a client can see of a burst."""

import re
from random import Random
from threading import Thread

import pytest

from tests.support.client import FIX42, FIX44, FIX50, utc

OPTION = "XYZ270115C00050000"
CONFIG = f"""
[clock]
mode = "manual"
start = 2027-01-04T10:00:00

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "N"
rulebook = "nyse"
previous_close = "10.00"

[[instruments]]
symbol = "{OPTION}"
rulebook = "miax"

[[instruments]]
symbol = "ABC270115C00050000"
rulebook = "bzx"
"""
SYMBOLS = ["XYZ", "XYZ", "N", OPTION, "ABC270115C00050000", "NONE"]
HANDLING = ["59=3", "59=4", "18=6", "111=2", "110=3", "7928=D", "9303=R", "1=a=b", "50=caf\xe9"]
# QuickFIX rejects the first three, and the others get as far as a Reject or a report of ours.
MISTAKES = ["59=Z", "99=x", "1=", "110=1e3", "9303=?", "43=Y", "5001=x"]


def requests(seed, count):
    """Mostly orders, and among them whatever makes QuickFIX or the gateway speak out of turn."""
    random, orders = Random(seed), []
    for n in range(count):
        symbol, side = random.choice(SYMBOLS), random.choice("12")
        extra = random.choice([random.choice(HANDLING), random.choice(MISTAKES), "", "", "", ""])
        terms = f"38={random.randint(1, 9)}|40=2|44=10.0{random.randrange(6)}|{extra}"
        kind = random.choices("DFGHQ1V", [60, 12, 12, 2, 1, 2, 1])[0] if orders else "D"
        if kind == "D":
            orders.append((random.choice([n] * 30 + [0]), f"55={symbol}|54={side}"))
        name, about = orders[-1] if kind == "D" else random.choice(orders[-20:])
        fields = {
            "D": f"11={name}|{about}|{terms}",
            "F": f"11={n}|41={name}|{about}",
            "G": f"11={n}|41={name}|{about}|{terms}",
            "H": f"11={name}|{about}",
            "Q": "37=1|17=1|127=Z",
            "1": f"112={n}",
            "V": f"262={n}|263=1|264=1|265=1|267=2|269=0|269=2|146=1|55={symbol}",
        }
        yield kind, fields[kind]


def told(server, client):
    """The replies, the message log and the log, without what the wall clock decides."""
    for symbol in SYMBOLS[2:5]:
        server.operate(symbol, "open")
    server.post("/api/market/XYZ/quote", bid="10.01", ask="10.04")
    logged = len(server.log)
    client.logon()
    sent = [client.encode(*request) for request in requests(client.version, 1_000)]
    Thread(target=client.socket.sendall, args=[b"".join(sent) + client.encode("5")]).start()
    replies = [repr(reply) for reply in iter(client.receive, None)]
    logged_messages = [row["text"] for row in server.items("/api/messages", limit=1_000)]
    lines = [line.partition(" ")[2] for line in server.log[logged:].splitlines()]
    kept = [line for line in lines if not re.match(r"\[debug|.* (logon|disconnected) ", line)]
    timeless = re.compile(r"\|(?:52|10)=[^|]*")
    return [
        [timeless.sub("", text) for text in part]
        for part in (replies, logged_messages, sorted(kept))
    ]


@pytest.mark.parametrize(("version", "stored"), [(FIX42, False), (FIX44, True), (FIX50, False)])
def test_a_burst_is_answered_as_the_plain_source_answers_it_under_debug_logging(
    launch, dial, monkeypatch, tmp_path, version, stored
):
    quick = launch(CONFIG, *["--state", str(tmp_path / "state")] * stored)
    monkeypatch.setenv("FIXGW_COMPILED", "0")
    plain = launch(CONFIG, "--log-level", "debug")

    expected = told(plain, dial(plain, version=version))

    assert told(quick, dial(quick, version=version)) == expected
    kinds = set(re.findall(r"\|35=(\w+)", "".join(expected[0])))
    assert kinds >= {"0", "3", "5", "8", "9", "W", "X"}


@pytest.mark.parametrize(
    ("sender", "header", "ending"),
    [
        ("OTHER", {}, ["35=3|373=9", "35=5"]),
        ("A", {"sent": utc(-600)}, ["35=3|373=10", "35=5"]),
        ("A", {"number": 2}, ["35=5"]),
    ],
)
def test_orders_before_a_fatal_message_are_answered_first(connect, sender, header, ending):
    a = connect()
    orders = [a.encode("D", f"11={n}|55=XYZ|54=1|38=1|40=2|44=1") for n in range(3)]
    a.sender = sender
    last = a.encode("D", "11=last|55=XYZ|54=1|38=1|40=2|44=1", **header)

    a.socket.sendall(b"".join([*orders, last]))

    for number, fields in enumerate([*(f"150=0|11={n}" for n in range(3)), *ending], 2):
        a.expect(f"34={number}|{fields}")
    a.expect_closed()


def test_a_lone_order_like_the_last_still_has_its_checksum_checked(server, connect):
    a = connect()
    a.socket.sendall(a.encode("D", "11=1|55=XYZ|54=1|38=1|40=2|44=1"))
    a.expect("150=0|11=1")
    order = a.encode("D", "11=2|55=XYZ|54=1|38=1|40=2|44=1")

    a.socket.sendall(order.replace(b"38=1", b"38=9"))
    # The server has read it by the time that it answers this, so the next one is alone too.
    server.instrument("XYZ")
    a.socket.sendall(order)

    a.expect("150=0|11=2|38=1")
