"""A connection's bytes on their way out: batched, in order, and a long resend a slice at a time."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from time import monotonic

from . import limits

_SLICE = 256


class Flusher:
    """Messages reach their sockets through `flush`, which first commits what they tell."""

    def __init__(self, commit: Callable[[], bool] = lambda: True, gathering: float = 0) -> None:
        """`gathering` is how long work may wait for one commit, while there is more to come."""
        self.waiting: set[SendBuffer] = set()
        self.closed = False
        self._commit, self._gathering = commit, gathering
        self._flushed_at = 0.0

    def close(self) -> None:
        """Nothing more is stored or sent."""
        self.closed = True

    def commit(self) -> bool:
        return not self.closed and self._commit()

    def flush(self) -> bool:
        """False once it is closed or a commit has failed, after which nothing leaves."""
        if not self.commit():
            return False
        while self.waiting:
            self.waiting.pop().write()
        self._flushed_at = monotonic()
        return True

    def flush_if_due(self) -> None:
        """For one who has more to do at once, and will flush again."""
        if monotonic() - self._flushed_at >= self._gathering:
            self.flush()


@dataclass(slots=True)
class _Wait:
    seconds: float
    # Without one, the seconds start once all that is ahead has left.
    until: float | None


class SendBuffer:
    def __init__(
        self,
        transport: asyncio.Transport,
        flusher: Flusher,
        most_unsent: int,
        on_full: Callable[[], None],
    ) -> None:
        self._most_unsent = most_unsent
        self._transport = transport
        self._flusher = flusher
        self._on_full = on_full
        self._loop = asyncio.get_running_loop()
        self._batch: list[bytes] = []
        # A resend or a fault in progress, and all that has to wait behind it.
        self._backlog: deque[bytes | tuple[Iterator[bytes], int] | _Wait] = deque()
        self._backlog_bytes = 0
        self._resent = 0
        self._later: asyncio.Handle | None = None
        self._held_until = 0.0
        self._paused = self._ending = self._ended = False

    @property
    def behind(self) -> bool:
        """Whether some of what it was given is being kept from the client."""
        return bool(self._backlog) or self._transport.get_write_buffer_size() > 0

    @property
    def held_for(self) -> float:
        return max(self._held_until - self._loop.time(), 0)

    def put(self, data: bytes) -> None:
        if not self._batch:
            self._flusher.waiting.add(self)
        self._batch.append(data)

    def put_slowly(self, messages: Iterator[bytes], count: int) -> None:
        # However short, a waiting resend holds some memory.
        count = max(count, _SLICE)
        self._resent += count
        self._queue((messages, count))

    def hold(self, seconds: float) -> None:
        """What is put next leaves no sooner than this long from now."""
        until = self._loop.time() + seconds
        self._held_until = max(self._held_until, until)
        self._queue(_Wait(seconds, until))

    def space(self, seconds: float) -> None:
        """What is put next leaves this long after what was put last."""
        self._queue(_Wait(seconds, None))

    def release(self) -> None:
        """Ends every hold."""
        self._backlog = deque([item for item in self._backlog if not isinstance(item, _Wait)])
        self._held_until = 0.0
        self._flusher.waiting.add(self)

    def forget_held(self) -> None:
        if self._backlog:
            self._backlog.clear()
            self._batch.clear()
            self._backlog_bytes = self._resent = 0
        self._held_until = 0.0

    def end(self) -> None:
        """Sends what is waiting, and then an end of file."""
        self._ending = True
        self._flusher.waiting.add(self)
        self._loop.call_soon(self._flusher.flush)

    def discard(self) -> None:
        self._ended = True
        self._batch.clear()
        self._backlog.clear()
        self._backlog_bytes = self._resent = 0
        if self._later:
            self._later.cancel()

    def pause(self) -> None:
        self._paused = True

    def resume(self) -> None:
        self._paused = False
        self._write_later(0)

    def write(self) -> None:
        """Only for what has been committed."""
        if self._ended or self._transport.is_closing():
            self.discard()
            return
        if self._backlog:
            self._seal()
            self._work_off_backlog()
        elif self._batch:
            self._transport.write(b"".join(self._batch))
            self._batch.clear()
        unsent = self._backlog_bytes + self._transport.get_write_buffer_size()
        if unsent > self._most_unsent or self._resent > limits.UNSENT_RESENT:
            self.discard()
            self._loop.call_soon(self._on_full)
        elif self._ending and not (self._backlog or self._transport.is_closing()):
            self._ended = True
            # TLS has no half close. Its own close sends what is waiting, and then waits.
            transport = self._transport
            (transport.write_eof if transport.can_write_eof() else transport.close)()

    def _queue(self, item: tuple[Iterator[bytes], int] | _Wait) -> None:
        self._seal()
        self._backlog.append(item)
        self._flusher.waiting.add(self)

    def _seal(self) -> None:
        if self._batch:
            data = b"".join(self._batch)
            self._batch.clear()
            self._backlog.append(data)
            self._backlog_bytes += len(data)

    def _work_off_backlog(self) -> None:
        room = _SLICE
        while self._backlog and not (self._paused or self._transport.is_closing()):
            head = self._backlog[0]
            if isinstance(head, bytes):
                self._backlog_bytes -= len(head)
                self._transport.write(head)
            elif isinstance(head, _Wait):
                head.until = head.until or self._loop.time() + head.seconds
                if (left := head.until - self._loop.time()) > 0:
                    self._write_later(max(left, 0.001))
                    return
            else:
                messages = list(islice(head[0], room))
                if not self._flusher.commit():
                    # The journal could not be read, and a gap fill would hide that.
                    return
                self._transport.write(b"".join(messages))
                room -= len(messages)
                if not room:
                    self._write_later(0)
                    return
                self._resent -= head[1]
            self._backlog.popleft()

    def _write_later(self, seconds: float) -> None:
        if self._later:
            self._later.cancel()
        loop, wake = self._loop, self._wake
        self._later = loop.call_later(seconds, wake) if seconds else loop.call_soon(wake)

    def _wake(self) -> None:
        self._flusher.waiting.add(self)
        self._flusher.flush()
