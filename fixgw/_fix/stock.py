"""Reads the dictionaries that QuickFIX installs."""

import re
import site
import sysconfig
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Final
from xml.etree.ElementTree import Element, parse

from .engines import QUICKFIX, SHARED_GAPS, Engine, Gaps
from .layout import Layout
from .versions import Version

_NONE: Final[frozenset[str]] = frozenset()


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    type: str
    values: frozenset[str] = frozenset()


class _Files:
    """A version's dictionaries, which every engine's `Stock` shares."""

    def __init__(self, version: Version) -> None:
        self.fields: dict[str, Field] = {}
        self.tags: dict[str, str] = {}
        self.components: dict[str, Element] = {}
        self.messages: dict[str, Element] = {}
        for name in version.dictionaries:
            root = parse(path_of(name)).getroot()
            for node in root.iterfind("fields/field"):
                tag, about = node.attrib["number"], node.attrib
                values = frozenset(value.attrib["enum"] for value in node)
                self.fields[tag] = Field(about["name"], about["type"], values)
                self.tags[about["name"]] = tag
            self.components |= {c.attrib["name"]: c for c in root.iterfind("components/*")}
            self.messages |= {m.attrib["msgtype"]: m for m in root.iterfind("messages/*")}
        self.header, self.trailer = root.findall("header/*"), root.findall("trailer/*")


class Stock:
    """What a version's stock dictionary has, less what the engine's own copy lacks."""

    def __init__(self, version: Version, engine: Engine) -> None:
        self.engine, self._files = engine, _files_of(version)
        name = version.dictionaries[0]
        self._gaps = engine.gaps.get(name, Gaps())
        self.fields = dict(self._files.fields)
        for gaps in (SHARED_GAPS.get(name, Gaps()), self._gaps):
            for tag, only in gaps.values.items():
                whole = self.fields[tag]
                self.fields[tag] = Field(whole.name, whole.type, (whole.values or only) & only)
        self._layouts: dict[str, Layout] = {}
        self.header = self._layout(self._files.header + self._files.trailer, _NONE)
        self.trailer_tags = frozenset(self._layout(self._files.trailer, _NONE).tags)

    def message(self, kind: str) -> Layout | None:
        if kind not in self._layouts and kind in self._files.messages:
            lacked = self._gaps.tags.get("*", _NONE) | self._gaps.tags.get(kind, _NONE)
            self._layouts[kind] = self._layout(list(self._files.messages[kind]), lacked)
        return self._layouts.get(kind)

    def component(self, name: str) -> Layout:
        return self._layout(list(self._files.components[name]), self._gaps.tags.get("*", _NONE))

    def has(self, kind: str, tag: str) -> bool:
        """Whether the version has this message, with this tag outside its groups."""
        layout = self.message(kind)
        return layout is not None and tag in layout.tags

    def allows(self, tag: str, value: str) -> bool:
        return tag in self.fields and value in self.fields[tag].values

    def takes(self, tag: str, value: str) -> bool:
        """Whether the value passes: any does, in a field that lists none."""
        values = self.fields[tag].values
        parts = value.split(" ") if self.engine.takes_lists else [value]
        return not values or values.issuperset(parts)

    def data_tags(self) -> dict[str, str]:
        """For each length tag, the data field that it measures."""
        tags = self._files.tags
        return {
            tags[field.name + ending]: tag
            for tag, field in self.fields.items()
            for ending in ("Len", "Length")
            if field.type in ("DATA", "XMLDATA") and field.name + ending in tags
        }

    def _layout(self, nodes: list[Element], lacked: frozenset[str], needed: bool = True) -> Layout:
        layout = Layout()
        for node in nodes:
            name, required = node.attrib["name"], needed and node.get("required") == "Y"
            if node.tag == "component":
                inner = self._layout(list(self._files.components[name]), lacked, required)
                layout.tags |= inner.tags
                layout.groups |= inner.groups
            elif (tag := self._files.tags[name]) not in lacked:
                layout.tags[tag] = required
                if node.tag == "group":
                    layout.groups[tag] = self._layout(list(node), lacked)
        return layout


def stock_of(version: Version, engine: Engine = QUICKFIX) -> Stock:
    return _stock_of(version, engine)


@cache
def _stock_of(version: Version, engine: Engine) -> Stock:
    return Stock(version, engine)


@cache
def _files_of(version: Version) -> _Files:
    return _Files(version)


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
