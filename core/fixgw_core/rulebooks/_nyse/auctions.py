"""Auctions that a designated market maker facilitates, or the exchange does within collars."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from ..._engine import auction
from ..._engine.interest import Curve, Interest, Range
from ..._engine.market import Market
from ..._engine.rulebook import Handler, Hours
from ..._model.calendar import clock_text, today_at
from ..._model.instrument import AuctionHold, Imbalance
from ..._model.order import Order
from ..._model.order_terms import AUCTION_ONLY, RESTING, OrderType, Role, Side, Terms, TimeInForce
from ..._model.parameters import PERCENT
from ..._model.prices import best_of, dollars, midpoint, nearest_tick
from ..._model.reasons import Code, Reason, because
from ..._policies.call_auction import cancel_crossing
from . import price_limits
from .parameters import Parameters
from .price_limits import SHORT_SALE_TEXT, in_short_sale_period, ticks_around

_RULE = "NYSE Rule 7.35C"
_ON_THE_CLOCK = AuctionHold.BELL, AuctionHold.CLOSE


@dataclass(frozen=True, slots=True)
class FacilitatedAuctions(Handler[Market]):
    """The opening and closing policies, and the handler for orders that are meant for them."""

    parameters: Parameters

    def refusal(self, market: Market, owner: str, terms: Terms) -> Reason | None:
        dmm = market.ledger.member(owner).role is Role.DMM
        on_close = terms.time_in_force is TimeInForce.CLOSE
        if on_close and not dmm and market.now >= self._cutoff(market):
            template = "on-close orders were taken until {time}"
            cutoff = clock_text(self._cutoff(market))
            return because(Code.PAST_CUTOFF, template, rule=_RULE, time=cutoff)
        if not terms.after_auction:
            return None
        if not dmm or terms.type is not OrderType.LIMIT or terms.time_in_force not in RESTING:
            template = "an after-auction order is a DMM's limit order that can rest"
            return because(Code.UNSUPPORTED, template, rule=_RULE)
        if market.trading:
            template = "{symbol} has opened, so there is no auction for the order to follow"
            return because(Code.ALREADY_OPEN, template, rule=_RULE, symbol=market.symbol)
        return None

    def hides(self, market: Market, order: Order) -> bool:
        return order.terms.after_auction or _is_liquidity(market, order)

    def attempt(self, market: Market) -> Reason | None:
        due = market.instrument.notes.setdefault("due", market.now + self.parameters.dmm_window)
        if market.now >= due:
            self.force(market, None)
            return None
        template = "the DMM has until {time} to open {symbol} at a price; then the exchange does"
        time = market.review_at(due)
        return because(Code.AWAITING_DMM, template, rule=_RULE, time=time, symbol=market.symbol)

    def force(self, market: Market, price: int | None) -> None:
        self._run(market, auction.participants(market), price, closing=False)

    def close(self, market: Market, price: int | None) -> None:
        self._run(market, auction.participants(market, closing=True), price, closing=True)

    def indicate(self, market: Market) -> Imbalance | None:
        """What the exchange would do if it facilitated the auction now."""
        instrument, hours = market.instrument, market.rules.hours
        if market.trading and not (
            hours and self._cutoff(market) <= market.now < today_at(hours.close, market.now)
        ):
            return None
        interest = _public_interest(market, market.trading or instrument.hold is AuctionHold.CLOSE)
        price = self._price(market, interest)[0]
        reference = instrument.last_sale or instrument.previous_close
        if price is None and reference and (interest.demand.unpriced or interest.supply.unpriced):
            # Market orders with nothing to meet are an imbalance at any price.
            price = nearest_tick(reference, market.tick)
        if price is None:
            return None
        demand, supply = interest.demand.at(price), interest.supply.at(price)
        template = (
            "the auction would match {matched} at {price}, with {buy} to buy and {sell} to sell"
        )
        matched, at = min(demand, supply), dollars(price)
        why = because(Code.INDICATIVE, template, matched=matched, price=at, buy=demand, sell=supply)
        return Imbalance(price, demand, supply, why)

    def _cutoff(self, market: Market) -> int:
        """From then on, only the DMM may add on-close interest."""
        return today_at(Hours().close - self.parameters.on_close_cutoff, market.now)

    def _collars(self, market: Market, reference: int) -> Range:
        instrument, p = market.instrument, self.parameters
        halted = instrument.reopening or (instrument.halt and instrument.hold not in _ON_THE_CLOCK)
        percent = p.halt_collar_percent if halted else p.collar_percent
        room = max(reference * percent // (100 * PERCENT), p.collar_minimum)
        return ticks_around(reference, room, market.tick)

    def _cancel_short_sales(self, market: Market, orders: list[Order], price: int | None) -> None:
        """Those that cannot rest, where it was the short sale period that kept them out."""
        for order in filter(auction.cannot_rest, orders):
            if order.leaves and order.capped and (price or 0) < (order.limit or 0):
                floor, rule = dollars(order.limit or 0), price_limits.SHORT_SALE_RULE
                reason = because(Code.SHORT_SALE, SHORT_SALE_TEXT, rule=rule, price=floor)
                market.cancel(order, reason)

    def _run(
        self, market: Market, orders: list[Order], chosen: int | None, *, closing: bool
    ) -> None:
        limits = [(order, _limit(market, order)) for order in orders]
        for order, limit in limits:
            # These come back through continuous trading, which prices them afresh.
            moved = limit != order.limit
            if moved or order.terms.after_auction or order in market.slid[order.buys]:
                market.withdraw(order)
                order.capped = (moved or order.capped) and limit != order.terms.price
                order.limit = limit
        if chosen is None:
            self._by_the_exchange(market, orders, closing=closing)
        else:
            taking_part = [order for order in orders if not order.terms.after_auction]
            auction.uncross(market, taking_part, chosen, last=partial(_is_liquidity, market))
            self._cancel_short_sales(market, taking_part, chosen)
            auction.cancel_auction_only(market, taking_part, chosen, _RULE)
            cancel_crossing(market, taking_part, chosen)
        for order in orders:
            if order.leaves and order.terms.after_auction:
                order.terms = replace(order.terms, after_auction=False)

    def _by_the_exchange(self, market: Market, orders: list[Order], *, closing: bool) -> None:
        dmms = [order for order in orders if _is_dmm(market, order)]
        public = [order for order in orders if not _is_dmm(market, order)]
        price, collars = self._price(market, Interest.of(public))
        filled, crossing = sum(order.filled for order in public), price is not None
        auction.uncross(market, public, price)
        if sum(order.filled for order in public) == filled:
            price = None
        if self.parameters.dmm_interest != "keep":
            template = "the exchange facilitated the auction, which cancels all DMM interest"
            reason = because(Code.DMM_INTEREST, template, rule=_RULE)
            market.cancel_all([o for o in market.live.values() if _is_dmm(market, o)], reason)
        template = "the exchange facilitated the auction, so DMM interest took no part in it"
        reason = because(Code.DMM_INTEREST, template, rule=_RULE)
        market.cancel_all(filter(auction.cannot_rest, dmms), reason)
        self._cancel_short_sales(market, public, price)
        if closing:
            # No quote follows the close, so Rule 7.35C(g) cancels nothing that could rest.
            orders = list(filter(auction.cannot_rest, orders))
        if price is not None:
            template = "the order would trade beyond the auction's price, {price}, and did not fill"
            reason = because(Code.AUCTION_REMAINDER, template, rule=_RULE, price=dollars(price))
            market.cancel_all(auction.beyond(orders, price, price), reason)
        elif collars:
            template = "the auction ended in a quote, and the order is beyond the collars {collars}"
            shown = " and ".join(map(dollars, collars))
            reason = because(Code.BEYOND_COLLAR, template, rule=_RULE, collars=shown)
            # The collars are what stopped a market order only if it had something to trade with.
            stopped = [order for order in orders if crossing or order.terms.price]
            market.cancel_all(auction.beyond(stopped, *collars), reason)
        auction.cancel_auction_only(market, orders, price, _RULE)
        if not closing:
            self._cancel_marketable(market, public, dmms)

    def _price(self, market: Market, interest: Interest) -> tuple[int | None, Range | None]:
        """The most volume, through no unfilled order, nearest the reference, within the collars."""
        instrument, tick = market.instrument, market.tick
        reference = instrument.last_sale or instrument.previous_close
        collars = self._collars(market, reference) if reference else None
        nearest = nearest_tick(reference, tick) if reference else None
        tied = interest.most_volume(interest.ticks(tick, (nearest,) if nearest else ()))
        if tied is None:
            return None, collars
        low, high = interest.least_through(tied, tick)
        if nearest is None or collars is None:
            return midpoint(low, high, tick), None
        return min(max(min(max(nearest, low), high), collars[0]), collars[1]), collars

    def _cancel_marketable(self, market: Market, public: list[Order], dmms: list[Order]) -> None:
        """Oldest first, so that a DMM's order faces only the public and the DMM's later orders."""
        best_bid, best_ask = auction.best_limits([order for order in public if order.leaves])
        best, facing = {True: best_bid, False: best_ask}, []
        for order in reversed([order for order in dmms if order.leaves]):
            facing.append((order, best[not order.buys]))
            best[order.buys] = best_of((order.limit, best[order.buys]), buys=order.buys)
        template = (
            "DMM interest takes no part in the exchange's auction, and meets a contra at {contra}"
        )
        for order, contra in reversed(facing):
            if contra is not None and order.accepts(contra):
                reason = because(Code.DMM_INTEREST, template, rule=_RULE, contra=dollars(contra))
                market.cancel(order, reason)


@dataclass(frozen=True, slots=True)
class _Public:
    """Counts all but DMM interest. Short sales are set apart while the NBB can move their limit."""

    closing: bool
    dmms: frozenset[str]
    short_sales_held: bool

    def __call__(self, order: Order) -> tuple[int | None, bool] | None:
        dmm = order.terms.after_auction or order.owner in self.dmms
        if dmm or not auction.takes_part(order, closing=self.closing):
            return None
        return _own_limit(order), self.short_sales_held and order.terms.side is Side.SHORT


def _public_interest(market: Market, closing: bool) -> Interest:
    members, floor = market.ledger.members, price_limits.lowest_short_sale(market)
    dmms = frozenset(owner for owner, member in members.items() if member.role is Role.DMM)
    counted = auction.queue_totals(market, _Public(closing, dmms, in_short_sale_period(market)))
    if not in_short_sale_period(market):
        return counted.interest
    offered_at = Counter(dict(counted.interest.supply))
    for own, quantity in counted.apart:
        offered_at[own if floor is None else max(own or floor, floor)] += quantity
    return Interest(counted.interest.demand, Curve(offered_at.items(), buys=False))


def _is_dmm(market: Market, order: Order) -> bool:
    return order.terms.after_auction or market.ledger.member(order.owner).role is Role.DMM


def _is_liquidity(market: Market, order: Order) -> bool:
    return order.terms.time_in_force in AUCTION_ONLY and _is_dmm(market, order)


def _limit(market: Market, order: Order) -> int | None:
    """Price bands do not bind an auction, and a short sale period does."""
    own, floor = _own_limit(order), price_limits.short_sale_floor(market, order)
    return own if floor is None else max(own or floor, floor)


def _own_limit(order: Order) -> int | None:
    return order.terms.price if order.capped else order.limit
