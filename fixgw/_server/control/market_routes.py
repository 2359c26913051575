"""The outside market."""

import structlog
from fastapi import FastAPI

from fixgw_core import Reason
from fixgw_core import commands as c
from fixgw_core.internal import canonical, dollars, market_text

from ..services.gateway import Gateway
from . import models as m
from . import rows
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

    @app.post("/api/market/{symbol:path}/quote")
    async def quote(symbol: str, body: m.QuoteBody) -> m.OutsideRow:
        """Replaces the whole away quote. It may be locked, crossed, one-sided or empty."""
        prices, sizes = (body.bid, body.ask), (body.bid_size, body.ask_size)
        _log.info("away quote", symbol=symbol, quote=market_text(*prices))
        gateway.engine.operate(c.AwayQuote(symbol, *prices, *sizes, body.market))
        return await outside(symbol)

    @app.post("/api/market/{symbol:path}/trade")
    async def trade(symbol: str, body: m.TradeBody) -> m.OutsideRow:
        """Reports a print on another venue."""
        _log.info("away print", symbol=symbol, price=dollars(body.price))
        gateway.engine.operate(c.AwayTrade(symbol, body.price))
        return await outside(symbol)
