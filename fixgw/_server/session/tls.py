"""Accepts TLS connections. The loop's own listener would keep quiet about a failed handshake."""

import asyncio
import socket
import ssl
from collections.abc import Callable

from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits

_REMEDIES = {
    "WRONG_VERSION": "this port needs TLS, and the client is not using it",
    "DID_NOT_RETURN_A_CERTIFICATE": "the client needs a certificate signed by client_ca",
    "CERTIFICATE_VERIFY_FAILED": "the client's certificate must be signed by client_ca",
    "ALERT": "the client may not trust the exchange's certificate",
    "UNSUPPORTED_PROTOCOL": "the client must use TLS 1.2 or later",
}


class TlsListener:
    def __init__(
        self,
        listening: socket.socket,
        context: ssl.SSLContext,
        seconds: float,
        connection: Callable[[], asyncio.Protocol],
        on_failure: Callable[[str, Reason], None],
    ) -> None:
        """`on_failure` is given the client's address."""
        self._context, self._seconds = context, seconds
        self._connection, self._on_failure = connection, on_failure
        self._loop = asyncio.get_running_loop()
        # Oldest first.
        self._handshakes: dict[asyncio.Task[None], None] = {}
        listening.setblocking(False)
        self._accepting = self._loop.create_task(self._accept(listening))

    def close(self) -> None:
        for task in (self._accepting, *self._handshakes):
            task.cancel()

    async def _accept(self, listening: socket.socket) -> None:
        while True:
            try:
                client, (host, port, *_) = await self._loop.sock_accept(listening)
            except OSError:
                # Out of descriptors, or the client has already gone.
                await asyncio.sleep(0.1)
                continue
            task = self._loop.create_task(self._shake_hands(client, f"{host}:{port}"))
            self._handshakes[task] = None
            task.add_done_callback(self._handshakes.pop)
            if len(self._handshakes) > limits.AWAITING_LOGON:
                next(iter(self._handshakes)).cancel()
            await asyncio.sleep(0)

    async def _shake_hands(self, client: socket.socket, address: str) -> None:
        try:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await self._loop.connect_accepted_socket(
                self._connection, client, ssl=self._context, ssl_handshake_timeout=self._seconds
            )
        except ssl.SSLError as error:
            self._on_failure(address, _failure(error))
        except ConnectionAbortedError:
            template = "no TLS handshake was completed within {seconds} s"
            self._on_failure(
                address, because(Code.TIMED_OUT, template, seconds=f"{self._seconds:g}")
            )
        except OSError:
            # As a port check does, it left without a word.
            return


def _failure(error: ssl.SSLError) -> Reason:
    cause = str(getattr(error, "reason", None) or error)
    remedy = next(
        (remedy for words, remedy in _REMEDIES.items() if words in cause), "check its settings"
    )
    detail = getattr(error, "verify_message", None) or cause.lower().replace("_", " ")
    return because(Code.TLS_FAILED, f"the TLS handshake failed ({{cause}}); {remedy}", cause=detail)
