"""A client's turn, on a clock that only the handling of its orders moves."""

import asyncio
import socket

import pytest

import fixgw_config
from fixgw._server.services.gateway import Gateway
from fixgw._server.session import connection
from tests.support.client import Client

pytestmark = pytest.mark.plain


@pytest.mark.parametrize(("cost", "turns"), [(0, [30]), (0.002, [3] * 10), (0.006, [1] * 30)])
def test_a_turn_ends_with_the_order_that_passes_five_milliseconds(monkeypatch, cost, turns):
    now, handled = 0.0, []

    def on_events(events, request):
        nonlocal now
        if request:
            now += cost
            handled[-1] += 1

    async def run():
        gateway = Gateway(fixgw_config.load({"instruments": [{"symbol": "XYZ"}]}))
        gateway.engine.observers.append(on_events)
        with socket.create_server(("127.0.0.1", 0)) as listener:
            await gateway.listener.start(listener)
            client = Client(listener.getsockname()[1])
            await asyncio.to_thread(client.logon)
            orders = [client.encode("D", f"11={n}|55=XYZ|54=1|38=2|40=2|44=1") for n in range(30)]
            client.socket.sendall(b"".join(orders))
            await asyncio.to_thread(client.drain)
            client.close()
            await gateway.listener.stop()

    take_turn = connection.Connection._take_turn
    counted = lambda self: (handled.append(0), take_turn(self))  # noqa: E731
    monkeypatch.setattr(connection.Connection, "_take_turn", counted)
    monkeypatch.setattr(connection, "monotonic", lambda: now)

    asyncio.run(run())

    assert [count for count in handled if count] == turns
