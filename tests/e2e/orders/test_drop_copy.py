"""A drop copy session hears of other sessions' orders, and can do nothing to them."""

import pytest

from tests.support.client import FIX42, VERSIONS
from tests.support.server import serving

shared_server = serving("""
[clock]
mode = "manual"
start = 2027-01-04T10:00:00

[market]
auto_list = true

[[sessions]]
comp_id = "DROP"
role = "drop_copy"

[[sessions]]
comp_id = "FILLS"
role = "Drop Copy"
copies = ["A"]
fills_only = true
""")
SAME = (37, 11, 41, 17, 1, 54, 38, 44, 32, 31, 14, 151, 6, 58, 60)


@pytest.mark.parametrize("reader", VERSIONS)
def test_every_report_is_copied_in_the_readers_own_version(server, connect, a, reader):
    drop = connect("DROP", reader)
    option = "167=OPT|200=202701|205=15|201=1|202=50"
    a.order("1", 1, 10, "1.00", f"1=ACCT|50=desk|18=f|{option}")
    a.order("close", 2, 5, None, "59=7")
    a.order("bad", 1, "1.5", "1.00")
    a.send("D", "11=odd|55=XYZ|54=8|38=1|40=P")
    a.replace("2", "1", 1, 20, "1.00", option)
    own = a.drain()
    exec_id = server.post("/api/orders/1/fill", quantity=4)["exec_id"]
    server.post(f"/api/trades/{exec_id}/bust")
    server.post("/api/orders", symbol="XYZ", side="buy", quantity=1, price="0.10")
    a.cancel("3", "2")
    own += a.drain()

    copies = drop.drain()

    assert len(own) == len(copies) == 8
    for report, copy in zip(own, copies, strict=True):
        shared = [tag for tag in SAME if report[39] != "8" or tag not in (38, 44, 54)]
        for message in (report, copy):
            # Only FIX 4.2 has these on a report of no trade.
            message.update({tag: message.get(tag, "0") for tag in (31, 32)})
        assert [copy.get(tag) for tag in shared] == [report.get(tag) for tag in shared]
        copy.check("115=A|57=|" + ("109=A" if reader == FIX42 else "797=Y"))
    copies[0].check("55=XYZ270115C00050000")
    copies[5].check(f"150={drop.partial}|39=1")


def test_a_reader_can_take_one_clients_fills_and_gets_what_it_missed(connect, b):
    fills, a = connect("FILLS"), connect("A")
    fills.logout()
    a.rest("1", 1, 10, "1.00")
    b.rest("2", 2, 4, "1.00")

    fills.connect().logon().send("2", "7=3|16=3")

    fills.expect_only("115=A|11=1|150=F|32=4|43=Y")


def test_it_cannot_trade_but_can_watch_the_market(server, connect, version):
    drop = connect("DROP", version)

    drop.order("1", 1, 10, "1.00")
    drop.send("q", "11=2|530=7")
    drop.send("S", "117=3|55=XYZ|132=1|134=1")
    drop.send("e", "324=1|55=XYZ|263=0")

    drop.expect_only(*(f"35=j|379={n}|58=READ_ONLY" for n in "123"), "35=f")
    assert server.items("/api/orders") == []
