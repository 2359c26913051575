"""The FIX number for each of our reasons, where a version has one."""

from fixgw._fix.versions import FIX42, FIX44, FIX50SP2, VERSIONS, Version
from fixgw_core import Code, Phase, Reason

_OTHER = 99

# By reason: the value, and the first version that has it.
_Table = dict[str, tuple[int, Version]]

_ORDER: _Table = {
    Code.UNKNOWN_SYMBOL: (1, FIX42),
    Code.MARKET_CLOSED: (2, FIX42),
    Code.OVER_LIMIT: (3, FIX42),
    Code.ALREADY_OPEN: (4, FIX42),
    Code.PAST_CUTOFF: (4, FIX42),
    Code.UNKNOWN_ORDER: (5, FIX42),
    Code.DUPLICATE_ORDER: (6, FIX42),
    Code.UNSUPPORTED: (11, FIX44),
    Code.BAD_QUANTITY: (13, FIX44),
    Code.OFF_TICK: (18, FIX50SP2),
}
_CANCEL: _Table = {
    Code.TOO_LATE: (0, FIX42),
    Code.UNKNOWN_ORDER: (1, FIX42),
    Code.ALREADY_PENDING: (3, FIX42),
    Code.DUPLICATE_ORDER: (6, FIX44),
    Code.OFF_TICK: (18, FIX50SP2),
}
_QUOTE: _Table = {
    Code.UNKNOWN_SYMBOL: (1, FIX42),
    Code.MARKET_CLOSED: (2, FIX42),
    Code.OVER_LIMIT: (3, FIX42),
    Code.UNKNOWN_ORDER: (5, FIX42),
    Code.BAD_QUOTE: (7, FIX42),
    Code.BAD_PRICE: (8, FIX42),
    Code.OFF_TICK: (8, FIX42),
    Code.NOT_MARKET_MAKER: (9, FIX42),
}
_AGE = {version: age for age, version in enumerate(VERSIONS)}


def _look_up(table: _Table, reason: Reason, version: Version) -> int | None:
    value, since = table.get(reason.code, (None, FIX50SP2))
    if value is not None and _AGE[version] >= _AGE[since]:
        return value
    return None if version is FIX42 else _OTHER


def order_reject(reason: Reason, version: Version) -> int:
    """OrdRejReason(103). FIX 4.2's "other" is 0, broker option."""
    return _look_up(_ORDER, reason, version) or 0


def cancel_reject(reason: Reason, version: Version) -> int:
    """CxlRejReason(102). FIX 4.2's "other" is 2, broker option."""
    value = _look_up(_CANCEL, reason, version)
    return 2 if value is None else value


def quote_reject(reason: Reason, version: Version) -> int | None:
    """QuoteRejectReason(300) and QuoteEntryRejectReason(368). FIX 4.2 has no "other"."""
    return _look_up(_QUOTE, reason, version)


def security_status(phase: Phase, version: Version) -> int:
    """SecurityTradingStatus(326)."""
    queuing = 14 if version is FIX42 else 21
    return {Phase.OPEN: 17, Phase.HALTED: 2, Phase.CLOSED: 18, Phase.QUEUING: queuing}[phase]


# TradSesStatus(340).
SESSION_STATUS = {Phase.HALTED: 1, Phase.OPEN: 2, Phase.CLOSED: 3, Phase.QUEUING: 4}
