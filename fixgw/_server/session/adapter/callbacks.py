"""What QuickFIX tells a session."""

from collections import deque
from enum import Enum, auto
from typing import Any

import structlog

from fixgw._fix.text import decode

from .factory import Application

_log = structlog.get_logger()


class Notice(Enum):
    # The application message is valid, and next in sequence.
    VALID = auto()
    LOGGED_ON = auto()
    LOGGED_OUT = auto()


# Text is a session message that QuickFIX would send.
Outcome = str | Notice


class Callbacks(Application):
    """QuickFIX is in mid-step during a callback, so each only notes what it was told."""

    def __init__(self, outcomes: deque[Outcome]) -> None:
        super().__init__()
        self._note = outcomes.append

    def fromApp(self, message: Any, session_id: Any) -> None:
        self._note(Notice.VALID)

    def toAdmin(self, message: Any, session_id: Any) -> None:
        try:
            self._note(decode(message.toString().encode("latin-1", "replace")))
        except BaseException:
            _log.exception("a callback from QuickFIX failed")

    def onLogon(self, session_id: Any) -> None:
        self._note(Notice.LOGGED_ON)

    def onLogout(self, session_id: Any) -> None:
        self._note(Notice.LOGGED_OUT)
