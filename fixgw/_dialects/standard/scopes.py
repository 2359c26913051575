"""Which instruments and side a mass cancel, mass status request or quote cancel covers."""

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.versions import Version
from fixgw_core import Code, Exchange, Reason, Side
from fixgw_core.internal import because, canonical

from . import values
from .symbols import instrument, security_type
from .terms import SIDES

# None is every symbol.
Scope = tuple[str, ...] | None


def order_scope(
    exchange: Exchange, fields: Fields, version: Version, name: str, kind: str
) -> Scope | Reason:
    if kind == "1":
        return _one_series(exchange, fields, version)
    if kind == "2":
        return _underlying(exchange, fields)
    if kind == "7":
        return None
    template = "{field}={value} is not supported; use 1 (a security), 2 (an underlying) or 7 (all)"
    return because(Code.UNSUPPORTED, template, field=name, value=kind)


def quote_scope(exchange: Exchange, message: Message, version: Version) -> Scope | Reason:
    kind = values.number(message.fields, "298")
    if kind in ("4", "5"):
        return None
    symbols: list[str] = []
    for fields in _quote_entries(message):
        if kind == "1":
            found = _one_series(exchange, fields, version)
        elif kind == "2":
            wanted, markets = values.required(fields, "167"), exchange.markets()
            found = tuple(m.symbol for m in markets if security_type(m.instrument) == wanted)
        elif kind == "3":
            found = _underlying(exchange, fields)
        else:
            template = "QuoteCancelType(298)={value} is not supported; use 1 to 5"
            found = because(Code.UNSUPPORTED, template, value=kind)
        if isinstance(found, Reason):
            return found
        symbols += found
    return tuple(symbols)


def underlyings(message: Message) -> tuple[str, ...]:
    """Those that a quote cancel names as underlyings."""
    by_underlying = values.number(message.fields, "298") == "3"
    return tuple(map(_root, _quote_entries(message))) if by_underlying else ()


def _quote_entries(message: Message) -> list[Fields]:
    return [entry.fields for entry in message.groups.get("295", ())] or [message.fields]


def _root(fields: Fields) -> str:
    return canonical(fields.get("311") or fields.get("55") or values.required(fields, "311"))


def _one_series(exchange: Exchange, fields: Fields, version: Version) -> tuple[str, ...] | Reason:
    values.required(fields, "55")
    named = instrument(fields, version)
    market = named.flaw or exchange.market(named.symbol)
    return market if isinstance(market, Reason) else (named.symbol,)


def _underlying(exchange: Exchange, fields: Fields) -> tuple[str, ...] | Reason:
    symbol = _root(fields)
    if markets := exchange.markets(symbol):
        return tuple(market.symbol for market in markets)
    unknown = exchange.market(symbol)
    assert isinstance(unknown, Reason)
    return unknown


def side_scope(fields: Fields) -> bool | None:
    if "54" not in fields:
        return None
    if fields["54"] not in SIDES:
        raise Malformed(Fault.BAD_VALUE, "54")
    return SIDES[fields["54"]] is Side.BUY
