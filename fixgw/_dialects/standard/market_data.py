"""Market data requests, snapshots and incremental refreshes."""

from fixgw._fix.message import Fault, Malformed, Message
from fixgw._fix.text import field, parse_count, timestamp
from fixgw_core import Code
from fixgw_core.internal import dollars

from ..dialect import Counterparty, Lookup, Outbound
from ..replies import BookEntry, BookSnapshot, BookUpdate, MarketDataReject, UpdateAction
from ..requests import Action, EntryType, MarketDataRequest, Request
from . import values
from .fragments import fragments
from .identifiers import find_instrument
from .routing import reply_route
from .symbols import written_entry_instrument, written_instrument

# SubscriptionRequestType(263).
ACTIONS = {"0": Action.SNAPSHOT, "1": Action.SUBSCRIBE, "2": Action.UNSUBSCRIBE}
_TYPES = {EntryType.BID: "0", EntryType.OFFER: "1", EntryType.TRADE: "2"}
_UPDATES = {UpdateAction.NEW: "0", UpdateAction.CHANGE: "1", UpdateAction.DELETE: "2"}
# MDReqRejReason(281). An unknown request has none, and any other reason is about the symbol.
_REJECTS: dict[str, int | None] = {
    Code.UNKNOWN_REQUEST: None,
    Code.DUPLICATE_REQUEST: 1,
    Code.OVER_LIMIT: 2,
}


def read_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields = message.fields
    request = MarketDataRequest(message, client.owner, fields["262"], "MDReqID(262)", [])
    request.action = ACTIONS.get(fields["263"], Action.SNAPSHOT)
    with values.noting_problem(request):
        if unserved := _unserved(message):
            raise unserved[1]
        request.types, request.incremental = _types(message), values.number(fields, "265") == "1"
        # A depth too large to count, such as the largest integer, is the whole book too.
        request.depth = parse_count(fields.get("264")) or None
        if not message.groups.get("146"):
            raise Malformed(Fault.MISSING_TAG, "146")
        for entry in message.groups["146"]:
            request.instruments.append(find_instrument(entry.fields, lookup))
    return request


def _types(message: Message) -> frozenset[EntryType]:
    asked = {entry.fields["269"] for entry in message.groups.get("267", ())}
    return frozenset(kind for kind, code in _TYPES.items() if code in asked or not asked)


def _unserved(message: Message) -> tuple[int, values.Unacceptable] | None:
    """The first thing that it asks for and cannot have, with its MDReqRejReason(281)."""
    fields, refuse = message.fields, values.unsupported
    levels, update = fields.get("264", "0"), values.number(fields, "265") or "0"
    if fields["263"] not in ACTIONS:
        template = "SubscriptionRequestType(263) is {value}; use 0, 1 or 2"
        return 4, refuse(template, value=fields["263"])
    if not (levels.isascii() and levels.isdigit()):
        template = "MarketDepth(264) is {value}; use 0 for all levels, or their number"
        return 5, refuse(template, value=levels)
    if update not in ("0", "1"):
        return 6, refuse("MDUpdateType(265) is {value}; use 0 or 1", value=update)
    if fields.get("266") == "N":
        return 7, refuse("the book is served summed by price; send AggregatedBook(266)=Y")
    if not _types(message):
        return 8, refuse("MDEntryType(269) needs one of 0 (bid), 1 (offer) and 2 (trade)")
    return None


def write_reject(to: Counterparty, reject: MarketDataReject, asked: Message, now: int) -> Outbound:
    unserved = _unserved(asked) if reject.reason.code == Code.UNSUPPORTED else None
    number = unserved[0] if unserved else _REJECTS.get(reject.reason.code, 0)
    return [("Y", _heading(asked) + field(281, number) + to.text(reject.reason))]


def write_snapshot(to: Counterparty, book: BookSnapshot, asked: Message, now: int) -> Outbound:
    named, updated = written_instrument(book.instrument, to.stock), timestamp(now)
    entries = "".join([f"269={_TYPES[entry.type]}\x01{_entry(entry)}" for entry in book.entries])
    heading = _heading(asked) + named + to.optional("W", "779", updated)
    return [("W", f"{heading}268={len(book.entries)}\x01{entries}")]


def write_update(to: Counterparty, book: BookUpdate, asked: Message, now: int) -> Outbound:
    named = written_entry_instrument(book.instrument, to.stock)
    entries = [
        f"279={_UPDATES[entry.action]}\x01269={_TYPES[entry.type]}\x01{named}{_entry(entry)}"
        for entry in book.entries
    ]
    heading = _heading(asked)
    return [
        ("X", f"{heading}268={len(part)}\x01{''.join(part)}")
        for part in fragments(entries, heading, to.stock.engine)
    ]


def _heading(asked: Message) -> str:
    return reply_route(asked.fields) + field(262, asked.fields["262"])


def _entry(entry: BookEntry) -> str:
    text = f"270={dollars(entry.price)}\x01271={entry.size}\x01"
    if entry.time is not None:
        day, _, time_of_day = timestamp(entry.time).partition("-")
        return f"{text}272={day}\x01273={time_of_day}\x01"
    return text if entry.firm else f"{text}276=I\x01"
