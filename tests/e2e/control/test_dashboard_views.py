"""What the dashboard reads: an order's story, the ladder, the indicative auction and the log."""

import pytest

from tests.support.client import FIX42
from tests.support.server import serving

BUY, SELL = 1, 2
BZX, MIAX = "XYZ270115C00050000", "XYZ270115P00050000"
shared_server = serving(f"""
[clock]
mode = "manual"
start = 2027-01-04T09:00:00

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "DAY"
scheduled = true
previous_close = "10.00"

[[instruments]]
symbol = "BIG"
rulebook = "nyse"
previous_close = "10.00"

[[instruments]]
symbol = "{BZX}"
rulebook = "bzx"

[[instruments]]
symbol = "{MIAX}"
rulebook = "miax"

[[sessions]]
comp_id = "SECRET"
password = "hunter2"
""")


def story(server, report):
    told = server.get(f"/api/orders/{report[37]}/story")
    assert told["complete"]
    return told["steps"]


def outline(server, report):
    """Each step, with its reason code, and in brackets if it sends no report."""
    lines = []
    for step in story(server, report):
        line = f"{step['what']} {step['reason']['code']}" if step["reason"] else step["what"]
        lines.append(line if step["reported"] else f"({line})")
    return lines


def house(server, side, quantity, price, symbol="XYZ", **terms):
    terms |= {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
    return server.post("/api/orders", **terms)


def book(server, symbol):
    return server.get("/api/dashboard", symbol=symbol)["book"]


def test_a_story_runs_from_the_queue_to_the_close(server, connect):
    a = connect()
    order = a.rest("a", BUY, 100, "10.00", symbol="DAY")
    seller = house(server, "sell", 30, "10.00", "DAY")
    server.post("/api/clock", set="09:30:00")
    server.post("/api/market/DAY/quote", bid="9.90", ask="10.02")
    a.replace("b", "a", BUY, 100, "10.05", symbol="DAY")
    a.cancel("c", "a", symbol="DAY")
    a.order("a", BUY, 1, "1.00")
    a.drain()
    assert story(server, order)[-1]["why"] == (
        "resting at 10.02, first by price and time; the NBBO is 10.01 x 10.02"
    )
    server.operate("DAY", "halt")
    server.post("/api/clock", set="16:00:00")

    assert outline(server, order) == [
        "Accepted",
        "(Queued AWAITING_BELL)",
        "Filled 30 at 10.00",
        "(DAY opened)",
        "Replaced",
        "Repriced SLID",
        "Cancel c refused SUPERSEDED",
        "Another order with its ID was rejected DUPLICATE_ORDER",
        "(DAY halted HALTED)",
        "Expired EXPIRED",
    ]
    fill = story(server, order)[2]
    assert fill["time"] == "2027-01-04T09:30:00-05:00"
    assert f"order {seller['order_id']} of HOUSE; 70 left" in fill["why"]


def test_a_story_tells_of_a_stops_trigger_only_if_there_was_one(server, connect):
    a = connect()
    stop, cancelled = (a.rest(name, BUY, 10, "10.10", "40=4|99=10.05") for name in "ab")
    server.post("/api/market/XYZ/trade", price="10.04")
    a.cancel("c", "b")
    a.drain()
    assert story(server, stop)[-1]["why"].endswith("a sale at or above 10.05")
    server.post("/api/market/XYZ/trade", price="10.06")
    at_once = a.rest("d", BUY, 10, "10.10", "40=4|99=10.05")

    assert outline(server, stop) == ["Accepted", "(Held)", "(Triggered)", "(Now)"]
    assert story(server, stop)[2]["why"] == "a sale at 10.06 reached its stop price"
    assert outline(server, cancelled) == ["Accepted", "(Held)", "Cancelled"]
    assert outline(server, at_once) == ["Accepted", "(Triggered)", "(Now)"]
    assert "behind 10 by price and time" in story(server, at_once)[-1]["why"]


def test_a_story_tells_of_timers_that_send_no_report(server, connect):
    a = connect()
    server.operate("XYZ", "open")
    waiting = a.rest("wait", BUY, 1, "1.00", "9303=C", BZX)
    on_close = a.rest("close", BUY, 1, "1.00", "59=7")
    server.post("/api/quotes", symbol=MIAX, bid="1.00", ask="1.10", ask_size=10, role="plmm")
    house(server, "buy", 25, "1.13", MIAX)
    behind = a.rest("behind", BUY, 1, "1.01", symbol=MIAX)
    server.post("/api/clock", advance=1)

    assert outline(server, waiting) == ["Accepted", "(Held)", "(Entered)", "(Now)"]
    assert outline(server, on_close) == ["Accepted", "(Held)", "(Now)"]
    assert outline(server, behind) == ["Accepted", "(Held REFRESH_PAUSE)", "(Now)"]


def test_a_story_tells_of_faults_and_the_houses_hand(server, connect):
    a = connect()
    server.post("/api/sessions/A/faults", kind="pending")
    a.order("a", BUY, 100, "10.00")
    order = a.expect("150=A")
    server.post("/api/clock", advance=1)
    for _ in range(2):
        server.post(f"/api/orders/{order[37]}/fill", quantity=10)
    first, second = (step["exec_id"] for step in story(server, order) if step["exec_id"])
    server.post(f"/api/trades/{first}/bust")
    server.post(f"/api/trades/{second}/correct", price="9.99")
    server.post(f"/api/orders/{order[37]}/cancel")

    steps = story(server, order)
    assert [step["what"] for step in steps] == [
        "Pending new",
        "Accepted",
        "Filled 10 at 10.00",
        "Filled 10 at 10.00",
        "Busted 10 at 10.00",
        "Corrected to 10 at 9.99",
        "Cancelled",
    ]
    assert steps[2]["why"] == "the house took the other side; 90 left"
    assert [step["what"] for step in steps if step["exec_id"]] == ["Corrected to 10 at 9.99"]


def test_a_quote_and_a_rejected_order_have_stories_and_a_reset_ends_them(server, connect):
    a = connect()
    a.order("bad", BUY, 1, "10.001")
    rejected = a.expect("150=8")
    a.send("S", "117=q|55=XYZ|132=10.00|134=10")
    a.drain()
    house(server, "sell", 4, "10.00")
    fill = a.expect("11=q")
    a.send("Z", "117=z|298=4")
    a.drain()

    assert outline(server, rejected) == ["Rejected OFF_TICK"]
    assert outline(server, fill) == ["Quoted", "Filled 4 at 10.00", "(Withdrawn)"]

    server.post("/api/reset")
    for unknown in (rejected[37], "x", "9" * 30):
        assert server.http.get(f"/api/orders/{unknown}/story").status_code == 404
    assert outline(server, a.rest("new", BUY, 1, "1.00")) == ["Accepted", "(Now)"]


def test_the_ladder_sets_ranked_against_displayed_and_away(server, connect):
    server.post("/api/market/XYZ/quote", bid="9.98", ask="10.01", ask_size=700)
    connect().rest("slid", BUY, 100, "10.03")
    house(server, "sell", 500, "10.04", display=50)

    sizes = [
        (level["price"], name, side["displayed"], side["ranked"], side["away"], side["client"])
        for level in book(server, "XYZ")["levels"]
        for name in ("bid", "ask")
        if (side := level.get(name))
    ]
    assert sizes == [
        ("10.04", "ask", 50, 500, 0, False),
        ("10.01", "bid", 0, 100, 0, True),
        ("10.01", "ask", 0, 0, 700, False),
        ("10.00", "bid", 100, 0, 0, False),
        ("9.98", "bid", 0, 0, 100, False),
    ]


@pytest.mark.parametrize(
    ("symbol", "price"),
    # Not below the bid that is left, except on BZX, which takes the away midpoint.
    [("DAY", "10.04"), ("BIG", "10.04"), (BZX, "10.01"), (MIAX, "10.04")],
)
def test_the_indicative_price_is_the_one_that_the_opening_then_gives(server, symbol, price):
    server.post(f"/api/market/{symbol}/quote", bid="9.96", ask="10.06")
    house(server, "buy", 300, "10.04", symbol)
    house(server, "sell", 100, "10.00", symbol)
    before = server.instrument(symbol)

    auction = book(server, symbol)["auction"]
    assert (auction["price"], auction["buy"], auction["sell"]) == (price, 300, 100)
    assert server.instrument(symbol) == before
    assert server.get("/api/trades")["items"] == []

    server.operate(symbol, "open")
    assert server.instrument(symbol)["last"] == price
    assert book(server, symbol)["auction"] is None


def test_the_close_is_indicated_for_the_last_quarter_of_an_hour(server):
    server.post("/api/clock", set="15:44:59")
    house(server, "buy", 100, None, "DAY", time_in_force="close")
    house(server, "sell", 40, "10.00", "DAY")
    assert book(server, "DAY")["auction"] is None

    server.post("/api/clock", advance=1)
    auction = book(server, "DAY")["auction"]
    assert (auction["price"], auction["buy"], auction["sell"]) == ("10.00", 100, 40)


def test_views_of_a_large_book_are_bounded_and_an_old_message_is_found(server, connect):
    a = connect()
    orders = (
        a.encode("D", f"11=n{n}|55=DAY|54=1|38=1|40=2|44={9 if n % 2 else n / 1000 + 1:.2f}")
        for n in range(2600)
    )
    a.socket.sendall(b"".join(orders) + a.encode("1", "112=done"))
    received = b""
    while b"112=done" not in received[-200:]:
        received += a.socket.recv(1 << 20)

    shown = book(server, "DAY")
    assert (shown["orders"], len(shown["levels"])) == (2600, 20)
    assert (shown["levels"][0]["bid"]["displayed"], shown["levels"][0]["bid"]["more"]) == (
        1300,
        True,
    )
    assert "price" not in shown["auction"]
    assert len(server.get("/api/dashboard/orders")["items"]) == 100

    first = server.get("/api/dashboard/messages", find="ClOrdID=n0")
    second = server.get("/api/dashboard/messages", find="ClOrdID=n0", before=first["oldest"])
    assert (first["items"], first["more"]) == ([], True)
    assert ([item["id"] for item in second["items"]], second["more"]) == ([4, 3], False)
    assert server.get("/api/dashboard/messages", after=first["newest"])["items"] == []


def test_the_log_is_filtered_by_text_tags_and_names(server, connect):
    a, b = connect("A"), connect("B", FIX42)
    order = a.rest("Ord-1", BUY, 100, "10.00")
    b.rest("Ord-10", SELL, 5, "11.00")
    a.cancel("gone", "Ord-1")
    a.expect("150=4")

    def found(**query):
        items = server.get("/api/dashboard/messages", **query)["items"]
        return [f"{item['session']} {item['name']}" for item in reversed(items)]

    assert found(find="logon", session="B") == ["B Logon", "B Logon"]
    assert found(find="8=FIX.4.2 -Logon") == ["B NewOrderSingle", "B ExecutionReport"]
    assert found(find="side=sell 35=D") == ["B NewOrderSingle"]
    assert found(find="35=d") == found(find="Side=Nonsense") == found(find="Nope=1") == []
    assert found(find="ExecType=Canceled") == ["A ExecutionReport"]
    assert len(found(find="ord-1")) == 6
    assert len(found(find="11=Ord-1")) == len(found(find="OrigClOrdID=")) == 2
    assert found(order=order[37]) == [
        "A NewOrderSingle",
        "A ExecutionReport",
        "A OrderCancelRequest",
        "A ExecutionReport",
    ]


def test_a_line_of_the_log_says_why_and_leads_to_its_order(server, connect):
    a = connect()
    order_id = a.rest("one", BUY, 100, "10.00")[37]
    a.replace("two", "one", BUY, 100, "10.001")
    a.expect("35=9")
    a.socket.sendall(a.encode("D", "11=one|55=XYZ", number=a.next_out).replace(b"XYZ", b"XYY"))
    a.drain()

    items = server.get("/api/dashboard/messages", find="-Logon", heartbeats=False)["items"]
    lines = [(i["name"], i["cl_ord_id"], i["order_id"], (i["why"] or "")[:8]) for i in items]
    assert lines[::-1] == [
        ("NewOrderSingle", "one", order_id, ""),
        ("ExecutionReport", "one", order_id, ""),
        ("OrderCancelReplaceRequest", "two", order_id, ""),
        ("OrderCancelReject", "two", order_id, "OFF_TICK"),
        ("NewOrderSingle", "one", None, "GARBLED:"),
    ]


def test_a_password_is_neither_shown_nor_searchable(server, dial):
    dial(server, "SECRET").logon("554=hunter2")

    fields = server.get("/api/dashboard/message", number=1)["fields"]
    assert [(f["name"], f["value"]) for f in fields if f["tag"] == "554"] == [("Password", "***")]
    assert server.get("/api/dashboard/messages", find="hunter")["items"] == []


def test_the_page_is_served_whole_from_the_package_and_cannot_be_framed(server):
    page = server.http.get("/")

    assert "://" not in page.text
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert server.http.get("/static/main.js").headers["Content-Type"].startswith("text/javascript")
    for path in ("/static/nope.js", "/static/..%2Fpage.py", "/static/"):
        assert server.http.get(path).status_code == 404


def test_with_no_simulation_the_api_says_how_to_have_one(server):
    response = server.http.post("/api/simulation", json={"paused": True})

    assert server.get("/api/simulation")["enabled"] is False
    assert (response.status_code, "simulate = true" in response.text) == (409, True)
