"""A conversation that provokes every kind of message that the exchange sends.

It expects no particular reply, so it runs to its end with an engine that refuses some of them.
"""

import time

from tests.support.client import FIX42, utc

from .engine import PATIENCE, traffic
from .other_engines import parsed

CALL, PUT, MIAX = "XYZ270115C00050000", "XYZ270115P00050000", "MIA270115C00050000"
# Enough for a list to need several messages.
OTHERS = [f"S{number}" for number in range(110)]
INSTRUMENTS = f"""
clock = {{ mode = "manual", start = 2027-01-04T08:00:00 }}
instruments = [
    {{ symbol = "XYZ" }},
    {{ symbol = "XYZ.B" }},
    {{ symbol = "DAY", scheduled = true, previous_close = "10.00" }},
    {{ symbol = "{CALL}", tick = "0.05" }},
    {{ symbol = "{PUT}", tick = "0.05" }},
    {{ symbol = "{MIAX}", rulebook = "miax" }},
    {", ".join(f'{{ symbol = "{symbol}" }}' for symbol in OTHERS)}
]
"""
_PARTIES = "453=2|448=DESK|447=D|452=1|802=1|523=east|803=1|448=ALGO|447=D|452=3"
_AFTER_42 = f"|526=basket|528=A|529=1|583=link|{_PARTIES}"
# An engine sends these, though its own dictionary may not take them back.
_AWKWARD = ["529=1 5", "528=M", "453=1|448=ALGO|447=D|452=122"]


class Tour:
    def __init__(self, exchange, client, *drop_copies):
        self._sessions = [client, *drop_copies]
        # What the exchange sent and was sent, and its findings. A reset clears its own record.
        self.sent, self.received, self.findings = [], [], []
        self.client, self.exchange, self.version = client, exchange, client.version
        self.expiry = "200=202701|205=15" if self.version == FIX42 else "541=20270115"
        self.call = f"55=XYZ|167=OPT|{self.expiry}|201=1|202=50|207=XCBO"
        # For a repeating group, in which not every FIX 4.4 dictionary has PutOrCall.
        by_code = "55=XYZ|461=OCXXXX|541=20270115|202=50|207=XCBO"
        self.call_entry = self.call if self.version == FIX42 else by_code

    def run(self):
        for part in (
            self.orders,
            self.order_types,
            self.rejects,
            self.operator,
            self.mass_requests,
            self.crosses,
            self.quotes,
            self.market_data,
            self.reference_data,
            self.trading_day,
            self.recovery,
        ):
            self.exchange.post("/api/reset")
            part()
            self._record()
        return self

    def _record(self):
        # The second waits for the engine's Rejects of what came before the first.
        for session in self._sessions * 2:
            session.drain()
        senders = [session.sender for session in self._sessions]
        for sender in senders:
            for row in self.exchange.items("/api/messages", session=sender):
                log = self.sent if row["direction"] == "out" else self.received
                log.append(parsed(row["text"]))
            self.findings += self.exchange.items("/api/findings", session=sender)

    def ask(self, kind, fields):
        self.client.send(kind, fields)
        return self.client.drain()

    def order(self, cl_ord_id, terms, named="55=XYZ", kind="D"):
        references = "15=USD|77=O" + "|207=XNYS" * ("|207=" not in named)
        references += _AFTER_42 * (self.version != FIX42)
        return self.ask(kind, f"11={cl_ord_id}|{named}|{terms}|60={utc()}|1=ACCOUNT|{references}")

    def cancel(self, cl_ord_id, original):
        self.ask("F", f"11={cl_ord_id}|41={original}|55=XYZ|54=1|38=10|60={utc()}")

    def house(self, side, quantity, price, symbol="XYZ"):
        self.exchange.post("/api/orders", symbol=symbol, side=side, quantity=quantity, price=price)

    def fault(self, kind, **details):
        self.exchange.post(f"/api/sessions/{self.client.sender}/faults", kind=kind, **details)

    def orders(self):
        self.order("a", "54=1|38=100|40=2|44=10.00")
        self.order("b", "41=a|54=1|38=90|40=2|44=10.01", kind="G")
        self.house("sell", 40, "10.01")
        self.ask("H", "11=b|55=XYZ|54=1")
        self.ask("H", "11=nothing|55=XYZ|54=1")
        self.order("odd", "41=b|54=1|38=90|40=2|44=10.005", kind="G")
        for cl_ord_id, original in [("a", "b"), ("c", "b"), ("d", "c"), ("e", "nothing")]:
            self.cancel(cl_ord_id, original)
        self.house("sell", 5, "1.50", CALL)
        self.order("option", "54=1|38=5|40=1", self.call)
        self.order("put", "54=1|38=5|40=2|44=1", f"55=XYZ|167=OPT|{self.expiry}|201=0|202=50")
        self.order("suffix", "54=1|38=5|40=2|44=2", "55=XYZ|65=B")
        self.order("identified", "54=1|38=5|40=2|44=2", "55=XYZ|48=XYZ|22=8")
        self.order("routed", "54=1|38=5|40=2|44=2", "50=DESK|115=FIRM|116=TRADER|142=NY|55=XYZ")
        for number, fields in enumerate(_AWKWARD * (self.version != FIX42)):
            self.ask("D", f"11=awkward{number}|55=XYZ|54=1|38=5|40=1|60={utc()}|{fields}")

    def order_types(self):
        for number, terms in enumerate(
            [
                "54=5|40=2|44=20|59=1|111=5",
                "54=6|40=4|44=1|99=1",
                "54=1|40=3|99=50",
                "54=1|40=2|44=9|59=3|110=5",
                "54=1|40=2|44=9|59=4",
                "54=1|40=2|44=9|59=6|432=20270105",
                "54=1|40=2|44=9|59=6|126=20270104-13:01:00",
                "54=1|40=2|44=9|18=6",
                "54=1|40=2|44=9|18=6 f",
                "54=1|40=2|44=15|7928=D",
            ]
        ):
            self.order(f"type{number}", f"38=10|{terms}")
        self.order("self", "54=2|38=4|40=2|44=15|7928=D")
        self.exchange.post("/api/clock", advance=90)
        self.exchange.post("/api/market/S0/quote", bid="9.90", ask="10.00")
        self.order("slid", "54=1|38=10|40=2|44=10.05|9479=S", "55=S0")
        self.exchange.post("/api/market/S1/quote", bid="9.90", ask="10.00")
        self.order("away", "54=1|38=10|40=2|44=10.05|9303=R", "55=S1")

    def rejects(self):
        self.order("unknown", "54=1|38=10|40=2|44=10", "55=NOPE")
        self.order("unlisted", "54=1|38=10|40=2|44=10", self.call.replace("202=50", "202=55"))
        for number, terms in enumerate(
            [
                "38=0|40=1",
                "38=10|40=2|44=10.001",
                "38=10|40=2|44=-1",
                "38=10|40=D",
                "38=1|40=1|59=2",
            ]
        ):
            self.order(f"bad{number}", f"54=1|{terms}")
        for _ in range(2):
            self.order("twice", "54=1|38=10|40=2|44=1")
        self.ask("K", f"66=list|60={utc()}")
        self.ask("D", f"11=no-side|55=XYZ|38=10|40=1|60={utc()}")
        self.order("comma", "54=1|38=10|40=2|44=10,50")

    def operator(self):
        self.fault("pending", count=3)
        for step in (
            lambda: self.order("a", "54=1|38=100|40=2|44=10.00"),
            lambda: self.order("b", "41=a|54=1|38=90|40=2|44=10.00", kind="G"),
            lambda: self.cancel("c", "b"),
        ):
            step()
            self.cancel(f"meanwhile{self.client.barriers}", "b")
            self.exchange.post("/api/clock", advance=2)
        self.order("d", "54=1|38=100|40=2|44=10.00")
        for quantity in (10, 20):
            self.house("sell", quantity, "10.00")
        first, second = [reply[17] for reply in self.client.drain() if float(reply.get(32, 0))]
        self.exchange.post(f"/api/trades/{first}/bust")
        self.exchange.post(f"/api/trades/{second}/correct", price="9.99")

    def mass_requests(self):
        self.order("a", "54=1|38=10|40=2|44=10.00")
        self.order("b", "54=1|38=10|40=2|44=1.00", self.call)
        self.ask("AF", "584=all|585=7")
        for number, scope in enumerate(
            ["1|55=NOPE", "2|311=NOPE", "3", f"1|{self.call}", "7|54=1"]
        ):
            self.ask("q", f"11=mass{number}|530={scope}|60={utc()}")
        self.ask("AF", f"584=none|585=1|{self.call}")

    def crosses(self):
        # FIX 4.2's dictionary cannot describe the request.
        if self.version != FIX42:
            sides = "552=2|54=1|11=buy|38=50|54=2|11=sell|38=50"
            self.ask("s", f"548=cross|549=1|550=0|{sides}|55=XYZ|40=2|44=10|60={utc()}")

    def quotes(self):
        good, crossed, sizes = "132=1.00|133=1.10", "132=1.10|133=1.00", "134=10|135=10"
        # Its reason has no value of its own in FIX.
        expired = f"{good}|{sizes}|62=20200101-00:00:00"
        prices = [f"{crossed}|{sizes}", f"132=1.001|133=1.10|{sizes}", expired, f"{good}|{sizes}"]
        for number, quote in enumerate(prices):
            self.ask("S", f"131=asked|117=q{number}|{self.call}|{quote}")
            entries = f"299=a|55=NOPE|{good}|{sizes}|299=b|{self.call_entry}|{quote}"
            self.ask("i", f"117=m{number}|296=1|302=set|311=XYZ|304=2|295=2|{entries}")
        self.house("sell", 5, "1.00", CALL)
        for symbol in ("NOPE", CALL):
            self.ask("Z", f"117=pull{symbol}|298=1|295=1|55={symbol}")

    def market_data(self):
        def request(name, kind, named, types="267=3|269=0|269=1|269=2"):
            self.ask("V", f"262={name}|{kind}|{types}|146=1|{named}")

        for symbol, named in (("XYZ", "55=XYZ"), (CALL, self.call_entry), ("DAY", "55=DAY")):
            request(f"full{symbol}", "263=1|264=3|265=0", named)
            request(f"steps{symbol}", "263=1|264=0|265=1", named)
            self.house("buy", 10, "1.00", symbol)
            self.house("sell", 4, "1.00", symbol)
        request("stepsXYZ", "263=1|264=0|265=1", "55=XYZ")
        request("unknown", "263=0|264=0", "55=NOPE")
        request("never", "263=2|264=0", "55=XYZ")
        request("highs", "263=0|264=0", "55=XYZ", "267=1|269=7")
        # One sweep makes a long increment.
        request("sweep", "263=1|264=0|265=1", "55=S2")
        for cents in range(10, 22):
            self.house("sell", 1, f"5.{cents}", "S2")
        self.house("buy", 12, "6.00", "S2")

    def reference_data(self):
        for number, asked in enumerate(
            ["0|55=XYZ", f"0|{self.call}", "0|55=NOPE", "2", "3|167=OPT"]
        ):
            self.ask("c", f"320=c{number}|321={asked}")
        for number, asked in enumerate(["4", "0|55=NOPE", "2"]):
            self.ask("x", f"320=x{number}|559={asked}")

    def trading_day(self):
        for number, named in enumerate([self.call, "55=NOPE", "55=DAY", f"55={MIAX}"]):
            self.ask("e", f"324=e{number}|{named}|263=1")
        self.ask("g", "335=day|263=1")
        for number, terms in enumerate(["40=2|44=10.05|59=2", "40=5", "40=B|44=11", "40=2|44=9"]):
            self.order(f"day{number}", f"54=1|38=100|{terms}", "55=DAY")
        self.house("sell", 60, "10.05", "DAY")
        # More is bid than is offered, so the opening publishes an imbalance.
        self.exchange.post("/api/quotes", symbol=MIAX, bid="5.00", ask="5.05", role="plmm")
        self.order("large", "54=1|38=500|40=1", f"55={MIAX}")
        self.exchange.post("/api/clock", set="09:30:00")
        self.exchange.post("/api/market/MIA/trade", price="50.00")
        self.exchange.post("/api/clock", advance=5)
        self.exchange.operate("DAY", "halt")
        self.exchange.operate("DAY", "resume")
        self.exchange.post("/api/clock", set="16:00:00")
        self.order("late", "54=1|38=10|40=2|44=9", "55=DAY")

    def recovery(self):
        """A resend with a gap fill from the exchange, and then its own request for one."""
        sequence = f"/api/sessions/{self.client.sender}/sequence"
        self.ask("1", "112=first")
        self.fault("drop")
        self.order("lost", "54=1|38=10|40=2|44=1", self.call)
        self.exchange.post(sequence, next_out=self._session()["next_out"] + 2)
        self.client.drain()
        self.exchange.post(sequence, next_in=self._session()["next_in"] - 1)
        # Philadelphia fills a gap whatever is in it, so no request may go until that is done.
        self.client.send("1", "112=alive")
        deadline = time.monotonic() + PATIENCE
        while not any(
            row["type"] == "4" for row in traffic(self.exchange, self.client.sender, "in")
        ):
            assert time.monotonic() < deadline, "the ResendRequest got no gap fill"
            time.sleep(0.01)

    def _session(self):
        sessions = self.exchange.get("/api/sessions")["items"]
        return next(row for row in sessions if row["comp_id"] == self.client.sender)
