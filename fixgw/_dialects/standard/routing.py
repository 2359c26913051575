"""Header fields that say who, behind a session, a message is from and for."""

from typing import Final

from fixgw._fix.message import Fields, has_any
from fixgw._fix.text import SOH

_PAIRS: Final = (("50", "57"), ("115", "128"), ("116", "129"), ("142", "143"), ("144", "145"))
# Each comes back in the other of its pair.
MIRROR: Final = {ours: theirs for pair in _PAIRS for ours, theirs in (pair, pair[::-1])}
ROUTE_TAGS: Final = tuple(MIRROR)


def reply_route(fields: Fields) -> str:
    if not has_any(fields, ROUTE_TAGS):
        return ""
    return "".join([f"{to}={fields[tag]}{SOH}" for tag, to in MIRROR.items() if fields.get(tag)])
