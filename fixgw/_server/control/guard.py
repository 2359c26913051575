"""Decides who may call the API, before any route sees the call."""

import re
from hmac import compare_digest
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from fixgw_config._schema import Control, is_loopback

# The dashboard's own files hold no data, and the page has to load before it can ask for the token.
_OPEN_PATHS = re.compile(r"/health|/|/static/[\w./-]+")


class Guard:
    def __init__(self, app: ASGIApp, config: Control) -> None:
        self._app = app
        self._token = config.token.get_secret_value().encode() if config.token else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            if refusal := self._refusal(scope["path"], Headers(scope=scope)):
                await refusal(scope, receive, send)
                return
            # Every body is JSON, and `curl -d` labels it as a form.
            others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        await self._app(scope, receive, send)

    def _refusal(self, path: str, headers: Headers) -> JSONResponse | None:
        host = headers.get("host", "localhost")
        # A web page can reach loopback, under its own name too, but can forge neither header.
        if headers.get("origin", f"http://{host}").partition("://")[2] != host:
            return JSONResponse({"detail": "calls from another site's pages are refused"}, 403)
        if self._token is None:
            if is_loopback(_host_name(host)):
                return None
            return JSONResponse({"detail": "with no token, the Host must be loopback"}, 403)
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if _OPEN_PATHS.fullmatch(path) or (
            scheme.lower() == "bearer" and compare_digest(given.encode("latin-1"), self._token)
        ):
            return None
        detail = "send the config's token as Authorization: Bearer TOKEN"
        return JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
