#!/usr/bin/env python3
"""A small broker on a stock QuickFIX initiator, and its adapter for `fixgw certify`.

    fixgw certify all --client "python scripts/example_broker.py"

It imports nothing of fixgw's. To certify your own client, copy `run` and the `do_` methods, and
have them call your client instead.
"""

import json
import os
import sys
import sysconfig
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from pathlib import Path
from queue import Empty, Queue
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

import quickfix

Json = dict[str, Any]
Fields = dict[int, Any]

SIDES = {"buy": "1", "sell": "2"}
TYPES = {"market": "1", "limit": "2", "stop": "3", "stop_limit": "4"}
TIMES = {"day": "0", "gtc": "1", "opening": "2", "ioc": "3", "fok": "4", "close": "7"}
CROSSES = {"customer": "1", "price_improvement": "2", "qualified_contingent": "6"}
ENDINGS = {"4": "cancelled", "8": "rejected", "C": "expired"}
PHASES = {"17": "open", "2": "halted", "18": "closed", "14": "queuing", "21": "queuing"}


@dataclass
class Order:
    # The ClOrdID and terms that the exchange last accepted.
    cl_ord_id: str
    terms: Fields
    leaves: int
    # Each fill's quantity, by its ExecID.
    fills: dict[str, int] = field(default_factory=dict)
    ending: str | None = None

    @property
    def filled(self) -> int:
        return sum(self.fills.values())

    @property
    def status(self) -> str:
        if self.ending or not self.leaves:
            return self.ending or "filled"
        return "partially_filled" if self.filled else "new"


class Broker(quickfix.Application):  # type: ignore[misc]
    """QuickFIX is polled from the one thread that also answers prompts, so there are no locks."""

    def __init__(self) -> None:
        super().__init__()
        self.version = os.environ["FIXGW_BEGIN_STRING"]
        self.folder = TemporaryDirectory(prefix="broker-")
        self.initiator: Any = None
        self.session: Any = None
        self.heartbeat, self.reset = 0, False
        self.numbers = count(1)
        self.orders: dict[str, Order] = {}
        self.by_cl_ord_id: dict[str, Order] = {}
        self.exec_ids: set[str] = set()
        # By symbol: the live quote, and the book's sizes by entry type and price.
        self.quotes: dict[str, Json] = {}
        self.books: dict[str, dict[str, dict[Decimal, int]]] = {}
        self.phases: dict[str, str] = {}
        self.subscriptions: dict[str, str] = {}
        # Quotes that await their acknowledgement, by QuoteID.
        self.unanswered: dict[str, list[Json]] = {}

    # The prompts.

    def do_logon(self, prompt: Json) -> None:
        self.reset = prompt["reset"]
        if prompt["heartbeat"] != self.heartbeat:
            self.start_engine(prompt["heartbeat"])
        self.session.logon()

    def do_logout(self, prompt: Json) -> None:
        self.session.logout()

    def do_order(self, prompt: Json) -> None:
        terms = self.terms(prompt)
        self.send("D", {11: self.open(prompt["ref"], terms), **terms})

    def do_replace(self, prompt: Json) -> None:
        order = self.orders[prompt["ref"]]
        self.amend("G", order, order.terms | {38: prompt["quantity"], 44: prompt["price"]})

    def do_cancel(self, prompt: Json) -> None:
        order = self.orders[prompt["ref"]]
        self.amend("F", order, {tag: order.terms[tag] for tag in (55, 54, 38)})

    def do_order_state(self, prompt: Json) -> Json:
        order = self.orders[prompt["ref"]]
        return {"status": order.status, "filled": order.filled, "leaves": order.leaves}

    def do_cross(self, prompt: Json) -> None:
        sides = []
        for side in prompt["sides"]:
            terms = {54: SIDES[side["side"]], 38: prompt["quantity"]}
            cl_ord_id = self.open(side["ref"], terms)
            sides.append({54: terms[54], 11: cl_ord_id, 38: terms[38], 204: "0"})
        cross = {548: self.new_id(), 549: CROSSES[prompt["kind"]], 550: "0", 552: sides}
        self.send("s", cross | {55: prompt["symbol"], 40: "2", 44: prompt["price"], 60: now()})

    def do_quote(self, prompt: Json) -> None:
        self.send("S", {117: self.await_answer([prompt]), **quote_fields(prompt)})

    def do_mass_quote(self, prompt: Json) -> None:
        sets = [
            {302: n, 311: quote["symbol"], 304: 1, 295: [{299: n, **quote_fields(quote)}]}
            for n, quote in enumerate(prompt["quotes"], 1)
        ]
        self.send("i", {117: self.await_answer(prompt["quotes"]), 296: sets})

    def do_cancel_quote(self, prompt: Json) -> None:
        quote_id = self.await_answer([{"symbol": prompt["symbol"]}])
        self.send("Z", {117: quote_id, 298: "1", 295: [{55: prompt["symbol"]}]})

    def do_quote_state(self, prompt: Json) -> Json:
        quote = self.quotes.get(prompt["symbol"], {})
        return {"bid_size": quote.get("bid_size", 0), "ask_size": quote.get("ask_size", 0)}

    def do_subscribe(self, prompt: Json) -> None:
        self.subscriptions[prompt["symbol"]] = self.new_id()
        self.request_book(prompt["symbol"], "1")

    def do_unsubscribe(self, prompt: Json) -> None:
        self.request_book(prompt["symbol"], "2")

    def do_book(self, prompt: Json) -> Json:
        book = self.books.get(prompt["symbol"], {})
        bid, ask = max(book.get("0", ()), default=None), min(book.get("1", ()), default=None)
        return {"bid": bid and str(bid), "ask": ask and str(ask)}

    def do_subscribe_status(self, prompt: Json) -> None:
        self.send("e", {324: self.new_id(), 55: prompt["symbol"], 263: "1"})

    def do_phase(self, prompt: Json) -> Json:
        return {"phase": self.phases.get(prompt["symbol"])}

    # Requests.

    def new_id(self) -> str:
        return f"B{next(self.numbers)}"

    def terms(self, prompt: Json) -> Fields:
        kind, time = TYPES[prompt["type"]], TIMES[prompt["time_in_force"]]
        if time == "7" and self.version == "FIX.4.2":
            # FIX 4.2 says "on close" in the order's type.
            kind, time = {"1": "5", "2": "B"}[kind], "0"
        terms = {55: prompt["symbol"], 54: SIDES[prompt["side"]], 38: prompt["quantity"], 21: "1"}
        terms |= {40: kind, 59: time, 44: prompt.get("price"), 99: prompt.get("stop_price")}
        return terms | {18: "6" if prompt.get("post_only") else None, 60: now()}

    def open(self, ref: str, terms: Fields) -> str:
        order = Order(self.new_id(), terms, terms[38])
        self.orders[ref] = self.by_cl_ord_id[order.cl_ord_id] = order
        return order.cl_ord_id

    def amend(self, kind: str, order: Order, terms: Fields) -> None:
        cl_ord_id = self.new_id()
        self.by_cl_ord_id[cl_ord_id] = order
        self.send(kind, terms | {11: cl_ord_id, 41: order.cl_ord_id, 60: now()})

    def await_answer(self, quotes: list[Json]) -> str:
        quote_id = self.new_id()
        self.unanswered[quote_id] = quotes
        return quote_id

    def request_book(self, symbol: str, kind: str) -> None:
        request = {262: self.subscriptions[symbol], 263: kind, 264: 0, 265: 1}
        self.send("V", request | {267: [{269: 0}, {269: 1}, {269: 2}], 146: [{55: symbol}]})

    def send(self, kind: str, fields: Fields) -> None:
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        self.session.send(fill(message, fields))

    # Replies.

    def on_message(self, text: str) -> None:
        pairs = [
            (int(t), v) for t, _, v in (part.partition("=") for part in text.split("\x01")[:-1])
        ]
        fields = dict(pairs)
        match fields[35]:
            case "8" if self.is_news(fields):
                if order := self.by_cl_ord_id.get(fields[11]):
                    self.on_report(order, fields)
                else:
                    self.on_quote_report(fields)
            case "9":
                self.on_cancel_reject(self.by_cl_ord_id[fields[11]], fields)
            case "b" | "AI":
                self.on_quote_answer(fields)
            case "W":
                self.books[fields[55]] = {}
                for entry in entries(pairs, 269):
                    self.on_entry(entry | {55: fields[55]})
            case "X":
                for entry in entries(pairs, 279):
                    self.on_entry(entry)
            case "f":
                self.phases[fields[55]] = PHASES.get(fields[326], "queuing")

    def is_news(self, report: Fields) -> bool:
        """A report can come again under a new sequence number. Its ExecID gives it away."""
        seen = report[17] in self.exec_ids
        self.exec_ids.add(report[17])
        return not seen

    def on_report(self, order: Order, report: Fields) -> None:
        # FIX 4.2 marks a bust or a correction in ExecTransType, and later versions in ExecType.
        kind = {"1": "H", "2": "G"}.get(report.get(20, "0"), report[150])
        if kind in ("1", "2", "F"):
            self.on_fill(order, report)
        elif kind == "H":
            self.on_bust(order, report)
        elif kind == "G":
            self.on_correction(order, report)
        elif kind == "5":
            self.on_replace(order, report)
        order.leaves, order.ending = int(report[151]), ENDINGS.get(report[39])

    def on_fill(self, order: Order, report: Fields) -> None:
        order.fills[report[17]] = order.fills.get(report[17], 0) + int(report[32])

    def on_bust(self, order: Order, report: Fields) -> None:
        order.fills.pop(report[19], None)

    def on_correction(self, order: Order, report: Fields) -> None:
        order.fills.pop(report[19], None)
        order.fills[report[17]] = int(report[32])

    def on_replace(self, order: Order, report: Fields) -> None:
        order.cl_ord_id = report[11]
        order.terms |= {38: report[38], 44: report.get(44)}

    def on_cancel_reject(self, order: Order, reject: Fields) -> None:
        """Nothing has changed: the order keeps its ClOrdID, and reports tell the rest."""

    def on_quote_answer(self, answer: Fields) -> None:
        quotes = self.unanswered.pop(answer[117], [])
        if answer[297] != "5":
            self.quotes |= {quote["symbol"]: dict(quote) for quote in quotes}

    def on_quote_report(self, report: Fields) -> None:
        size = "bid_size" if report[54] == "1" else "ask_size"
        self.quotes.setdefault(report[55], {})[size] = int(report[151])

    def on_entry(self, entry: Fields) -> None:
        levels = self.books[entry[55]].setdefault(entry[269], {})
        if entry.get(279) == "2":
            levels.pop(Decimal(entry[270]), None)
        else:
            levels[Decimal(entry[270])] = int(entry[271])

    # QuickFIX.

    def poll(self) -> None:
        if self.initiator:
            self.initiator.poll()

    def start_engine(self, heartbeat: int) -> None:
        """QuickFIX fixes the interval when it makes a session. Its store keeps the numbers."""
        if self.initiator:
            self.initiator.stop(True)
        self.initiator = self.session = None
        path = Path(self.folder.name, "broker.cfg")
        path.write_text(self.settings(heartbeat))
        self.config = quickfix.SessionSettings(str(path))
        self.store = quickfix.FileStoreFactory(self.config)
        self.initiator = quickfix.SocketInitiator(self, self.store, self.config)
        self.session, self.heartbeat = quickfix.Session.lookupSession(self.session_id), heartbeat

    def settings(self, heartbeat: int) -> str:
        stock = Path(sysconfig.get_path("data"), "share", "quickfix")
        name = "FIX50SP2" if self.version == "FIXT.1.1" else self.version.replace(".", "")
        return f"""\
[DEFAULT]
ConnectionType=initiator
SocketConnectHost={os.environ["FIXGW_HOST"]}
SocketConnectPort={os.environ["FIXGW_PORT"]}
SocketNodelay=Y
# At once. A real venue would want a pause.
ReconnectInterval=0
NonStopSession=Y
FileStorePath={self.folder.name}
[SESSION]
BeginString={self.version}
SenderCompID={os.environ["FIXGW_SENDER_COMP_ID"]}
TargetCompID={os.environ["FIXGW_TARGET_COMP_ID"]}
HeartBtInt={heartbeat}
DefaultApplVerID=FIX.5.0SP2
DataDictionary={stock / name}.xml
AppDataDictionary={stock / name}.xml
TransportDataDictionary={stock / "FIXT11"}.xml
"""

    def onCreate(self, session_id: Any) -> None:
        # The argument is only borrowed.
        self.session_id = quickfix.SessionID()
        self.session_id.fromString(session_id.toString())

    def onLogon(self, session_id: Any) -> None:
        self.reset = False

    def onLogout(self, session_id: Any) -> None:
        pass

    def toAdmin(self, message: Any, session_id: Any) -> None:
        if self.reset and message.getHeader().getField(35) == "A":
            message.setField(141, "Y")

    def fromAdmin(self, message: Any, session_id: Any) -> None:
        pass

    def toApp(self, message: Any, session_id: Any) -> None:
        pass

    def fromApp(self, message: Any, session_id: Any) -> None:
        self.on_message(message.toString())


def now() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"


def quote_fields(quote: Json) -> Fields:
    tags = {55: "symbol", 132: "bid", 133: "ask", 134: "bid_size", 135: "ask_size"}
    return {tag: quote.get(key) for tag, key in tags.items()}


def fill(target: Any, fields: Fields) -> Any:
    """A list is a repeating group, whose entries keep their fields in the order given."""
    for tag, value in fields.items():
        if isinstance(value, list):
            for entry in value:
                order = quickfix.IntArray(len(entry) + 1)
                for position, member in enumerate([*entry, 0]):
                    order[position] = member
                target.addGroup(fill(quickfix.Group(tag, next(iter(entry)), order), entry))
        elif value is not None:
            target.setField(tag, str(value))
    return target


def entries(pairs: list[tuple[int, str]], first_tag: int) -> list[Fields]:
    found: list[Fields] = []
    for tag, value in pairs:
        if tag == first_tag:
            found.append({})
        if found:
            found[-1][tag] = value
    return found


def run(broker: Broker) -> None:
    """Answers each line of standard input with one line of JSON, until the input ends."""
    lines: Queue[str | None] = Queue()

    def read() -> None:
        for line in sys.stdin:
            lines.put(line)
        lines.put(None)

    Thread(target=read, daemon=True).start()
    while True:
        broker.poll()
        try:
            line = lines.get(timeout=0.001)
        except Empty:
            continue
        if line is None:
            break
        prompt = json.loads(line)
        action = getattr(broker, f"do_{prompt['do']}", None)
        print(json.dumps(action(prompt) or {} if action else {"unsupported": True}), flush=True)
    if broker.initiator:
        broker.initiator.stop(True)


if __name__ == "__main__":
    run(Broker())
