"""Reads a rulebook's parameters by the types and units that the rulebook declares."""

from typing import Any, Literal, get_args, get_origin, get_type_hints

from fixgw_core.rulebooks import Dollars, Seconds

from ._values import choice, duration, money, suggestion


def read_parameter(parameters: type, key: str, value: Any) -> int | bool | str:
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
        case Dollars():
            return money(value)
        case Seconds(least, most):
            return duration(value, least, most)
        case unit:
            raise TypeError(f"{key} has the unknown unit {unit}")
