"""Reads a request's values."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Final, TypeVar

from fixgw._fix.message import Fault, Fields, Malformed
from fixgw_core import Code, Reason
from fixgw_core.internal import because, parse_price

from ..requests import InstrumentRequest

T = TypeVar("T")

_DECIMAL: Final = re.compile(r"(-?)(?=\.?[0-9])0*([0-9]*)(?:\.([0-9]*))?")

_parse_price: Final = lru_cache(maxsize=8192)(parse_price)
_LONGEST_CACHED: Final = 20


class Unacceptable(Exception):
    """The value is well-formed FIX, so the request is refused and the message is not rejected."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


def unsupported(template: str, **facts: object) -> Unacceptable:
    return Unacceptable(because(Code.UNSUPPORTED, template, rule=None, **facts))


@contextmanager
def noting_problem(request: InstrumentRequest) -> Iterator[None]:
    try:
        yield
    except Unacceptable as error:
        request.problem = error.reason
    except Malformed as malformed:
        request.problem = malformed


def is_decimal(text: str) -> bool:
    return _DECIMAL.fullmatch(text) is not None


def price(fields: Fields, tag: str, name: str) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    try:
        return _parse_price(text) if len(text) <= _LONGEST_CACHED else parse_price(text)
    except ValueError as error:
        if not is_decimal(text):
            raise Malformed(Fault.BAD_FORMAT, tag, text) from None
        code = Code.OFF_TICK if "places" in str(error) else Code.BAD_PRICE
        raise Unacceptable(because(code, f"the {name} {{price}} {error}", price=text)) from None


def quantity(fields: Fields, tag: str, name: str) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    if len(text) < 10 and text.isascii() and text.isdigit():
        return int(text)
    found = _DECIMAL.fullmatch(text)
    if found is None:
        raise Malformed(Fault.BAD_FORMAT, tag, text)
    sign, whole, fraction = found.groups("")
    if fraction.strip("0"):
        template = f"the {name} {{quantity}} is not a whole number"
    elif len(whole) > 18:
        template = f"the {name} {{quantity}} is too large"
    else:
        return int(sign + (whole or "0"))
    raise Unacceptable(because(Code.BAD_QUANTITY, template, quantity=text))


def number(fields: Fields, tag: str) -> str | None:
    """An int field's value without leading zeros, for looking up."""
    text = fields.get(tag)
    return text and (text.lstrip("0") or "0")


def choice(text: str, name: str, choices: Mapping[str, T]) -> T:
    try:
        return choices[text]
    except KeyError:
        template = "{field}={value} is not supported; use one of {choices}"
        raise unsupported(template, field=name, value=text, choices=" ".join(choices)) from None


def required(fields: Fields, tag: str) -> str:
    if tag not in fields:
        raise Malformed(Fault.MISSING_TAG, tag)
    return fields[tag]
