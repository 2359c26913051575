"""The names of fields and values, for people. They come from QuickFIX's dictionaries."""

import re
from dataclasses import dataclass, field
from functools import cache

from .stock import path_of
from .versions import FIX44, VERSIONS, Version

# The files are regular, and parsing the largest as XML takes ten times as long.
_NODE = re.compile(r"<(field number|value enum|message )([^>]*)>")
_ATTRIBUTE = re.compile(r"""(\w*)=(?:'([^']*)'|"([^"]*)")""")

_VENUE_FIELDS = {
    "204": (
        "CustomerOrFirm",
        {"2": "BROKER_DEALER", "4": "MARKET_MAKER", "5": "AWAY_MARKET_MAKER", "8": "PROFESSIONAL"},
    ),
    "7928": (
        "PreventMatch",
        {"N": "CANCEL_NEWEST", "O": "CANCEL_OLDEST", "B": "CANCEL_BOTH", "D": "DECREMENT"},
    ),
    "9303": (
        "RoutingInst",
        {"B": "BOOK_ONLY", "N": "DO_NOT_ROUTE", "P": "POST_ONLY", "R": "ROUTABLE", "C": "WAIT"},
    ),
    "9416": ("ExtendedExecInst", {"A": "AFTER_AUCTION", "N": "NONE"}),
    "9479": ("DisplayIndicator", {"S": "SLIDE_ONCE", "M": "SLIDE_CONTINUOUSLY", "R": "CANCEL"}),
    "9690": ("RankedPrice", {}),
    "9691": ("DisplayedPrice", {}),
    "9730": ("LiquidityIndicator", {"A": "ADDED", "R": "REMOVED", "X": "ROUTED", "C": "AUCTION"}),
}


@dataclass(slots=True)
class Named:
    name: str
    type: str
    # Each value's name. MsgType's are the messages' own, such as NewOrderSingle.
    values: dict[str, str] = field(default_factory=dict)


@cache
def names(version: Version) -> dict[str, Named]:
    """Every field, by tag."""
    merged: dict[str, Named] = {}
    venue = {tag: Named(name, "STRING", values) for tag, (name, values) in _VENUE_FIELDS.items()}
    # A version's own names come first, and the others' fill in for what it lacks.
    others = dict.fromkeys([version, FIX44, *reversed(VERSIONS)])
    files = [file for other in others for file in reversed(other.dictionaries)]
    for source in (*map(_read, files), venue):
        for tag, named in source.items():
            known = merged.setdefault(tag, Named(named.name, named.type))
            known.values = named.values | known.values
    return merged


def names_for(begin_string: str) -> dict[str, Named]:
    """A version that we do not serve is read as the nearest that we do."""
    return names(next((v for v in VERSIONS if begin_string <= v.begin_string), VERSIONS[-1]))


@cache
def _read(file: str) -> dict[str, Named]:
    fields: dict[str, Named] = {}
    messages: dict[str, str] = {}
    values: dict[str, str] = {}
    for kind, rest in _NODE.findall(path_of(file).read_text("utf-8")):
        about = {name: single or double for name, single, double in _ATTRIBUTE.findall(rest)}
        if kind == "message ":
            messages[about["msgtype"]] = about["name"]
        elif kind == "value enum":
            values[about[""]] = about["description"]
        else:
            fields[about[""]] = Named(about["name"], about["type"], values := {})
    fields.setdefault("35", Named("MsgType", "STRING")).values = messages
    return fields
