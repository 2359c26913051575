"""What other FIX engines cannot take, with their own stock dictionaries and default settings.

A session's `engine` names a row. Its `Stock` then lacks whatever the engine's dictionary lacks, so
a dialect writes for an engine just as it does for a version. Only what we might send is listed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Gaps:
    """How an engine's dictionary falls short of QuickFIX's file of the same name."""

    # By MsgType, the tags that it lacks. Those under "*" it lacks in every message.
    tags: Mapping[str, frozenset[str]] = field(default_factory=dict)
    # By tag, the only values that it has.
    values: Mapping[str, frozenset[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Capacities:
    value_bytes: int
    message_fields: int
    message_bytes: int


@dataclass(frozen=True, eq=False)
class Engine:
    name: str
    # By the name of a dictionary.
    gaps: Mapping[str, Gaps] = field(default_factory=dict)
    # Otherwise it looks up a list such as `18=6 f` as one value, and finds none.
    takes_lists: bool = True
    capacities: Capacities | None = None


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _up_to(last: int) -> frozenset[str]:
    return frozenset(map(str, range(1, last + 1)))


# No engine is sent other values for these. QuickFIX/J and /n lack them, and a reply can do without.
SHARED_GAPS = {
    "FIX42": Gaps(values={"300": _up_to(9) - {"7"}}),
    "FIX44": Gaps(values={"368": _up_to(9)}),
}

_SUFFIXES = {"65": _words("CD WI")}
# QuickFIX's own file has the extension packs that came later.
_FIRST_SP2 = Gaps(
    tags={"W": _words("779"), "d": _words("560 779"), "h": _words("60"), "9": _words("453")},
    values={
        "22": frozenset("123456789ABCDEFGHIJKLM"),
        "447": frozenset("123456789ABCDEFGHI"),
        "452": _up_to(85),
        "528": frozenset("AGIPRW"),
        "529": frozenset("123456789ABCDEF"),
        "803": _up_to(33),
    },
)
_GO = {"FIX44": Gaps(tags={"*": _words("201")}, values=_SUFFIXES), "FIX50SP2": _FIRST_SP2}

QUICKFIX = Engine("quickfix")
ENGINES = {
    engine.name: engine
    for engine in (
        QUICKFIX,
        Engine("quickfixj", {"FIX50SP2": _FIRST_SP2}),
        Engine("quickfixn", {"FIX44": Gaps(values=_SUFFIXES), "FIX50SP2": _FIRST_SP2}),
        Engine("quickfixgo", _GO, takes_lists=False),
        Engine("philadelphia", capacities=Capacities(63, 64, 1024)),
    )
}
