"""Fields and values as people write them: by number, or by any version's name in any case."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from difflib import get_close_matches
from functools import cache

from fixgw._fix.display import harmless, label
from fixgw._fix.names import Named, names
from fixgw._fix.versions import FIX42, FIX44, FIX50SP2, VERSIONS, Version

Key = str | int
# A MsgType, or fields.
Part = str | Mapping[Key, object] | Mapping[str, object] | Mapping[int, object]

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")

_NUMERIC_TYPES = frozenset(
    {"PRICE", "PRICEOFFSET", "QTY", "AMT", "FLOAT", "PERCENTAGE"}
    | {"INT", "SEQNUM", "LENGTH", "NUMINGROUP", "DAYOFMONTH", "TAGNUM"}
)
_VENUE_PRICES = frozenset({"9690", "9691"})
_VERSIONS = {version.name: version for version in VERSIONS}
# What traders say where the dictionaries say something else. Two codes differ by version.
_ALIASES = {
    "18": {"post_only": "6", "iso": "f"},
    "35": {"QuoteAck": "b AI"},
    "40": {"moc": "5", "loc": "B"},
    "54": {"short": "5", "short_exempt": "6"},
    "59": {"gtc": "1", "opg": "2", "ioc": "3", "fok": "4", "gtd": "6"},
    "150": {"replace": "5", "bust": "H"},
    "204": {"priority_customer": "0"},
    "263": {"subscribe": "1", "unsubscribe": "2"},
    "269": {"ask": "1"},
    "326": {"open": "17", "halted": "2", "closed": "18", "queuing": "21 14"},
}


def fold(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower().replace("cancelled", "canceled")


def nearest(word: str, known: Iterable[str]) -> str:
    """A remedy for a word that is none of `known`."""
    spelled = {fold(name): name for name in known}
    if near := get_close_matches(fold(word), spelled, n=1, cutoff=0.6):
        return f"did you mean '{spelled[near[0]]}'?"
    choices = list(dict.fromkeys(spelled.values()))
    return f"choose from {', '.join(choices[:40])}{', ...' * (len(choices) > 40)}"


def version_of(name: object) -> Version:
    word = re.sub(r"[\s._-]", "", str(name)).upper().removeprefix("FIX")
    for spelled, version in {**_VERSIONS, "T1.1": FIX50SP2, "5.0": FIX50SP2}.items():
        if word == spelled.replace(".", ""):
            return version
    raise ValueError(f"'{name}' is not a FIX version; choose from {', '.join(_VERSIONS)}")


def is_number(key: Key) -> bool:
    return isinstance(key, int) or re.fullmatch("[0-9]{1,9}", key.strip()) is not None


def tag_of(key: Key) -> str:
    if is_number(key):
        return str(int(key))
    tags = _tags()
    if (tag := tags.get(fold(str(key)))) is None:
        usual = (names(FIX44)[tag].name for tag in tags.values() if int(tag) < 1200)
        hint = nearest(str(key), usual)
        remedy = hint if hint.startswith("did") else "give a FIX name such as ClOrdID, or a tag"
        raise ValueError(f"FIX has no field '{harmless(str(key))}'; {remedy}")
    return tag


def field_label(tag: str) -> str:
    return label(tag, names(FIX44))


def type_of(tag: str) -> str:
    return names(FIX44).get(tag, Named("", "STRING")).type


def is_numeric(tag: str) -> bool:
    return type_of(tag) in _NUMERIC_TYPES or tag in _VENUE_PRICES


def collect_fields(parts: Iterable[Part], named: Mapping[str, object]) -> list[tuple[Key, object]]:
    """A call's MsgType, mappings and keywords, as one list of fields."""
    fields: list[tuple[Key, object]] = []
    for part in [*parts, named]:
        if isinstance(part, Mapping):
            fields += part.items()
        else:
            fields.append(("MsgType", part))
    return fields


def codes_of(key: Key, value: object) -> list[str]:
    """What a value is on the wire. A name may stand for several codes, the usual one first.

    A field that is given by number takes any value, so that a wrong one can be sent on purpose.
    """
    tag, text = tag_of(key), as_text(value)
    if "\x01" in text and type_of(tag) not in ("DATA", "XMLDATA"):
        raise ValueError(f"{field_label(tag)} cannot hold SOH")
    named = _values(tag).get(fold(text))
    if type_of(tag).startswith("MULTIPLE") and len(words := text.split()) > 1:
        return named or [" ".join(codes_of(key, word)[0] for word in words)]
    if text in _codes(tag):
        return [text]
    if named:
        return named
    if not is_number(key):
        _check(tag, text)
    return [text]


def as_text(value: object) -> str:
    match value:
        case bool():
            return "Y" if value else "N"
        case float() | Decimal():
            return f"{Decimal(str(value)):f}"
        case datetime():
            instant = value.astimezone(UTC) if value.tzinfo else value
            return instant.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
        case date():
            return value.strftime("%Y%m%d")
        case bytes():
            return value.decode("utf-8", "surrogateescape")
        case str() | int():
            return str(value)
    raise ValueError(f"a field's value is text or a number, and not a {type(value).__name__}")


def not_a_number(text: str) -> str:
    remedy = "; write a decimal point, and no commas" if "," in text else ""
    return f"'{harmless(text)}' is not a number{remedy}"


def _check(tag: str, text: str) -> None:
    codes, name = _codes(tag), field_label(tag)
    if not text:
        raise ValueError(f"{name} has no value")
    if is_numeric(tag) and NUMBER.fullmatch(text):
        return
    # Longer codes, such as SecurityType's, are sets that venues add to.
    if codes and max(map(len, codes)) <= 4 and type_of(tag) != "EXCHANGE":
        words = [word if tag == "35" else word.lower() for word in _words(tag)]
        is_code = len(text) == 1 or (tag == "35" and re.fullmatch("U[A-Z0-9]+", text))
        if not is_code or is_numeric(tag):
            raise ValueError(f"{name} has no value '{harmless(text)}'; {nearest(text, words)}")
    elif is_numeric(tag):
        raise ValueError(f"{name}: {not_a_number(text)}")


@cache
def _tags() -> dict[str, str]:
    ordered = (FIX42, FIX50SP2, FIX44)
    return {fold(n.name): tag for version in ordered for tag, n in names(version).items()}


@cache
def _codes(tag: str) -> frozenset[str]:
    return frozenset(code for codes in _words(tag).values() for code in codes)


@cache
def _words(tag: str) -> dict[str, list[str]]:
    words: dict[str, list[str]] = {}
    for version in (FIX44, FIX50SP2, FIX42):
        for code, word in names(version).get(tag, Named("", "")).values.items():
            words.setdefault(word, [code])
    if type_of(tag) == "BOOLEAN":
        words |= {word: ["Y"] for word in ("y", "yes", "true")}
        words |= {word: ["N"] for word in ("n", "no", "false")}
    return words | {word: codes.split() for word, codes in _ALIASES.get(tag, {}).items()}


@cache
def _values(tag: str) -> dict[str, list[str]]:
    return {fold(word): codes for word, codes in _words(tag).items()}
