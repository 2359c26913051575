"""An opening within a range around the composite market, with timers for routing and imbalances."""

from dataclasses import dataclass
from functools import partial

from ..._engine import auction
from ..._engine.interest import Interest, Range
from ..._engine.market import Market
from ..._engine.shares import Sizes, total
from ..._model.calendar import clock_text
from ..._model.instrument import Imbalance
from ..._model.order import Order
from ..._model.order_terms import Routing
from ..._model.parameters import PriceTable
from ..._model.prices import MAX_PRICE, dollars, market_text, midpoint
from ..._model.reasons import Code, Reason, because
from ..._policies.composite import at_most_wide, composite
from ..._policies.triggers import Trigger
from .capacity import is_customer, is_market_maker
from .parameters import Parameters
from .pro_rata import CustomerProRata

_RULE = "MIAX Rule 503(f)"
# Notes: when the running timer ends, whether it is a route timer, and the imbalances so far.
_UNTIL, _ROUTING, _ROUNDS = "until", "routing", "rounds"


@dataclass(frozen=True, slots=True)
class RangeOpening:
    trigger: Trigger
    allocation: CustomerProRata
    parameters: Parameters

    def attempt(self, market: Market) -> Reason | None:
        notes = market.instrument.notes
        while True:
            if waiting_for := self.trigger(market) or self._crossed_away(market):
                return self._start_over(market, waiting_for)
            if market.now < notes.get(_UNTIL, 0):
                return market.instrument.waiting_for
            bounds = self._range(market)
            if bounds is None and auction.could_trade(auction.queued(market), market.tick):
                return self._start_over(market, self._no_range(market))
            orders = auction.participants(market)
            interest = Interest.of(orders)
            crossed = auction.could_trade(interest, market.tick)
            price = _price(interest, market.tick, bounds) if crossed else None
            routed = self._better_off_away(market, orders, price, bounds)
            waited = notes.pop(_ROUTING, 0)
            if not routed:
                break
            if self.parameters.route_timer and not waited:
                return self._wait_to_route(market, routed)
            _route(market, routed)
        if price and bounds and (waiting_for := self._imbalance(market, interest, price, bounds)):
            return waiting_for
        self._open(market, orders, price)
        return None

    def force(self, market: Market, price: int | None) -> None:
        orders = auction.participants(market)
        interest = Interest.of(orders)
        if not auction.could_trade(interest, market.tick):
            price = None
        elif price is None:
            price = _price(interest, market.tick, self._range(market))
            # Market orders alone, with no range, meet at the last price that there was.
            last = market.instrument.last_trade or market.instrument.previous_close
            price = price or auction.clearing_price(interest, market.tick, last)
        self._open(market, orders, price)

    def _start_over(self, market: Market, waiting_for: Reason) -> Reason:
        """The timers run only while the opening's checks hold."""
        notes = market.instrument.notes
        if market.now < notes.get(_UNTIL, 0):
            market.cancel_review()
            # The trigger shares that timer, and sets it again if it is waiting for a time.
            self.trigger(market)
        notes.clear()
        market.publish_imbalance(None)
        return waiting_for

    def _open(self, market: Market, orders: list[Order], price: int | None) -> None:
        if price is not None:
            auction.uncross(market, orders, price, partial(self.allocation.split, market))
            template = "what is left through the opening price {price} is cancelled"
            reason = because(Code.AUCTION_REMAINDER, template, rule=_RULE, price=dollars(price))
            market.cancel_all(auction.beyond(orders, price, price), reason)
        auction.cancel_auction_only(market, orders, price, _RULE)

    def _range(self, market: Market) -> Range | None:
        bid, ask = composite(market)
        away, tick = (market.away.bid, market.away.ask), market.tick
        if ask is None:
            return None
        low, high = sorted((bid or 0, ask))
        if (bid or 0) > ask and any(away) and not at_most_wide(away, self.parameters.valid_width):
            return None
        room = PriceTable.from_parameter(self.parameters.eqr)[bid or 0] // tick * tick
        return max(low - room, tick), high + room

    def _crossed_away(self, market: Market) -> Reason | None:
        if not market.away.crossed:
            return None
        away = market_text(market.away.bid, market.away.ask)
        template = "the away quote {away} is crossed"
        return because(Code.AWAY_CROSSED, template, rule=_RULE, away=away)

    def _no_range(self, market: Market) -> Reason:
        return because(
            Code.NO_QUOTE_RANGE,
            "the composite market {composite} is crossed, and gives no range to open in while the "
            "away quote {away} is more than {most} wide",
            rule=_RULE,
            composite=market_text(*composite(market)),
            away=market_text(market.away.bid, market.away.ask),
            most=dollars(self.parameters.valid_width),
        )

    def _unfilled(self, market: Market, orders: list[Order], price: int | None) -> dict[int, int]:
        left = {order.id: order.leaves for order in orders}
        if price is not None:
            for side in auction.allot(orders, price, partial(self.allocation.split, market)):
                for order, share in side:
                    left[order.id] -= share
        return left

    def _better_off_away(
        self, market: Market, orders: list[Order], price: int | None, bounds: Range | None
    ) -> Sizes:
        """All of an order if the away price beats ours; otherwise what would not fill here."""
        low, high = bounds or (0, MAX_PRICE)
        routable = [
            (order, away)
            for order in orders
            if order.terms.routing is Routing.ROUTABLE and not is_market_maker(market, order)
            if (away := market.away_price(order)) and order.accepts(away) and low <= away <= high
        ]
        unfilled = self._unfilled(market, orders, price) if routable else {}
        routed = []
        for order, away in routable:
            better = price is not None and (away < price if order.buys else away > price)
            if quantity := order.leaves if better else unfilled[order.id]:
                routed.append((order, quantity))
        return routed

    def _wait_to_route(self, market: Market, routed: Sizes) -> Reason:
        market.instrument.notes[_ROUTING] = 1
        market.publish_imbalance(None)
        buying = sum(quantity for order, quantity in routed if order.buys)
        selling = total(routed) - buying
        return because(
            Code.ROUTE_TIMER,
            "at {since}, {quantity} could be routed to the away quote {away}; the route timer runs "
            "until {time}",
            rule=_RULE,
            since=clock_text(market.now),
            quantity=min(buying, market.away.ask_size) + min(selling, market.away.bid_size),
            away=market_text(market.away.bid, market.away.ask),
            time=_wait(market, self.parameters.route_timer),
        )

    def _imbalance(
        self, market: Market, interest: Interest, price: int, bounds: Range
    ) -> Reason | None:
        notes, buys = market.instrument.notes, interest.imbalance(price) > 0
        # Orders that are priced through fill first, and only the heavier side can have any left.
        through = interest.demand.at(price + 1) if buys else interest.supply.at(price - 1)
        unfilled = through - interest.volume(price)
        rounds, p = notes.get(_ROUNDS, 0), self.parameters
        if unfilled <= 0 or not p.imbalance_timer or rounds >= p.imbalance_rounds:
            return None
        notes[_ROUNDS] = rounds + 1
        reason = because(
            Code.IMBALANCE,
            # Dated, because it is not worked out again until the timer ends.
            "at {since}, {quantity} to {side} were priced through {price} and could not fill in "
            "the range {range}; timer {round} of {rounds} runs until {time}",
            rule=_RULE,
            since=clock_text(market.now),
            quantity=unfilled,
            side="buy" if buys else "sell",
            price=dollars(price),
            range=" to ".join(map(dollars, bounds)),
            round=notes[_ROUNDS],
            rounds=p.imbalance_rounds,
            time=_wait(market, p.imbalance_timer),
        )
        demand, supply = interest.demand.at(price), interest.supply.at(price)
        market.publish_imbalance(Imbalance(price, demand, supply, reason))
        return reason


def _price(interest: Interest, tick: int, bounds: Range | None) -> int | None:
    """The most volume within the bounds; of a tie, the middle, rounded up."""
    ticks = interest.ticks(tick, bounds or ())
    if not ticks:
        return None
    low, high = bounds or (ticks[0], ticks[-1])
    if tied := interest.most_volume(range(low, high + 1, tick)):
        return midpoint(*tied, tick)
    # The interest crosses wholly outside the range, so the range's nearest edge decides.
    return high if interest.most_volume(range(high + tick, ticks.stop, tick)) else low


def _route(market: Market, routed: Sizes) -> None:
    def turn(pair: tuple[Order, int]) -> tuple[int, bool]:
        order = pair[0]
        limit = order.limit or (MAX_PRICE if order.buys else 0)
        return -limit if order.buys else limit, not is_customer(order)

    for order, quantity in sorted(routed, key=turn):
        if market.away_price(order) is not None:
            market.route(order, quantity)
            market.refill(order)


def _wait(market: Market, period: int) -> str:
    due = market.instrument.notes[_UNTIL] = market.now + period
    return market.review_at(due)
