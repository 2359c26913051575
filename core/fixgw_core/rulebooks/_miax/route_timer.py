"""A routable order waits, ranked at the away price, for someone here to match it."""

from collections.abc import Collection
from dataclasses import dataclass

from ..._engine.liquidity import furthest_price, routes, would_trade
from ..._engine.market import Market
from ..._engine.matching import match
from ..._engine.rulebook import Handler
from ..._model.order import Order
from ..._model.order_terms import IMMEDIATE
from ..._model.prices import dollars
from ..._model.reasons import Code, because
from ..._policies.sliding import one_tick_off
from . import holds
from .capacity import is_market_maker
from .holds import ROUTING, is_paused

_WHAT = "the route timer"


@dataclass(frozen=True, slots=True)
class RouteTimer(Handler[Market]):
    period: int
    rule: str | None = None

    def on_arrival(self, market: Market, order: Order) -> None:
        order.unroutable = is_market_maker(market, order)

    def before_route(self, market: Market, order: Order) -> None:
        at_once = order.terms.time_in_force in IMMEDIATE or holds.needs_its_minimum(order)
        if self.period and not at_once:
            market.hold(order, ROUTING, self.period)
            self.rest(market, order)

    def before_reprice(self, market: Market, sides: Collection[bool]) -> None:
        for order in market.held(ROUTING):
            if order.ranked != market.away_price(order):
                market.withdraw(order)

    def review(self, market: Market) -> None:
        self.put_back(market)

    def put_back(self, market: Market, ahead_of: int | None = None) -> None:
        """Returns withdrawn orders to the book: all, or those with a priority before this."""
        while market.withdrawn:
            next_up = market.withdrawn[0][0]
            if ahead_of is not None and next_up.leaves and next_up.priority > ahead_of:
                return
            order, ranked, displayed = market.withdrawn.popleft()
            if order.leaves and not is_paused(market, order.buys):
                match(market, order, furthest_price(market, order))
            blocked = would_trade(market, order, market.away_price(order))
            if order.leaves and routes(market, order) and not blocked:
                self.rest(market, order)
            elif order.leaves:
                holds.resume(market, order, _WHAT, self.rule, (ranked, displayed))

    def on_timer(self, market: Market, order: Order) -> None:
        if order.hold == ROUTING:
            market.route(order)
            if order.leaves:
                holds.resume(market, order, _WHAT, self.rule)

    def before_stop(self, market: Market) -> None:
        holds.queue(market, ROUTING, _WHAT, self.rule)

    def rest(self, market: Market, order: Order) -> None:
        away = market.away_price(order)
        assert away is not None
        market.rest(order, away, one_tick_off(market, order, away))
        reason = because(
            Code.ROUTE_TIMER,
            "the order waits until {time} to be routed to {venue} at {away}, and is ranked there",
            rule=self.rule,
            time=market.hold_ends(order),
            venue=market.away.venue,
            away=dollars(away),
        )
        market.report_reprice(order, reason)
