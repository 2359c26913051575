"""Instruments and their phases."""

from typing import Any

from fastapi import FastAPI

from fixgw._actions import Actions
from fixgw_config._schema import Instrument
from fixgw_core import Listing, Reason
from fixgw_core import commands as c
from fixgw_core.internal import canonical

from ..services.gateway import Gateway
from . import models as m
from . import rows
from .action_routes import handles
from .errors import unknown_symbol


def add(app: FastAPI, gateway: Gateway) -> None:
    engine = gateway.engine

    def operate(command: c.Command, symbol: str) -> list[m.InstrumentRow]:
        gateway.engine.operate(command)
        return list(map(rows.instrument, engine.exchange.markets(canonical(symbol))))

    @app.get("/api/instruments")
    async def instruments() -> list[m.InstrumentRow]:
        return list(map(rows.instrument, engine.exchange.markets()))

    @handles(app, Actions.add_instrument, Instrument)
    async def add_instrument(symbol: str, **keys: Any) -> m.InstrumentDetail:
        """Lists an instrument. The keys are those of the config's [[instruments]]."""
        operate(c.ListInstrument(Listing(symbol, **keys)), symbol)
        return await instrument(symbol)

    @app.get("/api/instruments/{symbol:path}")
    async def instrument(symbol: str) -> m.InstrumentDetail:
        """Its orders are in the order they would trade: bids, offers, then those off the book."""
        market = engine.exchange.market(canonical(symbol))
        if isinstance(market, Reason):
            raise unknown_symbol(symbol, market)
        return rows.instrument_detail(market)

    @handles(app, Actions.halt)
    async def halt(symbol: str, regulatory: bool) -> list[m.InstrumentRow]:
        """Halts trading. Here and below, an underlying stands for all of its series."""
        return operate(c.Halt(symbol, regulatory), symbol)

    @handles(app, Actions.resume)
    async def resume(symbol: str) -> list[m.InstrumentRow]:
        """Lifts a halt, by the rulebook's reopening."""
        return operate(c.Resume(symbol), symbol)

    @handles(app, Actions.queue)
    async def queue(symbol: str) -> list[m.InstrumentRow]:
        """Stops trading, and queues orders for an opening."""
        return operate(c.Queue(symbol), symbol)

    @handles(app, Actions.open, "AuctionBody")
    async def open_now(symbol: str, price: int | None) -> list[m.InstrumentRow]:
        """Opens now, skipping triggers and quote-width checks."""
        return operate(c.Open(symbol, price), symbol)

    @handles(app, Actions.close, "AuctionBody")
    async def close(symbol: str, price: int | None) -> list[m.InstrumentRow]:
        """Runs the closing auction, and expires day orders."""
        return operate(c.Close(symbol, price), symbol)
