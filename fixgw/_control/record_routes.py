"""Sessions, messages and trades."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Annotated, TypeVar

from fastapi import FastAPI, Query

from fixgw_core import Code, Reason, Refused
from fixgw_core import commands as c
from fixgw_core._instruments import canonical
from fixgw_core._reasons import because

from .._fix.text import legible
from .._gateway.gateway import Gateway
from .._wire.session import Session
from . import models as m
from . import rows
from .errors import carry_out

T = TypeVar("T")
Row = TypeVar("Row")

After = Annotated[int, Query(ge=0, description="The last page's `next`")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


def add(app: FastAPI, gateway: Gateway) -> None:
    switchboard = gateway.switchboard

    def row(session: Session) -> m.SessionRow:
        return rows.session(session, gateway.venue.exchange.purged(session.owner))

    @app.post("/api/sessions/{comp_id:path}/reengage")
    async def reengage(comp_id: str, body: m.ReengageBody | None = None) -> list[m.SessionRow]:
        """Lets a market maker quote again after a risk limit, on every FIX version."""
        found = [s for s in switchboard.sessions.values() if legible(s.comp_id) == comp_id]
        if not found:
            template = "no session has logged on as {comp_id}"
            raise Refused(because(Code.UNKNOWN_SESSION, template, comp_id=comp_id))
        underlying = body.underlying if body else None
        if underlying and isinstance(unknown := gateway.venue.exchange.outside(underlying), Reason):
            raise Refused(unknown)
        for session in found:
            carry_out(gateway, c.Reengage(session.owner, underlying))
        return list(map(row, found))

    @app.get("/api/sessions")
    async def sessions(after: After = 0, limit: Limit = 1000) -> m.Page[m.SessionRow]:
        """Sessions, and then refused logons with their cause."""
        found = [row(session) for session in switchboard.sessions.values()]
        found += map(rows.refusal, switchboard.refusals)
        return _page(enumerate(found[after:], after + 1), limit, lambda _, row: row)

    @app.get("/api/messages")
    async def messages(
        after: After = 0, limit: Limit = 1000, session: str | None = None
    ) -> m.Page[m.MessageRow]:
        """Recent FIX messages, oldest first, with passwords masked."""
        records = switchboard.tap.after(after)
        wanted = (pair for pair in records if session in (None, legible(pair[1][1])))
        return _page(wanted, limit, rows.message)

    @app.get("/api/trades")
    async def trades(
        after: After = 0, limit: Limit = 1000, symbol: str | None = None
    ) -> m.Page[m.TradeRow]:
        """Oldest first."""
        listed = symbol and canonical(symbol)
        found = gateway.venue.exchange.trades(after)
        wanted = ((trade.id, trade) for trade in found if listed in (None, trade.symbol))
        return _page(wanted, limit, lambda _, trade: rows.trade(trade))


def _page(
    numbered: Iterable[tuple[int, T]], limit: int, show: Callable[[int, T], Row]
) -> m.Page[Row]:
    taken = list(islice(numbered, limit + 1))
    following = taken[limit - 1][0] if len(taken) > limit else None
    return m.Page(items=[show(*pair) for pair in taken[:limit]], next=following)
