"""The simulated market: house market makers, takers and an away market."""

from fastapi import FastAPI

from fixgw_config import Config

from ..services.gateway import Gateway
from . import routes
from .simulator import Simulator


def attach(gateway: Gateway, config: Config, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
    engine, simulator = gateway.engine, None
    if config.market.simulate:
        engine.actor = simulator = Simulator(engine, config.market)
        engine.observers.append(simulator.on_events)
        engine.set_alarm()
        engine.catch_up()
    routes.add(app, engine, simulator, config.market.seed)
