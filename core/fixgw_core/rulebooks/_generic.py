"""A plain price-time venue, and what every other rulebook starts from."""

from dataclasses import dataclass
from typing import Annotated

from .._instruments import Instrument
from .._parameters import Dollars
from .._policies.allocation import price_time
from .._policies.call_auction import CallAuction, closing_auction
from .._policies.crosses import WithinNbbo
from .._policies.post_only import never_takes
from .._rulebook import Fees, Hours, Rulebook


@dataclass(frozen=True)
class Parameters:
    make_rebate: Annotated[int, Dollars()] = 0
    take_fee: Annotated[int, Dollars()] = 0


def build(parameters: Parameters, instrument: Instrument) -> Rulebook:
    return Rulebook(
        hours=Hours() if instrument.listing.scheduled else None,
        opening=CallAuction(),
        closing=closing_auction,
        allocation=price_time,
        post_only=never_takes,
        crosses=WithinNbbo(),
        fees=Fees(parameters.make_rebate, parameters.take_fee),
    )
