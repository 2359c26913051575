"""The API, put together."""

from importlib.metadata import version

from fastapi import FastAPI

from fixgw_config import Config

from ..services.gateway import Gateway
from . import (
    clock_routes,
    errors,
    house_routes,
    instrument_routes,
    market_routes,
    record_routes,
    session_routes,
)
from . import models as m
from .bounds import Bounds
from .guard import Guard

_ROUTES = (
    clock_routes,
    instrument_routes,
    market_routes,
    session_routes,
    house_routes,
    record_routes,
)


def create_app(gateway: Gateway, config: Config, fix_port: int) -> FastAPI:
    # The interactive pages would load their scripts from the internet.
    app = FastAPI(
        title="fixgw",
        version=version("fixgw"),
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": m.Problem, "description": "Refused; nothing has changed"}},
    )
    errors.add_handlers(app)
    flusher = gateway.listener.flusher
    app.add_middleware(Bounds, longest=config.limits.request_bytes, flusher=flusher)
    app.add_middleware(Guard, config=config.control)

    @app.get("/health")
    async def health() -> m.Health:
        """Answers once FIX logons are accepted."""
        return m.Health(fix_host=config.fix.host, fix_port=fix_port, comp_id=config.fix.comp_id)

    for routes in _ROUTES:
        routes.add(app, gateway)
    return app
