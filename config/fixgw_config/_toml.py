"""TOML as people type it. What can mean only one thing is mended, and the rest is explained."""

import re
import tomllib
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ._paths import BACKSLASH_HINT
from ._table import DEEPEST

_LINE = re.compile(r"at line (\d+)")
# Strings and comments come first in the pattern, so that nothing inside one is touched.
_KEPT = r"""("(?:[^"\\]|\\.)*"|'[^']*'|#.*)"""
_END = r"(?=\s*(?:[,}\]#]|$))"
_MENDS = {
    r"[\u00a0\u2007\u202f]": " ",
    r"(?<![\w-])(?i:true)" + _END: "true",
    r"(?<![\w-])(?i:false)" + _END: "false",
    r"(?<![\w:-])(?:\d{4}-\d\d-\d\d[ Tt])?\d\d?:\d\d(?::\d\d)?" + _END: r'"\g<0>"',
}
# tomllib takes time by the square of a key's parts.
_LONG_KEY = re.compile(rf"""[\s\[]*(?:(?:[\w-]+|"[^"]*"|'[^']*')\s*\.\s*){{{DEEPEST}}}.*[=\]]""")
_CAUSES = {
    r"=\s*-?\d+,\d": "a number has a comma in it; write a decimal point, and no commas",
    r"[\u2018\u2019\u201c\u201d]": 'it has curly quotes; type straight ones (")',
    r'"[^"]*\\': BACKSLASH_HINT,
    r"=\s*0\d+\s*(#|$)": "a number cannot start with 0; if it is a name, put it in quotes",
    r"=\s*[^\W\d][\w. -]*(#|$)": "text needs quotes",
}


class BadToml(Exception):
    pass


def parse(text: str) -> dict[str, Any]:
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if _LONG_KEY.match(line):
            raise BadToml(f"the key at line {number} has over {DEEPEST} parts; remove it")
    with suppress(tomllib.TOMLDecodeError):
        return _parse(lines)
    # A multi-line string could hold what looks like a slip, and none of our keys needs one.
    if '"""' not in text and "'''" not in text:
        lines = list(map(_mended, lines))
    try:
        return _parse(lines)
    except tomllib.TOMLDecodeError as error:
        at = _LINE.search(str(error))
        line = lines[int(at[1]) - 1] if at else lines[-1]
        cause = next((f"; {why}" for form, why in _CAUSES.items() if re.search(form, line)), "")
        raise BadToml(f"this is not valid TOML: {error}{cause}") from None


def _parse(lines: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise BadToml("this is not valid TOML: a value is too long or too deeply nested") from None


def _mended(line: str) -> str:
    parts = re.split(_KEPT, line)
    for form, mend in _MENDS.items():
        parts[::2] = [re.sub(form, mend, part) for part in parts[::2]]
    return "".join(parts)
