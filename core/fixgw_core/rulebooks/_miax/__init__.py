"""MIAX Options, from SR-MIAX-2020-04, 2019-30 and 2016-10. docs/miax.md gives each rule."""

from ..._engine.market import Market
from ..._engine.rulebook import Fees, Hours, Rulebook
from ..._model.instrument import Instrument
from ..._model.order_terms import MARKET_MAKERS, Sliding
from ...commands import CrossKind
from .crosses import CustomersFirst
from .holds import AGENCY, PAUSED, ROUTING
from .managed_interest import ManagedInterest
from .opening import RangeOpening
from .parameters import Parameters
from .prime import PriceImprovement
from .pro_rata import CustomerProRata
from .protection import PriceProtection
from .refresh_pause import RefreshPause
from .risk_manager import AggregateRisk
from .route_timer import RouteTimer
from .trade_through import Retreat, close_within_away
from .trigger import QuotedStart

PRIME = "MIAX Rule 515A"
CROSS_RULES = {
    CrossKind.CUSTOMER: "MIAX Rule 515(h)(1)",
    CrossKind.QUALIFIED_CONTINGENT: "MIAX Rule 515(h)(2)",
    CrossKind.PRICE_IMPROVEMENT: PRIME,
}


def build(p: Parameters, instrument: Instrument) -> Rulebook[Market]:
    entitlement = p.entitlement_one_rival, p.entitlement_more_rivals
    allocation = CustomerProRata(p.valid_width, entitlement, p.small_order)
    auction = PriceImprovement(p.prime_period, (p.prime_one_rival, p.prime_more_rivals), PRIME)
    managed = ManagedInterest(Sliding.CONTINUOUS, "MIAX Rule 515(c)(1)(ii) and (d)")
    route_timer = RouteTimer(p.route_timer, "MIAX Rule 529")
    return Rulebook(
        hours=Hours(),
        opening=RangeOpening(QuotedStart(p), allocation, p),
        closing=close_within_away,
        allocation=allocation,
        repricing=managed,
        crosses=CustomersFirst(p.qcc_minimum, auction, CROSS_RULES),
        handlers=(
            auction,
            PriceProtection(p.price_protection_ticks, "MIAX Rule 515(c)(1)"),
            Retreat(managed, route_timer),
            route_timer,
            RefreshPause(p.refresh_pause, "MIAX Rule 515(c)(3)"),
        ),
        published_holds=(PAUSED, AGENCY, ROUTING),
        risk=AggregateRisk(p.arm_percent, p.arm_period, "MIAX Rule 612"),
        quoters=MARKET_MAKERS,
        fees=Fees(p.make_rebate, p.take_fee),
    )
