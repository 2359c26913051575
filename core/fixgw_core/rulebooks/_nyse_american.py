"""NYSE American Options' opening, as SR-MIAX-2020-04 describes it. See docs/nyse-american.md."""

from dataclasses import dataclass, replace
from typing import Annotated

from .._instruments import Instrument
from .._parameters import Dollars
from .._policies.collared import AuctionOrQuote
from .._policies.triggers import UnderlyingTradeInQuote
from .._prices import DOLLAR
from .._rulebook import Hours, Rulebook
from .._tables import PriceTable
from .._terms import MARKET_MAKERS
from . import _generic

SPREADS = PriceTable.of(
    ("1.9999", "0.25"), ("5.00", "0.40"), ("10.00", "0.50"), ("20.00", "0.80"), above="1.00"
)


@dataclass(frozen=True)
class Parameters(_generic.Parameters):
    max_quote_width: Annotated[int, Dollars(least=0)] = 5 * DOLLAR


def build(parameters: Parameters, instrument: Instrument) -> Rulebook:
    # The filing gives no rule number for the trigger.
    trigger = UnderlyingTradeInQuote("NYSE American's opening, in SR-MIAX-2020-04")
    opening = AuctionOrQuote(
        trigger, SPREADS, parameters.max_quote_width, "NYSE American Rule 925NY(b)"
    )
    generic = _generic.build(parameters, instrument)
    return replace(generic, hours=Hours(), opening=opening, quoters=MARKET_MAKERS)
