"""The hooks by which a rulebook takes part in continuous trading."""

from collections.abc import Collection
from typing import Generic, TypeVar

from .._model.order import Order
from .._model.order_terms import Terms
from .._model.reasons import Reason

# Always `Market`. A market holds its policies, so naming it here would make an import cycle.
M = TypeVar("M", contravariant=True)


class Handler(Generic[M]):
    """Each hook does nothing until a policy overrides it.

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
