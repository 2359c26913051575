"""An aggregate risk manager: too much traded too quickly pulls a market maker's quotes."""

from dataclasses import dataclass
from fractions import Fraction

from ..._engine.market import Market
from ..._model.calendar import SECOND
from ..._model.order import Order
from ..._model.parameters import PERCENT
from ..._model.prices import DOLLAR, average_price
from ..._model.reasons import Code, because
from ..._policies.composite import is_day_quote


@dataclass(frozen=True, slots=True)
class AggregateRisk:
    # For market makers that have not set their own.
    percent: int
    period: int
    rule: str | None = None

    def __call__(self, market: Market, order: Order, quantity: int) -> None:
        if not is_day_quote(order):
            return
        ledger, underlying = market.ledger, market.instrument.underlying
        member, exposure = ledger.member(order.owner), ledger.exposure(order.owner, underlying)
        if exposure.purged:
            return
        period = _own(member.arm_period, underlying, self.period)
        limit = _own(member.arm_percent, underlying, self.percent)
        # Each is a time, the quantity that traded then, and the size of the quote.
        state, size = exposure.venue_state, order.terms.quantity
        fills = state["fills"] = [f for f in state.get("fills", ()) if market.now - f[0] < period]
        if fills and (fills[-1][0], fills[-1][2]) == (market.now, size):
            fills[-1][1] += quantity
        else:
            fills.append([market.now, quantity, size])
        engaged = sum(Fraction(traded * 100 * PERCENT, quoted) for _, traded, quoted in fills)
        if engaged < limit:
            return
        fills.clear()
        reason = because(
            Code.RISK_LIMIT,
            "quotes in {underlying} traded {engaged}% of their size within {period} s, and the "
            "limit is {limit}%; to re-engage, cancel all quotes, or all in that underlying",
            rule=self.rule,
            underlying=underlying,
            engaged=_number(int(engaged), PERCENT),
            period=_number(period, SECOND),
            limit=_number(limit, PERCENT),
        )
        ledger.purge_later(exposure, reason)


def _own(values: dict[str, int], underlying: str, default: int) -> int:
    return values.get(underlying, values.get("", default))


def _number(value: int, unit: int) -> str:
    return average_price(value * DOLLAR, unit).rstrip("0").rstrip(".")
