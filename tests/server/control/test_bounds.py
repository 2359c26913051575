import asyncio

import httpx
import pytest
from starlette.responses import JSONResponse

from fixgw._server.control.bounds import Bounds
from fixgw._server.session.send_buffer import Flusher


@pytest.mark.parametrize(
    ("harm", "status", "words"),
    [
        (lambda flusher: None, 200, "done"),
        (lambda flusher: setattr(flusher, "commit", lambda: False), 507, "could not be stored"),
        (Flusher.close, 503, "shutting down"),
    ],
)
def test_an_answer_that_cannot_stand_says_why(harm, status, words):
    harm(flusher := Flusher())
    transport = httpx.ASGITransport(Bounds(JSONResponse({"detail": "done"}), 100, flusher))

    response = asyncio.run(httpx.AsyncClient(transport=transport).post("http://localhost/"))

    assert response.status_code == status
    assert words in response.json()["detail"]
