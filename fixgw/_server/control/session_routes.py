"""FIX sessions, and what the operator can do to one. A CompID stands for all of its sessions."""

from functools import partial

import structlog
from fastapi import FastAPI

from fixgw._actions import Actions
from fixgw._fix.text import legible
from fixgw_core import Code, Reason, Refused
from fixgw_core import commands as c
from fixgw_core.internal import because

from ..services.gateway import Gateway
from ..session.faults import IMMEDIATE, Kind
from ..session.logon import Refusal
from ..session.session import Session
from . import rows
from .action_routes import handles
from .paging import After, Limit, Page, page

_log = structlog.get_logger()


def add(app: FastAPI, gateway: Gateway) -> None:
    listener, engine = gateway.listener, gateway.engine
    row = partial(rows.session, engine=engine)

    def named(comp_id: str) -> list[Session]:
        found = [s for s in listener.sessions.values() if legible(s.comp_id) == comp_id]
        if not found:
            template = "no session has logged on as {comp_id}"
            raise Refused(because(Code.UNKNOWN_SESSION, template, comp_id=comp_id))
        return found

    def client(comp_id: str) -> list[Session]:
        """Sessions left over from another FIX version are not what the operator means."""
        found = named(comp_id)
        return [session for session in found if session.logged_on] or found

    @app.get("/api/sessions")
    async def sessions(after: After = 0, limit: Limit = 1000) -> Page[rows.SessionRow]:
        """Sessions, and then refused logons with their cause."""
        found: list[Session | Refusal] = [*listener.sessions.values(), *listener.refusals]
        return page(enumerate(found[after:], after + 1), limit, lambda _, each: row(each))

    @handles(app, Actions.reengage, underlying="The default is all of them")
    async def reengage(comp_id: str, underlying: str | None) -> list[rows.SessionRow]:
        """Lets a market maker quote again after a risk limit, on every FIX version."""
        found = named(comp_id)
        if underlying and isinstance(unknown := engine.exchange.outside(underlying), Reason):
            raise Refused(unknown)
        for session in found:
            engine.operate(c.Reengage(session.owner, underlying))
        return list(map(row, found))

    @handles(app, Actions.fault, count="How many messages it applies to; 0 disarms it")
    async def inject(comp_id: str, kind: Kind, count: int, seconds: float) -> list[rows.SessionRow]:
        """Has something go wrong for this client: now, or to its next `count` messages."""
        early = listener.sessions.faults_in_advance.get(comp_id)
        known = any(session.comp_id == comp_id for session in listener.sessions.values())
        if early is not None and not known and kind not in IMMEDIATE:
            early.arm(kind, count, seconds)
            return []
        found = client(comp_id)
        for session in found:
            gateway.inject(session, kind, count, seconds)
        return list(map(row, found))

    @handles(
        app,
        Actions.set_sequence,
        next_in="What we expect from the client",
        next_out="What we send next",
    )
    async def renumber(
        comp_id: str, next_in: int | None, next_out: int | None
    ) -> list[rows.SessionRow]:
        """Sets the session's sequence numbers, without telling the client."""
        found = client(comp_id)
        if next_in and any(session.has_gap for session in found):
            template = "{comp_id} has yet to answer a ResendRequest; wait, or disconnect it first"
            raise Refused(because(Code.GAP_OPEN, template, comp_id=comp_id))
        _log.info("renumbered", session=comp_id, next_in=next_in, next_out=next_out)
        for session in found:
            session.renumber(next_in, next_out)
        listener.flush()
        return list(map(row, found))
