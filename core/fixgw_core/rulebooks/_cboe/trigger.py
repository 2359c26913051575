"""The opening starts once the underlying has been quoted and has traded."""

from dataclasses import dataclass

from ..._engine.market import Market
from ..._model.reasons import Code, Reason, because
from ..._policies.triggers import awaiting_underlying, bell_time, delayed


@dataclass(frozen=True, slots=True)
class UnderlyingQuoteAndTrade:
    """Both since the bell, or some time after the first of them; and then a delay."""

    fallback: int
    delay: int
    rule: str | None = None

    def __call__(self, market: Market) -> Reason | None:
        instrument, underlying, bell = market.instrument, market.underlying, bell_time(market)
        if instrument.reopening:
            return None
        if instrument.triggered_at is None:
            times = {"quote": underlying.quoted_at, "trade": underlying.traded_at}
            seen = {what: time for what, time in times.items() if time and time >= bell}
            if not seen:
                return awaiting_underlying(market, self.rule, what="a quote and a trade")
            # From the underlying's times, not from now: a series can be listed after them.
            due = instrument.notes.setdefault("fallback", min(seen.values()) + self.fallback)
            if len(seen) == 1 and market.now < due:
                return because(
                    Code.AWAITING_UNDERLYING,
                    "{underlying} has had a {seen}; {symbol} waits for a {missing}, or until {due}",
                    rule=self.rule,
                    underlying=instrument.underlying,
                    seen=next(iter(seen)),
                    symbol=market.symbol,
                    missing="trade" if "quote" in seen else "quote",
                    due=market.review_at(due),
                )
            instrument.triggered_at = due if len(seen) == 1 else min(due, max(seen.values()))
        start = instrument.triggered_at + self.delay
        if market.now >= start:
            market.cancel_review()
            return None
        return delayed(market, start, self.rule)
