"""Market data snapshots and subscriptions."""

import random
from collections import Counter
from decimal import Decimal

from tests.support.client import VERSIONS

BUY, SELL = 1, 2
BID, OFFER, TRADE = "012"
NEW, CHANGE, DELETE = "012"


def request(client, name, kind=0, depth=0, extra="", types="012", symbols=("XYZ",)):
    wanted = "".join(f"|269={entry_type}" for entry_type in types)
    named = "".join(f"|55={symbol}" for symbol in symbols)
    groups = f"267={len(types)}{wanted}|146={len(symbols)}{named}"
    client.send("V", f"262={name}|263={kind}|264={depth}|{extra}|{groups}")


def levels(snapshot):
    return [(e[269], e[270], int(e[271]), e.get(276)) for e in snapshot.entries(269)]


def changes(increment):
    return [(e[279], e[269], e[270], int(e[271])) for e in increment.entries(279)]


def test_snapshots_sum_what_is_displayed_best_first(a, b):
    request(a, "empty")
    a.expect_only("35=W|262=empty|55=XYZ|268=0")
    b.rest("1", BUY, 10, "9.98")
    b.rest("2", BUY, 100, "9.99", "111=5")
    b.rest("3", BUY, 20, "9.99")
    b.rest("4", SELL, 7, "10.02")
    b.rest("5", SELL, 8, "10.01")
    b.rest("stop", SELL, 8, "10.03", "40=4|99=9")
    bids = [(BID, "9.99", 25, None), (BID, "9.98", 10, None)]
    offers = [(OFFER, "10.01", 8, None), (OFFER, "10.02", 7, None)]
    for depth in (0, 1, 2, 50, 2**31 - 1):
        request(a, "r", depth=depth)
        assert levels(a.expect("35=W")) == bids[: depth or None] + offers[: depth or None]
    request(a, "r", types="147")
    assert levels(a.expect("35=W")) == offers
    b.order("6", BUY, 3, "10.01")
    b.drain()
    request(a, "r", types="2", symbols=("XYZ", "ABC"))
    a.expect_only("55=XYZ|268=1|269=2|270=10.01|271=3|272=20270104|273=13:00:00.000", "268=0")


def test_incremental_refresh(a, b):
    request(a, "r", 1, extra="265=1|50=screen")
    a.expect_only("35=W|268=0|57=screen")
    b.rest("1", SELL, 10, "10.00")
    b.rest("2", SELL, 5, "10.00")
    b.order("3", BUY, 20, "10.00")
    b.order("elsewhere", BUY, 1, "10.00", symbol="ABC")
    b.drain()
    assert [changes(x) for x in a.expect_only(*["35=X|262=r|55=XYZ|57=screen"] * 3)] == [
        [(NEW, OFFER, "10.00", 10)],
        [(CHANGE, OFFER, "10.00", 15)],
        [
            (NEW, TRADE, "10.00", 10),
            (NEW, TRADE, "10.00", 5),
            (DELETE, OFFER, "10.00", 0),
            (NEW, BID, "10.00", 5),
        ],
    ]


def test_full_refresh_is_the_default_and_speaks_only_of_its_depth(a, b):
    request(a, "r", 1, depth=1)
    a.expect("35=W")
    b.rest("1", BUY, 10, "10.00")
    b.rest("deeper", BUY, 10, "9.00")
    b.order("2", SELL, 10, "10.00")
    b.cancel("3", "deeper")
    b.drain()
    assert [levels(w) for w in a.expect_only(*["35=W|262=r"] * 3)] == [
        [(BID, "10.00", 10, None)],
        [(BID, "9.00", 10, None), (TRADE, "10.00", 10, None)],
        [],
    ]


def test_entries_are_not_firm_until_the_opening(server, a, b):
    b.rest("limit", BUY, 100, "9.00", "111=10", "DAY")
    b.rest("market", BUY, 10, None, "", "DAY")
    request(a, "r", 1, extra="265=1", symbols=["DAY"])
    assert levels(a.expect("35=W")) == [(BID, "9.00", 10, "I")]
    server.post("/api/clock", set="09:30:00")
    a.expect_only("35=X|268=1|279=1|270=9.00|276=")
    server.operate("DAY", "halt")
    a.expect_only("35=X|268=1|279=1|270=9.00|276=I")
    server.post("/api/clock", set="16:00:00")
    a.expect_only("35=X|268=1|279=2|270=9.00")


def test_what_ends_a_subscription(server, a, b):
    def reconnect():
        a.logout()
        a.connect().logon()

    endings = [lambda: a.send("V", "262=r|263=2"), reconnect, lambda: server.post("/api/reset")]
    for n, end in enumerate(endings):
        request(a, "r", 1)
        a.expect_only("35=W")
        end()
        a.expect_only()
        b.rest(n, BUY, 1, "10.00")
        a.expect_only()


def test_rejects(a, b):
    request(a, "used", 1, symbols=["ABC"])
    a.expect("35=W")
    request(a, "used", 1)
    request(a, "r", 1, symbols=["XYZ", "NOPE"])
    request(a, "r", 7)
    request(a, "r", 1, depth=-1)
    request(a, "r", 1, extra="265=5")
    request(a, "r", 1, extra="266=N")
    request(a, "r", 1, types="47")
    request(a, "r", 2)
    a.expect_only(
        "35=Y|262=used|281=1|58=DUPLICATE_REQUEST",
        *(f"35=Y|262=r|281={number}" for number in (0, 4, 5, 6, 7, 8)),
        "35=Y|262=r|58=UNKNOWN_REQUEST",
    )
    b.rest("o", BUY, 1, "10.00")
    a.expect_only()


class Screen:
    """A client's copy of a book, which holds each message to what the last left."""

    def __init__(self, depth):
        self.depth, self.book, self.volume = depth or None, {}, 0

    def apply(self, message):
        if message[35] == "W":
            self.book = {(k, p): (size, c) for k, p, size, c in levels(message) if k != TRADE}
            self.volume += sum(size for kind, _, size, _ in levels(message) if kind == TRADE)
        for entry in message.entries(279):
            key = entry[269], entry[270]
            if entry[269] == TRADE:
                self.volume += int(entry[271])
                continue
            assert (key in self.book) == (entry[279] != NEW), message
            self.book[key] = int(entry[271]), entry.get(276)
            if entry[279] == DELETE:
                del self.book[key]
            assert sum(kind == key[0] for kind, _ in self.book) <= (self.depth or 999), message

    def levels(self):
        return sorted(((*key, *value) for key, value in self.book.items()), key=best_first)


def best_first(level):
    return level[0], Decimal(level[1]) * (-1 if level[0] == BID else 1)


def book_from_api(server, depth):
    listed, sizes = server.instrument("DAY"), Counter()
    for order in listed["orders"]:
        if order["displayed"]:
            sizes[BID if order["side"] == "buy" else OFFER, order["displayed"]] += order["shown"]
    condition = None if listed["phase"] == "open" else "I"
    rows = sorted(((*key, size, condition) for key, size in sizes.items()), key=best_first)
    return [row for kind in (BID, OFFER) for row in [r for r in rows if r[0] == kind][:depth]]


def act(rng, trader, name, sides):
    def price(side):
        return f"{10 + (rng.randint(-6, 2) if side == BUY else rng.randint(-2, 6)) / 100:.2f}"

    roll, size = rng.random(), rng.randint(1, 30)
    if roll < 0.3 and sides:
        old = rng.choice(list(sides)[-15:])
        side = sides.pop(old)
        if roll < 0.12:
            trader.cancel(name, old, side, symbol="DAY")
        else:
            sides[name] = side
            trader.replace(name, old, side, size, price(side), symbol="DAY")
    elif roll < 0.4:
        trader.send("S", f"117={name}|55=DAY|132={price(BUY)}|133={price(SELL)}|134={size}|135=9")
    else:
        side = sides[name] = rng.choice([BUY, SELL])
        stop = f"40=4|99={price(side)}"
        handling = ["", "", "59=1", "59=3", "111=3", "40=1", "18=6", "7928=D", "59=7", stop]
        trader.order(name, side, size, price(side), rng.choice(handling), "DAY")


def test_a_snapshot_and_its_updates_stay_equal_to_the_book(server, a, b, version):
    rng, sides = random.Random(VERSIONS.index(version)), {}
    screens = {f"{d}-{update}": Screen(d) for d, update in [(0, 1), (1, 1), (3, 1), (3, 0)]}
    for name in screens:
        request(a, name, 1, name[0], f"265={name[-1]}", symbols=["DAY"])
    turns = {
        3: lambda: server.post("/api/clock", set="09:30:00"),
        8: lambda: server.operate("DAY", "halt"),
        11: lambda: server.operate("DAY", "resume"),
        14: lambda: server.operate("DAY", "queue"),
        16: lambda: server.operate("DAY", "open"),
        20: lambda: server.post("/api/clock", set="16:00:00"),
        21: lambda: server.post("/api/clock", set="2027-01-05T08:00:00"),
        23: lambda: server.post("/api/clock", set="2027-01-06T10:00:00"),
    }
    for turn in range(26):
        for n in range(10):
            act(rng, b, f"{turn}-{n}", sides)
        b.drain()
        turns.get(turn, lambda: None)()
        for message in a.drain():
            screens[message[262]].apply(message)
        for screen in screens.values():
            request(a, "fresh", 0, screen.depth or 0, types="01", symbols=["DAY"])
            fresh = levels(a.expect("35=W|262=fresh"))
            assert screen.levels() == fresh == book_from_api(server, screen.depth)
    volume = sum(trade["quantity"] for trade in server.get("/api/trades")["items"])
    assert volume and {screen.volume for screen in screens.values()} == {volume}
