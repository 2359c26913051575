"""The composite market: the best of market makers' quotes and the away quote. Never orders."""

from .._market import Market
from .capacity import best_quote

Sides = tuple[int | None, int | None]


def composite(market: Market) -> Sides:
    quotes = [best_quote(market, owner) for owner in market.quoting]
    bids, asks = zip((market.away.bid, market.away.ask), *quotes, strict=True)
    return max(filter(None, bids), default=None), min(filter(None, asks), default=None)


def at_most_wide(sides: Sides, width: int) -> bool:
    """No bid counts as zero, and no offer is too wide."""
    bid, ask = sides
    return ask is not None and ask - (bid or 0) <= width
