"""The clock, and the reset."""

from datetime import datetime, time

import structlog
from fastapi import FastAPI

from fixgw._actions import Actions
from fixgw_core import Code, Refused
from fixgw_core.internal import SECOND, because, clock_text

from ..services.clock import instant_of
from ..services.gateway import Gateway
from . import rows
from .action_routes import LONGEST_MOVE, handles

_log = structlog.get_logger()


def add(app: FastAPI, gateway: Gateway) -> None:
    engine = gateway.engine

    @app.get("/api/clock")
    async def clock() -> rows.ClockState:
        now = engine.catch_up().now
        gateway.listener.flush()
        return rows.clock(engine, now)

    @handles(
        app, Actions._move_clock, set="New York time, today unless it has a date", advance="Seconds"
    )
    async def move_clock(set: datetime | time | None, advance: int | None) -> rows.ClockState:
        """Moves the clock forwards, firing every timer on the way."""
        now = engine.clock.now()
        target = instant_of(set, now) if set is not None else now + (advance or 0)
        if not now <= target <= now + LONGEST_MOVE * SECOND:
            text = "it is {now}, and the clock only moves forwards, by up to a year: not to {to}"
            raise Refused(because(Code.BAD_TIME, text, now=clock_text(now), to=clock_text(target)))
        _log.info("clock moved", to=clock_text(target))
        engine.move_clock(target)
        return await clock()

    @handles(app, Actions.reset, sessions="Also disconnect and forget the FIX sessions")
    async def reset(sessions: bool) -> rows.ClockState:
        """Goes back to the configured state, without sending reports."""
        gateway.reset(sessions=sessions)
        return await clock()
