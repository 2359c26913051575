"""Searches the message log, a bounded stretch at a time."""

import re
from collections import deque
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from itertools import islice

from fixgw._fix.names import names
from fixgw._fix.text import SOH, encode, legible
from fixgw._fix.versions import VERSIONS
from fixgw_core import Exchange
from fixgw_core.internal import Order

from ..session.ids import comp_id_of
from ..session.message_log import MessageLog, Record
from . import decoding
from .values import View

_PAGE = 100
_SEARCHED = 5_000
_LATEST_IDS = 10
# How far after a request its answer is looked for.
_ANSWERED_WITHIN = 200

Test = Callable[[Record], bool]


def page(
    message_log: MessageLog,
    exchange: Exchange,
    tests: list[Test],
    after: int,
    before: int | None,
    order_id: str | None = None,
) -> View:
    """Newest first. `oldest` is the last number that was looked at.

    `order_id` leaves out messages about another order, which may have had the same ClOrdID.
    """
    top = message_log.count if before is None else max(min(before - 1, message_log.count), 0)
    skipped, oldest = message_log.count - top, top + 1
    items: list[View] = []
    stretch = islice(message_log.newest(), skipped, skipped + min(max(top - after, 0), _SEARCHED))
    later = deque(following(message_log, top), maxlen=_ANSWERED_WITHIN)
    for oldest, record in stretch:
        for test in tests:
            if not test(record):
                break
        else:
            line = decoding.line(oldest, record, exchange, later)
            if order_id is None or line["order_id"] in (None, order_id):
                items.append(line)
            if len(items) == _PAGE:
                break
        later.appendleft(record)
    first_kept = next(message_log.after(0), (oldest,))[0]
    more = oldest > first_kept
    return {"items": items, "newest": message_log.count, "oldest": oldest, "more": more}


def following(message_log: MessageLog, number: int) -> list[Record]:
    return [record for _, record in islice(message_log.after(number), _ANSWERED_WITHIN)]


def find(message_log: MessageLog, number: int) -> Record | None:
    found, record = next(message_log.after(number - 1), (None, None))
    return record if found == number else None


def of_session(comp_id: str) -> Test:
    return lambda record: legible(record[1]) == comp_id


def of_order(order: Order | None) -> Test:
    if order is None:
        return lambda record: False
    ids = order.cl_ord_ids or [order.cl_ord_id]
    named = {ids[0], *ids[-_LATEST_IDS:]}
    fields = [f"37={order.id}", *(f"{tag}={name}" for name in named for tag in (11, 41, 117))]
    comp_id, has_field = comp_id_of(order.owner), _has_any(fields)
    return lambda record: record[1] == comp_id and has_field(record)


def no_heartbeat(record: Record) -> bool:
    """Nor a TestRequest, which would look unanswered without one."""
    return b"\x0135=0\x01" not in record[3] and b"\x0135=1\x01" not in record[3]


@lru_cache(maxsize=64)
def of_word(word: str) -> Test:
    """A message type's name, a field as tag=value or by names, or any text. A minus negates it."""
    if len(word) > 1 and word.startswith("-"):
        test = of_word(word[1:])
        return lambda record: not test(record)
    name, equals, value = word.partition("=")
    tag = name if name.isdigit() else _tags().get(_folded(name))
    if equals and tag and value:
        return _has_any(f"{tag}={each}" for each in {value, *_values(tag, value)})
    if equals and tag:
        start = encode(f"{SOH}{tag}=")
        return lambda record: start in record[3]
    if kinds := _values("35", word):
        return _has_any(f"35={kind}" for kind in kinds)
    wanted = encode(word.replace("|", SOH)).lower()
    return lambda record: wanted in record[3].lower()


def _has_any(fields: Iterable[str]) -> Test:
    choices = b"|".join(re.escape(encode(field)) for field in fields)
    search = re.compile(b"\x01(?:%b)\x01" % choices).search
    return lambda record: search(b"\x01" + record[3]) is not None


def _folded(name: str) -> str:
    return name.replace("_", "").casefold()


@cache
def _tags() -> dict[str, str]:
    return {_folded(named.name): tag for v in VERSIONS for tag, named in names(v).items()}


def _values(tag: str, name: str) -> set[str]:
    known = (names(version)[tag].values for version in VERSIONS if tag in names(version))
    wanted = _folded(name)
    return {code for values in known for code, word in values.items() if _folded(word) == wanted}
