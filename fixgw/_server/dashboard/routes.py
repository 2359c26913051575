"""What the page polls. Those under /api/dashboard are the page's own, and may change with it."""

import asyncio
from secrets import token_hex
from typing import Annotated

from fastapi import FastAPI, HTTPException, Query
from fastapi.responses import JSONResponse

from fixgw._fix.names import names
from fixgw._fix.versions import VERSIONS
from fixgw_core.internal import BookView
from fixgw_core.rulebooks import PARAMETERS

from ..control import rows
from ..control.house_routes import find_order, id_number
from ..services.gateway import Gateway
from ..simulation.simulator import Simulator
from . import book, clients, decoding, log, page, story
from .history import History
from .values import View

Number = Annotated[int, Query(ge=0, le=10**18)]
Words = Annotated[str, Query(max_length=200)]

_MOST_WORDS = 8


def attach(gateway: Gateway, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
    page.add(app)
    engine, message_log = gateway.engine, gateway.listener.message_log
    history = History(engine)
    engine.observers.append(history.on_events)
    process, auctions, named = token_hex(4), book.Auctions(), asyncio.Event()
    simulator = engine.simulation if isinstance(engine.simulation, Simulator) else None

    def book_view(chosen: BookView, seen: int) -> View:
        family = (chosen.symbol, chosen.instrument.underlying)
        return book.detail(history.watch, chosen, seen) | {
            "auction": auctions.indicate(chosen),
            "simulated": simulator and chosen.symbol in simulator.universe.markets,
            "staged": simulator and next(filter(simulator.is_overridden, family), None),
        }

    async def load_names() -> None:
        """Reading the dictionaries takes long enough to hold up trading."""
        if not named.is_set():
            await asyncio.to_thread(lambda: list(map(names, VERSIONS)))
            named.set()

    @app.get("/api/orders/{order_id}/story")
    async def order_story(order_id: str) -> story.Story:
        """Each step of an order's life with its reason, those that send no report too."""
        return story.story_of(find_order(engine, order_id), history)

    @app.get("/api/dashboard", include_in_schema=False)
    async def frame(
        symbol: str = "",
        find: Words = "",
        offset: Number = 0,
        run: str = "",
        trade: Number = 0,
        finding: Number = 0,
    ) -> JSONResponse:
        """All that the page always shows. `trade` and `finding` are the last it has from `run`."""
        engine.watch(symbol)
        watch = history.watch
        this_run = f"{process}-{history.resets}"
        if run != this_run:
            trade, finding = 0, -1
        chosen = watch.book(symbol) or watch.book(next(iter(watch.symbols), ""))
        view = {
            "run": this_run,
            "clock": rows.clock(engine, engine.clock.now()).model_dump(),
            "simulation": simulator and {"paused": simulator.paused},
            "rulebooks": list(PARAMETERS),
            "instruments": book.instruments(watch, find, offset),
            "book": chosen and book_view(chosen, trade),
            "sessions": clients.sessions(gateway),
            "findings": clients.findings(gateway, finding),
        }
        return JSONResponse(view)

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
        if order is not None:
            tests.append(log.of_order(engine.exchange.order_by_id(id_number(order))))
        tests += map(log.of_word, find.split()[:_MOST_WORDS])
        tests += [] if heartbeats else [log.no_heartbeat]
        return JSONResponse(log.page(message_log, engine.exchange, tests, after, before, order))

    @app.get("/api/dashboard/message", include_in_schema=False)
    async def message(number: Number) -> JSONResponse:
        await load_names()
        if record := log.find(message_log, number):
            later = log.following(message_log, number)
            return JSONResponse(decoding.in_full(number, record, engine.exchange, later))
        raise HTTPException(410, "this message is no longer kept")
