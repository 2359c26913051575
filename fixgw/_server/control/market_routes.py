"""The away market."""

import structlog
from fastapi import FastAPI

from fixgw._actions import Actions
from fixgw_core import Reason
from fixgw_core import commands as c
from fixgw_core.internal import canonical, dollars, market_text

from ..services.gateway import Gateway
from . import models as m
from . import rows
from .action_routes import handles
from .errors import unknown_symbol

_log = structlog.get_logger()


def add(app: FastAPI, gateway: Gateway) -> None:
    @app.get("/api/market/{symbol:path}")
    async def outside(symbol: str) -> m.OutsideRow:
        """The away quote and the last sale, for a listed symbol or an underlying."""
        found = gateway.engine.exchange.outside(canonical(symbol))
        if isinstance(found, Reason):
            raise unknown_symbol(symbol, found)
        return rows.outside(found)

    # A call with no body must not withdraw the quote.
    @handles(
        app,
        Actions.away_quote,
        "QuoteBody",
        needs_body=True,
        market="What routed fills give in LastMkt(30)",
    )
    async def quote(
        symbol: str, bid: int | None, ask: int | None, bid_size: int, ask_size: int, market: str
    ) -> m.OutsideRow:
        """Replaces the whole away quote. It may be locked, crossed, one-sided or empty."""
        _log.info("away quote", symbol=symbol, quote=market_text(bid, ask))
        gateway.engine.operate(c.AwayQuote(symbol, bid, ask, bid_size, ask_size, market))
        return await outside(symbol)

    @handles(app, Actions.away_trade, "TradeBody")
    async def trade(symbol: str, price: int) -> m.OutsideRow:
        """Reports a print on another venue."""
        _log.info("away print", symbol=symbol, price=dollars(price))
        gateway.engine.operate(c.AwayTrade(symbol, price))
        return await outside(symbol)
