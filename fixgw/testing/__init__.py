"""A real exchange for a test to steer and watch. The `fixgw` pytest fixture is an `Exchange`.

The exchange runs in a process of its own, so nothing here imports QuickFIX or the server.
"""

from ._client import Client
from ._errors import BadConfig, ExchangeError, Refused, Unmet
from ._exchange import Exchange
from ._message import Message
from ._rows import Finding, Instrument, Order, Party, Session, Trade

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
