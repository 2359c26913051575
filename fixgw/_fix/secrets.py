"""Keeps passwords out of whatever is shown of a client's bytes."""

import re

SECRET_TAGS = frozenset({"96", "554", "925", "1402", "1404"})

_HINT = re.compile(rb"(?:554|925|96|140[24])=")
# Whatever stands before the tag, since a confused client may use anything in place of SOH.
_SECRET = re.compile(
    rb"(?<![0-9])(?:0*(?:95|140[13])=0*([0-9]{1,9})\x01)?0*(?:554|925|96|140[24])="
)
_NEXT_FIELD = re.compile(rb"\x01[0-9]+=")


def masked(data: bytes) -> bytes:
    if not _HINT.search(data):
        return data
    parts, position = [], 0
    while found := _SECRET.search(data, position):
        parts += [data[position : found.end()], b"***"]
        # A data field can hold what looks like a field, and its stated length can be too short.
        following = _NEXT_FIELD.search(data, min(found.end() + int(found[1] or 0), len(data)))
        position = following.start() if following else len(data)
    return b"".join([*parts, data[position:]])
