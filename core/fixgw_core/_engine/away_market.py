"""The away market: other venues' quotes and prints, as the operator reports them."""

from .._model.instrument import AwayMarket, Listing
from .._model.order_terms import MAX_QUANTITY
from .._model.reasons import Code, Reason, because, refuse_if
from .._model.symbology import canonical
from ..commands import AwayQuote, AwayTrade
from .checks import price_refusal
from .listings import Listings


def set_quote(listings: Listings, command: AwayQuote) -> None:
    symbol = canonical(command.symbol)
    refuse_if(_quote_refusal(command, _tick(listings, symbol)))
    away = _use(listings, symbol)
    if market := listings.markets.get(symbol):
        if command.ask != away.ask:
            market.to_follow.add(True)
        if command.bid != away.bid:
            market.to_follow.add(False)
    was_crossed = away.crossed
    away.bid, away.bid_size = command.bid, command.bid_size if command.bid else 0
    away.ask, away.ask_size = command.ask, command.ask_size if command.ask else 0
    away.venue = command.venue
    if command.bid or command.ask:
        away.quoted_at = listings.ledger.counters.now
    if market:
        market.away_uncrossed = was_crossed and not away.crossed


def record_trade(listings: Listings, command: AwayTrade) -> None:
    symbol = canonical(command.symbol)
    # Midpoint and auction prints fall between ticks.
    refuse_if(price_refusal("price", command.price, 1))
    away = _use(listings, symbol)
    away.last, away.traded_at = command.price, listings.ledger.counters.now
    if market := listings.markets.get(symbol):
        market.note_sale(command.price)


def _use(listings: Listings, symbol: str) -> AwayMarket:
    if not listings.family(symbol):
        listings.use_family(symbol)
    if symbol in listings.markets:
        listings.touch(symbol)
    listings.touch_queuing_series(symbol)
    listings.ledger.changed_away_markets.add(symbol)
    return listings.ledger.away_markets[symbol]


def _tick(listings: Listings, symbol: str) -> int:
    """Every venue quotes a listed symbol on the same tick. An unlisted underlying has none."""
    if market := listings.markets.get(symbol):
        return market.tick
    return 1 if listings.family(symbol) else Listing(symbol).tick


def _quote_refusal(command: AwayQuote, tick: int) -> Reason | None:
    """A locked or crossed quote is no error: it is the best of several venues."""
    sides = (("bid", command.bid, command.bid_size), ("offer", command.ask, command.ask_size))
    for name, price, size in sides:
        if price is not None and (reason := price_refusal(f"away {name}", price, tick)):
            return reason
        if not (0 if price is None else 1) <= size <= MAX_QUANTITY:
            template = "the away {side}'s size {size} is not between 1 and {most}"
            return because(Code.BAD_QUANTITY, template, side=name, size=size, most=MAX_QUANTITY)
    return None
