"""NYSE American Options' opening, as SR-MIAX-2020-04 describes it. See docs/nyse-american.md."""

from dataclasses import dataclass, replace
from typing import Annotated

from ..._engine.market import Market
from ..._engine.rulebook import Hours, Rulebook
from ..._model.instrument import Instrument
from ..._model.order_terms import MARKET_MAKERS
from ..._model.parameters import Dollars, PriceTable
from ..._model.prices import DOLLAR
from .. import _generic
from .opening import AuctionOrQuote, UnderlyingTradeInQuote

SPREADS = PriceTable.of(
    ("1.9999", "0.25"), ("5.00", "0.40"), ("10.00", "0.50"), ("20.00", "0.80"), above="1.00"
)


@dataclass(frozen=True)
class Parameters(_generic.Parameters):
    max_quote_width: Annotated[int, Dollars(least=0)] = 5 * DOLLAR


def build(parameters: Parameters, instrument: Instrument) -> Rulebook[Market]:
    # The filing gives no rule number for the trigger.
    trigger = UnderlyingTradeInQuote("NYSE American's opening, in SR-MIAX-2020-04")
    opening = AuctionOrQuote(
        trigger, SPREADS, parameters.max_quote_width, "NYSE American Rule 925NY(b)"
    )
    generic = _generic.build(parameters, instrument)
    return replace(generic, hours=Hours(), opening=opening, quoters=MARKET_MAKERS)
