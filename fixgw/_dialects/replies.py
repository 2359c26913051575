"""What a client can be told, in any dialect. The core's events about its orders are replies too."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, get_args

from fixgw._fix.message import Fault, Fields
from fixgw_core import Phase, Reason
from fixgw_core import events as e
from fixgw_core.internal import Imbalance, Instrument

from .requests import Echo, EntryType

ExecutionEvent = (
    e.Accepted
    | e.Rejected
    | e.Filled
    | e.Cancelled
    | e.Expired
    | e.Replaced
    | e.Reduced
    | e.Repriced
    | e.Deferred
    | e.Amended
)
EXECUTION_EVENTS: frozenset[type] = frozenset(get_args(ExecutionEvent))


@dataclass(slots=True)
class DropCopy:
    event: "ExecutionEvent | OrderStatus"
    # The order's own session.
    comp_id: str


@dataclass(slots=True)
class OrderStatus:
    # With no order, the reason says why not.
    order: e.OrderState | None
    reason: Reason | None
    # In answer to a mass request: how many orders it found, and whether this report is the last.
    total: int | None = None
    last: bool = True


@dataclass(slots=True)
class MassCancelReject:
    reason: Reason


@dataclass(slots=True)
class QuoteCancelAck:
    rejection: Reason | None


@dataclass(slots=True)
class BusinessReject:
    reason: Reason


class UpdateAction(Enum):
    NEW = auto()
    CHANGE = auto()
    DELETE = auto()


class BookEntry(NamedTuple):
    type: EntryType
    price: int
    size: int
    firm: bool = True
    # Only a trade has one.
    time: int | None = None
    action: UpdateAction = UpdateAction.NEW


@dataclass(slots=True)
class BookSnapshot:
    instrument: Echo
    entries: Sequence[BookEntry]


@dataclass(slots=True)
class BookUpdate:
    instrument: Echo
    entries: Sequence[BookEntry]


@dataclass(slots=True)
class MarketDataReject:
    reason: Reason


@dataclass(slots=True)
class SecurityStatus:
    instrument: Echo
    # None is an unknown instrument.
    phase: Phase | None
    imbalance: Imbalance | None
    reason: Reason | None
    solicited: bool = False


@dataclass(slots=True)
class TradingSessionStatus:
    phase: Phase
    solicited: bool = False


@dataclass(slots=True)
class SecurityList:
    found: Sequence[Instrument] | Reason


# The session's own messages. `expected` is the MsgSeqNum that we wait for.


@dataclass(slots=True)
class SessionMessage:
    """A Logon, Heartbeat, TestRequest or ResendRequest, with the body that FIX gives it."""

    type: str
    fields: Fields
    expected: int


@dataclass(slots=True)
class Logout:
    # None answers the client's own.
    reason: Reason | None
    expected: int


@dataclass(slots=True)
class Reject:
    fault: Fault
    tag: str | None
    reason: Reason
    expected: int
