"""jspurefix shares no code with QuickFIX, on which the exchange's own session layer is built."""

import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.clients.engine import Engine, rejects_from, traffic

FOLDER = Path(__file__).parents[2] / "clients" / "jspurefix"
XYZ = {"Symbol": "XYZ"}


@pytest.fixture
def start(server, tmp_path):
    if not (shutil.which("node") and (FOLDER / "node_modules").is_dir()):
        give_up = pytest.fail if "CI" in os.environ else pytest.skip
        give_up("jspurefix needs node, and the packages that scripts/test installs")
    engines = []

    def log_on(sender):
        command = ["node", FOLDER / "initiator.js", str(server.port), sender]
        engines.append(Engine(command, tmp_path))
        engines[-1].next("logon")
        return engines[-1]

    yield log_on
    for engine in engines:
        engine.kill()


def send_order(engine, kind, cl_ord_id, quantity, price=None, **fields):
    if price:
        fields |= {"OrdType": "2", "Price": price}
    common = {"Instrument": XYZ, "Side": "1", "TransactTime": datetime.now(UTC).isoformat()}
    size = {"OrderQtyData": {"OrderQty": quantity}}
    engine.send(kind, {"ClOrdID": cl_ord_id, **common, **size, **fields})


def request_book(engine, request_id, kind, **fields):
    request = {
        "MDReqID": request_id,
        "SubscriptionRequestType": kind,
        "MarketDepth": 0,
        "MDReqGrp": {"NoMDEntryTypes": [{"MDEntryType": side} for side in "012"]},
        "InstrmtMDReqGrp": {"NoRelatedSym": [{"Instrument": XYZ}]},
    }
    engine.send("V", request | fields)


def expect(engine, kind, **fields):
    message = engine.next()
    assert message["StandardHeader"]["MsgType"] == kind, message
    assert {name: message.get(name) for name in fields} == fields, message
    return message


def levels(group, *leading):
    names = [*leading, "MDEntryType", "MDEntryPx", "MDEntrySize"]
    return [tuple(entry.get(name) for name in names) for entry in group["NoMDEntries"]]


def log_out(engine, server):
    engine.finish()
    expect(engine, "5")
    assert rejects_from(server, "JS") == []
    # Session messages do not reach its application, so only the server's record shows these.
    assert not {"2", "3"} & {row["type"] for row in traffic(server, "JS", "out")}


def test_it_trades_replaces_and_cancels(start, server, b):
    js = start("JS")
    send_order(js, "D", "a", 100, 10.25)
    ack = expect(js, "8", ClOrdID="a", ExecType="0", OrdStatus="0", Price=10.25, LeavesQty=100)
    assert (ack["Instrument"], ack["TransactTime"]) == (XYZ, "2027-01-04T13:00:00.000Z")

    def report(**fields):
        expect(js, "8", OrderID=ack["OrderID"], **fields)

    b.order("x", 2, 40)
    report(ExecType="F", OrdStatus="1", LastQty=40, LastPx=10.25, CumQty=40, LeavesQty=60)
    send_order(js, "G", "b", 90, 10.5, OrigClOrdID="a")
    report(ExecType="5", OrdStatus="1", ClOrdID="b", OrigClOrdID="a", Price=10.5, LeavesQty=50)
    send_order(js, "F", "c", 90, OrigClOrdID="b")
    report(ExecType="4", OrdStatus="4", ClOrdID="c", OrigClOrdID="b", CumQty=40, LeavesQty=0)
    send_order(js, "F", "d", 90, OrigClOrdID="c")
    expect(js, "9", ClOrdID="d", OrdStatus="4", CxlRejResponseTo="1", CxlRejReason=0)

    b.drain()
    b.rest("y", 2, 20, "11.00")
    send_order(js, "D", "e", 20, OrdType="1")
    expect(js, "8", ClOrdID="e", ExecType="0")
    expect(js, "8", ClOrdID="e", ExecType="F", OrdStatus="2", LastQty=20, AvgPx=11, LeavesQty=0)
    send_order(js, "D", "f", 20, 10, Instrument={"Symbol": "NOPE"})
    expect(js, "8", ClOrdID="f", ExecType="8", OrdStatus="8", OrdRejReason=1)
    log_out(js, server)


def test_it_follows_the_book(start, server, b):
    b.rest("x", 1, 10, "9.75")
    b.rest("y", 1, 20, "10.00")
    b.rest("z", 2, 30, "10.25")
    js = start("JS")
    request_book(js, "once", "0")
    request_book(js, "live", "1", MDUpdateType=1)
    for request_id in ("once", "live"):
        book = expect(js, "W", MDReqID=request_id, Instrument=XYZ)["MDFullGrp"]
        assert levels(book) == [("0", 10, 20), ("0", 9.75, 10), ("1", 10.25, 30)]

    def changes():
        group = expect(js, "X", MDReqID="live")["MDIncGrp"]
        assert all(entry["Instrument"] == XYZ for entry in group["NoMDEntries"])
        return sorted(levels(group, "MDUpdateAction"))

    b.order("more", 2, 40, "10.50")
    assert changes() == [("0", "1", 10.5, 40)]
    b.order("take", 1, 5)
    assert changes() == [("0", "2", 10.25, 5), ("1", "1", 10.25, 25)]
    b.cancel("pull", "x")
    assert [change[:3] for change in changes()] == [("2", "0", 9.75)]
    request_book(js, "live", "1", MDUpdateType=1)
    expect(js, "Y", MDReqID="live", MDReqRejReason="1")
    log_out(js, server)


def test_it_does_reject_what_its_dictionary_lacks(start, b):
    """Were its validation off, the tests above would prove little."""
    b.rest("x", 2, 10, "10.00")
    js = start("EXT")
    send_order(js, "D", "a", 10, OrdType="1")
    expect(js, "8", ExecType="0")
    with pytest.raises(AssertionError, match=r"rejected a message.*9730"):
        js.next()
