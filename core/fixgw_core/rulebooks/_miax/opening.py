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
from ..._model.prices import MAX_PRICE, dollars, market_text, nearest_tick
from ..._model.reasons import Code, Reason, because
from ..._policies.triggers import Trigger
from .capacity import is_customer, is_market_maker
from .opening_price import opening_price, quote_range, within_away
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
            expanded = quote_range(market, self.parameters)
            bounds = expanded and within_away(market, expanded)
            # The checks have found a composite offer, and an away quote that is not crossed.
            assert expanded and bounds
            orders = auction.participants(market)
            interest = Interest.of(orders)
            crossed = auction.could_trade(interest, market.tick)
            price = opening_price(market, interest, bounds) if crossed else None
            routed = self._to_route(market, orders, price, bounds)
            waited = notes.pop(_ROUTING, 0)
            if not routed:
                break
            if self.parameters.route_timer and not waited:
                return self._wait_to_route(market, routed)
            _route(market, routed)
        if price and (waiting_for := self._imbalance(market, interest, price, expanded)):
            return waiting_for
        self._open(market, orders, price, bounds)
        return None

    def force(self, market: Market, price: int | None) -> None:
        orders = auction.participants(market)
        interest, bounds = Interest.of(orders), None
        if not auction.could_trade(interest, market.tick):
            price = None
        elif price is None:
            expanded = quote_range(market, self.parameters) or _any_price(market, interest)
            bounds = expanded and within_away(market, expanded)
            price = opening_price(market, interest, bounds) if bounds else None
        self._open(market, orders, price, bounds)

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

    def _open(
        self, market: Market, orders: list[Order], price: int | None, bounds: Range | None
    ) -> None:
        if price is not None:
            auction.uncross(market, orders, price, partial(self.allocation.split, market))
            through = auction.beyond(orders, price, price)
            stopped = [o for o in through if bounds and _reaches_away(market, o, bounds)]
            _cancel_stopped_by_away(market, stopped)
            # The rest of those are managed once trading starts.
            managed = {order.id for order in stopped}
            template = "what is left through the opening price {price} is cancelled"
            reason = because(Code.AUCTION_REMAINDER, template, rule=_RULE, price=dollars(price))
            market.cancel_all([order for order in through if order.id not in managed], reason)
        auction.cancel_auction_only(market, orders, price, _RULE)

    def _crossed_away(self, market: Market) -> Reason | None:
        if not market.away.crossed:
            return None
        away = market_text(market.away.bid, market.away.ask)
        template = "the away quote {away} is crossed"
        return because(Code.AWAY_CROSSED, template, rule=_RULE, away=away)

    def _unfilled(self, market: Market, orders: list[Order], price: int | None) -> dict[int, int]:
        left = {order.id: order.leaves for order in orders}
        if price is not None:
            for side in auction.allot(orders, price, partial(self.allocation.split, market)):
                for order, share in side:
                    left[order.id] -= share
        return left

    def _to_route(
        self, market: Market, orders: list[Order], price: int | None, bounds: Range
    ) -> Sizes:
        """What would not fill here. What would has a price no worse than the away quote."""
        routable = [
            order
            for order in orders
            if order.terms.routing is Routing.ROUTABLE and not is_market_maker(market, order)
            if _reaches_away(market, order, bounds)
        ]
        unfilled = self._unfilled(market, orders, price) if routable else {}
        return [(order, unfilled[order.id]) for order in routable if unfilled[order.id]]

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
        span = " to ".join(map(dollars, bounds))
        if within_away(market, bounds) != bounds:
            span += f", within the away quote {market_text(market.away.bid, market.away.ask)}"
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
            range=span,
            round=notes[_ROUNDS],
            rounds=p.imbalance_rounds,
            time=_wait(market, p.imbalance_timer),
        )
        demand, supply = interest.demand.at(price), interest.supply.at(price)
        market.publish_imbalance(Imbalance(price, demand, supply, reason))
        return reason


def _any_price(market: Market, interest: Interest) -> Range | None:
    """With no range: the limit prices, or for market orders alone the last price there was."""
    last = market.instrument.last_trade or market.instrument.previous_close
    ticks = interest.ticks(market.tick) or ([nearest_tick(last, market.tick)] if last else [])
    return (ticks[0], max(ticks[-1], market.away.bid or 0)) if ticks else None


def _reaches_away(market: Market, order: Order, bounds: Range) -> bool:
    away = market.away_price(order)
    return away is not None and order.accepts(away) and bounds[0] <= away <= bounds[1]


def _cancel_stopped_by_away(market: Market, orders: list[Order]) -> None:
    template = "no more of the order could open without trading through the away market's {away}"
    for order in filter(auction.cannot_rest, orders):
        away = dollars(market.away_price(order) or 0)
        market.cancel(order, because(Code.TRADE_THROUGH, template, rule=_RULE, away=away))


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
