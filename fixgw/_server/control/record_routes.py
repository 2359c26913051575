"""Messages, trades and findings."""

from fastapi import FastAPI

from fixgw._fix.text import legible
from fixgw_core.internal import canonical

from ..services.gateway import Gateway
from . import rows
from .paging import After, Limit, Page, page


def add(app: FastAPI, gateway: Gateway) -> None:
    listener = gateway.listener

    @app.get("/api/messages")
    async def messages(
        after: After = 0, limit: Limit = 1000, session: str | None = None
    ) -> Page[rows.MessageRow]:
        """Recent FIX messages, oldest first, with passwords masked."""
        records = listener.message_log.after(after)
        wanted = (pair for pair in records if session in (None, legible(pair[1][1])))
        return page(wanted, limit, rows.message)

    @app.get("/api/trades")
    async def trades(
        after: After = 0, limit: Limit = 1000, symbol: str | None = None
    ) -> Page[rows.TradeRow]:
        """Oldest first."""
        listed = symbol and canonical(symbol)
        found = gateway.engine.exchange.trades(after)
        wanted = ((trade.id, trade) for trade in found if listed in (None, trade.symbol))
        return page(wanted, limit, lambda _, trade: rows.trade(trade))

    @app.get("/api/findings")
    async def findings(
        after: After = 0, limit: Limit = 1000, session: str | None = None
    ) -> Page[rows.FindingRow]:
        """Clients' mistakes, oldest first, each with its message and its remedy."""
        found = gateway.findings.after(after)
        wanted = ((each.id, each) for each in found if session in (None, legible(each.comp_id)))
        return page(wanted, limit, lambda _, finding: rows.finding(finding))
