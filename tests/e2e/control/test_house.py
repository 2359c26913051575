"""House orders, fills, cancels, busts and corrections, on each FIX version."""

import pytest

from tests.support.client import FIX42


def bust_of(client, fill):
    return f"19={fill[17]}|" + ("20=1" if client.version == FIX42 else "150=H|20=")


def correction_of(client, fill):
    return f"19={fill[17]}|" + ("20=2" if client.version == FIX42 else "150=G|20=")


def test_a_client_trades_with_a_house_order_and_a_house_quote(server, a):
    row = server.post("/api/orders", symbol="XYZ", side="Sell", quantity=5, price="1.00")
    server.post("/api/quotes", symbol="XYZ", bid="0.80", ask="1.20")
    sides = server.post("/api/quotes", symbol="XYZ", bid="0.90", ask="1.10", ask_size=3)

    a.order("1", 1, 10, "2.00")

    a.expect_only("150=0", "32=5|31=1.00", "32=3|31=1.10|151=2")
    assert [(s["session"], s["limit"]) for s in sides] == [
        ("HOUSE-MM", "0.90"),
        ("HOUSE-MM", "1.10"),
    ]
    assert server.get(f"/api/orders/{row['order_id']}")["status"] == "filled"


def test_a_client_called_house_is_not_the_house(server, connect):
    client = connect("HOUSE")
    server.post("/api/orders", symbol="XYZ", side="buy", quantity=5, price="1.00")

    client.cancel("c", "H1")

    client.expect_only("35=9|102=1")


def test_house_fills_add_up_and_show_in_the_book(server, a):
    order_id = a.rest("1", 1, 100, "10.00", "111=10")[37]

    server.post(f"/api/orders/{order_id}/fill", quantity=25, price="9.995")
    assert server.instrument("XYZ")["bid_size"] == 10
    trade = server.post(f"/api/orders/{order_id}/fill")

    _, last = a.expect_only(
        f"150={a.partial}|39=1|32=25|31=9.995|14=25|151=75",
        f"150={a.fill}|39=2|32=75|31=10.00|151=0|6=9.99875",
    )
    assert (trade["seller"]["session"], trade["exec_id"]) == ("HOUSE", last[17])
    assert server.instrument("XYZ")["orders"] == []


def test_a_house_cancel_is_unsolicited(server, a):
    order_id = a.rest("1", 1, 100, "10.00")[37]

    assert server.post(f"/api/orders/{order_id}/cancel")["status"] == "cancelled"

    a.expect_only("150=4|39=4|11=1|41=|151=0|58=HOUSE_CANCEL")


def test_a_bust_reaches_both_sides_and_puts_nothing_back(server, a, b):
    a.rest("1", 1, 100, "10.00")
    b.rest("2", 2, 40, "10.00")
    ours, theirs = a.expect("32=40"), b.expect("32=40")

    assert server.post(f"/api/trades/{theirs[17]}/bust")["busted"]

    (bust,) = a.expect_only(
        f"{bust_of(a, ours)}|39=0|32=40|31=10.00|14=0|151=60|38=60|6=0|58=BUSTED"
    )
    b.expect_only(f"{bust_of(b, theirs)}|39=4|14=0|151=0|38=40")
    assert bust[17] not in (ours[17], theirs[17])
    assert [o["leaves"] for o in server.instrument("XYZ")["orders"]] == [60]
    assert server.http.post(f"/api/trades/{ours[17]}/bust").status_code == 409


def test_each_correction_refers_to_the_last(server, a):
    order_id = a.rest("1", 1, 100, "10.00")[37]
    server.post(f"/api/orders/{order_id}/fill", quantity=10, price="9.00")
    server.post(f"/api/orders/{order_id}/fill", quantity=30)
    _, fill = a.expect_only("14=10", "14=40")
    path = f"/api/trades/{fill[17]}"

    server.post(f"{path}/correct", price="9.80")
    first = a.expect(f"{correction_of(a, fill)}|39=1|32=30|31=9.80|14=40|151=60|6=9.60")
    server.post(f"/api/trades/{first[17]}/correct", quantity=90)
    second = a.expect(f"{correction_of(a, first)}|39=2|32=90|31=9.80|14=100|151=0|6=9.72")
    server.post(f"{path}/bust")

    a.expect_only(f"{bust_of(a, second)}|39=4|14=10|151=0|6=9.00")


def test_a_busted_order_is_found_by_any_of_its_ids_and_keeps_its_place(server, a, b):
    order_id = a.rest("1", 1, 10, "1.00")[37]
    b.rest("behind", 1, 10, "1.00")
    a.replace("2", "1", 1, 9, "1.00")
    a.expect("150=5")
    exec_id = server.post(f"/api/orders/{order_id}/fill", quantity=4)["exec_id"]
    server.post(f"/api/trades/{exec_id}/bust")

    (row,) = server.get("/api/orders", session="A", cl_ord_id="1")["items"]

    assert (row["cl_ord_id"], row["filled"], row["leaves"]) == ("2", 0, 5)
    assert [o["cl_ord_id"] for o in server.instrument("XYZ")["orders"]] == ["2", "behind"]


@pytest.mark.parametrize(
    ("path", "body", "status", "code"),
    [
        ("orders/1/fill", {"quantity": 7}, 400, "BAD_QUANTITY"),
        ("orders/1/fill", {"quantity": 0}, 400, "BAD_QUANTITY"),
        ("orders/1/fill", {"price": "1.01"}, 400, "BAD_PRICE"),
        ("orders/1/fill", {"price": "0"}, 400, "BAD_PRICE"),
        ("orders/99/fill", {}, 404, "UNKNOWN_ORDER"),
        ("orders/abc/cancel", {}, 404, "UNKNOWN_ORDER"),
        ("orders/2/cancel", {}, 409, "TOO_LATE"),
        ("trades/1/bust", {}, 404, "UNKNOWN_TRADE"),
        ("trades/0/bust", {}, 404, "UNKNOWN_TRADE"),
        ("trades/3/correct", {"quantity": 5}, 400, "BAD_QUANTITY"),
        ("trades/3/correct", {"price": "-1"}, 400, "BAD_PRICE"),
        ("trades/3/correct", {}, 422, None),
        (
            "orders",
            {"symbol": "XYZ", "side": "buy", "quantity": 1, "price": 1.001},
            400,
            "OFF_TICK",
        ),
        ("orders", {"symbol": "NONE", "side": "buy", "quantity": 1}, 404, "UNKNOWN_SYMBOL"),
        ("quotes", {"symbol": "XYZ", "bid": "2", "ask": "1"}, 400, "BAD_QUOTE"),
    ],
)
def test_a_refused_call_changes_nothing(server, connect, path, body, status, code):
    a = connect()
    a.rest("1", 1, 10, "1.00")
    a.rest("2", 2, 4, "1.00")
    a.drain()
    before = server.instrument("XYZ"), server.get("/api/trades")

    answer = server.http.post(f"/api/{path}", json=body)

    assert (answer.status_code, answer.json().get("code")) == (status, code), answer.text
    assert (server.instrument("XYZ"), server.get("/api/trades")) == before
    a.expect_only()
