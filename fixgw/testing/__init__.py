"""A real exchange for a test to steer and watch. The `fixgw` pytest fixture is an `Exchange`.

The exchange runs in a process of its own, so nothing here imports QuickFIX or the server.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fixgw._actions.records import Finding, Instrument, Order, Party, Session, Trade

    from ._client import Client
    from ._errors import BadConfig, ExchangeError, Refused, Unmet
    from ._exchange import Exchange
    from ._message import Message
else:
    # The names load on first use, so that `fixgw ctl` pays only for the control client.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        homes = ("._errors", "fixgw._actions.records", "._exchange")
        modules = (import_module(home, __name__) for home in homes)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__():
        return [*globals(), *__all__]


__all__ = [
    "BadConfig",
    "Client",
    "Exchange",
    "ExchangeError",
    "Finding",
    "Instrument",
    "Message",
    "Order",
    "Party",
    "Refused",
    "Session",
    "Trade",
    "Unmet",
]
