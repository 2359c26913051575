"""The range in which a series may open, and the price within it."""

from ..._engine.interest import Interest, Range
from ..._engine.market import Market
from ..._model.parameters import PriceTable
from ..._model.prices import MAX_PRICE, midpoint
from ..._policies.composite import at_most_wide, composite
from .parameters import Parameters


def quote_range(market: Market, parameters: Parameters) -> Range | None:
    """The Expanded Quote Range, of Rule 503(f)(2)(i). It needs a composite offer."""
    (bid, ask), tick = composite(market), market.tick
    if ask is None:
        return None
    bid, away = bid or 0, (market.away.bid, market.away.ask)
    room = PriceTable.from_parameter(parameters.eqr)[bid] // tick * tick
    plain = max(bid - room, tick), ask + room
    wide_away = any(away) and not at_most_wide(away, parameters.valid_width)
    # A composite can be crossed so far that the plain range has no price to open at.
    if bid <= ask or (wide_away and within_away(market, plain)):
        return plain
    return max(ask - room, tick), bid + room


def within_away(market: Market, bounds: Range) -> Range | None:
    """The part of a range in which neither side would trade through the away quote."""
    low, high = max(bounds[0], market.away.bid or 0), min(bounds[1], market.away.ask or MAX_PRICE)
    return (low, high) if low <= high else None


def opening_price(market: Market, interest: Interest, bounds: Range) -> int:
    """For interest that locks or crosses. Nothing may trade at it, if that is out of bounds."""
    (low, high), tick = bounds, market.tick
    tied = interest.most_volume(range(low, high + 1, tick))
    if tied is None:
        above = range(high + tick, interest.ticks(tick, bounds).stop, tick)
        return high if interest.most_volume(above) else low
    low, high = interest.least_through(tied, tick)
    bid, ask = composite(market)
    # Inside a crossed composite is between its two prices.
    floor, ceiling = sorted((bid or 0, ask or MAX_PRICE))
    if low <= ceiling and floor <= high:
        low, high = max(low, floor), min(high, ceiling)
    return midpoint(low, high, tick)
