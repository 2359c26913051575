"""Starts the simulation, and serves its part of the control API."""

import structlog
from fastapi import FastAPI, HTTPException
from pydantic import BaseModel, Field

from fixgw._actions import Actions
from fixgw_config._schema import Market
from fixgw_core import Reason, Refused
from fixgw_core.internal import canonical

from ..control.action_routes import handles
from ..services.engine import Engine
from .simulator import Simulator

_log = structlog.get_logger()


class SimulationState(BaseModel):
    enabled: bool
    paused: bool = False
    seed: int
    instruments: int = Field(default=0, description="How many are simulated")
    staged: list[str] = Field(
        default_factory=list, description="Symbols whose away quote is the operator's"
    )


def attach(engine: Engine, config: Market, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
    simulator, seed = None, config.seed
    if config.simulate:
        engine.simulation = simulator = Simulator(engine, config)
        engine.observers.append(simulator.on_events)
        engine.set_alarm()
        engine.catch_up()

    @app.get("/api/simulation")
    async def simulation() -> SimulationState:
        if simulator is None:
            return SimulationState(enabled=False, seed=seed)
        universe = simulator.universe
        universe.refresh()
        return SimulationState(
            enabled=True,
            paused=simulator.paused,
            seed=seed,
            instruments=len(universe.markets),
            staged=list(filter(simulator.is_overridden, universe.markets | universe.series)),
        )

    @handles(app, Actions._steer_simulation, release="A symbol whose away quote you have set")
    async def steer_simulation(paused: bool | None, release: str | None) -> SimulationState:
        """Pauses or resumes it, or gives it back an away quote."""
        if simulator is None:
            raise HTTPException(409, "there is no simulation: set simulate = true under [market]")
        if release is not None:
            if isinstance(unknown := engine.exchange.outside(canonical(release)), Reason):
                raise Refused(unknown)
            simulator.release(canonical(release))
        if paused is not None:
            _log.info("simulation paused" if paused else "simulation resumed")
            simulator.pause(paused)
        return await simulation()
