"""The venues. Each folder has its `Parameters`, and a `build` that chooses its policies."""

from collections.abc import Mapping
from types import ModuleType

from fixgw_core._engine.market import Market
from fixgw_core._engine.rulebook import Rulebook
from fixgw_core._model.instrument import Instrument
from fixgw_core._model.order import WAIT
from fixgw_core._model.parameters import Value

from . import _bzx, _cboe, _generic, _miax, _nyse, _nyse_american

__all__ = ["PARAMETERS"]

_MODULES: Mapping[str, ModuleType] = {
    "generic": _generic,
    "bzx": _bzx,
    "miax": _miax,
    "cboe": _cboe,
    "nyse-american": _nyse_american,
    "nyse": _nyse,
}

PARAMETERS: Mapping[str, type] = {name: module.Parameters for name, module in _MODULES.items()}
# Every hold that an order can have.
_HOLDS = WAIT, *_miax.holds.HOLDS


def _rulebook(instrument: Instrument, settings: Mapping[str, Value]) -> Rulebook[Market]:
    module = _MODULES[instrument.listing.rulebook]
    rulebook: Rulebook[Market] = module.build(module.Parameters(**settings), instrument)
    return rulebook
