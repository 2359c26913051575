"""Call auctions whose price is held near the composite market."""

from collections.abc import Callable
from dataclasses import dataclass

from .._auction import cancel_auction_only, clearing_price, participants, queued, uncross
from .._interest import Interest, Range
from .._market import Market
from .._orders import Order, Origin
from .._prices import dollars, market_text, midpoint
from .._reasons import Code, Reason, because
from .._tables import PriceTable
from .._terms import AUCTION_ONLY
from .call_auction import call_auction
from .composite import Sides, at_most_wide, composite

Trigger = Callable[[Market], Reason | None]


@dataclass(frozen=True, slots=True)
class CollaredOpening:
    """It queues until the composite is tight, and nothing would be left beyond the collar."""

    trigger: Trigger
    # By the composite bid: the widest that the composite may be, and the collar's width.
    widths: PriceTable
    rule: str | None = None

    def attempt(self, market: Market) -> Reason | None:
        sides = composite(market)
        most = self.widths[sides[0] or 0]
        if waiting_for := self.trigger(market) or _unfit(
            "composite market", sides, most, self.rule
        ):
            return waiting_for
        collar, interest = self._collar(market, sides), queued(market)
        price = clearing_price(interest, market.tick, _middle(market, sides), collar)
        if stranded := _left_beyond(interest, price, collar):
            # Only with no auction can both sides be. The oldest order then speaks for them.
            both = len(stranded) > 1
            buys = _beyond(participants(market), collar)[0].buys if both else True in stranded
            return because(
                Code.BEYOND_COLLAR,
                "{quantity} to {side} are priced through the collar {collar}, and would not fill",
                rule=self.rule,
                quantity=stranded[buys],
                side="buy" if buys else "sell",
                collar=" to ".join(map(dollars, collar)),
            )
        self.force(market, None)
        return None

    def force(self, market: Market, price: int | None) -> None:
        sides, orders = composite(market), participants(market)
        if price is not None or sides[1] is None or _crossed(sides):
            call_auction(market, orders, price)
            return
        collar = self._collar(market, sides)
        price = clearing_price(queued(market), market.tick, _middle(market, sides), collar)
        if price is not None:
            uncross(market, orders, price)
        cancel_auction_only(market, orders, price, self.rule)
        template = "the operator opened, and the order is left priced through the collar {collar}"
        shown = " to ".join(map(dollars, collar))
        reason = because(Code.BEYOND_COLLAR, template, rule=self.rule, collar=shown)
        for order in _beyond(orders, collar):
            market.cancel(order, reason)

    def _collar(self, market: Market, sides: Sides) -> Range:
        """The midpoint, give or take half the width, narrowed to whole ticks."""
        bid, ask, tick = sides[0] or 0, sides[1] or 0, market.tick
        width = self.widths[bid]
        low, high = midpoint(bid + ask - width, 0, tick), (bid + ask + width) // (2 * tick) * tick
        # On a tick wider than the collar, no tick need lie inside it.
        return (max(low, tick), high) if high >= max(low, tick) else (_middle(market, sides),) * 2


@dataclass(frozen=True, slots=True)
class AuctionOrQuote:
    """An auction if the composite is tight and something crosses; otherwise it opens on a quote.

    Either way, what did not trade then enters continuous trading in time order.
    """

    trigger: Trigger
    # The widest composite that has an auction, by its bid; and the widest quote to open on.
    widths: PriceTable
    quote_width: int
    rule: str | None = None

    def attempt(self, market: Market) -> Reason | None:
        if waiting_for := self.trigger(market):
            return waiting_for
        sides, away = composite(market), (market.away.bid, market.away.ask)
        tight = not _unfit("composite market", sides, self.widths[sides[0] or 0], self.rule)
        price = self._price(market, sides) if tight else None
        # A wide away quote must not hold back a series that its own market makers quote tightly.
        by_away = all(away) and at_most_wide(away, self.quote_width)
        quote = ("away quote", away) if by_away else ("composite market", sides)
        if price is None and (waiting_for := _unfit(*quote, self.quote_width, self.rule)):
            return waiting_for
        self._open(market, price)
        return None

    def force(self, market: Market, price: int | None) -> None:
        sides = composite(market)
        if price is None and sides[1] is not None and not _crossed(sides):
            price = self._price(market, sides)
        self._open(market, price)

    def _price(self, market: Market, sides: Sides) -> int | None:
        bounds = sides[0] or market.tick, sides[1] or 0
        return clearing_price(queued(market), market.tick, _middle(market, sides), bounds)

    def _open(self, market: Market, price: int | None) -> None:
        orders = participants(market)
        if price is not None:
            orders_first = sorted(orders, key=lambda order: order.origin is not Origin.ORDER)
            uncross(market, orders_first, price)
        ending = [order for order in orders if order.terms.time_in_force in AUCTION_ONLY]
        cancel_auction_only(market, ending, price, self.rule)
        for order in orders:
            if order.leaves:
                market.withdraw(order)


def _crossed(sides: Sides) -> bool:
    bid, ask = sides
    return bid is not None and ask is not None and bid > ask


def _middle(market: Market, sides: Sides) -> int:
    return midpoint(sides[0] or 0, sides[1] or 0, market.tick)


def _unfit(name: str, sides: Sides, most: int, rule: str | None) -> Reason | None:
    bid, ask = sides
    if _crossed(sides):
        code, fault = Code.CROSSED_MARKET, "is crossed"
    elif at_most_wide(sides, most):
        return None
    else:
        code = Code.COMPOSITE_TOO_WIDE
        fault = "has no offer" if ask is None else f"is {dollars(ask - (bid or 0))} wide"
    template = "the {name} {quote} {fault}; it must be uncrossed, and at most {most} wide"
    facts = {"name": name, "quote": market_text(bid, ask), "fault": fault, "most": dollars(most)}
    return because(code, template, rule=rule, **facts)


def _left_beyond(interest: Interest, price: int | None, collar: Range) -> dict[bool, int]:
    """What an auction at `price` would leave priced through the collar, where it fills first."""
    low, high = collar
    beyond = {True: interest.demand.at(high + 1), False: interest.supply.at(low - 1)}
    volume = 0 if price is None else interest.volume(price)
    return {buys: quantity - volume for buys, quantity in beyond.items() if quantity > volume}


def _beyond(orders: list[Order], collar: Range) -> list[Order]:
    low, high = collar
    return [o for o in orders if o.leaves and o.accepts(high + 1 if o.buys else low - 1)]
