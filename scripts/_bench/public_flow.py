"""The core alone on a public order flow, whose trades and refusals are agreed."""

import csv
import gzip
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from time import process_time

from fixgw_core import Exchange, Listing, Side, Terms, TimeInForce
from fixgw_core import commands as c
from fixgw_core.events import CancelRefused, Traded
from fixgw_core.internal import parse_price

from .figures import Broken, Figure, Missing, Options
from .harness import in_own_process

Rows = list[dict[str, str]]

_FILES = "flow.csv.gz", "trades.csv.gz", "refused.csv.gz"


def flow(options: Options) -> Iterator[Figure]:
    """The core alone on the public order flow in the folder that FIXGW_FLOW_DATA names."""
    folder = os.environ.get("FIXGW_FLOW_DATA")
    if not folder or not all(Path(folder, name).is_file() for name in _FILES):
        raise Missing(f"set FIXGW_FLOW_DATA to a folder that has {', '.join(_FILES)}")
    count = options.size(100_000)
    runs = [in_own_process(_replay, Path(folder), count) for _ in options.repeats(3)]
    yield Figure(f"{count:,} messages", [rate for rate, _ in runs], "/s", runs[0][1])


def _replay(folder: Path, count: int) -> tuple[float, str]:
    messages, trades, refused = (_read(folder / name) for name in _FILES)
    messages = messages[:count]
    last = int(messages[-1]["seq"])
    trades, refused = ([r for r in rows if int(r["seq"]) <= last] for rows in (trades, refused))
    commands = list(_commands(messages, trades, refused))
    exchange = Exchange(0, [Listing("XYZ", tick=parse_price("0.005"))])
    made, refusals = [], []

    started = process_time()
    for command in commands:
        for event in exchange.apply(command, 1):
            if type(event) is Traded:
                made.append((event.trade.price, event.trade.quantity))
            elif type(event) is CancelRefused:
                refusals.append(event.cl_ord_id)
    seconds = process_time() - started

    agreed = [(parse_price(trade["price"]), int(trade["quantity"])) for trade in trades]
    if made != agreed or refusals != [row["seq"] for row in refused]:
        raise Broken("the trades and refusals are not the agreed ones")
    return len(commands) / seconds, f"the agreed {len(made):,} trades, {len(refusals):,} refusals"


def _read(path: Path) -> Rows:
    with gzip.open(path, "rt") as file:
        return list(csv.DictReader(file))


def _commands(messages: Rows, trades: Rows, refused: Rows) -> Iterator[c.Command]:
    """A modify gives the open quantity, to which a replace adds what has filled."""
    too_late = {row["seq"] for row in refused}
    caused: dict[str, Rows] = {}
    for trade in trades:
        caused.setdefault(trade["seq"], []).append(trade)
    current: dict[str, str] = {}
    filled: Counter[str] = Counter()
    for row in messages:
        seq, order = row["seq"], row["order"]
        if row["action"] == "cancel":
            yield c.Cancel("A", seq, current[order])
        else:
            quantity = int(row["quantity"]) + filled[order]
            terms = Terms("XYZ", Side(row["side"]), quantity, parse_price(row["price"]))
            if row["action"] == "new":
                terms.time_in_force = TimeInForce.IOC if int(row["ioc"]) else TimeInForce.DAY
                yield c.Enter("A", seq, terms)
            else:
                yield c.Replace("A", seq, current[order], terms)
        if seq not in too_late:
            current[order] = seq
        for trade in caused.get(seq, ()):
            filled.update(dict.fromkeys((trade["maker"], trade["taker"]), int(trade["quantity"])))
