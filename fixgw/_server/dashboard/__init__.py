"""The dashboard: a page in `static`, and the bounded views that it polls."""

from fastapi import FastAPI

from fixgw_config import Config

from ..services.gateway import Gateway
from . import page, routes


def attach(gateway: Gateway, config: Config, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
    page.add(app)
    routes.add(app, gateway)
