"""Session messages, as the FIX standard has them, and business rejects."""

from hmac import compare_digest

from fixgw._fix.message import Fields, Message
from fixgw._fix.text import encode, field, parse_count
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from ..dialect import Counterparty, Lookup, Outbound, SessionRules
from ..replies import BusinessReject, Logout, Reject, SessionMessage
from ..requests import ClientReject
from . import codes
from .routing import MIRROR, reply_route


def _password_refusal(logon: Fields, password: str | None) -> Reason | None:
    given = encode(logon.get("554") or logon.get("96", ""))
    if password is None or compare_digest(given, encode(password)):
        return None
    template = "the password is {state}; send it in Password(554), or RawData(96) on FIX 4.2"
    return because(Code.WRONG_PASSWORD, template, state="wrong" if given else "missing")


def _sub_ids(logon: Fields) -> Fields:
    """Engines count a Logon's SubIDs and LocationIDs as part of the session's name."""
    return {MIRROR[tag]: logon[tag] for tag in ("50", "57", "142", "143") if logon.get(tag)}


RULES = SessionRules(
    sub_id=lambda logon: "",
    header=_sub_ids,
    logon_refusal=_password_refusal,
    asks_cancel_on_disconnect=lambda logon: False,
    queues_beyond_gap=True,
)


def read_business_reject(client: Counterparty, message: Message, lookup: Lookup) -> ClientReject:
    return ClientReject(message, client.owner, message.reject_facts())


def write_message(to: Counterparty, own: SessionMessage, asked: Message, now: int) -> Outbound:
    body = "".join([field(tag, value) for tag, value in own.fields.items()])
    if own.type == "A" and "789" in asked.fields:
        body += to.optional("A", "789", own.expected)
    return [(own.type, reply_route(asked.fields) + body if own.type == "A" else body)]


def write_logout(to: Counterparty, logout: Logout, asked: Message, now: int) -> Outbound:
    return [("5", to.text(logout.reason))]


def write_reject(to: Counterparty, reject: Reject, asked: Message, now: int) -> Outbound:
    number = str(int(reject.fault))
    body = (
        reply_route(asked.fields)
        + field(45, parse_count(asked.fields["34"]))
        + field(371, reject.tag)
        + field(372, asked.type)
        + field(373, number if to.stock.allows("373", number) else None)
    )
    return [("3", body + to.text(reject.reason))]


def write_business_reject(
    to: Counterparty, reject: BusinessReject, asked: Message, now: int
) -> Outbound:
    fields = asked.fields
    reference = fields.get("11") or fields.get("117") or fields.get("320")
    body = (
        f"{reply_route(fields)}45={int(fields['34'])}\x01372={asked.type}\x01"
        f"{field(379, reference)}380={codes.business_reject(reject.reason, to.stock)}\x01"
    )
    return [("j", body + to.text(reject.reason))]
