"""Prices: integers of 1/10,000 dollar inside, decimal text outside."""

import re
from collections.abc import Iterable
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_000_000_000 * DOLLAR

_DECIMAL: Final = re.compile(r"(-?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)")

# Not `lru_cache`, which compiled code could call only through the interpreter.
_MOST_TEXTS: Final = 8_192
_texts: Final[dict[int, str]] = {}


def parse_price(text: str) -> int:
    """Reads decimal text by value. It never rounds: ValueError names what is wrong."""
    found = _DECIMAL.fullmatch(text)
    if found is None:
        raise ValueError("is not a decimal number such as 10.50")
    sign, whole, fraction = found.groups()
    whole, fraction = whole.lstrip("0"), fraction.rstrip("0")
    if len(fraction) > 4:
        raise ValueError("has more than four decimal places")
    if len(whole) > 9:
        raise ValueError(f"is not below the limit of {MAX_PRICE // DOLLAR:,}")
    price = int(whole + fraction.ljust(4, "0"))
    return -price if sign else price


def dollars(price: int) -> str:
    """Decimal text with two to four places."""
    if (text := _texts.get(price)) is None:
        if len(_texts) >= _MOST_TEXTS:
            _texts.clear()
        whole, fraction = abs(price) // DOLLAR, str(DOLLAR + abs(price) % DOLLAR)
        places = fraction[1:3] + fraction[3:].rstrip("0")
        text = _texts[price] = f"{'-' if price < 0 else ''}{whole}.{places}"
    return text


def dollars_or_none(price: int | None) -> str | None:
    return None if price is None else dollars(price)


def average_price(notional: int, quantity: int) -> str:
    """Notional over quantity, to ten places where it does not divide. A half rounds from zero."""
    if not quantity:
        return "0"
    if not notional % quantity:
        return dollars(notional // quantity)
    whole, fraction = divmod((abs(notional) * 2_000_000 + quantity) // (2 * quantity), 10**10)
    sign = "-" if notional < 0 and (whole or fraction) else ""
    return f"{sign}{whole}.{f'{fraction:010d}'.rstrip('0').ljust(2, '0')}"


def midpoint(low: int, high: int, step: int) -> int:
    """Halfway between two prices, rounded up to a multiple of `step`."""
    return -(-(low + high) // (2 * step)) * step


def nearest_tick(price: int, tick: int) -> int:
    return max((2 * price + tick) // (2 * tick), 1) * tick


def best_of(prices: Iterable[int | None], *, buys: bool) -> int | None:
    """The highest bid, or the lowest offer."""
    return (max if buys else min)(filter(None, prices), default=None)


def market_text(bid: int | None, ask: int | None) -> str:
    return " x ".join(dollars_or_none(price) or "none" for price in (bid, ask))
