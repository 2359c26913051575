"""Messages in words. All that leaves here is printable, and has no password in it."""

import re
from collections.abc import Iterator, Sequence

from .escaping import escape
from .groups import Field
from .names import Named, names_for
from .secrets import SECRET_TAGS, masked
from .splitting import SOH, raw
from .versions import FIX44

Names = dict[str, Named]

# A line's heading gives these, or they say nothing about what the message means.
ENVELOPE = frozenset({"8", "9", "35", "49", "56", "34", "52", "10"})
_WINDOWS = {0xDC00 + n: bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(0x80, 0x100)}
_SETTING = re.compile(
    r"""((?:passw(?:or)?d|secret|token)["']? ?[=:] ?|-(?:passw(?:or)?d|secret|token) )"""
    r"""(?:"[^"\n]*"|'[^'\n]*'|\S+)""",
    re.IGNORECASE,
)


def without_secret_settings(text: str) -> str:
    """For a program's own words, such as password=x or --token x."""
    return _SETTING.sub(r"\1***", text)


def harmless(text: str) -> str:
    """One line that cannot drive a terminal. What is not UTF-8 is read as Windows-1252."""
    if "=" in text:
        text = masked(raw(text)).decode("utf-8", "surrogateescape")
    return escape(text.translate(_WINDOWS).replace(SOH, "|"))


def first(fields: Sequence[Field], tag: str) -> str | None:
    return next((field.value for field in fields if field.tag == tag), None)


def names_in(fields: Sequence[Field]) -> Names:
    return names_for(first(fields, "8") or FIX44.begin_string)


def label(tag: str, names: Names) -> str:
    return f"{names[tag].name}({tag})" if tag in names else f"tag {tag}"


def value_text(tag: str, value: str, names: Names, gap: str = " ") -> str:
    """The value, and then its name if it has one."""
    if tag in SECRET_TAGS:
        return "***"
    named = names.get(tag)
    if named is None or not named.values or named.type == "BOOLEAN" or tag == "8":
        return harmless(value)
    codes = value.split(" ") if named.type.startswith("MULTIPLE") else [value]
    words = [named.values[code] for code in codes if code in named.values]
    return f"{harmless(value)}{gap}({' '.join(words)})" if words else harmless(value)


def type_name(fields: Sequence[Field]) -> str:
    kind = first(fields, "35")
    if not kind:
        return "(no MsgType)"
    return names_in(fields)["35"].values.get(kind) or f"35={harmless(kind)}"


def heading(fields: Sequence[Field]) -> str:
    sender, target, number = (first(fields, tag) for tag in ("49", "56", "34"))
    route = f"{sender or '?'} -> {target or '?'} " if sender or target else ""
    return harmless(f"{route}#{number} " if number else route) + type_name(fields)


def one_line(fields: Sequence[Field]) -> str:
    body = [field for field in fields if field.tag not in ENVELOPE]
    return f"{heading(fields)} {inline(body, names_in(fields))}".rstrip()


def table(fields: Sequence[Field]) -> list[str]:
    """A line for each field. A group's entries are indented, and each starts with a dash."""
    rows = list(_rows(fields, names_in(fields), "", ""))
    width = max([20, *(len(name) for _, name, _ in rows)])
    return [f"{tag:>6}  {name:<{width}}  {value}".rstrip() for tag, name, value in rows]


def inline(fields: Sequence[Field], names: Names | None = None) -> str:
    names, parts = names or names_in(fields), []
    for field in fields:
        name = names[field.tag].name if field.tag in names else field.tag
        parts.append(f"{name}={value_text(field.tag, field.value, names, gap='')}")
        parts += [f"[{inline(entry, names)}]" for entry in field.entries or ()]
    return " ".join(parts)


def _rows(
    fields: Sequence[Field], names: Names, opening: str, indent: str
) -> Iterator[tuple[str, str, str]]:
    for index, field in enumerate(fields):
        name = names[field.tag].name if field.tag in names else "?"
        value = value_text(field.tag, field.value, names)
        yield field.tag, (indent if index else opening) + name, value
        for entry in field.entries or ():
            yield from _rows(entry, names, indent + "  - ", indent + "    ")
