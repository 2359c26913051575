import asyncio
import random

import pytest

from fixgw._server.session import limits
from fixgw._server.session.send_buffer import Flusher, SendBuffer

MOST = 2**28


class Transport:
    def __init__(self):
        self.written, self.ended, self.unread = b"", False, 0

    def write(self, data):
        assert not self.ended
        self.written += data

    def write_eof(self):
        self.ended = True

    def can_write_eof(self):
        return True

    def get_write_buffer_size(self):
        return self.unread

    def is_closing(self):
        return False


@pytest.mark.parametrize("seed", range(20))
def test_everything_leaves_in_order_before_the_end(seed):
    async def run():
        chance, transport, given = random.Random(seed), Transport(), []
        send_buffer = SendBuffer(transport, flusher := Flusher(), MOST, pytest.fail)
        for step in range(100):
            match chance.randrange(5):
                case 0:
                    given.append(b"%d," % step)
                    send_buffer.put(given[-1])
                case 1:
                    many = [b"%d.%d," % (step, n) for n in range(chance.choice([0, 1, 256, 700]))]
                    given += many
                    send_buffer.put_slowly(iter(many), len(many))
                case 2:
                    chance.choice([send_buffer.pause, send_buffer.resume, flusher.flush])()
                case _:
                    await asyncio.sleep(0)
        send_buffer.end()
        send_buffer.resume()
        for _ in range(1000):
            await asyncio.sleep(0)
        assert transport.ended
        assert transport.written == b"".join(given)

    asyncio.run(run())


def test_a_long_resend_gives_the_loop_back():
    async def run():
        transport = Transport()
        send_buffer = SendBuffer(transport, flusher := Flusher(), MOST, pytest.fail)
        send_buffer.put_slowly(iter([b"x"] * 10_000), 10_000)
        flusher.flush()
        assert 0 < len(transport.written) < 1_000

    asyncio.run(run())


@pytest.mark.parametrize("resends", [False, True])
def test_a_client_that_does_not_read_is_reported_once(resends):
    async def run():
        transport, reports = Transport(), []
        send_buffer = SendBuffer(
            transport, flusher := Flusher(), MOST, lambda: reports.append("full")
        )
        send_buffer.pause()
        for _ in range(5):
            if resends:
                send_buffer.put_slowly(iter([b"x"]), limits.UNSENT_RESENT // 2)
            else:
                transport.unread += MOST // 2
                send_buffer.put(b"x")
            flusher.flush()
        await asyncio.sleep(0)
        assert reports == ["full"]

    asyncio.run(run())
