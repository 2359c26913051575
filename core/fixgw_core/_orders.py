"""The records of orders and trades."""

from dataclasses import dataclass
from enum import StrEnum

from ._reasons import Reason
from ._terms import Terms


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
    # A WAIT order that has not been entered.
    held: bool = False
    # The price that it has stepped back from, to let a post-only order rest there.
    yielded: int | None = None
    earlier_ids: list[str] | None = None
    # Why the exchange last ended or changed it.
    reason: Reason | None = None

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
