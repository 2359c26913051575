"""The gap in a session's incoming numbers, if any, and the messages that came beyond it.

QuickFIX decides when each has its turn, but its own copy lacks what the reader took out.
"""

from fixgw._fix.message import Message
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits


class GapQueue:
    def __init__(self) -> None:
        self._messages: dict[int, Message] = {}
        self._expected = 0
        # QuickFIX holds what a gap fill has skipped until the connection ends, so it still counts.
        self._size = 0
        # The highest number that was beyond the gap, and that the dialect's rules dropped.
        self._dropped = 0

    def start_over(self) -> None:
        self._messages.clear()
        self._expected = self._size = self._dropped = 0

    def is_open(self, expected: int) -> bool:
        self._forget_before(expected)
        return bool(self._messages) or self._dropped >= expected

    def has_room(self, expected: int) -> bool:
        self._forget_before(expected)
        return len(self._messages) < limits.QUEUED_MESSAGES

    def note_dropped(self, number: int) -> None:
        self._dropped = max(self._dropped, number)

    def keep(self, number: int, message: Message, expected: int) -> Reason | None:
        """Keeps a message if it is early. It gives a reason once too many bytes are held."""
        if number <= expected:
            return None
        self._messages[number] = message
        self._size += len(message.data)
        if self._size <= limits.QUEUED_BYTES:
            return None
        template = "more than {limit} bytes have come while {expected} is missing; resend it"
        return because(Code.OVER_LIMIT, template, limit=limits.QUEUED_BYTES, expected=expected)

    def peek(self, number: int) -> Message:
        return self._messages[number]

    def take(self, number: int) -> Message | None:
        """None for one that a gap fill skipped, and that the operator has since gone back to."""
        message = self._messages.pop(number, None)
        self._size -= len(message.data) if message else 0
        return message

    def _forget_before(self, expected: int) -> None:
        if expected != self._expected:
            self._expected = expected
            for number in [number for number in self._messages if number < expected]:
                del self._messages[number]
