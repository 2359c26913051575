"""MIAX Options, from SR-MIAX-2020-04, 2019-30 and 2016-10. docs/miax.md gives each rule."""

from dataclasses import dataclass
from typing import Annotated, Literal

from ..._engine.market import Market
from ..._engine.rulebook import Fees, Hours, Rulebook
from ..._model.calendar import MINUTE, SECOND
from ..._model.instrument import Instrument
from ..._model.order_terms import MARKET_MAKERS, Sliding
from ..._model.parameters import (
    PERCENT,
    Count,
    Dollars,
    DollarsByPrice,
    Percent,
    PriceTable,
    Seconds,
)
from ..._model.prices import CENT, DOLLAR
from ..._policies.call_auction import closing_auction
from ...commands import CrossKind
from .crosses import CustomersFirst
from .holds import AGENCY, PAUSED, ROUTING
from .managed_interest import ManagedInterest
from .opening import RangeOpening
from .prime import PriceImprovement
from .pro_rata import CustomerProRata
from .protection import PriceProtection
from .refresh_pause import RefreshPause
from .risk_manager import AggregateRisk
from .route_timer import RouteTimer
from .trigger import QuotedStart

MILLISECOND = SECOND // 1000
PRIME = "MIAX Rule 515A"
CROSS_RULES = {
    CrossKind.CUSTOMER: "MIAX Rule 515(h)(1)",
    CrossKind.QUALIFIED_CONTINGENT: "MIAX Rule 515(h)(2)",
    CrossKind.PRICE_IMPROVEMENT: PRIME,
}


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


def build(p: Parameters, instrument: Instrument) -> Rulebook[Market]:
    entitlement = p.entitlement_one_rival, p.entitlement_more_rivals
    allocation = CustomerProRata(p.valid_width, entitlement, p.small_order)
    auction = PriceImprovement(p.prime_period, (p.prime_one_rival, p.prime_more_rivals), PRIME)
    composite_width = p.max_composite_width if p.opening_check == "composite" else None
    trigger = QuotedStart(
        p.opening_pause, p.any_quote_after, p.valid_width, composite_width, "MIAX Rule 503(e)"
    )
    return Rulebook(
        hours=Hours(),
        opening=RangeOpening(
            trigger,
            PriceTable.from_parameter(p.eqr),
            p.valid_width,
            allocation,
            p.imbalance_timer,
            p.imbalance_rounds,
            p.route_timer,
            "MIAX Rule 503(f)",
        ),
        closing=closing_auction,
        allocation=allocation,
        repricing=ManagedInterest(Sliding.CONTINUOUS, "MIAX Rule 515(c)(1)(ii) and (d)"),
        crosses=CustomersFirst(p.qcc_minimum, auction, CROSS_RULES),
        handlers=(
            auction,
            PriceProtection(p.price_protection_ticks, "MIAX Rule 515(c)(1)"),
            RouteTimer(p.route_timer, "MIAX Rule 529"),
            RefreshPause(p.refresh_pause, "MIAX Rule 515(c)(3)"),
        ),
        published_holds=(PAUSED, AGENCY, ROUTING),
        risk=AggregateRisk(p.arm_percent, p.arm_period, "MIAX Rule 612"),
        quoters=MARKET_MAKERS,
        fees=Fees(p.make_rebate, p.take_fee),
    )
