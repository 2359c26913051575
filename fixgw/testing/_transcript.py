"""All that has passed between the exchange and its clients, and the waits on it.

Every message since the handle began counts, so it does not matter whether one comes just before a
wait or just after. Each satisfies one wait, so waiting twice takes two messages.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import RLock
from time import monotonic, sleep

from fixgw._fix.display import harmless

from ._control_client import ControlClient
from ._errors import Unmet, is_users_failure
from ._message import Message
from ._pattern import Pattern, difference
from ._session import Send

_FIRST_PAUSE, _LONGEST_PAUSE = 0.001, 0.02
_SHOWN_IN_A_FAILURE = 30
_HANDLING_SECONDS = 30

__tracebackhide__ = is_users_failure


def polls(seconds: float) -> Iterator[None]:
    """Now, and then again until the time is up. The last comes after that."""
    deadline, pause = monotonic() + seconds, _FIRST_PAUSE
    while True:
        late = monotonic() >= deadline
        yield
        if late:
            return
        sleep(max(min(pause, deadline - monotonic()), 0))
        pause = min(pause * 2, _LONGEST_PAUSE)


@dataclass(frozen=True, slots=True)
class Expectation:
    pattern: Pattern
    from_client: bool
    session: str | None

    def __str__(self) -> str:
        whom = harmless(self.session or "the client")
        return f"{'from' if self.from_client else 'to'} {whom} with {self.pattern}"


class Transcript:
    def __init__(self, control: ControlClient) -> None:
        # The handle's own clients. They are not what a test is waiting for, unless it says so.
        self.own: set[str] = set()
        self._control = control
        self._lock = RLock()
        self.restart()

    def restart(self) -> None:
        with self._lock:
            self.messages: list[Message] = []
            self._taken: set[int] = set()
            self._forgotten = 0
            self._last: tuple[int, str] | None = None

    def forget(self) -> None:
        with self._lock:
            self._forgotten = len(self.update())

    def update(self) -> list[Message]:
        with self._lock:
            # The last one is asked for again. If it is not the same, someone has reset the numbers.
            number = self._last[0] if self._last else 1
            rows = list(self._control.pages("/api/messages", after=number - 1))
            if rows and (rows[0]["id"], rows[0]["time"]) == self._last:
                del rows[0]
            elif self._last and (not rows or rows[0]["id"] == number):
                rows, self._last = list(self._control.pages("/api/messages")), None
            for row in rows:
                inbound = row["direction"] == "in"
                self.messages += [Message(row["text"], session=row["session"], from_client=inbound)]
                self._last = row["id"], row["time"]
            return self.messages

    def wait(self, wanted: Expectation, seconds: float) -> Message:
        if (found := self._find(wanted, seconds)) is not None:
            return found
        lines = [f"no message {wanted} came within {seconds:g} s", "", self._nearest(wanted)]
        raise Unmet("\n".join([*lines, self.text(_SHOWN_IN_A_FAILURE)]))

    def forbid(self, wanted: Expectation, seconds: float) -> None:
        earlier = len(self.update())
        if (found := self._find(wanted, seconds)) is None:
            return
        lines = [f"there was to be no message {wanted}, and one came", f"  {found}"]
        if found in self.messages[:earlier]:
            lines.append("It came before this call. `forget_messages()` leaves earlier ones out.")
        raise Unmet("\n".join([*lines, "", self.text(_SHOWN_IN_A_FAILURE)]))

    def deliver(self, session: str, send: Send) -> None:
        """Once the exchange lists a message, it has acted on it and sent what follows from it."""
        start = len(self.messages)
        number, sent = send()

        def is_it(message: Message) -> bool:
            theirs = message.from_client and message.session == session
            return theirs and (message.get(34), message.get(52)) == (number, sent)

        if self._poll(is_it, start, _HANDLING_SECONDS) is None:
            raise Unmet(f"the exchange did not read {session}'s message #{number}; is it garbled?")

    def text(self, most: int | None = None) -> str:
        shown = self.messages[-most:] if most else self.messages
        if not shown:
            return "No FIX message has passed."
        part = "" if len(shown) == len(self.messages) else f" (last {most} of {len(self.messages)})"
        return "\n".join([f"The conversation{part}:", *(f"  {message}" for message in shown)])

    def _find(self, wanted: Expectation, seconds: float) -> Message | None:
        def takes(message: Message) -> bool:
            if self._why_ineligible(wanted, message) or not wanted.pattern.matches(message):
                return False
            self._taken.add(id(message))
            return True

        return self._poll(takes, self._forgotten, seconds)

    def _poll(self, test: Callable[[Message], bool], start: int, seconds: float) -> Message | None:
        for _ in polls(seconds):
            with self._lock:
                messages = self.update()
                if (found := next(filter(test, messages[start:]), None)) is not None:
                    return found
                start = len(messages)
        return None

    def _why_ineligible(self, wanted: Expectation, message: Message) -> str | None:
        """Why a message cannot satisfy a wait, whatever its fields."""
        if message.from_client != wanted.from_client:
            return "it went the other way"
        if wanted.session is None and message.session in self.own:
            return f"it is the handle's own client's; pass session={message.session!r} for those"
        if wanted.session not in (None, message.session):
            return f"it belongs to the session {message.session!r}"
        return "an earlier wait took it" if id(message) in self._taken else None

    def _nearest(self, wanted: Expectation) -> str:
        def nearness(index: int) -> tuple[int, ...]:
            message = self.messages[index]
            agreeing = [row.agrees for row in wanted.pattern.compare(message)]
            eligible = index >= self._forgotten and not self._why_ineligible(wanted, message)
            is_type = message.type in wanted.pattern.types
            related = is_type or any(agreeing)
            same_way = related and message.from_client == wanted.from_client
            return is_type, same_way, related and eligible, sum(agreeing), index

        scores = [nearness(index) for index in range(len(self.messages))]
        if not any(any(score[:-1]) for score in scores):
            return "Nothing came near it.\n" if scores else ""
        index = max(scores)[-1]
        message = self.messages[index]
        ineligible = self._why_ineligible(wanted, message)
        if index < self._forgotten:
            ineligible = ineligible or "it came before `forget_messages()` or the handle itself"
        title = f"The nearest miss ({ineligible}):" if ineligible else "The nearest miss:"
        return f"{title}\n  {message}\n{difference(wanted.pattern.compare(message))}\n"
