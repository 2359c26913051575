"""Records as JSON. SQLite checks its own structure, but not what a row holds, so each has a CRC."""

import json
from dataclasses import MISSING, fields
from functools import cache
from operator import attrgetter
from typing import Any, Final, TypeVar
from zlib import crc32

import msgspec

from fixgw_core import Terms
from fixgw_core.internal import Order, deserialize, serialize

T = TypeVar("T")

_encode: Final = msgspec.json.Encoder().encode_into
_decoder: Final[Any] = cache(msgspec.json.Decoder)


class Damaged(Exception):
    pass


class _Compact:
    """A record without the fields that have their defaults, which are most of an order's bytes."""

    def __init__(self, kind: Any) -> None:
        named: list[Any] = [
            field.name if field.default is MISSING else (field.name, Any, field.default)
            for field in fields(kind)
        ]
        self._make: Any = msgspec.defstruct(kind.__name__, named, omit_defaults=True, gc=False)
        self._values = attrgetter(*[field.name for field in fields(kind)])

    def of(self, record: object) -> Any:
        return self._make(*self._values(record))


_orders: Final = _Compact(Order)
_terms: Final = _Compact(Terms)


def pack(record: object, seed: int = 0) -> tuple[bytearray, int]:
    data = bytearray()
    compact: Any = record
    if isinstance(record, Order):
        compact = _orders.of(record)
        compact.terms = _terms.of(record.terms)
    try:
        _encode(compact, data)
    except UnicodeEncodeError:
        # A client's bytes that are not UTF-8 are surrogates, which only this will write.
        data = bytearray(json.dumps(serialize(record), separators=(",", ":")).encode())
    return data, crc32(data, seed)


def unpack(kind: type[T], data: object, crc: object, seed: int = 0) -> T:
    record: T
    data = checked(data, crc, seed)
    try:
        record = _decoder(kind).decode(data)
    except msgspec.DecodeError:
        try:
            record = deserialize(kind, json.loads(data))
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise Damaged(f"a record is not a valid {kind.__name__}: {error!r}") from None
    return record


def checked(data: object, crc: object, seed: object = 0) -> bytes:
    """A damaged row can hold values of any type."""
    if not (isinstance(data, bytes) and isinstance(seed, int)) or crc32(data, seed) != crc:
        raise Damaged("a record does not match its checksum")
    return data


def seed_of(key: object) -> int:
    """So that a checksum covers a key which its record does not repeat."""
    if not isinstance(key, bytes):
        raise Damaged("a record has no key")
    return crc32(key)


def record_row(kind: str, name: str, record: object) -> tuple[str, bytearray, bytearray, int]:
    key = key_of(name)
    data, crc = pack(record, crc32(key))
    return kind, bytearray(key), data, crc


def key_of(text: str) -> bytes:
    return text.encode() if text.isascii() else text.encode("utf-8", "surrogatepass")


def text_of(key: bytes) -> str:
    return key.decode("utf-8", "surrogatepass")


def name_of(owner: str, cl_ord_id: str, firm: str = "") -> bytes:
    """An owner has three parts or four, and none is empty. So two SOHs can only start a firm."""
    name = f"{owner}\x01{cl_ord_id}"
    return key_of(f"{name}\x01\x01{firm}" if firm else name)
