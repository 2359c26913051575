"""One QuickFIX session, as plain text in and plain text out."""

from collections.abc import Callable
from functools import partial

import quickfix

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.text import encode

from .callbacks import Callbacks, Handler
from .dictionaries import provider
from .factory import create


class SessionLayer:
    """Logon, sequence numbers, gaps, heartbeats and validation.

    Application messages out never cross the binding. They borrow their numbers, and QuickFIX's
    counter is moved on before it can next speak.
    """

    def __init__(self, handler: Handler, dictionary: Dictionary, ours: str, theirs: str) -> None:
        self._handler = handler
        # QuickFIX is in mid-step during most callbacks, so they are passed on after it.
        self._deferred: list[Callable[[], None]] = []
        self._callbacks = Callbacks(handler, self._turn, self._deferred)
        self._acceptor, self._session = create(
            self._callbacks, dictionary.version, _for_binding(ours), _for_binding(theirs)
        )
        self._session.setDataDictionaryProvider(provider(dictionary))
        # Every order makes these calls, and the binding's Python wrappers would double their cost.
        this, native = self._session.this, quickfix._quickfix
        self._next: Callable[..., object] = partial(native.Session_next, this)
        self._expected_in: Callable[[], int] = partial(native.Session_getExpectedTargetNum, this)
        self._expected_out: Callable[[], int] = partial(native.Session_getExpectedSenderNum, this)
        self._set_next_out: Callable[[int], object]
        self._set_next_out = partial(native.Session_setNextSenderMsgSeqNum, this)
        self._borrowed: int | None = None
        # Only from `get_ready` until QuickFIX next runs.
        self._known_in = 0

    @property
    def next_in(self) -> int:
        return self._known_in or self._expected_in()

    @next_in.setter
    def next_in(self, number: int) -> None:
        self._known_in = 0
        self._session.setNextTargetMsgSeqNum(number)

    @property
    def next_out(self) -> int:
        return self._borrowed or self._expected_out()

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._borrowed = number

    def take_number(self) -> int:
        number = self._borrowed or self._expected_out()
        self._borrowed = number + 1
        return number

    def get_ready(self) -> None:
        """Makes two of the next message's calls now, while no client is waiting."""
        self._give_back()
        self._known_in = self._expected_in()

    def receive(self, text: str) -> None:
        self._give_back()
        try:
            self._next(text, _ANY_TIME)
        finally:
            if self._deferred:
                self._pass_on()

    def run_timers(self) -> None:
        self._give_back()
        self._next(_ANY_TIME)
        self._pass_on()

    def note_sent(self) -> None:
        """Restarts the heartbeat interval, which only a send can do. It takes no number."""
        number, self._borrowed = self.next_out, None
        self._session.send(_PLACEHOLDER)
        self._set_next_out(number)

    def log_out(self) -> None:
        """Sends a Logout, and waits for the client's."""
        self._session.logout()
        self.run_timers()

    def disconnect(self) -> None:
        self._give_back()
        self._session.disconnect()
        # A logout leaves the session disabled.
        self._session.logon()
        self._pass_on()

    def start_over(self) -> None:
        """Before a reset on a live connection, which would keep the messages beyond a gap."""
        self._give_back()
        self._session.disconnect()
        self._deferred.clear()

    def release(self) -> None:
        """Frees QuickFIX's session, which the collector could otherwise free after its parts."""
        # These would reach freed memory.
        self._next = self._expected_in = self._expected_out = self._set_next_out = _released
        self._session = self._acceptor = None

    def _turn(self) -> None:
        if self._deferred:
            self._pass_on()
        try:
            self._handler.on_turn(self._expected_in())
        finally:
            self._give_back()

    def _give_back(self) -> None:
        """Before QuickFIX runs."""
        self._known_in = 0
        if self._borrowed:
            self._set_next_out(self._borrowed)
            self._borrowed = None

    def _pass_on(self) -> None:
        while self._deferred:
            self._deferred.pop(0)()


def _released(*arguments: object) -> int:
    raise RuntimeError("the session has been released")


def _for_binding(text: str) -> str:
    return encode(text).decode("latin-1")


# A non-stop session reads the wall clock for itself, and ignores the time that it is passed.
_ANY_TIME = quickfix.UtcTimeStamp().this
_PLACEHOLDER = quickfix.Message("35=8\x01", False)
