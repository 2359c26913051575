"""What a session puts off during a turn."""

from collections.abc import Callable
from time import time_ns
from typing import TYPE_CHECKING

from fixgw._fix.message import Message

from .chores import Chore, Handling
from .message_log import MessageLog

if TYPE_CHECKING:
    from .session import Session


class Arrival(Chore):
    def __init__(self, message_log: MessageLog, comp_id: str, data: bytes) -> None:
        self._message_log, self._comp_id, self._data, self._time = (
            message_log,
            comp_id,
            data,
            time_ns(),
        )

    def do(self) -> None:
        self._message_log.record(self._comp_id, True, self._data, self._time)


class Request(Handling):
    def __init__(self, session: "Session", message: Message, number: int) -> None:
        self._session, self._message, self._number = session, message, number

    def do(self) -> None:
        self._session.handle(self._message, self._number)


class Report(Chore):
    def __init__(
        self, to: "Session", number: int, write: Callable[..., str], event: object, route: str
    ) -> None:
        self._to, self._number = to, number
        self._write, self._event, self._route = write, event, route

    def do(self) -> None:
        self._to.sender.send(self._number, "8", self._write(self._to, self._event, self._route))
