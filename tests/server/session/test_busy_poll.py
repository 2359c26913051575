import asyncio
import os
import sys

import pytest

from fixgw._server.session import busy_poll

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it polls only on Linux")


def polls(monkeypatch, gaps, *, wanted=True, processors=2):
    """How often it polls after requests that are this far apart. Each poll takes 0.06 ms."""
    now, count = 1.0, 0

    def poll():
        nonlocal now, count
        now, count = now + 0.00006, count + 1

    async def run():
        nonlocal now
        watch = busy_poll.BusyPoll(wanted)
        for gap in gaps:
            now += gap
            watch.answered(now)
        for _ in range(100):
            await asyncio.sleep(0)

    monkeypatch.setattr(busy_poll, "monotonic", lambda: now)
    monkeypatch.setattr(os, "sched_yield", poll)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(processors)))
    asyncio.run(run())
    return count


def test_it_polls_for_half_a_millisecond_after_a_quick_client(monkeypatch):
    assert polls(monkeypatch, [0, 0.0001, 0.0001]) == 9


@pytest.mark.parametrize(
    ("gaps", "setting"),
    [([0], {}), ([0, 0.001, 0.001], {}), ([0, 0], {"wanted": False}), ([0, 0], {"processors": 1})],
)
def test_otherwise_it_sleeps(monkeypatch, gaps, setting):
    assert polls(monkeypatch, gaps, **setting) == 0
