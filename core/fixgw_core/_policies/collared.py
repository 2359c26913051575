"""Call auctions whose price is held near the composite market."""

from dataclasses import dataclass

from .._engine.auction import beyond, cancel_auction_only, participants, queued, uncross
from .._engine.interest import Interest, Range
from .._engine.market import Market
from .._model.parameters import PriceTable
from .._model.prices import dollars, midpoint
from .._model.reasons import Code, Reason, because
from .call_auction import call_auction
from .composite import Sides, at_most_wide, composite, is_crossed, price_within, width_refusal
from .triggers import Trigger


@dataclass(frozen=True, slots=True)
class CollaredOpening:
    """It queues until the composite is tight, and nothing would be left beyond the collar."""

    trigger: Trigger
    # By the composite bid: the widest that the composite may be, and the collar's width.
    widths: PriceTable
    rule: str | None = None

    def attempt(self, market: Market) -> Reason | None:
        if waiting_for := self.trigger(market):
            return waiting_for
        sides = composite(market)
        most = self.widths[sides[0] or 0]
        if waiting_for := width_refusal("composite market", sides, most, self.rule):
            return waiting_for
        collar = self._collar(market, sides)
        if unfilled := _left_beyond(queued(market), price_within(market, sides, collar), collar):
            # Only with no auction can both sides be. The oldest order then speaks for them.
            both = len(unfilled) > 1
            buys = beyond(participants(market), *collar)[0].buys if both else True in unfilled
            return because(
                Code.BEYOND_COLLAR,
                "{quantity} to {side} are priced through the collar {collar}, and would not fill",
                rule=self.rule,
                quantity=unfilled[buys],
                side="buy" if buys else "sell",
                collar=" to ".join(map(dollars, collar)),
            )
        self.force(market, None)
        return None

    def force(self, market: Market, price: int | None) -> None:
        sides, orders = composite(market), participants(market)
        # The midpoint of a market that is too wide says nothing about where to trade.
        tight = at_most_wide(sides, self.widths[sides[0] or 0]) and not is_crossed(sides)
        if price is not None or not tight:
            call_auction(market, orders, price)
            return
        collar = self._collar(market, sides)
        price = price_within(market, sides, collar)
        uncross(market, orders, price)
        cancel_auction_only(market, orders, price, self.rule)
        template = "the operator opened, and the order is left priced through the collar {collar}"
        shown = " to ".join(map(dollars, collar))
        reason = because(Code.BEYOND_COLLAR, template, rule=self.rule, collar=shown)
        market.cancel_all(beyond(orders, *collar), reason)

    def _collar(self, market: Market, sides: Sides) -> Range:
        """The midpoint, give or take half the width, narrowed to whole ticks."""
        bid, ask, tick = sides[0] or 0, sides[1] or 0, market.tick
        width = self.widths[bid]
        low, high = midpoint(bid + ask - width, 0, tick), (bid + ask + width) // (2 * tick) * tick
        # On a tick wider than the collar, no tick need lie inside it.
        return (max(low, tick), high) if high >= max(low, tick) else (midpoint(bid, ask, tick),) * 2


def _left_beyond(interest: Interest, price: int | None, collar: Range) -> dict[bool, int]:
    """What an auction at `price` would leave priced through the collar, where it fills first."""
    through = {True: interest.demand.at(collar[1] + 1), False: interest.supply.at(collar[0] - 1)}
    volume = 0 if price is None else interest.volume(price)
    return {buys: quantity - volume for buys, quantity in through.items() if quantity > volume}
