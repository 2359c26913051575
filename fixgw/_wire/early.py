"""Messages that came beyond a sequence gap.

QuickFIX decides when each has its turn, but its own copy lacks what the reader took out.
"""

from fixgw_core._reasons import Code, Reason, because

from .._fix.message import Message
from . import limits


class Early(dict[int, Message]):
    def __init__(self) -> None:
        self._last = self._size = 0

    def keep(self, number: int, message: Message, expected: int) -> Reason | None:
        """Keeps a message if it is early. It gives a reason once there are too many."""
        if expected > self._last:
            self.clear()
            self._size = 0
        if number <= expected:
            return None
        self[number] = message
        self._last = max(self._last, number)
        self._size += len(message.text)
        if self._size <= limits.EARLY_BYTES:
            return None
        template = "more than {limit} bytes have come while {expected} is missing; resend it"
        return because(Code.OVER_LIMIT, template, limit=limits.EARLY_BYTES, expected=expected)
