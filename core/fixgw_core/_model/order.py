"""The records of orders and trades."""

from dataclasses import dataclass, field
from enum import StrEnum

from .order_terms import Terms
from .reasons import Reason

# The other side of a house fill. It has no order.
HOUSE = "HOUSE"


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


class Part(StrEnum):
    """What an order is doing while a timer runs."""

    # A WAIT order that has not been entered.
    WAIT = "wait"
    # The order that started a pause, and those that wait behind it.
    PAUSED = "paused"
    BEHIND = "behind"
    ROUTING = "routing"
    # In a price improvement auction: the order that it is for, its contra, and a kept response.
    AGENCY = "agency"
    INITIATOR = "initiator"
    RESPONSE = "response"


# Its owner can neither cancel nor replace an order in one of these.
COMMITTED = frozenset({Part.AGENCY, Part.INITIATOR})


# The hold of an order that has been acknowledged, and has yet to be entered.
WAIT = Part.WAIT
HOLDS = tuple(part.value for part in Part)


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
    part: Part | None = None
    # The furthest price that price protection allows, where that is short of the limit.
    protection: int | None = None
    # A regulatory limit, which can move, has tightened its limit.
    capped: bool = False
    # It may not route, whatever its terms say.
    grounded: bool = False
    # The price that it has stepped back from, to let a post-only order rest there.
    yielded: int | None = None
    earlier_ids: list[str] | None = None
    # Why the exchange last ended or changed it.
    reason: Reason | None = None
    pending: Pending | None = None

    @property
    def hold(self) -> str | None:
        return self.part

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
        """It has something left, and no timer has hold of it."""
        return self.leaves > 0 and self.part is None

    @property
    def bound(self) -> int | None:
        return self.protection or self.limit

    def accepts(self, price: int) -> bool:
        limit = self.limit
        return limit is None or (price <= limit if self.buys else price >= limit)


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

    @property
    def exec_ids(self) -> list[int]:
        sides = [side for side in (self.buyer, self.seller) if side and side.order_id]
        return [n for side in sides for n in (side.exec_id, *side.later_exec_ids)]


@dataclass(slots=True)
class Engagement:
    """A fill of a quote of this size."""

    time: int
    quantity: int
    size: int


@dataclass(slots=True)
class Exposure:
    """A market maker's recent fills in one underlying, or why its quotes there were pulled."""

    owner: str
    underlying: str
    fills: list[Engagement] = field(default_factory=list)
    purged: Reason | None = None
