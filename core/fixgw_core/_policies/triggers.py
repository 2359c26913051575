"""What starts an opening, once the bell has rung."""

from collections.abc import Callable
from dataclasses import dataclass

from .._engine.market import Market
from .._model.calendar import clock_text, today_at
from .._model.reasons import Code, Reason, because

# It says what the opening waits for, or gives None once it may go ahead.
Trigger = Callable[[Market], Reason | None]

_AWAITING = "{symbol} waits for {what} in {underlying}, from {bell}"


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
        template = "{symbol} opens on the first trade in {underlying} at or after {bell}"
        return awaiting_underlying(market, self.rule, template)


def awaiting_underlying(
    market: Market, rule: str | None, template: str = _AWAITING, **what: str
) -> Reason:
    underlying, bell = market.instrument.underlying, clock_text(bell_time(market))
    facts = {"symbol": market.symbol, **what, "underlying": underlying, "bell": bell}
    return because(Code.AWAITING_UNDERLYING, template, rule=rule, **facts)


def delayed(market: Market, until: int, rule: str | None) -> Reason:
    template = "the opening has been triggered, and is delayed until {time}"
    return because(Code.OPENING_DELAY, template, rule=rule, time=market.review_at(until))
