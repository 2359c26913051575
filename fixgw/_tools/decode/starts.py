"""Where a message starts in a line, and what the log has put in place of SOH."""

import re
from typing import NamedTuple

from fixgw._fix.names import names
from fixgw._fix.versions import FIX44, FIX50SP2

_BLANKS = r"[ \t\xa0]{0,8}"
_EQUALS = r" ?= ?"
# The ways in which programs print a byte of 1.
_ESCAPE = (
    r"\\{1,2}(?i:x0?1|u0001|u00000001|[ux]\{0{0,5}1\}|0{0,2}1|soh|ca)|[<\[{(](?i:soh|(?:0x)?01|u\+0001)"
    r"[>\]})]|\^A|&#(?:x?0{0,3})1;|#001|%01|0x01|_x0001_"
)
_SURE = rf"{_ESCAPE}|[\x01|\xa6\u2401\u263a]"
_DELIMITER = rf"(?P<delimiter>{_BLANKS}(?:{_ESCAPE}|[^\w\s=.]{{1,3}}|\.){_BLANKS}|[ \t]{{1,8}})"
# After a digit it could be Text(58), so there it takes a BodyLength to make a start.
_BEGIN_STRING = re.compile(
    rf"8{_EQUALS}FIX(?:(?<![0-9]8=FIX)|(?=[^=]{{1,32}}9=))T?\.[0-9]\.[0-9](?:SP[0-9])?"
    # Whatever stands before both BodyLength and MsgType is the delimiter.
    r"(?:(?P<twice>[^=]{1,16}?)9=[0-9]{1,9}(?P=twice)35="
    rf"|{_DELIMITER}[0-9]+{_EQUALS})",
    re.ASCII,
)
# People also paste a message from its MsgType on, or only some of its fields.
_MSG_TYPE = re.compile(rf"(?<![\w=])35{_EQUALS}\w{{1,3}}?{_DELIMITER}[0-9]+{_EQUALS}", re.ASCII)
_TAG = re.compile(rf"(?<![\w=.-])([1-9][0-9]{{0,4}}){_EQUALS}", re.ASCII)
_BETWEEN_FIELDS = [
    re.compile(rf"(?P<delimiter>{mark}){_BLANKS}(?P<tag>[1-9][0-9]{{0,4}}){_EQUALS}", re.ASCII)
    for mark in (_SURE, ";", ",", r"\^", r"\t", " ", r"\.")
]
_PLAIN_BACKSLASH = re.compile(r"\\[2-9][0-9]*=")


class Start(NamedTuple):
    position: int
    delimiter: str


def find_message(text: str, position: int = 0) -> Start | None:
    found = _BEGIN_STRING.search(text, position)
    return Start(found.start(), found["twice"] or found["delimiter"]) if found else None


def find_fragment(line: str) -> Start | None:
    """Fields with no BeginString before them."""
    if "=" not in line:
        return None
    starts = filter(None, [_from_msg_type(line), _from_any_tag(line)])
    return min(starts, key=lambda start: start.position, default=None)


def _from_msg_type(line: str) -> Start | None:
    found = _MSG_TYPE.search(line)
    if found is None:
        return None
    # In 35=D\11=a\55=X, the 1 is the tag's.
    plain = found["delimiter"] == r"\1" and _PLAIN_BACKSLASH.search(line)
    return Start(found.start(), "\\" if plain else found["delimiter"])


def _from_any_tag(line: str) -> Start | None:
    """A program's own words can hold 1=x, so it takes several of FIX's tags in a row."""
    first = _TAG.search(line)
    if first is None or line.startswith("8=FIX", first.start()) or _PLAIN_BACKSLASH.search(line):
        return None
    alone = not line[: first.start()].strip(" \t|\x01\"'")
    for between in _BETWEEN_FIELDS:
        following = list(between.finditer(line, first.end()))
        tags = [first[1], *(found["tag"] for found in following)]
        known = [tag for tag in tags if tag in names(FIX44) or tag in names(FIX50SP2)]
        sure = between is _BETWEEN_FIELDS[0]
        # A numbered list has only small numbers.
        if not sure and all(len(tag) == 1 for tag in tags):
            continue
        if len(tags) >= (2 if alone else 3) and 2 * len(known) >= len(tags):
            return Start(first.start(), following[0]["delimiter"])
    return None
