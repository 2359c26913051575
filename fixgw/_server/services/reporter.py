"""Sends each event to the session that it concerns."""

from collections.abc import Mapping
from typing import Any, Final

from fixgw._dialects.replies import EXECUTION_EVENTS
from fixgw._dialects.requests import Request
from fixgw._fix.message import NO_MESSAGE
from fixgw_core import events as e

from ..session.session import Session
from .engine import Engine

_OF_AN_ORDER: Final = EXECUTION_EVENTS | {e.Delayed}
_OF_AN_OWNER: Final = frozenset({e.CancelRefused, e.QuotesPurged})
# The exchange's own mass cancels, as on a disconnect, answer nobody.
_ANSWERS: Final = frozenset({e.MassCancelled, e.QuotesAnswered})
_MANY: Final = 1_024


class Reporter:
    def __init__(self, engine: Engine, sessions: Mapping[str, Session]) -> None:
        self._engine = engine
        self._sessions = sessions

    def on_events(self, events: list[e.Event], request: Request | None) -> None:
        now = self._engine.exchange.now
        event: Any
        for count, event in enumerate(events, 1):
            kind = type(event)
            if kind in _OF_AN_ORDER:
                self._send(event, event.order.owner, request, now)
            elif kind in _OF_AN_OWNER or (request and kind in _ANSWERS):
                self._send(event, event.owner, request, now)
            if count % _MANY == 0:
                self._engine.keep_alive()

    def _send(self, event: object, owner: str, request: Request | None, now: int) -> None:
        # The house has no session.
        if session := self._sessions.get(owner):
            asked = request.message if request and request.owner == owner else NO_MESSAGE
            session.sender.send(event, asked, now)
