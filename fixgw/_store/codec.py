"""Records as JSON. SQLite checks its own structure, but not what a row holds, so each has a CRC."""

import json
from functools import cache
from typing import Any, TypeVar
from zlib import crc32

import msgspec

from fixgw_core._plain import from_plain, to_plain

T = TypeVar("T")

_encode = msgspec.json.Encoder().encode
_decoder: Any = cache(msgspec.json.Decoder)


class Damaged(Exception):
    pass


def pack(record: object) -> tuple[bytes, int]:
    try:
        data = _encode(record)
    except UnicodeEncodeError:
        # A client's bytes that are not UTF-8 are surrogates, which only this will write.
        data = json.dumps(to_plain(record), separators=(",", ":")).encode()
    return data, crc32(data)


def unpack(kind: type[T], data: bytes, crc: int) -> T:
    record: T
    try:
        record = _decoder(kind).decode(checked(data, crc))
    except msgspec.DecodeError:
        try:
            record = from_plain(kind, json.loads(data))
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise Damaged(f"a record is not a valid {kind.__name__}: {error!r}") from None
    return record


def checked(data: bytes, crc: int) -> bytes:
    if not isinstance(data, bytes) or crc32(data) != crc:
        raise Damaged("a record does not match its checksum")
    return data


def key_of(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def text_of(key: bytes) -> str:
    return key.decode("utf-8", "surrogatepass")


def name_of(owner: str, cl_ord_id: str) -> bytes:
    return key_of(f"{owner}\x01{cl_ord_id}")
