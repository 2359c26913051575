"""A made-up venue, with one habit of a real one at each hook. It is only these rows."""

from contextlib import ExitStack, closing
from dataclasses import replace

import pytest

from fixgw._dialects import replies
from fixgw._dialects.dialect import SessionRules
from fixgw._dialects.registry import DIALECTS
from fixgw._dialects.standard import STANDARD
from fixgw._fix.layout import Layout
from fixgw._fix.message import Fault
from fixgw_config import load
from fixgw_core import Code, TimeInForce, events
from fixgw_core.internal import because
from tests.support.client import FIX42, Client, utc
from tests.support.in_process import serving


def logon_refusal(logon, password):
    if logon.get("553") != logon["49"]:
        return because(Code.WRONG_PASSWORD, "the Username is wrong")
    return because(Code.BAD_SEQUENCE, "no resets") if logon.get("141") == "Y" else None


def read_order(client, message, orders):
    if message.fields.get("97") == "Y":
        return None
    request = STANDARD.readers["D"](client, message, orders)
    if message.fields.get("20003") == "I":
        request.command.terms.time_in_force = TimeInForce.IOC
    return request


def write_session_message(to, own, asked, now):
    if own.type == "A":
        own = replace(own, fields=own.fields | {"789": str(own.expected)})
    return STANDARD.writers[replies.SessionMessage](to, own, asked, now)


def write_logout(to, logout, asked, now):
    if logout.reason and logout.reason.code == Code.WRONG_PASSWORD:
        return []
    if logout.reason and "too low" in logout.reason.explanation:
        return to.write(replies.Reject(Fault.BAD_VALUE, "34", logout.reason, 0), asked, now)
    return STANDARD.writers[replies.Logout](to, logout, asked, now)


def write_cancel(to, event, asked, now):
    ((kind, body),) = STANDARD.writers[events.Cancelled](to, event, asked, now)
    pending = body.replace("\x01150=4\x0139=4\x01", "\x01150=6\x0139=6\x01")
    return [(kind, body)] if event.reason else [(kind, pending), (kind, body)]


BODIES = STANDARD.messages.bodies
VENUE = replace(
    STANDARD,
    session=SessionRules(
        sub_id=lambda logon: logon.get("50", ""),
        header=lambda logon: {"57": logon["50"]} if "50" in logon else {},
        logon_refusal=logon_refusal,
        asks_cancel_on_disconnect=lambda logon: logon.get("96") == "1",
        queues_beyond_gap=False,
    ),
    messages=replace(
        STANDARD.messages,
        bodies={**BODIES, "D": BODIES["D"].merged(Layout.parse("20003"))},
        extra_fields={**STANDARD.messages.extra_fields, "20003": ("Handling", "CHAR")},
    ),
    readers={kind: STANDARD.readers[kind] for kind in "FH"} | {"D": read_order},
    writers={kind: write for kind, write in STANDARD.writers.items() if kind is not events.Replaced}
    | {
        replies.SessionMessage: write_session_message,
        replies.Logout: write_logout,
        events.Cancelled: write_cancel,
    },
    order_id=lambda order: f"O{order.id}",
    order_number=lambda text: int(text.removeprefix("O")),
    exec_id=lambda number: f"E{number}",
    reason_text=lambda reason: f"R{len(reason.code):03d}: refused",
)


@pytest.fixture
def dial(monkeypatch):
    """V speaks the venue's dialect, COPY reads copies in it, and any other CompID is standard."""
    monkeypatch.setitem(DIALECTS, "extended", VENUE)
    sessions = [
        {"comp_id": "V", "dialect": "extended"},
        {"comp_id": "COPY", "dialect": "extended", "role": "drop_copy"},
    ]
    with ExitStack() as stack:
        port = stack.enter_context(
            serving({"instruments": [{"symbol": "XYZ"}], "sessions": sessions})
        )

        def dial(name="V"):
            client = stack.enter_context(closing(Client(port, name, FIX42)))
            client.ignored = (789,)
            return client

        yield dial


def test_the_config_names_every_dialect():
    for name in DIALECTS:
        assert load({"sessions": [{"comp_id": "A", "dialect": name}]}).sessions[0].dialect == name


def test_it_has_its_own_logon(dial):
    resetting, stranger = dial(), dial()
    resetting.send_logon("553=V|50=OTHER|141=Y")
    stranger.send_logon("553=W")

    resetting.expect("35=5|58=R012")
    stranger.expect_closed()


def test_a_sub_id_tells_sessions_apart_and_is_on_every_reply(dial):
    east, west = dial(), dial()
    for desk, name in ((east, "EAST"), (west, "WEST")):
        desk.send_logon(f"553=V|50={name}")
        desk.expect(f"35=A|34=1|57={name}|789=2")
        desk.rest("1", 1, 1, "1.00").check(f"34=2|57={name}")

    east.send("2", "7=1|16=0")

    east.expect("35=4|34=1|57=EAST")
    assert [tag for tag, _ in east.expect("35=8|34=2|43=Y").pairs].count(57) == 1


def test_a_logon_can_ask_for_cancel_on_disconnect(dial):
    v = dial().logon("553=V|95=1|96=1")
    v.rest("1", 1, 1, "1.00")
    v.logout()

    v.connect().logon("553=V").send("H", "11=1|55=XYZ|54=1")

    v.expect("39=4")


def test_a_message_beyond_a_gap_is_dropped_and_asked_for_once(dial):
    v = dial().logon("553=V")
    order = "55=XYZ|54=1|38=1|40=2|44=1"
    v.send("D", f"11=late|{order}", number=3)
    v.send("D", f"11=later|{order}", number=4)
    v.expect("35=2|7=2|16=0")

    v.send("4", f"43=Y|122={utc(-1)}|123=Y|36=3", number=2)
    v.send("D", f"43=Y|122={utc(-1)}|11=again|{order}", number=3)
    v.next_out = 4

    v.expect_only("150=0|11=again")


def test_a_low_number_gets_a_reject_and_no_logout(dial):
    v = dial().logon("553=V")

    v.send("0", number=1)

    v.expect("35=3|45=1|371=34")
    v.expect_closed()


def test_it_reads_its_own_tags_and_serves_only_its_own_messages(dial):
    v = dial().logon("553=V")

    v.order("resent", 1, 1, "1.00", "97=Y")
    v.order("ioc", 1, 1, "1.00", "20003=I")
    v.send("g", "335=1|263=0")

    v.expect_only("11=ioc|150=0|59=3", "11=ioc|150=4|58=R013", "35=j|372=g|380=3")


def test_it_adds_a_report_and_has_its_own_ids(dial):
    v = dial().logon("553=V")
    v.rest("1", 1, 1, "1.00").check("37=O1|17=E1")

    v.send("F", "11=2|37=O1|55=XYZ|54=1")

    v.expect_only("150=6|37=O1|41=1", "150=4|37=O1|17=E2")


def test_a_drop_copy_is_in_its_readers_dialect_which_can_leave_a_report_out(dial):
    copy, a = dial("COPY").logon("553=COPY"), dial("A").logon()
    a.rest("1", 1, 2, "1.00", "1=FUND").check("37=1")
    a.replace("2", "1", 1, 1, "1.00")
    a.expect("150=5")

    copy.expect_only("150=0|37=O1|17=E1|1=FUND|115=A")


def test_a_report_that_cannot_be_written_is_owned_up_to_and_the_others_still_go(dial, monkeypatch):
    def broken(*arguments):
        raise ValueError("broken")

    monkeypatch.setitem(VENUE.writers, events.Filled, broken)
    v, a = dial().logon("553=V"), dial("A").logon()
    v.rest("bid", 1, 1, "1.00")
    v.logout()

    a.rest("sale", 2, 1, "1.00")

    a.expect_only("150=2")
    v.connect().logon("553=V").send("2", "7=4|16=4")
    told = v.expect("35=j|34=4|372=8|58=INTERNAL_ERROR")
    assert "Filled for order bid" in told[58]
