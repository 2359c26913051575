"""The venues. Each folder has its `Parameters`, and a `build` that chooses its policies."""

from collections.abc import Mapping
from types import ModuleType

from .._engine.market import Market
from .._engine.rulebook import Rulebook
from .._model.instrument import Instrument
from .._model.order import WAIT
from .._model.parameters import Value
from .._model.reasons import Code, Refused, because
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


def _rulebook(rules: Mapping[str, Mapping[str, Value]], instrument: Instrument) -> Rulebook[Market]:
    name = instrument.listing.rulebook
    if (venue := _MODULES.get(name)) is None:
        template = "there is no rulebook {name}; choose from {known}"
        raise Refused(because(Code.BAD_LISTING, template, name=name, known=", ".join(_MODULES)))
    rulebook: Rulebook[Market] = venue.build(venue.Parameters(**rules.get(name, {})), instrument)
    return rulebook
