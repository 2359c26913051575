"""Shares a repeating group's entries among messages that the client's engine can hold."""

from fixgw._fix.engines import Engine
from fixgw._fix.text import SOH, encode

# Room for the header and trailer, as they are in a resend, and for the group's count.
_OTHER_FIELDS, _OTHER_BYTES = 14, 400


def fragments(
    entries: list[str], heading: str, engine: Engine, most: int | None = None
) -> list[list[str]]:
    """Each message repeats `heading`, and has at least one entry and at most `most`."""
    if engine.capacities:
        fields = engine.capacities.message_fields - _OTHER_FIELDS - heading.count(SOH)
        size = engine.capacities.message_bytes - _OTHER_BYTES - len(encode(heading))
        fit = [min(fields // entry.count(SOH), size // len(encode(entry))) for entry in entries]
        most = max(1, min([*fit, most or len(entries)]))
    if not (most and entries):
        return [entries]
    return [entries[start : start + most] for start in range(0, len(entries), most)]
