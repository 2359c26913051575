import asyncio

import httpx
import pytest
from starlette.responses import JSONResponse

from fixgw._control.bounds import Bounds
from fixgw._wire.outbox import Dispatch


@pytest.mark.parametrize(
    ("harm", "status", "words"),
    [
        (lambda dispatch: None, 200, "done"),
        (lambda dispatch: setattr(dispatch, "commit", lambda: False), 507, "could not be stored"),
        (Dispatch.close, 503, "shutting down"),
    ],
)
def test_an_answer_that_cannot_stand_says_why(harm, status, words):
    harm(dispatch := Dispatch())
    transport = httpx.ASGITransport(Bounds(JSONResponse({"detail": "done"}), 100, dispatch))

    response = asyncio.run(httpx.AsyncClient(transport=transport).post("http://localhost/"))

    assert response.status_code == status
    assert words in response.json()["detail"]
