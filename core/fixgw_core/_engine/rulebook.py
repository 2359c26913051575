"""A rulebook is a choice of policies. This file says what each policy is asked, and when."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from .._model.calendar import HOUR, MINUTE
from .._model.instrument import HaltKind, Imbalance
from .._model.order import Order
from .._model.order_terms import Role, Terms
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because
from ..commands import CrossKind
from .order_book import Level

# Always `Market`. A market holds its policies, so naming it here would make an import cycle.
M = TypeVar("M", contravariant=True)


@dataclass(frozen=True, slots=True)
class Hours:
    """Times of day in New York."""

    queue: int = 8 * HOUR
    bell: int = 9 * HOUR + 30 * MINUTE
    close: int = 16 * HOUR
    # How long the closing auction then waits for someone to name its price.
    close_window: int = 0
    # When the closing auction's indication starts to be published.
    notice: int | None = None


@dataclass(frozen=True, slots=True)
class Fees:
    """Per share or contract."""

    make_rebate: int = 0
    take_fee: int = 0


@dataclass(frozen=True, slots=True)
class Halts:
    # Whether a halt cancels orders and quotes, for sessions that have not chosen.
    cancels: bool = False
    # The kinds of halt that queue new orders and end in the opening process. The others reject
    # new orders, and end in continuous trading.
    queues: frozenset[HaltKind] = frozenset(HaltKind)
    rule: str | None = None


class Opening(Protocol[M]):
    """Unless it gives a reason, each method leaves an uncrossed book with no market orders.

    Orders that it withdraws enter again, in turn, once trading has started.
    """

    def attempt(self, market: M) -> Reason | None:
        """Runs the opening, or says what it is waiting for.

        It is asked after the bell, whenever a queuing instrument is touched and at the time given
        to `review_at`. Its state belongs in the instrument's notes.
        """

    def force(self, market: M, price: int | None) -> None:
        """The operator opens, skipping triggers and width checks."""


class Repricing(Protocol[M]):
    """Keeps displayed prices off the away quote. It is asked only while the market trades."""

    def post(self, market: M, order: Order) -> None:
        """Rests what is left of an incoming limit order, or cancels it."""

    def follow(self, market: M, sides: Collection[bool]) -> None:
        """Moves slid orders. `sides` are those whose away price has changed; True is the bids."""

    def reopen(self, market: M) -> None:
        """Trading has started, and the book has become firm."""


class PostOnly(Generic[M]):
    """Whether a post-only order may take liquidity. Unless a venue overrides this, it may not."""

    def rejection(self, market: M, terms: Terms) -> Reason | None:
        """Why a new order is not even acknowledged. It is asked only while the market trades."""

    def refusal(self, market: M, order: Order, price: int) -> Reason | None:
        """Why the order may not take liquidity at this price. It changes nothing."""
        template = "a post-only order at {limit} would trade with resting interest at {price}"
        limit = dollars(order.limit or 0)
        return because(Code.POST_ONLY, template, limit=limit, price=dollars(price))

    def make_room(self, market: M, order: Order, price: int) -> bool:
        """Clears the price for a refused order to post at, if it can. If not, it is cancelled."""
        return False


class Crosses(Protocol[M]):
    def refusal(self, market: M, kind: CrossKind) -> Reason | None:
        """Why the cross is rejected before it is acknowledged."""

    def execute(self, market: M, kind: CrossKind, first: Order, second: Order) -> None:
        """Trades or cancels both acknowledged sides."""


class Allocation(Protocol[M]):
    def shares(self, market: M, level: Level, taker: Order) -> Sequence[tuple[Order, int]]:
        """The next round at one price. It is asked until the taker or the level is used up."""

    def met_in_turn(self, level: Level, taker: Order) -> Iterable[Order]:
        """The order in which self-trade prevention would come upon them. It is read twice."""


class EntryDelay(Protocol[M]):
    def period(self, terms: Terms) -> int | None:
        """How long a new order is held before it is entered. None enters it at once."""

    def rejection(self, market: M) -> Reason | None:
        """Why an order that would be held is not acknowledged."""


class Handler(Generic[M]):
    """The hooks by which a policy takes part in continuous trading. Each does nothing by default.

    While a handler holds an order, it keeps its state on that order, in `order.hold`.
    """

    def refusal(self, market: M, owner: str, terms: Terms) -> Reason | None:
        """Why these terms are refused, in any phase."""

    def hides(self, market: M, order: Order) -> bool:
        """Whether a limit order stays off the book while it queues."""
        return False

    def on_sale(self, market: M, price: int) -> None:
        """There has been a sale, here or away."""

    def on_arrival(self, market: M, order: Order) -> None:
        """The order has arrived: new, replaced, triggered, or at an opening."""

    def before_match(self, market: M, order: Order) -> None:
        """It is about to trade."""

    def match_first(self, market: M, order: Order, furthest: int | None) -> None:
        """It may trade here as far as `furthest`. Whatever this leaves is matched as usual."""

    def before_route(self, market: M, order: Order) -> None:
        """It is about to be routed."""

    def after_match(self, market: M, order: Order) -> None:
        """It has traded all that it can, and is about to rest or be cancelled."""

    def on_rest(self, market: M, order: Order) -> None:
        """It has gone on the book."""

    def before_reprice(self, market: M, sides: Collection[bool]) -> None:
        """The away prices for these sides have changed, and slid orders are about to follow."""

    def review(self, market: M) -> None:
        """A command or timer has changed the open market, and slid orders have followed."""

    def on_timer(self, market: M, order: Order) -> None:
        """The timer of an order's hold has fired."""

    def on_release(self, market: M, order: Order, hold: str) -> None:
        """An order has lost this hold, whatever the cause."""

    def commitment(self, market: M, order: Order) -> Reason | None:
        """Why an order that is on hold can be neither cancelled nor changed."""

    def suspends(self, market: M, buys: bool) -> bool:
        """Whether one side of the book is not firm. It is asked while any order is on hold."""
        return False

    def requeues(self, market: M, old: Terms, new: Terms) -> bool:
        """Whether a replace that would keep an order's place has it enter afresh instead."""
        return False

    def before_stop(self, market: M) -> None:
        """Trading is about to stop. No order may keep one of its holds."""


@dataclass(frozen=True, slots=True)
class Rulebook(Generic[M]):
    # None is always open.
    hours: Hours | None
    opening: Opening[M]
    # Runs the closing auction, at the operator's price if there is one.
    closing: Callable[[M, int | None], None]
    allocation: Allocation[M]
    repricing: Repricing[M]
    post_only: PostOnly[M] = field(default_factory=PostOnly)
    # None rejects every cross order.
    crosses: Crosses[M] | None = None
    # Each is asked in turn.
    handlers: tuple[Handler[M], ...] = ()
    # What the coming auction would do, where that is published now. It changes nothing.
    indication: Callable[[M], Imbalance | None] | None = None
    after_auction_orders: bool = False
    # A quote has traded this quantity. The policy may call the ledger's `purge_later`.
    risk: Callable[[M, Order, int], None] | None = None
    halts: Halts = Halts()
    # Without one, every order is entered as soon as it is acknowledged.
    entry_delay: EntryDelay[M] | None = None
    # While the market is open, it says that it waits for the first order with one of these holds.
    published_holds: tuple[str, ...] = ()
    # The names of the restrictions that are in force on the instrument.
    restrictions: Callable[[M], Collection[str]] = lambda market: ()
    # The rule that keeps some orders out of the queue.
    queue_rule: str | None = None
    quoters: frozenset[Role] = frozenset(Role)
    fees: Fees = Fees()
