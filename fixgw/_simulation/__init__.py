"""The simulated market."""

from fastapi import FastAPI

from fixgw_config import Config

from .._gateway.gateway import Gateway


def attach(gateway: Gateway, config: Config, app: FastAPI) -> None:
    """Called once at start-up, before any client is served."""
