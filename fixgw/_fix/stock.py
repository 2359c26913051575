"""Reads the dictionaries that QuickFIX installs."""

import re
import site
import sysconfig
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from xml.etree.ElementTree import Element, parse

from .layout import Layout
from .versions import Version


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    type: str
    values: frozenset[str] = frozenset()


class Stock:
    def __init__(self, version: Version) -> None:
        self.fields: dict[str, Field] = {}
        self._tags: dict[str, str] = {}
        self._components: dict[str, Element] = {}
        self._messages: dict[str, Element] = {}
        self._layouts: dict[str, Layout] = {}
        for name in version.dictionaries:
            root = parse(path_of(name)).getroot()
            for node in root.iterfind("fields/field"):
                tag, about = node.attrib["number"], node.attrib
                values = frozenset(value.attrib["enum"] for value in node)
                self.fields[tag] = Field(about["name"], about["type"], values)
                self._tags[about["name"]] = tag
            self._components |= {c.attrib["name"]: c for c in root.iterfind("components/*")}
            self._messages |= {m.attrib["msgtype"]: m for m in root.iterfind("messages/*")}
        self.header = self._layout(root.findall("header/*") + root.findall("trailer/*"))
        self.trailer_tags = frozenset(self._layout(root.findall("trailer/*")).tags)

    def message(self, kind: str) -> Layout | None:
        if kind in self._messages and kind not in self._layouts:
            self._layouts[kind] = self._layout(list(self._messages[kind]))
        return self._layouts.get(kind)

    def component(self, name: str) -> Layout:
        return self._layout(list(self._components[name]))

    def has(self, kind: str, tag: str) -> bool:
        """Whether the version has this message, with this tag outside its groups."""
        layout = self.message(kind)
        return layout is not None and tag in layout.tags

    def allows(self, tag: str, value: str) -> bool:
        return tag in self.fields and value in self.fields[tag].values

    def takes(self, tag: str, value: str) -> bool:
        """Whether the value passes: any does, in a field that lists none."""
        values = self.fields[tag].values
        return not values or values.issuperset(value.split(" "))

    def data_tags(self) -> dict[str, str]:
        """For each length tag, the data field that it measures."""
        return {
            self._tags[field.name + ending]: tag
            for tag, field in self.fields.items()
            for ending in ("Len", "Length")
            if field.type in ("DATA", "XMLDATA") and field.name + ending in self._tags
        }

    def _layout(self, nodes: list[Element], needed: bool = True) -> Layout:
        layout = Layout()
        for node in nodes:
            name, required = node.attrib["name"], needed and node.get("required") == "Y"
            if node.tag == "component":
                inner = self._layout(list(self._components[name]), required)
                layout.tags |= inner.tags
                layout.groups |= inner.groups
                continue
            layout.tags[self._tags[name]] = required
            if node.tag == "group":
                layout.groups[self._tags[name]] = self._layout(list(node))
        return layout


@cache
def stock_of(version: Version) -> Stock:
    return Stock(version)


@cache
def message_types() -> frozenset[str]:
    """Every MsgType that FIX defines."""
    return frozenset(re.findall(r"""msgtype=['"](\w+)""", path_of("FIX50SP2").read_text("utf-8")))


@cache
def path_of(name: str) -> Path:
    listed = [Path(str(f.locate())) for f in metadata.files("quickfix") or () if f.stem == name]
    prefixes = (sysconfig.get_path("data"), site.getuserbase())
    usual = [Path(prefix, "share", "quickfix", f"{name}.xml") for prefix in prefixes]
    for path in listed + usual:
        if path.is_file():
            return path
    raise FileNotFoundError(f"QuickFIX's {name}.xml is missing; reinstall the quickfix package")
