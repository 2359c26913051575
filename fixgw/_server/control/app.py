"""The API, put together."""

import json
from importlib.metadata import version
from typing import Any

from fastapi import Depends, FastAPI

from fixgw_config import Config
from fixgw_core import Kind
from fixgw_core.internal import PendingKind

from ..services.gateway import Gateway
from ..session.faults import Kind as FaultKind
from ..session.findings import FindingCode
from . import clock_routes, house_routes, instrument_routes, record_routes, session_routes
from .bounds import Bounds
from .errors import HANDLERS
from .guard import Guard
from .query import check_query
from .rows import Health, Hold, Problem

# People generate clients from /openapi.json, so these keep the names that they were released with.
_RELEASED_NAMES = {
    tuple(PendingKind): "Asked",
    tuple(FindingCode): "Mistake",
    tuple(Hold): "Part",
    tuple(FaultKind): "fixgw___wire__faults__Kind",
    tuple(Kind): "fixgw_core___instruments__Kind",
}


class _Api(FastAPI):
    def openapi(self) -> Any:
        """An enum is known by its values, since its name is that of its class and module."""
        document = super().openapi()
        for name, schema in list(document["components"]["schemas"].items()):
            if released := _RELEASED_NAMES.get(tuple(schema.get("enum", ()))):
                references = json.dumps(document).replace(f'/{name}"', f'/{released}"')
                document = json.loads(references)
                schemas = document["components"]["schemas"]
                schemas[released] = schemas.pop(name) | {"title": released.rpartition("__")[2]}
        return document


def create_app(gateway: Gateway, config: Config, fix_port: int) -> FastAPI:
    # The interactive pages would load their scripts from the internet.
    app = _Api(
        title="fixgw",
        version=version("fixgw"),
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": Problem, "description": "Refused; nothing has changed"}},
        exception_handlers=HANDLERS,
        dependencies=[Depends(check_query)],
    )
    flusher = gateway.listener.flusher
    app.add_middleware(Bounds, longest=config.limits.request_bytes, flusher=flusher)
    app.add_middleware(Guard, config=config.control)

    @app.get("/health")
    async def health() -> Health:
        """Answers once FIX logons are accepted."""
        return Health(fix_host=config.fix.host, fix_port=fix_port, comp_id=config.fix.comp_id)

    for routes in (clock_routes, instrument_routes, session_routes, house_routes, record_routes):
        routes.add(app, gateway)
    return app
