"""Messages that came beyond a sequence gap.

QuickFIX decides when each has its turn, but its own copy lacks what the reader took out.
"""

from fixgw._fix.message import Message
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits


class GapQueue(dict[int, Message]):
    def __init__(self) -> None:
        self._expected = 0
        # QuickFIX holds what a gap fill has skipped until the connection ends, so it still counts.
        self._size = 0

    def has_room(self, number: int, expected: int) -> bool:
        """What has none can be dropped: our ResendRequest asks for everything after the gap."""
        self.forget_before(expected)
        return number <= expected or len(self) < limits.EARLY_MESSAGES

    def forget_before(self, expected: int) -> None:
        if expected != self._expected:
            self._expected = expected
            for number in [number for number in self if number < expected]:
                del self[number]

    def keep(self, number: int, message: Message, expected: int) -> Reason | None:
        """Keeps a message if it is early. It gives a reason once too many bytes are held."""
        if number <= expected:
            return None
        self[number] = message
        self._size += len(message.data)
        if self._size <= limits.EARLY_BYTES:
            return None
        template = "more than {limit} bytes have come while {expected} is missing; resend it"
        return because(Code.OVER_LIMIT, template, limit=limits.EARLY_BYTES, expected=expected)

    def take(self, number: int) -> Message | None:
        """None for one that a gap fill skipped, and that the operator has since gone back to."""
        message = self.pop(number, None)
        self._size -= len(message.data) if message else 0
        return message
