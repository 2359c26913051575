"""Nothing that one client does stops the process, or disturbs another client.

FIXGW_FUZZ_ROUNDS and FIXGW_FUZZ_SEED make the fuzz longer, or different.
"""

import os
import random
import socket
import struct
import threading

import pytest

from tests.support.client import FIX50, pairs_of, utc, wrap

WHEN = "60=20270104-13:00:00"
OPTION = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=50"
SAMPLES = [
    ("D", f"11=#|1=acct|55=XYZ|54=1|38=10|40=2|44=1.00|59=0|110=1|111=5|7928=N|204=0|{WHEN}"),
    ("D", f"11=#|55=XYZ|54=2|38=7|40=4|44=1|99=1|59=6|126=20270105-00:00:00|18=6|9303=B|{WHEN}"),
    ("D", f"11=#|{OPTION}|54=2|38=3|40=2|44=1.05|59=6|432=20270105|47=C|9479=S|1090=2|{WHEN}"),
    ("D", f"11=#|55=XYZ|54=2|38=3|40=1|78=1|79=a|80=3|354=2|355=hi|{WHEN}"),
    ("F", f"11=#|41=@|55=XYZ|54=1|38=10|{WHEN}"),
    ("G", f"11=#|41=@|55=XYZ|54=1|38=12|40=2|44=1.01|{WHEN}"),
    ("H", "11=@|790=s|55=XYZ|54=1"),
    ("AF", "584=#|585=1|55=XYZ|54=1"),
    ("q", f"11=#|530=1|55=XYZ|54=1|{WHEN}"),
    ("Q", "37=1|17=1|127=A|55=XYZ|54=1|38=1"),
    ("s", f"548=#|549=1|550=0|552=2|54=1|11=#b|38=5|204=0|54=2|11=#s|38=5|55=ABC|{WHEN}|40=2|44=1"),
    ("S", "117=#|131=r|301=2|55=XYZ|132=0.99|133=1.02|134=5|135=5"),
    ("i", "117=#|301=2|296=1|302=s|311=XYZ|304=2|295=2|299=a|55=XYZ|132=0.98|134=5|299=b|55=ABC"),
    ("Z", "117=#|298=1|301=2|295=1|55=XYZ"),
    ("V", "262=#|263=1|264=0|265=1|266=Y|267=3|269=0|269=1|269=2|146=2|55=XYZ|55=ABC"),
    ("V", f"262=@|263=2|264=1|267=1|269=0|146=1|{OPTION}"),
    ("e", "324=#|263=1|55=XYZ"),
    ("g", "335=#|263=1|336=1"),
    ("c", f"320=#|321=3|{OPTION}"),
    ("x", "320=#|559=0|55=XYZ"),
    ("j", "45=1|372=8|380=0|58=no"),
    ("0", "112=x"),
    ("1", "112=x"),
    ("2", "7=1|16=3"),
    ("3", "45=1|371=11|372=8|373=1|58=no"),
    ("4", "123=Y|36=5"),
    ("5", "58=bye"),
    ("A", "98=0|108=30|141=Y|789=1|95=1|96=x|1137=9"),
]
VALUES = [
    *(
        "",
        " ",
        "-1",
        "-0",
        "00",
        "0.5",
        "1e5",
        "1,5",
        ".",
        "=",
        "{0}",
        "%s",
        "\0",
        "\xff",
        "\xc2\xb2",
    ),
    *(
        "2147483648",
        "18446744073709551615",
        "9" * 400,
        "9" * 5000,
        "0." + "0" * 50 + "1",
        "x" * 300,
    ),
    *("00000000", "99991231", "20270231", "00010101-00:00:00", "99991231-23:59:60", "6 f", "xyz"),
    *"0123456789ABCDYNZf",
    *("XYZ", "DAY", "XYZ270115C00050000", "XYZ   270115C00050000", "OPT", "OCXXXX", "FIX.4.2"),
]
TAGS = sorted({tag for _, text in SAMPLES for tag, _ in pairs_of(text)})
TAGS += [0, 8, 9, 34, 35, 43, 49, 50, 52, 56, 57, 62, 89, 93, 97, 115, 122, 212, 213, 293, 294]
TAGS += [453, 461, 541, 627, 628, 1128, 5000]


def mutant(chance, client, serial):
    kind, text = chance.choice(SAMPLES)
    text = text.replace("#", str(serial)).replace("@", str(serial - chance.randrange(20)))
    header = f"49={client.sender}|56=FIXGW|34={client.next_out}|52={utc()}"
    if kind == "A":
        header = header.replace(f"34={client.next_out}", "34=1")
    pairs = pairs_of(f"35={kind}|{header}|{text}")
    for _ in range(chance.choice([0, 1, 1, 1, 2, 4])):
        first = 1 if chance.random() < 0.1 or len(pairs) < 6 else 5
        place, how = chance.randrange(first, len(pairs)), chance.randrange(8)
        if how == 0:
            pairs.insert(chance.randrange(first, len(pairs)), pairs[place])
        elif how == 1:
            pairs.insert(chance.randrange(first, len(pairs)), pairs.pop(place))
        elif how == 2:
            del pairs[place]
        elif how == 3:
            pairs.insert(place, (chance.choice(TAGS), chance.choice(VALUES)))
        elif how == 4 and first == 1:
            pairs[0] = 35, chance.choice(VALUES)
        else:
            pairs[place] = pairs[place][0], chance.choice(VALUES)
    return wrap(client.version, "".join(f"{tag}={value}|" for tag, value in pairs))


def survives(client, data):
    """Sends a message, and reads all that comes of it. False if the session has ended."""
    # A SequenceReset is taken whatever its number, so the two sides agree again after it.
    client.next_out += 100
    mend = client.encode("4", f"36={client.next_out}", number=1) + client.encode("1", "112=end")
    client.socket.sendall(data + mend)
    last = None
    while reply := client.receive():
        if reply.get(112) == "end":
            return True
        assert not reply.get(58, "").startswith(("INTERNAL_ERROR", "TIMED_OUT")), reply
        last = reply
    assert last and last[35] == "5", "the session ended without a Logout"
    return False


@pytest.mark.parametrize("sender", ["A", "STRICT"])
def test_mutated_messages_get_valid_answers(server, connect, dial, version, sender):
    chance = random.Random(f"{os.environ.get('FIXGW_FUZZ_SEED', 1)}{version}{sender}")
    client, bystander = connect(sender, version), dial(server, "B").logon(heartbeat=0)
    for serial in range(int(os.environ.get("FIXGW_FUZZ_ROUNDS", 1000))):
        data = mutant(chance, client, serial)
        try:
            if not survives(client, data):
                client.close()
                client.next_out = 1
                client.connect().logon("141=Y")
        except (AssertionError, OSError) as error:
            raise AssertionError(f"after {data[:600]!r}") from error
    bystander.expect_only()


def test_mutated_logons_are_answered_or_refused(server, dial, version):
    chance = random.Random(f"{os.environ.get('FIXGW_FUZZ_SEED', 1)}{version}")
    for serial in range(int(os.environ.get("FIXGW_FUZZ_ROUNDS", 1000)) // 10):
        client = dial(server, chance.choice([f"N{serial % 9}", "STRICT"]), version)
        extra = "|1137=9" if version == FIX50 else ""
        pairs = pairs_of(f"49={client.sender}|56=FIXGW|34=1|52={utc()}|98=0|108=30|141=Y{extra}")
        place = chance.randrange(len(pairs))
        tag = chance.choice([pairs[place][0], chance.choice(TAGS)])
        pairs[place : place + chance.randrange(2)] = [(tag, chance.choice(VALUES))]
        data = wrap(version, "35=A|" + "".join(f"{tag}={value}|" for tag, value in pairs))
        client.socket.sendall(data)
        reply = client.receive()
        assert reply is None or reply[35] in "A5", data
        client.close()


def orders(client, count):
    fields = f"55=ABC|54=1|38=1|40=2|44=1|59=3|{WHEN}"
    return b"".join(client.encode("D", f"11={client.next_out}|{fields}") for _ in range(count))


def test_a_flood_holds_up_neither_orders_nor_heartbeats(server, connect, dial):
    flooder, done = connect("FLOOD"), threading.Event()
    # Duplicates are cheap to make and get no answer, but each is work for the session layer.
    burst = flooder.encode("0", f"43=Y|122={utc(-1)}", number=1) * 5000

    def flood():
        while not done.is_set():
            flooder.socket.sendall(burst)

    thread = threading.Thread(target=flood)
    thread.start()
    try:
        client = dial(server).logon(heartbeat=1)
        client.order("1", 1, 10, "1.00")
        seen = set()
        while not {"8", "0"} <= seen:
            seen.add(client.expect()[35])
            client.send("0")
    finally:
        done.set()
        thread.join()


def test_a_half_sent_logon_holds_up_nobody(server, dial, connect):
    slow = dial(server, "SLOW")
    logon = slow.encode("A", "98=0|108=30")
    slow.socket.sendall(logon[:40])

    connect().rest("1", 1, 10, "1.00")

    slow.socket.sendall(logon[40:])
    slow.expect("35=A")


def test_a_client_that_never_reads_holds_up_nobody_and_is_dropped(server, connect, b):
    deaf = connect("DEAF")
    deaf.socket.sendall(orders(deaf, 1000))
    deaf.socket.sendall(b"".join(deaf.encode("2", "7=1|16=0") for _ in range(2000)))

    while (row := server.get("/api/sessions")["items"][-1])["state"] == "logged_on":
        b.expect_only()

    assert row["reason"]["code"] == "OVER_LIMIT"
    deaf.close()
    deaf.next_out = 1
    deaf.connect().logon("141=Y")


def test_connections_that_are_reset_leave_no_mark(server, dial, b):
    for n in range(20):
        client = dial(server, f"R{n}")
        data = client.encode("A", "98=0|108=30") + orders(client, 200)
        client.socket.sendall(data + client.encode("2", "7=1|16=0"))
        if n % 2:
            client.expect("35=A")
        client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.close()

    b.rest("1", 1, 10, "1.00")
    dial(server, "R19").logon("141=Y")


def test_sessions_can_be_forgotten_again_and_again(server, dial, version):
    for _ in range(15):
        client = dial(server, "A", version).logon()
        assert client.rest("1", 1, 10, "1.00")[34] == "2"

        server.post("/api/reset", sessions=True)

        client.expect("35=5|58=RESET")
        client.expect_closed()
    assert server.get("/api/sessions")["items"] == []
