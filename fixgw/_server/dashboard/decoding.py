"""FIX messages for people: in a line, and field by field."""

from collections.abc import Iterable

from fixgw._fix.display import ENVELOPE
from fixgw._fix.framing import Framer, Garbled
from fixgw._fix.names import Named, names_for
from fixgw._fix.splitting import split
from fixgw._fix.text import SOH, decode, encode, legible
from fixgw_core import Exchange
from fixgw_core.internal import Order

from ..control import rows
from ..session.ids import SessionId
from ..session.limits import LOGGED_MESSAGE_BYTES
from ..session.message_log import Record, as_text
from .values import View, text

_MOST_FIELDS = 500
_REJECTS = frozenset({"3", "9", "j", "Y"})
_ABOUT_AN_ORDER = frozenset("DFGH")
# What a line leaves out, or gives a place of its own.
_HIDDEN = ENVELOPE | {"60", "122", "37", "17", "20", "21", "39", "40", "14", "6", "98", "1128"}
_HIDDEN |= {"11", "58"}


def _fields(data: bytes) -> list[tuple[str, str]]:
    return split(legible(decode(data)))[:_MOST_FIELDS]


def _meaning(names: dict[str, Named], tag: str, value: str) -> str | None:
    return names[tag].values.get(value) if tag in names else None


def line(number: int, record: Record, exchange: Exchange, later: Iterable[Record] = ()) -> View:
    """`later` are the records that came next, oldest first."""
    time, comp_id, inbound, data = record
    first = dict(reversed(pairs := _fields(data)))
    names, kind = names_for(first.get("8", "")), first.get("35", "")
    garbling = _garbling(data)
    order_id = first.get("37", "")
    if inbound and not garbling:
        answers = (data for _, whose, came_in, data in later if whose == comp_id and not came_in)
        order_id = _asked_about(first, exchange, answers)
    return {
        "id": number,
        "time": rows.time_text(time),
        "session": text(comp_id),
        "inbound": inbound,
        "name": _meaning(names, "35", kind) or text(f"35={kind}" if kind else "(garbled)"),
        "cl_ord_id": text(first.get("11")),
        "says": text(_says(names, pairs, first) if kind else legible(as_text(data))),
        "why": text(garbling or first.get("58")),
        "trouble": kind in _REJECTS or first.get("150") == "8" or bool(garbling) or not kind,
        "order_id": order_id if order_id.isdigit() and not garbling else None,
    }


def _garbling(data: bytes) -> str | None:
    """A record that was cut short, or had a password masked, cannot be judged."""
    if len(data) >= LOGGED_MESSAGE_BYTES or b"=***" in data:
        return None
    framer = Framer()
    framer.buffer += data
    try:
        return None if framer.next() else "GARBLED: it is not a whole FIX message"
    except Garbled as garbled:
        return str(garbled.reason)


def _asked_about(first: dict[str, str], exchange: Exchange, answers: Iterable[bytes]) -> str:
    """The OrderID that a request made or names, if any."""
    if first.get("35") not in _ABOUT_AN_ORDER:
        return ""
    owner = SessionId(first.get("8", ""), first.get("56", ""), first.get("49", "")).owner
    # Its ClOrdID may since have been used again, but its answer names the order of the time.
    echoed = [("11", first.get("11", "")), *([("128", first["115"])] if "115" in first else [])]
    wanted = [encode(f"{SOH}{tag}={value}{SOH}") for tag, value in echoed]
    answer = next((data for data in answers if all(each in data for each in wanted)), b"")
    if answered := dict(_fields(answer)).get("37"):
        return answered
    order = exchange.order(owner, first.get("41") or first.get("11", ""), first.get("115", ""))
    return str(order.id) if isinstance(order, Order) else ""


def _says(names: dict[str, Named], pairs: list[tuple[str, str]], first: dict[str, str]) -> str:
    def word(tag: str) -> str:
        value = first.get(tag, "")
        return (_meaning(names, tag, value) or value).replace("_", " ").lower()

    if "54" not in first or "11" not in first:
        shown = [(tag, value) for tag, value in pairs[:20] if tag not in _HIDDEN]
        return " ".join(
            f"{names[tag].name if tag in names else tag}={_meaning(names, tag, value) or value}"
            for tag, value in shown
        )
    traded = first.get("32", "0") != "0"
    quantity, price = (first.get(tag, "") for tag in (("32", "31") if traded else ("38", "44")))
    parts = (
        "(resent)" if first.get("43") == "Y" else "",
        word("150") and f"{word('150')}:",
        f"{word('54')} {quantity} {first.get('55', '')}",
        f"at {price}" if price else word("40"),
        word("59") if first.get("59", "0") != "0" else "",
        f"({first['151']} left)" if traded and "151" in first else "",
    )
    return " ".join(filter(None, parts))


def in_full(number: int, record: Record, exchange: Exchange, later: Iterable[Record]) -> View:
    pairs = _fields(record[3])
    names = names_for(dict(reversed(pairs)).get("8", ""))
    fields = [
        {
            "tag": tag,
            "name": names[tag].name if tag in names else None,
            "value": value,
            "meaning": _meaning(names, tag, value),
            "envelope": tag in ENVELOPE,
        }
        for tag, value in pairs
    ]
    return line(number, record, exchange, later) | {
        "fields": fields,
        "text": legible(as_text(record[3])),
    }
