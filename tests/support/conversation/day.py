"""A seeded trading day and the next morning, with every kind of request and mishap in them."""

from random import Random
from urllib.parse import quote

from . import venue
from .mishaps import MISHAPS, lost_bytes, second_connection
from .player import Player
from .requests import Requests
from .scenes import SCENES
from .talk import Talk

# When each part starts, and its share of the conversation.
_PARTS = [
    ("07:59:00", 1),
    ("09:00:00", 13),
    ("09:30:00", 26),
    ("12:00:00", 28),
    ("15:45:00", 8),
    ("15:55:00", 4),
    ("16:00:00", 2),
    ("2027-01-05T09:20:00", 6),
    ("2027-01-05T09:30:00", 12),
]


def record(folder, command, seed, length, rulebooks, durable):
    rng = Random(seed)
    parties, rules = venue.parties(rng), venue.rules(rng)
    config = venue.config(parties, rules, auto_list=rng.random() < 0.3)
    # In 54426cb an order dated today misses a closing auction that waits for the DMM.
    dates = "20270108 20270115" if rules["nyse"]["dmm_window"] else "20270104 20270105 20270108"
    with Player(folder, config, durable, command) as player:
        talk = Talk(player, parties, Requests(rng, rulebooks, dates))
        Day(talk).play(length, rulebooks, restart=durable)
    return {"config": config, "durable": durable, "steps": talk.steps}


class Day:
    def __init__(self, talk):
        self.talk, self.requests, self.rng = talk, talk.requests, talk.requests.rng
        self.traders = [party for party in talk.parties if party.role != "drop_copy"]
        self.makers = [party for party in self.traders if party.role != "broker"]
        self._mishaps = []
        # Instruments that the operator has stopped, with the call that starts each again.
        self._stopped = []

    def play(self, length, rulebooks, restart):
        talk = self.talk
        talk.post("/api/sessions/EXT44/faults", kind="reject")
        self.log_on()
        for start, share in _PARTS:
            talk.move_clock(set=start)
            if start.endswith("09:30:00"):
                self.ring_the_bell()
            self.trade(length * share // 100)
            if start == "09:30:00":
                for scene in (scene for name in rulebooks for scene in SCENES[name]):
                    scene(talk)
                    self.crowd_round(self.requests.staged[-1], length // 50)
            if start == "12:00:00":
                talk.checkpoint()
                if restart:
                    talk.take(restart=True)
                    self.log_on()
        second_connection(talk, self.rng.choice(talk.parties))
        lost_bytes(talk, self.rng.choice(self.makers))
        talk.checkpoint()
        for sessions in (False, True):
            talk.post("/api/reset", sessions=sessions)
            talk.move_clock(advance=0)
            if not sessions:
                for _ in range(10):
                    self.request()
        talk.checkpoint()

    def log_on(self):
        for party in self.talk.parties:
            self.talk.recover(party)
        for party in self.rng.sample(self.talk.parties, 4):
            self.talk.send(party, self.requests.security_status(party))

    def ring_the_bell(self):
        for root in sorted({each.root for each in venue.INSTRUMENTS if each.is_option} - {"GEN"}):
            self.talk.post(f"/api/market/{root}/quote", bid="49.99", ask="50.01")
            self.talk.post(f"/api/market/{root}/trade", price="50.00")
        for listed in venue.INSTRUMENTS:
            if self.requests.chance(0.7):
                self.quote_away(listed)
        self.talk.move_clock(advance=0.5)

    def trade(self, turns):
        actions = {
            self.request: 70,
            self.burst: 2,
            self.mishap: 3.5,
            self.tick: 6,
            self.quote_away: 4,
            self.print_away: 1.5,
            self.house: 5,
            self.operate: 1,
            self.restore: 4,
            self.look: 1,
        }
        for _ in range(turns):
            self.rng.choices(list(actions), list(actions.values()))[0]()

    def crowd_round(self, listed, turns, ticking=True):
        """Everyone trades one instrument."""
        self.requests.focus = listed
        actions = [self.request, self.quote_away, self.house, self.tick]
        for _ in range(turns):
            self.rng.choices(actions, [12, 3, 1, 2 * ticking])[0]()
        self.requests.focus = None

    def compose(self, party):
        r = self.requests
        quoting = 8 if party in self.makers else 0.3
        kinds = {
            r.order: 36,
            r.cancel: 7,
            r.replace: 15,
            r.status: 3,
            r.mass_status: 1,
            r.mass_cancel: 1.2,
            r.cross: 4,
            r.quote: 3 * quoting,
            r.mass_quote: 2 * quoting,
            r.cancel_quotes: quoting,
            r.market_data: 4,
            r.security_status: 1.5,
            r.session_status: 1,
            r.definition: 1,
            r.security_list: 1,
            r.other: 1.5,
        }
        kind = self.rng.choices(list(kinds), list(kinds.values()))[0]
        if kind in (r.cancel, r.replace) and not r.orders_of(party) and r.chance(0.8):
            kind = r.order
        request = kind(party)
        if r.chance(0.03):
            again = party.last_request if party.last_request and r.chance(0.7) else request
            return again[0], [f"97={r.one_of('Y Y Y N')}", *again[1]]
        party.last_request = request
        return r.spoiled(request) if r.chance(0.15) else request

    def request(self):
        r = self.requests
        party = self.rng.choice(self.talk.parties if r.chance(0.1) else self.traders)
        if r.focus and r.chance(0.4):
            party = self.rng.choice([each for each in self.traders if r.orders_of(each)] or [party])
        self.talk.send(party, self.compose(party))

    def burst(self):
        """Orders that are changed in the same write, among anything else."""
        party, r, burst = self.rng.choice(self.traders), self.requests, []
        for _ in range(self.rng.choice([3, 5, 8, 25])):
            if r.chance(0.25):
                burst.append(self.compose(party))
                continue
            listed = r.listed()
            burst.append(r.order(party, listed))
            side = next(field[3:] for field in burst[-1][1] if field.startswith("54="))
            report = {"11": party.used_ids[-1], "37": "0", "54": side, "listed": listed}
            if r.chance(0.4):
                burst.append(self.rng.choice([r.cancel, r.replace, r.status])(party, report))
        for odd in (("1", ["112=midway"]), r.spoiled(r.order(party)), ("D", ["11=bare"])):
            if r.chance(0.4):
                burst.insert(self.rng.randrange(len(burst)), odd)
        self.talk.send(party, *burst)

    def mishap(self):
        self._mishaps = self._mishaps or self.rng.sample(MISHAPS, len(MISHAPS))
        # A fault for ANY would reach its sessions on all three versions.
        parties = self.talk.parties if self.requests.chance(0.3) else self.traders
        party = self.rng.choice([each for each in parties if each.comp_id != "ANY"])
        self._mishaps.pop()(self.talk, party)
        self.talk.recover(party)

    def tick(self):
        self.talk.move_clock(advance=self.rng.choice([0.01, 0.1, 0.5, 0.5, 1, 1, 2, 16, 31]))

    def quote_away(self, listed=None):
        r = self.requests
        listed = listed or r.listed()
        quote = {"bid": r.price(listed, -6, 0), "ask": r.price(listed, 0, 6)}
        quote = {side: price for side, price in quote.items() if r.chance(0.9)}
        if r.chance(0.4):
            quote |= {"bid_size": 5, "ask_size": 8, "market": "XAWY"}
        self.talk.post(f"/api/market/{listed.symbol}/quote", **quote)

    def print_away(self):
        listed = self.requests.listed()
        symbol = listed.root if self.requests.chance(0.3) else listed.symbol
        self.talk.post(f"/api/market/{symbol}/trade", price=self.requests.price(listed, -14, 8))

    def house(self):
        r, post = self.requests, self.talk.post
        listed, what = r.listed(), r.one_of("order quote fill fill cancel bust correct reengage")
        order_id = self.rng.choice([*self.rng.choice(self.traders).orders] or ["1"])
        exec_id = self.rng.choice(self.talk.exec_ids[-12:] or ["1"])
        change = self.rng.choice([{"quantity": 1}, {"quantity": 4}, {"price": "1.2345"}])
        if what == "order":
            terms = {"side": r.one_of("buy sell"), "quantity": int(r.size())}
            terms |= {"price": r.price(listed)} if r.chance(0.8) else {}
            post("/api/orders", symbol=listed.symbol, **terms)
        elif what == "quote":
            prices = {"bid": r.price(listed, -5, -1), "ask": r.price(listed, 1, 5)}
            post("/api/quotes", symbol=listed.symbol, bid_size=10, ask_size=10, **prices)
        elif what == "fill":
            post(f"/api/orders/{order_id}/fill", **(change if r.chance(0.6) else {}))
        elif what == "cancel":
            post(f"/api/orders/{order_id}/cancel")
        elif what == "reengage":
            post(f"/api/sessions/{self.rng.choice(self.makers).comp_id}/reengage")
        else:
            post(f"/api/trades/{exec_id}/{what}", **(change if what == "correct" else {}))

    def operate(self):
        listed, what = self.requests.listed(), self.requests.one_of("halt halt halt queue close")
        symbol = listed.root if self.requests.chance(0.3) else listed.symbol
        body = {"regulatory": self.requests.chance(0.6)} if what == "halt" else {}
        self.talk.post(f"/api/instruments/{symbol}/{what}", **body)
        self._stopped.append((listed, symbol, "resume" if what == "halt" else "open"))

    def restore(self):
        """Also opens what has waited too long, or little would trade."""
        if self._stopped:
            listed, symbol, what = self._stopped.pop(0)
            priced = what == "open" and symbol == listed.symbol and self.requests.chance(0.3)
            body = {"price": self.requests.price(listed)} if priced else {}
            self.talk.post(f"/api/instruments/{symbol}/{what}", **body)
            if listed.is_option:
                self.talk.post(f"/api/market/{listed.root}/trade", price="50.00")
        elif "1435" < f"{self.requests.now:%H%M}" < "2100":
            symbol = self.requests.listed().symbol
            if self.talk.player.server.instrument(symbol)["phase"] != "open":
                self.talk.post(f"/api/instruments/{symbol}/open")

    def look(self):
        party = self.rng.choice(self.traders)
        order_id = self.rng.choice([*party.orders] or ["1"])
        cl_ord_id = quote(self.rng.choice(party.used_ids or ["none"]))
        paths = [
            f"/api/orders/{order_id}/story",
            f"/api/orders/{self.rng.randint(1, int(order_id))}/story",
            f"/api/orders?session={party.comp_id}&cl_ord_id={cl_ord_id}",
            f"/api/instruments/{self.requests.listed().symbol}",
        ]
        self.talk.get(self.rng.choice(paths))
