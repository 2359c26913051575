"""Market makers' quotes. Each side is an order that is acknowledged only with its quote."""

from .._model.order import Order, Origin, Status
from .._model.order_terms import Terms
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because
from ..commands import CancelQuotes, EnterQuotes, Quote, Reengage
from ..events import QuotesAnswered, QuotesPurged
from .checks import refusal
from .entry import place
from .listings import Listings
from .market import Market


def enter_quotes(listings: Listings, command: EnterQuotes) -> None:
    rejections = tuple(_rejection(listings, command.owner, quote) for quote in command.quotes)
    listings.ledger.events.append(QuotesAnswered(command.owner, command.quote_id, rejections))
    for quote, rejection in zip(command.quotes, rejections, strict=True):
        if rejection is None:
            _enter(listings.touch(quote.symbol), command, quote)
            listings.ledger.purge()


def cancel_quotes(listings: Listings, command: CancelQuotes) -> None:
    for order in listings.live_orders(command.owner, command.symbols):
        if order.origin is not Origin.ORDER and command.quote_id in (None, order.cl_ord_id):
            listings.touch(order.terms.symbol).end(order, Status.CANCELLED)
    everything = command.symbols is None and command.quote_id is None
    for underlying in (None,) if everything else command.underlyings:
        reengage(listings, Reengage(command.owner, underlying))


def purge(listings: Listings) -> None:
    """Pulls the quotes of those who have reached a risk limit."""
    ledger = listings.ledger
    while ledger.to_purge:
        exposure = ledger.to_purge.pop(0)
        assert exposure.purged
        ledger.events.append(QuotesPurged(exposure.owner, exposure.underlying, exposure.purged))
        for market in listings.family(exposure.underlying):
            sides = market.quoting.get(exposure.owner, {}) if market.rules.risk else {}
            for order_id in sorted(sides):
                listings.touch(market.symbol).cancel(sides[order_id], exposure.purged)


def reengage(listings: Listings, command: Reengage) -> None:
    ledger = listings.ledger
    for (owner, underlying), exposure in ledger.exposures.items():
        if exposure.purged and owner == command.owner and command.underlying in (None, underlying):
            ledger.exposure(owner, underlying).purged = None


def _rejection(listings: Listings, owner: str, quote: Quote) -> Reason | None:
    market = quote.rejection or listings.use(quote.symbol)
    if isinstance(market, Reason):
        return market
    role = listings.ledger.member(owner).role
    if role not in market.rules.quoters:
        template = "only market makers quote in {symbol}, and this session's role is {role}"
        return because(Code.NOT_MARKET_MAKER, template, symbol=quote.symbol, role=role)
    if (quote.bid or quote.ask) and (purged := _purged(market, owner)):
        return purged
    for side in (_bid(quote), quote.ask):
        if side and (reason := refusal(market, owner, side)):
            return reason
    bid, ask = quote.bid and quote.bid.price, quote.ask and quote.ask.price
    if bid and ask and bid >= ask:
        template = "the bid {bid} is not below the offer {ask}"
        return because(Code.BAD_QUOTE, template, bid=dollars(bid), ask=dollars(ask))
    return None


def _enter(market: Market, command: EnterQuotes, quote: Quote) -> None:
    origin = Origin.EQUOTE if quote.equote else Origin.QUOTE
    arriving: list[Order] = []
    bid = _bid(quote)
    # Both old sides go first, so that a moving quote never trades with itself.
    for buys, terms in ((True, bid), (False, quote.ask)):
        old = None if quote.equote else market.quotes.get((command.owner, buys))
        if terms:
            new = market.ledger.create(command.owner, command.quote_id, terms, origin)
            new.zero_bid = bid is not quote.bid
            market.admit(new)
            if old and _keeps_place(market, old, terms):
                market.substitute(old, new)
            else:
                arriving.append(new)
        if old:
            market.end(old, Status.CANCELLED)
    # An earlier entry of the same mass quote may have reached the limit.
    purged = _purged(market, command.owner)
    for order in arriving:
        if purged:
            market.cancel(order, purged)
        elif order.leaves:
            place(market, order)


def _bid(quote: Quote) -> Terms | None:
    """A bid of zero makes an offer two-sided, and nobody can sell to it."""
    return None if quote.bid and quote.ask and quote.bid.price == 0 else quote.bid


def _purged(market: Market, owner: str) -> Reason | None:
    exposure = market.ledger.exposures.get((owner, market.instrument.underlying))
    return exposure.purged if exposure and market.rules.risk else None


def _keeps_place(market: Market, old: Order, terms: Terms) -> bool:
    away = market.away_price(old)
    if away is not None and old.accepts(away):
        # The old side stood its ground, but a new one may not lock the away quote.
        return False
    settled = old.ranked == old.displayed == old.terms.price == terms.price and not old.capped
    return settled and terms.quantity <= old.leaves
