"""Keeps a call's body within its limit, and its answer behind the commit of what it tells."""

from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..session.send_buffer import Flusher

_SHUTTING_DOWN = 503, "the exchange is shutting down, so the call has no effect"
_NOT_STORED = 507, "the state could not be stored, so the call is undone and the exchange stops"


class Bounds:
    def __init__(self, app: ASGIApp, longest: int, flusher: Flusher) -> None:
        self._app = app
        self._longest = longest
        self._flusher = flusher

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        stated = dict(scope["headers"]).get(b"content-length", b"0")
        body, more = bytearray(), int(stated) <= self._longest
        too_long = not more
        while more and not too_long:
            message = await receive()
            if message["type"] != "http.request":
                return
            body += message.get("body", b"")
            more, too_long = message.get("more_body", False), len(body) > self._longest
        if too_long:
            detail = f"the body is over the limit of {self._longest} bytes (limits.request_bytes)"
            await JSONResponse({"detail": detail}, 413)(scope, receive, send)
            return
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]
        stored = True

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        async def send_once_stored(message: Message) -> None:
            nonlocal stored
            if message["type"] == "http.response.start" and not (stored := self._flusher.flush()):
                status, detail = _SHUTTING_DOWN if self._flusher.closed else _NOT_STORED
                await JSONResponse({"detail": detail}, status)(scope, receive, send)
            if stored:
                await send(message)

        await self._app(scope, replay, send_once_stored)
