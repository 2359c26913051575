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


def most_telling(problems: list[tuple[Place, str]], most: int) -> list[tuple[Place, str]]:
    """In their order. One problem that is repeated does not crowd out another."""
    firsts: dict[tuple[object, ...], int] = {}
    for index, (place, sentence) in enumerate(problems):
        firsts.setdefault((sentence, *(part for part in place if isinstance(part, str))), index)
    chosen = list(dict.fromkeys([*firsts.values(), *range(min(most, len(problems)))]))[:most]
    return [problems[index] for index in sorted(chosen)]


class Lines:
    """Finds the line that comes closest to a place. tomllib keeps no positions."""

    def __init__(self, text: str) -> None:
        # The line of each heading and key, and the first line under each table.
        self._exact: dict[tuple[str | int, ...], int] = {}
        self._under: dict[tuple[str | int, ...], int] = {}
        table: tuple[str | int, ...] = ()
        counts: dict[tuple[str | int, ...], int] = {}
        for number, line in enumerate(text.split("\n"), 1):
            if heading := _HEADING.match(line):
                table = tuple(map(folded, heading[2].split(".")))
                if heading[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    table += (counts[table],)
                here = table
            elif key := _KEY.match(line):
                here = (*table, *map(folded, key[1].split(".")))
            else:
                continue
            self._exact.setdefault(here, number)
            for length in range(1, len(here) + 1):
                self._under.setdefault(here[:length], number)

    def of(self, place: Place) -> int | None:
        parts = tuple(folded(part) if isinstance(part, str) else part for part in place)
        above = (self._exact.get(parts[:length]) for length in range(len(parts), 0, -1))
        return self._under.get(parts) or next(filter(None, above), None)
