"""Checks a value against its dictionary field. QuickFIX does this only outside groups."""

import re
from collections.abc import Callable

from .message import Fault
from .stock import Field
from .text import parse_timestamp

DECIMAL_TYPES = ("PRICE", "PRICEOFFSET", "QTY", "AMT", "FLOAT", "PERCENTAGE")

_FORMATS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(DECIMAL_TYPES, re.compile(r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)").fullmatch),
    **dict.fromkeys(("INT", "SEQNUM", "LENGTH", "NUMINGROUP"), re.compile(r"-?[0-9]+").fullmatch),
    "CHAR": re.compile(r"[ -~]").fullmatch,
    "BOOLEAN": re.compile(r"[YN]").fullmatch,
    "UTCTIMESTAMP": parse_timestamp,
}


def fault_in(about: Field, value: str) -> Fault | None:
    if not value:
        return Fault.NO_VALUE
    check = _FORMATS.get(about.type)
    if check and check(value) is None:
        return Fault.BAD_FORMAT
    if about.values:
        choices = value.split(" ") if about.type.startswith("MULTIPLE") else [value]
        if not about.values.issuperset(choices):
            return Fault.BAD_VALUE
    return None
