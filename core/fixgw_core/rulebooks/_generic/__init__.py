"""A plain price-time venue, and what every other rulebook starts from."""

from dataclasses import dataclass
from typing import Annotated

from fixgw_core._engine.market import Market
from fixgw_core._engine.rulebook import Fees, Hours, Rulebook
from fixgw_core._model.instrument import Instrument
from fixgw_core._model.order_terms import Sliding
from fixgw_core._model.parameters import Dollars
from fixgw_core._policies.allocation import PriceTime
from fixgw_core._policies.call_auction import CallAuction, closing_auction
from fixgw_core._policies.crosses import WithinNbbo
from fixgw_core._policies.post_only import NeverTakes
from fixgw_core._policies.sliding import DisplaySliding


@dataclass(frozen=True)
class Parameters:
    make_rebate: Annotated[int, Dollars()] = 0
    take_fee: Annotated[int, Dollars()] = 0


def build(parameters: Parameters, instrument: Instrument) -> Rulebook[Market]:
    return Rulebook(
        hours=Hours() if instrument.listing.scheduled else None,
        opening=CallAuction(),
        closing=closing_auction,
        allocation=PriceTime(),
        repricing=DisplaySliding(Sliding.CONTINUOUS),
        post_only=NeverTakes(),
        crosses=WithinNbbo(),
        fees=Fees(parameters.make_rebate, parameters.take_fee),
    )
