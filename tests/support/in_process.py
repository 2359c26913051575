"""A gateway on a thread of this process, for tests that give it something of their own."""

import asyncio
import socket
from contextlib import contextmanager
from threading import Thread

import fixgw_config
from fixgw._server.services.gateway import Gateway


@contextmanager
def serving(table):
    """It gives the FIX port."""

    async def start():
        gateway = Gateway(fixgw_config.load(table))
        await gateway.listener.start(listening)
        return gateway

    loop = asyncio.new_event_loop()
    thread = Thread(target=loop.run_forever)
    thread.start()
    try:
        listening = socket.create_server(("127.0.0.1", 0))
        gateway = asyncio.run_coroutine_threadsafe(start(), loop).result()
        try:
            yield listening.getsockname()[1]
        finally:
            asyncio.run_coroutine_threadsafe(gateway.listener.stop(), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
