"""The liquidity refresh pause: an order that exhausts a market maker's quote waits for more."""

from collections.abc import Collection
from dataclasses import dataclass

from ..._engine.liquidity import furthest_price, shortfall, within
from ..._engine.market import Market
from ..._engine.matching import match
from ..._engine.rulebook import Handler
from ..._model.order import Order, Status
from ..._model.order_terms import IMMEDIATE, TimeInForce
from ..._model.prices import dollars
from ..._model.reasons import Code, because
from . import holds
from .capacity import is_market_maker
from .holds import AGENCY, BEHIND, PAUSED, is_paused, paused_order

_WHAT = "the liquidity refresh pause"


@dataclass(frozen=True, slots=True)
class RefreshPause(Handler[Market]):
    period: int
    rule: str | None = None

    def match_first(self, market: Market, order: Order, furthest: int | None) -> None:
        if not self._may_pause(market, order):
            return
        contra = market.contra(order)
        while (
            order.leaves and (price := contra.best) is not None and within(order, price, furthest)
        ):
            quotes = _quotes_alone_at_nbbo(market, order, price)
            match(market, order, price)
            exhausted = any(quote.status is Status.FILLED for quote in quotes)
            if order.leaves and exhausted and not holds.needs_its_minimum(order):
                self._pause(market, order, price)
                return

    def before_match(self, market: Market, order: Order) -> None:
        self.review(market)
        while order.leaves and (first := paused_order(market)):
            if first.buys != order.buys:
                if not self._trade_with(market, order, first):
                    return
            elif _locks_the_nbbo(market, order):
                self._end(market)
            else:
                self._wait_behind(market, order, first)
                return

    def before_reprice(self, market: Market, sides: Collection[bool]) -> None:
        """The order cannot wait at a price that is now through the away quote."""
        first = paused_order(market)
        if first and first.ranked and not within(first, first.ranked, market.away_price(first)):
            self._end(market)

    def review(self, market: Market) -> None:
        """A fill, a cancel or a replace may have taken the first order away."""
        if paused_order(market) is None and BEHIND in market.holds:
            self._end(market)

    def on_timer(self, market: Market, order: Order) -> None:
        if order.hold == PAUSED:
            self._end(market)

    def on_release(self, market: Market, order: Order, hold: str) -> None:
        if hold == PAUSED:
            # Slid orders on its side have kept still, and may now follow the away quote.
            market.to_follow.add(order.buys)

    def suspends(self, market: Market, buys: bool) -> bool:
        """The side that the paused order is waiting to take is not firm."""
        return is_paused(market, not buys)

    def before_stop(self, market: Market) -> None:
        for hold in (PAUSED, BEHIND):
            holds.queue(market, hold, _WHAT, self.rule)

    def _may_pause(self, market: Market, order: Order) -> bool:
        return (
            self.period > 0
            and order.terms.time_in_force not in IMMEDIATE
            and not order.terms.post_only
            and paused_order(market) is None
            # It would hide responses from the auction.
            and AGENCY not in market.holds
            and not is_market_maker(market, order)
        )

    def _pause(self, market: Market, order: Order, price: int) -> None:
        market.hold(order, PAUSED, self.period)
        market.rest(order, price, price)
        reason = because(
            Code.REFRESH_PAUSE,
            "the order exhausted a market maker's quote at {price}, and waits there until {time}",
            rule=self.rule,
            price=dollars(price),
            time=market.hold_ends(order),
        )
        market.report_reprice(order, reason)

    def _wait_behind(self, market: Market, order: Order, first: Order) -> None:
        # These cannot wait, and since they do not lock the NBBO they will find nothing.
        if order.terms.time_in_force in IMMEDIATE:
            return
        if holds.needs_its_minimum(order) and (short := shortfall(market, order)):
            market.cancel(order, short)
            return
        market.hold(order, BEHIND)
        template = "the order waits undisplayed, behind a pause that lasts until {time}"
        time = market.hold_ends(first)
        market.report_delay(order, because(Code.REFRESH_PAUSE, template, rule=self.rule, time=time))

    def _trade_with(self, market: Market, order: Order, first: Order) -> bool:
        """Whether it ended the pause. Those who waited are then on the book for it to meet."""
        terms, price = order.terms, first.ranked
        assert price is not None
        counted = terms.time_in_force is TimeInForce.FOK or holds.needs_its_minimum(order)
        if counted or not within(order, price, furthest_price(market, order)):
            return False
        match(market, order, price)
        if first.leaves:
            return False
        self._end(market)
        return True

    def _end(self, market: Market) -> None:
        first, behind = paused_order(market), market.held(BEHIND)
        for order in behind:
            market.release(order)
        if first:
            holds.resume(market, first, _WHAT, self.rule)
        if behind and market.slid[behind[0].buys]:
            # Slid orders have kept still meanwhile, and were here first.
            market.rules.repricing.follow(market, (behind[0].buys,))
        for order in behind:
            if order.leaves:
                holds.resume(market, order, _WHAT, self.rule)


def _quotes_alone_at_nbbo(market: Market, order: Order, price: int) -> list[Order]:
    """Those ranked at this price, if the order crosses the NBBO, which is of displayed prices."""
    contra, away = market.contra(order), market.away_price(order)
    top = contra.top()
    if top is None or top in (away, order.limit):
        return []
    if not (order.accepts(top) and within(order, top, away)):
        return []
    quotes = (quote for sides in market.quoting.values() for quote in sides.values())
    return [q for q in quotes if q.buys != order.buys and (q.ranked, q.displayed) == (price, top)]


def _locks_the_nbbo(market: Market, order: Order) -> bool:
    """The current one, in which our side that is not firm still counts."""
    prices = (market.contra(order).best, market.away_price(order))
    return order.limit is None or any(p is not None and order.accepts(p) for p in prices)
