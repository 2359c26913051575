"""Swaps buying for selling, and reflects every price about the centre."""

from dataclasses import fields, is_dataclass, replace

from fixgw_core import Side
from tests.core.properties.venues import CENTRE

_PRICES = {"price", "stop_price", "bid", "ask"}
# Fields that change places, in any record that has both.
_PAIRS = [("bid", "ask"), ("bid_size", "ask_size")]


def reflect(price):
    return price and 2 * CENTRE - price


def mirror(value, name=""):
    if is_dataclass(value):
        parts = {f.name: mirror(getattr(value, f.name), f.name) for f in fields(value)}
        for one, other in _PAIRS:
            if one in parts and other in parts:
                parts[one], parts[other] = parts[other], parts[one]
        return replace(value, **parts)
    if isinstance(value, tuple):
        return tuple(mirror(part) for part in value)
    if isinstance(value, Side):
        return Side.SELL if value is Side.BUY else Side.BUY
    if name == "buys" and value is not None:
        return not value
    return reflect(value) if name in _PRICES else value
