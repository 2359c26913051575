"""A plain price-time venue, and what every other rulebook starts from."""

from dataclasses import dataclass
from typing import Annotated

from ..._engine.market import Market
from ..._engine.rulebook import Fees, Hours, Rulebook
from ..._model.instrument import Instrument
from ..._model.order_terms import Sliding
from ..._model.parameters import Dollars
from ..._policies.allocation import PriceTime
from ..._policies.call_auction import CallAuction, closing_auction
from ..._policies.crosses import WithinNbbo
from ..._policies.sliding import DisplaySliding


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
        crosses=WithinNbbo(),
        fees=Fees(parameters.make_rebate, parameters.take_fee),
    )
