"""Cboe Options' opening, as SR-MIAX-2020-04 describes it. docs/cboe.md gives each rule."""

from dataclasses import dataclass, replace
from typing import Annotated

from ..._engine.market import Market
from ..._engine.rulebook import Hours, Rulebook
from ..._model.calendar import MINUTE
from ..._model.instrument import Instrument
from ..._model.order_terms import MARKET_MAKERS
from ..._model.parameters import PriceTable, Seconds
from ..._policies.collared import CollaredOpening
from .. import _generic
from .trigger import UnderlyingQuoteAndTrade

WIDTHS = PriceTable.of(
    ("1.9999", "0.50"),
    ("5.00", "0.80"),
    ("10.00", "1.00"),
    ("20.00", "2.00"),
    ("50.00", "3.00"),
    ("100.00", "5.00"),
    ("200.00", "8.00"),
    above="12.00",
)


@dataclass(frozen=True)
class Parameters(_generic.Parameters):
    opening_delay: Annotated[int, Seconds()] = 0
    either_after: Annotated[int, Seconds(most=120)] = 2 * MINUTE


def build(parameters: Parameters, instrument: Instrument) -> Rulebook[Market]:
    trigger = UnderlyingQuoteAndTrade(
        parameters.either_after, parameters.opening_delay, "Cboe Rule 5.31(d)(1)(A)"
    )
    return replace(
        _generic.build(parameters, instrument),
        hours=Hours(),
        opening=CollaredOpening(trigger, WIDTHS, "Cboe Rule 5.31(e)"),
        quoters=MARKET_MAKERS,
    )
