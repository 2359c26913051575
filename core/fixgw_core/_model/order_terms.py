"""What a participant asks for, and who that participant is."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Final

from mypy_extensions import mypyc_attr

MAX_QUANTITY: Final = 999_999_999


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class OrderType(StrEnum):
    MARKET = "market"
    LIMIT = "limit"
    STOP = "stop"
    STOP_LIMIT = "stop_limit"


class TimeInForce(StrEnum):
    DAY = "day"
    GTC = "gtc"
    GTD = "gtd"
    IOC = "ioc"
    FOK = "fok"
    OPENING = "opening"
    CLOSE = "close"


class Routing(StrEnum):
    BOOK_ONLY = "book_only"
    ROUTABLE = "routable"
    WAIT = "wait"


class Sliding(StrEnum):
    ONCE = "once"
    CONTINUOUS = "continuous"
    CANCEL = "cancel"


class SelfTrade(StrEnum):
    CANCEL_NEWEST = "cancel_newest"
    CANCEL_OLDEST = "cancel_oldest"
    CANCEL_BOTH = "cancel_both"
    DECREMENT = "decrement"


class Capacity(StrEnum):
    CUSTOMER = "customer"
    PROFESSIONAL = "professional"
    FIRM = "firm"
    BROKER_DEALER = "broker_dealer"
    MARKET_MAKER = "market_maker"
    AWAY_MARKET_MAKER = "away_market_maker"


class Role(StrEnum):
    BROKER = "broker"
    MM = "mm"
    LMM = "lmm"
    PLMM = "plmm"
    DMM = "dmm"


MARKET_MAKERS: Final = frozenset({Role.MM, Role.LMM, Role.PLMM})
IMMEDIATE: Final = frozenset({TimeInForce.IOC, TimeInForce.FOK})
RESTING: Final = frozenset({TimeInForce.DAY, TimeInForce.GTC, TimeInForce.GTD})
AUCTION_ONLY: Final = frozenset({TimeInForce.OPENING, TimeInForce.CLOSE})
PRICED: Final = frozenset({OrderType.LIMIT, OrderType.STOP_LIMIT})
STOPS: Final = frozenset({OrderType.STOP, OrderType.STOP_LIMIT})


def capacity_of(role: Role) -> Capacity:
    """For one who states none."""
    return Capacity.FIRM if role is Role.BROKER else Capacity.MARKET_MAKER


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Terms:
    """Events share these, so they are replaced and never changed. (Frozen is slow to build.)"""

    symbol: str
    side: Side
    quantity: int
    price: int | None = None
    type: OrderType = OrderType.LIMIT
    time_in_force: TimeInForce = TimeInForce.DAY
    capacity: Capacity = Capacity.FIRM
    # The caller's own notes. The core stores them unread.
    memo: tuple[str, ...] = ()
    stop_price: int | None = None
    expires: int | None = None
    minimum: int | None = None
    display: int | None = None
    post_only: bool = False
    sweep: bool = False
    routing: Routing = Routing.BOOK_ONLY
    sliding: Sliding | None = None
    self_trade: SelfTrade | None = None
    protection_ticks: int | None = None
    # It takes no part in the coming auction, and enters the book after it.
    after_auction: bool = False
    # Names and values that the client wants echoed on its reports. The core stores them unread.
    echo: tuple[tuple[str, str], ...] = ()

    def __init__(
        self,
        symbol: str,
        side: Side,
        quantity: int,
        price: int | None = None,
        type: OrderType = OrderType.LIMIT,
        time_in_force: TimeInForce = TimeInForce.DAY,
        capacity: Capacity = Capacity.FIRM,
        memo: tuple[str, ...] = (),
        stop_price: int | None = None,
        expires: int | None = None,
        minimum: int | None = None,
        display: int | None = None,
        post_only: bool = False,
        sweep: bool = False,
        routing: Routing = Routing.BOOK_ONLY,
        sliding: Sliding | None = None,
        self_trade: SelfTrade | None = None,
        protection_ticks: int | None = None,
        after_auction: bool = False,
        echo: tuple[tuple[str, str], ...] = (),
    ) -> None:
        self.symbol, self.side, self.quantity, self.price = symbol, side, quantity, price
        self.type, self.time_in_force, self.capacity = type, time_in_force, capacity
        self.memo, self.stop_price, self.expires, self.minimum = memo, stop_price, expires, minimum
        self.display, self.post_only, self.sweep, self.routing = display, post_only, sweep, routing
        self.sliding, self.self_trade, self.protection_ticks = sliding, self_trade, protection_ticks
        self.after_auction, self.echo = after_auction, echo

    def with_quantity(self, quantity: int) -> "Terms":
        return replace(self, quantity=quantity)


@dataclass(slots=True)
class Member:
    role: Role = Role.BROKER
    # None leaves it to the rulebook.
    cancel_on_halt: bool | None = None
    # For a risk policy: its own limits by underlying, where "" is for all the others.
    arm_percent: dict[str, int] = field(default_factory=dict)
    arm_period: dict[str, int] = field(default_factory=dict)
    # Little of its history is kept, so that a simulated market never pushes out clients' own.
    transient: bool = False
    # Quantity that a bust or correction takes back returns to its order.
    bust_reopens: bool = False
    # It is disconnected, and wants no open orders meanwhile.
    absent: bool = False
