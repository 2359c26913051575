"""What the exchange did. Each event is complete in itself: later changes never show through."""

from dataclasses import dataclass

from mypy_extensions import mypyc_attr

from ._model.instrument import Imbalance, Phase
from ._model.order import Liquidity, Order, Pending, Status, Trade
from ._model.order_terms import Terms
from ._model.reasons import Reason


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class OrderState:
    """An order as it stood at one event."""

    exec_id: int
    time: int
    id: int
    owner: str
    cl_ord_id: str
    terms: Terms
    status: Status
    filled: int
    leaves: int
    notional: int
    ranked: int | None
    displayed: int | None
    pending: Pending | None = None

    def __init__(
        self,
        exec_id: int,
        time: int,
        id: int,
        owner: str,
        cl_ord_id: str,
        terms: Terms,
        status: Status,
        filled: int,
        leaves: int,
        notional: int,
        ranked: int | None,
        displayed: int | None,
        pending: Pending | None = None,
    ) -> None:
        self.exec_id, self.time, self.id, self.owner = exec_id, time, id, owner
        self.cl_ord_id, self.terms, self.status, self.filled = cl_ord_id, terms, status, filled
        self.leaves, self.notional, self.ranked = leaves, notional, ranked
        self.displayed, self.pending = displayed, pending

    @classmethod
    def of(cls, order: Order, exec_id: int, time: int) -> "OrderState":
        return cls(
            exec_id,
            time,
            order.id,
            order.owner,
            order.cl_ord_id,
            order.terms,
            order.status,
            order.filled,
            order.leaves,
            order.notional,
            order.ranked,
            order.displayed,
            order.pending,
        )


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Accepted:
    order: OrderState

    def __init__(self, order: OrderState) -> None:
        self.order = order


@dataclass(slots=True)
class Rejected:
    """For a ClOrdID that is in use, `order` is the untouched first order."""

    order: OrderState
    reason: Reason


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Filled:
    order: OrderState
    quantity: int
    price: int
    liquidity: Liquidity
    # For the whole fill; negative is a rebate.
    fee: int
    # The away market that filled a routed order.
    venue: str | None = None

    def __init__(
        self,
        order: OrderState,
        quantity: int,
        price: int,
        liquidity: Liquidity,
        fee: int,
        venue: str | None = None,
    ) -> None:
        self.order, self.quantity, self.price, self.liquidity = order, quantity, price, liquidity
        self.fee, self.venue = fee, venue


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Cancelled:
    """It has a reason if the exchange cancelled it, and the former ClOrdID if its owner did."""

    order: OrderState
    reason: Reason | None
    orig_cl_ord_id: str | None = None

    def __init__(
        self, order: OrderState, reason: Reason | None, orig_cl_ord_id: str | None = None
    ) -> None:
        self.order, self.reason, self.orig_cl_ord_id = order, reason, orig_cl_ord_id


@dataclass(slots=True)
class Expired:
    order: OrderState
    reason: Reason


@dataclass(slots=True)
class Replaced:
    order: OrderState
    orig_cl_ord_id: str


@dataclass(slots=True)
class Reduced:
    """The exchange lowered the order's quantity."""

    order: OrderState
    reason: Reason


@dataclass(slots=True)
class Repriced:
    """The order's ranked or displayed price changed."""

    order: OrderState
    reason: Reason


@dataclass(slots=True)
class Delayed:
    """The order waits, off the book. Its owner gets no report of this."""

    order: OrderState
    reason: Reason


@dataclass(slots=True)
class Deferred:
    """The request that `order.pending` names has been received, and waits."""

    order: OrderState


@dataclass(slots=True)
class Amended:
    """A fill was corrected to this quantity and price, or busted and had them."""

    order: OrderState
    # The fill's report, or its last correction's.
    exec_id: int
    quantity: int
    price: int
    busted: bool
    reason: Reason


@dataclass(slots=True)
class CancelRefused:
    """A cancel or replace was refused. `order` is None when there is no such order."""

    owner: str
    cl_ord_id: str
    orig_cl_ord_id: str
    replace: bool
    order: OrderState | None
    reason: Reason


@dataclass(slots=True)
class MassCancelled:
    """It comes before the cancels that it counts."""

    owner: str
    id: int
    count: int


@dataclass(slots=True)
class QuotesAnswered:
    """For each quote in turn, why it was rejected, or None. It comes before their fills."""

    owner: str
    quote_id: str
    rejections: tuple[Reason | None, ...]


@mypyc_attr(acyclic=True)
@dataclass(slots=True)
class Traded:
    """A print on this exchange."""

    trade: Trade

    def __init__(self, trade: Trade) -> None:
        self.trade = trade


@dataclass(slots=True)
class StatusChanged:
    """An instrument's phase changed, or what it is waiting for."""

    time: int
    symbol: str
    phase: Phase
    waiting_for: Reason | None


@dataclass(slots=True)
class ImbalanceChanged:
    """An auction wants contra interest; or, with None, no longer does."""

    time: int
    symbol: str
    imbalance: Imbalance | None


@dataclass(slots=True)
class QuotesPurged:
    """A risk limit was reached. It comes before the cancels."""

    owner: str
    underlying: str
    reason: Reason


@dataclass(slots=True)
class CommandRefused:
    """An operator's command was refused, and changed nothing."""

    reason: Reason


_Reports = Accepted | Rejected | Filled | Cancelled | Expired | Replaced | Reduced | Repriced
_Answers = CancelRefused | MassCancelled | QuotesAnswered | CommandRefused
_Notices = Traded | StatusChanged | ImbalanceChanged | QuotesPurged
Event = _Reports | Delayed | Deferred | Amended | _Answers | _Notices
