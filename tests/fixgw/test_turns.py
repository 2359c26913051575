"""A client's turn, on a clock that only the handling of its orders moves."""

import asyncio
import socket

import pytest

import fixgw_config
from fixgw._server.services.gateway import Gateway
from fixgw._server.session import chores, connection
from tests.support.client import Client

pytestmark = pytest.mark.plain


def turns(monkeypatch, bursts):
    """Each burst is an order's fields and the seconds that it takes, sent 30 times in one write.

    It gives how many orders each turn of the last burst handled, and how many pulses there were.
    """
    now, cost, handled, pulses = 0.0, 0.0, [], []

    def on_events(events, request):
        nonlocal now
        if request:
            now += cost
            handled[-1] += 1

    async def run():
        nonlocal cost
        gateway = Gateway(fixgw_config.load({"instruments": [{"symbol": "XYZ"}]}))
        gateway.listener.message_log._verbose = False
        gateway.engine.observers.append(on_events)
        gateway.listener.chores._pulse = lambda: pulses.append(now)
        with socket.create_server(("127.0.0.1", 0)) as listener:
            await gateway.listener.start(listener)
            client = Client(listener.getsockname()[1])
            await asyncio.to_thread(client.logon)
            for burst, (fields, cost) in enumerate(bursts):  # noqa: B007
                handled.clear()
                order = f"55=XYZ|54=1|38=2|40=2|44=1|{fields}"
                orders = [client.encode("D", f"11={burst}-{n}|{order}") for n in range(30)]
                client.socket.sendall(b"".join(orders))
                await asyncio.to_thread(client.drain)
            client.close()
            await gateway.listener.stop()

    take_turn = connection.Connection._take_turn
    counted = lambda self: (handled.append(0), take_turn(self))  # noqa: E731
    monkeypatch.setattr(connection.Connection, "_take_turn", counted)
    for module in (connection, chores):
        monkeypatch.setattr(module, "monotonic", lambda: now)
    asyncio.run(run())
    return [count for count in handled if count], len(pulses)


QUICK, SLOW = 0.0, 0.004


@pytest.mark.parametrize("fields", ["59=4", "110=2"])
def test_orders_that_may_search_the_book_take_a_turn_each(monkeypatch, fields):
    assert turns(monkeypatch, [("", QUICK), (fields, SLOW)]) == ([1] * 30, 0)


def test_so_do_any_orders_of_a_client_whose_last_were_slow(monkeypatch):
    counts, _ = turns(monkeypatch, [("", SLOW)])

    assert counts == [1] * 30


def test_a_run_that_turns_out_slow_pulses(monkeypatch):
    # 50 ms have passed after the 13th order.
    assert turns(monkeypatch, [("", QUICK), ("", SLOW)]) == ([30], 30 - 12)
