"""Turns a validation error into the place that it concerns and a plain sentence."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ._values import folded

Place = Sequence[str | int]

_SENTENCES = {
    "missing": "it is required",
    "model_type": "it should be a table",
    "model_attributes_type": "it should be a table",
    "tuple_type": "it should be a list of tables, each headed by double brackets",
    "string_type": "it should be text, in quotes",
    "int_type": "it should be a whole number, with no quotes",
    "path_type": "it should be a file's name, in quotes",
    "bool_parsing": "it should be true or false",
    "bool_type": "it should be true or false",
}
_HEADING = re.compile(r"\s*(\[\[?)\s*([^\]]+?)\s*\]")
_KEY = re.compile(r"""\s*["']?([^"'=#\s]+)["']?\s*=""")


def describe(error: Mapping[str, Any]) -> tuple[Place, str]:
    """It never quotes the input itself, which could be a password."""
    context = error.get("ctx", {})
    place = (*error["loc"], *context.get("place", ()))
    sentence = _SENTENCES.get(error["type"]) or str(context.get("error", error["msg"]))
    return place, sentence.replace("Input should", "it should")


def dotted(place: Place) -> str:
    """Lists count from 1, as people do."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    return "".join(parts).removeprefix(".")


def line_of(text: str, place: Place) -> int | None:
    """The line that comes closest to a place. tomllib keeps no positions."""
    table: tuple[str | int, ...] = ()
    counts: dict[str, int] = {}
    best, closest = None, 0
    place = [folded(part) if isinstance(part, str) else part for part in place]
    for number, line in enumerate(text.splitlines(), 1):
        if heading := _HEADING.match(line):
            name = heading[2].lower()
            table = tuple(map(folded, name.split(".")))
            if heading[1] == "[[":
                counts[name] = counts.get(name, -1) + 1
                table += (counts[name],)
            here = table
        elif key := _KEY.match(line):
            here = (*table, *map(folded, key[1].split(".")))
        else:
            continue
        shared = min(len(here), len(place))
        if shared > closest and here[:shared] == tuple(place[:shared]):
            best, closest = number, shared
    return best
