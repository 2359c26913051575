"""What a config may set. docs/miax.md explains each."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ..._model.calendar import MINUTE, SECOND
from ..._model.parameters import PERCENT, Count, Dollars, DollarsByPrice, Percent, Seconds
from ..._model.prices import CENT, DOLLAR

MILLISECOND = SECOND // 1000


@dataclass(frozen=True)
class Parameters:
    opening_pause: Annotated[int, Seconds(most=0.5)] = 500 * MILLISECOND
    any_quote_after: Annotated[int, Seconds()] = 2 * MINUTE
    opening_check: Literal["composite", "valid_width"] = "composite"
    max_composite_width: Annotated[int, Dollars(least=0)] = 5 * DOLLAR
    valid_width: Annotated[int, Dollars(least=0)] = 5 * DOLLAR
    eqr: Annotated[int | list[list[int]], DollarsByPrice()] = 10 * CENT
    imbalance_timer: Annotated[int, Seconds(most=60)] = 500 * MILLISECOND
    imbalance_rounds: Annotated[int, Count(most=100)] = 3
    route_timer: Annotated[int, Seconds(most=60)] = 500 * MILLISECOND
    entitlement_one_rival: Annotated[int, Count(most=100)] = 60
    entitlement_more_rivals: Annotated[int, Count(most=100)] = 40
    small_order: Annotated[int, Count()] = 5
    price_protection_ticks: Annotated[int, Count()] = 5
    refresh_pause: Annotated[int, Seconds(most=1)] = 20 * MILLISECOND
    qcc_minimum: Annotated[int, Count()] = 1000
    prime_period: Annotated[int, Seconds(least=0.001, most=60)] = 100 * MILLISECOND
    prime_one_rival: Annotated[int, Count(most=100)] = 50
    prime_more_rivals: Annotated[int, Count(most=100)] = 40
    arm_percent: Annotated[int, Percent()] = 105 * PERCENT
    arm_period: Annotated[int, Seconds(least=0.001)] = SECOND
    make_rebate: Annotated[int, Dollars()] = 0
    take_fee: Annotated[int, Dollars()] = 0
