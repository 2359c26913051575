"""FIX messages for people: in a line, and field by field."""

from .._control import rows
from .._fix.names import Named, names_for
from .._fix.text import SOH, decode, legible
from .._wire.tap import Record, as_text
from .values import View, text

_MOST_FIELDS = 500
_ENVELOPE = frozenset({"8", "9", "10", "34", "35", "49", "52", "56"})
_REJECTS = frozenset({"3", "9", "j", "Y"})
# What a line leaves out.
_DULL = _ENVELOPE | {"60", "122", "37", "17", "20", "21", "39", "40", "14", "6", "98", "1128"}


def _fields(data: bytes) -> list[tuple[str, str]]:
    parts = legible(decode(data)).split(SOH, _MOST_FIELDS)[:_MOST_FIELDS]
    return [(tag, value) for tag, _, value in (part.partition("=") for part in parts if part)]


def _meaning(names: dict[str, Named], tag: str, value: str) -> str | None:
    return names[tag].values.get(value) if tag in names else None


def line(number: int, record: Record) -> View:
    time, comp_id, inbound, data = record
    first = dict(reversed(pairs := _fields(data)))
    names, kind = names_for(first.get("8", "")), first.get("35", "")
    return {
        "id": number,
        "time": rows.time_text(time),
        "session": text(comp_id),
        "inbound": inbound,
        "name": _meaning(names, "35", kind) or text(f"35={kind}" if kind else "(garbled)"),
        "says": text(_says(names, pairs, first) if kind else legible(as_text(data))),
        "trouble": kind in _REJECTS or first.get("150") == "8" or not kind,
        "order_id": first["37"] if not inbound and first.get("37", "").isdigit() else None,
    }


def _says(names: dict[str, Named], pairs: list[tuple[str, str]], first: dict[str, str]) -> str:
    def word(tag: str) -> str:
        value = first.get(tag, "")
        return (_meaning(names, tag, value) or value).replace("_", " ").lower()

    if "54" not in first or "11" not in first:
        shown = [(tag, value) for tag, value in pairs[:20] if tag not in _DULL | {"58"}]
        named = (
            f"{names[tag].name if tag in names else tag}={_meaning(names, tag, value) or value}"
            for tag, value in shown
        )
        return " ".join(filter(None, (first.get("58"), *named)))
    traded = first.get("32", "0") != "0"
    quantity, price = (first.get(tag, "") for tag in (("32", "31") if traded else ("38", "44")))
    parts = (
        first["11"],
        "(resent)" if first.get("43") == "Y" else "",
        word("150") and f"{word('150')}:",
        # A reason comes first, where a narrow column still shows it.
        f"{first['58']};" if "150" in first and "58" in first else "",
        f"{word('54')} {quantity} {first.get('55', '')}",
        f"at {price}" if price else word("40"),
        word("59") if first.get("59", "0") != "0" else "",
        f"({first['151']} left)" if traded and "151" in first else "",
        "" if "150" in first else first.get("58", ""),
    )
    return " ".join(filter(None, parts))


def in_full(number: int, record: Record) -> View:
    pairs = _fields(record[3])
    names = names_for(dict(reversed(pairs)).get("8", ""))
    fields = [
        {
            "tag": tag,
            "name": names[tag].name if tag in names else None,
            "value": value,
            "meaning": _meaning(names, tag, value),
            "envelope": tag in _ENVELOPE,
        }
        for tag, value in pairs
    ]
    return line(number, record) | {"fields": fields, "text": legible(as_text(record[3]))}
