"""Every way in which a call is refused, as a 4xx that says why."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from fixgw._actions import ACTIONS
from fixgw_config._problems import describe, dotted
from fixgw_core import Code, Reason, Refused

from . import rows

_ACTIONS = {a.path.partition("{symbol}/")[2] for a in ACTIONS.values() if a.placeholder == "symbol"}
_STATUS: dict[str, int] = {
    Code.UNKNOWN_SYMBOL: 404,
    Code.UNKNOWN_SESSION: 404,
    Code.UNKNOWN_ORDER: 404,
    Code.UNKNOWN_TRADE: 404,
    Code.TOO_LATE: 409,
    Code.IN_AUCTION: 409,
    Code.ALREADY_PENDING: 409,
    Code.NOT_CONNECTED: 409,
    Code.GAP_OPEN: 409,
    Code.ALREADY_LISTED: 409,
    Code.ALREADY_OPEN: 409,
    Code.HALTED: 409,
    Code.NOT_HALTED: 409,
    Code.NOT_OPEN: 409,
}


def add_handlers(app: FastAPI) -> None:
    app.exception_handler(HTTPException)(_no_route)
    app.exception_handler(Refused)(_refused)
    app.exception_handler(RequestValidationError)(_invalid)


async def _refused(request: Request, refused: Refused) -> JSONResponse:
    why = rows.why(refused.reason)
    assert why
    content = {"detail": why.text, "code": why.code, "facts": why.facts}
    return JSONResponse(content, _STATUS.get(why.code, 400))


async def _no_route(request: Request, error: HTTPException) -> JSONResponse:
    if error.status_code not in (404, 405):
        return JSONResponse({"detail": error.detail}, error.status_code)
    detail = f"there is no {request.method} {request.url.path}; /openapi.json lists the routes"
    return JSONResponse({"detail": detail}, error.status_code, error.headers)


def unknown_symbol(symbol: str, reason: Reason) -> Exception:
    """A symbol may hold a slash, so a GET meant as a POST arrives here looking like one."""
    return HTTPException(405) if symbol.rpartition("/")[2] in _ACTIONS else Refused(reason)


async def _invalid(request: Request, invalid: RequestValidationError) -> JSONResponse:
    sentences = []
    for error in invalid.errors():
        place, sentence = describe(error)
        if error["type"] == "json_invalid":
            place, sentence = ["body"], f"this is not valid JSON: {sentence}"
        sentence = sentence.replace("a table", "a JSON object")
        sentences.append(f"{dotted(place[1:] or place)}: {sentence}")
    return JSONResponse({"detail": "; ".join(sentences)}, 422)
