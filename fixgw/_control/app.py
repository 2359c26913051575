"""The API's routes."""

from collections.abc import Callable, Iterable
from importlib.metadata import version
from itertools import islice
from typing import Annotated, TypeVar

import structlog
from fastapi import FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from fixgw_config import Config
from fixgw_config._problems import describe, dotted
from fixgw_config._schema import Instrument
from fixgw_core import Code, Reason, Refused
from fixgw_core import commands as c
from fixgw_core._calendar import SECOND, clock_text
from fixgw_core._instruments import canonical
from fixgw_core._prices import dollars, market_text
from fixgw_core._reasons import because
from fixgw_core.events import CommandRefused

from .._fix.text import legible
from .._gateway.clock import instant_of
from .._gateway.gateway import Gateway
from .._wire.session import Session
from . import models as m
from . import rows
from .guard import Guard

_log = structlog.get_logger()

T = TypeVar("T")
Row = TypeVar("Row")

After = Annotated[int, Query(ge=0, description="The last page's `next`")]
Limit = Annotated[int, Query(ge=1, le=10_000)]

_ACTIONS = frozenset({"halt", "resume", "queue", "open", "close", "quote", "trade"})
_STATUS: dict[str, int] = {
    Code.UNKNOWN_SYMBOL: 404,
    Code.UNKNOWN_SESSION: 404,
    Code.ALREADY_LISTED: 409,
    Code.ALREADY_OPEN: 409,
    Code.HALTED: 409,
    Code.NOT_HALTED: 409,
    Code.NOT_OPEN: 409,
}


def create_app(gateway: Gateway, config: Config, fix_port: int) -> FastAPI:
    # The interactive pages would load their scripts from the internet.
    app = FastAPI(
        title="fixgw",
        version=version("fixgw"),
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": m.Problem, "description": "Refused; nothing has changed"}},
    )
    app.exception_handler(HTTPException)(_no_route)
    app.add_middleware(Guard, config=config.control)
    app.exception_handler(Refused)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)

    @app.get("/health")
    async def health() -> m.Health:
        """Answers once FIX logons are accepted."""
        return m.Health(fix_host=config.fix.host, fix_port=fix_port, comp_id=config.fix.comp_id)

    _add_clock(app, gateway)
    _add_instruments(app, gateway)
    _add_outside_market(app, gateway)
    _add_records(app, gateway)
    return app


def _carry_out(gateway: Gateway, command: c.Command) -> None:
    events = gateway.venue.submit(command)
    gateway.switchboard.flush()
    for event in events:
        if isinstance(event, CommandRefused):
            raise Refused(event.reason)


def _add_clock(app: FastAPI, gateway: Gateway) -> None:
    venue = gateway.venue

    @app.get("/api/clock")
    async def clock() -> m.ClockState:
        exchange = venue.catch_up()
        gateway.switchboard.flush()
        due = exchange.next_due
        return m.ClockState(
            now=rows.time_text(exchange.now),
            mode=venue.clock.mode,
            speed=venue.clock.speed,
            next_timer=None if due is None else rows.time_text(due),
        )

    @app.post("/api/clock")
    async def move_clock(body: m.ClockBody) -> m.ClockState:
        """Moves the clock forwards, firing every timer on the way."""
        now = venue.clock.now()
        target = instant_of(body.set, now) if body.set is not None else now + (body.advance or 0)
        if not now <= target <= now + m.LONGEST_MOVE * SECOND:
            template = (
                "it is {now}, and the clock only moves forwards, by up to a year: not to {to}"
            )
            raise Refused(
                because(Code.BAD_TIME, template, now=clock_text(now), to=clock_text(target))
            )
        _log.info("clock moved", to=clock_text(target))
        venue.move_clock(target)
        return await clock()

    @app.post("/api/reset")
    async def reset(body: m.ResetBody | None = None) -> m.ClockState:
        """Goes back to the configured state, without sending reports."""
        gateway.reset(sessions=bool(body and body.sessions))
        return await clock()


def _add_instruments(app: FastAPI, gateway: Gateway) -> None:
    venue = gateway.venue

    def operate(command: c.Command, symbol: str) -> list[m.InstrumentRow]:
        _carry_out(gateway, command)
        return list(map(rows.instrument, venue.exchange.markets(canonical(symbol))))

    @app.get("/api/instruments")
    async def instruments() -> list[m.InstrumentRow]:
        return list(map(rows.instrument, venue.exchange.markets()))

    @app.post("/api/instruments")
    async def add_instrument(body: Instrument) -> m.InstrumentDetail:
        """Lists an instrument. The keys are those of the config's [[instruments]]."""
        operate(c.ListInstrument(body._listing()), body.symbol)
        return await instrument(body.symbol)

    @app.get("/api/instruments/{symbol:path}")
    async def instrument(symbol: str) -> m.InstrumentDetail:
        """Its orders are in the order they would trade: bids, offers, then those off the book."""
        market = venue.exchange.market(canonical(symbol))
        if isinstance(market, Reason):
            raise _unknown(symbol, market)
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


def _add_outside_market(app: FastAPI, gateway: Gateway) -> None:
    @app.get("/api/market/{symbol:path}")
    async def outside(symbol: str) -> m.OutsideRow:
        """The away quote and the last sale, for a listed symbol or an underlying."""
        found = gateway.venue.exchange.outside(canonical(symbol))
        if isinstance(found, Reason):
            raise _unknown(symbol, found)
        return rows.outside(found)

    @app.post("/api/market/{symbol:path}/quote")
    async def quote(symbol: str, body: m.QuoteBody) -> m.OutsideRow:
        """Replaces the whole away quote. It may be locked, crossed, one-sided or empty."""
        prices, sizes = (body.bid, body.ask), (body.bid_size, body.ask_size)
        _log.info("away quote", symbol=symbol, quote=market_text(*prices))
        _carry_out(gateway, c.AwayQuote(symbol, *prices, *sizes, body.market))
        return await outside(symbol)

    @app.post("/api/market/{symbol:path}/trade")
    async def trade(symbol: str, body: m.TradeBody) -> m.OutsideRow:
        """Reports a print on another venue."""
        _log.info("away print", symbol=symbol, price=dollars(body.price))
        _carry_out(gateway, c.AwayTrade(symbol, body.price))
        return await outside(symbol)


def _add_records(app: FastAPI, gateway: Gateway) -> None:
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
            _carry_out(gateway, c.Reengage(session.owner, underlying))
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


async def _refused(request: Request, refused: Refused) -> JSONResponse:
    why = rows.why(refused.reason)
    assert why
    content = {"detail": why.text, "code": why.code, "facts": why.facts}
    return JSONResponse(content, _STATUS.get(why.code, 400))


async def _no_route(request: Request, error: HTTPException) -> JSONResponse:
    if error.status_code not in (404, 405):
        return JSONResponse({"detail": error.detail}, error.status_code)
    detail = f"there is no {request.method} {request.url.path}; /openapi.json lists the routes"
    return JSONResponse({"detail": detail}, error.status_code, error.headers)


def _unknown(symbol: str, reason: Reason) -> Exception:
    """A symbol may hold a slash, so a GET meant as a POST arrives here looking like one."""
    return HTTPException(405) if symbol.rpartition("/")[2] in _ACTIONS else Refused(reason)


async def _invalid(request: Request, invalid: RequestValidationError) -> JSONResponse:
    sentences = []
    for error in invalid.errors():
        place, sentence = describe(error)
        if error["type"] == "json_invalid":
            place, sentence = ["body"], f"this is not valid JSON: {sentence}"
        sentence = sentence.replace("a table", "a JSON object")
        sentences.append(f"{dotted(place[1:] or place)}: {sentence}")
    return JSONResponse({"detail": "; ".join(sentences)}, 422)
