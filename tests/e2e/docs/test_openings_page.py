"""docs/openings.md is played, from its own tables, on one exchange that lists all six rulebooks."""

import re
import sys
from pathlib import Path
from types import ModuleType

from fixgw_core import rulebooks
from fixgw_core.rulebooks import PARAMETERS
from tests.support.floor import Floor

DOCS = Path(__file__).parents[3] / "docs"


def tables(page):
    found = re.findall(r"(?:^\|.*\n)+", (DOCS / page).read_text(), re.MULTILINE)
    rows = ([line[1:-1].split("|") for line in table.splitlines()] for table in found)
    return [[[cell.strip() for cell in row] for row in table if "---" not in row] for table in rows]


def test_one_book_opens_six_ways(launch, dial):
    book, outcomes, _ = tables("openings.md")
    names = [re.match(r"\[(.*?)\]", cell)[1] for cell in outcomes[0][1:]]
    assert names == list(PARAMETERS)
    symbols = {name: f"XYZ270115C{strike:05d}000" for strike, name in enumerate(names, 1)}
    symbols["nyse"] = "STOCK"
    listing = '{{symbol = "{}", rulebook = "{}", previous_close = "1.05", scheduled = true}}'
    server = launch(
        f"instruments = [{', '.join(listing.format(symbols[name], name) for name in names)}]\n"
        'sessions = [{comp_id = "MM", role = "plmm"}]\n'
        'clock = {mode = "manual", start = 2027-01-04T09:00:00}'
    )
    maker, broker, watcher = (dial(server, sender).logon() for sender in ("MM", "B", "W"))
    (_, _, _, bid_size, bid), (_, _, _, ask_size, ask), *orders = book[1:]
    for symbol in symbols.values():
        server.post(f"/api/market/{symbol}/quote", bid="1.00", ask="1.30")
        maker.send("S", f"117=q|55={symbol}|132={bid}|134={bid_size}|133={ask}|135={ask_size}")
        maker.expect("297=0")
        for name, _, side, quantity, price in orders:
            broker.rest(f"{name} {symbol}", 1 if side == "buy" else 2, quantity, price, "", symbol)
        watcher.send("e", f"324=s|263=1|55={symbol}")
    watcher.drain()

    server.post("/api/clock", set="09:30:00")
    server.post("/api/market/XYZ/quote", bid="49.99", ask="50.01")
    server.post("/api/market/XYZ/trade", price="50.00")
    server.post("/api/clock", advance=5)

    opened = {status[55]: status[60] for status in watcher.drain() if status[326] == "17"}
    cancels = [report for report in broker.drain() + maker.drain() if report[150] == "4"]
    for column, name in enumerate(names, 1):
        symbol, shown = symbols[name], server.instrument(symbols[name])
        trades = server.get("/api/trades", symbol=symbol)["items"]
        assert [
            opened[symbol].replace("20270104-14", "09").removesuffix(".000"),
            ", ".join(f"{trade['quantity']} at {trade['price']}" for trade in trades),
            ", ".join(c[11].split()[0] for c in cancels if c[55] == symbol) or "none",
            f"{shown['bid']} \xd7 {shown['ask']}",
        ] == [row[column] for row in outcomes[1:]], name


def test_the_example_rulebook_works(monkeypatch):
    (source,) = re.findall(
        r"```python\n(.*?)```", (DOCS / "writing-a-rulebook.md").read_text(), re.S
    )
    module = ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", module)
    exec(source, module.__dict__)
    monkeypatch.setitem(rulebooks._MODULES, "example", module)
    monkeypatch.setitem(PARAMETERS, "example", module.Parameters)
    x = Floor("XYZ270115C00050000", "09:30", rulebook="example")
    x.buy("b", 10, "1.10")

    assert x.away("1.00", "2.01") == []
    assert x.away_print("50.00", "XYZ") == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert x.away("1.00", "2.00") == [("open",)]
    assert x.halt() == [("cancelled", "b", "HALTED"), ("halted", "HALTED")]


def test_the_policies_that_the_guide_names_exist():
    venues = Path(rulebooks.__file__).parent
    files = [*venues.rglob("*.py"), *venues.with_name("_policies").glob("*.py")]
    source = "".join(path.read_text() for path in files)
    table, _ = tables("writing-a-rulebook.md")

    named = [name for row in table[1:] for name in re.findall(r"`(\w+)`", " ".join(row[1:]))]
    assert named
    assert [name for name in named if not re.search(rf"^class {name}\b", source, re.M)] == []
