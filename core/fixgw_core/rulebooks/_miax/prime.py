"""PRIME, the price improvement auction, shows a cross's first side before it trades.

Any contra interest at the price or better is a response. An IOC order that cannot trade at once
is kept, undisplayed, until the auction ends.
"""

from collections import defaultdict
from dataclasses import dataclass

from ..._engine.liquidity import within
from ..._engine.market import Market
from ..._engine.rulebook import Handler
from ..._engine.shares import Sizes, by_time, pro_rata, total
from ..._model.instrument import Imbalance
from ..._model.order import Order
from ..._model.order_terms import TimeInForce
from ..._model.prices import dollars, market_text
from ..._model.reasons import Code, Reason, because
from ..._policies.crosses import cross_price
from .capacity import is_customer
from .holds import AGENCY, INITIATOR, RESPONSE


@dataclass(frozen=True, slots=True)
class PriceImprovement(Handler[Market]):
    period: int
    # The initiator's percentage against one rival, and against more.
    guarantee: tuple[int, int]
    rule: str | None = None

    def start(self, market: Market, agency: Order, initiator: Order) -> None:
        price = cross_price(agency)
        market.hold(agency, AGENCY, self.period)
        market.hold(initiator, INITIATOR)
        reason = because(
            Code.PRICE_IMPROVEMENT,
            "an auction to {side} {quantity} at {price} or better takes responses until {time}",
            rule=self.rule,
            side="buy" if agency.buys else "sell",
            quantity=agency.leaves,
            price=dollars(price),
            time=market.hold_ends(agency),
        )
        agency.reason = initiator.reason = reason
        demand, supply = (agency.leaves, 0) if agency.buys else (0, agency.leaves)
        market.publish_imbalance(Imbalance(price, demand, supply, reason))

    def before_match(self, market: Market, order: Order) -> None:
        """An order that bids as much would otherwise be passed over, so it ends the auction."""
        for agency in market.held(AGENCY):
            if order.buys == agency.buys and order.accepts(cross_price(agency)):
                self.on_timer(market, agency)

    def after_match(self, market: Market, order: Order) -> None:
        for agency in market.held(AGENCY):
            responds = order.buys != agency.buys and order.terms.time_in_force is TimeInForce.IOC
            if responds and _response_price(market, order, agency) is not None:
                assert agency.reason
                market.hold(order, RESPONSE)
                market.report_delay(order, agency.reason)

    def on_timer(self, market: Market, order: Order) -> None:
        if order.hold != AGENCY:
            return
        (initiator,), price = market.held(INITIATOR), cross_price(order)
        responses = _responses(market, order)
        bid, ask = market.away.bid, market.away.ask
        # The away quote may have moved since the auction began.
        allowed = [at for at in {*responses, price} if (bid or at) <= at <= (ask or at)]
        for at in sorted(allowed, reverse=not order.buys):
            shares = self._shares(responses[at], order.leaves, initiator if at == price else None)
            for response, quantity in shares:
                market.pair(order, response, quantity, at)
                market.refill(response)
        if order.leaves:
            template = "the auction's price {price} is now outside the away quote {away}"
            facts = {"price": dollars(price), "away": market_text(bid, ask)}
            reason = because(Code.TRADE_THROUGH, template, rule=self.rule, **facts)
            market.cancel_all((order, initiator), reason)
        self._end(market, "the auction ended with no more to trade")

    def commitment(self, market: Market, order: Order) -> Reason | None:
        if order.hold not in (AGENCY, INITIATOR):
            return None
        assert order.reason
        template = "order {cl_ord_id} is committed to an auction that ends at {time}"
        name, time = order.cl_ord_id, order.reason.facts["time"]
        return because(Code.IN_AUCTION, template, rule=self.rule, cl_ord_id=name, time=time)

    def before_stop(self, market: Market) -> None:
        if AGENCY in market.holds:
            self._end(market, "trading stopped before the auction ended")

    def _shares(self, offered: Sizes, quantity: int, initiator: Order | None) -> Sizes:
        shares = by_time([pair for pair in offered if is_customer(pair[0])], quantity)
        rivals = [pair for pair in offered if not is_customer(pair[0])]
        left = quantity - total(shares)
        if initiator is None or not left:
            return shares + pro_rata(rivals, left)
        percent = self.guarantee[len({order.owner for order, _ in rivals}) > 1]
        theirs = pro_rata(rivals, left - max(left * percent // 100, 1))
        return [*shares, (initiator, left - total(theirs)), *theirs]

    def _end(self, market: Market, why: str) -> None:
        reason = because(Code.AUCTION_REMAINDER, why, rule=self.rule)
        for hold in (AGENCY, INITIATOR, RESPONSE):
            market.cancel_all(market.held(hold), reason)
        market.publish_imbalance(None)


def _responses(market: Market, agency: Order) -> defaultdict[int, Sizes]:
    found: list[tuple[int, Order]] = []
    for price, level in market.contra(agency).levels():
        if not agency.accepts(price):
            break
        found += [(price, order) for order in level.values()]
    for order in market.held(RESPONSE):
        if (held_at := _response_price(market, order, agency)) is not None:
            found.append((held_at, order))
    responses: defaultdict[int, Sizes] = defaultdict(list)
    for price, order in sorted(found, key=lambda pair: pair[1].priority):
        responses[price].append((order, order.leaves))
    return responses


def _response_price(market: Market, order: Order, agency: Order) -> int | None:
    """A kept response goes through neither the away quote nor our book. None cannot take part."""
    price, ours = cross_price(agency), market.contra(order).best
    limits = [order.bound, market.away_price(order)]
    if ours is not None:
        inside = ours - market.tick if order.buys else ours + market.tick
        limits.append(inside if agency.accepts(inside) else price)
    furthest = (min if order.buys else max)((p for p in limits if p is not None), default=price)
    return furthest if within(agency, furthest, price) else None
