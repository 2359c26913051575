"""What can be asked of the exchange.

A `rejection` is something wrong with a request that only its sender's format could express, such as
half a share. It travels with the command so that the request is refused in the usual way and order.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from ._model.instrument import AWAY, Listing
from ._model.order_terms import Member, Terms
from ._model.reasons import Reason

_NOT_GIVEN: Final = Reason("", "")


class _Rejectable:
    """`flaw` is the released name of `rejection`, as an attribute and as a keyword."""

    __slots__ = ("rejection",)
    rejection: Reason | None

    @property
    def flaw(self) -> Reason | None:
        return self.rejection

    @flaw.setter
    def flaw(self, reason: Reason | None) -> None:
        self.rejection = reason


@dataclass(slots=True)
class Enter(_Rejectable):
    """`firm` is whom the owner acts for. A ClOrdID must be new within its firm and trading day."""

    owner: str
    cl_ord_id: str
    terms: Terms
    rejection: Reason | None = None
    firm: str = ""

    def __init__(
        self,
        owner: str,
        cl_ord_id: str,
        terms: Terms,
        rejection: Reason | None = None,
        firm: str = "",
        *,
        flaw: Reason | None = _NOT_GIVEN,
    ) -> None:
        self.owner, self.cl_ord_id, self.terms, self.firm = owner, cl_ord_id, terms, firm
        self.rejection = rejection if flaw is _NOT_GIVEN else flaw


@dataclass(slots=True)
class Cancel:
    """`firm` and `order_id` say which order is meant, where several have had that ClOrdID."""

    owner: str
    cl_ord_id: str
    orig_cl_ord_id: str
    firm: str = ""
    order_id: int = 0

    def __init__(
        self, owner: str, cl_ord_id: str, orig_cl_ord_id: str, firm: str = "", order_id: int = 0
    ) -> None:
        self.owner, self.cl_ord_id, self.orig_cl_ord_id = owner, cl_ord_id, orig_cl_ord_id
        self.firm, self.order_id = firm, order_id


@dataclass(slots=True)
class Replace(_Rejectable):
    """`terms` are the order's whole new terms; their quantity includes what has filled."""

    owner: str
    cl_ord_id: str
    orig_cl_ord_id: str
    terms: Terms
    rejection: Reason | None = None
    # As in a cancel. The order keeps its firm.
    firm: str = ""
    order_id: int = 0

    def __init__(
        self,
        owner: str,
        cl_ord_id: str,
        orig_cl_ord_id: str,
        terms: Terms,
        rejection: Reason | None = None,
        firm: str = "",
        order_id: int = 0,
        *,
        flaw: Reason | None = _NOT_GIVEN,
    ) -> None:
        self.owner, self.cl_ord_id, self.orig_cl_ord_id = owner, cl_ord_id, orig_cl_ord_id
        self.terms, self.firm, self.order_id = terms, firm, order_id
        self.rejection = rejection if flaw is _NOT_GIVEN else flaw


@dataclass(slots=True)
class MassCancel:
    """Cancels an owner's orders, in `symbols` or everywhere, on one side or both."""

    owner: str
    reason: Reason
    symbols: tuple[str, ...] | None = None
    buys: bool | None = None
    quotes_too: bool = False
    # Only the orders whose terms have all of these in their `echo`.
    echo: tuple[tuple[str, str], ...] = ()


@dataclass(slots=True)
class Quote(_Rejectable):
    """One series' quote. A side that is None is withdrawn."""

    symbol: str
    bid: Terms | None
    ask: Terms | None
    # An eQuote replaces nothing.
    equote: bool = False
    rejection: Reason | None = None

    def __init__(
        self,
        symbol: str,
        bid: Terms | None,
        ask: Terms | None,
        equote: bool = False,
        rejection: Reason | None = None,
        *,
        flaw: Reason | None = _NOT_GIVEN,
    ) -> None:
        self.symbol, self.bid, self.ask, self.equote = symbol, bid, ask, equote
        self.rejection = rejection if flaw is _NOT_GIVEN else flaw


@dataclass(slots=True)
class EnterQuotes:
    owner: str
    quote_id: str
    quotes: tuple[Quote, ...]


@dataclass(slots=True)
class CancelQuotes:
    owner: str
    symbols: tuple[str, ...] | None = None
    quote_id: str | None = None
    # Those that `symbols` stand for. They are re-engaged, as all are by a cancel of everything.
    underlyings: tuple[str, ...] = ()


class CrossKind(StrEnum):
    CUSTOMER = "customer"
    QUALIFIED_CONTINGENT = "qualified_contingent"
    PRICE_IMPROVEMENT = "price_improvement"


@dataclass(slots=True)
class Cross(_Rejectable):
    """The originating side comes first."""

    kind: CrossKind
    sides: tuple[Enter, ...]
    rejection: Reason | None = None

    def __init__(
        self,
        kind: CrossKind,
        sides: tuple[Enter, ...],
        rejection: Reason | None = None,
        *,
        flaw: Reason | None = _NOT_GIVEN,
    ) -> None:
        self.kind, self.sides = kind, sides
        self.rejection = rejection if flaw is _NOT_GIVEN else flaw


@dataclass(slots=True)
class Tick:
    """Only lets time pass."""


# The operator's commands are the rest. In those that change a phase, an underlying's symbol
# stands for all of its series.


@dataclass(slots=True)
class Defer:
    """Has a request wait for `period`. One that is refused as things stand is refused at once."""

    request: Enter | Cancel | Replace
    period: int


@dataclass(slots=True)
class HouseFill:
    """By default, all that is left, at the order's own price."""

    order_id: int
    quantity: int | None = None
    price: int | None = None


@dataclass(slots=True)
class HouseCancel:
    order_id: int


@dataclass(slots=True)
class Bust:
    """Any ExecID of either side names the trade."""

    exec_id: int


@dataclass(slots=True)
class Correct:
    exec_id: int
    quantity: int | None = None
    price: int | None = None


@dataclass(slots=True)
class Admit:
    owner: str
    member: Member


@dataclass(slots=True)
class Reengage:
    """Lets an owner quote again after a risk limit, in one underlying or all."""

    owner: str
    underlying: str | None = None


@dataclass(slots=True)
class ListInstrument:
    listing: Listing


@dataclass(slots=True)
class Mention:
    """Uses a symbol, which lists it where the exchange lists on first use."""

    symbol: str


@dataclass(slots=True)
class Halt:
    symbol: str
    regulatory: bool = True


@dataclass(slots=True)
class Resume:
    symbol: str


@dataclass(slots=True)
class Queue:
    symbol: str


@dataclass(slots=True)
class Open:
    symbol: str
    price: int | None = None


@dataclass(slots=True)
class Close:
    symbol: str
    price: int | None = None


@dataclass(slots=True)
class AwayQuote:
    """Other venues' best prices in a listed symbol or an underlying. It replaces the last."""

    symbol: str
    bid: int | None
    ask: int | None
    bid_size: int = 100
    ask_size: int = 100
    venue: str = AWAY


@dataclass(slots=True)
class AwayTrade:
    symbol: str
    price: int


_Trading = Enter | Cancel | Replace | MassCancel | EnterQuotes | CancelQuotes | Cross
_House = Defer | HouseFill | HouseCancel | Bust | Correct | Admit | Reengage
_Listings = ListInstrument | Mention | Halt | Resume | Queue | Open | Close
Command = _Trading | _House | _Listings | AwayQuote | AwayTrade | Tick
