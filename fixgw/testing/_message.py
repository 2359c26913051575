"""A FIX message, for a test to read."""

from decimal import Decimal
from functools import cached_property

from fixgw._fix import display
from fixgw._fix.groups import Field, nest, walk
from fixgw._fix.splitting import SOH, scan

from ._vocabulary import Key, field_label, tag_of


class Message:
    """Fields go by name or by number, and their values are the wire's text.

    `message["ClOrdID"]`, `message[11]` and `"Text" in message` all work, inside groups too.
    """

    def __init__(self, text: str, *, session: str = "", from_client: bool = False) -> None:
        """`text` has SOH or | between its fields."""
        self._text = text
        self.session = session
        """The client's SenderCompID."""
        self.from_client = from_client

    @cached_property
    def _fields(self) -> list[Field]:
        # The dialect brings in the core, which importing the kit must not wait for.
        from fixgw._dialects.standard.layouts import MESSAGES

        return nest(scan(self._text, 0, SOH if SOH in self._text else "|").pairs, MESSAGES)

    @property
    def type(self) -> str:
        """MsgType(35), such as D."""
        return display.first(self._fields, "35") or ""

    @property
    def name(self) -> str:
        """The type's name, such as NewOrderSingle."""
        return display.type_name(self._fields)

    def get(self, field: Key, default: str | None = None) -> str | None:
        found = occurrences(self._fields, tag_of(field))
        return found[0].value if found else default

    def __getitem__(self, field: Key) -> str:
        if (value := self.get(field)) is None:
            raise KeyError(f"there is no {field_label(tag_of(field))} in {self}")
        return value

    def __contains__(self, field: Key) -> bool:
        return self.get(field) is not None

    def number(self, field: Key) -> Decimal:
        return Decimal(self[field])

    def entries(self, count: Key) -> list["Message"]:
        """A repeating group's entries, by its count field, such as NoMDEntries."""
        found = []
        for field in occurrences(self._fields, tag_of(count)):
            for fields in field.entries or ():
                found.append(Message("", session=self.session, from_client=self.from_client))
                found[-1]._fields = fields
        return found

    def __repr__(self) -> str:
        return display.one_line(self._fields) if self._text else display.inline(self._fields)


def occurrences(fields: list[Field], tag: str) -> list[Field]:
    """The field itself, or else each one inside the groups."""
    own = [field for field in fields if field.tag == tag]
    return own or [field for field in walk(fields) if field.tag == tag]
