"""A second adapter, on simplefix and a socket, that knows only the prompts of the order suites.

It is unlike the example broker wherever a client may be. It answers before it acts, reconnects only
when prompted, gives numbers as strings, drops what comes beyond a gap, and spells things otherwise.
It also follows the symbol's status from its Logon on. An argument names one bug, or is `slow`.
"""

import json
import os
import select
import socket
import sys
import time
import uuid

import simplefix

BUG = sys.argv[1] if sys.argv[1:] else None
VERSION = os.environ["FIXGW_BEGIN_STRING"]
STATUS = {"0": "new", "5": "new", "1": "partially_filled", "2": "filled", "4": "cancelled"}
STATUS |= {"8": "rejected", "C": "expired", "6": "pending_cancel", "E": "pending_replace"}


class Client:
    socket = None
    next_out = next_in = 1
    noticed = 0

    def __init__(self):
        self.sent, self.orders, self.by_id, self.exec_ids = {}, {}, {}, set()

    def logon(self, reset, heartbeat, **_):
        if self.socket or time.monotonic() < self.noticed:
            return
        if reset:
            self.next_out = self.next_in = 1
            self.sent = {}
        address = os.environ["FIXGW_HOST"], int(os.environ["FIXGW_PORT"])
        self.socket, self.buffer, self.interval = socket.create_connection(address), b"", heartbeat
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.heard, self.leaving, self.probed, self.asked = time.monotonic(), False, False, 0
        extra = ({141: "Y"} if reset else {}) | ({1137: 9} if VERSION == "FIXT.1.1" else {})
        self.send("A", {98: 0, 108: heartbeat, 554: "hunter2", **extra})

    def logout(self, **_):
        self.leaving = True
        self.send("5", {})

    def order(self, ref, symbol, side, quantity, type, time_in_force, price=None, **more):
        terms = {55: symbol, 54: {"buy": 1, "sell": 5}[side], 38: f"{quantity}.0"}
        terms |= {40: 2, 44: price + "00"} if type == "limit" else {40: 1}
        terms |= {59: 3} if time_in_force == "ioc" else {}
        terms |= {9303: "P"} if more.get("post_only") else {}
        terms |= {1: "<img src=x onerror=document.title='run'>\x1b[2J"}
        self.orders[ref] = {"terms": terms, "states": [(0, {"status": "pending_new"})]}
        self.orders[ref]["id"] = self.request("D", ref, {})
        if BUG == "sends-twice":
            self.request("D", ref, {})

    def replace(self, ref, quantity, price, **_):
        self.request("G", ref, {41: self.orders[ref]["id"], 38: quantity, 44: price})

    def cancel(self, ref, **_):
        self.request("F", ref, {41: self.orders[ref]["id"]})

    def request(self, kind, ref, fields):
        cl_ord_id = f"<b>{uuid.uuid4()}"
        self.by_id[cl_ord_id] = self.orders[ref]
        if BUG != "sends-no-orders":
            self.send(kind, {11: cl_ord_id} | self.orders[ref]["terms"] | fields)
        return cl_ord_id

    def send(self, kind, fields, number=None, first_sent=None):
        message = simplefix.FixMessage()
        sender, target = os.environ["FIXGW_SENDER_COMP_ID"], os.environ["FIXGW_TARGET_COMP_ID"]
        skew = 30 if BUG == "skewed" else 0
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + skew))
        header = {
            8: VERSION,
            35: kind,
            49: sender,
            56: target,
            34: number or self.next_out,
            52: now,
        }
        for tag, value in (
            header | ({43: "Y", 122: first_sent or now} if number else {}) | fields
        ).items():
            message.append_pair(tag, value)
        if not number:
            self.sent[self.next_out] = kind, fields, now
            self.next_out += 1
        self.spoke = time.monotonic()
        self.socket.sendall(message.encode())

    def read(self):
        data = self.socket.recv(65536)
        self.buffer += data
        if BUG == "needs-whole-messages":
            self.buffer = b"".join(data.partition(b"8=FIX")[1:])
        while self.socket and (end := self.buffer.find(b"\x0110=")) >= 0:
            if len(self.buffer) < end + 8:
                break
            whole, self.buffer = self.buffer[: end + 8], self.buffer[end + 8 :]
            if sum(whole[: end + 1]) % 256 == int(whole[-4:-1]):
                self.heard, self.probed = time.monotonic(), False
                pairs = (part.split("=", 1) for part in whole.decode().split("\x01")[:-1])
                self.on_message({int(tag): value for tag, value in pairs})
        if not data:
            self.close()

    def close(self):
        self.socket = self.socket and self.socket.close()
        self.noticed = time.monotonic() + (BUG == "slow")

    def on_message(self, fields):
        kind, number = fields[35], int(fields[34])
        if number > self.next_in and self.asked != self.next_in:
            self.asked = self.next_in
            self.send("2", {7: self.next_in, 16: 0})
        if number > self.next_in and kind == "8" and BUG == "acts-beyond-a-gap":
            self.on_report(fields)
        if number != self.next_in:
            return
        self.next_in = int(fields[36]) if kind == "4" else number + 1
        if kind == "A":
            self.send("e", {324: uuid.uuid4(), 55: "ZVZZT", 263: 1})
        elif kind == "1" and BUG != "deaf":
            self.send("0", {112: fields[112]})
        elif kind == "2":
            self.resend(int(fields[7]))
        elif kind == "5":
            if not self.leaving and BUG != "leaves-silently":
                self.send("5", {})
            self.close()
        elif kind == "8":
            self.on_report(fields)
            if fields[150] == "D" and BUG == "rejects-restatements":
                self.send("3", {45: number, 371: 378, 58: "<script>no such tag</script>\x1b[2J"})

    def on_report(self, fields):
        if fields[17] in self.exec_ids:
            return
        self.exec_ids.add(fields[17])
        order = self.by_id[fields[11]]
        state = {"status": STATUS.get(fields[39]), "filled": fields[14], "leaves": fields[151]}
        if fields[150] == "E" and BUG == "takes-pending-for-replaced":
            state["leaves"] = "200"
        order["states"].append((time.monotonic() + 0.5 * (BUG == "slow"), state))
        if fields[150] == "5":
            order["id"] = fields[11]

    def state(self, ref):
        """A slow application is half a second behind its engine."""
        return [state for due, state in self.orders[ref]["states"] if due <= time.monotonic()][-1]

    def resend(self, begin):
        for number in range(begin, self.next_out):
            kind, fields, first_sent = self.sent[number]
            if kind in "DFG" or BUG == "resends-heartbeats":
                self.send(kind, fields, number, first_sent)
            else:
                self.send("4", {123: "Y", 36: number + 1}, number)

    def tick(self):
        if time.monotonic() - self.heard > 1.2 * self.interval and not self.probed:
            self.probed = True
            self.send("1", {112: "anyone"})
        elif time.monotonic() - self.spoke > self.interval:
            self.send("0", {})


def answer(client, prompt):
    known = prompt.get("type", "limit") in ("market", "limit")
    known = known and prompt.get("time_in_force", "day") in ("day", "ioc")
    if prompt["do"] == "order_state":
        print(json.dumps(client.state(prompt["ref"])), flush=True)
    elif known and prompt["do"] in ("logon", "logout", "order", "replace", "cancel"):
        print("{}", flush=True)
        time.sleep(0.01)
        getattr(client, prompt["do"])(**prompt)
    else:
        print('{"unsupported": true}', flush=True)


def main():
    client = Client()
    while True:
        ready = select.select([sys.stdin, *filter(None, [client.socket])], [], [], 0.05)[0]
        if client.socket in ready:
            client.read()
        elif ready:
            if not (line := sys.stdin.readline()):
                return
            answer(client, json.loads(line))
        if client.socket:
            client.tick()


if __name__ == "__main__":
    main()
