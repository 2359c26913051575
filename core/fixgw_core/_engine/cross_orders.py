"""Cross orders: what every rulebook asks of one, before its own policy has it."""

from .._model.order_terms import Side, TimeInForce
from .._model.reasons import Code, Reason, because
from ..commands import Cross
from .checks import not_open, phase_refusal, refusal
from .entry import accept, reject
from .listings import Listings
from .market import Market


def cross(listings: Listings, command: Cross) -> None:
    rejections = [command.rejection, *[side.rejection for side in command.sides]]
    market = next(filter(None, rejections), None) or listings.use(command.sides[0].terms.symbol)
    if isinstance(market, Reason):
        reason: Reason | None = market
    elif not (reason := _refusal(market, command)):
        assert market.rules.crosses
        first, second = (accept(market, side) for side in command.sides)
        first.never_reopens = second.never_reopens = True
        market.rules.crosses.execute(market, command.kind, first, second)
        return
    assert reason
    for side in command.sides:
        reject(listings.ledger, side, reason)


def _refusal(market: Market, command: Cross) -> Reason | None:
    if len(command.sides) != 2:
        template = "a cross has two sides, and this one has {count}"
        return because(Code.BAD_CROSS, template, count=len(command.sides))
    first, second = command.sides
    if (first.cl_ord_id, first.firm) == (second.cl_ord_id, second.firm):
        template = "both sides have the ClOrdID {cl_ord_id}"
        return because(Code.BAD_CROSS, template, cl_ord_id=first.cl_ord_id)
    for side in command.sides:
        if market.ledger.using(side.owner, side.cl_ord_id, side.firm):
            template = "the other side's ClOrdID, {cl_ord_id}, has been used before"
            return because(Code.BAD_CROSS, template, cl_ord_id=side.cl_ord_id)
    if (first.terms.side is Side.BUY) == (second.terms.side is Side.BUY):
        return because(Code.BAD_CROSS, "a cross needs one buyer and one seller")
    if market.rules.crosses is None:
        template = "{symbol} trades under {rulebook}, which has no cross orders"
        rulebook = market.instrument.listing.rulebook
        return because(Code.UNSUPPORTED, template, symbol=market.symbol, rulebook=rulebook)
    if reason := market.rules.crosses.refusal(market, command.kind):
        return reason
    if not market.trading:
        return phase_refusal(market, TimeInForce.DAY) or not_open(market, "a cross")
    for side in command.sides:
        if reason := refusal(market, side.owner, side.terms):
            return reason
    if first.terms.price is None or first.terms.price != second.terms.price:
        return because(Code.BAD_CROSS, "a cross needs one limit price")
    if first.terms.expires or second.terms.expires:
        return because(Code.BAD_CROSS, "a cross cannot have an expiry")
    if first.terms.quantity != second.terms.quantity:
        template = "the sides' quantities differ: {first} and {second}"
        one, other = first.terms.quantity, second.terms.quantity
        return because(Code.BAD_CROSS, template, first=one, second=other)
    return None
