"""The clock, and the reset."""

import structlog
from fastapi import FastAPI

from fixgw_core import Code, Refused
from fixgw_core._calendar import SECOND, clock_text
from fixgw_core._reasons import because

from .._gateway.clock import instant_of
from .._gateway.gateway import Gateway
from . import models as m
from . import rows

_log = structlog.get_logger()


def add(app: FastAPI, gateway: Gateway) -> None:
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
