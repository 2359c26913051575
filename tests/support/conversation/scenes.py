"""Set pieces that chance would seldom reach. Each leaves a new instrument in the midst of one."""

from .requests import TRANSACT_TIME
from .venue import Listed, dollars


class Stage:
    def __init__(self, talk, rulebook, usual_price, opened=True, option=False):
        self.talk, self.requests = talk, talk.requests
        root = f"S{len(self.requests.staged):02}"
        option = option or rulebook not in ("generic", "nyse")
        symbol = f"{root}270115C00050000" if option else root
        self.listed = Listed(symbol, rulebook, usual_price)
        self.requests.staged.append(self.listed)
        terms = {"rulebook": rulebook, "previous_close": dollars(usual_price)}
        talk.post("/api/instruments", symbol=symbol, **terms)
        if opened:
            self.operate("open")
        watcher, named = self.party(), self.requests.instrument(self.listed)
        book = ["264=0", f"265={self.requests.one_of('0 1 1')}", "267=3|269=0|269=1|269=2"]
        talk.send(watcher, ("V", [f"262={root}", "263=1", *book, "146=1", *named]))
        talk.send(self.party(), ("e", [f"324={root}", *named, "263=1"]))

    def party(self, comp_id=None):
        wanted = comp_id or ("ANY", "EXT", "STRICT")
        return self.requests.rng.choice(
            [party for party in self.talk.parties if party.comp_id.startswith(wanted)]
        )

    def operate(self, action, **body):
        self.talk.post(f"/api/instruments/{self.listed.symbol}/{action}", **body)

    def away(self, bid, ask):
        self.talk.post(f"/api/market/{self.listed.symbol}/quote", bid=bid, ask=ask, ask_size=6)

    def sale(self, price):
        self.talk.post(f"/api/market/{self.listed.symbol}/trade", price=price)

    def ring(self):
        self.talk.post(f"/api/market/{self.listed.root}/quote", bid="49.99", ask="50.01")
        self.talk.post(f"/api/market/{self.listed.root}/trade", price="50.00")

    def order(self, side, size, price, *extra, by=None):
        r, party = self.requests, by or self.party()
        fields = [*r.route(0.5), f"11=S{r.number()}", *r.account(), *r.instrument(self.listed)]
        fields += [f"54={side}", TRANSACT_TIME, f"38={size}"]
        fields += ["40=2", f"44={price}"] if price else ["40=1"]
        self.talk.send(party, ("D", [*fields, *extra]))

    def quote(self, comp_id, bid, ask, size=10):
        r = self.requests
        fields = [*r.route(0.5), f"117=Q{r.number()}", *r.account()]
        entry = [*r.instrument(self.listed), f"132={bid}", f"133={ask}"]
        entry += [f"134={size}", f"135={size}"]
        one_set = ["296=1", "302=1", f"311={self.listed.root}", "304=1", "295=1", "299=E1"]
        request = ("i", fields + one_set + entry) if r.chance(0.5) else ("S", fields + entry)
        self.talk.send(self.party(comp_id), request)

    def cross(self, party, size, price):
        r = self.requests
        fields = [*r.route(0.5), f"548=X{r.number()}", "549=2", "550=0", "552=2"]
        for side, capacity in ((1, 0), (2, 1)):
            fields += [f"54={side}", f"11=S{r.number()}", f"1=SIDE{side}", f"38={size}"]
            fields += [f"204={capacity}"]
        fields += [*r.instrument(self.listed), TRANSACT_TIME, "40=2", f"44={price}"]
        self.talk.send(party, ("s", fields))


def refresh_pause(talk):
    stage = Stage(talk, "miax", 112)
    stage.away("1.00", "1.20")
    stage.quote("PLMM", "1.00", "1.10")
    stage.quote("LMM", "1.00", "1.12")
    stage.order(1, 30, "1.13")
    stage.order(1, 5, "1.05")
    stage.order(1, 5, "1.04", "59=3")


def price_improvement(talk, comp_id=None):
    stage = Stage(talk, "miax", 105)
    stage.away("1.00", "1.10")
    stage.cross(stage.party(comp_id), 20, "1.05")
    stage.order(2, 5, "1.04", "59=3")
    stage.order(2, 10, "1.05", "59=3", "204=1")


def route_timer(talk):
    stage = Stage(talk, "miax", 110)
    stage.away("1.00", "1.10")
    stage.order(1, 10, "1.12", "9303=R")
    stage.order(1, 10, "1.30", "1090=2")
    stage.order(1, 4, "1.11", "9303=R", "59=3")


def risk_manager(talk):
    stage = Stage(talk, "miax", 105)
    for comp_id in ("PLMM", "LMM", "MM"):
        stage.quote(comp_id, "1.00", "1.10")
    stage.order(2, 3, "1.10", "204=0")
    stage.order(2, 7, "1.10", "204=1")
    stage.order(1, 24, "1.10")
    stage.order(2, 12, "1.00")


def crossed_away_market(talk):
    stage = Stage(talk, "miax", 112)
    stage.quote("PLMM", "1.00", "1.20")
    stage.away("1.15", "1.10")
    stage.order(1, 10, "1.20")
    stage.order(2, 7, "1.05")
    stage.order(2, 7, "1.09")


def opening_imbalance(talk):
    stage = Stage(talk, "miax", 110, opened=False)
    stage.quote("PLMM", "1.00", "1.10")
    stage.away("1.00", "1.15")
    stage.order(1, 40, None, "9303=R")
    stage.order(2, 5, "1.12", "59=2")
    stage.ring()


def sliding(talk):
    stage = Stage(talk, "bzx", 110)
    stage.away("1.00", "1.10")
    stage.order(1, 10, "1.12", "9479=M")
    stage.order(1, 10, "1.11", "9479=S")
    stage.order(1, 10, "1.10", "9479=R")
    stage.order(2, 10, "1.10", "18=6")
    stage.order(2, 5, "1.13", "9303=C")


def no_valid_price(talk):
    stage = Stage(talk, "bzx", 110, opened=False)
    stage.away("0.10", "4.00")
    stage.order(1, 10, "1.12")
    stage.order(2, 6, "1.08")
    stage.ring()


def wide_opening(talk):
    for rulebook in ("cboe", "nyse-american"):
        stage = Stage(talk, rulebook, 110, opened=False)
        stage.quote("LMM", "0.05", "9.00")
        stage.order(1, 10, "1.12")
        stage.order(2, 6, None)
        stage.ring()


def dmm_interest(talk):
    stage = Stage(talk, "nyse", 1000)
    dmm = stage.party("DMM")
    stage.operate("halt")
    stage.order(1, 10, "10.02", by=dmm)
    stage.order(2, 10, "9.99", "59=2", by=dmm)
    stage.order(2, 10, "10.01", "9416=A", by=dmm)
    stage.order(1, 30, "11.00")
    stage.order(2, 12, "9.98")
    stage.operate("resume")


def price_bands(talk):
    stage = Stage(talk, "nyse", 100)
    stage.order(1, 10, "1.20")
    stage.order(2, 4, None)
    stage.order(2, 10, "1.30", "111=2")


def short_sales(talk):
    stage = Stage(talk, "nyse", 97)
    stage.sale("0.85")
    stage.away("0.96", "1.00")
    stage.order(5, 10, "0.94")
    stage.order(6, 10, "0.99")


def self_trades(talk):
    stage = Stage(talk, talk.requests.one_of("generic bzx miax nyse"), 500)
    party = stage.party()
    for prevention, size in zip("DNDOB", (3, 3, 30, 3, 3), strict=True):
        stage.order(1, 10, "5.00", f"7928={prevention}", by=party)
        stage.order(2, size, "5.00", f"7928={prevention}", by=party)


SCENES = {
    "generic": [self_trades, self_trades],
    "bzx": [sliding, no_valid_price, sliding, self_trades],
    "miax": [
        refresh_pause,
        price_improvement,
        route_timer,
        risk_manager,
        crossed_away_market,
        opening_imbalance,
    ],
    "cboe": [wide_opening],
    "nyse-american": [wide_opening],
    "nyse": [dmm_interest, price_bands, short_sales],
}
