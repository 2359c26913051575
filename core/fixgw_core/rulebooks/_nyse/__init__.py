"""NYSE equities, from SR-NYSE-2020-29. docs/nyse.md gives each rule."""

from dataclasses import replace

from ..._engine.market import Market
from ..._engine.rulebook import Hours, Rulebook
from ..._model.instrument import Instrument
from .. import _generic
from .auctions import FacilitatedAuctions
from .parameters import Parameters
from .price_limits import PriceLimits, in_short_sale_period


def build(p: Parameters, instrument: Instrument) -> Rulebook[Market]:
    auctions = FacilitatedAuctions(p)
    return replace(
        _generic.build(p, instrument),
        hours=Hours(close_window=p.dmm_window, notice=Hours().close - p.on_close_cutoff),
        opening=auctions,
        closing=auctions.close,
        indication=auctions.indicate,
        restrictions=lambda market: ["short_sale"] if in_short_sale_period(market) else [],
        after_auction_orders=True,
        crosses=None,
        handlers=(auctions, PriceLimits(p)),
    )
