"""The server is killed again and again under load, and every client's view must still be true.

The seed fixes what is sent and how much is read before each kill. The instant at which the kill
lands in the server is the machine's. FIXGW_CRASHES asks for more of them.
"""

import os
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest

from tests.support.client import VERSIONS, Client, utc
from tests.support.durable import Durable

CRASHES = int(os.environ.get("FIXGW_CRASHES", "5"))
CONFIG = '[[instruments]]\nsymbol = "XYZ"\n[[instruments]]\nsymbol = "ABC"'
CHANGED_BY_A_RESEND = (9, 10, 43, 52, 122)


class Trader(Client):
    """Keeps all that it has sent and been told, as a real engine's store does."""

    def __init__(self, port, name, version, random):
        super().__init__(port, name, version)
        self.random, self.sent, self.told, self.orders = random, {}, {}, []

    def burst(self, size):
        random, messages = self.random, []
        for _ in range(size):
            name = f"{self.sender}{self.next_out}"
            terms = f"38={random.randint(1, 9)}|40=2|44=1.0{random.randint(0, 5)}"
            if self.orders and random.random() < 0.3:
                old, what = random.choice(self.orders[-30:])
                kind, fields = random.choice([("F", ""), ("G", f"|{terms}")])
                fields = f"11={name}|41={old}|{what}{fields}"
            else:
                what = f"55={random.choice(['XYZ', 'ABC'])}|54={random.randint(1, 2)}"
                kind, fields = "D", f"11={name}|{what}|{terms}"
            self.orders.append((name, what))
            self.sent[self.next_out] = kind, fields, utc()
            messages.append(self.encode(kind, fields))
        self.socket.sendall(b"".join(messages))

    def hear(self):
        message = self.receive()
        if message is None:
            raise ConnectionError
        number = int(message[34])
        if message[35] == "4":
            skipped = [self.told.get(n) for n in range(number, int(message[36]))]
            assert not any(m and m[35] in "89" for m in skipped), "a report was lost"
            return message
        known = self.told.setdefault(number, message)
        assert known is message or message.get(43) == "Y", "a number was used twice"
        assert same(known) == same(message)
        assert message.get(122, message[52]) == known.get(122, known[52])
        assert message[35] in "A0289", message
        if message[35] == "2":
            self.resend(int(message[7]))
        return message

    def resend(self, begin):
        for number in range(begin, self.next_out):
            kind, fields, sent = self.sent.get(number, ("4", f"123=Y|36={number + 1}", utc()))
            self.send(kind, f"43=Y|122={sent}|{fields}", number=number)

    def settle(self):
        """Until a TestRequest is answered. A gap fill of our own can skip one."""
        self.send("1", f"112={(mark := str(self.next_out))}")
        while (message := self.hear()).get(112) != mark:
            if message[35] == "2":
                self.send("1", f"112={(mark := str(self.next_out))}")

    def recover(self):
        begin = max(max(self.told, default=0) - 20, 1)
        self.send_logon()
        self.settle()
        self.send("2", f"7={begin}|16=0")
        self.settle()

    def reports(self):
        return [message for _, message in sorted(self.told.items()) if message[35] in "89"]


def same(message):
    return [pair for pair in message.pairs if pair[0] not in CHANGED_BY_A_RESEND]


@pytest.fixture
def exchange(tmp_path):
    durable = Durable(tmp_path, CONFIG)
    yield durable
    durable.close()


@pytest.mark.timeout(60 + 30 * CRASHES)
def test_no_kill_loses_changes_or_doubles_anything(exchange):
    random, server = Random(7), exchange.start()
    traders = [
        Trader(server.port, name, version, random)
        for name, version in zip("ABC", VERSIONS, strict=True)
    ]
    for _ in range(CRASHES):
        for trader in traders:
            trader.recover()
        for trader in random.choices(traders, k=6):
            trader.burst(random.randint(10, 70))
        for _ in range(random.randint(0, 10)):
            trader.hear()
        server.kill()
        for trader in traders:
            with suppress(ConnectionError):
                while True:
                    trader.hear()
        server = exchange.start(*traders)
    for trader in traders:
        trader.recover()
    for trader in traders:
        trader.send("2", "7=1|16=0")
        trader.settle()
        trader.close()

    orders = {order["order_id"]: order for order in server.items("/api/orders")}
    sides = [(t, t[side]) for t in server.items("/api/trades") for side in ("buyer", "seller")]
    fills = {p["exec_id"]: (p["order_id"], t["quantity"], Decimal(t["price"])) for t, p in sides}
    told_fills, last, placed = {}, {}, {}
    for trader in traders:
        reports = trader.reports()
        answers = Counter(m[11] for m in reports if m[35] == "9" or m[150] in "0458")
        assert answers == Counter(name for name, _ in trader.orders)
        for report in (m for m in reports if m[35] == "8"):
            order_id, before = report[37], last.get(report[37], {14: "0"})
            assert int(report[14]) == int(before[14]) + int(report.get(32, 0))
            if report.get(32, "0") != "0":
                assert report[17] not in told_fills
                told_fills[report[17]] = order_id, int(report[32]), Decimal(report[31])
            elif (
                report[150] == "0" or report[44] != before[44] or int(report[38]) > int(before[38])
            ):
                placed[order_id] = int(report[17])
            last[order_id] = report
    assert len(fills) > 20
    assert told_fills == fills
    assert {n: (m[11], int(m[14]), int(m[151])) for n, m in last.items()} == {
        n: (order["cl_ord_id"], order["filled"], order["leaves"]) for n, order in orders.items()
    }
    for symbol in ("XYZ", "ABC"):
        queue = [
            (o["side"], o["limit"], placed[o["order_id"]])
            for o in server.instrument(symbol)["orders"]
        ]
        sign = {"buy": -1, "sell": 1}
        assert queue == sorted(queue, key=lambda o: (o[0], sign[o[0]] * Decimal(o[1]), o[2]))
