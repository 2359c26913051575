"""Instruments, their phases, and their prices on other venues."""

from typing import Any, TypeVar

import structlog
from fastapi import FastAPI, HTTPException

from fixgw._actions import ACTIONS, Actions
from fixgw_config._schema import ListingKeys
from fixgw_core import Listing, Reason, Refused
from fixgw_core import commands as c
from fixgw_core.internal import canonical, dollars, market_text

from ..services.gateway import Gateway
from . import rows
from .action_routes import handles

T = TypeVar("T")

_ACTIONS = {a.path.partition("{symbol}/")[2] for a in ACTIONS.values() if a.placeholder == "symbol"}
_log = structlog.get_logger()


# An identifier such as `isin` is read from the config at each start, so it is refused here.
class Instrument(ListingKeys):
    pass


def _known(symbol: str, found: T | Reason) -> T:
    """A symbol may hold a slash, so a GET meant as a POST arrives here looking like one."""
    if isinstance(found, Reason):
        raise HTTPException(405) if symbol.rpartition("/")[2] in _ACTIONS else Refused(found)
    return found


def add(app: FastAPI, gateway: Gateway) -> None:
    engine = gateway.engine

    def operate(command: c.Command, symbol: str) -> list[rows.InstrumentRow]:
        engine.operate(command)
        return list(map(rows.instrument, engine.exchange.markets(canonical(symbol))))

    @app.get("/api/instruments")
    async def instruments() -> list[rows.InstrumentRow]:
        return list(map(rows.instrument, engine.exchange.markets()))

    @handles(app, Actions.add_instrument, Instrument)
    async def add_instrument(symbol: str, **keys: Any) -> rows.InstrumentDetail:
        """Lists an instrument. The keys are those of the config's [[instruments]]."""
        operate(c.ListInstrument(Listing(symbol, **keys)), symbol)
        return await instrument(symbol)

    @app.get("/api/instruments/{symbol:path}")
    async def instrument(symbol: str) -> rows.InstrumentDetail:
        """Its orders are in the order they would trade: bids, offers, then those off the book."""
        engine.watch(canonical(symbol))
        return rows.instrument_detail(_known(symbol, engine.exchange.market(canonical(symbol))))

    @handles(app, Actions.halt)
    async def halt(symbol: str, regulatory: bool) -> list[rows.InstrumentRow]:
        """Halts trading. Here and below, an underlying stands for all of its series."""
        return operate(c.Halt(symbol, regulatory), symbol)

    @handles(app, Actions.resume)
    async def resume(symbol: str) -> list[rows.InstrumentRow]:
        return operate(c.Resume(symbol), symbol)

    @handles(app, Actions.queue)
    async def queue(symbol: str) -> list[rows.InstrumentRow]:
        """Stops trading, and queues orders for an opening."""
        return operate(c.Queue(symbol), symbol)

    @handles(app, Actions.open, "AuctionBody")
    async def open_now(symbol: str, price: int | None) -> list[rows.InstrumentRow]:
        return operate(c.Open(symbol, price), symbol)

    @handles(app, Actions.close, "AuctionBody")
    async def close(symbol: str, price: int | None) -> list[rows.InstrumentRow]:
        return operate(c.Close(symbol, price), symbol)

    # The away market.

    @app.get("/api/market/{symbol:path}")
    async def outside(symbol: str) -> rows.OutsideRow:
        """The away quote and the last sale, for a listed symbol or an underlying."""
        engine.watch(canonical(symbol))
        return rows.outside(_known(symbol, engine.exchange.outside(canonical(symbol))))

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
    ) -> rows.OutsideRow:
        """Replaces the whole away quote. It may be locked, crossed, one-sided or empty."""
        _log.info("away quote", symbol=symbol, quote=market_text(bid, ask))
        engine.operate(c.AwayQuote(symbol, bid, ask, bid_size, ask_size, market))
        return await outside(symbol)

    @handles(app, Actions.away_trade, "TradeBody")
    async def trade(symbol: str, price: int) -> rows.OutsideRow:
        """Reports a print on another venue."""
        _log.info("away print", symbol=symbol, price=dollars(price))
        engine.operate(c.AwayTrade(symbol, price))
        return await outside(symbol)
