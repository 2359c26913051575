import asyncio

import httpx
import pytest
from starlette.responses import JSONResponse

from fixgw._server.control.bounds import Bounds
from fixgw._server.session.send_buffer import Flusher


@pytest.mark.parametrize(
    ("commits", "closed", "status", "words"),
    [
        (True, False, 200, "done"),
        (False, False, 507, "could not be stored"),
        (True, True, 503, "shutting down"),
    ],
)
def test_an_answer_that_cannot_stand_says_why(commits, closed, status, words):
    flusher = Flusher(lambda: commits)
    if closed:
        flusher.close()
    transport = httpx.ASGITransport(Bounds(JSONResponse({"detail": "done"}), 100, flusher))

    response = asyncio.run(httpx.AsyncClient(transport=transport).post("http://localhost/"))

    assert response.status_code == status
    assert words in response.json()["detail"]
