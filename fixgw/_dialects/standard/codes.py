"""The FIX value for each of our reasons. A version that lacks the value gets its own "other"."""

from fixgw._fix.stock import Stock
from fixgw_core import Code, Reason

_OTHER = "99"

_ORDER: dict[str, str] = {
    Code.UNKNOWN_SYMBOL: "1",
    Code.MARKET_CLOSED: "2",
    Code.OVER_LIMIT: "3",
    Code.ALREADY_OPEN: "4",
    Code.PAST_CUTOFF: "4",
    Code.UNKNOWN_ORDER: "5",
    Code.DUPLICATE_ORDER: "6",
    Code.UNSUPPORTED: "11",
    Code.BAD_QUANTITY: "13",
    Code.OFF_TICK: "18",
}
_CANCEL: dict[str, str] = {
    Code.TOO_LATE: "0",
    Code.UNKNOWN_ORDER: "1",
    Code.ALREADY_PENDING: "3",
    Code.DUPLICATE_ORDER: "6",
    Code.OFF_TICK: "18",
}
# In order of preference.
_QUOTE: dict[str, tuple[str, ...]] = {
    Code.UNKNOWN_SYMBOL: ("1",),
    Code.MARKET_CLOSED: ("2",),
    Code.OVER_LIMIT: ("3",),
    Code.UNKNOWN_ORDER: ("5",),
    Code.BAD_QUOTE: ("7", "8"),
    Code.BAD_PRICE: ("8",),
    Code.OFF_TICK: ("8",),
    Code.NOT_MARKET_MAKER: ("9",),
}
_BUSINESS: dict[str, str] = {
    Code.UNKNOWN_SYMBOL: "2",
    Code.UNSUPPORTED_MESSAGE: "3",
    Code.READ_ONLY: "6",
}


def reason_text(reason: Reason) -> str:
    """Text(58). The core knows no tags, so a remedy that names one is added here."""
    if reason.code == Code.AMBIGUOUS_ORDER:
        return f"{reason}; send OnBehalfOfCompID(115) or OrderID(37)"
    return str(reason)


def first_allowed(stock: Stock, tag: str, *values: str | None) -> str | None:
    return next((value for value in values if value and stock.allows(tag, value)), None)


def order_reject(reason: Reason, stock: Stock) -> str | None:
    """OrdRejReason(103). FIX 4.2's "other" is 0, broker option."""
    return first_allowed(stock, "103", _ORDER.get(reason.code), _OTHER, "0")


def cancel_reject(reason: Reason, stock: Stock) -> str | None:
    """CxlRejReason(102). FIX 4.2's "other" is 2, broker option."""
    return first_allowed(stock, "102", _CANCEL.get(reason.code), _OTHER, "2")


def quote_reject(reason: Reason, stock: Stock) -> str | None:
    """QuoteRejectReason(300). FIX 4.2 has no "other"."""
    return first_allowed(stock, "300", *_QUOTE.get(reason.code, ()), _OTHER)


def quote_entry_reject(reason: Reason, stock: Stock) -> str | None:
    """QuoteEntryRejectReason(368). A dictionary that lists no values for it means those of 300."""
    tag = "368" if stock.fields["368"].values else "300"
    return first_allowed(stock, tag, *_QUOTE.get(reason.code, ()), _OTHER)


def business_reject(reason: Reason, stock: Stock) -> str | None:
    """BusinessRejectReason(380)."""
    return first_allowed(stock, "380", _BUSINESS.get(reason.code), "0")
