"""Drop copy: other sessions' execution reports, again, each in its reader's own FIX version."""

from dataclasses import replace
from typing import Any

from fixgw._dialects.standard import reports
from fixgw._dialects.standard.reports import EXECUTION_REPORTS
from fixgw._dialects.standard.terms import copy_of
from fixgw._fix.versions import FIX42
from fixgw_core import Code
from fixgw_core.events import Amended, Event, Filled
from fixgw_core.internal import because

from ..session.session import Session, comp_id_of, is_client
from .engine import Request
from .event_log import log_refusal

TRADING = frozenset({"D", "F", "G", "q", "s", "S", "i", "Z"})


class DropCopy:
    def __init__(self) -> None:
        # A reader that is away has its copies wait in its journal.
        self.readers: dict[str, Session] = {}

    def on_events(self, events: list[Event], request: Request | None) -> None:
        event: Any
        for event in events if self.readers else ():
            write = EXECUTION_REPORTS.get(type(event))
            if not (write and is_client(event.order.owner)):
                continue
            order, comp_id = event.order, comp_id_of(event.order.owner)
            for reader in self.readers.values():
                if reader.profile.fills_only and not isinstance(event, Filled | Amended):
                    continue
                if reader.profile.copies is None or comp_id in reader.profile.copies:
                    terms = copy_of(order.terms, comp_id, reader.version)
                    copy = replace(event, order=replace(order, terms=terms))
                    reader.send("8", write(reader, copy, ""))


def refuse_trading(request: Request) -> None:
    session, message = request.session, request.message
    reason = because(Code.READ_ONLY, "a drop copy session cannot trade; use a session of its own")
    log_refusal(request, reason)
    reference = message.fields.get("11") or message.fields.get("117")
    # FIX 4.2 has no "not authorized".
    number = 0 if session.version is FIX42 else 6
    session.send("j", reports.business_reject(message.fields, number, reason, reference))
