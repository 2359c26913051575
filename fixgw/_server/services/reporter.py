"""Sends each event to the session that it concerns."""

from collections.abc import Mapping
from typing import Any

from fixgw._dialects.standard import quotes, reports
from fixgw._dialects.standard.reports import EXECUTION_REPORTS
from fixgw._fix.versions import FIX42
from fixgw_core.events import CancelRefused, Event, MassCancelled, QuotesAnswered, Traded

from ..session.session import Session
from .engine import Engine, Request

_SLICE = 1_024


class Reporter:
    def __init__(self, engine: Engine, sessions: Mapping[str, Session]) -> None:
        self._engine = engine
        self._sessions = sessions

    def on_events(self, events: list[Event], request: Request | None) -> None:
        if len(events) > _SLICE:
            for start in range(0, len(events), _SLICE):
                self.on_events(events[start : start + _SLICE], request)
                self._engine.pulse()
            return
        route = request.message.route if request else ""
        event: Any
        for event in events:
            if write := EXECUTION_REPORTS.get(type(event)):
                # The house has no session.
                if session := self._sessions.get(event.order.owner):
                    session.report(write, event, route)
            elif isinstance(event, CancelRefused):
                if session := self._sessions.get(event.owner):
                    now = self._engine.exchange.now
                    session.send("9", reports.cancel_reject(session, event, route, now))
            elif request and type(event) is not Traded:
                self._answer(event, request, route)

    def _answer(self, event: Event, request: Request, route: str) -> None:
        session, message, now = request.session, request.message, self._engine.exchange.now
        if isinstance(event, QuotesAnswered):
            if reply := quotes.acknowledgement(message, session.version, event.rejections):
                session.send(*reply)
        elif isinstance(event, MassCancelled) and session.version is not FIX42:
            session.send("r", reports.mass_cancel_report(session, message.fields, event, now))
