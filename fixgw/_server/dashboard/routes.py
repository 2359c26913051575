"""What the page polls. Those under /api/dashboard are the page's own, and may change with it."""

import asyncio
from secrets import token_hex
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query
from fastapi.responses import JSONResponse

from fixgw._fix.names import names
from fixgw._fix.versions import VERSIONS
from fixgw_core import Refused
from fixgw_core.internal import Order, unknown_order_id
from fixgw_core.rulebooks import PARAMETERS

from ..control import rows
from ..control.house_routes import id_number
from ..services.gateway import Gateway
from ..simulation.simulator import Simulator
from . import book, clients, decoding, log, story
from .history import History
from .values import View

Number = Annotated[int, Query(ge=0, le=10**18)]
Words = Annotated[str, Query(max_length=200)]

_MOST_WORDS = 8


class Frames:
    """Everything that the page always shows, in one answer."""

    def __init__(self, gateway: Gateway, history: History) -> None:
        self._gateway, self._history = gateway, history
        self._process = token_hex(4)
        self._auctions = book.Auctions()

    def frame(self, symbol: str, find: str, offset: int, run: str, seen: tuple[int, int]) -> View:
        """`seen` is the last trade and the last finding that the page has from `run`."""
        gateway, engine, watch = self._gateway, self._gateway.engine, self._history.watch
        this_run = f"{self._process}-{self._history.resets}"
        trade, finding = seen if run == this_run else (0, -1)
        simulator = engine.actor if isinstance(engine.actor, Simulator) else None
        chosen, shown = watch.book(symbol) or watch.book(next(iter(watch.symbols), "")), None
        if chosen:
            family = (chosen.symbol, chosen.instrument.underlying)
            shown = book.detail(watch, chosen, trade) | {
                "auction": self._auctions.indicate(chosen),
                "simulated": simulator and chosen.symbol in simulator.universe.markets,
                "staged": next(filter(simulator.is_overridden, family), None)
                if simulator
                else None,
            }
        return {
            "run": this_run,
            "clock": rows.clock(engine, engine.clock.now()).model_dump(),
            "simulation": simulator and {"paused": simulator.paused},
            "rulebooks": list(PARAMETERS),
            "instruments": book.instruments(watch, find, offset),
            "book": shown,
            "sessions": clients.sessions(gateway),
            "findings": clients.findings(gateway, finding),
        }


def add(app: FastAPI, gateway: Gateway) -> None:
    engine, message_log = gateway.engine, gateway.listener.message_log
    history = History(engine)
    engine.observers.append(history.on_events)
    frames, named = Frames(gateway, history), asyncio.Event()

    def order_of(order_id: str) -> Order | None:
        return engine.exchange.order_by_id(id_number(order_id))

    async def load_names() -> None:
        """Reading the dictionaries takes long enough to hold up trading."""
        if not named.is_set():
            await asyncio.to_thread(lambda: list(map(names, VERSIONS)))
            named.set()

    @app.get("/api/orders/{order_id}/story")
    async def order_story(order_id: str) -> story.Story:
        """Each step of an order's life with its reason, those that send no report too."""
        if order := order_of(order_id):
            return story.story_of(order, history)
        raise Refused(unknown_order_id(order_id))

    @app.get("/api/dashboard", include_in_schema=False)
    async def frame(
        symbol: str = "",
        find: Words = "",
        offset: Number = 0,
        run: str = "",
        trade: Number = 0,
        finding: Number = 0,
    ) -> JSONResponse:
        return JSONResponse(frames.frame(symbol, find, offset, run, (trade, finding)))

    @app.get("/api/dashboard/orders", include_in_schema=False)
    async def orders(find: Words = "", book: str | None = None) -> JSONResponse:
        return JSONResponse(clients.orders(gateway, history.watch, find, book))

    @app.get("/api/dashboard/messages", include_in_schema=False)
    async def messages(
        find: Words = "",
        session: str | None = None,
        order: str | None = None,
        heartbeats: bool = True,
        after: Number = 0,
        before: Number | None = None,
    ) -> JSONResponse:
        await load_names()
        tests = [] if session is None else [log.of_session(session)]
        tests += [] if order is None else [log.of_order(order_of(order))]
        tests += map(log.of_word, find.split()[:_MOST_WORDS])
        tests += [] if heartbeats else [log.no_heartbeat]
        return JSONResponse(log.page(message_log, engine.exchange, tests, after, before))

    @app.get("/api/dashboard/message", include_in_schema=False)
    async def message(number: Number) -> JSONResponse:
        await load_names()
        if record := log.find(message_log, number):
            return JSONResponse(decoding.in_full(number, record, engine.exchange))
        raise HTTPException(410, "this message is no longer kept")
