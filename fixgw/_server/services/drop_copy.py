"""Drop copy: other sessions' execution reports, again, each in its reader's dialect and version."""

from typing import Any

from fixgw._dialects.replies import EXECUTION_EVENTS, DropCopy
from fixgw._dialects.requests import Request
from fixgw_core.events import Amended, Event, Filled

from ..session.ids import comp_id_of, is_client
from ..session.session import Session
from .engine import Engine


def copies(reader: Session, comp_id: str) -> bool:
    return reader.profile.copies is None or comp_id in reader.profile.copies


class DropCopies:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # A reader that is away has its copies wait in its journal.
        self.readers: dict[str, Session] = {}

    def on_events(self, events: list[Event], request: Request | None) -> None:
        event: Any
        for event in events if self.readers else ():
            if not (type(event) in EXECUTION_EVENTS and is_client(event.order.owner)):
                continue
            copy = DropCopy(event, comp_id_of(event.order.owner))
            for reader in self.readers.values():
                if reader.profile.fills_only and not isinstance(event, Filled | Amended):
                    continue
                if copies(reader, copy.comp_id):
                    reader.sender.send(copy, now=self._engine.exchange.now)
