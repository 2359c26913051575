"""All that passes between the exchange, the client and whoever drives it, in order."""

from dataclasses import dataclass, field
from functools import cached_property
from time import time_ns
from typing import TYPE_CHECKING, Literal

from fixgw._fix.text import SOH, decode, parse_count

if TYPE_CHECKING:
    from fixgw._server.session.message_log import Record

Kind = Literal["prompt", "answer", "staged", "checked", "note"]

# No step needs a hundredth of this.
MOST_MESSAGES = 5000


@dataclass(eq=False)
class Seen:
    """A FIX message. Passwords have been masked."""

    time: int
    comp_id: str
    inbound: bool
    data: bytes

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        parts = (part.partition("=") for part in decode(self.data).split(SOH) if part)
        return [(tag, value) for tag, _, value in parts]

    @cached_property
    def fields(self) -> dict[str, str]:
        return dict(reversed(self.pairs))

    @property
    def type(self) -> str:
        return self.get("35")

    @property
    def number(self) -> int:
        return self.count("34")

    @property
    def possible_duplicate(self) -> bool:
        return self.get("43") == "Y"

    def get(self, tag: str) -> str:
        return self.fields.get(tag, "")

    def count(self, tag: str) -> int:
        return parse_count(self.get(tag)) or 0


@dataclass(frozen=True, slots=True)
class Remark:
    kind: Kind
    text: str
    time: int = field(default_factory=time_ns)


class Transcript:
    """It holds the step in hand."""

    def __init__(self) -> None:
        self.entries: list[Seen | Remark] = []
        # The client's own messages, and ours to it.
        self.messages: list[Seen] = []
        # Once it is known, others who connect are left out.
        self.comp_id: str | None = None
        # The latest, which may have come in an earlier step.
        self.logon: Seen | None = None

    def hear(self, record: "Record") -> None:
        seen = Seen(*record)
        if self.comp_id in (None, seen.comp_id) and not self.flooded:
            self.entries.append(seen)
            self.messages.append(seen)
            if seen.inbound and seen.type == "A":
                self.logon = seen

    def remark(self, kind: Kind, text: str) -> None:
        self.entries.append(Remark(kind, text))

    @property
    def flooded(self) -> bool:
        return len(self.messages) >= MOST_MESSAGES

    def mark(self) -> int:
        return len(self.messages)

    def received(self, *types: str, since: int = 0) -> list[Seen]:
        """From the client; of any type, if none is named."""
        return [m for m in self.messages[since:] if m.inbound and (not types or m.type in types)]

    def sent(self, *types: str, since: int = 0) -> list[Seen]:
        return [m for m in self.messages[since:] if not m.inbound and m.type in types]

    def turn_page(self) -> list[Seen | Remark]:
        entries, self.entries, self.messages = self.entries, [], []
        return entries
