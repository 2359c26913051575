"""Prices, durations, times and choices, as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from functools import lru_cache
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from fixgw_core.internal import NEW_YORK, SECOND, parse_price

_YEARS = range(1971, 2200)


def folded(name: object) -> str:
    """A key or a choice, without what people vary: case, and spaces or hyphens for underscores."""
    return _folded(str(name))


@lru_cache(maxsize=256)
def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def suggestion(word: str, known: Iterable[str]) -> str:
    return _suggestion(word, tuple(known))


# One slip may be repeated in every row of a long list.
@lru_cache(maxsize=64)
def _suggestion(word: str, names: tuple[str, ...]) -> str:
    if near := get_close_matches(word.lower(), names, n=1, cutoff=0.6):
        return f"did you mean '{near[0]}'?"
    return "choose from " + ", ".join(names) if names else "there is none to choose from"


def is_slip(word: str, name: str) -> bool:
    """Whether a word is a name, or nearly. It is strict enough for a refusal to rest on.

    Two neighbours may be swapped. A name of four letters or more may also have one letter added,
    dropped or changed, and one of eight may have two.
    """
    word, name = (folded(text).replace("_", "") for text in (word, name))
    if len(name) < 4:
        return sorted(word) == sorted(name) and _is_within(word, name, 1)
    return _is_within(word, name, 1 if len(name) < 8 else 2)


def _is_within(word: str, name: str, edits: int) -> bool:
    if abs(len(word) - len(name)) > edits:
        return False
    while word and word[0] == name[:1]:
        word, name = word[1:], name[1:]
    if word == name or not edits:
        return word == name
    rests = [(word[1:], name), (word, name[1:]), (word[1:], name[1:])]
    if word[:2] == name[:2][::-1]:
        rests.append((word[2:], name[2:]))
    return any(_is_within(*rest, edits - 1) for rest in rests)


def choice(value: Any, known: Iterable[str], what: str = "choice") -> str:
    names = tuple(known)
    found = _position(str(value), names, what)
    if isinstance(found, str):
        raise ValueError(found)
    return names[found]


# A long list makes the same few choices, or the same slip, in every row.
@lru_cache(maxsize=256)
def _position(word: str, names: tuple[str, ...], what: str) -> int | str:
    for position, name in enumerate(names):
        if folded(name) == folded(word):
            return position
    hint = suggestion(word.strip(), names)
    also = "" if hint.startswith("choose") else f" The choices are {', '.join(names)}"
    return f"'{word}' is not a {what}; {hint}{also}"


def one_of(known: Iterable[str], what: str = "choice") -> BeforeValidator:
    return BeforeValidator(lambda value: choice(value, known, what))


def money(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError('it should be a number, such as "10.50"')
    text = value.strip() if isinstance(value, str) else _plain(Decimal(str(value)))
    try:
        return parse_price(text)
    except ValueError as error:
        mend = "; write a decimal point, and no commas" if "," in text else ""
        raise ValueError(f"{text or 'an empty text'} {error}{mend}") from None


def _plain(number: Decimal) -> str:
    return f"{number:f}" if number.is_finite() and abs(number.adjusted()) < 30 else str(number)


def above_zero(value: Any) -> int:
    price = money(value)
    if price <= 0:
        raise ValueError(f"{value} is not above zero")
    return price


def duration(value: Any, least: float, most: float) -> int:
    """Seconds as nanoseconds."""
    try:
        seconds = Decimal(str(value).strip())
        if Decimal(str(least)) <= seconds <= Decimal(str(most)):
            return round(seconds * SECOND)
    except InvalidOperation:
        mend = "; write a decimal point, and no commas" if "," in str(value) else ""
        raise ValueError(f"'{value}' is not a number of seconds{mend}") from None
    raise ValueError(f"{value} is not between {least} and {most:,} seconds")


def moment(value: Any) -> datetime | time:
    """A date and time, or a time of day. With no zone it is New York's."""
    if isinstance(value, str):
        value = _parse_moment(value.strip())
    if isinstance(value, time) and value.tzinfo is None:
        return value
    if isinstance(value, datetime):
        if value.year not in _YEARS:
            raise ValueError(f"the year {value.year} is not between {_YEARS[0]} and {_YEARS[-1]}")
        return value if value.tzinfo else value.replace(tzinfo=NEW_YORK)
    if isinstance(value, date):
        raise ValueError(f"{value} has no time of day; write {value}T08:00:00")
    raise ValueError(f"'{value}' is not a time such as 09:30:00 or 2027-01-04T09:30:00")


def _parse_moment(text: str) -> object:
    padded = re.sub(r"(^|[ tT])([0-9]:)", r"\g<1>0\2", " ".join(text.upper().split()), count=1)
    for kind in (time,) if padded[2:3] == ":" else (date, datetime):
        try:
            return kind.fromisoformat(padded)
        except ValueError:
            continue
    return text


_DECIMAL_TEXT = WithJsonSchema({"type": "string", "examples": ["10.50"]})

Price = Annotated[int, BeforeValidator(above_zero), _DECIMAL_TEXT]
Moment = Annotated[
    datetime | time,
    BeforeValidator(moment),
    WithJsonSchema({"type": "string", "examples": ["09:30:00", "2027-01-04T09:30:00"]}),
]
