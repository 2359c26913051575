"""Our dictionaries: a version's stock one, fitted to what a dialect reads."""

from functools import cache
from xml.etree.ElementTree import Element, SubElement, tostring

from .layout import Layout, MessageSet
from .stock import Field, Stock, stock_of
from .versions import VERSIONS, Version

# QuickFIX sees this MsgType in place of any that FIX defines and we do not serve.
UNSERVED = "U"


class Dictionary:
    """A lenient one holds only what we read. A strict one adds all that the stock one allows."""

    def __init__(self, version: Version, ours: MessageSet, *, strict: bool) -> None:
        stock = stock_of(version)
        self.version, self.strict, self.ours = version, strict, ours
        # A later version's data field has to be known to be skipped, since it can hold an SOH.
        self.data_tags = stock_of(VERSIONS[-1]).data_tags() | stock.data_tags()
        self._trailer_tags = stock.trailer_tags
        self.header = stock.header.merged(ours.header) if strict else ours.header
        self.messages: dict[str, Layout] = {}
        for kind, body in ours.bodies.items():
            self.messages[kind] = self._layout(stock, kind, body)
        self.messages[UNSERVED] = Layout()
        extra = {tag: Field(*about) for tag, about in ours.extra_fields.items()}
        if strict:
            extra = {tag: extra[tag] for tag in extra if tag not in ours.standard_only}
        self.fields = {tag: self._fitted(tag, f) for tag, f in (extra | stock.fields).items()}

    def name(self, tag: str) -> str:
        return f"{self.fields[tag].name}({tag})" if tag in self.fields else f"tag {tag}"

    def xml(self, *, transport: bool = False) -> bytes:
        """For QuickFIX, which is shown no group's entries: it would check nothing inside them."""
        major, minor = ("1", "1") if transport else self.version.name[:3].split(".")
        root = Element("fix", type="FIXT" if transport else "FIX", major=major, minor=minor)
        used: set[str] = set()

        def add(parent: Element, tags: dict[str, bool]) -> None:
            used.update(tags)
            for tag, required in tags.items():
                SubElement(parent, "field", name=f"F{tag}", required="Y" if required else "N")

        for part, last in (("header", False), ("trailer", True)):
            tags = {
                t: on for t, on in self.header.tags.items() if (t in self._trailer_tags) == last
            }
            add(SubElement(root, part), tags)
        messages = SubElement(root, "messages")
        for kind, layout in self.messages.items():
            add(SubElement(messages, "message", name=f"M{kind}", msgtype=kind), layout.tags)
        fields = SubElement(root, "fields")
        # Knowing a tag is what tells "not for this message" from "no such tag".
        for tag in self.fields if self.strict else sorted(used):
            about = self.fields[tag]
            node = SubElement(fields, "field", number=tag, name=f"F{tag}", type=about.type)
            for value in about.values if tag in used else ():
                SubElement(node, "value", enum=value)
        return bytes(tostring(root))

    def _layout(self, stock: Stock, kind: str, ours: Layout) -> Layout:
        if not self.strict:
            return ours
        layout = (stock.message(kind) or Layout()).merged(ours.without(self.ours.standard_only))
        layout.tags |= dict.fromkeys(self.ours.never_required & layout.tags.keys(), False)
        return layout

    def _fitted(self, tag: str, field: Field) -> Field:
        # QuickFIX follows a data field's stated length past the end of the message.
        kind = "STRING" if field.type in ("DATA", "XMLDATA") else field.type
        checked = tag != "35" and (self.strict or tag in self.ours.always_checked)
        values = field.values.union(self.ours.extra_values.get(tag, "")) if field.values else ()
        if kind == field.type and not values:
            return field
        return Field(field.name, kind, frozenset(values if checked else ()))


@cache
def dictionary(version: Version, ours: MessageSet, strict: bool) -> Dictionary:
    return Dictionary(version, ours, strict=strict)
