"""The gap in a session's incoming numbers, if any, and the messages that came beyond it."""

from fixgw._fix.message import Message
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits


class GapQueue:
    def __init__(self) -> None:
        self._messages: dict[int, Message] = {}
        self._size = self._expected = 0
        # Our last ResendRequest is answered once this is the number that we expect.
        self._gap_end = 0

    @property
    def in_use(self) -> bool:
        return bool(self._messages)

    def start_over(self) -> None:
        self._messages.clear()
        self._size = self._gap_end = 0

    def note_request(self, received: int) -> None:
        self._gap_end = received

    def note_dropped(self, number: int) -> None:
        """The dialect's rules have dropped it, so it is part of the gap."""
        self._gap_end = max(self._gap_end, number + 1)

    def is_requested(self, expected: int) -> bool:
        return expected < self._gap_end

    def keep(self, number: int, message: Message, expected: int) -> Reason | None:
        """What has no room comes again, since our ResendRequest asks for all after the gap.

        It gives a reason once too many bytes are held.
        """
        if number not in self._messages and len(self._messages) < limits.QUEUED_MESSAGES:
            self._messages[number] = message
            self._size += len(message.data)
        if self._size <= limits.QUEUED_BYTES:
            return None
        template = "more than {limit} bytes have come while {expected} is missing; resend it"
        return because(Code.OVER_LIMIT, template, limit=limits.QUEUED_BYTES, expected=expected)

    def take(self, expected: int) -> Message | None:
        """The message whose turn it is. Those that a gap fill has skipped are forgotten."""
        if expected not in (self._expected, self._expected + 1):
            for number in [number for number in self._messages if number < expected]:
                self._pop(number)
        self._expected = expected
        return self._pop(expected)

    def _pop(self, number: int) -> Message | None:
        message = self._messages.pop(number, None)
        self._size -= len(message.data) if message else 0
        return message
