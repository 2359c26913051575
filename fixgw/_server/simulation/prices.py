"""The prices that the house and the away market quote around a value."""

from dataclasses import dataclass

from fixgw_core.internal import CENT, AwayMarket

from .values import Draws

# Routed fills give it in LastMkt(30), and it tells the simulation's away quote from the operator's.
VENUE = "SIM"

# These keep every quote tight enough for the strictest rulebook's opening.
_WIDEST_STEP = 5 * CENT
_FURTHEST_AWAY = 10 * CENT
# With the first, they show 14 lots or more at the operator's prices.
_JOINED = 3


@dataclass(frozen=True, slots=True)
class Spread:
    """The house's best prices, and the distance between its levels. A bid may be below zero."""

    bid: int
    ask: int
    step: int
    # How many makers stand beside the first, at the best prices.
    joined: int = 0

    def level(self, *, buys: bool, behind: int = 0) -> int | None:
        price = self.bid - behind if buys else self.ask + behind
        return price if price > 0 else None


def around(value: float, tick: int, draws: Draws, *, option: bool) -> Spread:
    step = _step(value, tick, option=option)
    width = step * (2 if draws.chance(0.4) and step < _WIDEST_STEP else 1)
    bid = max(round((value - width / 2) / tick) * tick, 0)
    return Spread(bid, bid + width, step)


def following(away: AwayMarket, value: float, tick: int, *, option: bool) -> Spread:
    """The house joins the operator's quote, since an order cannot trade at a worse price here."""
    step = _step(value, tick, option=option)
    prices = [price for price in (away.bid, away.ask) if price] or [int(value)]
    bid, ask = min(prices) // tick * tick - step, max(prices) // tick * tick + step
    if away.bid and away.ask and away.bid >= away.ask:
        # To join a locked or crossed quote, it would have to trade with itself.
        return Spread(bid, ask, step)
    return Spread(away.bid or bid, away.ask or ask, step, _JOINED if away.bid or away.ask else 0)


def away_margin(spread: Spread, tick: int, draws: Draws) -> int:
    """The away market stands a level or two back, so that a client's order can sweep those."""
    return min(spread.step * draws.between(1, 2), _FURTHEST_AWAY // tick * tick)


def is_overridden(away: AwayMarket) -> bool:
    """The operator has set the away quote."""
    return away.venue != VENUE and away.quoted_at is not None


def override_value(away: AwayMarket) -> float | None:
    prices = [price for price in (away.bid, away.ask) if price]
    return sum(prices) / len(prices) if prices and is_overridden(away) else None


def _step(value: float, tick: int, *, option: bool) -> int:
    wanted = min(value * (0.008 if option else 0.0001), _WIDEST_STEP)
    return max(int(wanted // tick), 1) * tick
