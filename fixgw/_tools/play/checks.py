"""The steps that check the exchange's own state."""

import re
from decimal import Decimal

from yaml import Node

from fixgw._fix.display import harmless
from fixgw.testing import Unmet
from fixgw.testing._pattern import Row, difference, same_reason, summary
from fixgw.testing._vocabulary import NUMBER

from . import values
from .document import Problem, items
from .player import Player

Level = tuple[int, Decimal]

_LEVEL = re.compile(rf"([0-9]{{1,18}})\s*(?:at|@)\s*({NUMBER.pattern})", re.IGNORECASE)


def instrument(player: Player, symbol: str, **wanted: object) -> None:
    _compare(symbol, player.exchange.instrument(symbol), wanted)


def order(player: Player, order: str, client: str | None = None, **wanted: object) -> None:
    _compare(f"the order {order}", player.order(order, client), wanted)


def book(player: Player, symbol: str, **wanted: list[Level]) -> None:
    """Displayed sizes, summed by price, best first: what market data shows."""
    orders, rows = player.exchange.instrument(symbol).orders, []
    for side, expected in wanted.items():
        buys, sizes = side == "bids", dict[Decimal, int]()
        for each in orders:
            if each.displayed is not None and (each.side == "buy") == buys:
                sizes[each.displayed] = sizes.get(each.displayed, 0) + each.shown
        got = [(sizes[price], price) for price in sorted(sizes, reverse=buys)]
        rows.append(Row(side, _levels_text(expected), _levels_text(got), got == expected))
    _require(f"the book of {symbol}", rows)


def findings(player: Player, codes: list[str], client: str | None = None) -> None:
    found = [each for each in player.exchange.findings() if client in (None, each.session)]
    got = [finding.code for finding in found]
    rows = [Row("codes", ", ".join(codes) or "none", ", ".join(got) or "none", got == codes)]
    _require("the findings", rows, *(harmless(f"  {f.session}: {f.code}: {f.text}") for f in found))


def levels(node: Node) -> list[Level]:
    found = []
    for item in items(node):
        if (level := _LEVEL.fullmatch(text := values.text(item))) is None:
            has_comma = text.isdigit() or "," in text
            remedy = "; write a decimal point, and no commas" if has_comma else ""
            raise Problem(item, f"'{text}' is not a size and a price, such as 10 at 1.05{remedy}")
        found.append((int(level[1]), Decimal(level[2])))
    return found


def _levels_text(found: list[Level]) -> str:
    return ", ".join(f"{size} at {price}" for size, price in found) or "none"


def _compare(what: str, record: object, wanted: dict[str, object]) -> None:
    rows = []
    for key, value in wanted.items():
        got = getattr(record, key)
        texts = [harmless("none" if each is None else str(each)) for each in (value, got)]
        is_reason = isinstance(value, str) and isinstance(got, str) and same_reason(value, got)
        rows.append(Row(key, texts[0], texts[1], got == value or is_reason))
    _require(what, rows)


def _require(what: str, rows: list[Row], *more: str) -> None:
    if wrong := summary(rows):
        raise Unmet("\n".join([f"in {harmless(what)}, {wrong}", difference(rows), *more]))
