"""The simulation's part of the control API."""

from typing import Self

import structlog
from fastapi import FastAPI, HTTPException
from pydantic import BaseModel, Field, model_validator

from fixgw_config._schema import Name
from fixgw_config._table import Table
from fixgw_core import Reason, Refused
from fixgw_core.internal import canonical

from ..services.engine import Engine
from .simulator import Simulator

_log = structlog.get_logger()


class SimulationBody(Table):
    paused: bool | None = None
    release: Name | None = Field(None, description="A symbol whose away quote you have set")

    @model_validator(mode="after")
    def _some(self) -> Self:
        if self.paused is None and self.release is None:
            raise ValueError('give {"paused": true}, {"paused": false} or {"release": "XYZ"}')
        return self


class SimulationState(BaseModel):
    enabled: bool
    paused: bool = False
    seed: int
    instruments: int = Field(default=0, description="How many are simulated")
    staged: list[str] = Field(
        default_factory=list, description="Symbols whose away quote is the operator's"
    )


def add(app: FastAPI, engine: Engine, simulator: Simulator | None, seed: int) -> None:
    @app.get("/api/simulation")
    async def simulation() -> SimulationState:
        if simulator is None:
            return SimulationState(enabled=False, seed=seed)
        roster = simulator.roster
        roster.refresh()
        return SimulationState(
            enabled=True,
            paused=simulator.paused,
            seed=seed,
            instruments=len(roster.markets),
            staged=list(filter(simulator.is_staged, roster.markets | roster.series)),
        )

    @app.post("/api/simulation")
    async def steer_simulation(body: SimulationBody) -> SimulationState:
        """Pauses or resumes it, or gives it back an away quote."""
        if simulator is None:
            raise HTTPException(409, "there is no simulation: set simulate = true under [market]")
        if body.release is not None:
            if isinstance(unknown := engine.exchange.outside(canonical(body.release)), Reason):
                raise Refused(unknown)
            simulator.release(canonical(body.release))
        if body.paused is not None:
            _log.info("simulation paused" if body.paused else "simulation resumed")
            simulator.pause(body.paused)
        return await simulation()
