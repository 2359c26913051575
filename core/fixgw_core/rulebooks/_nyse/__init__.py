"""NYSE equities, from SR-NYSE-2020-29. docs/nyse.md gives each rule."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from ..._engine.market import Market
from ..._engine.rulebook import Hours, Rulebook
from ..._model.calendar import MINUTE, SECOND
from ..._model.instrument import Instrument
from ..._model.parameters import PERCENT, Dollars, Percent, Seconds
from ..._model.prices import CENT
from .. import _generic
from .auctions import Collars, FacilitatedAuctions
from .price_limits import PriceLimits, in_short_sale_period


@dataclass(frozen=True)
class Parameters(_generic.Parameters):
    dmm_window: Annotated[int, Seconds(most=3600)] = 0
    dmm_interest: Literal["keep", "cancel"] = "keep"
    collar_minimum: Annotated[int, Dollars(least=0)] = 15 * CENT
    collar_percent: Annotated[int, Percent()] = 10 * PERCENT
    halt_collar_percent: Annotated[int, Percent()] = 5 * PERCENT
    on_close_cutoff: Annotated[int, Seconds(most=23_400)] = 10 * MINUTE
    short_sale_percent: Annotated[int, Percent()] = 10 * PERCENT
    luld_percent: Annotated[int, Percent(zero_is_off=True)] = 0
    luld_limit_state: Annotated[int, Seconds(least=0.001)] = 15 * SECOND
    luld_halt: Annotated[int, Seconds(least=0.001)] = 5 * MINUTE


def build(p: Parameters, instrument: Instrument) -> Rulebook[Market]:
    cutoff, short_sale_rule = Hours().close - p.on_close_cutoff, "Regulation SHO Rule 201"
    auctions = FacilitatedAuctions(
        p.dmm_window,
        Collars(p.collar_minimum, p.collar_percent, p.halt_collar_percent),
        p.dmm_interest == "keep",
        cutoff,
        "NYSE Rule 7.35C",
        short_sale_rule,
    )
    limits = PriceLimits(
        p.short_sale_percent,
        p.luld_percent,
        p.luld_limit_state,
        p.luld_halt,
        short_sale_rule,
        "the Limit Up-Limit Down Plan",
    )
    return replace(
        _generic.build(p, instrument),
        hours=Hours(close_window=p.dmm_window, notice=cutoff),
        opening=auctions,
        closing=auctions.close,
        indication=auctions.indicate,
        restrictions=lambda market: ["short_sale"] if in_short_sale_period(market) else [],
        after_auction_orders=True,
        crosses=None,
        handlers=(auctions, limits),
    )
