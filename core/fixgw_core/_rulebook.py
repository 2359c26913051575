"""A rulebook is a choice of policies. This file says what each policy is asked, and when."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from ._calendar import HOUR, MINUTE
from ._instruments import HaltKind
from ._terms import Role

if TYPE_CHECKING:
    from ._book import Level
    from ._market import Market
    from ._orders import Order
    from ._reasons import Reason
    from .commands import CrossKind


@dataclass(frozen=True, slots=True)
class Hours:
    """Times of day in New York."""

    queue: int = 8 * HOUR
    bell: int = 9 * HOUR + 30 * MINUTE
    close: int = 16 * HOUR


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


class Opening(Protocol):
    """Each method leaves an uncrossed book with no market orders, unless it gives a reason."""

    def attempt(self, market: Market) -> Reason | None:
        """Runs the opening, or says what it is waiting for.

        It is asked after the bell, whenever a queuing instrument is touched and at its REVIEW
        timer. Its state belongs in the instrument's notes.
        """

    def force(self, market: Market, price: int | None) -> None:
        """The operator opens, skipping triggers and width checks."""


class Crosses(Protocol):
    def refusal(self, market: Market, kind: CrossKind) -> Reason | None:
        """Why the cross is rejected before it is acknowledged."""

    def execute(self, market: Market, kind: CrossKind, first: Order, second: Order) -> None:
        """Trades or cancels both acknowledged sides."""


if TYPE_CHECKING:
    # The next round of shares at one price, for a taker with this much left. Asked until the
    # taker or the level is used up.
    Allocation = Callable[[Level, int], Sequence[tuple[Order, int]]]
    # Why a post-only order may not take liquidity at this price, or None if it may.
    PostOnly = Callable[[Market, Order, int], Reason | None]
    Closing = Callable[[Market], None]


@dataclass(frozen=True, slots=True)
class Rulebook:
    # None is always open.
    hours: Hours | None
    opening: Opening
    closing: Closing
    allocation: Allocation
    post_only: PostOnly
    crosses: Crosses
    halts: Halts = Halts()
    quoters: frozenset[Role] = frozenset(Role)
    fees: Fees = Fees()
