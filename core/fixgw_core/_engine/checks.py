"""Why an order's terms are refused: in themselves, or in the instrument's present phase."""

from .._model.calendar import clock_text
from .._model.instrument import AuctionHold, Phase
from .._model.order_terms import (
    AUCTION_ONLY,
    IMMEDIATE,
    MAX_QUANTITY,
    PRICED,
    STOPS,
    Routing,
    Terms,
    TimeInForce,
)
from .._model.prices import dollars
from .._model.reasons import Code, Reason, because
from .market import Market


def refusal(market: Market, owner: str, terms: Terms) -> Reason | None:
    reason = _quantities(terms) or _prices(market, terms) or _handling(market, terms)
    reason = reason or phase_refusal(market, terms.time_in_force)
    for handler in market.rules.handlers:
        reason = reason or handler.refusal(market, owner, terms)
    return reason


def price_refusal(name: str, price: int | None, tick: int) -> Reason | None:
    if price is None:
        return because(Code.BAD_PRICE, "this order type needs a {name}", name=name)
    if price <= 0:
        template = "the {name} {price} is not above zero"
        return because(Code.BAD_PRICE, template, name=name, price=dollars(price))
    if price % tick:
        template = "the {name} {price} is not a multiple of the tick {tick}"
        return because(Code.OFF_TICK, template, name=name, price=dollars(price), tick=dollars(tick))
    return None


def phase_refusal(market: Market, time_in_force: TimeInForce) -> Reason | None:
    instrument = market.instrument
    if market.trading:
        if time_in_force is not TimeInForce.OPENING:
            return None
        template = "{symbol} has opened, so an opening-only order has no auction to join"
        return because(Code.ALREADY_OPEN, template, symbol=market.symbol)
    if instrument.stage is Phase.CLOSED or instrument.hold is AuctionHold.CLOSE:
        return instrument.waiting_for
    halts = market.rules.halts
    if instrument.halt and instrument.halt not in halts.queues:
        template = "{symbol} is halted, and takes no orders until it is resumed"
        return because(Code.HALTED, template, rule=halts.rule, symbol=market.symbol)
    if time_in_force in IMMEDIATE:
        return not_open(market, f"an {time_in_force.upper()} order", market.rules.queue_rule)
    return None


def not_open(market: Market, what: str, rule: str | None = None) -> Reason:
    return because(
        Code.HALTED if market.instrument.halt else Code.NOT_OPEN,
        "{symbol} is {phase}, so {what} is not accepted",
        rule=rule,
        symbol=market.symbol,
        phase=market.instrument.phase,
        what=what,
    )


def _quantities(terms: Terms) -> Reason | None:
    if not 0 < terms.quantity <= MAX_QUANTITY:
        template = "the quantity {quantity} is not between 1 and {most}"
        return because(Code.BAD_QUANTITY, template, quantity=terms.quantity, most=MAX_QUANTITY)
    if terms.minimum is not None and not 0 <= terms.minimum <= terms.quantity:
        template = "the minimum quantity {minimum} is not between 0 and the quantity {quantity}"
        return because(Code.BAD_QUANTITY, template, minimum=terms.minimum, quantity=terms.quantity)
    if terms.display is not None and terms.display <= 0:
        template = "the displayed size {display} is not above zero"
        return because(Code.BAD_QUANTITY, template, display=terms.display)
    return None


def _prices(market: Market, terms: Terms) -> Reason | None:
    if terms.type in PRICED:
        if reason := price_refusal("price", terms.price, market.tick):
            return reason
    elif terms.price is not None:
        template = "a {type} order takes no price, and this one has {price}"
        return because(Code.BAD_PRICE, template, type=terms.type, price=dollars(terms.price))
    if terms.type in STOPS:
        return price_refusal("stop price", terms.stop_price, market.tick)
    return None


def _handling(market: Market, terms: Terms) -> Reason | None:
    if terms.time_in_force is TimeInForce.GTD:
        if terms.expires is None:
            return because(Code.BAD_EXPIRY, "a good-till-date order needs an expiry time or date")
        if terms.expires <= market.now:
            template = "the expiry {expires} is not after the exchange's time, {now}"
            expires, now = clock_text(terms.expires), clock_text(market.now)
            return because(Code.BAD_EXPIRY, template, expires=expires, now=now)
    if terms.type in STOPS and terms.time_in_force in AUCTION_ONLY:
        return because(Code.UNSUPPORTED, "a stop order cannot be for an auction only")
    if terms.after_auction and not market.rules.after_auction_orders:
        return because(Code.UNSUPPORTED, "this rulebook has no after-auction orders")
    if terms.post_only and terms.price is None:
        return because(Code.UNSUPPORTED, "a post-only order needs a limit price to post at")
    if terms.routing is Routing.ROUTABLE and (terms.post_only or terms.sweep):
        return because(Code.UNSUPPORTED, "a post-only order or intermarket sweep cannot be routed")
    return None
