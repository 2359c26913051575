"""What starts an opening, once the bell has rung."""

from dataclasses import dataclass

from .._calendar import clock_text, today_at
from .._market import Market
from .._prices import market_text
from .._reasons import Code, Reason, because
from .._timers import Alarm


def bell_time(market: Market) -> int:
    hours = market.rules.hours
    return today_at(hours.bell, market.now) if hours else 0


@dataclass(frozen=True, slots=True)
class UnderlyingTrade:
    """The underlying's first trade since the bell. A reopening needs no new one."""

    rule: str | None = None

    def __call__(self, market: Market) -> Reason | None:
        bell, traded_at = bell_time(market), market.underlying.traded_at
        if market.instrument.reopening or (traded_at is not None and traded_at >= bell):
            return None
        return because(
            Code.AWAITING_UNDERLYING,
            "{symbol} opens on the first trade in {underlying} at or after {bell}",
            rule=self.rule,
            symbol=market.symbol,
            underlying=market.instrument.underlying,
            bell=clock_text(bell),
        )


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
                return _awaiting(market, "a quote and a trade", self.rule)
            # From the underlying's times, not from now: a series can be listed after them.
            due = instrument.notes.setdefault("fallback", min(seen.values()) + self.fallback)
            if len(seen) == 1 and market.now < due:
                market.ledger.set_timer(due, Alarm.REVIEW, market.symbol)
                return because(
                    Code.AWAITING_UNDERLYING,
                    "{underlying} has had a {seen}; {symbol} waits for a {missing}, or until {due}",
                    rule=self.rule,
                    underlying=instrument.underlying,
                    seen=next(iter(seen)),
                    symbol=market.symbol,
                    missing="trade" if "quote" in seen else "quote",
                    due=clock_text(due),
                )
            instrument.triggered_at = due if len(seen) == 1 else min(due, max(seen.values()))
        start = instrument.triggered_at + self.delay
        if market.now >= start:
            market.ledger.timers.cancel(Alarm.REVIEW, market.symbol)
            return None
        market.ledger.set_timer(start, Alarm.REVIEW, market.symbol)
        template = "the opening has been triggered, and is delayed until {time}"
        return because(Code.OPENING_DELAY, template, rule=self.rule, time=clock_text(start))


@dataclass(frozen=True, slots=True)
class UnderlyingTradeInQuote:
    """A trade since the bell, at or inside the underlying's quote."""

    rule: str | None = None

    def __call__(self, market: Market) -> Reason | None:
        instrument, underlying = market.instrument, market.underlying
        bid, ask, last = underlying.bid, underlying.ask, underlying.last
        traded = last is not None and (underlying.traded_at or 0) >= bell_time(market)
        if traded and last and (bid or ask) and (bid or last) <= last <= (ask or last):
            instrument.triggered_at = instrument.triggered_at or market.now
        if instrument.reopening or instrument.triggered_at:
            return None
        what = (
            f"a trade within {market_text(bid, ask)}"
            if bid or ask
            else "a quote, and a trade within it,"
        )
        return _awaiting(market, what, self.rule)


def _awaiting(market: Market, what: str, rule: str | None) -> Reason:
    return because(
        Code.AWAITING_UNDERLYING,
        "{symbol} waits for {what} in {underlying}, from {bell}",
        rule=rule,
        symbol=market.symbol,
        what=what,
        underlying=market.instrument.underlying,
        bell=clock_text(bell_time(market)),
    )
