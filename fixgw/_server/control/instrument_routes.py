"""Instruments and their phases."""

from fastapi import FastAPI

from fixgw_config._schema import Instrument
from fixgw_core import Reason
from fixgw_core import commands as c
from fixgw_core.internal import canonical

from ..services.gateway import Gateway
from . import models as m
from . import rows
from .errors import unknown_symbol


def add(app: FastAPI, gateway: Gateway) -> None:
    engine = gateway.engine

    def operate(command: c.Command, symbol: str) -> list[m.InstrumentRow]:
        gateway.engine.operate(command)
        return list(map(rows.instrument, engine.exchange.markets(canonical(symbol))))

    @app.get("/api/instruments")
    async def instruments() -> list[m.InstrumentRow]:
        return list(map(rows.instrument, engine.exchange.markets()))

    @app.post("/api/instruments")
    async def add_instrument(body: Instrument) -> m.InstrumentDetail:
        """Lists an instrument. The keys are those of the config's [[instruments]]."""
        operate(c.ListInstrument(body._listing()), body.symbol)
        return await instrument(body.symbol)

    @app.get("/api/instruments/{symbol:path}")
    async def instrument(symbol: str) -> m.InstrumentDetail:
        """Its orders are in the order they would trade: bids, offers, then those off the book."""
        market = engine.exchange.market(canonical(symbol))
        if isinstance(market, Reason):
            raise unknown_symbol(symbol, market)
        return rows.instrument_detail(market)

    @app.post("/api/instruments/{symbol:path}/halt")
    async def halt(symbol: str, body: m.HaltBody | None = None) -> list[m.InstrumentRow]:
        """Halts trading. Here and below, an underlying stands for all of its series."""
        return operate(c.Halt(symbol, body is None or body.regulatory), symbol)

    @app.post("/api/instruments/{symbol:path}/resume")
    async def resume(symbol: str) -> list[m.InstrumentRow]:
        """Lifts a halt, by the rulebook's reopening."""
        return operate(c.Resume(symbol), symbol)

    @app.post("/api/instruments/{symbol:path}/queue")
    async def queue(symbol: str) -> list[m.InstrumentRow]:
        """Stops trading, and queues orders for an opening."""
        return operate(c.Queue(symbol), symbol)

    @app.post("/api/instruments/{symbol:path}/open")
    async def open_now(symbol: str, body: m.AuctionBody | None = None) -> list[m.InstrumentRow]:
        """Opens now, skipping triggers and quote-width checks."""
        return operate(c.Open(symbol, body.price if body else None), symbol)

    @app.post("/api/instruments/{symbol:path}/close")
    async def close(symbol: str, body: m.AuctionBody | None = None) -> list[m.InstrumentRow]:
        """Runs the closing auction, and expires day orders."""
        return operate(c.Close(symbol, body.price if body else None), symbol)
