"""What the page's views have in common."""

from typing import Any

from fixgw._fix.text import legible
from fixgw_core import Reason

View = dict[str, Any]

_LONGEST = 400


def text(value: str | Reason | None) -> str | None:
    """A client can make a field a megabyte long, and a view is sent twice a second."""
    if value is None:
        return None
    whole = str(value)
    return legible(whole if len(whole) <= _LONGEST else whole[:_LONGEST] + "...")
