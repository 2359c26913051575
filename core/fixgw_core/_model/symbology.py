"""Symbols, and the OSI form of an option's."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Final

_OSI: Final = re.compile(r"([A-Z0-9.]{1,6}) {0,5}([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_NEARLY_OSI: Final = re.compile(r"[A-Z0-9.]{1,6} *[0-9]{6}[CP][0-9]{6,10}", re.IGNORECASE)
_LONGEST_SYMBOL: Final = 32
# An OSI strike counts thousandths of a dollar.
_STRIKE_UNIT: Final = 10


@dataclass(frozen=True, slots=True)
class OptionSymbol:
    root: str
    expiry: date
    call: bool
    strike: int

    @classmethod
    def parse(cls, symbol: str) -> "OptionSymbol | None":
        """Reads an OSI symbol, with or without the padding after its root."""
        found = _OSI.fullmatch(symbol)
        if found is None:
            return None
        root, year, month, day, right, strike = found.groups()
        try:
            expiry = date(2000 + int(year), int(month), int(day))
        except ValueError:
            return None
        return cls(root, expiry, right == "C", int(strike) * _STRIKE_UNIT)

    def __str__(self) -> str:
        right = "C" if self.call else "P"
        return f"{self.root}{self.expiry:%y%m%d}{right}{self.strike // _STRIKE_UNIT:08d}"


def canonical(symbol: str) -> str:
    """The listed spelling: an OSI symbol loses its padding, even if its case is wrong."""
    padded = " " in symbol and OptionSymbol.parse(symbol.upper())
    return symbol.replace(" ", "") if padded else symbol


def symbol_fault(symbol: str) -> str | None:
    """Why a symbol cannot be listed."""
    if not (
        0 < len(symbol) <= _LONGEST_SYMBOL and symbol.isprintable() and symbol == symbol.strip()
    ):
        return "is not a symbol: use 1 to 32 printable characters"
    # As an equity it would wait for ever for an underlying of its own name.
    if _NEARLY_OSI.fullmatch(symbol) and not OptionSymbol.parse(symbol):
        return "is nearly an OSI symbol: write the root in capitals, YYMMDD, C or P, and 8 digits"
    return None
