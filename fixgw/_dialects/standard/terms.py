"""An order's terms: read from a request, and repeated on each report."""

from dataclasses import replace
from datetime import date
from typing import Final

from fixgw._fix.message import Fields, has_any
from fixgw._fix.stock import Stock
from fixgw._fix.text import field, parse_timestamp, timestamp
from fixgw_core import (
    Capacity,
    Code,
    OrderType,
    Reason,
    Routing,
    SelfTrade,
    Side,
    Sliding,
    Terms,
    TimeInForce,
)
from fixgw_core.internal import PRICED, SECOND, STOPS, Hours, because, dollars, on_day, to_local

from ..requests import NamedInstrument
from . import values
from .echo import Written, pick, sender_of, shared
from .values import Unacceptable, choice, unsupported

SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}
_TYPES: Final = {
    "1": OrderType.MARKET,
    "2": OrderType.LIMIT,
    "3": OrderType.STOP,
    "4": OrderType.STOP_LIMIT,
    "5": OrderType.MARKET,
    "B": OrderType.LIMIT,
}
_ON_CLOSE: Final = {OrderType.MARKET: "5", OrderType.LIMIT: "B"}
_TIMES_IN_FORCE: Final = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "2": TimeInForce.OPENING,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "6": TimeInForce.GTD,
    "7": TimeInForce.CLOSE,
}
_ROUTINGS: Final = {
    "B": Routing.BOOK_ONLY,
    "N": Routing.BOOK_ONLY,
    "P": Routing.BOOK_ONLY,
    "R": Routing.ROUTABLE,
    "C": Routing.WAIT,
}
_SLIDINGS: Final = {"S": Sliding.ONCE, "M": Sliding.CONTINUOUS, "R": Sliding.CANCEL}
_SELF_TRADES: Final = {
    "N": SelfTrade.CANCEL_NEWEST,
    "O": SelfTrade.CANCEL_OLDEST,
    "B": SelfTrade.CANCEL_BOTH,
    "D": SelfTrade.DECREMENT,
}
_CAPACITIES: Final = {
    "0": Capacity.CUSTOMER,
    "1": Capacity.FIRM,
    "2": Capacity.BROKER_DEALER,
    "4": Capacity.MARKET_MAKER,
    "5": Capacity.AWAY_MARKET_MAKER,
    "8": Capacity.PROFESSIONAL,
}
_RULE_80A: Final = dict(zip("CFBMNU", _CAPACITIES.values(), strict=True))
# Not held, work, held, do not increase and do not reduce ask nothing of a matching engine.
_INSTRUCTIONS: Final = dict.fromkeys("6f125EF")

POST_ONLY_ROUTING: Final = ("9303", "P")
_HANDLING: Final = ("110", "111", "1138", "18", "9303", "9479", "204", "47", "7928", "1090", "9416")
# The year 10000, which a leap second can reach and no FIX timestamp can show.
_END_OF_TIME: Final = 253_402_300_800 * SECOND
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
_TYPE_CODES: Final = {kind: code for code, kind in reversed(_TYPES.items())}
_TIME_CODES: Final = {time_in_force: code for code, time_in_force in _TIMES_IN_FORCE.items()}


def read_terms(
    fields: Fields, named: NamedInstrument, capacity: Capacity, old: Terms | None = None
) -> tuple[Terms, Reason | None]:
    """A replace keeps whatever of the `old` terms' handling it does not mention."""
    echo = sender_of(fields, old.echo if old else ()) + named.echo
    try:
        if named.rejection:
            raise Unacceptable(named.rejection)
        terms = _terms(fields, named.symbol, capacity, old)
    except Unacceptable as error:
        numbers = [tag for tag in ("38", "44") if values.is_decimal(fields.get(tag, ""))]
        echo += pick(fields, ("54", *numbers))
        return Terms(named.symbol, SIDES.get(fields["54"], Side.BUY), 0, echo=echo), error.reason
    if fields["40"] in ("5", "B"):
        echo += (("40", fields["40"]),)
    if terms.post_only and _post_only_by_routing(fields, old):
        echo += (POST_ONLY_ROUTING,)
    if terms.expires is not None and _expires_by_date(fields, old):
        echo += (("432", f"{to_local(terms.expires):%Y%m%d}"),)
    terms.echo = shared(echo)
    return terms, None


def _terms(fields: Fields, symbol: str, capacity: Capacity, old: Terms | None) -> Terms:
    side = choice(fields["54"], "Side(54)", SIDES)
    order_type = choice(fields["40"], "OrdType(40)", _TYPES)
    # FIX has a price ignored where the type takes none, and many clients send 44=0 there.
    price = values.price(fields, "44", "price") if order_type in PRICED else None
    quantity = values.quantity(fields, "38", "quantity")
    if not quantity:
        template = "OrderQty(38) is {quantity}, and must be at least 1"
        raise Unacceptable(
            because(Code.BAD_QUANTITY, template, quantity=fields.get("38", "missing"))
        )
    time_in_force = _time_in_force(fields, old.time_in_force if old else TimeInForce.DAY)
    if old is None:
        terms = Terms(symbol, side, quantity, price, order_type, time_in_force, capacity)
    else:
        terms = replace(old, symbol=symbol, side=side, quantity=quantity, price=price)
        terms.type, terms.time_in_force = order_type, time_in_force
        terms.stop_price = terms.expires = None
        # A sweep vouches for the away market at one moment, so each request says it afresh.
        terms.sweep = False
        terms.minimum = old.minimum and min(old.minimum, quantity)
    if order_type in STOPS:
        terms.stop_price = values.price(fields, "99", "stop price")
    if time_in_force is TimeInForce.GTD:
        terms.expires = _expiry(fields, old.expires if old else None)
    if has_any(fields, _HANDLING):
        _read_handling(fields, terms)
    return terms


def _time_in_force(fields: Fields, unstated: TimeInForce) -> TimeInForce:
    stated = fields.get("59")
    if fields["40"] not in ("5", "B"):
        return unstated if stated is None else choice(stated, "TimeInForce(59)", _TIMES_IN_FORCE)
    if stated not in (None, "0", "7"):
        template = "an on-close OrdType(40) cannot have TimeInForce(59)={value}"
        raise unsupported(template, value=stated)
    return TimeInForce.CLOSE


def _expiry(fields: Fields, unstated: int | None) -> int | None:
    text = fields.get("126") or fields.get("432")
    if text is None:
        return unstated
    expires = parse_timestamp(text) if "126" in fields else _close_on(text)
    if expires is None or not 0 < expires < _END_OF_TIME:
        template = "the expiry {text} is not a real UTC time (126) or YYYYMMDD date (432)"
        raise Unacceptable(because(Code.BAD_EXPIRY, template, text=text))
    return expires


def _close_on(text: str) -> int | None:
    try:
        return on_day(date.fromisoformat(text), Hours().close) if text.isdigit() else None
    except ValueError:
        return None


def _read_handling(fields: Fields, terms: Terms) -> None:
    # As on the venues, a minimum or a displayed size of 0 is none at all.
    if "110" in fields:
        terms.minimum = values.quantity(fields, "110", "minimum quantity") or None
    if sizes := {
        values.quantity(fields, t, "displayed size") for t in ("111", "1138") if t in fields
    }:
        if len(sizes) > 1:
            raise unsupported("MaxFloor(111) and DisplayQty(1138) differ; send one of them")
        terms.display = sizes.pop() or None
    if "18" in fields or "9303" in fields:
        instructions = fields.get("18", "").split()
        for instruction in instructions:
            choice(instruction, "ExecInst(18)", _INSTRUCTIONS)
        # Post only is one setting with two spellings, so either tag restates it.
        terms.post_only = "6" in instructions or fields.get("9303") == "P"
        terms.sweep = "f" in instructions
    if "9303" in fields:
        terms.routing = choice(fields["9303"], "RoutingInst(9303)", _ROUTINGS)
    if "9479" in fields:
        terms.sliding = choice(fields["9479"], "DisplayIndicator(9479)", _SLIDINGS)
    if "7928" in fields:
        terms.self_trade = choice(fields["7928"], "PreventMatch(7928)", _SELF_TRADES)
    if "9416" in fields:
        terms.after_auction = choice(
            fields["9416"], "ExtendedExecInst(9416)", {"A": True, "N": False}
        )
    if capacity := values.number(fields, "204"):
        terms.capacity = choice(capacity, "CustomerOrFirm(204)", _CAPACITIES)
    elif "47" in fields:
        # Equity clients send Rule80A's own values, such as A and P, which leave the default.
        terms.capacity = _RULE_80A.get(fields["47"], terms.capacity)
    if "1090" in fields:
        terms.protection_ticks = ticks = values.quantity(fields, "1090", "price protection")
        if ticks and ticks < 0:
            template = "the price protection (1090) of {ticks} ticks is below zero"
            raise unsupported(template, ticks=ticks)


def _post_only_by_routing(fields: Fields, old: Terms | None) -> bool:
    if "9303" in fields or "18" in fields:
        return fields.get("9303") == "P"
    return old is not None and POST_ONLY_ROUTING in old.echo


def _expires_by_date(fields: Fields, old: Terms | None) -> bool:
    return "126" not in fields and "432" in (fields | dict(old.echo if old else ()))


def write_terms(terms: Terms, echo: Written, stock: Stock) -> str:
    """What every report repeats, in values that the version has."""
    kind, time_code = _TYPE_CODES[terms.type], _TIME_CODES[terms.time_in_force]
    if time_code == "7" and not stock.allows("59", "7"):
        kind, time_code = _ON_CLOSE.get(terms.type, kind), "0"
    elif echo.ord_type and stock.allows("40", echo.ord_type):
        kind = echo.ord_type
    text = f"54={SIDE_CODES[terms.side]}\x0140={kind}\x0159={time_code}\x01"
    if terms.stop_price is not None:
        text += field(99, dollars(terms.stop_price))
    if terms.expires is not None:
        text += echo.expire_date or field(126, timestamp(terms.expires))
    if terms.minimum or terms.display:
        text += field(110, terms.minimum) + field(111, terms.display)
    if terms.post_only or terms.sweep:
        codes = " ".join("6" * terms.post_only + "f" * terms.sweep)
        text += field(18, codes if stock.takes("18", codes) else "6" * terms.post_only)
    return text
