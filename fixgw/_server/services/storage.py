"""Where the exchange keeps its state. This is the one for an exchange that keeps it in memory."""

from typing import Protocol

from fixgw._dialects.requests import Request
from fixgw_core.events import Event

from ..session.journal import Journal, MemoryJournal


class Storage(Protocol):
    # How long a burst's work may wait for one commit, in seconds.
    gathering: float

    def journal_for(self, owner: str) -> Journal: ...

    def on_events(self, events: list[Event], request: Request | None) -> None: ...

    def on_reset(self, *, sessions: bool) -> None: ...

    def commit(self) -> bool:
        """Nothing is sent before this. False means that it failed, and nothing may be sent."""


class InMemory:
    gathering = 0.0

    def __init__(self, resend_messages: int) -> None:
        self._resend_messages = resend_messages

    def journal_for(self, owner: str) -> Journal:
        return MemoryJournal(self._resend_messages)

    def on_events(self, events: list[Event], request: Request | None) -> None:
        """The core itself holds all that there is."""

    def on_reset(self, *, sessions: bool) -> None:
        """The same goes for a reset."""

    def commit(self) -> bool:
        return True
