"""The control API's own promises."""

import pytest

from tests.support.client import utc

SERIES = "XYZ270115C00050000"


def test_the_description_has_the_contracts_routes(server):
    paths = server.get("/openapi.json")["paths"]

    actions = ["halt", "resume", "queue", "open", "close"]
    assert set(paths) >= {
        *("/health", "/api/reset", "/api/clock", "/api/instruments", "/api/instruments/{symbol}"),
        *(f"/api/instruments/{{symbol}}/{action}" for action in actions),
        *("/api/market/{symbol}/quote", "/api/market/{symbol}/trade"),
        *("/api/sessions", "/api/messages", "/api/trades"),
    }
    assert server.get("/health")["fix_port"] == server.port


def test_the_clock_moves_forwards_exactly(server):
    assert server.get("/api/clock")["now"] == "2027-01-04T08:00:00-05:00"
    assert server.post("/api/clock", advance=0.1)["now"] == "2027-01-04T08:00:00.100000-05:00"
    assert server.post("/api/clock", set="9:30")["now"] == "2027-01-04T09:30:00-05:00"
    assert (
        server.post("/api/clock", set="2027-07-01T12:00:00Z")["now"] == "2027-07-01T08:00:00-04:00"
    )


def test_a_call_returns_only_once_its_reports_are_on_their_way(server, b):
    b.rest("day", 1, 10, "10.00", symbol="DAY")
    server.post("/api/clock", set="16:00")

    b.socket.setblocking(False)
    b.expect("150=C|11=day|60=20270104-21:00:00.000")


def test_an_instrument_shows_its_orders_in_the_order_they_would_trade(server, b):
    b.rest("low", 1, 10, "9.99")
    b.rest("high", 1, 30, "10.00", "111=5")
    b.rest("stop", 2, 10, extra="40=3|99=9.00")

    shown = server.instrument("XYZ")

    assert [shown[key] for key in ("phase", "waiting_for", "bid", "ask", "nbb", "nbo")] == [
        *("open", None, "10.00", None, "10.00", None)
    ]
    keys = ["cl_ord_id", "session", "side", "leaves", "limit", "ranked", "displayed"]
    assert [[order[key] for key in keys] for order in shown["orders"]] == [
        ["high", "B", "buy", 30, "10.00", "10.00", "10.00"],
        ["low", "B", "buy", 10, "9.99", "9.99", "9.99"],
        ["stop", "B", "sell", 10, None, None, None],
    ]


def test_a_new_instrument_can_be_traded_and_addressed_whatever_its_symbol(server, b):
    server.post("/api/instruments", symbol="BRK/B", tick=0.05)
    b.rest("1", 1, 10, "10.05", symbol="BRK/B")

    assert server.operate("BRK/B", "halt")[0]["phase"] == "halted"
    assert server.instrument("BRK%2FB")["bid"] == "10.05"


def test_an_underlying_stands_for_its_series(server):
    halted = server.operate("XYZ", "halt")
    assert {row["symbol"]: row["phase"] for row in halted} == {"XYZ": "halted", SERIES: "halted"}

    server.operate("XYZ   270115C00050000", "resume")
    assert [server.instrument(s)["phase"] for s in ("XYZ", SERIES, "ABC")] == [
        "halted",
        "open",
        "open",
    ]


def test_a_reset_restores_the_configured_state_and_keeps_clients(server, b):
    first = b.rest("1", 1, 10, "10.00")
    b.rest("2", 2, 4, "10.00")
    b.drain()
    server.post("/api/instruments", symbol="NEW")
    server.post("/api/market/XYZ/quote", bid="9.00", ask="9.50")
    server.operate("ABC", "halt")
    server.post("/api/clock", advance=60)

    server.post("/api/reset")

    assert server.get("/api/messages")["items"] == server.get("/api/trades")["items"] == []
    assert [row["phase"] for row in server.get("/api/instruments")] == [
        "open",
        "open",
        "queuing",
        "open",
    ]
    assert (server.instrument("XYZ")["orders"], server.instrument("XYZ")["nbo"]) == ([], None)
    assert b.drain() == []
    again = b.rest("1", 1, 10, "10.00")
    assert [again[tag] for tag in (37, 17, 60)] == [first[tag] for tag in (37, 17, 60)]
    assert int(again[34]) > int(first[34])


def test_a_reset_can_forget_the_sessions(server, b, connect):
    server.post("/api/reset", sessions=True)

    b.expect("35=5|58=RESET")
    assert server.get("/api/sessions")["items"] == []
    assert connect("B").rest("1", 1, 10, "10.00")[34] == "2"


def test_pages_cover_everything_once(server, b):
    b.rest("s", 2, 5, "10.00")
    for number in range(5):
        b.order(number, 1, 1, "10.00")
    b.drain()

    seen, after = [], 0
    while after is not None:
        page = server.get("/api/trades", after=after, limit=2)
        seen, after = seen + page["items"], page["next"]

    assert [(t["buyer"]["cl_ord_id"], t["seller"]["cl_ord_id"], t["price"]) for t in seen] == [
        (str(number), "s", "10.00") for number in range(5)
    ]
    assert server.get("/api/trades", symbol="ABC")["items"] == []


def test_messages_are_listed_by_session_with_clients_text_as_text(server, b, connect):
    connect("C")
    b.send("D", f"11=caf\xe9 <b>|55=XYZ|54=1|38=1|40=2|44=1|60={utc()}")
    b.expect("150=0")

    messages = server.get("/api/messages", session="B")["items"]

    assert [(m["direction"], m["type"]) for m in messages] == [
        *[("in", "A"), ("out", "A"), ("in", "D"), ("out", "8")]
    ]
    assert "|11=caf\xe9 <b>|" in messages[-1]["text"]
    assert server.instrument("XYZ")["orders"][0]["cl_ord_id"] == "caf\xe9 <b>"


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("clock", '{"set": "07:00"}', 400, "only moves forwards"),
        ("clock", '{"set": "2100-01-01T00:00"}', 400, "up to a year"),
        ("clock", '{"set": "25:00"}', 422, "is not a time"),
        ("clock", '{"advance": -1}', 422, "only moves forwards"),
        ("clock", '{"advance": NaN}', 422, "not a number of seconds"),
        ("clock", '{"advance": 1, "set": "10:00"}', 422, "give either"),
        ("clock", '{"advnce": 1}', 422, "did you mean 'advance'?"),
        ("clock", "{", 422, "not valid JSON"),
        ("clock", "[]", 422, "a JSON object"),
        ("instruments", '{"symbol": "XYZ"}', 409, "XYZ is already listed"),
        ("instruments", '{"symbol": "\\ud800"}', 422, "symbol"),
        ("instruments", '{"symbol": "A", "rulebook": "nope"}', 422, "not a rulebook"),
        ("instruments/NOPE/halt", "", 404, "NOPE is not listed"),
        ("instruments/abc/halt", "", 404, "did you mean ABC?"),
        ("instruments/ABC/resume", "", 409, "not halted"),
        ("instruments/DAY/open", '{"price": "10.005"}', 400, "not a multiple of the tick 0.01"),
        ("instruments/DAY/open", '{"price": "-1"}', 400, "not above zero"),
        ("instruments", '{"symbol": "XYZ271315C00050000"}', 422, "nearly an OSI symbol"),
        ("instruments", '{"symbol": "XYZ270115C0005000"}', 422, "nearly an OSI symbol"),
        ("instruments/XYZ/halts", "", 405, "/openapi.json lists the routes"),
        ("sessions/NOBODY/reengage", "", 404, "no session has logged on as NOBODY"),
        ("market/NOPE/quote", '{"bid": "1.00"}', 404, "NOPE is not listed"),
        ("market/ABC/quote", '{"bid": "1.00", "ask": "-1"}', 400, "not above zero"),
        ("market/ABC/quote", '{"bid": "1,00"}', 422, "decimal point"),
        ("market/ABC/quote", '{"bid": "1.00001"}', 422, "four decimal places"),
        ("market/ABC/quote", '{"bid": true}', 422, "should be a number"),
        ("market/ABC/quote", '{"bid": "1.00", "bid_size": 1.5}', 422, "bid_size"),
        ("market/ABC/quote", '{"bid": "1.00", "bid_size": -1}', 400, "size -1"),
        ("market/ABC/quote", '{"bid": "1.00", "offer": "1.01"}', 422, "unknown key"),
        ("market/ABC/quote", '{"bid": "1.00", "market": "A\\u0001B"}', 422, "printable"),
        (f"market/{SERIES}/quote", '{"bid": "1.00", "ask": "1.03"}', 400, "the tick 0.05"),
        ("market/ABC/trade", '{"price": 0}', 400, "not above zero"),
        ("market/ABC/trade", "{}", 422, "price: it is required"),
    ],
)
def test_a_refused_call_says_why_and_changes_nothing(server, path, body, status, cause):
    before = server.get("/api/instruments"), server.get("/api/clock")

    response = server.http.post(f"/api/{path}", content=body)

    assert (response.status_code, cause in response.json()["detail"]) == (status, True), (
        response.text
    )
    assert (server.get("/api/instruments"), server.get("/api/clock")) == before


@pytest.mark.parametrize("headers", [{"Origin": "http://other.test"}, {"Host": "other.test"}])
def test_another_sites_page_cannot_drive_the_exchange(server, headers):
    assert server.http.post("/api/instruments/XYZ/halt", headers=headers).status_code == 403
    assert server.instrument("XYZ")["phase"] == "open"


def test_a_token_guards_everything_but_health(launch):
    http = launch('[control]\ntoken = "s3cret"').http

    def status(token):
        return http.get("/api/clock", headers={"Authorization": f"Bearer {token}"}).status_code

    assert (http.get("/health").status_code, http.get("/api/clock").status_code) == (200, 401)
    assert (status("wrong"), status("s3cret")) == (401, 200)


def test_a_get_that_should_be_a_post_is_told_so(server):
    response = server.http.get("/api/instruments/XYZ/halt")

    assert (response.status_code, "no GET" in response.json()["detail"]) == (405, True)


def test_a_stocks_opening_price_is_not_its_options(server, b):
    server.operate("XYZ", "queue")
    for symbol, price in (("XYZ", "49.00"), (SERIES, "1.50")):
        b.rest(f"buy {symbol}", 1, 1, symbol=symbol)
        b.rest(f"sell {symbol}", 2, 1, price, symbol=symbol)

    server.operate("XYZ", "open", price="50.00")

    trades = server.get("/api/trades")["items"]
    assert {trade["symbol"]: trade["price"] for trade in trades} == {"XYZ": "50.00", SERIES: "1.50"}
