"""Header fields that say who, behind a session, a message is from and for."""

from .message import Fields, has_any
from .text import SOH

_MIRROR = {"50": "57", "57": "50", "115": "128", "128": "115", "116": "129", "129": "116"} | {
    "142": "143",
    "143": "142",
}
ROUTE_TAGS = tuple(_MIRROR)


def reply_route(fields: Fields) -> str:
    if not has_any(fields, ROUTE_TAGS):
        return ""
    return "".join(f"{ours}={fields[tag]}{SOH}" for tag, ours in _MIRROR.items() if fields.get(tag))
