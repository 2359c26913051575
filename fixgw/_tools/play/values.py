"""Readers of a step's values. Each takes a node, and raises ValueError with the remedy."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import TypeVar

from yaml import Node

from fixgw.testing._vocabulary import NUMBER, fold, nearest, not_a_number, version_of
from fixgw_config._values import moment, money

from .document import blaming, is_null, scalar

T = TypeVar("T")
Reader = Callable[[Node], object]

FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

_LONGEST_SECONDS = 366 * 86_400


def read(reader: Callable[[Node], T], node: Node, name: str) -> T:
    with blaming(node, f"{name}: "):
        return reader(node)


def text(node: Node) -> str:
    if not (value := scalar(node).strip()):
        raise ValueError("it has no value")
    return value


def comp_id(node: Node) -> str:
    if not (name := text(node)).isprintable() or len(name) > 64:
        raise ValueError("a client's name is its CompID: up to 64 printable characters")
    return name


def flag(node: Node) -> bool:
    if (word := text(node).lower()) not in FLAGS:
        raise ValueError(f"'{text(node)}' is not true or false")
    return FLAGS[word]


def whole(node: Node) -> int:
    if not re.fullmatch(r"[0-9]{1,18}(\.00?)?", value := text(node)):
        remedy = "; write it without commas" if "," in value else ""
        raise ValueError(f"'{value}' is not a whole number{remedy}")
    return int(Decimal(value))


def number(node: Node) -> Decimal:
    if not NUMBER.fullmatch(value := text(node)):
        raise ValueError(not_a_number(value))
    return Decimal(value)


def seconds(node: Node) -> Decimal:
    if not 0 <= (value := number(node)) <= _LONGEST_SECONDS:
        raise ValueError(f"{value} is not a number of seconds from 0 to a year")
    return value


def price(node: Node) -> Decimal:
    value = number(node)
    money(value)
    return value


def time(node: Node) -> str:
    moment(value := text(node))
    return value


def fix_version(node: Node) -> str:
    if "," in (value := text(node)):
        raise ValueError(f"'{value}' is not a FIX version; write a point, or a list in brackets")
    return version_of(value).name


def code(node: Node) -> str:
    return text(node).upper()


def choice(known: Iterable[str]) -> Callable[[Node], str]:
    names = {fold(name): str(name) for name in known}

    def reader(node: Node) -> str:
        if (word := fold(text(node))) not in names:
            raise ValueError(f"'{text(node)}' is not a choice; {nearest(word, names.values())}")
        return names[word]

    return reader


def or_none(reader: Reader) -> Reader:
    return lambda node: None if is_null(node) or text(node).lower() == "none" else reader(node)
