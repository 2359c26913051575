"""Reads a rulebook's parameters by the types and units that the rulebook declares."""

from typing import Any, Literal, get_args, get_origin, get_type_hints

from fixgw_core.internal import Count, Dollars, DollarsByPrice, Percent, Seconds, Value, dollars

from ._values import above_zero, choice, duration, money, suggestion


def read_parameter(parameters: type, key: str, value: Any) -> Value:
    hints = get_type_hints(parameters, include_extras=True)
    if key not in hints:
        raise ValueError(f"unknown key; {suggestion(key, hints)}")
    hint = hints[key]
    if get_origin(hint) is Literal:
        return choice(value, get_args(hint))
    if hint is bool:
        if not isinstance(value, bool):
            raise ValueError("it should be true or false")
        return value
    match get_args(hint)[1]:
        case Dollars(least):
            return _amount(value, least)
        case DollarsByPrice():
            return _by_price(value) if isinstance(value, dict) else _amount(value, 0)
        case Seconds(least, most):
            return duration(value, least, most)
        case Percent(zero_is_off):
            return _amount(value, 0) if zero_is_off else above_zero(value)
        case Count(most):
            if str(value).isdecimal() and len(str(value)) < 20 and int(value) <= most:
                return int(value)
            raise ValueError(f"{value} is not a whole number from 0 to {most:,}")
        case unit:
            raise TypeError(f"{key} has the unknown unit {unit}")


def _amount(value: Any, least: int | None) -> int:
    amount = money(value)
    if least is not None and amount < least:
        raise ValueError(f"{value} is below {dollars(least)}")
    return amount


def _by_price(table: dict[str, Any]) -> list[list[int]]:
    example = 'write quoted prices from "0" up, such as { "0" = "0.10", "5.00" = "0.25" }'
    if any(isinstance(amount, dict) for amount in table.values()):
        raise ValueError(f"TOML splits a bare key at its point; {example}")
    rows = sorted([_amount(price, 0), _amount(amount, 0)] for price, amount in table.items())
    if not rows or rows[0][0] or len({price for price, _ in rows}) < len(rows):
        raise ValueError(f"the table needs one amount for every price; {example}")
    return rows
