"""Holds a message to a stock QuickFIX dictionary, independently of fixgw's own reading of it.

QuickFIX itself checks nothing inside repeating groups, and QuickFIX/J does, so this does too.
"""

import re
import sys
from functools import cache
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

FILES = {"FIX.4.2": ["FIX42"], "FIX.4.4": ["FIX44"], "FIXT.1.1": ["FIX50SP2", "FIXT11"]}
DECIMAL = r"-?(\d+\.?\d*|\.\d+)"
FORMATS = {
    **dict.fromkeys(["PRICE", "QTY", "AMT", "FLOAT"], DECIMAL),
    **dict.fromkeys(["INT", "SEQNUM", "LENGTH", "NUMINGROUP", "DAYOFMONTH"], r"-?\d+"),
    **dict.fromkeys(["LOCALMKTDATE", "UTCDATE", "UTCDATEONLY"], r"\d{8}"),
    "UTCTIMESTAMP": r"\d{8}-\d\d:\d\d:\d\d(\.\d{3})?",
    "UTCTIMEONLY": r"\d\d:\d\d:\d\d(\.\d{3})?",
    "MONTHYEAR": r"\d{6}",
    "CHAR": r".",
    "BOOLEAN": r"[YN]",
}


def dictionary_path(name) -> Path:
    found = [file for file in metadata.files("quickfix") if file.name == f"{name}.xml"]
    return Path(found[0].locate() if found else f"{sys.prefix}/share/quickfix/{name}.xml").resolve()


class Stock:
    def __init__(self, begin_string):
        roots = [ElementTree.parse(dictionary_path(name)).getroot() for name in FILES[begin_string]]
        nodes = [node for root in roots for node in root.find("fields")]
        self.by_name = {node.get("name"): int(node.get("number")) for node in nodes}
        self.by_tag = {int(node.get("number")): node for node in nodes}
        self.components = {c.get("name"): c for r in roots for c in r.iterfind("components/*")}
        self.messages = {m.get("msgtype"): m for r in roots for m in r.find("messages")}
        self.header = self.members(roots[-1].find("header"))
        self.bodies = {}

    def members(self, node, needed=True):
        """Tag -> (required, the members of its group or None), in the dictionary's order."""
        found = {}
        for child in node:
            required = needed and child.get("required") == "Y"
            if child.tag == "component":
                found |= self.members(self.components[child.get("name")], required)
            else:
                group = self.members(child) if child.tag == "group" else None
                found[self.by_name[child.get("name")]] = required, group
        return found

    def check(self, pairs, ignored=()):
        pairs = [(tag, value) for tag, value in pairs if tag != 10 and tag not in ignored]
        kind = dict(pairs)[35]
        if kind not in self.bodies:
            self.bodies[kind] = self.members(self.messages[kind])
        self.take(pairs, self.header, ordered=False)
        self.take(pairs, self.bodies[kind], ordered=False)
        assert not pairs, f"tag {pairs[0][0]} is repeated, out of place or not for 35={kind}"

    def take(self, pairs, members, *, ordered):
        seen, order = [], list(members) if ordered else None
        while pairs and pairs[0][0] in members and pairs[0][0] not in seen:
            tag, value = pairs.pop(0)
            if ordered and seen:
                assert order.index(tag) > order.index(seen[-1]), f"tag {tag} is out of order"
            elif ordered:
                assert tag == order[0], f"an entry starts with {tag}, not {order[0]}"
            seen.append(tag)
            self.check_value(tag, value)
            for _ in range(int(value) if members[tag][1] else 0):
                assert pairs and pairs[0][0] in members[tag][1], f"group {tag} is short"
                self.take(pairs, members[tag][1], ordered=True)
        missing = [tag for tag, (required, _) in members.items() if required and tag not in seen]
        assert not missing, f"required tags {missing} are missing"

    def check_value(self, tag, value):
        node = self.by_tag[tag]
        assert re.fullmatch(FORMATS.get(node.get("type"), r"(?s).+"), value), f"{tag}={value}"
        allowed = {choice.get("enum") for choice in node}
        parts = value.split() if "MULTIPLE" in node.get("type") else [value]
        assert not allowed or allowed.issuperset(parts), f"{tag}={value} is not in this version"


stock = cache(Stock)
