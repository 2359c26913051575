"""What a client can ask for, in any dialect."""

from dataclasses import dataclass, field
from enum import Enum, auto

from fixgw._fix.message import Malformed, Message
from fixgw_core import Kind, Reason
from fixgw_core.commands import Cancel, Cross, Enter, EnterQuotes, Replace

# Tags and their values, as a client sent them and wants them back. Only dialects read these.
Echo = tuple[tuple[str, str], ...]


class NamedInstrument:
    def __init__(self, symbol: str, echo: Echo, rejection: Reason | None = None) -> None:
        """`echo` is how the client named it, and `rejection` why that is no instrument's name."""
        self.symbol, self.echo, self.rejection = symbol, echo, rejection


@dataclass(slots=True)
class Selection:
    """Some of the listed instruments. What is None does not narrow them."""

    symbol: str | None = None
    underlying: str | None = None
    kinds: frozenset[Kind] | None = None


class Action(Enum):
    SNAPSHOT = auto()
    SUBSCRIBE = auto()
    UNSUBSCRIBE = auto()


class EntryType(Enum):
    BID = auto()
    OFFER = auto()
    TRADE = auto()


@dataclass(slots=True)
class Request:
    # A service hands it back with each reply, for the dialect to answer from.
    message: Message
    # The session's name in the core.
    owner: str


class TradingRequest(Request):
    def __init__(
        self, message: Message, owner: str, command: Enter | Cancel | Replace | Cross | EnterQuotes
    ) -> None:
        self.message, self.owner, self.command = message, owner, command
        # How a cancel or a replace misdescribes its order, if it does.
        self.mismatch = ""


# A ClOrdID, with the firm and the OrderID that go with it: "" and 0 where there are none.
NamedOrder = tuple[str, str, int]


@dataclass(slots=True)
class OrderStatusRequest(Request):
    orders: list[NamedOrder]


@dataclass(slots=True)
class InstrumentRequest(Request):
    """Its service looks up the instruments that were read before it heeds `problem`, so that the
    client is told of the first thing that is wrong."""

    # What stopped the reading.
    problem: Reason | Malformed | None = field(default=None, kw_only=True)

    def rejection(self) -> Reason | None:
        if isinstance(self.problem, Malformed):
            raise self.problem
        return self.problem


@dataclass(slots=True)
class SelectionRequest(InstrumentRequest):
    # None is every instrument.
    selections: list[Selection] | None = None


@dataclass(slots=True)
class MassCancelRequest(SelectionRequest):
    request_id: str = ""
    buys: bool | None = None
    # Only the orders whose echo has all of these, such as an Account.
    echo: Echo = ()


@dataclass(slots=True)
class MassStatusRequest(SelectionRequest):
    buys: bool | None = None
    echo: Echo = ()


@dataclass(slots=True)
class QuoteCancelRequest(SelectionRequest):
    quote_id: str | None = None


@dataclass(slots=True)
class SecurityListRequest(SelectionRequest):
    pass


@dataclass(slots=True)
class MarketDataRequest(InstrumentRequest):
    request_id: str
    # What the dialect calls that field, for a refusal's text.
    id_field: str
    instruments: list[NamedInstrument]
    action: Action = Action.SNAPSHOT
    types: frozenset[EntryType] = frozenset(EntryType)
    # None is the whole book.
    depth: int | None = None
    incremental: bool = False


@dataclass(slots=True)
class SecurityStatusRequest(Request):
    action: Action
    instrument: NamedInstrument


@dataclass(slots=True)
class TradingSessionStatusRequest(Request):
    action: Action


@dataclass(slots=True)
class DontKnowTrade(Request):
    # For the log, by name.
    facts: dict[str, str]


@dataclass(slots=True)
class ClientReject(Request):
    """The client has rejected a message of ours."""

    facts: dict[str, str]


@dataclass(slots=True)
class RefusedRequest(Request):
    """It gets a business reject, whatever the exchange's state."""

    reason: Reason
