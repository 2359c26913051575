"""Security definitions and lists. Asking never lists a symbol."""

from fixgw._dialects.standard import reports, values
from fixgw._dialects.standard.symbols import definition, instrument, security_type
from fixgw._fix.message import Fields
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field
from fixgw._fix.versions import FIX42, Version
from fixgw_core import Code, Exchange, Reason
from fixgw_core.internal import MarketView, because

from .engine import Request
from .event_log import log_refusal

_FRAGMENT = 100
# By the first letter of a CFICode(461).
_CATEGORIES = {"E": "CS", "O": "OPT"}


def send_definitions(exchange: Exchange, request: Request) -> None:
    """SecurityRequestType 3 is how FIX 4.2 asks for a list: one definition for each."""
    session, message = request.session, request.message
    fields, version = message.fields, session.version
    kind = values.number(fields, "321")
    found: list[MarketView] | Reason
    if kind in ("0", "1", "4"):
        found = _named(exchange, fields, version)
    elif kind in ("3", "8"):
        found = _matching(exchange, fields, version)
    else:
        template = "SecurityRequestType(321) is {value}; use 0 or 1 for a security, or 3 for all"
        found = because(Code.UNSUPPORTED, template, value=kind)

    def heading(position: int, total: int) -> str:
        ids = field(320, fields["320"]) + field(322, f"{fields['34']}-{position}")
        return reply_route(fields) + ids + field(393, total if version is FIX42 else None)

    if isinstance(found, Reason):
        log_refusal(request, found)
        named = instrument(fields, version).echo if "55" in fields else ""
        outcome = 5 if found.code == Code.UNSUPPORTED else 6
        session.send("d", heading(0, 0) + field(323, outcome) + named + field(58, found))
        return
    outcome = 4 if kind == "3" and version is FIX42 else 1
    for position, market in enumerate(found, 1):
        described = definition(market.instrument, version)
        session.send("d", f"{heading(position, len(found))}323={outcome}\x01{described}15=USD\x01")


def send_list(exchange: Exchange, request: Request) -> None:
    session, message = request.session, request.message
    fields, version = message.fields, session.version
    kind = values.number(fields, "559")
    found: list[MarketView] | Reason
    if version is FIX42:
        template = "FIX 4.2 has no SecurityList; send a SecurityDefinitionRequest (c) with 321=3"
        reason = because(Code.UNSUPPORTED_MESSAGE, template)
        log_refusal(request, reason)
        session.send("j", reports.business_reject(fields, 3, reason, fields["320"]))
        return
    if kind == "4":
        found = exchange.markets()
    elif kind in ("0", "1"):
        values.required(fields, "55" if kind == "0" else "461" if "461" in fields else "167")
        found = _matching(exchange, fields, version)
    else:
        template = "SecurityListRequestType(559) is {value}; use 0, 1 or 4"
        found = because(Code.UNSUPPORTED, template, value=kind)

    heading = reply_route(fields) + field(320, fields["320"]) + field(322, fields["34"])
    if isinstance(found, Reason) or not found:
        if isinstance(found, Reason):
            log_refusal(request, found)
        unsupported = isinstance(found, Reason) and found.code == Code.UNSUPPORTED
        session.send("y", f"{heading}560={1 if unsupported else 2}\x01393=0\x01893=Y\x01")
        return
    for start in range(0, len(found), _FRAGMENT):
        part = [definition(m.instrument, version) for m in found[start : start + _FRAGMENT]]
        last = "Y" if start + _FRAGMENT >= len(found) else "N"
        counts = f"560=0\x01393={len(found)}\x01893={last}\x01146={len(part)}\x01"
        session.send("y", heading + counts + "".join(part))


def _named(exchange: Exchange, fields: Fields, version: Version) -> list[MarketView] | Reason:
    values.required(fields, "55")
    named = instrument(fields, version)
    market = named.flaw or exchange.market(named.symbol)
    return market if isinstance(market, Reason) else [market]


def _matching(exchange: Exchange, fields: Fields, version: Version) -> list[MarketView] | Reason:
    """By Symbol, where an underlying stands for its series too, and by type or CFI category."""
    symbol = None if fields.get("55", "[N/A]") == "[N/A]" else instrument(fields, version).symbol
    wanted = fields.get("167")
    if wanted is None and "461" in fields:
        wanted = _CATEGORIES.get(fields["461"][0], "")
    markets = exchange.markets(symbol)
    found = [m for m in markets if wanted in (None, security_type(m.instrument))]
    return found or because(Code.UNKNOWN_SYMBOL, "no listed instrument matches")
