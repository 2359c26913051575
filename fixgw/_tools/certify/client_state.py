"""Compares the state that a client reports with the state that it should have."""

import json
from decimal import Decimal, InvalidOperation

from .driver import Json

STATUSES = ("new", "partially_filled", "filled", "cancelled", "rejected", "expired")
# While a request is pending, a client may say so in place of the order's status.
PENDING = ("pending", "pending_new", "pending_cancel", "pending_replace")

# A number, or a price as text; one of some words; or None for no price.
Wanted = int | str | tuple[str, ...] | None
State = dict[str, Wanted]

_SHOWN = 60


def number(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    try:
        found = Decimal(str(value))
    except InvalidOperation:
        return None
    return found if found.is_finite() else None


def differences(answer: Json, expected: State) -> list[str]:
    found = []
    for key, wanted in expected.items():
        if not _agrees(answer.get(key), wanted):
            given = json.dumps(answer[key])[:_SHOWN].strip('"') if key in answer else "missing"
            found.append(f"{key} is {given}, and should be {_shown(wanted)}")
    return found


def describe(expected: State) -> str:
    return ", ".join(f"{key} {_shown(wanted)}" for key, wanted in expected.items())


def _agrees(given: object, wanted: Wanted) -> bool:
    if wanted is None:
        return given in (None, "") or number(given) == 0
    if isinstance(wanted, tuple):
        return isinstance(given, str) and given.lower().replace("canceled", "cancelled") in wanted
    return number(given) == Decimal(wanted)


def _shown(wanted: Wanted) -> str:
    return "null" if wanted is None else wanted[0] if isinstance(wanted, tuple) else str(wanted)
