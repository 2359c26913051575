"""A message from a client, as fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Final

from .text import parse_timestamp

Fields = dict[str, str]

SESSION_TYPES: Final = frozenset({"0", "1", "2", "3", "4", "5", "A"})


def has_any(fields: Fields, tags: tuple[str, ...]) -> bool:
    """Compiled, this is three times as quick as `isdisjoint`."""
    for tag in tags:  # noqa: SIM110
        if tag in fields:
            return True
    return False


class Fault(IntEnum):
    """SessionRejectReason(373)."""

    INVALID_TAG = 0
    MISSING_TAG = 1
    TAG_NOT_FOR_MESSAGE = 2
    NO_VALUE = 4
    BAD_VALUE = 5
    BAD_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    MESSAGE_TYPE = 11
    REPEATED_TAG = 13
    OUT_OF_ORDER = 14
    GROUP_COUNT = 16
    APPLICATION_VERSION = 18


class Malformed(Exception):
    """The message gets a session-level Reject."""

    def __init__(self, fault: Fault, tag: str, value: str | None = None) -> None:
        self.fault, self.tag, self.value = fault, tag, value


@dataclass(slots=True)
class Entry:
    """One entry of a repeating group."""

    fields: Fields = field(default_factory=dict)
    groups: dict[str, list["Entry"]] = field(default_factory=dict)


class Message:
    def __init__(self, kind: str, fields: Fields, text: str, data: bytes, *, plain: bool) -> None:
        self.type = kind
        # Header and body, without the entries of groups.
        self.fields = fields
        self.groups: dict[str, list[Entry]] = {}
        # What QuickFIX is given to sequence and validate, and the bytes that it came as.
        self.text, self.data = text, data
        # The fields that the dialect's layout of this message lacks, in order.
        self.unread: Sequence[tuple[str, str]] = ()
        # It has only tags that we read, and no password.
        self.plain = plain
        # Something wrong that QuickFIX cannot see. It counts once the message's turn comes.
        self.malformed: Malformed | None = None
        # It is resent only because the operator lowered the number that we expect.
        self.number_was_had = False

    @property
    def possible_duplicate(self) -> bool:
        return self.fields.get("43") == "Y"

    @property
    def first_sent(self) -> int:
        """By the client's clock."""
        return parse_timestamp(self.fields.get("122") or self.fields["52"]) or 0

    def by_name(self, names: dict[str, str]) -> dict[str, str]:
        """For the log: those of these tags that it has."""
        return {name: self.fields[tag] for tag, name in names.items() if tag in self.fields}

    def reject_facts(self) -> dict[str, str]:
        """What a client's own Reject or BusinessMessageReject says."""
        return self.by_name({"45": "number", "371": "tag", "372": "type", "58": "text"})


# Stands in where there is none, as for a report that answers no request.
NO_MESSAGE: Final = Message("", {}, "", b"", plain=True)
