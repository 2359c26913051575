"""All that passes between the exchange, the client and whoever drives it, in order."""

from dataclasses import dataclass, field
from time import time_ns
from typing import Literal

from fixgw._fix.splitting import split
from fixgw._fix.text import decode, parse_count
from fixgw._server.session.message_log import Record

Kind = Literal["prompt", "answer", "staged", "checked", "note"]
# By tag. "" stands for a field that is absent.
Values = dict[str, str] | None

# No step needs a hundredth of this.
MOST_MESSAGES = 5000


class LoggedMessage:
    """A FIX message. Passwords have been masked."""

    def __init__(self, record: Record) -> None:
        self.time, self.comp_id, self.inbound, self.data = record
        self.pairs = split(decode(self.data))
        self.fields = dict(reversed(self.pairs))
        self.type, self.number = self.get("35"), self.count("34")
        self.possible_duplicate = self.get("43") == "Y"

    def get(self, tag: str) -> str:
        return self.fields.get(tag, "")

    def count(self, tag: str) -> int:
        return parse_count(self.get(tag)) or 0

    def fits(self, types: tuple[str, ...], values: Values) -> bool:
        has_values = all(self.get(tag) == value for tag, value in (values or {}).items())
        return has_values and (not types or self.type in types)


@dataclass(frozen=True, slots=True)
class Remark:
    kind: Kind
    text: str
    time: int = field(default_factory=time_ns)


class Transcript:
    """It holds the entries of the current step."""

    def __init__(self) -> None:
        self.entries: list[LoggedMessage | Remark] = []
        # The client's own messages, and ours to it.
        self.messages: list[LoggedMessage] = []
        # Once the client's CompID is known, other sessions' messages are left out.
        self.comp_id: str | None = None
        # The client's latest Logon, which may have come in an earlier step.
        self.logon: LoggedMessage | None = None

    def record(self, record: Record) -> None:
        message = LoggedMessage(record)
        if self.comp_id in (None, message.comp_id) and not self.flooded:
            self.entries.append(message)
            self.messages.append(message)
            if message.inbound and message.type == "A":
                self.logon = message

    def remark(self, text: str, kind: Kind = "note") -> None:
        self.entries.append(Remark(kind, text))

    @property
    def flooded(self) -> bool:
        return len(self.messages) >= MOST_MESSAGES

    def mark(self) -> int:
        return len(self.messages)

    def received(self, *types: str, since: int = 0, having: Values = None) -> list[LoggedMessage]:
        """The client's messages of these types, or all of them if no type is named."""
        return [m for m in self.messages[since:] if m.inbound and m.fits(types, having)]

    def sent(self, *types: str, since: int = 0, having: Values = None) -> list[LoggedMessage]:
        return [m for m in self.messages[since:] if not m.inbound and m.fits(types, having)]

    def take_entries(self) -> list[LoggedMessage | Remark]:
        entries, self.entries, self.messages = self.entries, [], []
        return entries
