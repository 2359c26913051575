"""The records of orders and trades."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Final

from mypy_extensions import mypyc_attr

from .order_terms import Terms
from .reasons import Reason

# The other side of a house fill. It has no order.
HOUSE: Final = "HOUSE"


class Status(StrEnum):
    NEW = "new"
    PARTIALLY_FILLED = "partially_filled"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"


class Origin(StrEnum):
    ORDER = "order"
    QUOTE = "quote"
    EQUOTE = "equote"


class Liquidity(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    ROUTED = "routed"
    AUCTION = "auction"


# The hold of an order that is acknowledged, and not yet entered. Venues name their own.
WAIT: Final = "wait"


class PendingKind(StrEnum):
    NEW = "new"
    CANCEL = "cancel"
    REPLACE = "replace"


@dataclass(slots=True)
class Pending:
    """A request that has been received, and whose timer has yet to carry it out."""

    asked: PendingKind
    cl_ord_id: str
    terms: Terms | None = None


@mypyc_attr(acyclic=True)
@dataclass(slots=True, eq=False)
class Order:
    id: int
    owner: str
    cl_ord_id: str
    terms: Terms
    buys: bool
    leaves: int
    # Starts as the terms' price; a repricing policy may tighten it. None is a market order.
    limit: int | None
    # Lower goes first. Once the order has finished, it dates the finish.
    priority: int
    origin: Origin = Origin.ORDER
    status: Status = Status.NEW
    filled: int = 0
    notional: int = 0
    # Where it trades, where market data shows it, and the size shown. None is off the book.
    ranked: int | None = None
    displayed: int | None = None
    shown: int = 0
    # A stop that has not triggered.
    armed: bool = False
    # The name of what keeps it out of matching for now, such as a venue's timer.
    hold: str | None = None
    # The furthest price that a handler lets it trade at, where that is short of its limit.
    protection: int | None = None
    # A handler has tightened its limit, and may loosen it again.
    capped: bool = False
    # It may not route, whatever its terms say.
    unroutable: bool = False
    # A price that the repricing policy has made it give up, and to which it may return.
    return_price: int | None = None
    earlier_ids: list[str] | None = None
    # Why the exchange last ended or changed it.
    reason: Reason | None = None
    pending: Pending | None = None
    # Whom its owner acts for. Each firm has ClOrdIDs of its own, and "" is the owner itself.
    firm: str = ""
    # A bust never puts a side of a cross on the book, or an order that a replace has ended.
    never_reopens: bool = False
    # An offer that was quoted with a bid of zero, which is not itself on the book.
    zero_bid: bool = False

    def __init__(
        self,
        id: int,
        owner: str,
        cl_ord_id: str,
        terms: Terms,
        buys: bool,
        leaves: int,
        limit: int | None,
        priority: int,
        origin: Origin = Origin.ORDER,
        status: Status = Status.NEW,
        filled: int = 0,
        notional: int = 0,
        ranked: int | None = None,
        displayed: int | None = None,
        shown: int = 0,
        armed: bool = False,
        hold: str | None = None,
        protection: int | None = None,
        capped: bool = False,
        unroutable: bool = False,
        return_price: int | None = None,
        earlier_ids: list[str] | None = None,
        reason: Reason | None = None,
        pending: Pending | None = None,
        firm: str = "",
        never_reopens: bool = False,
        zero_bid: bool = False,
    ) -> None:
        self.id, self.owner, self.cl_ord_id, self.terms = id, owner, cl_ord_id, terms
        self.buys, self.leaves, self.limit, self.priority = buys, leaves, limit, priority
        self.origin, self.status, self.filled, self.notional = origin, status, filled, notional
        self.ranked, self.displayed, self.shown, self.armed = ranked, displayed, shown, armed
        self.hold, self.protection, self.capped = hold, protection, capped
        self.unroutable, self.return_price, self.earlier_ids = unroutable, return_price, earlier_ids
        self.reason, self.pending, self.firm = reason, pending, firm
        self.never_reopens, self.zero_bid = never_reopens, zero_bid

    @property
    def part(self) -> str | None:
        """The released name of `hold`."""
        return self.hold

    @property
    def accepted(self) -> bool:
        """One that is pending new has its IDs, and is not yet in its market."""
        return self.pending is None or self.pending.asked is not PendingKind.NEW

    @property
    def cl_ord_ids(self) -> list[str]:
        """All that name it. A quote's ID is no ClOrdID."""
        if self.origin is not Origin.ORDER:
            return []
        pending = [self.pending.cl_ord_id] if self.pending and self.accepted else []
        return [*(self.earlier_ids or ()), self.cl_ord_id, *pending]

    @property
    def free(self) -> bool:
        """It has something left, and is not on hold."""
        return self.leaves > 0 and self.hold is None

    @property
    def bound(self) -> int | None:
        return self.protection or self.limit

    def has_had(self, cl_ord_id: str) -> bool:
        if cl_ord_id == self.cl_ord_id:
            return self.origin is Origin.ORDER
        return cl_ord_id in self.cl_ord_ids

    def accepts(self, price: int) -> bool:
        limit = self.limit
        return limit is None or (price <= limit if self.buys else price >= limit)


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Party:
    """One side of a trade."""

    owner: str
    order_id: int
    cl_ord_id: str
    exec_id: int
    liquidity: Liquidity
    # The reports of each correction, and of a bust.
    later_exec_ids: tuple[int, ...] = ()

    def __init__(
        self,
        owner: str,
        order_id: int,
        cl_ord_id: str,
        exec_id: int,
        liquidity: Liquidity,
        later_exec_ids: tuple[int, ...] = (),
    ) -> None:
        self.owner, self.order_id, self.cl_ord_id = owner, order_id, cl_ord_id
        self.exec_id, self.liquidity, self.later_exec_ids = exec_id, liquidity, later_exec_ids


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Trade:
    id: int
    time: int
    symbol: str
    price: int
    quantity: int
    # None is the away market, for a routed order.
    buyer: Party | None
    seller: Party | None
    busted: bool = False

    def __init__(
        self,
        id: int,
        time: int,
        symbol: str,
        price: int,
        quantity: int,
        buyer: Party | None,
        seller: Party | None,
        busted: bool = False,
    ) -> None:
        self.id, self.time, self.symbol, self.price = id, time, symbol, price
        self.quantity, self.buyer, self.seller, self.busted = quantity, buyer, seller, busted

    @property
    def exec_ids(self) -> list[int]:
        sides = [side for side in (self.buyer, self.seller) if side and side.order_id]
        return [n for side in sides for n in (side.exec_id, *side.later_exec_ids)]


@dataclass(slots=True)
class Exposure:
    """What the venue keeps about one member in one underlying."""

    owner: str
    underlying: str
    # Why its quotes were pulled. It may not quote until it re-engages.
    purged: Reason | None = None
    # The risk policy's own, as JSON data.
    venue_state: dict[str, Any] = field(default_factory=dict)
