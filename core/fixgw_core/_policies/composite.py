"""The composite market: the best of market makers' quotes and the away quote. Never orders."""

from .._engine.auction import best_limits, clearing_price, queued
from .._engine.interest import Range
from .._engine.market import Market
from .._model.order import Order, Origin
from .._model.order_terms import RESTING
from .._model.prices import best_of, dollars, market_text, midpoint
from .._model.reasons import Code, Reason, because

Sides = tuple[int | None, int | None]


def composite(market: Market) -> Sides:
    quotes = [best_quote(market, owner) for owner in market.quoting]
    bids, asks = zip((market.away.bid, market.away.ask), *quotes, strict=True)
    return best_of(bids, buys=True), best_of(asks, buys=False)


def at_most_wide(sides: Sides, width: int) -> bool:
    """No bid counts as zero, and no offer is too wide."""
    bid, ask = sides
    return ask is not None and ask - (bid or 0) <= width


def is_day_quote(order: Order) -> bool:
    """A standard quote's side, or that of an eQuote that rests."""
    return order.origin is not Origin.ORDER and order.terms.time_in_force in RESTING


def best_quote(market: Market, owner: str) -> tuple[int | None, int | None]:
    """A market maker's own bid and offer, from its standard quote and its day eQuotes."""
    sides = [o for o in market.quoting.get(owner, {}).values() if is_day_quote(o)]
    bid, ask = best_limits(sides)
    return (0 if bid is None and any(side.zero_bid for side in sides) else bid), ask


def is_crossed(sides: Sides) -> bool:
    bid, ask = sides
    return bid is not None and ask is not None and bid > ask


def price_within(market: Market, sides: Sides, bounds: Range) -> int | None:
    """The opening price within the bounds. Of a tie, it is the nearest to the market's midpoint."""
    middle = midpoint(sides[0] or 0, sides[1] or 0, market.tick)
    return clearing_price(queued(market), market.tick, middle, bounds)


def width_refusal(name: str, sides: Sides, most: int, rule: str | None) -> Reason | None:
    bid, ask = sides
    if is_crossed(sides):
        code, fault = Code.CROSSED_MARKET, "is crossed"
    elif at_most_wide(sides, most):
        return None
    else:
        code = Code.COMPOSITE_TOO_WIDE
        fault = "has no offer" if ask is None else f"is {dollars(ask - (bid or 0))} wide"
    template = "the {name} {quote} {fault}; it must be uncrossed, and at most {most} wide"
    facts = {"name": name, "quote": market_text(bid, ask), "fault": fault, "most": dollars(most)}
    return because(code, template, rule=rule, **facts)
