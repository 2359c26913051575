"""The points at which a rulebook can step into an order's way through continuous trading."""

from collections.abc import Collection
from typing import Generic, TypeVar

from fixgw_core._model.order import Order
from fixgw_core._model.order_terms import Terms
from fixgw_core._model.reasons import Reason

# Always `Market`. A market holds its policies, so naming it here would make an import cycle.
M = TypeVar("M", contravariant=True)


class Handler(Generic[M]):
    """Each hook does nothing until a policy overrides it.

    A handler that keeps an order waiting gives it a `Part`, which is all of the handler's state.
    """

    def vet(self, market: M, owner: str, terms: Terms) -> Reason | None:
        """Why these terms are refused, in any phase."""
        return None

    def hides(self, market: M, order: Order) -> bool:
        """Whether a limit order stays off the book while it queues."""
        return False

    def sold(self, market: M, price: int) -> None:
        """There has been a sale, here or away."""

    def meet(self, market: M, order: Order) -> None:
        """The order has arrived: new, replaced, triggered, or at an opening."""

    def intercept(self, market: M, order: Order) -> None:
        """It is about to trade."""

    def lead(self, market: M, order: Order, reach: int | None) -> None:
        """It may trade here as far as `reach`. Whatever this leaves is matched as usual."""

    def delay_route(self, market: M, order: Order) -> None:
        """It is about to be routed."""

    def follow_up(self, market: M, order: Order) -> None:
        """It has traded all that it can, and is about to rest or be cancelled."""

    def rested(self, market: M, order: Order) -> None:
        """It has gone on the book."""

    def withdraw(self, market: M, sides: Collection[bool]) -> None:
        """The away prices for these sides have changed, and slid orders are about to follow."""

    def review(self, market: M) -> None:
        """They have; or something else has happened in the open market."""

    def time_up(self, market: M, order: Order) -> None:
        """The timer of an order's part has fired."""

    def interrupt(self, market: M) -> None:
        """Trading is about to stop. No order may keep a part."""
