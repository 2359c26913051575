"""The odd things that real clients put in an order."""

from tests.support.client import FIX42, FIX44, FIX50

BUY, SELL = 1, 2


def send(client, cl_ord_id, fields):
    given = dict(part.split("=", 1) for part in f"55=XYZ|54=1|38=10|40=2|44=10|{fields}".split("|"))
    kept = "|".join(f"{tag}={value}" for tag, value in given.items() if value)
    client.send("D", f"11={cl_ord_id}|{kept}")


def test_numbers_and_timestamps_are_read_by_value(a):
    cases = {
        "38=100.0": "38=100|151=100",
        "38=000100": "38=100",
        "38=100.": "38=100",
        "38=999999999": "38=999999999",
        "44=10.5000": "44=10.50",
        "44=.25": "44=0.25",
        "44=23.": "44=23.00",
        "44=0000000000010.100000000000000": "44=10.10",
        "111=5.00|110=0|204=00": "111=5|110=",
        "59=6|126=20270104-14:00:00.250000000": "126=20270104-14:00:00.250",
        "59=6|126=99991231-23:59:59": "59=6",
        "59=6|432=99991231": "432=99991231",
        "99=0|167=CS|202=0": "99=",
        "201=0|202=0.00": "55=XYZ",
        **{f"60=20270104-13:00:00{f}": "59=0" for f in ("", ".123", ".123456", ".123456789")},
    }
    for n, (fields, expected) in enumerate(cases.items()):
        send(a, n, fields)
        a.expect_only(f"150=0|{expected}")


def test_an_order_that_cannot_be_right_is_rejected_with_the_cause(server, a):
    cases = {
        "BAD_QUANTITY": [
            *("38=1.5", "38=0", "38=-5", "38=", "38=1000000000", "38=" + "9" * 40),
            *("110=11", "110=-1", "110=0.5", "111=-1", "111=2.5"),
        ],
        "OFF_TICK": ["44=10.005", "44=10.00001", "44=10.0000000001", "40=4|99=10.001"],
        "BAD_PRICE": ["44=", "44=0", "44=-1", "44=" + "9" * 30, "40=3", "40=4|99=0", "40=B|44="],
        "BAD_EXPIRY": [
            *("59=6", "59=6|126=20270104-13:00:00", "59=6|432=20270103", "59=6|432=20270231"),
            *("59=6|432=2027-01-05", "59=6|432=00010101", "59=6|126=99991231-23:59:60"),
        ],
        "UNSUPPORTED": [
            *("54=3", "54=8", "40=P", "59=5", "18=G", "9303=Z", "9479=Z", "7928=Z", "204=3"),
            *("1090=-1", "40=5|59=3", "40=1|18=6", "18=6|9303=R", "40=3|99=10|59=7"),
        ],
        "UNKNOWN_SYMBOL": ["55=NOPE", "55=XYZ ", "55={0}"],
        "ALREADY_OPEN": ["59=2"],
    }
    for code, orders in cases.items():
        for n, fields in enumerate(orders):
            send(a, f"{code}{n}", f"1=acct|{fields}")
            a.expect_only(f"35=8|11={code}{n}|1=acct|150=8|39=8|151=0|14=0|58={code}")
    assert server.instrument("XYZ")["orders"] == []


def test_a_reject_has_its_versions_reason_and_the_values_as_sent(a):
    quantity, tick = {FIX42: (0, 0), FIX44: (13, 99), FIX50: (13, 18)}[a.version]
    send(a, "q", "38=1.5")
    send(a, "p", "44=10.00001")
    send(a, "s", "55=xyz")
    *_, unknown = a.expect_only(f"103={quantity}|38=1.5", f"103={tick}|44=10.00001", "103=1|55=xyz")
    assert "XYZ" in unknown[58]


def test_a_number_that_is_not_fix_gets_a_session_reject(a):
    for n, fields in enumerate(["44=10,50", "44=1E-05", "44=NaN", "38=1,000", "38=1e3"]):
        send(a, n, fields)
        a.expect_only(f"35=3|371={fields[:2]}|373=6")


def test_unknown_tags_and_late_header_tags_are_ignored(a):
    send(a, "o", "5001=x|1300=SEG|100=XNAS|453=1|448=P|447=D|452=1|50=desk")
    a.expect_only("150=0|57=desk|59=0")


def test_routing_and_account_are_on_every_report(a, b):
    echoed = "57=trader|50=desk|128=client|1=acct"
    a.rest("o", BUY, 20, "10.00", "50=trader|57=desk|115=client|1=acct").check(echoed)
    b.order("s", SELL, 5, "10.00")
    b.expect_only("57=|1=", "57=|1=")
    a.replace("r", "o", BUY, 15, "10.00")
    a.send("H", "11=r")
    a.cancel("c", "r")
    a.cancel("late", "c")
    a.expect_only(*(f"{kind}|{echoed}" for kind in ("39=1", "150=5", "17=0", "150=4", "35=9")))


def test_text_is_echoed_byte_for_byte(a):
    for text in ("café", "café €".encode().decode("latin-1"), "a=b=c", "{x} %s", " x "):
        a.rest(text, BUY, 1, "10.00", f"1={text}|50={text}|58={text}").check(f"1={text}|57={text}")
        a.cancel(f"c{text}", text)
        a.order(f"u{text}", BUY, 1, "10.00", symbol=text)
        a.expect_only(f"150=4|41={text}", f"150=8|55={text}")


def test_a_cl_ord_id_used_before_leaves_the_first_order_alone(server, a, b):
    first = a.rest("o", BUY, 100, "10.00")
    b.order("s", SELL, 30, "10.00")
    b.drain()
    a.expect("39=1")
    a.order("o", SELL, 5, "11.00")
    a.expect_only(f"150=8|103=6|39=1|14=30|151=70|37={first[37]}|58=DUPLICATE_ORDER")
    a.order("o", BUY, 100, "10.00", "97=Y")
    status = "20=3|150=1" if a.version == FIX42 else "150=I"
    a.expect_only(f"{status}|17=0|39=1|14=30|151=70|37={first[37]}")
    assert [order["leaves"] for order in server.instrument("XYZ")["orders"]] == [70]
    a.rest("unseen", BUY, 1, "10.00", "97=Y")


def test_sessions_have_their_own_cl_ord_ids(server, a, b):
    mine, theirs = a.rest("1", BUY, 10, "10.00"), b.rest("1", BUY, 10, "10.00")
    assert mine[37] != theirs[37]
    b.rest("2", BUY, 10, "10.00")
    a.cancel("c1", "2")
    a.send("F", f"11=c2|37={theirs[37]}")
    a.send("H", "11=2|55=XYZ|54=1")
    a.send("H", f"37={theirs[37]}")
    a.expect_only(*["35=9|37=NONE|102=1"] * 2, *["35=8|37=NONE|39=8|103=5"] * 2)
    assert len(server.instrument("XYZ")["orders"]) == 3


def test_the_average_price_is_not_rounded_to_the_tick(a, b):
    b.rest("s1", SELL, 2, "10.00")
    b.rest("s2", SELL, 1, "10.01")
    a.order("o", BUY, 3)
    assert abs(float(a.drain()[-1][6]) - 30.01 / 3) < 1e-8
