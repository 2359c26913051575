"""BZX Options, from SR-BATS-2014-003 and SR-BatsBZX-2016-16. docs/bzx.md gives each rule."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from ..._engine.market import Market
from ..._engine.rulebook import Fees, Halts, Hours, Rulebook
from ..._model.calendar import SECOND
from ..._model.instrument import HaltKind, Instrument, Kind
from ..._model.order_terms import MARKET_MAKERS, Sliding
from ..._model.parameters import Dollars, PriceTable, Seconds
from ..._model.prices import CENT
from ..._policies.allocation import PriceTime
from ..._policies.call_auction import CallAuction, closing_auction
from ..._policies.triggers import UnderlyingTrade
from .opening import ValidPriceOpening
from .order_types import TakesIfItPays, WaitOrders
from .step_back import SteppingBack

MINIMUM_AMOUNT = PriceTable.of(
    ("1.9999", "0.25"),
    ("5.00", "0.40"),
    ("10.00", "0.50"),
    ("20.00", "0.80"),
    ("50.00", "1.00"),
    ("100.00", "1.50"),
    above="2.00",
)
OPENING = "BZX Rule 21.7(a)"


@dataclass(frozen=True)
class Parameters:
    opening_delay: Annotated[int, Seconds(most=30)] = 0
    extension: Annotated[int, Seconds(least=0.1, most=30)] = 30 * SECOND
    valid_price_inclusive: bool = True
    wait_period: Annotated[int, Seconds(least=0.001, most=60)] = SECOND
    make_rebate: Annotated[int, Dollars()] = 40 * CENT
    take_fee: Annotated[int, Dollars()] = 50 * CENT
    contra_post_only: Literal["rerank", "reject"] = "rerank"


def build(parameters: Parameters, instrument: Instrument) -> Rulebook[Market]:
    sliding = SteppingBack(Sliding.ONCE, "BZX Rule 21.1(h)")
    reranks = parameters.contra_post_only == "rerank"
    halts = Halts(cancels=True, queues=frozenset({HaltKind.REGULATORY}), rule="BZX Rule 20.3")
    rules = Rulebook(
        hours=Hours(),
        opening=ValidPriceOpening(
            UnderlyingTrade(OPENING),
            parameters.opening_delay,
            parameters.extension,
            MINIMUM_AMOUNT,
            parameters.valid_price_inclusive,
            OPENING,
        ),
        closing=closing_auction,
        allocation=PriceTime(),
        repricing=sliding,
        post_only=TakesIfItPays(100, sliding if reranks else None, "BZX Rule 21.1(d)(8)"),
        halts=halts,
        entry_delay=WaitOrders(parameters.wait_period),
        queue_rule=OPENING,
        quoters=MARKET_MAKERS,
        fees=Fees(parameters.make_rebate, parameters.take_fee),
    )
    if instrument.kind is not Kind.INDEX_OPTION:
        return rules
    # With no queue, the auction has something to do only if the operator has queued orders.
    no_queue = replace(halts, queues=frozenset())
    return replace(rules, hours=Hours(queue=Hours().bell), opening=CallAuction(), halts=no_queue)
