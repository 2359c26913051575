"""The records of instruments, and option symbols."""

import re
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, Final

from .prices import CENT
from .reasons import Reason

AWAY: Final = "AWAY"

_OSI: Final = re.compile(r"([A-Z0-9.]{1,6}) {0,5}([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_NEARLY_OSI: Final = re.compile(r"[A-Z0-9.]{1,6} *[0-9]{6}[CP][0-9]{6,10}", re.IGNORECASE)
_LONGEST_SYMBOL: Final = 32
# An OSI strike counts thousandths of a dollar.
_STRIKE_UNIT: Final = 10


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


@dataclass(frozen=True, slots=True)
class OptionSymbol:
    root: str
    expiry: date
    call: bool
    strike: int

    @classmethod
    def parse(cls, symbol: str) -> "OptionSymbol | None":
        """Reads an OSI symbol, with or without the padding after its root."""
        found = _OSI.fullmatch(symbol)
        if found is None:
            return None
        root, year, month, day, right, strike = found.groups()
        try:
            expiry = date(2000 + int(year), int(month), int(day))
        except ValueError:
            return None
        return cls(root, expiry, right == "C", int(strike) * _STRIKE_UNIT)

    def __str__(self) -> str:
        right = "C" if self.call else "P"
        return f"{self.root}{self.expiry:%y%m%d}{right}{self.strike // _STRIKE_UNIT:08d}"


def canonical(symbol: str) -> str:
    """The listed spelling: an OSI symbol loses its padding, even if its case is wrong."""
    padded = " " in symbol and OptionSymbol.parse(symbol.upper())
    return symbol.replace(" ", "") if padded else symbol


def symbol_fault(symbol: str) -> str | None:
    """Why a symbol cannot be listed."""
    if not (
        0 < len(symbol) <= _LONGEST_SYMBOL and symbol.isprintable() and symbol == symbol.strip()
    ):
        return "is not a symbol: use 1 to 32 printable characters"
    # As an equity it would wait for ever for an underlying of its own name.
    if _NEARLY_OSI.fullmatch(symbol) and not OptionSymbol.parse(symbol):
        return "is nearly an OSI symbol: write the root in capitals, YYMMDD, C or P, and 8 digits"
    return None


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
