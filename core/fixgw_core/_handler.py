"""The points at which a rulebook can step into an order's way through continuous trading."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._market import Market
    from ._orders import Order


class Handler:
    """Each hook does nothing until a policy overrides it.

    A handler that keeps an order waiting gives it a `Part`, which is all of the handler's state.
    """

    def meet(self, market: Market, order: Order) -> None:
        """The order has arrived: new, replaced, triggered, or at an opening."""

    def intercept(self, market: Market, order: Order) -> None:
        """It is about to trade."""

    def lead(self, market: Market, order: Order, reach: int | None) -> None:
        """It may trade here as far as `reach`. Whatever this leaves is matched as usual."""

    def delay_route(self, market: Market, order: Order) -> None:
        """It is about to be routed."""

    def follow_up(self, market: Market, order: Order) -> None:
        """It has traded all that it can, and is about to rest or be cancelled."""

    def withdraw(self, market: Market, sides: Collection[bool]) -> None:
        """The away prices for these sides have changed, and slid orders are about to follow."""

    def review(self, market: Market) -> None:
        """They have; or something else has happened while an order has a part."""

    def time_up(self, market: Market, order: Order) -> None:
        """The timer of an order's part has fired."""

    def interrupt(self, market: Market) -> None:
        """Trading is about to stop. No order may keep a part."""
