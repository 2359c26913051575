"""The records of instruments."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Final

from .prices import CENT
from .reasons import Reason

AWAY: Final = "AWAY"


class Kind(StrEnum):
    EQUITY = "equity"
    OPTION = "option"
    INDEX_OPTION = "index_option"


class Phase(StrEnum):
    CLOSED = "closed"
    QUEUING = "queuing"
    OPEN = "open"
    HALTED = "halted"


class HaltKind(StrEnum):
    REGULATORY = "regulatory"
    OTHER = "other"


class AuctionHold(StrEnum):
    """What must happen before a queuing instrument's rulebook may try to open it."""

    BELL = "bell"
    OPERATOR = "operator"
    # It is queuing for the closing auction, and will not open.
    CLOSE = "close"


@dataclass(slots=True)
class Listing:
    symbol: str
    rulebook: str = "generic"
    tick: int = CENT
    previous_close: int | None = None
    # None takes what the symbol implies.
    kind: Kind | None = None
    scheduled: bool = False


@dataclass(slots=True)
class AwayMarket:
    """Other venues' best quote in a symbol, and its last sale on any venue."""

    bid: int | None = None
    ask: int | None = None
    bid_size: int = 0
    ask_size: int = 0
    # Whose quote it is, for a routed fill to name.
    venue: str = AWAY
    quoted_at: int | None = None
    last: int | None = None
    traded_at: int | None = None

    @property
    def crossed(self) -> bool:
        return self.bid is not None and self.ask is not None and self.bid > self.ask


@dataclass(slots=True)
class Imbalance:
    """What an auction that is under way has to buy and to sell at its price."""

    price: int
    demand: int
    supply: int
    reason: Reason


@dataclass(slots=True)
class Instrument:
    listing: Listing
    kind: Kind
    # An equity is its own.
    underlying: str
    # Its place among the listings.
    number: int
    previous_close: int | None
    # Where the trading day has got to: closed, queuing or open. A halt lies over it.
    stage: Phase = Phase.CLOSED
    halt: HaltKind | None = None
    # Why the exchange itself halted it.
    halt_reason: Reason | None = None
    hold: AuctionHold | None = None
    # It is queuing because a halt was lifted.
    reopening: bool = False
    # When the underlying set off today's opening.
    triggered_at: int | None = None
    # As last announced.
    imbalance: Imbalance | None = None
    phase: Phase = Phase.CLOSED
    waiting_for: Reason | None = None
    # Today's last trade here, and today's last sale anywhere.
    last_trade: int | None = None
    last_quantity: int = 0
    last_time: int = 0
    last_sale: int | None = None
    # Policies' own, as JSON data. The notes are emptied whenever the stage changes.
    notes: dict[str, int] = field(default_factory=dict)
    venue_state: dict[str, Any] = field(default_factory=dict)
    # Its first use listed it.
    auto_listed: bool = False

    @property
    def bands(self) -> tuple[int, ...]:
        """The released name of one entry of the venue's state."""
        return tuple(self.venue_state.get("bands", ()))
