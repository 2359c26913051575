"""An aggregate risk manager: too much traded too quickly pulls a market maker's quotes."""

from dataclasses import dataclass
from fractions import Fraction

from .._calendar import SECOND
from .._market import Market
from .._orders import Engagement, Order
from .._parameters import PERCENT
from .._prices import DOLLAR, average_price
from .._reasons import Code, because
from .capacity import is_day_quote


@dataclass(frozen=True, slots=True)
class AggregateRisk:
    # For market makers that have not set their own.
    percent: int
    period: int
    rule: str | None = None

    def count(self, market: Market, order: Order, quantity: int) -> None:
        if not is_day_quote(order):
            return
        ledger, underlying = market.ledger, market.instrument.underlying
        member, exposure = ledger.member(order.owner), ledger.exposure(order.owner, underlying)
        if exposure.purged:
            return
        period = _own(member.arm_period, underlying, self.period)
        limit = _own(member.arm_percent, underlying, self.percent)
        fills = exposure.fills = [f for f in exposure.fills if market.now - f.time < period]
        size = order.terms.quantity
        if fills and (fills[-1].time, fills[-1].size) == (market.now, size):
            fills[-1].quantity += quantity
        else:
            fills.append(Engagement(market.now, quantity, size))
        engaged = sum(Fraction(fill.quantity * 100 * PERCENT, fill.size) for fill in fills)
        if engaged < limit:
            return
        exposure.fills = []
        exposure.purged = because(
            Code.RISK_LIMIT,
            "quotes in {underlying} traded {engaged}% of their size within {period} s, and the "
            "limit is {limit}%; to re-engage, cancel all quotes, or all in that underlying",
            rule=self.rule,
            underlying=underlying,
            engaged=_number(int(engaged), PERCENT),
            period=_number(period, SECOND),
            limit=_number(limit, PERCENT),
        )
        ledger.to_purge.append(exposure)


def _own(values: dict[str, int], underlying: str, default: int) -> int:
    return values.get(underlying, values.get("", default))


def _number(value: int, unit: int) -> str:
    return average_price(value * DOLLAR, unit).rstrip("0").rstrip(".")
