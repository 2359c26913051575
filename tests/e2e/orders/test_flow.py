"""The main job on real input: a public order flow, with results that 160 engines agree on."""

import csv
import gzip
import os
import re
import threading
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.client import utc, wrap

FOLDER = os.environ.get("FIXGW_FLOW_DATA")
CONFIG = '[[instruments]]\nsymbol = "XYZ"\ntick = "0.005"\n'


def read(name):
    with gzip.open(Path(FOLDER, name), "rt") as file:
        return list(csv.DictReader(file))


def requests(flow, trades, refused):
    """Each request's ClOrdID is its `seq`. The agreed results say what a client would know."""
    too_late = {row["seq"] for row in refused}
    trades_by_seq = {}
    for trade in trades:
        trades_by_seq.setdefault(trade["seq"], []).append(trade)
    current, filled, now = {}, Counter(), utc()
    for row in flow:
        seq, order = row["seq"], row["order"]
        body = f"11={seq}|55=XYZ|54={1 if row['side'] == 'buy' else 2}|60={now}|"
        if row["action"] == "new":
            terms = f"38={row['quantity']}|40=2|44={row['price']}|59={3 * int(row['ioc'])}|"
            yield "D", body + terms
        elif row["action"] == "cancel":
            yield "F", f"{body}41={current[order]}|"
        else:
            total = int(row["quantity"]) + filled[order]
            yield "G", f"{body}41={current[order]}|38={total}|40=2|44={row['price']}|"
        if seq not in too_late:
            current[order] = seq
        for trade in trades_by_seq.get(seq, ()):
            filled[trade["maker"]] += int(trade["quantity"])
            filled[trade["taker"]] += int(trade["quantity"])


@pytest.mark.skipif(not FOLDER, reason="FIXGW_FLOW_DATA names no folder")
def test_the_public_flow_gives_exactly_its_agreed_trades_and_refusals(launch, dial):
    flow, trades, refused = read("flow.csv.gz"), read("trades.csv.gz"), read("refused.csv.gz")
    assert (len(flow), len(trades), len(refused)) == (100_000, 3_059, 2_212)
    client = dial(launch(CONFIG)).logon()
    messages = [*requests(flow, trades, refused), ("1", "112=end|")]

    def send():
        for start in range(0, len(messages), 1000):
            header = f"49=A|56=FIXGW|52={utc()}|34="
            batch = enumerate(messages[start : start + 1000], start + 2)
            data = (wrap("FIX.4.4", f"35={kind}|{header}{n}|{body}") for n, (kind, body) in batch)
            client.socket.sendall(b"".join(data))

    sender = threading.Thread(target=send)
    sender.start()
    received = bytearray()
    while b"\x01112=end\x01" not in received[-200:]:
        data = client.socket.recv(1 << 20)
        assert data
        received += data
    sender.join()

    order_of = {row["seq"]: row["order"] for row in flow}
    replies = re.findall(r"\x0135=(.*?\x01)10=\d{3}\x01", received.decode())
    assert {reply[0] for reply in replies} <= {"8", "9", "0"}
    fills, refusals = [], []
    for reply in replies:
        if reply[0] == "9" or "\x01150=F\x01" in reply:
            fields = dict(part.split("=", 1) for part in reply.split("\x01")[1:-1])
            (refusals if reply[0] == "9" else fills).append(fields)
    makers = [fill for fill in fills if fill["851"] == "1"]
    takers = [fill for fill in fills if fill["851"] == "2"]

    assert [
        (t["11"], Decimal(t["31"]), t["32"], order_of[m["11"]], order_of[t["11"]])
        for m, t in zip(makers, takers, strict=True)
    ] == [(t["seq"], Decimal(t["price"]), t["quantity"], t["maker"], t["taker"]) for t in trades]
    assert [(m["31"], m["32"]) for m in makers] == [(t["31"], t["32"]) for t in takers]
    assert [(r["11"], order_of[r["41"]], r["102"]) for r in refusals] == [
        (row["seq"], row["order"], "0") for row in refused
    ]
