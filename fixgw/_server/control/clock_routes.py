"""The clock, and the reset."""

import structlog
from fastapi import FastAPI

from fixgw_core import Code, Refused
from fixgw_core.internal import SECOND, because, clock_text

from ..services.clock import instant_of
from ..services.gateway import Gateway
from . import models as m
from . import rows

_log = structlog.get_logger()


def add(app: FastAPI, gateway: Gateway) -> None:
    engine = gateway.engine

    @app.get("/api/clock")
    async def clock() -> m.ClockState:
        exchange = engine.catch_up()
        gateway.listener.flush()
        due = exchange.next_due
        return m.ClockState(
            now=rows.time_text(exchange.now),
            mode=engine.clock.mode,
            speed=engine.clock.speed,
            next_timer=None if due is None else rows.time_text(due),
        )

    @app.post("/api/clock")
    async def move_clock(body: m.ClockBody) -> m.ClockState:
        """Moves the clock forwards, firing every timer on the way."""
        now = engine.clock.now()
        target = instant_of(body.set, now) if body.set is not None else now + (body.advance or 0)
        if not now <= target <= now + m.LONGEST_MOVE * SECOND:
            template = (
                "it is {now}, and the clock only moves forwards, by up to a year: not to {to}"
            )
            raise Refused(
                because(Code.BAD_TIME, template, now=clock_text(now), to=clock_text(target))
            )
        _log.info("clock moved", to=clock_text(target))
        engine.move_clock(target)
        return await clock()

    @app.post("/api/reset")
    async def reset(body: m.ResetBody | None = None) -> m.ClockState:
        """Goes back to the configured state, without sending reports."""
        gateway.reset(sessions=bool(body and body.sessions))
        return await clock()
