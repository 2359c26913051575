"""The venues. Each module has its `Parameters`, and a `build` that chooses its policies."""

from collections.abc import Mapping
from types import ModuleType

from .._instruments import Instrument
from .._parameters import Value
from .._rulebook import Rulebook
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


def _rulebook(instrument: Instrument, settings: Mapping[str, Value]) -> Rulebook:
    module = _MODULES[instrument.listing.rulebook]
    rulebook: Rulebook = module.build(module.Parameters(**settings), instrument)
    return rulebook
