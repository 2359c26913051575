"""One QuickFIX session, as plain text in and plain outcomes out."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Final

import quickfix

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.text import encode

from .callbacks import Callbacks, Outcome
from .dictionaries import load
from .factory import create

# A non-stop session reads the wall clock for itself, and ignores the time that it is passed.
_ANY_TIME: Final = quickfix.UtcTimeStamp().this
_PLACEHOLDER = quickfix.Message("35=8\x01", False)


class QuickFixSession:
    """It decides logon, incoming numbers, heartbeats and validation, and sends nothing.

    What a call has decided is in `outcomes` when it returns, in order.
    """

    def __init__(self, dictionary: Dictionary, ours: str, theirs: str) -> None:
        self.outcomes: deque[Outcome] = deque()
        self._callbacks = Callbacks(self.outcomes)
        self._acceptor, self._session = create(
            self._callbacks, dictionary.version, _for_binding(ours), _for_binding(theirs)
        )
        self._session.setDataDictionaryProvider(load(dictionary))
        # Every order makes these calls, and the binding's Python wrappers would double their cost.
        this, native = self._session.this, quickfix._quickfix
        self._next: Callable[..., object] = partial(native.Session_next, this)
        self.next_in: Callable[[], int] = partial(native.Session_getExpectedTargetNum, this)

    def set_next_in(self, number: int) -> None:
        self._session.setNextTargetMsgSeqNum(number)

    def show_next_out(self, number: int) -> None:
        """Its own count is never used, but it judges a Logon and a ResendRequest by it."""
        self._session.setNextSenderMsgSeqNum(number)

    def receive(self, text: str) -> None:
        self._next(text, _ANY_TIME)

    def run_timers(self) -> None:
        self._next(_ANY_TIME)

    def note_sent(self) -> None:
        """Restarts the heartbeat interval, which only a send can do."""
        self._session.send(_PLACEHOLDER)

    def await_logout(self) -> None:
        """We have sent a Logout, so the one that QuickFIX makes now is not needed."""
        self._session.logout()
        self.run_timers()
        for own in [o for o in self.outcomes if isinstance(o, str) and "\x0135=5\x01" in o]:
            self.outcomes.remove(own)

    def disconnect(self) -> None:
        self.start_over()
        # A logout leaves the session disabled.
        self._session.logon()

    def start_over(self) -> None:
        """Before a reset on a live connection, which would keep its record of a gap."""
        self._session.disconnect()
        self.outcomes.clear()

    def release(self) -> None:
        """Frees QuickFIX's session, which the collector could otherwise free after its parts."""
        # These would reach freed memory.
        self._next = self.next_in = _released
        self._session = self._acceptor = None


def _released(*arguments: object) -> int:
    raise RuntimeError("the session has been released")


def _for_binding(text: str) -> str:
    return encode(text).decode("latin-1")
