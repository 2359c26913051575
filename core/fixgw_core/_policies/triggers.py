"""What starts an opening, once the bell has rung."""

from dataclasses import dataclass

from .._calendar import clock_text, today_at
from .._market import Market
from .._reasons import Code, Reason, because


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
