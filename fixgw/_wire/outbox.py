"""A connection's bytes on their way out: batched, in order, and a long resend a slice at a time."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from . import limits

_SLICE = 256


class Outbox:
    def __init__(
        self, transport: asyncio.Transport, unflushed: set["Outbox"], on_full: Callable[[], None]
    ) -> None:
        self._transport = transport
        self._unflushed = unflushed
        self._on_full = on_full
        self._batch: list[bytes] = []
        # A resend in progress, and all that has to wait behind it.
        self._backlog: deque[bytes | tuple[Iterator[bytes], int]] = deque()
        self._backlog_bytes = 0
        self._resent = 0
        self._paused = self._pumping = self._ending = self._ended = False

    def put(self, data: bytes) -> None:
        if not self._batch:
            self._unflushed.add(self)
        self._batch.append(data)

    def put_slowly(self, messages: Iterator[bytes], count: int) -> None:
        self.flush()
        if self._ended:
            return
        # However short, a waiting resend holds some memory.
        count = max(count, _SLICE)
        self._backlog.append((messages, count))
        self._resent += count
        if len(self._backlog) == 1:
            self._pump()
        self._check_room()

    def flush(self) -> None:
        if self._batch:
            data = b"".join(self._batch)
            self._batch.clear()
            if self._backlog:
                self._backlog.append(data)
                self._backlog_bytes += len(data)
            else:
                self._write(data)
            self._check_room()

    def end(self) -> None:
        """Sends what is waiting, and then an end of file."""
        self._ending = True
        self.flush()
        self._pump()

    def discard(self) -> None:
        self._ended = True
        self._batch.clear()
        self._backlog.clear()
        self._backlog_bytes = self._resent = 0

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False
        self._schedule()

    def _check_room(self) -> None:
        if self._ended:
            return
        unsent = self._backlog_bytes + self._transport.get_write_buffer_size()
        if unsent > limits.UNSENT_BYTES or self._resent > limits.UNSENT_RESENT:
            self.discard()
            asyncio.get_running_loop().call_soon(self._on_full)

    def _write(self, data: bytes) -> None:
        if not self._ended and not self._transport.is_closing():
            self._transport.write(data)

    def _pump(self) -> None:
        room = _SLICE
        while self._backlog and not self._paused:
            head = self._backlog[0]
            if isinstance(head, bytes):
                self._backlog_bytes -= len(head)
                self._write(head)
            else:
                messages = list(islice(head[0], room))
                self._write(b"".join(messages))
                room -= len(messages)
                if not room:
                    self._schedule()
                    return
                self._resent -= head[1]
            self._backlog.popleft()
        if self._ending and not (self._backlog or self._ended or self._transport.is_closing()):
            self._ended = True
            self._transport.write_eof()

    def _schedule(self) -> None:
        if not self._pumping:
            self._pumping = True
            asyncio.get_running_loop().call_soon(self._pump_again)

    def _pump_again(self) -> None:
        self._pumping = False
        self._pump()
