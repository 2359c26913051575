"""Random application messages, each as its MsgType and a list of fields."""

from datetime import timedelta
from itertools import count

from ..client import FIX42, FIX50
from .venue import HELD, INSTRUMENTS, dollars

TRANSACT_TIME = "60=20270104-14:30:00"
# A client's 115 names its firm, and is the same on all its requests.
_ROUTE_TAGS = (50, 57, 116, 128, 129, 142, 143)
_HANDLING = {
    "110": "0 1 5 20",
    "111": "0 1 2 5",
    "18": "6 6 f 6_f 1 5_E G",
    "9303": "B N P R R R C",
    "9479": "S M R",
    "7928": "N O B D",
    "204": "0 0 1 2 4 5 8 00",
    "47": "C F B M N U A",
    "1090": "0 1 3 20",
    "9416": "A N",
}
_BAD_NUMBERS = "0 -1 1.5 10,50 1e3 abc 1.00001 1.003 +5 . 007 5. 1000000000 " + "9" * 20
_BAD_TIMES = "20270104 20271304-10:00:00 19691231-23:59:59 99991231-23:59:60 20270101-10:00:00 x"
BAD_VALUES = {
    **dict.fromkeys(["38", "44", "99", "110", "111", "132", "133", "134", "135"], _BAD_NUMBERS),
    **dict.fromkeys(["202", "264", "293", "1090"], _BAD_NUMBERS),
    **dict.fromkeys(["60", "62", "126", "367"], _BAD_TIMES),
    **dict.fromkeys(["432", "541"], "20270230 2027-01-08 20270101 2027011 19990101 x"),
    "55": "NONE gen GEN_ [N/A] caf\xe9 BZX270115C00051000 MIA",
    "54": "3 7 8 B Z 0 12",
    "40": "6 7 D P Z 0 22",
    "59": "5 8 9 Z 00",
    "167": "CS FUT opt",
    "200": "2027 202713 20270115 202701w2",
    "461": "ESXXXX OXXXXX FXXXXX O",
}
ANY_BAD_VALUE = "0 3 9 99 -1 X Y ZZ 1.5 \xff"


class Requests:
    def __init__(self, rng, rulebooks, dates):
        """Most requests are for `rulebooks`. `dates` are those that a GTD order may have."""
        self.rng, self._dates = rng, dates
        self._weights = [12 if each.rulebook in rulebooks else 1 for each in INSTRUMENTS]
        self._ids = count(1)
        # The exchange's clock.
        self.now = None
        # Instruments that scenes have listed, and any that is to have all the requests for now.
        self.staged, self.focus = [], None

    def number(self):
        return next(self._ids)

    def chance(self, odds):
        return self.rng.random() < odds

    def one_of(self, words):
        """An underscore stands for a space."""
        return self.rng.choice(words.split()).replace("_", " ")

    def maybe(self, odds, tag, words):
        return [f"{tag}={self.one_of(words)}"] if self.chance(odds) else []

    def listed(self, rulebook=None):
        if self.focus:
            return self.focus
        if rulebook:
            return self.rng.choice([each for each in INSTRUMENTS if each.rulebook == rulebook])
        return self.rng.choices(INSTRUMENTS, self._weights)[0]

    def price(self, listed, low=-4, high=4):
        return dollars(listed.usual_price + listed.tick * self.rng.randint(low, high))

    def size(self):
        return self.one_of("1 3 5 10 10 10 20 25 100")

    def new_id(self, party):
        if party.used_ids and self.chance(0.015):
            return self.rng.choice(party.used_ids)
        odd = self.one_of("caf\xe9 caf\xc3\xa9 a=b a_b {x}") if self.chance(0.02) else ""
        party.used_ids.append(f"{odd}{self.number()}")
        return party.used_ids[-1]

    def route(self, odds=0.15):
        tags = self.rng.sample(_ROUTE_TAGS, self.rng.choice([1, 1, 2, 7]))
        return [f"{tag}=R{tag}{self.one_of('a b')}" for tag in tags] if self.chance(odds) else []

    def instrument(self, listed, form=None):
        symbol, root = listed.symbol, listed.root
        if not listed.is_option:
            return [f"55={symbol}", *self.maybe(0.05, 167, "CS"), *self.maybe(0.03, 202, "0")]
        day, right, strike = f"20{symbol[3:9]}", symbol[9], int(symbol[10:]) / 1000
        put_or_call = f"201={int(right == 'C')}"
        strike = f"202={strike:{self.one_of('g g .2f')}}"
        month, cfi = f"200={day[:6]}", f"461=O{right}XXXX"
        forms = {
            "osi": [f"55={symbol}"],
            "padded": [f"55={root}   {symbol[3:]}"],
            "month": [f"55={root}", "167=OPT", month, f"205={int(day[6:])}", put_or_call, strike],
            "date": [f"55={root}", "167=OPT", f"541={day}", put_or_call, strike],
            "both": [f"55={root}", cfi, "167=OPT", month, f"541={day}", put_or_call, strike],
            "long": [f"55={root}", "167=OPT", f"200={day}", put_or_call, strike],
            "cfi": [f"55={root}", cfi, f"541={day}", strike],
            "bare": [f"55={root}", f"541={day}", put_or_call, strike],
            "twice": [f"55={symbol}", "167=OPT", f"541={day}", put_or_call, strike],
        }
        return forms[form or ("osi" if self.chance(0.55) else self.rng.choice(list(forms)))]

    def expiry_time(self):
        later = self.now + timedelta(seconds=self.rng.choice([1, 20, 600, 400_000]))
        return f"{later:%Y%m%d-%H:%M:%S}{self.rng.choice(['', '.250', '.123456789'])}"

    def terms(self, listed, side, tags=tuple(_HANDLING)):
        kind = self.one_of("2 2 2 2 2 2 2 2 2 2 2 2 2 1 1 3 4 5 B")
        low, high = (-5, 2) if side == "1" else (-2, 5)
        if self.chance(0.06):
            low, high = -15, 15
        fields = [f"38={self.size()}", f"40={kind}"]
        if kind in "24B" or self.chance(0.1):
            fields.append(f"44={self.price(listed, low, high)}")
        if kind in "34":
            fields.append(f"99={self.price(listed)}")
        if kind in "5B":
            fields += self.maybe(0.3, 59, "0 7 7 1")
        else:
            fields += self.maybe(0.5, 59, "0 0 1 1 2 3 3 4 6 6 6 7")
        if "59=6" in fields:
            by = self.one_of("time time time date date date both neither")
            fields += [f"126={self.expiry_time()}"] if by in ("time", "both") else []
            fields += [f"432={self.one_of(self._dates)}"] if by in ("date", "both") else []
        return fields + self.handling(tags)

    def handling(self, tags):
        odds = self.rng.choice([0, 0.08, 0.2])
        return [field for tag in tags for field in self.maybe(odds, tag, _HANDLING[tag])]

    def account(self):
        return self.maybe(0.25, 1, "ACC1 ACC2 compte_\xe9")

    def order(self, party, listed=None):
        listed, side = listed or self.listed(), self.one_of("1 1 1 1 1 2 2 2 5 6")
        fields = [f"11={self.new_id(party)}", *self.account(), *self.maybe(0.1, 21, "1")]
        fields += [*self.instrument(listed), f"54={side}", TRANSACT_TIME]
        return "D", self.route() + fields + self.terms(listed, side)

    def orders_of(self, party):
        return [each for each in party.orders.values() if self.focus in (None, each["listed"])]

    def _target(self, party, tag, report):
        """The fields that name one of the party's orders, its instrument and its side."""
        if report is None and (orders := self.orders_of(party)) and self.chance(0.9):
            report = self.rng.choice(orders)
        if report is None:
            unknown = self.rng.choice([*party.used_ids[-20:], "none"])
            report = {"11": unknown, "37": self.one_of("1 30 200 99999 x"), "54": "1"}
        by_id, by_order_id = f"{tag}={report['11']}", f"37={report['37']}"
        names = self.rng.choices([[by_id], [by_order_id], [by_order_id, by_id]], [8, 1, 1])[0]
        return names, report.get("listed") or self.listed(), report["54"]

    def cancel(self, party, report=None):
        names, listed, side = self._target(party, "41", report)
        fields = [*self.instrument(listed), f"54={side}", "38=10", TRANSACT_TIME]
        rest = fields if self.chance(0.85) else []
        return "F", [*self.route(), f"11={self.new_id(party)}", *names, *rest]

    def replace(self, party, report=None):
        names, listed, side = self._target(party, "41", report)
        root = [f"55={listed.root}", *self.maybe(0.5 * listed.is_option, 167, "OPT")]
        forms = [self.instrument(listed), root, [], self.instrument(self.listed())]
        named = self.rng.choices(forms, [14, 3, 2, 1])[0]
        sides = self.rng.choices([[f"54={side}"], [], ["54=5"]], [16, 2, 1])[0]
        fields = [f"11={self.new_id(party)}", *names, *self.account(), *named, *sides]
        terms = self.terms(listed, side)
        if self.chance(0.4):
            terms = [f"38={self.size()}", "40=2", f"44={self.price(listed)}"]
        return "G", [*self.route(), *fields, TRANSACT_TIME, *terms]

    def status(self, party, report=None):
        names, listed, side = self._target(party, "11", report)
        rest = [*self.instrument(listed), f"54={side}"] if self.chance(0.85) else []
        return "H", [*self.route(), *names, *self.maybe(0.3, 790, "ask"), *rest]

    def _scope(self, tag):
        kind, listed = self.one_of("1 1 1 2 2 2 7 7 3 8"), self.listed()
        named = self.instrument(listed) if kind == "1" else []
        if kind == "2":
            named = [f"{self.one_of('311 311 55')}={listed.root if self.chance(0.9) else 'NONE'}"]
        return [f"{tag}={kind}", *named, *self.maybe(0.3, 54, "1 2 5")]

    def mass_status(self, party):
        return "AF", [*self.route(), f"584={self.number()}", *self._scope(585)]

    def mass_cancel(self, party):
        return "q", [*self.route(), f"11={self.new_id(party)}", *self._scope(530), TRANSACT_TIME]

    def cross(self, party):
        listed = self.listed("miax" if self.chance(0.8) else None)
        kind, size = self.one_of("1 2 2 2 4 6 9"), self.one_of("5 10 100")
        sides = self.rng.choices(["12", "21", "51", "11", "1", ""], [12, 12, 2, 1, 1, 1])[0]
        fields = [f"548=X{self.number()}", f"549={kind}", "550=0", f"552={len(sides)}"]
        for side in sides:
            fields += [f"54={side}", f"11={self.new_id(party)}", *self.account()]
            fields += [f"38={size if self.chance(0.95) else 7}"]
            fields += self.maybe(0.9, 204, "0 0 0 0 0 1") or self.maybe(0.5, 47, "C F")
        fields += [*self.instrument(listed), TRANSACT_TIME, "40=2"]
        fields += [f"44={self.price(listed, -2, 2)}", *self.maybe(0.1, 59, "0 3")]
        return "s", self.route() + fields

    def _quoting(self, party):
        party.quote_ids.append(f"Q{self.number()}")
        fields = [*self.route(), *self.maybe(0.1, 131, "rfq"), f"117={party.quote_ids[-1]}"]
        fields += self.maybe(0.2, 301, "0 1 2") + self.account()
        return fields + self.handling(["18", "9303", "9479", "204", "7928"])

    def _prices(self, listed):
        bid, ask = f"132={self.price(listed, -5, 0)}", f"133={self.price(listed, 0, 5)}"
        sizes = [f"134={self.size()}", f"135={self.size()}"]
        forms = [[bid, ask, *sizes], [bid, sizes[0]], [bid, ask], ["132=0", ask, *sizes], []]
        fields = self.rng.choices(forms, [16, 1, 2, 1, 1])[0]
        return fields + self.maybe(0.1, 62, self.expiry_time()) + self.maybe(0.15, 59, "0 2 3 4 6")

    def quote(self, party):
        listed = self.listed()
        return "S", self._quoting(party) + self.instrument(listed) + self._prices(listed)

    def mass_quote(self, party):
        sets = self.rng.choice([1, 1, 2])
        fields = self._quoting(party) + self.maybe(0.4, 293, "7") + self.maybe(0.4, 294, "8")
        fields.append(f"296={sets}")
        for set_id in range(sets):
            entries = [self.listed() for _ in range(self.rng.randint(1, 3))]
            fields += [f"302={set_id}", f"311={entries[0].root}"]
            fields += self.maybe(0.15, 367, self.expiry_time())
            fields += [f"304={len(entries)}", f"295={len(entries)}"]
            for number, listed in enumerate(entries):
                named = self.instrument(listed)[self.chance(0.1) :]
                fields += [f"299=E{set_id}{number}", *named, *self._prices(listed)]
        return "i", fields

    def cancel_quotes(self, party):
        kind = self.one_of("1 1 2 3 3 4 5 5 6")
        fields = self.route() + self.maybe(0.1, 131, "rfq")
        fields += self.maybe(0.9, 117, " ".join(party.quote_ids[-3:]) or "none")
        fields += [f"298={kind}", *self.maybe(0.2, 301, "0 1 2")]
        entries = []
        for listed in (self.listed() for _ in range(self.rng.randint(1, 2))):
            by_type = [f"55={listed.root}", f"167={self.one_of('OPT CS')}"]
            by_root = [f"55={listed.root}", *self.maybe(0.5, 311, listed.root)]
            entries.append({"2": by_type, "3": by_root}.get(kind) or self.instrument(listed))
        if self.chance(0.3):
            return "Z", fields + (entries[0] if kind in "123" else [])
        return "Z", [*fields, f"295={len(entries)}", *(f for entry in entries for f in entry)]

    def market_data(self, party):
        if party.subscriptions and self.chance(0.7):
            request_id = party.subscriptions.pop() if self.chance(0.9) else party.subscriptions[0]
            kind = "1" if request_id in party.subscriptions else "2"
        else:
            request_id, kind = f"M{self.number()}", self.one_of("0 0 0 0 0 1 1 2")
            party.subscriptions += [request_id] if kind == "1" else []
        fields = [f"262={request_id}", f"263={kind}", *self.maybe(0.95, 264, "0 1 1 2 3")]
        fields += self.maybe(0.8, 265, "0 1 1 1") + self.maybe(0.2, 266, "Y Y Y N")
        types = self.one_of("012 012 012 01 2 0 14 4")
        fields += [f"267={len(types)}", *(f"269={each}" for each in types)]
        books = [self.instrument(self.listed()) for _ in range(self.rng.choice([1, 1, 1, 2]))]
        return "V", [*self.route(), *fields, f"146={len(books)}", *(f for b in books for f in b)]

    def security_status(self, _):
        fields = [f"324={self.number()}", *self.instrument(self.listed())]
        return "e", self.route() + fields + self.maybe(0.9, 263, "0 1 1 2")

    def session_status(self, party):
        name = self.maybe(0.4, 336, "1" if party.version == FIX50 else "1 CORE")
        return "g", [*self.route(), f"335={self.number()}", *name, *self.maybe(0.9, 263, "0 1 2")]

    def _search(self):
        listed = self.listed()
        by_type = [self.one_of("167=OPT 167=CS 167=FUT 461=OXXXXX 461=ESXXXX 461=FXXXXX")]
        named, root = self.instrument(listed), [f"55={listed.root}"]
        return self.rng.choice([named, named, root, by_type, ["55=[N/A]", *by_type], []])

    def definition(self, _):
        fields = [f"320={self.number()}", f"321={self.one_of('0 0 1 2 3 3 4 8')}"]
        return "c", self.route() + fields + self._search()

    def security_list(self, _):
        fields = [f"320={self.number()}", f"559={self.one_of('0 0 1 1 2 4')}"]
        return "x", self.route() + fields + self._search()

    def other(self, party):
        unserved = self.one_of("E R B AE BE U1 ZZ ~ 8")
        dont_know = ["37=1", "17=2", "127=A", "55=GEN", "54=1", "38=1"]
        return self.rng.choice(
            [
                ("Q", dont_know + self.maybe(0.5, 58, "not_ours")),
                ("j", ["45=2", "372=8", "379=1", "380=0", "58=no"]),
                ("3", ["45=2", *self.maybe(0.7, 371, "55"), "372=8", "373=1", "58=no"]),
                ("0", self.maybe(0.5, 112, "unasked")),
                (unserved, [*self.route(0.5), "58=hello"]),
                (unserved, self.route(0.5)),
                ("x" if party.version == FIX42 else "1", ["320=1", "559=4"]),
            ]
        )

    def spoiled(self, request):
        """With up to three faults, so that it shows which refusal comes first."""
        kind, fields = request[0], list(request[1])
        for _ in range(self.rng.choice([1, 1, 2, 2, 3]) if fields else 0):
            place = self.rng.randrange(len(fields))
            if self.chance(0.5):
                judged = [n for n, f in enumerate(fields) if f.partition("=")[0] in BAD_VALUES]
                place = self.rng.choice(judged or [place])
            tag = fields[place].partition("=")[0]
            how = self.one_of("value value value value value add add lose empty twice stray move")
            if how == "value":
                fields[place] = f"{tag}={self.one_of(BAD_VALUES.get(tag, ANY_BAD_VALUE))}"
            elif how == "add":
                tag = self.rng.choice([*_HANDLING, "59", "99", "126", "432", "167", "202", "97"])
                fields.append(f"{tag}={self.one_of(BAD_VALUES.get(tag, ANY_BAD_VALUE))}")
            elif how == "lose" and len(fields) > 1:
                del fields[place]
            elif how == "empty":
                fields[place] = f"{tag}="
            elif how == "twice":
                fields.insert(place, fields[place])
            elif how == "stray":
                strays = "5001=x 58=note 100=X 150=0 50=late 1128=9 1128=7 354=3|355=a|b 021=1"
                fields.insert(self.rng.choice([0, place, len(fields)]), self.one_of(strays))
            else:
                fields.append(fields.pop(place))
        return kind, fields

    def listed_in(self, report):
        """The instrument that a report names, in whatever form."""
        symbol = report.get("55", "").replace(" ", "")
        for listed in (*INSTRUMENTS, HELD, *self.staged):
            if "202" in report and listed.is_option and symbol == listed.root:
                if listed.symbol[9] == "PC"[report.get("201") == "1"]:
                    return listed
            elif symbol == listed.symbol and "202" not in report:
                return listed
        return None
