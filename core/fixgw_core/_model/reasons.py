"""Why the exchange did what it did. docs/reasons.md explains each code."""

from dataclasses import dataclass, field
from enum import StrEnum

_LONGEST_FACT = 80


class Code(StrEnum):
    """The public list of every venue's codes. Users match on them, so none is ever renamed."""

    # An order, quote or cross is rejected.
    UNKNOWN_SYMBOL = "UNKNOWN_SYMBOL"
    DUPLICATE_ORDER = "DUPLICATE_ORDER"
    BAD_QUANTITY = "BAD_QUANTITY"
    BAD_PRICE = "BAD_PRICE"
    OFF_TICK = "OFF_TICK"
    BAD_EXPIRY = "BAD_EXPIRY"
    UNSUPPORTED = "UNSUPPORTED"
    MARKET_CLOSED = "MARKET_CLOSED"
    HALTED = "HALTED"
    NOT_OPEN = "NOT_OPEN"
    ALREADY_OPEN = "ALREADY_OPEN"
    PAST_CUTOFF = "PAST_CUTOFF"
    BAD_QUOTE = "BAD_QUOTE"
    NOT_MARKET_MAKER = "NOT_MARKET_MAKER"
    BAD_CROSS = "BAD_CROSS"
    SERIES_BUSY = "SERIES_BUSY"
    FAULT = "FAULT"

    # A cancel, replace or status request is refused.
    UNKNOWN_ORDER = "UNKNOWN_ORDER"
    AMBIGUOUS_ORDER = "AMBIGUOUS_ORDER"
    TOO_LATE = "TOO_LATE"
    SUPERSEDED = "SUPERSEDED"
    BAD_REPLACE = "BAD_REPLACE"
    IN_AUCTION = "IN_AUCTION"
    ALREADY_PENDING = "ALREADY_PENDING"

    # The exchange ends or changes an order.
    IOC_REMAINDER = "IOC_REMAINDER"
    MARKET_REMAINDER = "MARKET_REMAINDER"
    FILL_OR_KILL = "FILL_OR_KILL"
    MIN_QUANTITY = "MIN_QUANTITY"
    POST_ONLY = "POST_ONLY"
    SELF_TRADE = "SELF_TRADE"
    AUCTION_REMAINDER = "AUCTION_REMAINDER"
    CROSS_OUTSIDE_NBBO = "CROSS_OUTSIDE_NBBO"
    NOT_CUSTOMERS = "NOT_CUSTOMERS"
    QCC_MINIMUM = "QCC_MINIMUM"
    CUSTOMER_AT_PRICE = "CUSTOMER_AT_PRICE"
    PRICE_PROTECTION = "PRICE_PROTECTION"
    RISK_LIMIT = "RISK_LIMIT"
    DMM_INTEREST = "DMM_INTEREST"
    MASS_CANCEL = "MASS_CANCEL"
    TRADE_THROUGH = "TRADE_THROUGH"
    WOULD_LOCK = "WOULD_LOCK"
    CONTINGENT_OPEN = "CONTINGENT_OPEN"
    DISCONNECTED = "DISCONNECTED"
    EXPIRED = "EXPIRED"
    HOUSE_CANCEL = "HOUSE_CANCEL"
    BUSTED = "BUSTED"
    CORRECTED = "CORRECTED"

    # An order is repriced, or waits.
    SLID = "SLID"
    UNSLID = "UNSLID"
    STOOD_GROUND = "STOOD_GROUND"
    STEPPED_BACK = "STEPPED_BACK"
    RETURNED = "RETURNED"
    REFRESH_PAUSE = "REFRESH_PAUSE"
    ROUTE_TIMER = "ROUTE_TIMER"
    PRICE_IMPROVEMENT = "PRICE_IMPROVEMENT"
    RELEASED = "RELEASED"
    SHORT_SALE = "SHORT_SALE"
    PRICE_BAND = "PRICE_BAND"

    # An instrument has not opened.
    AWAITING_BELL = "AWAITING_BELL"
    AWAITING_OPERATOR = "AWAITING_OPERATOR"
    AWAITING_UNDERLYING = "AWAITING_UNDERLYING"
    OPENING_DELAY = "OPENING_DELAY"
    NO_VALID_PRICE = "NO_VALID_PRICE"
    AWAITING_QUOTES = "AWAITING_QUOTES"
    COMPOSITE_TOO_WIDE = "COMPOSITE_TOO_WIDE"
    AWAY_CROSSED = "AWAY_CROSSED"
    NO_QUOTE_RANGE = "NO_QUOTE_RANGE"
    IMBALANCE = "IMBALANCE"
    CROSSED_MARKET = "CROSSED_MARKET"
    BEYOND_COLLAR = "BEYOND_COLLAR"
    AWAITING_DMM = "AWAITING_DMM"
    LIMIT_UP_LIMIT_DOWN = "LIMIT_UP_LIMIT_DOWN"
    INDICATIVE = "INDICATIVE"

    # An operator's command is refused.
    ALREADY_LISTED = "ALREADY_LISTED"
    BAD_LISTING = "BAD_LISTING"
    NOT_HALTED = "NOT_HALTED"
    BAD_TIME = "BAD_TIME"
    UNKNOWN_SESSION = "UNKNOWN_SESSION"
    UNKNOWN_TRADE = "UNKNOWN_TRADE"
    NOT_CONNECTED = "NOT_CONNECTED"
    GAP_OPEN = "GAP_OPEN"

    # The gateway refuses a message or a logon, or ends a session.
    INVALID_MESSAGE = "INVALID_MESSAGE"
    UNSUPPORTED_MESSAGE = "UNSUPPORTED_MESSAGE"
    DUPLICATE_REQUEST = "DUPLICATE_REQUEST"
    UNKNOWN_REQUEST = "UNKNOWN_REQUEST"
    GARBLED = "GARBLED"
    NOT_LOGON = "NOT_LOGON"
    WRONG_VERSION = "WRONG_VERSION"
    WRONG_COMP_ID = "WRONG_COMP_ID"
    WRONG_PASSWORD = "WRONG_PASSWORD"
    TLS_FAILED = "TLS_FAILED"
    READ_ONLY = "READ_ONLY"
    ALREADY_LOGGED_ON = "ALREADY_LOGGED_ON"
    CLOCK_SKEW = "CLOCK_SKEW"
    BAD_SEQUENCE = "BAD_SEQUENCE"
    TIMED_OUT = "TIMED_OUT"
    OVER_LIMIT = "OVER_LIMIT"
    SHUTDOWN = "SHUTDOWN"
    RESET = "RESET"
    INTERNAL_ERROR = "INTERNAL_ERROR"


@dataclass(slots=True)
class Reason:
    code: str
    explanation: str
    facts: dict[str, str] = field(default_factory=dict)
    rule: str | None = None

    def __str__(self) -> str:
        rule = f" ({self.rule})" if self.rule else ""
        return f"{self.code}: {self.explanation}{rule}"


def because(code: str, template: str, /, *, rule: str | None = None, **facts: object) -> Reason:
    """Clients' text goes in `facts`, never in the template."""
    texts = {name: _clipped(str(fact)) for name, fact in facts.items()}
    return Reason(code, template.format_map(texts), texts, rule)


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_FACT else text[:_LONGEST_FACT] + "..."


class Refused(Exception):
    """Raised before anything has changed, for a listing or an operator's command."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(str(reason))
        self.reason = reason


def refuse_if(reason: Reason | None) -> None:
    if reason:
        raise Refused(reason)
