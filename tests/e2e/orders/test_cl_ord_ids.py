"""A ClOrdID is new within its trading day and its firm, as FIX defines tag 11."""

import pytest

from tests.support.client import FIX42, FIX44
from tests.support.venue import venues

BUY, SELL = 1, 2
OAK, ELM = "115=OAK", "115=ELM"
TUESDAY, WEDNESDAY = "2027-01-05T10:00:00", "2027-01-06T10:00:00"
shared_venue, venue = venues("""
[clock]
mode = "manual"
start = 2027-01-04T10:00:00

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "DAY"
scheduled = true
""")


@pytest.fixture
def a(venue, version):
    return venue.connect("A", version)


def finish(client, name, extra=""):
    """An order that ends at once, and its OrderID."""
    client.order(name, BUY, 1, "1.00", f"59=3|{extra}")
    return client.expect_only("150=0", "150=4")[0][37]


def status(client):
    return "20=3" if client.version == FIX42 else "150=I"


def reused(client):
    return "35=9|58=DUPLICATE_ORDER|102=" + ("2" if client.version == FIX42 else "6")


def findings(venue):
    return [finding["code"] for finding in venue.server.items("/api/findings")]


def test_an_id_that_expired_at_the_close_is_free_from_midnight_in_new_york(venue, a):
    first = a.rest("1", BUY, 5, "1.00", symbol="DAY")[37]
    venue.set_clock("2027-01-04T23:59:59.999")
    a.expect_only("150=C|11=1")
    venue.restart()
    a.order("1", BUY, 7, "1.00")
    a.expect_only(f"150=8|103=6|37={first}")

    venue.set_clock("2027-01-05T00:00:00")
    venue.restart()
    a.send("H", "11=1")
    a.cancel("c", "1", symbol="DAY")
    a.expect_only(f"37={first}|39=C", f"35=9|102=0|37={first}")
    second = a.rest("1", BUY, 7, "1.00")[37]
    venue.restart()

    a.send("H", "11=1")
    a.send("H", f"37={first}")
    a.send("F", f"11=c|37={first}")
    a.replace("r", "1", BUY, 9, "1.00", f"37={first}", symbol="DAY")
    a.cancel("c", "1")
    late = f"35=9|102=0|37={first}"
    a.expect_only(f"37={second}|38=7", f"37={first}|39=C", late, late, f"150=4|37={second}|38=7")


def test_an_open_orders_ids_stay_in_use_until_the_end_of_its_last_day(venue, a):
    order_id = a.rest("1", BUY, 5, "1.00", "59=1")[37]
    a.replace("2", "1", BUY, 4, "1.00")
    a.expect_only("150=5")
    venue.set_clock("2027-01-04T23:59:59")
    venue.server.post("/api/sessions/A/faults", kind="pending", seconds=60)
    a.cancel("3", "2")
    a.expect_only("150=6")

    for moment, reports in (("2027-01-05T00:00:30", []), (TUESDAY, ["150=4|11=3"])):
        venue.set_clock(moment)
        a.expect_only(*reports)
        venue.restart()
        for name in "123":
            a.order(name, BUY, 1, "1.00")
            a.expect_only(f"150=8|103=6|37={order_id}")

    venue.set_clock(WEDNESDAY)
    a.rest("3", BUY, 1, "1.00")
    a.replace("1", "3", BUY, 2, "1.00")
    a.cancel("2", "1")
    a.expect_only("150=5|11=1", "150=4|11=2|38=2")


def test_each_firm_has_its_own_ids(venue, a):
    oak, elm = (a.rest("1", BUY, 5, "1.00", firm)[37] for firm in (OAK, ELM))
    venue.restart()

    a.replace("2", "1", BUY, 6, "1.00", OAK)
    a.replace("2", "1", BUY, 7, "1.00", ELM)
    a.cancel("3", "2", extra=ELM)
    a.cancel("3", "2", extra="115=ASH")
    a.send("F", f"11=3|37={oak}|{ELM}|")
    a.expect_only(
        f"150=5|37={oak}|128=OAK|38=6",
        f"150=5|37={elm}|128=ELM|38=7",
        f"150=4|37={elm}|128=ELM",
        "35=9|102=1|37=NONE|128=ASH",
        "35=9|102=1|37=NONE|128=ELM",
    )
    assert findings(venue) == []
    venue.restart()

    a.send("H", f"11=1|{OAK}")
    a.send("H", f"11=1|{ELM}")
    a.order("1", BUY, 1, "1.00", ELM)
    a.cancel("1", "2", extra=OAK)
    a.expect_only(f"37={oak}|39=0", f"37={elm}|39=4", f"150=8|103=6|37={elm}", reused(a))
    assert set(findings(venue)) == {"REUSED_CL_ORD_ID"}


def test_a_request_without_a_firm_is_refused_when_several_have_its_id(venue, a):
    oak, elm = a.rest("1", BUY, 5, "1.00", OAK)[37], finish(a, "1", ELM)
    venue.restart()

    a.cancel("c", "1")
    a.replace("r", "1", BUY, 9, "1.00")
    a.send("H", "11=1")

    other = "2" if a.version == FIX42 else "99"
    refusals = a.expect_only(f"35=9|434=1|102={other}", f"35=9|434=2|102={other}", status(a))
    for refusal in refusals:
        refusal.check("37=NONE|39=8|58=AMBIGUOUS_ORDER")
        assert all(name in refusal[58] for name in ("ELM, OAK", "OnBehalfOfCompID(115)"))
    a.send("H", f"11=1|37={elm}")
    a.expect_only(f"37={elm}|39=4")
    assert findings(venue) == []

    venue.set_clock(TUESDAY)
    a.replace("r", "1", BUY, 9, "1.00", "50=DESK")
    a.cancel("c", "r")
    a.expect_only(f"150=5|37={oak}|128=OAK|57=DESK", f"150=4|37={oak}|128=OAK")


def test_an_order_without_a_firm_is_a_firm_of_its_own(venue, a):
    oak, own = a.rest("1", BUY, 5, "1.00", OAK)[37], a.rest("1", BUY, 5, "1.00")[37]
    a.rest("2", BUY, 5, "1.00", OAK)
    a.rest("3", BUY, 5, "1.00")
    venue.restart()

    a.cancel("c", "3", extra=OAK)
    a.cancel("1", "2")
    a.cancel("3", "2")
    a.cancel("c", "1")
    a.cancel("c", "1", extra=OAK)

    a.expect_only("35=9|102=1", reused(a), reused(a), f"150=4|37={own}", f"150=4|37={oak}")


def test_a_cancel_without_a_firm_cannot_take_an_id_of_its_orders_firm(a):
    for name in "12":
        a.rest(name, BUY, 5, "1.00", OAK)
    a.rest("3", BUY, 5, "1.00", ELM)

    a.cancel("2", "1")
    a.cancel("3", "1")

    a.expect_only(reused(a), "150=4|11=3|128=OAK")


def test_a_repeat_is_known_only_within_its_firm_and_day(venue, a):
    oak = a.rest("1", BUY, 5, "1.00", OAK)[37]
    a.cancel("c", "1")
    a.expect_only("150=4")
    elm = a.rest("1", BUY, 6, "1.00", f"97=Y|{ELM}")[37]
    venue.restart()

    a.order("1", BUY, 5, "1.00", f"97=Y|{OAK}")
    a.cancel("c", "1", extra="97=Y")
    a.cancel("c", "1", extra=f"97=Y|{ELM}")
    a.cancel("c", "1", extra=f"97=Y|{ELM}")
    was = f"{status(a)}|39=4|17=0"
    a.expect_only(f"{was}|37={oak}", f"{was}|37={oak}", f"150=4|37={elm}", f"{was}|37={elm}")

    venue.set_clock(TUESDAY)
    a.rest("1", BUY, 5, "1.00", f"97=Y|{OAK}")
    assert findings(venue) == []


def test_yesterdays_order_is_not_entered_again_when_we_ask_for_its_message(venue, a):
    number, order_id = a.next_out, finish(a, "1")
    venue.set_clock(TUESDAY)

    venue.server.post("/api/sessions/A/sequence", next_in=number)
    resent = "43=Y|122=20200101-00:00:00|11=1|55=XYZ|54=1|38=1|40=2|44=1.00|59=3"
    a.send("D", resent, number=number)

    a.expect(f"{status(a)}|37={order_id}|39=4")


def test_a_crosss_sides_are_its_firms(venue, a):
    def cross(extra):
        sides = "552=2|54=1|11=b|38=10|204=0|54=2|11=s|38=10|204=0"
        a.send("s", f"{extra}|548=x|549=1|550=0|{sides}|55=XYZ|40=2|44=1.00")

    done = ["150=0|11=b", "150=0|11=s", "39=2|11=b", "39=2|11=s"]
    for firm in (OAK, ELM):
        cross(firm)
        a.expect_only(*done)
    venue.restart()
    cross(OAK)
    cross(f"97=Y|{ELM}")
    a.expect_only(*["150=8|103=6|128=OAK"] * 2, *[f"{status(a)}|39=2|128=ELM"] * 2)
    venue.set_clock(TUESDAY)
    cross(OAK)
    a.expect_only(*done)


def test_faults_act_on_the_firms_own_order(venue, a):
    oak, elm = (a.rest("1", BUY, 5, "1.00", firm)[37] for firm in (OAK, ELM))
    venue.server.post("/api/sessions/A/faults", kind="pending", seconds=60)
    a.replace("2", "1", BUY, 4, "1.00", OAK)
    a.expect_only(f"150=E|37={oak}")
    venue.restart()

    venue.server.post("/api/sessions/A/faults", kind="cancel_race")
    a.cancel("2", "1", extra=ELM)
    a.expect_only(f"37={elm}|39=2", f"35=9|102=0|37={elm}")
    venue.server.post("/api/clock", advance=60)
    a.expect_only(f"150=5|37={oak}|11=2|38=4")


def test_a_bust_of_an_earlier_order_leaves_its_id_with_the_later_one(venue, a):
    first = a.rest("1", BUY, 5, "1.00")[37]
    exec_id = venue.server.post(f"/api/orders/{first}/fill")["exec_id"]
    venue.set_clock(TUESDAY)
    a.drain()
    second = finish(a, "1")
    venue.restart()

    venue.server.post(f"/api/trades/{exec_id}/bust")
    a.expect_only(f"37={first}|14=0")

    for _ in range(2):
        a.order("1", BUY, 1, "1.00")
        a.expect_only(f"150=8|103=6|37={second}")
        venue.restart()


def test_the_api_and_the_dashboard_tell_the_orders_apart(venue):
    a = venue.connect("A", FIX44)
    old = finish(a, "1", OAK)
    venue.set_clock(TUESDAY)
    new, elm = finish(a, "1", OAK), finish(a, "1", ELM)

    def logged(**query):
        lines = venue.server.get("/api/dashboard/messages", **query)["items"]
        return [line["order_id"] for line in lines if line["inbound"] and line["cl_ord_id"]]

    def listed(**query):
        rows = venue.server.items("/api/orders", cl_ord_id="1", **query)
        return [(row["order_id"], row["firm"]) for row in rows]

    assert (logged(), logged(order=old), logged(order=new)) == ([elm, new, old], [old], [new])
    venue.restart()
    assert listed() == [(old, "OAK"), (new, "OAK"), (elm, "ELM")]
    assert listed(firm="OAK", latest=True) == [(new, "OAK")]
    found = venue.server.get("/api/dashboard/orders", find="1")["items"]
    assert {str(row["order_id"]) for row in found} >= {new, elm}
