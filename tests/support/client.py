"""A FIX client on simplefix, which sends exactly what a test tells it to.

Fields are written as in a log: "11=a|55=XYZ". Text is Latin-1, so a character is a byte.
"""

import socket
from datetime import UTC, datetime, timedelta

import simplefix

from .stock import stock

FIX42, FIX44, FIX50 = VERSIONS = ["FIX.4.2", "FIX.4.4", "FIXT.1.1"]
EXTENDED_TAGS = (9690, 9691, 9730)


def utc(offset=0):
    return (datetime.now(UTC) + timedelta(seconds=offset)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def pairs_of(text):
    return [(int(t), v) for t, v in (part.split("=", 1) for part in text.split("|") if part)]


def wrap(begin_string, body):
    """Frames a body by hand, for messages that simplefix would put right."""
    data = body.replace("|", "\x01").encode("latin-1")
    data = f"8={begin_string}\x019={len(data)}\x01".encode() + data
    return data + f"10={sum(data) % 256:03d}\x01".encode()


class Reply(dict):
    """The first value of each tag. `pairs` has them all."""

    def __init__(self, pairs):
        super().__init__(reversed(pairs))
        self.pairs = pairs

    def __repr__(self):
        return "|".join(f"{tag}={value}" for tag, value in self.pairs)

    def entries(self, first_tag):
        found = []
        for tag, value in self.pairs[:-1]:
            if tag == first_tag:
                found.append({})
            if found:
                found[-1].setdefault(tag, value)
        return found

    def check(self, fields):
        """`58=CODE` matches a Text with that code, and `tag=` the tag's absence."""
        for tag, value in pairs_of(fields):
            got = self.get(tag, "").partition(":")[0] if tag == 58 else self.get(tag, "")
            assert got == value, f"expected {tag}={value} in {self}"
        return self


class Client:
    def __init__(self, port, sender="A", version=FIX44, target="FIXGW", *, extended=False):
        self.port, self.sender, self.version, self.target = port, sender, version, target
        self.ignored = EXTENDED_TAGS if extended else ()
        self.next_out, self.barriers = 1, 0
        # ExecType for a fill that leaves some of the order, and for one that completes it.
        self.partial, self.fill = ("1", "2") if version == FIX42 else ("F", "F")
        self.connect()

    def connect(self):
        self.socket = socket.create_connection(("127.0.0.1", self.port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.parser = simplefix.FixParser()
        return self

    def close(self):
        self.socket.close()

    def encode(self, kind, fields="", *, number=None, sent=None):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        message = simplefix.FixMessage()
        header = [(8, self.version), (35, kind), (49, self.sender), (56, self.target)]
        for tag, value in [*header, (34, number), (52, sent or utc()), *pairs_of(fields)]:
            message.append_pair(tag, str(value).encode("latin-1"))
        return message.encode()

    def send(self, kind, fields="", **header):
        self.socket.sendall(self.encode(kind, fields, **header))

    def send_logon(self, fields="", heartbeat=30, **header):
        application = "|1137=9" if self.version == FIX50 and "1137=" not in fields else ""
        self.send("A", f"98=0|108={heartbeat}|{fields}{application}", **header)

    def logon(self, fields="", heartbeat=30):
        self.send_logon(fields, heartbeat)
        self.expect("35=A")
        return self

    def logout(self):
        self.send("5")
        self.expect("35=5")
        self.expect_closed()

    def receive(self):
        """The next message, which must pass the stock dictionary; None once the peer closes."""
        while (message := self.parser.get_message()) is None:
            data = self.socket.recv(65536)
            if not data:
                return None
            self.parser.append_buffer(data)
        # simplefix works out BodyLength and CheckSum afresh, unless it is told to leave them.
        assert message.encode() == message.encode(raw=True)
        reply = Reply([(int(tag), value.decode("latin-1")) for tag, value in message.pairs])
        if reply[8] in VERSIONS:
            try:
                stock(reply[8]).check(reply.pairs, self.ignored)
            except AssertionError as error:
                raise AssertionError(f"{error}: {reply}") from None
        return reply

    def expect(self, fields=""):
        reply = self.receive()
        assert reply is not None, f"the connection closed before {fields}"
        return reply.check(fields)

    def expect_closed(self):
        assert self.receive() is None
        self.close()

    def drain(self):
        """Everything that the exchange has to say so far. A TestRequest marks the end."""
        self.barriers += 1
        self.send("1", f"112=barrier{self.barriers}")
        replies = []
        while (reply := self.expect()).get(112) != f"barrier{self.barriers}":
            replies.append(reply)
        return replies

    def expect_only(self, *expected):
        replies = self.drain()
        assert len(replies) == len(expected), replies
        return [reply.check(fields) for reply, fields in zip(replies, expected, strict=True)]

    def order(self, cl_ord_id, side, quantity, price=None, extra="", symbol="XYZ"):
        """A limit order, or a market order without a price, unless `extra` has its own 40."""
        kind = "" if "40=" in extra else f"40={1 if price is None else 2}|"
        limit = "" if price is None else f"44={price}|"
        fields = f"11={cl_ord_id}|55={symbol}|54={side}|38={quantity}|{kind}{limit}60={utc()}"
        self.send("D", f"{fields}|{extra}")

    def rest(self, cl_ord_id, side, quantity, price=None, extra="", symbol="XYZ"):
        """An order, and its acknowledgement."""
        self.order(cl_ord_id, side, quantity, price, extra, symbol)
        return self.expect(f"35=8|150=0|39=0|11={cl_ord_id}")

    def cancel(self, cl_ord_id, original, side=1, extra="", symbol="XYZ"):
        self.send("F", f"11={cl_ord_id}|41={original}|55={symbol}|54={side}|60={utc()}|{extra}")

    def replace(self, cl_ord_id, original, side, quantity, price, extra="", symbol="XYZ"):
        fields = f"11={cl_ord_id}|41={original}|55={symbol}|54={side}|38={quantity}|40=2"
        self.send("G", f"{fields}|44={price}|60={utc()}|{extra}")
