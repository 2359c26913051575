"""Every way in which a call is refused, as a 4xx that says why."""

from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from fixgw_config._problems import describe, dotted
from fixgw_core import Code, Refused

from . import rows

_NOT_FOUND = {Code.UNKNOWN_SYMBOL, Code.UNKNOWN_SESSION, Code.UNKNOWN_ORDER, Code.UNKNOWN_TRADE}
_BY_ORDER = {Code.TOO_LATE, Code.IN_AUCTION, Code.ALREADY_PENDING}
_BY_SESSION = {Code.NOT_CONNECTED, Code.GAP_OPEN}
_BY_MARKET = {Code.ALREADY_LISTED, Code.ALREADY_OPEN, Code.HALTED, Code.NOT_HALTED, Code.NOT_OPEN}
_CONFLICTS = _BY_ORDER | _BY_SESSION | _BY_MARKET


async def _refused(request: Request, refused: Refused) -> JSONResponse:
    why = rows.why(refused.reason)
    assert why
    content = {"detail": why.text, "code": why.code, "facts": why.facts}
    status = 404 if why.code in _NOT_FOUND else 409 if why.code in _CONFLICTS else 400
    return JSONResponse(content, status)


async def _no_route(request: Request, error: HTTPException) -> JSONResponse:
    if error.status_code not in (404, 405):
        return JSONResponse({"detail": error.detail}, error.status_code)
    detail = f"there is no {request.method} {request.url.path}; /openapi.json lists the routes"
    return JSONResponse({"detail": detail}, error.status_code, error.headers)


async def _invalid(request: Request, invalid: RequestValidationError) -> JSONResponse:
    sentences = []
    for error in invalid.errors():
        place, sentence = describe(error)
        if error["type"] == "json_invalid":
            place, sentence = ["body"], f"this is not valid JSON: {sentence}"
        sentence = sentence.replace("a table", "a JSON object")
        sentences.append(f"{dotted(place[1:] or place)}: {sentence}")
    return JSONResponse({"detail": "; ".join(sentences)}, 422)


HANDLERS: Any = {HTTPException: _no_route, Refused: _refused, RequestValidationError: _invalid}
