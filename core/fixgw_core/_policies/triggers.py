"""What starts an opening, once the bell has rung."""

from collections.abc import Callable
from dataclasses import dataclass

from fixgw_core._engine.market import Market
from fixgw_core._model.calendar import clock_text, today_at
from fixgw_core._model.reasons import Code, Reason, because

# It says what the opening waits for, or gives None once it may go ahead.
Trigger = Callable[[Market], Reason | None]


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


def awaiting_underlying(market: Market, what: str, rule: str | None) -> Reason:
    return because(
        Code.AWAITING_UNDERLYING,
        "{symbol} waits for {what} in {underlying}, from {bell}",
        rule=rule,
        symbol=market.symbol,
        what=what,
        underlying=market.instrument.underlying,
        bell=clock_text(bell_time(market)),
    )
