"""What QuickFIX tells a session."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import structlog

from fixgw._fix.text import decode

from .factory import Application

_log = structlog.get_logger()


class Handler(Protocol):
    def on_turn(self, number: int) -> None:
        """The application message with this number is valid, and next in sequence."""

    def on_session_message(self, text: str) -> None:
        """QuickFIX has a message of its own to send."""

    def on_logon(self) -> None: ...

    def on_logout(self) -> None: ...


class Callbacks(Application):
    """Their arguments are borrowed pointers: only text is kept."""

    def __init__(
        self, handler: Handler, turn: Callable[[], None], deferred: list[Callable[[], None]]
    ) -> None:
        super().__init__()
        self._handler, self._turn, self._deferred = handler, turn, deferred

    def fromApp(self, message: Any, session_id: Any) -> None:
        try:
            self._turn()
        except BaseException:
            _log.exception("a callback from QuickFIX failed")

    def toAdmin(self, message: Any, session_id: Any) -> None:
        try:
            text = decode(message.toString().encode("latin-1", "replace"))
            self._deferred.append(partial(self._handler.on_session_message, text))
        except BaseException:
            _log.exception("a callback from QuickFIX failed")

    def onLogon(self, session_id: Any) -> None:
        self._deferred.append(self._handler.on_logon)

    def onLogout(self, session_id: Any) -> None:
        self._deferred.append(self._handler.on_logout)
