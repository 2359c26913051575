"""The simulated market: house market makers, takers and an away market."""

from fastapi import FastAPI

from fixgw_config import Config

from .._gateway.gateway import Gateway
from . import routes
from .simulator import Simulator


def attach(gateway: Gateway, config: Config, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
    venue, simulator = gateway.venue, None
    if config.market.simulate:
        venue.actor = simulator = Simulator(venue, config.market)
        venue.listeners.append(simulator.hear)
        venue.set_alarm()
        venue.catch_up()
    routes.add(app, venue, simulator, config.market.seed)
