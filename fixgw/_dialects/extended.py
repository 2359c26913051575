"""The standard dialect, with the tags in which US venues show price sliding and liquidity."""

from dataclasses import replace

from fixgw._fix.text import field
from fixgw_core import Liquidity
from fixgw_core.events import Filled, OrderState
from fixgw_core.internal import dollars, dollars_or_none

from .standard import STANDARD

_LIQUIDITY = {
    Liquidity.ADDED: "A",
    Liquidity.REMOVED: "R",
    Liquidity.ROUTED: "X",
    Liquidity.AUCTION: "C",
}


def _prices(order: OrderState) -> str:
    if order.ranked is None:
        return ""
    return field(9690, dollars(order.ranked)) + field(9691, dollars_or_none(order.displayed))


def _liquidity(fill: Filled) -> str:
    return field(9730, _LIQUIDITY[fill.liquidity])


EXTENDED = replace(STANDARD, name="extended", order_fields=_prices, fill_fields=_liquidity)
