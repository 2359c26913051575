"""What the gateway asks of the place where its state is kept."""

from fixgw._dialects.requests import Request
from fixgw_config import Config
from fixgw_core.events import Event

from ..session.journal import Journal, MemoryJournal


class Storage:
    """This one keeps nothing beyond the process. `Persistence` keeps it all on disk."""

    # How long a burst's work may wait for one commit, in seconds.
    gathering = 0.0

    def __init__(self, config: Config) -> None:
        self._config = config

    def journal_for(self, owner: str) -> Journal:
        return MemoryJournal(self._config.limits.resend_messages)

    def on_events(self, events: list[Event], request: Request | None) -> None:
        """It hears of each command before any report is written."""

    def on_reset(self, *, sessions: bool) -> None:
        """The exchange has started again, and perhaps its sessions too."""

    def commit(self) -> bool:
        """Nothing is sent before this. False means that it failed, and nothing may be sent."""
        return True
