"""An opening at a price taken from outside the book, if that price is close to the NBBO."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..._engine.auction import best_limits, cancel_auction_only, could_trade, participants, uncross
from ..._engine.interest import Interest
from ..._engine.market import Market
from ..._model.calendar import clock_text
from ..._model.parameters import PriceTable
from ..._model.prices import CENT, dollars, market_text, midpoint
from ..._model.reasons import Code, Reason, because
from ..._policies.triggers import Trigger, bell_time, delayed

_NEXT_TRY = "next_try"


@dataclass(frozen=True, slots=True)
class ValidPriceOpening:
    trigger: Trigger
    delay: int
    extension: int
    # How far from the NBB or NBO a price may be, by the NBB.
    amounts: PriceTable
    inclusive: bool
    rule: str | None = None

    def attempt(self, market: Market) -> Reason | None:
        instrument = market.instrument
        if _NEXT_TRY not in instrument.notes:
            if waiting_for := self.trigger(market):
                return waiting_for
            if self.delay:
                due = instrument.notes[_NEXT_TRY] = market.now + self.delay
                return delayed(market, due, self.rule)
        elif market.now < instrument.notes[_NEXT_TRY]:
            return instrument.waiting_for
        if self._open(market, None):
            return None
        due = instrument.notes[_NEXT_TRY] = market.now + self.extension
        return self._no_valid_price(market, market.review_at(due))

    def force(self, market: Market, price: int | None) -> None:
        if not self._open(market, price):
            self._open_without_a_price(market)

    def _open(self, market: Market, chosen: int | None) -> bool:
        orders, price = participants(market), None
        if could_trade(Interest.of(orders), market.tick):
            valid = (p for _, p in _candidates(market) if p and not self._why_invalid(market, p))
            price = chosen or next(valid, None)
            if price is None:
                return False
            uncross(market, orders, price)
            template = "what is left at or through the opening price {price} is cancelled"
            reason = because(Code.AUCTION_REMAINDER, template, rule=self.rule, price=dollars(price))
            market.cancel_all([order for order in orders if order.accepts(price)], reason)
        cancel_auction_only(market, orders, price, self.rule)
        return True

    def _open_without_a_price(self, market: Market) -> None:
        orders = participants(market)
        bid, ask = best_limits(orders)
        if bid is not None and ask is not None and bid >= ask:
            reason = because(
                Code.CONTINGENT_OPEN,
                "the operator opened with no valid price, and the order is at or through "
                "{midpoint}, the midpoint of the best bid {bid} and offer {ask}",
                rule=self.rule,
                midpoint=dollars(midpoint(bid, ask, 1)),
                bid=dollars(bid),
                ask=dollars(ask),
            )
            # A midpoint between two units is rounded up for a bid, and down for an offer.
            middle = {True: midpoint(bid, ask, 1), False: (bid + ask) // 2}
            market.cancel_all([o for o in orders if o.limit and o.accepts(middle[o.buys])], reason)
        cancel_auction_only(market, orders, None, self.rule)

    def _why_invalid(self, market: Market, price: int) -> str | None:
        """Queued interest is not firm, so the NBBO here is the away quote."""
        bid, ask = market.away.bid, market.away.ask
        if market.away.crossed:
            return "cannot lie within a crossed NBBO"
        if bid is not None and price < bid:
            return "is below the NBB"
        if ask is not None and price > ask:
            return "is above the NBO"
        if bid is None or ask is None:
            return None
        distance, amount = min(price - bid, ask - price), self.amounts[bid]
        if distance < amount or (self.inclusive and distance == amount):
            return None
        return f"is {dollars(distance)} inside the NBBO, and the limit is {dollars(amount)}"

    def _no_valid_price(self, market: Market, next_try: str) -> Reason:
        bid, ask = market.away.bid, market.away.ask
        verdicts = {
            name: f"{dollars(price)} {self._why_invalid(market, price)}" if price else "is absent"
            for name, price in _candidates(market)
        }
        return because(
            Code.NO_VALID_PRICE,
            "at {tried}, orders could trade but no price was valid: with {nbbo}, "
            "the midpoint {midpoint}; the last print {last_print}; "
            "the previous close {previous_close}; the next try is at {time}",
            rule=self.rule,
            tried=clock_text(market.now),
            nbbo=f"the NBBO {market_text(bid, ask)}" if bid or ask else "no NBBO",
            time=next_try,
            **verdicts,
        )


def _candidates(market: Market) -> Iterator[tuple[str, int | None]]:
    away = market.away
    yield "midpoint", away.bid and away.ask and midpoint(away.bid, away.ask, CENT)
    yield "last_print", away.last if (away.traded_at or 0) >= bell_time(market) else None
    yield "previous_close", market.instrument.previous_close
