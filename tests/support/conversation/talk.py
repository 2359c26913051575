"""What a recorded conversation is made of: sessions that keep their numbers, and API calls."""

from datetime import UTC, datetime
from itertools import count

from ..client import FIX42, FIX50
from .wire import NOW, fields_of


class Talk:
    """It reads the replies as it goes, so that later requests can name real orders and trades."""

    def __init__(self, player, parties, requests, thorough=False):
        self.player, self.parties, self.requests = player, parties, requests
        # Whether a mishap takes all of its forms, or a few.
        self.thorough = thorough
        self.steps, self.exec_ids = [], []
        self._marks = count(1)
        self._named = {party.name: party for party in parties}
        self._read_clock(player.server.get("/api/clock"))

    def take(self, **step):
        self.steps.append(self.player.record(step))
        for name, messages in step["heard"].items():
            if (party := self._named.get(name)) and party.role != "drop_copy":
                for message in messages:
                    self._note(party, fields_of(message))
        return step

    def get(self, path):
        return self.take(get=path)["answer"][1]

    def post(self, path, **body):
        return self.take(post=path, body=body)["answer"][1]

    def move_clock(self, **body):
        if "now" in (answer := self.post("/api/clock", **body)):
            self._read_clock(answer)

    def message(self, party, kind, fields=(), number=None):
        if kind not in "012345A" and len(party.comp_id) % 2:
            fields = ["115=FIRM", *fields]
        if number is None:
            number, party.next_number = party.next_number, party.next_number + 1
        header = f"35={kind}|49={party.comp_id}|56={party.target}|34={number}|52={NOW}|"
        return header + "".join(f"{field}|" for field in fields)

    def end_mark(self, party):
        return self.message(party, "1", [f"112=end{next(self._marks)}"])

    def write(self, party, *messages):
        """The replies, with no regard to the state that they leave the session in."""
        step = self.take(line=party.name, send=list(messages))
        return [fields_of(reply) for reply in step["heard"].get(party.name, [])]

    def send(self, party, *requests, marked=False):
        messages = [self.message(party, *request) for request in requests]
        ending = [self.end_mark(party)] if marked or len(messages) > 1 else []
        replies = self.write(party, *messages, *ending)
        if not replies or not self.is_connected(party) or any(r.get("35") == "2" for r in replies):
            self.recover(party, replies)
        return replies

    def is_connected(self, party):
        return party.name in self.player.lines

    def logon(self, party, *extra, number=None):
        fields = ["98=0", "108=3600", *extra]
        if password := party.settings.get("password"):
            raw = [f"95={len(password)}", f"96={password}"]
            fields += raw if party.version == FIX42 else ["553=me", f"554={password}"]
        return self.message(party, "A", fields + ["1137=9"] * (party.version == FIX50), number)

    def row(self, party):
        """The session as the exchange sees it. Asking is no part of the conversation."""
        rows = self.player.server.get("/api/sessions")["items"]
        wanted = (party.comp_id, party.target, party.version)
        found = (
            r for r in rows if (r["comp_id"], r["target_comp_id"], r["begin_string"]) == wanted
        )
        return next((r for r in found if r["next_in"]), {"next_in": 1, "next_out": 1})

    def recover(self, party, replies=()):
        """Leaves the session logged on, with no gap."""
        expected = self.row(party)["next_in"]
        if not self.is_connected(party):
            party.next_number, party.subscriptions = expected, []
            self.write(party, self.logon(party))
        elif expected < party.next_number and any(r.get("35") == "2" for r in replies):
            self.fill_gap(party, expected, expected + 1)
            while self.is_connected(party) and (
                (expected := self.row(party)["next_in"]) < party.next_number
            ):
                self.fill_gap(party, expected, expected + 1)
            self.recover(party)
        else:
            party.next_number = expected
            if self.steps[-1].get("line") == party.name and not self.steps[-1]["heard"]:
                # A busy server rests a connection, and the next step could overtake this one.
                self.write(party, self.end_mark(party))

    def fill_gap(self, party, begin, end):
        fields = ["43=Y", f"122={NOW}", "123=Y", f"36={end}"]
        self.write(party, self.message(party, "4", fields, begin), self.end_mark(party))

    def checkpoint(self, rows=25):
        """The newest rows of each list."""
        for path in ("/api/orders", "/api/trades", "/api/findings"):
            self.get(f"{path}?after={max(0, self._newest(path) - rows)}")
        self.get("/api/sessions")
        self.get("/api/instruments")
        # Only new messages, since a resend's place in the log depends on how busy the server is.
        before = self._newest("/api/messages")
        for party, length in zip(filter(self.is_connected, self.parties), (1, 1, 3), strict=False):
            self.send(party, *(self.requests.order(party) for _ in range(length)))
        self.get(f"/api/messages?after={before}")

    def _newest(self, path):
        rows = self.player.server.items(path)
        return int(rows[-1].get("id") or rows[-1]["order_id"]) if rows else 0

    def _read_clock(self, answer):
        self.requests.now = datetime.fromisoformat(answer["now"]).astimezone(UTC)

    def _note(self, party, report):
        if report.get("35") != "8" or "43" in report or not report.get("37", "").isdigit():
            return
        if "32" in report and float(report["32"]):
            self.exec_ids.append(report["17"])
        if report["151"] == "0":
            party.orders.pop(report["37"], None)
        elif report["150"] in "05A" and "11" in report and not report["11"].startswith("Q"):
            party.orders[report["37"]] = report | {"listed": self.requests.listed_in(report)}
