"""A dialect is data and a few hooks. One that differs from another is a `replace` of that one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from fixgw._fix.engines import Engine
from fixgw._fix.layout import MessageSet
from fixgw._fix.message import Fields, Message
from fixgw._fix.stock import stock_of
from fixgw._fix.text import field, shortened
from fixgw._fix.versions import Version
from fixgw_core import Code, Kind, Reason
from fixgw_core.events import Filled, OrderState
from fixgw_core.internal import Order, because

from .requests import RefusedRequest, Request

if TYPE_CHECKING:
    # The test kit reads messages by a dialect's layouts, and must not load the config for that.
    from fixgw_config._schema import Session as Profile

_MOST_IGNORED = 500

# Each message is a MsgType and a body, which may start with header fields.
Outbound = list[tuple[str, str]]


class Lookup(Protocol):
    """What a reader may look up, since a request can refer to an order or an instrument."""

    def order(self, owner: str, cl_ord_id: str, firm: str, order_id: int) -> Order | Reason: ...

    def order_using(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        """The order that keeps a firm from using this ClOrdID."""

    def orders_named(self, owner: str, cl_ord_id: str) -> list[Order]:
        """For each firm, its last order to have had this ClOrdID, on any day."""

    def order_by_id(self, order_id: int) -> Order | None: ...

    def kind_of(self, symbol: str) -> Kind | None:
        """None for a symbol that is not listed."""

    def symbol_with(self, key: str, value: str) -> str | None:
        """By an identifier in the config, such as its `isin`."""

    def has(self, symbol: str, key: str) -> bool:
        """Whether the config gives the instrument that kind of identifier."""


# It may raise `Malformed`, for a session-level Reject. None leaves the message unanswered.
Reader = Callable[["Counterparty", Message, Lookup], Request | None]
# It is given a reply, the message that this answers or `NO_MESSAGE`, and the exchange's time.
# It gives any number of messages, so a dialect can add a report or leave one out.
Writer = Callable[["Counterparty", Any, Message, int], Outbound]


@dataclass(frozen=True)
class SessionRules:
    """Each function is given a Logon's fields."""

    # Tells apart sessions that share their CompIDs.
    sub_id: Callable[[Fields], str]
    # Header fields for every message that we send on the connection, unless it has its own.
    header: Callable[[Fields], Fields]
    # It is also given the password that the config sets, if any.
    logon_refusal: Callable[[Fields, str | None], Reason | None]
    asks_cancel_on_disconnect: Callable[[Fields], bool]
    # Otherwise a message beyond a sequence gap is dropped, and has to be sent again.
    queues_beyond_gap: bool


@dataclass(frozen=True)
class Dialect:
    name: str
    session: SessionRules

    # The messages and tags that it takes, from which its dictionary is made.
    messages: MessageSet
    # By MsgType. A type without one is refused as not served.
    readers: Mapping[str, Reader]
    # The types that a drop copy session may not send.
    trading: frozenset[str]

    # By the type of the reply. A type without one is not reported.
    writers: Mapping[type, Writer]
    # More fields for every report on an order, and for fills.
    order_fields: Callable[[OrderState], str]
    fill_fields: Callable[[Filled], str]

    order_id: Callable[[OrderState], str]
    # The core's number for an OrderID that a request names.
    order_number: Callable[[str], int | None]
    exec_id: Callable[[int], str]
    reason_text: Callable[[Reason], str]


class Counterparty:
    """One session's client, as its dialect sees it."""

    def __init__(
        self, dialect: Dialect, version: Version, owner: str, profile: "Profile", engine: Engine
    ) -> None:
        self.dialect = dialect
        self.version = version
        # Says which messages, tags and values the version has, in the dictionary of its engine.
        self.stock = stock_of(version, engine)
        self.owner = owner
        # Its table in the config, and the capacity of an order that states none.
        self.profile, self.capacity = profile, profile._capacity()
        # Its last Logon, which on some venues sets defaults and subscribes to reports.
        self.logon: Fields = {}
        self.ignored_tags: set[str] = set()

    def read(self, message: Message, lookup: Lookup) -> Request | None:
        if reader := self.dialect.readers.get(message.type):
            if message.unread and len(self.ignored_tags) < _MOST_IGNORED:
                self.ignored_tags.update([tag for tag, _ in message.unread[:_MOST_IGNORED]])
            return reader(self, message, lookup)
        template = "MsgType(35)={type} is not served"
        reason = because(Code.UNSUPPORTED_MESSAGE, template, type=message.type)
        return RefusedRequest(message, self.owner, reason)

    def write(self, reply: object, asked: Message, now: int) -> Outbound:
        writer = self.dialect.writers.get(type(reply))
        return writer(self, reply, asked, now) if writer else []

    def text(self, reason: Reason | None) -> str:
        """Text(58), or nothing."""
        return field(58, self.fitted(self.dialect.reason_text(reason))) if reason else ""

    def fitted(self, text: str) -> str:
        """Free text, cut to what the client's engine can hold."""
        capacities = self.stock.engine.capacities
        return shortened(text, capacities.value_bytes) if capacities else text

    def optional(self, kind: str, tag: str, value: object) -> str:
        """The field, if the version has it in this type of message."""
        return field(tag, value) if self.stock.has(kind, tag) else ""
