"""A routable order waits, ranked at the away price, for someone here to match it."""

from collections.abc import Collection
from dataclasses import dataclass

from fixgw_core._engine.handler import Handler
from fixgw_core._engine.liquidity import protected_reach, routes, within
from fixgw_core._engine.market import Market
from fixgw_core._engine.matching import match
from fixgw_core._model.calendar import clock_text
from fixgw_core._model.order import Order, Part
from fixgw_core._model.order_terms import IMMEDIATE
from fixgw_core._model.prices import dollars
from fixgw_core._model.reasons import Code, because
from fixgw_core._policies.sliding import one_tick_off

from . import holds

_WHAT = "the route timer"


@dataclass(frozen=True, slots=True)
class RouteTimer(Handler[Market]):
    period: int
    rule: str | None = None

    def delay_route(self, market: Market, order: Order) -> None:
        at_once = order.terms.time_in_force in IMMEDIATE or holds.needs_its_minimum(order)
        if self.period and not at_once:
            market.assign(order, Part.ROUTING, self.period)
            self._rest(market, order)

    def withdraw(self, market: Market, sides: Collection[bool]) -> None:
        for order in market.playing(Part.ROUTING):
            if order.ranked != market.away_price(order):
                market.withdrawn.append((order, order.ranked, order.displayed))
                market.lift(order)

    def review(self, market: Market) -> None:
        self.put_back(market)

    def put_back(self, market: Market, ahead_of: int | None = None) -> None:
        """Returns withdrawn orders to the book: all, or those with a priority before this."""
        while market.withdrawn:
            next_up = market.withdrawn[0][0]
            if ahead_of is not None and next_up.leaves and next_up.priority > ahead_of:
                return
            order, ranked, displayed = market.withdrawn.popleft()
            if order.leaves and not market.is_paused(order.buys):
                match(market, order, protected_reach(market, order))
            if order.leaves and routes(market, order) and not _would_trade(market, order):
                self._rest(market, order)
            elif order.leaves:
                holds.resume(market, order, _WHAT, self.rule, (ranked, displayed))

    def time_up(self, market: Market, order: Order) -> None:
        if order.part is Part.ROUTING:
            market.route(order)
            if order.leaves:
                holds.resume(market, order, _WHAT, self.rule)

    def interrupt(self, market: Market) -> None:
        holds.queue(market, Part.ROUTING, _WHAT, self.rule)

    def _rest(self, market: Market, order: Order) -> None:
        away = market.away_price(order)
        assert away is not None
        market.rest(order, away, one_tick_off(market, order, away))
        reason = because(
            Code.ROUTE_TIMER,
            "the order waits until {time} to be routed to {venue} at {away}, and is ranked there",
            rule=self.rule,
            time=clock_text(market.due(order)),
            venue=market.away.venue,
            away=dollars(away),
        )
        market.report_reprice(order, reason)


def _would_trade(market: Market, order: Order) -> bool:
    best, away = (market.asks if order.buys else market.bids).best, market.away_price(order)
    return best is not None and within(order, best, away)
