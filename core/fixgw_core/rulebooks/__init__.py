"""The venues. Each module has its `Parameters`, and a `build` that chooses its policies."""

from collections.abc import Mapping
from types import ModuleType

from .._instruments import Instrument
from .._parameters import Dollars, Seconds
from .._rulebook import Rulebook
from . import _bzx, _generic

__all__ = ["PARAMETERS", "Dollars", "Seconds"]

_MODULES: Mapping[str, ModuleType] = {"generic": _generic, "bzx": _bzx}

PARAMETERS: Mapping[str, type] = {name: module.Parameters for name, module in _MODULES.items()}


def _rulebook(instrument: Instrument, settings: Mapping[str, int | bool | str]) -> Rulebook:
    module = _MODULES[instrument.listing.rulebook]
    rulebook: Rulebook = module.build(module.Parameters(**settings), instrument)
    return rulebook
